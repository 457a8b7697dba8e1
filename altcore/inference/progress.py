"""The failures so far at each level, against what the planning values predicted."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from altcore.arrays import Flags, Floats
from altcore.inference.layout import conditions, due_ends
from altcore.life.model import LifeModel
from altcore.life.stresses import Stress
from altcore.pilot.data import Pilot
from altcore.record import Record

BAND = 0.95
_MOST_ENDS = 50


class LevelProgress(Record):
    """At `time`, the latest recorded, 95% of tests would have had from `fewest` to `most` failures.

    `surprise` is the two-sided p-value of the count, and `pace` says on which side of the band it lies.
    """

    stress: Stress
    units: int
    failures: int
    time: float
    expected: float
    fewest: int
    most: int
    surprise: float
    pace: Literal["sooner", "as predicted", "later"]


@dataclass(frozen=True, eq=False)
class Watch:
    """One level's rows of the data, with the model that predicts them."""

    data: Pilot
    rows: Flags
    point: Floats
    model: LifeModel

    @property
    def units(self) -> int:
        return int(self.data.count[self.rows].sum())

    @property
    def now(self) -> float:
        return float(self.data.last_seen[self.rows].max())

    def counted(self) -> tuple[Floats, Floats]:
        """The times at which failures were found, and how many there had been by each."""
        failed = self.rows & self.data.failed
        times, which = np.unique(self.data.upper[failed], return_inverse=True)
        return times, np.cumsum(np.bincount(which, self.data.count[failed], len(times)))

    def chance(self, times: ArrayLike) -> Floats:
        """That a unit is seen to fail by each time. One that came off test early had less time to."""
        ends, units = due_ends(self.data, self.rows, np.inf, _MOST_ENDS)
        exposed = np.minimum(np.asarray(times, dtype=float)[..., None], np.where(ends < self.now, ends, np.inf))
        with np.errstate(divide="ignore"):
            return self.model.failure_chance(exposed, self.point, self.data.dimensions) @ units / self.units

    def band(self, times: ArrayLike) -> tuple[Floats, Floats]:
        chance, tail = np.clip(self.chance(times), 0, 1), (1 - BAND) / 2
        return _binomial_quantile(tail, self.units, chance), _binomial_quantile(1 - tail, self.units, chance)

    def progress(self) -> LevelProgress:
        data, failed = self.data, self.rows & self.data.failed
        failures, chance = int(data.count[failed].sum()), float(np.clip(self.chance(self.now), 0, 1))
        as_many = special.bdtrc(failures - 1, self.units, chance)
        as_few = special.bdtr(failures, self.units, chance)
        if (
            failures
            and data.upper[failed].max() == self.now
            and not (data.lower[self.rows & ~failed] == self.now).any()
        ):
            # A level that ended with its last failure can have too few only by that failure's coming late.
            as_few = special.bdtr(failures - 1, self.units, np.clip(self.chance(data.lower[failed].max()), 0, 1))
        fewest, most = self.band(self.now)
        surprise = min(1.0, 2 * as_many, 2 * as_few)
        return LevelProgress(
            stress=self.point.tolist(),
            units=self.units,
            failures=failures,
            time=self.now,
            expected=self.units * chance,
            fewest=int(fewest),
            most=int(most),
            surprise=surprise,
            pace="as predicted" if surprise >= 1 - BAND else "sooner" if as_many < as_few else "later",
        )


def watches(data: Pilot, model: LifeModel) -> list[Watch]:
    group, points = conditions(data)
    return [Watch(data, group == index, point, model) for index, point in enumerate(points)]


def _binomial_quantile(share: float, units: int, chance: Floats) -> Floats:
    """By bisection, since importing scipy.stats takes a second."""
    below, enough = np.full(chance.shape, -1), np.full(chance.shape, units)
    while (enough - below > 1).any():
        middle = (below + enough + 1) // 2
        reached = special.bdtr(middle, units, chance) >= share
        below, enough = np.where(reached, below, middle), np.where(reached, middle, enough)
    return enough.astype(float)
