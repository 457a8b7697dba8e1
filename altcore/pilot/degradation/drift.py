"""Measurements made ready to fit: the rows that tell something, and the way to the limit."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.errors import PilotError
from altcore.pilot.data import Pilot
from altcore.pilot.degradation.failure import CHANGE, LIMIT, PERCENT, Failure
from altcore.pilot.measurements import Measurements
from altcore.words import counted, quantity, setting

CLEAR = 3.0  # Standard errors.


@dataclass(frozen=True, eq=False)
class Layout:
    """Of `usable` data: repeated measurements are in order of unit and then time, each row with its unit's stress."""

    data: Measurements

    @property
    def repeated(self) -> bool:
        return self.data.unit is not None

    @cached_property
    def first(self) -> Ints:
        """Each unit's first row."""
        return _first_rows(self.data)

    @cached_property
    def counts(self) -> Ints:
        return np.diff(self.first, append=len(self.data.time))

    @cached_property
    def _levels(self) -> tuple[Floats, Ints]:
        aged = self.data.aged | self.repeated
        points, level = np.unique(self.data.points[aged], axis=0, return_inverse=True)
        levels = np.full(len(aged), -1)
        levels[aged] = level
        return points, levels

    @property
    def points(self) -> Floats:
        """Of the levels."""
        return self._levels[0]

    @property
    def level(self) -> Ints:
        """Of each row, and -1 for an unaged unit."""
        return self._levels[1]

    @cached_property
    def tested(self) -> Pilot:
        """Each level's units as if they had failed at its end, for what needs only the layout."""
        data, level = self.data, self.level[self.first]
        ends = np.zeros(len(self.points))
        np.maximum.at(ends, self.level[data.aged], data.time[data.aged])
        units = np.bincount(level[level >= 0], minlength=len(ends))
        return as_pilot(data, self.points, ends, ends, units)

    @property
    def last(self) -> Ints:
        """Each unit's last row."""
        return self.first + self.counts - 1


@dataclass(frozen=True, eq=False)
class Drift(Layout):
    """`direction` is 1 if the limit lies above the start, or else -1. Units that `failed_at_start` are left out."""

    failure: Failure
    direction: int
    failed_at_start: int = 0

    @classmethod
    def of(cls, given: Measurements, failure: Failure) -> "Drift":
        """Raises PilotError if the property does not move towards this failure."""
        if not np.ptp((data := usable(given)).value):
            raise PilotError(
                f"All {counted(len(data.value), 'measurement')} read {setting(data.value[0], data.measure.unit)}, so "
                "there is no drift to fit. Check the column that is measured, or age the units further."
            )
        start, moved = starting_value(data), trend(data)
        failure = _meant(data, failure, start)
        direction = int(np.sign(failure.limit(start) - start))
        if not direction or direction * moved < -CLEAR:
            raise PilotError(_wrong_side(data, failure, start, moved))
        if data.unit is None or failure.by != LIMIT:
            return cls(data, failure, direction)
        failed = np.unique(data.unit[~data.aged & (direction * (data.value - failure.amount) >= 0)])
        return cls(usable(data.at(~np.isin(data.unit, failed))), failure, direction, len(failed))


@lru_cache(maxsize=8)
def layout_of(data: Measurements) -> Layout:
    return Layout(usable(data))


def as_pilot(data: Measurements, points: Floats, lower: Floats, upper: Floats, count: Ints) -> Pilot:
    stress, line = points if len(data.dimensions) > 1 else points[:, 0], np.arange(len(count))
    return Pilot(stress, lower, upper, count, line, data.dimensions, data.time_unit, data.stress_columns, data.guesses)


def usable(data: Measurements) -> Measurements:
    """Without missed readings, or units that were measured at only one time and so have no path."""
    data = data.at(np.isfinite(data.value) & np.isfinite(data.time))
    if (data.time < 0).any() or not np.isfinite(data.points[data.aged]).all():
        raise PilotError("Every measurement needs a time of 0 or more, and a stress if its time is above 0.")
    if data.unit is not None and len(data.time):
        data = data.at(np.lexsort((data.time, data.unit)))
        first = _first_rows(data)
        counts = np.diff(first, append=len(data.time))
        points = np.repeat(data.points[first + counts - 1], counts, axis=0)
        if (moved := np.flatnonzero(data.aged & (points != data.points).any(axis=1))).size:
            raise PilotError(
                f"The unit on line {data.line[moved[0]]} is measured at more than one stress. Each unit must stay at "
                "one: if every level numbers its units from 1, give them names of their own."
            )
        data = replace(data, points=points).at(np.repeat(data.time[first + counts - 1] > data.time[first], counts))
    if not data.aged.any():
        again = "" if data.unit is None else ", and also at an earlier time"
        raise PilotError(f"No unit has been measured after ageing{again}, so there is no drift to fit yet.")
    return data


def _first_rows(data: Measurements) -> Ints:
    return np.arange(len(data.time)) if data.unit is None else np.flatnonzero(np.diff(data.unit, prepend=-1))


def starting_value(data: Measurements) -> float:
    """The usual value at time 0, or else the earliest at the level that has moved least."""
    if not data.aged.all():
        return float(np.median(data.value[~data.aged]))
    early = data.at(data.time <= np.quantile(data.time, 0.1, method="lower"))
    level = np.unique(early.points, axis=0, return_inverse=True)[1]
    means = np.bincount(level, early.value) / np.bincount(level)
    return float(means.max() if trend(data) < 0 else means.min())


def trend(data: Measurements) -> float:
    """By how many standard errors the property rises with time."""
    if data.unit is None:
        rank = np.unique(data.time, return_inverse=True)[1]
        tie = float(np.corrcoef(rank, data.value)[0, 1]) if rank.any() else 0.0
        return tie * math.sqrt(max(len(rank) - 2, 0) / max(1 - tie**2, 1e-12))
    first = _first_rows(data)
    moves = data.value[np.append(first[1:], len(data.time)) - 1] - data.value[first]
    # By their signs too, since a few fast units make the moves scatter widely.
    by_sign = np.sign(moves).sum() / math.sqrt(len(moves))
    by_size = moves.mean() * math.sqrt(len(moves) - 1) / max(moves.std(), 1e-300)
    return float(max(by_sign, by_size, key=abs))


def _meant(data: Measurements, failure: Failure, start: float) -> Failure:
    """A percentage of a start of zero means nothing, unless the property is itself a change in percent."""
    if failure.by != PERCENT:
        return failure
    if (data.measure.unit or "").strip() == "%" and abs(start) < min(abs(failure.amount), 10):
        return Failure(CHANGE, failure.amount)
    if abs(start) <= 0.01 * np.abs(data.value).max():
        raise PilotError(
            f"{data.measure.name} starts at about zero, so a percentage of its start means nothing. Give the limit, "
            "or the change in the property's own unit."
        )
    return failure


def _wrong_side(data: Measurements, failure: Failure, start: float, moved: float) -> str:
    name, unit = data.measure.name, data.measure.unit
    goes, side = ("falls", "below") if moved < 0 else ("rises", "above")
    found = f"{name} starts at about {quantity(start, unit)} and {goes} with time"
    if failure.by == LIMIT:
        limit = setting(failure.amount, unit)
        return f"{found}, so a limit of {limit} is on the wrong side of the start. Give a limit {side} the start."
    other = Failure(failure.by, -failure.amount).words(unit, moved < 0)
    return f"{found}, so it is never {failure.words(unit, moved > 0)}. Change the sign, if failure is {other}."
