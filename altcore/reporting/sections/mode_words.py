"""What a plan should expect of each failure mode."""

from altcore.planning.lack_of_fit import chance_of_no_fit
from altcore.planning.what_if import OTHER_LIVES, with_mode_lasting
from altcore.reporting.cells import expected
from altcore.reporting.content import Cell
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.words import counted, listed, number, percent

_FRAGILE = 0.25
_NOTABLE = 0.1  # Of a level's units.


def failures_words(study: Study, plan: ScoredPlan) -> str:
    """What stands under the number of expected failures."""
    pairs = zip(study.modes, plan.failures_by_mode, strict=False)
    each = [f"{number(sum(own), 2)} by {mode.name}" for mode, own in pairs if mode.in_use]
    return f"Of {counted(plan.total_units, 'unit')}" + f": {listed(each)}" * bool(each)


def mode_columns(study: Study, plan: ScoredPlan) -> list[tuple[str, list[Cell]]]:
    return [
        (f"By {mode.name}" if mode.in_use else f"Lost to {mode.name}", [expected(one) for one in own])
        for mode, own in zip(study.modes, plan.failures_by_mode, strict=False)
    ]


def units_lost(study: Study, plan: ScoredPlan) -> str | None:
    """To the modes that occur only on test, where that is many at some level."""
    lost = [
        f"{number(sum(own), 2)} to {mode.name}"
        for mode, own in zip(study.modes, plan.failures_by_mode, strict=False)
        if not mode.in_use and any(one > _NOTABLE * units for one, units in zip(own, plan.units, strict=True))
    ]
    if not lost:
        return None
    return (
        f"Of the {counted(plan.total_units, 'unit')}, expect to lose {listed(lost)}. That occurs only on test, and "
        "those units count as suspensions, so record the mode of every failure."
    )


def fragile(study: Study, plan: ScoredPlan) -> str | None:
    """Each mode must fail at enough levels, and one that comes sooner or later can take that away."""
    cases = [
        (chance_of_no_fit(with_mode_lasting(study, mode, times), plan), words, mode.name)
        for mode in study.modes
        for words, times in OTHER_LIVES.items()
    ]
    if not cases or (worst := max(cases))[0] < max(_FRAGILE, 2 * plan.unusable):
        return None
    return (
        f"With {worst[1].lower()} by {worst[2]}, up to {percent(worst[0])} of such tests could not be fitted. To be "
        "safer, lower the highest chance that no model can be fitted, or ask for one more level."
    )


def known_phrases(study: Study) -> list[str]:
    """Each mode holds its own values."""
    if not study.modes:
        return study.known.phrases(study.fitted_form, study.factors)
    return [
        f"{phrase} for {mode.name}"
        for mode in study.modes
        if mode.in_use
        for phrase in known_phrases(study.alone(mode.model))
    ]
