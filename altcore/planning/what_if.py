"""The study with steeper or flatter slopes, or another scatter."""

import itertools
import math
from collections.abc import Sequence

from altcore.life.model import LifeModel
from altcore.life.modes import Mode, with_each
from altcore.planning.search.effort import report_replicates
from altcore.simulation.score import ScoredPlan
from altcore.simulation.scoring import evaluate
from altcore.study.plan import Plan
from altcore.study.study import Study

_OFF = {
    "A 20% higher activation energy or exponent": (1.2, 1),
    "A 20% lower activation energy or exponent": (0.8, 1),
    "30% more scatter": (1, 1.3),
    "30% less scatter": (1, 0.7),
}
OTHER_LIVES = {"Half the life": 0.5, "Twice the life": 2}


def what_if(study: Study, slopes: Sequence[float] = (), sigma: float = 1) -> Study:
    """Each stress's slope, and sigma, are multiplied. The median life at the highest stresses, known best, stays."""
    slopes = [times if can_be_off(study, axis) else 1 for axis, times in enumerate(slopes)]
    sigma = sigma if can_be_off(study, None) else 1
    if sigma == 1 and all(times == 1 for times in slopes):
        return study
    changed = with_each(study.model, lambda model: _tilted(study, model, slopes)).with_scatter(sigma)
    # What is taken as known stays so, although it is now wrong.
    drift = study.degradation
    return study.replace(
        degradation=drift.replace(noise=drift.noise * sigma) if drift and drift.destructive else drift,
        model=changed,
        uncertainty=None,
        analysis=study.analysed_as_now if study.known and changed.is_plain else study.analysis,
    )


def can_be_off(study: Study, axis: int | None) -> bool:
    """A slope, or for None sigma. With failure modes or changing scatter, a known value is simulated only as right."""
    if axis is None and all(model.fixed_sigma for model in [mode.model for mode in study.modes] or [study.model]):
        return False
    return study.model.is_plain or not (study.known.sigma if axis is None else axis in study.known.axes)


def _tilted(study: Study, model: LifeModel, slopes: Sequence[float]) -> LifeModel:
    top, powers = model.curve.scaled(study.corners[-1], study.factors), model.curve.powers(study.factors)
    coefficients = dict(zip(powers, model.coefficients, strict=True))
    for axis, times in enumerate(slopes):
        for power in [power for power in powers if power[axis]]:
            at_top = float(coefficients[power] * top[axis] ** power[axis])
            coefficients[(*power[:axis], 0, *power[axis + 1 :])] += (1 - times) * at_top
            coefficients[power] *= times
    return model.replace(coefficients=list(coefficients.values()))


def with_mode_lasting(study: Study, mode: Mode, times: float) -> Study:
    moved = mode.replace(model=mode.model.lengthened(math.log(times)))
    return study.replace(modes=[moved if one.name == mode.name else one for one in study.modes])


def sensitivity(study: Study, plan: Plan) -> dict[str, ScoredPlan]:
    """The plan under the planning values, and under values that are off by a usual amount."""
    exact, replicates = study.replace(uncertainty=None), report_replicates(study, plan.total_units) // 10
    off = {name: what_if(exact, [slope] * len(study.factors), sigma) for name, (slope, sigma) in _OFF.items()}
    studies = {"As planned": exact} | {name: one for name, one in off.items() if one is not exact}
    for mode, (words, times) in itertools.product(study.modes, OTHER_LIVES.items()):
        studies[f"{words} by {mode.name}"] = with_mode_lasting(exact, mode, times)
    if study.model.sigma_coefficients:
        studies |= {words: exact.with_life(times * exact.design_life) for words, times in OTHER_LIVES.items()}
    return {name: evaluate(one, [plan], replicates=replicates)[0] for name, one in studies.items()}
