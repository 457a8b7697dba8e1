"""The study with steeper or flatter slopes, or another scatter."""

from collections.abc import Sequence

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


def what_if(study: Study, slopes: Sequence[float] = (), sigma: float = 1) -> Study:
    """Each stress's slope, and sigma, are multiplied. The median life at the highest stresses, known best, stays."""
    model = study.model
    if sigma == 1 and all(times == 1 for times in slopes):
        return study
    top, powers = model.curve.scaled(study.corners[-1], study.factors), model.curve.powers(study.factors)
    coefficients = dict(zip(powers, model.coefficients, strict=True))
    for axis, times in enumerate(slopes):
        for power in [power for power in powers if power[axis]]:
            at_top = float(coefficients[power] * top[axis] ** power[axis])
            coefficients[(*power[:axis], 0, *power[axis + 1 :])] += (1 - times) * at_top
            coefficients[power] *= times
    changed = model.replace(coefficients=list(coefficients.values())).with_scatter(sigma)
    # What is taken as known stays so, although it is now wrong.
    drift = study.degradation
    return study.replace(
        degradation=drift.replace(noise=drift.noise * sigma) if drift and drift.destructive else drift,
        model=changed,
        uncertainty=None,
        analysis=study.analysed_as_now if study.known else study.analysis,
    )


def sensitivity(study: Study, plan: Plan) -> dict[str, ScoredPlan]:
    """The plan under the planning values, and under values that are off by a usual amount."""
    exact, replicates = study.replace(uncertainty=None), report_replicates(study, plan.total_units) // 10
    studies = {"As planned": exact} | {
        name: what_if(exact, [slope] * len(study.factors), sigma)
        for name, (slope, sigma) in _OFF.items()
        if sigma == 1 or not study.model.fixed_sigma
    }
    return {name: evaluate(one, [plan], replicates=replicates)[0] for name, one in studies.items()}
