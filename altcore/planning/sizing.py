"""The fewest units, or the shortest test, that reaches a wanted precision or chance of showing the requirement."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from altcore.errors import InfeasibleError, StudyError
from altcore.monitor import Monitor
from altcore.planning.demonstration import required_life
from altcore.planning.figures import as_planned, chance_met, over_uncertainty
from altcore.planning.optimum import quick_optimum
from altcore.planning.search.space import Space
from altcore.record import Record, optional
from altcore.simulation.degradation import longest_ageing
from altcore.simulation.score import ScoredPlan
from altcore.study import limits
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty
from altcore.words import number, percent, quantity, setting

_MOST_TRIED = 2_000


class Sizing(Record):
    """`recommended` is scored for the study as it is.

    Where something is uncertain, it is also scored `as_planned` and as `uncertain`, and `for_uncertainty` says that
    the second of these reaches the goal.
    """

    units: int
    duration: float
    recommended: ScoredPlan
    as_planned: ScoredPlan | None = optional(None)
    uncertain: ScoredPlan | None = optional(None)
    for_uncertainty: bool = optional(False)


def size(
    study: Study,
    precision: float | None = None,
    *,
    pass_chance: float | None = None,
    ratio: float | None = None,
    power: float | None = None,
    vary: Literal["units", "duration"] = "units",
    uncertainty: Uncertainty | None = None,
    allow_for_uncertainty: bool = False,
    monitor: Monitor | None = None,
) -> Sizing:
    """Give a `precision` or a `pass_chance`, for which the plan is optimised at each size. A budget is set aside.

    The goal is reached as planned, or with `allow_for_uncertainty` over `uncertainty`. A study with an uncertainty of
    its own is always sized over that. With a `ratio` of lives instead, it finds the units of each of two groups that
    detect it with this `power`, by default 0.8: see `altcore.planning.two_groups`.
    """
    if ratio is not None or power is not None:
        from altcore.planning.two_groups import USUAL_POWER, size_groups  # It builds on this module.

        if ratio is None or precision or pass_chance or vary != "units" or allow_for_uncertainty:
            raise StudyError(
                "A ratio of lives (--ratio) and its power (--power) find the units of two groups, at the planning "
                "values. Give a ratio, and no precision, chance of passing, duration to vary or uncertainty."
            )
        return size_groups(study, ratio, USUAL_POWER if power is None else power, monitor=monitor)
    goal = _goal(study, precision, pass_chance)
    if vary not in ("units", "duration"):
        raise StudyError(f"vary is {vary!r:.60}, but must be 'units' or 'duration'.")
    watcher, study = monitor or Monitor(), study.replace(criterion=goal.criterion).constrained(budget=None)
    uncertainty = study.uncertainty or uncertainty
    if allow_for_uncertainty and not uncertainty:
        raise StudyError("Allowing for uncertainty needs a pilot, or ranges for the planning values (uncertainty).")
    searched = study.replace(uncertainty=uncertainty) if allow_for_uncertainty else study
    if pass_chance and searched.uncertainty:
        _check_ceiling(study, searched.uncertainty, goal, pass_chance)
    ladder: Sequence[float] = _unit_ladder(study) if vary == "units" else _duration_ladder(study)
    # Units cannot mend a wrong model, and to see that at the largest size would take minutes.
    most = max(_MOST_TRIED, 10 * study.constraints.units)
    if capped := allow_for_uncertainty and vary == "units" and ladder[-1] > most:
        ladder = [units for units in ladder if units <= most] or ladder[:1]
    tried: dict[int, ScoredPlan | InfeasibleError] = {}

    def shortfall(rung: int) -> float:
        trying = f"{ladder[rung]:,} units" if vary == "units" else setting(ladder[rung], study.calendar_unit)
        watcher.report(1 - 0.75 ** len(tried), f"Finding the best plan for {trying}")
        try:
            plan = quick_optimum(sized := searched.constrained(**{vary: ladder[rung]}), watcher)
        except InfeasibleError as error:
            tried[rung] = error
            return math.inf
        if searched.uncertainty and not study.uncertainty:
            # The goal is judged by the figure that the plan will show once it is chosen.
            [plan] = over_uncertainty(sized, [plan], searched.uncertainty, watcher)
        tried[rung] = plan
        return goal.shortfall(plan)

    start = min(int(np.searchsorted(ladder, getattr(study.constraints, vary))), len(ladder) - 1)
    rung = _first_that_passes(ladder, start, shortfall, 0.5 if vary == "units" else 0.25)
    plan = tried[len(ladder) - 1 if rung is None else rung]
    if isinstance(plan, InfeasibleError):
        raise plan
    if rung is None:
        raise InfeasibleError(_unreachable(searched, goal, vary, plan, capped))
    found = Sizing(units=plan.total_units, duration=plan.duration, recommended=plan)
    if not uncertainty:
        return found
    sized = study.constrained(**{vary: ladder[rung]})
    if not searched.uncertainty:
        return found.replace(as_planned=plan, uncertain=over_uncertainty(sized, [plan], uncertainty, watcher)[0])
    [exact] = as_planned(sized, [plan], watcher)
    own = plan if study.uncertainty else exact
    return found.replace(recommended=own, as_planned=exact, uncertain=plan, for_uncertainty=True)


@dataclass(frozen=True)
class _Goal:
    """`shortfall` is the log of a plan's error over the error allowed. `reached` gives its figure in words."""

    criterion: str
    words: str
    shortfall: Callable[[ScoredPlan], float]
    reached: Callable[[ScoredPlan], str]


