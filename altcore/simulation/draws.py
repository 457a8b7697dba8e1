"""The random part of simulated tests: each unit's standardised error, and each test's truth."""

from dataclasses import dataclass

import numpy as np

from altcore.arrays import Floats
from altcore.life.distributions import EXTREME_VALUE, ErrorLaw
from altcore.simulation.kernels.lanes import LANES, memory
from altcore.simulation.kernels.sampling import SAMPLERS
from altcore.simulation.pooled_levels import PooledLevels
from altcore.simulation.truth import Truths, draw_truths
from altcore.study.study import Study

KEPT_LIVES = 6_000_000  # 50 MB of draws. Later ones are drawn again at each use.
_LIVES_A_CHUNK = 131_072


@dataclass(frozen=True)
class Draws:
    """Errors are blocks × units × LANES, in single precision. `truths` is None if the study's model is the only one."""

    errors: Floats
    exp_errors: Floats
    truths: Truths | None


def chunk_size(lives: int) -> int:
    """How many tests are drawn from one seed."""
    return max(LANES, min(2048, 1 << (_LIVES_A_CHUNK // lives).bit_length() >> 1))


def draw(study: Study, earlier: PooledLevels | None, rng: np.random.Generator, replicates: int, units: int) -> Draws:
    truths = draw_truths(study, rng, replicates)
    errors, exp_errors = _errors(truths.laws[0], rng, replicates // LANES, units)
    for index, law in enumerate(truths.laws[1:], start=1):
        own = truths.law_index.reshape(-1, 1, LANES) == index
        np.copyto(errors, _errors(law, rng, replicates // LANES, units)[0], where=own)
        exp_errors = None
    if earlier and earlier.lower is not None:
        known = errors[:, : earlier.units].swapaxes(0, 1)
        flat = known.reshape(earlier.units, replicates).astype(float)
        earlier.restrict(flat, truths)
        known[...], exp_errors = flat.reshape(known.shape), None
    if study.fitted_form.law is not EXTREME_VALUE:
        exp_errors = errors  # No other kernel reads them.
    elif exp_errors is None:
        exp_errors = np.exp(np.minimum(errors, 88), out=memory(*errors.shape[:2], kind=np.float32))
    return Draws(errors, exp_errors, truths if study.uncertainty else None)


def _errors(law: ErrorLaw, rng: np.random.Generator, blocks: int, units: int) -> tuple[Floats, Floats | None]:
    """With their exponentials, if those come for free."""
    errors = memory(blocks, units, kind=np.float32)
    if law not in SAMPLERS:
        errors[...] = law.draw(rng, errors.shape)
        return errors, None
    exp_errors, state = memory(blocks, units, kind=np.float32), rng.bit_generator.state
    SAMPLERS[law](state["state"]["state"], errors.reshape(-1).view(np.uint64), errors, exp_errors)
    rng.bit_generator.state = state
    return errors, exp_errors if law is EXTREME_VALUE else None
