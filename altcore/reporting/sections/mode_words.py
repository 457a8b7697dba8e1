"""What a plan should expect of each failure mode."""

from altcore.reporting.cells import expected
from altcore.reporting.content import Cell
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.words import counted, listed, number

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
