"""Where the estimates of simulated tests fall against the true life."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from altcore.arrays import Floats
from altcore.monitor import Monitor
from altcore.record import Record
from altcore.simulation.candidates import Candidates
from altcore.simulation.engine import Simulation, engine_for
from altcore.simulation.pass_fail_score import score_pass_fail
from altcore.simulation.score import ScoredPlan
from altcore.simulation.scoring import Scores
from altcore.simulation.streams import Stream
from altcore.study.plan import Plan
from altcore.study.study import Study

_KEPT_LIVES = 650_000  # 5 MB of draws.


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


def scored_with_ranges(
    study: Study, plans: Sequence[Plan], replicates: int, monitor: Monitor
) -> tuple[Sequence[ScoredPlan], list[Range | None]]:
    """A pass-or-fail plan has no estimates, and so no range."""
    simulated: list[tuple[ScoredPlan, Range | None]] = []
    if estimating := [plan for plan in plans if not plan.is_pass_fail]:
        scores = Scores(study, estimating, replicates, None, monitor)
        simulated += zip(scores.against(0), map(Range.of, scores.log_errors), strict=True)
    rows = [(score_pass_fail(study, plan), None) if plan.is_pass_fail else simulated.pop(0) for plan in plans]
    return [row[0] for row in rows], [row[1] for row in rows]


def scored_with_errors(study: Study, plans: Sequence[Plan], replicates: int) -> tuple[Sequence[ScoredPlan], Floats]:
    """The figures, and a row for each plan of the errors in log life behind them. Draws are kept for the next call."""
    simulator = _simulator(study, max(plan.total_units for plan in plans), replicates)
    scores = Scores(study, plans, replicates, None, Monitor(), simulator)
    return scores.against(0), scores.log_errors


def fitted_curves(study: Study, plan: Plan, points: Floats, count: int) -> Floats:
    """Log life at the points, by each of a few tests that are simulated from the planning values."""
    exact = study.model_copy(update={"uncertainty": None})
    return _simulator(exact, plan.total_units, count).curves(Candidates.of([plan], exact), count, points)[0]


def _simulator(study: Study, units: int, replicates: int) -> Simulation:
    if units * replicates > _KEPT_LIVES:
        return engine_for(study).simulate(units, Stream.REPORT, Monitor())
    return _keeping(study, units)


@lru_cache(maxsize=12)
def _keeping(study: Study, units: int) -> Simulation:
    simulator = engine_for(study).simulate(units, Stream.REPORT, Monitor())
    simulator.keeps_draws = True
    return simulator