def _goal(study: Study, precision: float | None, chance: float | None) -> _Goal:
    if precision is not None and chance is None:
        check_precision(precision)
        return _Goal(
            "log_rmse",
            f"A precision factor of ×/÷ {number(precision, 5)}",
            lambda plan: math.log(plan.guarded_error * 1.96 / math.log(precision)),
            lambda plan: f"×/÷ {number(plan.guarded_precision or plan.precision, 4)}",
        )
    if chance is None or precision is not None:
        raise StudyError("Give either the wanted precision factor or the wanted chance of passing.")
    check_pass_chance(study, chance)

    def margin(passes: float) -> float:
        """In standard errors, by which the true life must exceed the required one to pass so often."""
        return max(special.ndtri(min(passes, 1 - 1e-6)) + special.ndtri(study.target.confidence), 1e-3)

    return _Goal(
        "pass_chance",
        f"A chance of passing of {percent(chance)}",
        lambda plan: math.log(margin(chance) / margin(plan.pass_chance or 0)),
        lambda plan: percent(plan.pass_chance),
    )


def check_pass_chance(study: Study, chance: float) -> None:
    target = study.target
    if target.required_life is None:
        raise StudyError("A chance of passing needs a requirement: give target.required_life.")
    if not 1 - target.confidence < chance < 1:
        hint = ": write 80% as 0.8" * (chance > 1)
        raise StudyError(
            f"The chance of passing is {100 * chance:g}%, but must be above {percent(1 - target.confidence)}, with "
            f"which a borderline product passes, and below 100%{hint}."
        )
    if study.design_life <= target.required_life:
        raise InfeasibleError(
            f"No test will demonstrate the requirement: the planning values give a life of "
            f"{quantity(study.design_life, study.time_unit)}, and {quantity(target.required_life, study.time_unit)} is "
            "required. Improve the product, or lower the requirement."
        )


def _check_ceiling(study: Study, uncertainty: Uncertainty, goal: _Goal, chance: float) -> None:
    if chance >= (ceiling := chance_met(study, uncertainty, required_life(study))):
        raise InfeasibleError(
            f"{goal.words} is out of reach, allowing for uncertainty: the chance that the product meets the "
            f"requirement at all is {percent(ceiling)}, and a test can pass more often only by mistake. Ask for less "
            "than that, lower the requirement, or narrow the uncertainty."
        )


def check_precision(precision: float) -> None:
    if not 1 < precision < math.inf:
        raise StudyError(
            f"The precision factor is {precision:g}, but must be above 1: 1.5 means that the estimate lies between "
            "two thirds of the assumed life and 1.5 times it."
        )


