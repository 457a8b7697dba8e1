"""The best plan of a study."""

from contextlib import suppress

import numpy as np

from altcore.arrays import Ints
from altcore.errors import InfeasibleError
from altcore.monitor import Monitor
from altcore.planning.search.outcome_limits import Demand, OutcomeLimits
from altcore.planning.search.policy import Policy, level_counts
from altcore.planning.search.refusal import shortfall
from altcore.planning.search.space import Space
from altcore.planning.search.stages import Found, Report, Search
from altcore.planning.search.starts import PENALTY, Starts
from altcore.record import Record
from altcore.simulation.criteria import Custom
from altcore.simulation.engine import engine_for
from altcore.simulation.score import ScoredPlan
from altcore.simulation.scoring import Scores, evaluate
from altcore.simulation.stability import settled
from altcore.simulation.streams import Stream, generator
from altcore.simulation.warm_up import ready
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import counted

FREE = "Any number of levels"
_ERRATIC = 0.05  # A score's standard error, as a share of it.
_TOLERABLE = 1.5  # Times the gain that is not worth another level.
_PROVISIONAL_LIVES = 200_000
_COMPILING = "Preparing the simulation for this computer, the first time only"


class Omission(Record):
    name: str
    reason: str


class Optimum(Record):
    """A plan for each possible number of levels, then one with that number free. `excess` is over `recommended`."""

    recommended: ScoredPlan
    plans: tuple[ScoredPlan, ...]
    skipped: tuple[Omission, ...] = ()
    criterion: str | None = None


def optimise(study: Study, *, criterion: Custom | None = None, monitor: Monitor | None = None) -> Optimum:
    """Search by simulation, and score the winners on fresh draws. A function given as `criterion` is minimised."""
    monitor = monitor or Monitor()
    if monitor.on_progress and not ready(study):
        space = Space(study)
        design, meets = _by_formula(space)
        monitor.report(0, _COMPILING, space.plan(design) if meets else None)
    policy = Policy.of(with_criterion(study), criterion, may_change_criterion=study.criterion is None)
    return _until_confirmed(policy, monitor)


def quick_optimum(study: Study, monitor: Monitor, demand: Demand | None = None) -> ScoredPlan:
    """For questions that need many searches: less effort, and no more levels once one more has brought nothing."""
    return _until_confirmed(Policy.of(with_criterion(study), quick=True, demand=demand), monitor.silent()).recommended


def with_criterion(study: Study, best: Plan | None = None) -> Study:
    """The study with the criterion that a search of it uses. The choice rests on formulas, so no seed changes it.

    If `best` is the search's own result, it says which that was.
    """
    if study.criterion or study.uncertainty:
        return study.model_copy(update={"criterion": study.criterion or "log_rmse"})
    if isinstance(best, ScoredPlan) and best.criterion in ("rmse", "log_rmse"):
        return study.model_copy(update={"criterion": best.criterion})
    space = Space(study)
    return settled(study, space.candidates(_by_formula(space)[0][None]))


def _until_confirmed(policy: Policy, monitor: Monitor) -> Optimum:
    """One search nearly always does. `Policy.revised` says when its plan calls for another."""
    optimum = _stages(policy, monitor)
    while revised := policy.revised(optimum.recommended):
        policy = revised
        with suppress(InfeasibleError):
            optimum = _stages(policy, monitor)
    return optimum


def _stages(policy: Policy, monitor: Monitor) -> Optimum:
    search, last = Search(policy, monitor), len(policy.counts)
    progress = _Progress(search, monitor, last + 1.5)
    found: dict[str, Found] = {}
    for done, levels in enumerate(policy.counts):
        if search.promising or not policy.quick:
            found[_name(levels)] = search.fixed(levels, progress.of(done, f"Searching plans with {levels} levels"))
    if search.best is None:
        why = _shortfall(policy, min(found.values(), key=lambda one: one.violation), not policy.quick)
        raise InfeasibleError(f"No plan meets the constraints. {why}")
    if not policy.quick:
        found[FREE] = search.free(progress.of(last, "Searching plans with any number of levels"))
    progress.of(last + 1, "Scoring the best plans on fresh simulated tests")(0, search.best)
    best, plans = _scored(policy, {name: one for name, one in found.items() if not one.violation}, monitor)
    return Optimum(recommended=best, plans=plans, skipped=_omissions(policy, found), criterion=best.criterion)


def _scored(policy: Policy, found: dict[str, Found], monitor: Monitor) -> tuple[ScoredPlan, tuple[ScoredPlan, ...]]:
    """The recommended plan, and all of them."""
    plans = {name: policy.space.plan(one.design) for name, one in found.items()}
    different = list(dict.fromkeys(plans.values()))
    scores = Scores(policy.study, different, policy.effort.report_replicates, policy.criterion.custom, monitor)
    choice = _recommended(policy, scores, monitor)
    figures = dict(zip(different, scores.against(choice), strict=True))
    scored = tuple(
        figures[plan].model_copy(update={"name": name, "search_min": _least(policy, found[name])})
        for name, plan in plans.items()
    )
    best = scored[list(plans.values()).index(different[choice])]
    if best.score is None:
        raise InfeasibleError(shortfall(policy.study, best))
    return best, scored


