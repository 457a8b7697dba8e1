"""What a level may show, as far as that decides whether an estimate exists.

Arrays run over plans, levels, perhaps reads or states, and then truths. An exactly timed level has one read, its end.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.simulation.candidates import Candidates
from altcore.simulation.expected_run import before_each, fewer_than

# A level sees no failure, or bounds its life from both sides, or loses every unit before its first read.
NONE, BOTH_SIDES, EARLY = range(3)


class Narrow(NamedTuple):
    """The states of a level that a life with no scatter could explain, if its log lay from `low` to `high`."""

    chance: Floats
    low: Floats
    high: Floats
    kind: Ints
    single: Flags
    timed: Flags  # Some failure lies between two reads.

    def at(self, index: Any) -> "Narrow":
        return Narrow._make(values[index] for values in self)


@dataclass(frozen=True)
class States:
    plans: Candidates
    log_survival: Floats

    def failures(self) -> Floats:
        """Their mean number. A unit's failure is seen if fewer than r of the others came before it."""
        n, r, chance = self._units, self._stop, self._failed
        if not self._stops:
            return (n * chance)[:, :, -1]
        by_reads = (n * self._cells * fewer_than(r, n - 1, before_each(chance, 2))).sum(axis=2, keepdims=True)
        chance = chance[:, :, -1:]
        timed = n * chance * fewer_than(r - 1, n - 1, chance) + r * (1 - fewer_than(r, n, chance))
        return np.where(self._read, by_reads, timed)[:, :, 0]

    @cached_property
    def kinds(self) -> Floats:
        """The chances of NONE, BOTH_SIDES and, if any level is read, EARLY."""
        log_none = self._units * self.log_survival[:, :, -1:]
        if not self._read.any():
            return np.concatenate([np.exp(log_none), -np.expm1(log_none)], axis=2)
        early = self._read * self._failed[:, :, :1] ** self._units
        return np.concatenate([np.exp(log_none), np.maximum(-np.expm1(log_none) - early, 0), early], axis=2)

    @cached_property
    def singles(self) -> Floats:
        """As `kinds`, for at most one failure."""
        n, kinds = self._units, self.kinds
        # The other units need only last until the level ends, which a stop at the first failure brings forward.
        until = np.where(self._stop == 1, self.log_survival, self.log_survival[:, :, -1:])
        one = (n * self._cells * np.exp(np.maximum(n - 1, 0) * until)).sum(axis=2, keepdims=True)
        one = np.where((self._stop == 1) & ~self._read, kinds[:, :, 1:2], one)
        early = kinds[:, :, 2:] * (n == 1)
        return np.concatenate([kinds[:, :, :1], np.maximum(one - early.sum(axis=2, keepdims=True), 0), early], axis=2)

    def untimed(self) -> tuple[Floats, Floats]:
        """`kinds` and `singles`, where no unit fails after the first read."""
        n, first = self._units, self._failed[:, :, :1]
        at_ends = first + np.exp(self.log_survival[:, :, -1:])
        runs_on = at_ends**n * _between(1, self._stop - 1, n, first / np.maximum(at_ends, 1e-300))
        until = np.where(self._stop == 1, self.log_survival[:, :, :1], self.log_survival[:, :, -1:])
        kinds, singles = self.kinds.copy(), self.singles.copy()
        kinds[:, :, 1:2] = self._read * (runs_on + _between(self._stop, n - 1, n, first))
        singles[:, :, 1:2] = self._read * (n > 1) * n * first * np.exp(np.maximum(n - 1, 0) * until)
        return kinds, singles

    def narrow(self, log_times: Floats) -> Narrow:
        """No failure; or first failures at some read, and they are all, the next has the rest, or it is the last."""
        n, cells, index = self._units, self._cells, np.arange(log_times.shape[2])
        both, before = cells + _at_next(cells), before_each(self.log_survival, 2)
        last = (index == self.plans.read_counts[..., None] - 1)[..., None]
        enough, at_once = np.where(last, 1, self._stop), _power(cells, n)
        if self._stops:
            split = _power(both, n) * _between(1, self._stop - 1, n, cells / np.maximum(both, 1e-300))
            ended = np.exp(n * before) * _between(enough, n - 1, n, -np.expm1(self.log_survival - before))
        else:
            split = np.maximum(_power(both, n) - at_once - _at_next(at_once), 0)
            ended = last * (np.exp(n * before) - at_once - np.exp(n * self.log_survival))
        by_one = (enough == 1) * (n > 1) * n * cells * np.exp(np.maximum(n - 1, 0) * self.log_survival)
        parts = [at_once, split * (both > cells), np.maximum(ended - by_one, 0), by_one]
        by_reads = np.concatenate(parts, axis=2) * self._read
        earlier = np.where(index > 0, np.roll(log_times, 1, axis=2), -np.inf)

        def states(none: Any, *four: Any) -> np.ndarray:
            parts = [np.broadcast_to(part, log_times.shape) for part in four]
            return np.concatenate([np.broadcast_to(none, (*log_times.shape[:2], 1)), *parts], axis=2)

        return Narrow(
            np.concatenate([self.kinds[:, :, :1], by_reads], axis=2),
            states(np.where(n[..., 0] > 0, log_times[:, :, -1:], -np.inf), earlier, log_times, log_times, log_times),
            states(np.inf, log_times, log_times, log_times, log_times),
            states(NONE, np.where(index > 0, BOTH_SIDES, EARLY), BOTH_SIDES, BOTH_SIDES, BOTH_SIDES),
            states(True, n[..., 0] == 1, False, False, True),
            states(False, index > 0, True, index > 0, index > 0),
        )

    @cached_property
    def _units(self) -> Ints:
        return self.plans.units[..., None, None]

    @cached_property
    def _stop(self) -> Ints:
        """The failure that ends each level, be it only the last."""
        stop = self.plans.stop_after[..., None, None]
        return np.where(stop > 0, np.minimum(stop, self._units), self._units)

    @cached_property
    def _stops(self) -> bool:
        return bool((self._stop < self._units).any())

    @cached_property
    def _read(self) -> Flags:
        return (self.plans.read_counts[..., None, None] > 0) & (self._units > 0)

    @cached_property
    def _failed(self) -> Floats:
        return -np.expm1(self.log_survival)

    @cached_property
    def _cells(self) -> Floats:
        """A unit's chance of failing in the interval that each read ends."""
        return np.diff(self._failed, axis=2, prepend=0)


def _at_next(values: Floats) -> Floats:
    return np.concatenate([values[:, :, 1:], np.zeros_like(values[:, :, :1])], axis=2)


def _power(chance: Floats, units: Ints) -> Floats:
    """Several times faster than `**`, above all where that would underflow."""
    return np.exp(np.maximum(units * np.log(np.maximum(chance, 1e-300)), -200))


def _between(least: Ints | int, most: Ints, among: Ints, chance: Floats) -> Floats:
    """The binomial chance of `least` to `most` failures."""
    # The first and last terms have a closed form, which is many times faster.
    empty = least > most
    upto = 1 - _power(chance, among) if np.all((most == among - 1) | empty) else fewer_than(most + 1, among, chance)
    below = _power(1 - chance, among) if np.all((least == 1) | empty) else fewer_than(least, among, chance)
    return np.maximum(upto - below, 0) * (least <= most)
