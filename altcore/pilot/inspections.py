"""The times at which a pilot's units were inspected."""

import numpy as np

from altcore.pilot.data import Pilot
from altcore.pilot.positions import level_numbers

_MOST_READS = 30


def read_times_of(pilot: Pilot) -> list[float]:
    """Empty where most failures were timed exactly, or every unit had times of its own.

    Where the levels' times are too many together, they are those of the level that was read most often.
    """
    inspected = pilot.failed & (pilot.lower < pilot.upper)
    if 2 * pilot.count[inspected].sum() <= pilot.failures:
        return []
    level = level_numbers(pilot)

    def times(rows: np.ndarray) -> list[float]:
        bounds = np.unique([pilot.lower[rows], pilot.upper[rows]])
        return bounds[(bounds > 0) & np.isfinite(bounds)].tolist()

    together = times(inspected)
    if len(together) > _MOST_READS:
        together = max((times(inspected & (level == index)) for index in np.unique(level[inspected])), key=len)
    return together if len(together) <= _MOST_READS else []