def _omissions(policy: Policy, found: dict[str, Found]) -> tuple[Omission, ...]:
    fewest, most = policy.study.level_range
    reasons = {_name(levels): policy.space.conflict(levels) for levels in range(fewest, most + 1)}
    reasons |= {name: _shortfall(policy, one) for name, one in found.items() if one.violation}
    return tuple(Omission(name=name, reason=reason) for name, reason in reasons.items() if reason)


def _shortfall(policy: Policy, nearest: Found, name_rules: bool = False) -> str:
    [plan] = evaluate(policy.study, [policy.space.plan(nearest.design)], replicates=1)
    return shortfall(policy.study, plan, _feasible if name_rules else None)


class _Progress:
    """Tells the monitor of the search, with rough figures for the best plan so far."""

    def __init__(self, search: Search, monitor: Monitor, steps: float) -> None:
        self.search, self.monitor, self.steps = search, monitor, steps
        self.shown: Ints | None = None
        self.plan: ScoredPlan | None = None

    def of(self, done: int, message: str) -> Report:
        def report(part: float, design: Ints) -> None:
            space, best = self.search.space, self.search.best
            if self.monitor.on_progress and (self.plan is None or (best is not None and best is not self.shown)):
                self.shown = design if best is None else best
                plan = space.plan(self.shown)
                self.plan = evaluate(space.study, [plan], replicates=_PROVISIONAL_LIVES // plan.total_units + 500)[0]
            self.monitor.report((done + part) / self.steps, message, self.plan)

        return report


def _by_formula(space: Space) -> tuple[Ints, bool]:
    """Roughly the formula's best design with the fewest levels that will do, and whether it meets the constraints."""
    study = space.study
    outcome_limits = OutcomeLimits(space, engine_for(study.model_copy(update={"uncertainty": None})).risk())
    starts = Starts(
        outcome_limits,
        lambda one: engine_for(study).large_sample(one).log_life_se(),
        generator(0, Stream.MOVES),
        Monitor(),
    )
    for levels in level_counts(space)[:3]:
        design = starts.best(levels, thorough=False)[:1]
        if meets := starts.values(design)[0] < PENALTY:
            break
    return design[0], meets


def _feasible(study: Study) -> bool:
    try:
        space = Space(study)
        design, meets = _by_formula(space)
    except InfeasibleError:
        return False
    return meets and (not study.uncertainty or OutcomeLimits(space, engine_for(study).risk()).meets(design[None])[0])


def as_good_within(study: Study) -> float:
    """The gain that is not worth another level. Uncertain values are too vague to justify one for one percent."""
    return 0.02 if study.uncertainty else 0.003


def _recommended(policy: Policy, scores: Scores, monitor: Monitor) -> int:
    """The row of the plan to recommend. A close call is settled on more simulated tests."""
    rows = _simplest_as_good(scores)
    if len(rows) == 1 or policy.quick or not policy.study.well_specified or policy.study.degradation:
        return rows[0]
    pair = [scores.plans[row] for row in rows]
    again = Scores(scores.study, pair, 4 * scores.replicates, scores.criterion.custom, monitor)
    return rows[_simplest_as_good(again)[0]]


def _simplest_as_good(scores: Scores) -> list[int]:
    """The fewest levels that score as well as the best, or too near to tell. In a close call, also the best."""
    scores = scores.penalised()
    values = np.nan_to_num(scores.values, nan=np.inf)
    best = int(values.argmin())
    excess, error = scores.excess(best)
    scatter = np.sqrt(scores.covariance[best, best]) / max(abs(values[best]), 1e-300)
    if scatter > _ERRATIC and scores.criterion.in_time_units:
        # A few huge estimates decide such an RMSE, and make its paired errors look smaller than they are.
        error = np.fmax(error, scatter)
    if scores.criterion.judged:
        # Chances are compared in points, since a share of a tiny chance of missing is worth nothing.
        excess, error = values - values[best], np.nan_to_num(error) * values[best]
    as_good = [best, *np.flatnonzero(excess <= np.fmax(as_good_within(scores.study), 2 * error))]
    choice = int(min(as_good, key=lambda row: (scores.plans[row].levels, values[row], row)))
    close = excess[choice] + 2.5 * error[choice] > _TOLERABLE * as_good_within(scores.study)
    return [choice, best] if close and choice != best and scatter < _ERRATIC else [choice]


def _least(policy: Policy, found: Found) -> float | None:
    """None for the chance of passing, which the search sees only through a stand-in."""
    if policy.criterion.judged or found.least_score is None or not np.isfinite(found.least_score):
        return None
    return float(found.least_score * policy.criterion.unit(policy.study))


def _name(levels: int) -> str:
    return counted(levels, "level")
