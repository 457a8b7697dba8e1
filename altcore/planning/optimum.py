"""The best plan of a study."""

from contextlib import suppress

import numpy as np

from altcore.arrays import Ints
from altcore.errors import InfeasibleError
from altcore.monitor import Monitor
from altcore.planning.search.outcome_limits import Demand, OutcomeLimits
from altcore.planning.search.refusal import shortfall
from altcore.planning.search.space import Space
from altcore.planning.search.stages import Found, Report, Search
from altcore.planning.search.starts import PENALTY, Starts
from altcore.record import Record
from altcore.simulation.criteria import Criterion, Custom, criterion_of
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
    optimum = _optimise(study, criterion, monitor, quick=False)
    if study.criterion is None and optimum.criterion == "rmse" and optimum.recommended.unstable:
        # The formula's plan was stable, and the one that the search went on to find is not.
        return _optimise(study.replace(criterion="log_rmse"), None, monitor, quick=False)
    return optimum


def quick_optimum(study: Study, monitor: Monitor, demand: Demand | None = None) -> ScoredPlan:
    """For questions that need many searches: less effort, and no more levels once one more has brought nothing."""
    return _optimise(study, None, monitor.silent(), quick=True, demand=demand).recommended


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


def _optimise(
    study: Study, custom: Custom | None, monitor: Monitor, quick: bool, demand: Demand | None = None, share: float = 1
) -> Optimum:
    """`share` is how much of the limit on risk the search may use."""
    study = with_criterion(study)
    limit = study.constraints.max_unusable
    searched = study if share == 1 else study.constrained(max_unusable=share * limit)
    space, criterion = Space(searched), criterion_of(study, custom)
    counts, reasons = _level_counts(space)
    search = Search(space, counts[0], criterion, monitor, quick, demand)
    progress = _Progress(search, monitor, len(counts) + 1.5)

    found: dict[str, Found] = {}
    for done, levels in enumerate(counts):
        if search.promising or not quick:
            found[_name(levels)] = search.fixed(levels, progress.of(done, f"Searching plans with {levels} levels"))
    misses = {name: one for name, one in found.items() if one.violation}
    nearest = {name: evaluate(study, [space.plan(one.design)], replicates=1)[0] for name, one in misses.items()}
    if search.best is None:
        plan = nearest[min(misses, key=lambda name: misses[name].violation)]
        raise InfeasibleError(f"No plan meets the constraints. {shortfall(study, plan, None if quick else _feasible)}")
    found = {name: one for name, one in found.items() if name not in misses}
    if not quick:
        found[FREE] = search.free(progress.of(len(counts), "Searching plans with any number of levels"))

    progress.of(len(counts) + 1, "Scoring the best plans on fresh simulated tests")(0, search.best)
    plans = {name: space.plan(one.design) for name, one in found.items()}
    different = list(dict.fromkeys(plans.values()))
    scores = Scores(study, different, search.effort.report_replicates, custom, monitor)
    choice = _simplest_as_good(scores, monitor if not quick else None)
    figures = dict(zip(different, scores.against(choice), strict=True))
    scored = [
        figures[plan].model_copy(update={"name": name, "search_min": _least(found[name], criterion, study)})
        for name, plan in plans.items()
    ]
    best = scored[list(plans.values()).index(different[choice])]
    if best.score is None:
        raise InfeasibleError(shortfall(study, best))
    if best.unusable > limit and share > 0.3:
        # Simulation showed likelihoods that are flat to rounding, which the search's sum of the risk cannot see.
        with suppress(InfeasibleError):
            return _optimise(study, custom, monitor, quick, demand, share / 2)
    why = reasons | {name: shortfall(study, plan) for name, plan in nearest.items()}
    names = map(_name, range(study.level_range[0], study.level_range[1] + 1))
    skipped = [Omission(name=name, reason=why[name]) for name in names if name in why]
    return Optimum(recommended=best, plans=tuple(scored), skipped=tuple(skipped), criterion=best.criterion)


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


def _level_counts(space: Space) -> tuple[list[int], dict[str, str]]:
    """The numbers of levels that some design has, and why the others have none."""
    study, (fewest, most) = space.study, space.study.level_range
    reasons = {levels: space.conflict(levels) for levels in range(fewest, most + 1)}
    if counts := [levels for levels, reason in reasons.items() if reason is None]:
        return counts, {_name(levels): reason for levels, reason in reasons.items() if reason}
    # The telling reason is that of the fewest levels that could hold the model, the pins and the units.
    lab = study.constraints
    to_hold_units = -(-lab.units // lab.max_units) if lab.max_units and not lab.budget else 0
    raise InfeasibleError(reasons[min(max(study.terms, len(lab.pinned_levels), to_hold_units, fewest), most)])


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
    for levels in _level_counts(space)[0][:3]:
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


def _simplest_as_good(scores: Scores, monitor: Monitor | None) -> int:
    """The fewest levels whose score is as good as the best, or cannot be told from it.

    With a `monitor`, a close call between the two is settled on more simulated tests.
    """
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
    if monitor and close and choice != best and scatter < _ERRATIC and scores.study.well_specified:
        pair = [scores.plans[choice], scores.plans[best]]
        again = Scores(scores.study, pair, 4 * scores.replicates, scores.criterion.custom, monitor)
        return (choice, best)[_simplest_as_good(again, None)]
    return choice


def _least(found: Found, criterion: Criterion, study: Study) -> float | None:
    """None for the chance of passing, which the search sees only through a stand-in."""
    if criterion.judged or found.least_score is None or not np.isfinite(found.least_score):
        return None
    return float(found.least_score * criterion.unit(study))


def _name(levels: int) -> str:
    return counted(levels, "level")
