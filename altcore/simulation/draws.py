"""The random part of simulated tests: each unit's standardised error, and each test's truth."""

from dataclasses import dataclass

import numpy as np

from altcore.arrays import Floats
from altcore.life.distributions import EXTREME_VALUE
from altcore.simulation.earlier import Earlier
from altcore.simulation.kernels.lanes import LANES, memory
from altcore.simulation.truth import Truths, draw_truths
from altcore.study.study import Study


@dataclass(frozen=True)
class Draws:
    """Errors are blocks × units × LANES. `truths` is None if the study's model is the only one."""

    errors: Floats
    exp_errors: Floats
    truths: Truths | None


def draw(study: Study, earlier: Earlier | None, rng: np.random.Generator, replicates: int, units: int) -> Draws:
    truths = draw_truths(study, rng, replicates)
    errors = memory(replicates // LANES, units)
    errors[...] = truths.laws[0].draw(rng, errors.shape)
    for index, law in enumerate(truths.laws[1:], start=1):
        np.copyto(errors, law.draw(rng, errors.shape), where=truths.law_index.reshape(-1, 1, LANES) == index)
    if earlier and earlier.lower is not None:
        own = errors[:, : earlier.units].swapaxes(0, 1)
        flat = own.reshape(earlier.units, replicates).copy()
        earlier.restrict(flat, truths)
        own[...] = flat.reshape(own.shape)
    exp_errors = errors
    if study.fitted_form.law is EXTREME_VALUE:
        exp_errors = np.exp(np.minimum(errors, 600), out=memory(*errors.shape[:2]))
    return Draws(errors, exp_errors, truths if study.uncertainty else None)
