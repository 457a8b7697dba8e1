"""How many cycles a level makes in a week, where life counts cycles and the lab counts weeks."""

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats
from altcore.record import Record

WEEKS = "weeks"


class Pace(Record):
    """Each chamber profile's point and its cycles a week. `frequency` is the axis of a stress that is one."""

    points: tuple[tuple[float, ...], ...]
    per_week: tuple[float, ...]
    frequency: int | None = None

    def at(self, points: ArrayLike) -> Floats:
        """A condition that is no chamber profile runs as the nearest does, unless it has a frequency of its own."""
        listed, wanted = np.array(self.points), np.asarray(points, dtype=float)
        nearest = (abs(wanted[..., None, :] - listed) / (np.ptp(listed, axis=0) + 1e-9)).sum(axis=-1).argmin(axis=-1)
        rates = np.array(self.per_week)[nearest]
        if self.frequency is None:
            return rates
        return rates * (wanted[..., self.frequency] / listed[nearest, self.frequency])
