"""What follows from thermal cycles, in words."""

from collections.abc import Sequence

from altcore.life.cycles import Cycle
from altcore.words import listed, number


def cycle_words(cycle: Cycle) -> str:
    """'−40 to 125 °C, 10 min dwell, 15 K/min: a swing of 165 K, 34.3 cycles a day'."""
    pace = f", {number(cycle.frequency)} cycles a day" * (not cycle.per_day)
    return f"{cycle.words}: a swing of {number(cycle.swing, 9)} K{pace}"


def profiles_note(cycles: Sequence[Cycle]) -> str:
    if not cycles:
        return "The swing, the peak and the cycles a week follow from each profile."
    swings, paces = ([number(value, 4) for value in values] for values in zip(*map(_figures, cycles), strict=True))
    return f"Swings of {listed(swings)} K, at {listed(paces)} cycles a week."


def _figures(cycle: Cycle) -> tuple[float, float]:
    weekly = 7 * cycle.frequency
    return cycle.swing, int(weekly + 1e-6) if weekly >= 10 else weekly
