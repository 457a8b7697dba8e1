"""Precision against units and duration, with the plan optimised again at each point."""

from collections.abc import Sequence

from altcore.errors import InfeasibleError, StudyError
from altcore.monitor import Monitor
from altcore.planning.cluster import spread
from altcore.planning.optimum import quick_optimum
from altcore.record import Record
from altcore.simulation.score import ScoredPlan
from altcore.study import limits
from altcore.study.study import Study


class SweepPoint(Record):
    """The best plan, or the reason why there is none."""

    units: int
    duration: float
    plan: ScoredPlan | None = None
    reason: str | None = None


class Sweep(Record):
    points: tuple[SweepPoint, ...]
    criterion: str | None = None


def sweep(study: Study, units: Sequence[int], durations: Sequence[float], *, monitor: Monitor | None = None) -> Sweep:
    """Every number of units at every duration. The monitor receives the points so far. A budget is set aside.

    With no criterion named it is `log_rmse`, which is stable at every point.
    """
    study = study.replace(criterion=study.criterion or "log_rmse")
    monitor, studies = monitor or Monitor(), grid_studies(study, units, durations)
    points: dict[int, SweepPoint] = {}
    monitor.report(0, f"Optimising {len(studies)} tests")
    for index, point in spread(_point, studies, monitor):
        points[index] = point
        so_far = Sweep(points=tuple(points[index] for index in sorted(points)), criterion=study.criterion)
        monitor.report(len(points) / len(studies), f"Optimised {len(points)} of {len(studies)} tests", so_far)
    return so_far


def grid_studies(study: Study, units: Sequence[int], durations: Sequence[float]) -> list[Study]:
    count = len(set(units)) * len(set(durations))
    if not 1 <= count <= limits.SWEEP_POINTS:
        raise StudyError(
            f"The grid has {count:,} points, but takes from 1 to {limits.SWEEP_POINTS}. "
            "List at least one number of units and one duration, and no more than that in all."
        )
    return [
        study.constrained(units=total, duration=duration, budget=None)
        for duration in sorted(set(durations))
        for total in sorted(set(units))
    ]


def _point(study: Study, monitor: Monitor) -> SweepPoint:
    point = SweepPoint(units=study.constraints.units, duration=study.constraints.duration)
    try:
        return point.replace(plan=quick_optimum(study, monitor))
    except InfeasibleError as error:
        return point.replace(reason=str(error))
