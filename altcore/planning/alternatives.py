"""The few plans that an engineer really chooses between, and the figures on which they differ."""

from collections.abc import Callable, Sequence

from altcore.errors import InfeasibleError
from altcore.monitor import Monitor
from altcore.planning.figures import as_planned, over_uncertainty
from altcore.planning.lack_of_fit import bend_power, checkable_plan
from altcore.planning.optimum import Omission, optimise, with_criterion
from altcore.planning.robust import under_uncertainty
from altcore.record import Record
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty

MOST_PRECISE, CHECKABLE, ROBUST = "most_precise", "checkable", "robust"


class RatedPlan(ScoredPlan):
    """Scored as if the model is right, and as `uncertain` over what else might be true."""

    uncertain: ScoredPlan | None = None
    bend_power: float | None = None


class Alternatives(Record):
    plans: tuple[RatedPlan, ...]
    skipped: tuple[Omission, ...] = ()


def alternatives(
    study: Study, best: Plan | None = None, uncertainty: Uncertainty | None = None, *, monitor: Monitor | None = None
) -> Alternatives:
    """`best` is the study's recommended plan, if it is known. `uncertainty` is by default the study's own."""
    monitor, uncertainty = monitor or Monitor(), uncertainty or study.uncertainty
    certain = with_criterion(study.replace(uncertainty=None), None if study.uncertainty else best)
    # The recommended plan of a study with uncertainty is already the robust one.
    known = {ROBUST if study.uncertainty else MOST_PRECISE: best} if best else {}
    monitor.report(0, "Finding the most precise plan")
    plans = [(known.get(MOST_PRECISE) or optimise(certain, monitor=monitor.silent()).recommended).named(MOST_PRECISE)]
    searches: dict[str, Callable[[], Plan]] = {CHECKABLE: lambda: checkable_plan(certain, plans[0], monitor)}
    if uncertainty:
        unsure = under_uncertainty(study, uncertainty)
        same = known.get(ROBUST) if uncertainty == study.uncertainty else None
        searches[ROBUST] = lambda: same or optimise(unsure, monitor=monitor.silent()).recommended
    skipped = []
    for done, (name, search) in enumerate(searches.items()):
        monitor.report(0.1 + 0.25 * done, f"Finding the {name} plan")
        try:
            plans.append(search().named(name))
        except InfeasibleError as error:
            skipped.append(Omission(name=name, reason=str(error)))
    monitor.report(0.8, "Comparing the plans")
    return Alternatives(plans=rate(certain, plans, uncertainty, monitor=monitor), skipped=tuple(skipped))


def rate(
    study: Study, plans: Sequence[Plan], uncertainty: Uncertainty | None = None, *, monitor: Monitor | None = None
) -> tuple[RatedPlan, ...]:
    """`excess` is over the first plan, on the same draws. That plan's range also sizes the bend."""
    uncertainty, certain = uncertainty or study.uncertainty, study.replace(uncertainty=None)
    unsure = over_uncertainty(study, plans, uncertainty, monitor) if uncertainty else [None] * len(plans)
    estimating = [plan for plan in plans if not plan.is_pass_fail]
    powers = iter(bend_power(certain, estimating, monitor) if estimating else ())
    return tuple(
        RatedPlan(**dict(plan), uncertain=other, bend_power=None if plan.is_pass_fail else next(powers))
        for plan, other in zip(as_planned(study, plans, monitor), unsure, strict=True)
    )
