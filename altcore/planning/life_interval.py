"""A life with its interval, as results hold it."""

import math

from altcore.pilot.estimate import Estimate
from altcore.record import Record


class Life(Record):
    """With its 95% interval. A bound that does not exist is None."""

    estimate: float | None
    lower: float | None
    upper: float | None

    @classmethod
    def of(cls, life: Estimate) -> "Life":
        return cls(**{name: unless_open(value) for name, value in life._asdict().items()})


def unless_open(life: float) -> float | None:
    return life if 0 < life < math.inf else None
