"""Each unit's own straight line in a power of time, by least squares."""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from altcore.arrays import Floats
from altcore.life.degradation import EXPONENTS
from altcore.pilot.degradation.drift import Drift
from altcore.pilot.degradation.failure import on_scale


class Lines(NamedTuple):
    """For each unit. Ages are (time / the paths' `time`)^m, and `spread` is their sum of squares about `mean_age`."""

    start: Floats
    slope: Floats
    mean_age: Floats
    spread: Floats
    squares: float


class Paths:
    """The readings on one scale. `start` holds every unit's at one value of the property."""

    def __init__(self, drift: Drift, scale: str, start: float | None = None) -> None:
        data, self.drift = drift.data, drift
        self.values, self._held = on_scale(data.value, scale), start is not None
        self.size = float(self.values.std())
        self.time = float(np.exp(np.log(data.time[drift.last]).mean()))
        self._times, self._when = np.unique(data.time / self.time, return_inverse=True)
        own = self.total(self.values) / drift.counts
        self._centre = own if start is None else np.full(len(own), on_scale(start, scale))
        self._centred = self.values - self.each_row(self._centre)
        self.freedom = int((drift.counts - 2).sum())

    def total(self, rows: Floats) -> Floats:
        return np.add.reduceat(rows, self.drift.first)

    def each_row(self, units: Floats) -> Floats:
        return np.repeat(units, self.drift.counts)

    def ages(self, power: float) -> Floats:
        return (self._times**power)[self._when]

    def lines(self, power: float) -> Lines:
        ages = self.ages(power)
        mean = self.total(ages) / self.drift.counts * (not self._held)
        ages -= self.each_row(mean)
        spread = self.total(ages * ages)
        slope = self.total(ages * self._centred) / spread
        off = self._centred - self.each_row(slope) * ages
        return Lines(self._centre - slope * mean, slope, mean, spread, float((off * off).sum()))

    def residuals(self, rows: Floats, power: float) -> Floats:
        """What each unit's own line leaves of these."""
        rows, ages = (one - self.each_row(self.total(one) / self.drift.counts) for one in (rows, self.ages(power)))
        return rows - ages * self.each_row(self.total(rows * ages) / self.total(ages * ages))

    @cached_property
    def shows_shape(self) -> bool:
        """Whether enough units were measured at three different times to give both the power and the noise."""
        later = np.diff(self._when, prepend=0) > 0
        later[self.drift.first] = False
        return bool((self.total(1.0 * later) - 1).sum() > 1)

    @cached_property
    def best_power(self) -> float:
        """That with the least sum of squares."""
        grid = np.linspace(math.log(EXPONENTS[0]), math.log(EXPONENTS[1]), 13)
        for _ in range(3):
            best = int(np.argmin([self.lines(math.exp(one)).squares for one in grid]))
            grid = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)], 9)
        at = float(grid[4])
        for step in (1e-3, 1e-4, 1e-5):
            low, middle, high = (self.lines(math.exp(at + side * step)).squares for side in (-1, 0, 1))
            if low + high > 2 * middle:
                at = float(np.clip(at - step * (high - low) / (2 * (low + high - 2 * middle)), grid[0], grid[-1]))
        return float(np.clip(math.exp(at), *EXPONENTS))


paths_of = lru_cache(maxsize=3)(Paths)
