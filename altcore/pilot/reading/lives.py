"""From times and statuses to the bounds on each unit's life."""

from typing import NamedTuple

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.pilot.reading.quantities import Numbers
from altcore.pilot.reading.result import MendableError
from altcore.pilot.reading.table import Faults
from altcore.pilot.reading.text.cells import is_endless, is_missing
from altcore.pilot.reading.text.status_words import State


class Lives(NamedTuple):
    """Bounds as in Pilot, but not yet checked against any status. `before` marks times written as `<100`."""

    lower: Floats
    upper: Floats
    before: Flags | bool = False

    @property
    def open_ended(self) -> Flags:
        return np.isinf(self.upper)

    @property
    def between(self) -> Flags:
        return (self.lower < self.upper) & ~self.open_ended

    @property
    def last_seen(self) -> Floats:
        return np.where(self.open_ended, self.lower, self.upper)


def lives_from_times(times: list[Numbers], unit: str | None, faults: Faults, may_be_unseen: bool) -> Lives:
    """While a test runs, a unit `may_be_unseen`: on test, and not yet read."""
    wanted = f"a time in {unit}" if unit else "a number"
    if len(times) == 1:
        (time,) = times
        faults.demand(np.isnan(time.values), time.column, wanted)
        faults.demand(time.values <= 0, time.column, "above zero")
        before = time.bounds == "<"
        return Lives(np.where(before, 0, time.values), np.where(time.bounds == ">", np.inf, time.values), before)
    first, second = times
    lower, upper = _bound(first, 0.0, wanted, faults), _bound(second, np.inf, wanted, faults)
    faults.demand(lower < 0, first.column, "zero or more")
    faults.demand(upper <= 0, second.column, "above zero")
    faults.add((lower == 0) & np.isinf(upper) & (not may_be_unseen), "it has no time above zero")
    faults.add(lower > upper, f"{first.column.name} is after {second.column.name}")
    faults.demand((first.bounds == "<") | ((first.bounds == ">") & (lower < upper) & np.isfinite(upper)), first.column)
    beyond = (second.bounds == ">") | ((first.bounds == ">") & (lower == upper))
    before = second.bounds == "<"
    return Lives(np.where(beyond, upper, np.where(before, 0, lower)), np.where(beyond, np.inf, upper), before)


def with_status(lives: Lives, states: Ints, faults: Faults) -> Lives:
    lower, upper, open_ended, between = lives.lower, lives.upper, lives.open_ended, lives.between
    survived, left = states == State.SURVIVED, states == State.LEFT
    # ReliaSoft writes a survivor's time in the upper column, after its last inspection. A file that leaves other
    # survivors' upper times open does not.
    contrary = (lower > 0) & (survived & open_ended & faults.good).any()
    faults.add(survived & between & (contrary | lives.before), "its status says suspended, but its times say failed")
    faults.add(left & between & (lower > 0), "its status says left-censored, but it has a lower time")
    faults.add((states == State.INTERVAL) & ~between, "its status says interval, but it has only one time")
    faults.add((states == State.FAILED) & open_ended, "its status says failed, but its time says suspended")
    lower = np.where(survived, lives.last_seen, lower)
    return Lives(np.where(left, 0, lower), np.where(survived, np.inf, np.where(left, lives.last_seen, upper)))


def flipped(lives: Lives, rows: Flags) -> Lives:
    if lives.between[rows].any():
        raise MendableError(
            "The status cannot be flipped: a failure between two inspections cannot become a suspension.",
            "--failed VALUE in place of --flip-status",
        )
    return Lives(lives.lower, np.where(lives.open_ended, lives.lower, np.inf))


def _bound(numbers: Numbers, default: float, wanted: str, faults: Faults) -> Floats:
    absent = numbers.column.where(lambda cell: is_missing(cell) or is_endless(cell)) & np.isnan(numbers.values)
    faults.demand(np.isnan(numbers.values) & ~absent, numbers.column, wanted)
    return np.where(absent, default, numbers.values)
