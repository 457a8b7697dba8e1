"""The best plan when the planning values are uncertain, beside the one that takes them as true."""

from altcore.monitor import Monitor
from altcore.planning.cluster import spread
from altcore.planning.drivers import Drivers, drivers
from altcore.planning.optimum import optimise
from altcore.planning.search.effort import report_replicates
from altcore.record import Record
from altcore.simulation.score import ScoredPlan
from altcore.simulation.scoring import evaluate
from altcore.study.consistency import UNDER_UNCERTAINTY
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty

ROBUST, POINT = "Robust plan", "Point-estimate plan"


class Robustness(Record):
    """The point-estimate plan and the robust plan, on fresh draws. The robust plan's `excess` is over the other."""

    if_right: tuple[ScoredPlan, ScoredPlan]
    if_uncertain: tuple[ScoredPlan, ScoredPlan]
    drivers: Drivers | None = None

    @property
    def recommended(self) -> ScoredPlan:
        return self.if_uncertain[1]


def robust_plan(
    study: Study, uncertainty: Uncertainty, point_plan: Plan | None = None, *, monitor: Monitor | None = None
) -> Robustness:
    """Each simulated test draws its own truth.

    `point_plan` is the best plan for the study as it is. It is found afresh if it is not given, or if it was searched
    for another criterion than the robust plan: the change of criterion would otherwise pass for a gain.
    """
    monitor, uncertain = monitor or Monitor(), under_uncertainty(study, uncertainty)
    certain = uncertain.replace(uncertainty=None)
    if (getattr(point_plan, "criterion", None) or study.criterion) != certain.criterion:
        point_plan = None
    found = dict(spread(_best, [uncertain] if point_plan else [uncertain, certain], monitor))
    plans = [(point_plan or found[1]).named(POINT), found[0].named(ROBUST)]
    replicates = report_replicates(study, max(plan.total_units for plan in plans))
    monitor.report(0.9, "Finding which truths the robust plan guards against")
    right, unsure = (evaluate(truth, plans, replicates=replicates, monitor=monitor) for truth in (certain, uncertain))
    return Robustness(if_right=right, if_uncertain=unsure, drivers=drivers(uncertain, unsure, monitor))


def under_uncertainty(study: Study, uncertainty: Uncertainty) -> Study:
    criterion = study.criterion if study.criterion in UNDER_UNCERTAINTY else "log_rmse"
    return study.replace(criterion=criterion, uncertainty=uncertainty)


def _best(study: Study, monitor: Monitor) -> Plan:
    return optimise(study, monitor=monitor).recommended
