"""The best plan of a study."""

import numpy as np

from altcore.arrays import Ints
from altcore.errors import InfeasibleError
from altcore.monitor import Monitor
from altcore.planning.search.conflicts import outlook_conflict
from altcore.planning.search.space import Space
from altcore.planning.search.stages import Found, Report, Search
from altcore.record import Record
from altcore.simulation.criteria import Custom, criterion_of
from altcore.simulation.score import UNSTABLE_SHARE, ScoredPlan
from altcore.simulation.scoring import Scores, evaluate
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import counted

FREE = "Any number of levels"


class Omission(Record):
    name: str
    reason: str


class Optimum(Record):
    """A plan for each possible number of levels, then one with that number free. `excess` is over `recommended`."""

    recommended: ScoredPlan
    plans: tuple[ScoredPlan, ...]
    skipped: tuple[Omission, ...] = ()


def optimise(study: Study, *, criterion: Custom | None = None, monitor: Monitor | None = None) -> Optimum:
    """Search by simulation, and score the winners on fresh draws. A function given as `criterion` is minimised."""
    return _optimise(study, criterion, monitor or Monitor(), quick=False)


def quick_optimum(study: Study, monitor: Monitor) -> ScoredPlan:
    """For questions that need many searches: less effort, and no more levels once one more has brought nothing."""
    return _optimise(study, None, monitor.silent(), quick=True).recommended


def _optimise(study: Study, custom: Custom | None, monitor: Monitor, quick: bool) -> Optimum:
    space, criterion = Space(study), criterion_of(study, custom)
    fewest, most = study.level_range
    reasons = {levels: space.conflict(levels) for levels in range(fewest, most + 1)}
    counts = [levels for levels, reason in reasons.items() if reason is None]
    if not counts:
        raise InfeasibleError(_telling(study, reasons))
    search = Search(space, counts, criterion, monitor, quick)

    def plan(design: Ints, name: str = "") -> Plan:
        return space.candidates(design[None]).plan(0, name)

    def reporter(done: int, message: str) -> Report:
        return lambda part, design: monitor.report(
            (done + part) / (len(counts) + 1.5), message, plan(design if search.best is None else search.best)
        )

    found: dict[str, Found] = {}
    for done, levels in enumerate(counts):
        if search.promising or not quick:
            found[_name(levels)] = search.fixed(levels, reporter(done, f"Searching plans with {levels} levels"))
    misses = {name: one for name, one in found.items() if one.violation}
    why = {
        name: outlook_conflict(study, evaluate(study, [plan(one.design)], replicates=1)[0])
        for name, one in misses.items()
    }
    if search.best is None:
        raise InfeasibleError(
            f"No plan meets the constraints. {why[min(misses, key=lambda name: misses[name].violation)]}"
        )
    found = {name: one for name, one in found.items() if name not in misses}
    if not quick:
        found[FREE] = search.free(reporter(len(counts), "Searching plans with any number of levels"))

    reporter(len(counts) + 1, "Scoring the best plans on fresh simulated tests")(0, search.best)
    plans = [plan(one.design, name) for name, one in found.items()]
    scores = Scores(study, plans, search.effort.report_replicates, custom, monitor)
    choice = _simplest_as_good(scores)
    scored = [
        one.model_copy(update={"search_min": _least(found[one.name], criterion.unit(study))})
        for one in scores.against(choice)
    ]
    if scored[choice].score is None:
        raise InfeasibleError(outlook_conflict(study, scored[choice]))
    why |= {_name(levels): reason for levels, reason in reasons.items() if reason}
    skipped = [Omission(name=_name(levels), reason=why[_name(levels)]) for levels in reasons if _name(levels) in why]
    return Optimum(recommended=scored[choice], plans=tuple(scored), skipped=tuple(skipped))


def as_good_within(study: Study) -> float:
    """The gain that is not worth another level. Uncertain values are too vague to justify one for half a percent."""
    return 0.01 if study.uncertainty else 0.004


def _simplest_as_good(scores: Scores) -> int:
    """The fewest levels whose score is as good as the best, or cannot be told from it."""
    values = np.nan_to_num(scores.values, nan=np.inf)
    best = int(values.argmin())
    excess, error = scores.excess(best)
    scatter = np.sqrt(scores.covariance[best, best]) / max(abs(values[best]), 1e-300)
    if scatter > UNSTABLE_SHARE and scores.criterion.in_time_units:
        # A few huge estimates decide such an RMSE, and make its paired errors look smaller than they are.
        error = np.fmax(error, scatter)
    as_good = [best, *np.flatnonzero(excess <= np.fmax(as_good_within(scores.study), 2 * error))]
    return int(min(as_good, key=lambda row: (scores.plans[row].levels, values[row], row)))


def _telling(study: Study, reasons: dict[int, str | None]) -> str:
    """Why the fewest levels that could hold the model, the pins and the units are impossible; else why the most are."""
    lab = study.constraints
    to_hold_units = -(-lab.units // lab.max_units) if lab.max_units and not lab.budget else 0
    needed = max(study.fitted_form.curve.size, len(lab.pinned_levels), to_hold_units)
    return str(reasons[min(max(needed, min(reasons)), max(reasons))])


def _least(found: Found, unit: float) -> float | None:
    return float(found.least_score * unit) if found.least_score is not None and np.isfinite(found.least_score) else None


def _name(levels: int) -> str:
    return counted(levels, "level")
