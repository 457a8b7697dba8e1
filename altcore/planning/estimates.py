"""Where the estimates of simulated tests fall against the true life."""

from collections.abc import Sequence

import numpy as np

from altcore.arrays import Floats
from altcore.monitor import Monitor
from altcore.record import Record
from altcore.simulation.candidates import Candidates
from altcore.simulation.criteria import log_error
from altcore.simulation.score import ScoredPlan
from altcore.simulation.scoring import Scores
from altcore.simulation.simulator import Simulator
from altcore.simulation.streams import Stream
from altcore.study.plan import Plan
from altcore.study.study import Study

_REPLICATES = 6_400


class Range(Record):
    """The median error in log life, and the ends between which 95% of usable tests lie."""

    low: float
    middle: float
    high: float

    @classmethod
    def of(cls, errors: Floats) -> "Range | None":
        usable = np.sort(errors[np.isfinite(errors)])
        if not usable.size:
            return None
        low, middle, high = usable[(np.array([0.025, 0.5, 0.975]) * usable.size).astype(int)].tolist()
        return cls(low=low, middle=middle, high=high)


def ranges(study: Study, plans: Sequence[Plan], monitor: Monitor) -> list[Range | None]:
    simulator = Simulator(study, max(plan.total_units for plan in plans), Stream.REPORT, monitor)
    return [Range.of(row) for row in log_error(study, simulator.run(Candidates.of(plans, study), 0, _REPLICATES))]


def scored_with_errors(study: Study, plans: Sequence[Plan], replicates: int) -> tuple[Sequence[ScoredPlan], Floats]:
    """The figures, and a row for each plan of the errors in log life behind them."""
    scores = Scores(study, plans, replicates, None, Monitor())
    simulator = Simulator(study, max(plan.total_units for plan in plans), Stream.REPORT, Monitor())
    return scores.against(0), log_error(study, simulator.run(scores.candidates, 0, replicates))


def fitted_curves(study: Study, plan: Plan, points: Floats, count: int) -> Floats:
    """Log life at the points, by each of a few tests that are simulated from the planning values."""
    exact = study.model_copy(update={"uncertainty": None})
    simulator = Simulator(exact, plan.total_units, Stream.REPORT, Monitor())
    return simulator.curves(Candidates.of([plan], exact), count, points)[0]
