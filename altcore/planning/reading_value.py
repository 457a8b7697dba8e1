"""What reading units only now and then costs, and what one more read would buy."""

from dataclasses import replace

import numpy as np

from altcore.arrays import Floats
from altcore.monitor import Monitor
from altcore.planning.search.effort import report_replicates
from altcore.record import Record
from altcore.simulation.candidates import Candidates
from altcore.simulation.criteria import CRITERIA
from altcore.simulation.engine import engine_for
from altcore.simulation.score import ScoredPlan
from altcore.simulation.scoring import evaluate
from altcore.simulation.streams import Stream
from altcore.study import schedule
from altcore.study.plan import Level, Plan
from altcore.study.study import Study

_TRIALS = 40
_FINALISTS = 8
_REPLICATES = 4_096


class ReadingValue(Record):
    """The same levels and units three ways, on the same draws. `excess` is over `as_planned`.

    `added` is each level's further read. Where the lab reads all levels at the same times, it is one time for all.
    """

    as_planned: ScoredPlan
    exact: ScoredPlan
    one_more: ScoredPlan | None = None
    added: tuple[float | None, ...] = ()


def reading_value(study: Study, plan: Plan, *, monitor: Monitor | None = None) -> ReadingValue | None:
    """None for a plan whose failures are all timed exactly, and for one of degradation."""
    plan = schedule.scheduled(study.constraints, plan.named(""))
    if not plan.read_times or study.degradation:
        return None
    levels, step = plan.each_level(), study.constraints.read_step
    together = not study.constraints.reads and len({level.read_times for level in levels}) == 1
    groups = [range(plan.levels)] if together or study.constraints.read_times else [[at] for at in range(plan.levels)]
    study = study.constrained(read_times=None, reads=None, read_step=None)
    for group in groups:
        levels = _with_best_read(study, levels, list(group), step)
    added = [
        min({*(new.read_times or ())} - {*(old or ())}, default=None)
        for new, old in zip(levels, plan.read_times, strict=True)
    ]
    plans = [plan, plan.replace(read_times=None), *[Plan.of(levels)] * any(added)]
    scored = evaluate(study, plans, replicates=report_replicates(study, plan.total_units) // 3, monitor=monitor)
    return ReadingValue(as_planned=scored[0], exact=scored[1], one_more=scored[2] if any(added) else None, added=added)


def _with_best_read(study: Study, levels: list[Level], group: list[int], step: float | None) -> list[Level]:
    """One time is added to the reads of these levels, the best by simulation of those that the formula favours."""
    known = [time for at in group for time in levels[at].read_times or ()]
    if not known:
        return levels
    times: Floats = np.geomspace(min(known) / 20, max(known), _TRIALS)
    times = schedule.tidy(np.ceil(times / step) * step) if step else np.array([float(f"{time:.2g}") for time in times])
    options = [
        [
            replace(one, read_times=tuple(sorted({*one.read_times, time})))
            if at in group and one.read_times and time < one.read_times[-1]
            else one
            for at, one in enumerate(levels)
        ]
        for time in np.unique(times).tolist()
    ]
    plans = Candidates.of([Plan.of(option) for option in options], study)
    rows = np.argsort(engine_for(study).large_sample(plans).log_life_se(), kind="stable")[: 3 * _FINALISTS : 3]
    outcomes = (
        engine_for(study).simulate(int(plans.units[0].sum()), Stream.SEARCH, Monitor()).run(plans[rows], 0, _REPLICATES)
    )
    errors = CRITERIA["log_rmse"].measure(study, outcomes).mean
    return options[rows[np.nan_to_num(errors, nan=np.inf).argmin()]]
