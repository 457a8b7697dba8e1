"""Each level's drift so far, against what the planning values predict."""

import math
from typing import Literal

import numpy as np
from scipy import special

from altcore.arrays import Floats
from altcore.inference.progress import BAND
from altcore.life.stresses import Stress, as_stress
from altcore.pilot.degradation.drift import Layout
from altcore.pilot.degradation.failure import on_scale
from altcore.record import Record
from altcore.study.study import Study

_CHANCES = (np.arange(200) + 0.5) / 200
_WILDEST = 4.0  # A normal score, so that one odd unit does not speak for its level.


class LevelDrift(Record):
    """`change` and `expected` are shares of the way to the limit at `time`, the level's latest measurement.

    `surprise` is the chance of a drift at least so far from the prediction.
    """

    stress: Stress
    units: int
    time: float
    change: float
    expected: float
    pace: Literal["faster", "as predicted", "slower"]
    surprise: float


class Progress:
    """`shares` has each reading's change: from the planned start, or if it is repeated from its unit's first."""

    def __init__(self, study: Study, layout: Layout) -> None:
        assert study.degradation is not None
        self.study, self.layout, self.drift = study, layout, study.degradation
        start, limit = on_scale([self.drift.start, self.drift.limit], self.drift.scale)
        self.shares = (on_scale(layout.data.value, self.drift.scale) - start) / (limit - start)
        if layout.repeated:
            first = layout.first
            ahead = self._median(layout.data.points[first], layout.data.time[first]) - self.shares[first]
            self.shares = self.shares + np.repeat(ahead, layout.counts)

    def _median(self, points: Floats, times: Floats) -> Floats:
        return self.drift.share(times, self.study.model.log_life(points, self.study.factors, 0.5))

    def band(self, level: int, times: Floats) -> tuple[Floats, Floats, Floats]:
        """The median reading, and those between which 95% lie, as shares."""
        point, noise = self.layout.points[level], special.ndtri((1 + BAND) / 2) * self.drift.scatter
        middle = self._median(point, times)
        if not self.layout.repeated:
            return middle, middle - noise, middle + noise
        lives = self.study.model.log_life(point, self.study.factors, np.array([1 + BAND, 1 - BAND]) / 2)
        less, more = (np.hypot(self.drift.share(times, life) - middle, math.sqrt(2) * noise) for life in lives)
        return middle, middle - less, middle + more

    def levels(self) -> list[LevelDrift]:
        found = []
        for level, point in enumerate(self.layout.points):
            rows, end = np.flatnonzero(self.layout.level == level), float(self.layout.tested.lower[level])
            scores, latest = self._scores(point, rows), rows[self.layout.data.time[rows] == end]
            score = float(scores.clip(-_WILDEST, _WILDEST).sum()) / math.sqrt(len(scores))
            surprise = 2 * float(special.ndtr(-abs(score)))
            values = {"stress": as_stress(point), "units": len(scores), "time": end, "surprise": surprise}
            values |= {"change": np.median(self.shares[latest]), "expected": self._median(point, np.array(end)).item()}
            pace = "as predicted" if surprise > 1 - BAND else "faster" if score > 0 else "slower"
            found.append(LevelDrift.from_dict(values | {"pace": pace}))
        return found

    def _scores(self, point: Floats, rows: np.ndarray) -> Floats:
        """For each unit, one that is standard normal if the planning values are right."""
        time, shares, scatter = self.layout.data.time[rows], self.shares[rows], max(self.drift.scatter, 1e-9)
        if (unit := self.layout.data.unit) is None:
            return (shares - self._median(point, time)) / scatter
        own, ages = np.unique(unit[rows], return_inverse=True)[1], (time / time.max()) ** self.drift.exponent
        ages = ages - (np.bincount(own, ages) / np.bincount(own))[own]
        spread = np.bincount(own, ages * ages)
        slopes, errors = np.bincount(own, ages * shares) / spread, scatter / np.sqrt(spread)
        possible = self.drift.share(time.max(), self.study.model.log_life(point, self.study.factors, _CHANCES))
        below = sum(special.ndtr((slopes - one) / errors) for one in possible) / len(possible)
        return special.ndtri(np.clip(below, _CHANCES[0] / 2, 1 - _CHANCES[0] / 2))