def _first_that_passes(
    ladder: Sequence[float], rung: int, shortfall: Callable[[int], float], power: float
) -> int | None:
    """Secant steps on log scales, with bisection where there is no slope to follow."""
    logs, low, high = np.log(ladder), -1, len(ladder)
    known: list[tuple[float, float]] = []
    while True:
        value = shortfall(rung)
        low, high = (rung, high) if value > 0 else (low, rung)
        if high - low == 1:
            return high if high < len(ladder) else None
        bracketed = low >= 0 and high < len(ladder)
        if math.isfinite(value):
            known.append((logs[rung], value))
        if len(known) > 1 and abs(run := known[-1][0] - known[-2][0]) > 0.02:
            power = min(max((known[-2][1] - known[-1][1]) / run, 0.01), 3)
        guess = logs[rung] + (value / power if math.isfinite(value) else 1.0)
        if bracketed and (len(known) > 6 or not logs[low] < guess <= logs[high]):
            guess = (logs[low] + logs[high]) / 2
        rung = min(max(int(np.searchsorted(logs, guess)), low + 1), high - 1)


def _unit_ladder(study: Study) -> list[int]:
    """Every whole number of batches, and from 1,000 batches on to three digits, beyond which simulation cannot see."""
    lab = study.constraints
    fixed = [pin.units for pin in lab.pinned_levels if pin.units]
    capacity = (lab.max_units or limits.UNITS) // lab.batch_size * lab.batch_size
    most = min(limits.UNITS, sum(fixed) + _open_levels(study, len(fixed)) * capacity) // lab.batch_size
    batches = {min(most, int(float(f"{count:.3g}"))) for count in range(1, most + 1)} | {max(most, 1)}
    return [count * lab.batch_size for count in sorted(batches)]


def _open_levels(study: Study, fixed: int) -> int:
    lab = study.constraints
    roomy = Space(study.constrained(units=limits.UNITS // lab.batch_size * lab.batch_size))
    return max(roomy.sites.room(study.level_range[1]) - fixed, 0)


def _duration_ladder(study: Study) -> list[float]:
    """Steps of 1%, up to the time by which nearly every unit has failed at any stress."""
    lab = study.constraints
    points = np.concatenate([study.corners, np.linspace(study.corners[0], study.corners[-1], 21)])
    shortest = study.model.log_life(points, study.factors, 1e-3).min()
    longest = study.model.log_life(points, study.factors, 0.999).max() + math.log(study.level_range[0]) * bool(
        lab.chambers
    )
    if study.degradation:
        most = np.log(longest_ageing(study, points))
        shortest, longest = (
            most.min() - 6 / study.degradation.exponent,
            most.max() + math.log(study.level_range[0]) * bool(lab.chambers),
        )
    if lab.read_step and lab.reads:
        shortest = max(shortest, math.log(lab.read_step * lab.reads) + 0.01)
        longest = max(longest, shortest)
    if lab.pace:
        slowest = math.log(min(lab.pace.per_week))
        shortest, longest = max(shortest, 0.01) - slowest, max(longest, 0.01) - slowest
    return sorted({float(f"{value:.3g}") for value in np.exp(np.arange(shortest, longest + 0.01, 0.01))})


def _unreachable(study: Study, goal: _Goal, vary: str, best: ScoredPlan, capped: bool) -> str:
    opening = f"{goal.words}{', allowing for uncertainty,' * bool(study.uncertainty)} is out of reach"
    reached = f"the recommended plan reaches {goal.reached(best)}"
    if vary == "duration":
        return (
            f"{opening} with {best.total_units:,} units: even in {quantity(best.duration, study.calendar_unit)}, by "
            f"when nearly every unit has failed, {reached}. Accept that, or add units."
        )
    if capped:
        return (
            f"{opening}: with {best.total_units:,} units, the most that were tried, {reached}. "
            "Accept that, lengthen the test, or narrow the uncertainty."
        )
    full = best.total_units + study.constraints.batch_size <= limits.UNITS
    cause = "all that the levels can hold (max_units)" if full else "the most that can be planned"
    return (
        f"{opening}: with {best.total_units:,} units, {cause}, {reached}. "
        "Accept that, lengthen the test, or widen the stress range."
    )
