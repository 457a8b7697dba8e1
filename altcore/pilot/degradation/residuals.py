"""How the readings depart from the fitted paths. Everything is in shares of the change to the limit."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from altcore.arrays import Floats, Ints
from altcore.pilot.degradation.destructive import Destructive
from altcore.pilot.degradation.drift import CLEAR
from altcore.pilot.degradation.failure import on_scale
from altcore.pilot.degradation.fitted import DegradationFit
from altcore.pilot.degradation.lines import paths_of

# Smaller departures than these do not matter, however sure they are.
_LEAST_BEND, _LEAST_TURN = 0.02, 0.05
_SURE_TURN = 4.5  # Standard errors: it is the largest of many differences.
_MOST_TIMES, _MOST_LEVELS = 40, 30


class Residuals:
    """For each row, `moved` is the change by the path: the unit's own, if it was measured repeatedly."""

    def __init__(self, fit: DegradationFit) -> None:
        self.fit, self.drift, degradation = fit, fit.drift, fit.degradation
        (start, path), way = fit.likelihood.fitted(fit.theta), fit.drift.direction / degradation.change
        self.moved, self.off = way * (path - start), way * (on_scale(fit.drift.data.value, degradation.scale) - path)
        self.scatter = max(degradation.scatter, 1e-6)

    def furthest(self) -> float:
        """The change of the median unit by its level's end, where that is largest."""
        fit, tested = self.fit, self.drift.tested
        return float(
            fit.degradation.share(tested.lower, fit.model.log_life(tested.points, tested.dimensions, 0.5)).max()
        )

    def clear_levels(self) -> int:
        """How many show a drift that the noise cannot explain."""
        drift, data = self.drift, self.drift.data
        ages, changes = (data.time / data.time.max()) ** self.fit.degradation.exponent, self.moved + self.off
        if drift.repeated:
            paths = paths_of(drift, self.fit.degradation.scale)
            ages = ages - paths.each_row(paths.total(ages) / drift.counts)
        pull, squares, total = (np.bincount(drift.level + 1, one)[1:] for one in (ages * changes, ages**2, ages))
        unaged = max(int((~data.aged).sum()), 1) if not data.aged.all() else len(ages) / 4
        return int((pull > CLEAR * self.scatter * np.sqrt(squares + total**2 / unaged)).sum())

    def bend(self) -> int:
        """-1 if the paths slow down as they near the limit, by more than the model's do, 1 if they speed up, or 0."""
        drift, fit, time = self.drift, self.fit, self.drift.data.time
        others: list[Floats] = [self.moved * np.log(np.where(time > 0, time, 1))] * fit.estimates_exponent
        square: Floats = self.moved * np.abs(self.moved)
        if isinstance(own := fit.likelihood, Destructive):
            others += [np.ones(len(time)), *(own.rows[own.pulls.of_row].T * self.moved)]
        else:
            paths = paths_of(drift, fit.degradation.scale)
            square, *others = (paths.residuals(one, fit.degradation.exponent) for one in (square, *others))
        if others:
            square = square - (known := np.column_stack(others)) @ np.linalg.lstsq(known, square, rcond=None)[0]
        if (size := float(square @ square)) < 1e-12:
            return 0
        bend, units = float(square @ self.off) / size, len(drift.first)
        # A unit's readings wander together, so the error is also worked out from each unit's whole pull.
        pulls = np.add.reduceat(square * (self.off - bend * square), drift.first)
        error = max(self.scatter / math.sqrt(size), math.sqrt(pulls @ pulls) / size * drift.repeated)
        sure = abs(bend) > error * special.stdtrit(max(units - len(others) - 1, 2), 0.995)
        return int(np.sign(bend)) if sure and np.abs(bend * square).max() > _LEAST_BEND else 0

    def turn(self) -> tuple[int, float, float] | None:
        """A level whose mean moves back from the limit, and between which times."""
        drift, found = self.drift, []
        for level in range(len(drift.points)) if len(drift.points) <= _MOST_LEVELS else ():
            rows = np.flatnonzero((drift.level == level) | (drift.level < 0))
            time, when = drift.data.time[rows], _classes(drift.data.time[rows])
            path = self.moved[rows]
            if drift.repeated:  # One path for all, or units that leave early would move the mean.
                ages = (time / time.max()) ** self.fit.degradation.exponent
                path = ages * max(ages @ path / (ages @ ages), 0)
            count = np.bincount(when)
            mean, times = (np.bincount(when, one) / count for one in (path + self.off[rows], time))
            back = np.triu(mean[:, None] - mean)
            sure = back / (self.scatter * np.sqrt(1 / count[:, None] + 1 / count)) * (back > _LEAST_TURN)
            first, last = np.unravel_index(sure.argmax(), sure.shape)
            found.append((sure.max(), level, float(times[first]), float(times[last])))
        return max(found)[1:] if found and max(found)[0] > _SURE_TURN else None

    def lack_of_fit(self) -> float | None:
        """The p-value of destructive means that miss the curve by more than the units of one pull differ."""
        if not isinstance(own := self.fit.likelihood, Destructive):
            return None
        pulls, fitted = own.pulls, self.fit.parameters - (not self.fit.known.sigma)
        between, within = len(pulls.count) - fitted, pulls.units - len(pulls.count)
        if min(between, within) < 1 or not pulls.squares:
            return None
        means = np.bincount(pulls.of_row, self.off) / pulls.count
        pure = float(((self.off - means[pulls.of_row]) ** 2).sum())
        return float(special.fdtrc(between, within, (pulls.count @ means**2 / between) / max(pure / within, 1e-12)))


def _classes(time: Floats) -> Ints:
    times, when = np.unique(time, return_inverse=True)
    return when * min(len(times), _MOST_TIMES) // len(times)


residuals_of = lru_cache(maxsize=4)(Residuals)
