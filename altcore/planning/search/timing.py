"""The times that the search chooses, in whole ticks: each level's turn in a chamber, and its reads.

Ticks are arrays of designs × rows × levels. The first row is the turn, where chambers are shared. The others are reads,
of which the last ends the level; further reads are spread between those on the log scale. Ticks are calendar time.
"""

import itertools
import math

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.simulation.candidates import Candidates
from altcore.study import schedule
from altcore.study.region import power_of_ten_below
from altcore.study.study import Study

_MOST_ANCHORS = 4
_OVERSHOOT = 1.1  # Most levels are best read last at the very end.


def _finest_read(study: Study) -> float:
    """Fine enough for the harshest level, however long the test."""
    shortest = math.exp(study.model.log_life(study.corners, study.factors, 0.5).min())
    shortest /= max(study.constraints.pace.per_week) if study.constraints.pace else 1
    return min(study.constraints.duration / 5_000, max(shortest / 20, study.constraints.duration / 1e12))


class Timing:
    def __init__(self, study: Study) -> None:
        self.study, self.lab = study, study.constraints
        lab = self.lab
        self.turns = int((lab.chambers or math.inf) < study.level_range[1])
        self.anchors = 0 if study.degradation else min(lab.reads or 0, _MOST_ANCHORS)
        self.rows, self.least = self.turns + self.anchors, lab.reads or 1
        self.tick = lab.read_step or power_of_ten_below(_finest_read(study) if lab.reads else lab.duration / 150)
        if lab.pace:
            # Even the slowest profile makes a whole cycle, or a whole step between reads, in one tick.
            fine = power_of_ten_below(_finest_read(study) if lab.reads else lab.duration / 150)
            self.tick = max(fine, (lab.read_step or 1) / min(lab.pace.per_week))
        self.total = math.floor(lab.duration / self.tick + 1e-9)
        self._anchored = np.linspace(0, self.least - 1, self.anchors).round().astype(np.int64)

    def room(self, wanted: int) -> int:
        """How many of the wanted levels there is time for."""
        return min(wanted, (self.lab.chambers or wanted) * (self.total // self.least))

    def decode(self, genes: Floats, points: Floats) -> Ints:
        """A read's gene is the share of its level's failures that comes before it, so it follows the stress."""
        ticks = np.zeros(genes.shape, dtype=np.int64)
        if self.turns:
            ticks[:, 0] = self._filled(self.least + genes[:, 0] ** 2 * self.total)
        shares = np.sort(genes[:, self.turns :], axis=1) * _OVERSHOOT
        return self._with_reads(ticks, shares, points)

    def encode(self, ticks: Ints, points: Floats) -> Floats:
        turns = np.sqrt(np.maximum(ticks[:, : self.turns] - self.least, 0) / self.total)
        return np.concatenate([turns, self._shares(ticks, points) / _OVERSHOOT], axis=1)

    def mended(self, ticks: Ints, before: Ints, was_at: Floats, points: Floats) -> Ints:
        """Changed ticks made possible again. Their reads follow a change from `before`'s turns, or from `was_at`."""
        wanted, ticks = ticks, self._ordered(np.concatenate([before[:, : self.turns], ticks[:, self.turns :]], axis=1))
        shares = self._shares(ticks, was_at)
        moved = (was_at != points).any(axis=-1)
        if self.turns:
            ticks[:, 0] = self._filled(np.maximum(wanted[:, 0], self.least).astype(float))
            moved = moved | (ticks[:, 0] != before[:, 0])
        return np.where(moved[:, None], self._with_reads(ticks.copy(), shares, points), ticks)

    def changes(self, ticks: Ints, scale: float) -> list[Ints]:
        """Small changes to one design's ticks: time passed from one level to another, or a read moved."""
        found, levels = [], range(ticks.shape[1])

        def change(*entries: tuple[int | slice, int, int | Ints]) -> None:
            found.append(np.zeros_like(ticks))
            for row, level, amount in entries:
                found[-1][row, level] = amount

        steps = np.maximum(np.round(4 * scale * ticks), 1).astype(np.int64)
        for giver, taker in itertools.permutations(levels, 2) if self.turns else ():
            step, gap = int(steps[0, [giver, taker]].min()), int(ticks[0, giver] - ticks[0, taker])
            if ticks[0, [giver, taker]].max() < self.total:
                change((0, giver, -step), (0, taker, step))
            elif gap > 0:
                change((0, giver, -gap), (0, taker, gap))
        reads = [*range(self.turns, self.rows), *[slice(self.turns, self.rows)] * (self.anchors > 1)]
        for rows, level, way in itertools.product(reads, levels, (-1, 1)):
            change((rows, level, way * steps[rows, level]))
        return found

    def candidates(self, points: Floats, units: Ints, ticks: Ints) -> Candidates:
        lab = self.lab
        if not self.rows:
            return Candidates.usual(self.study, points, units)
        ends = schedule.tidy(ticks[:, -1] * self.tick)
        if lab.pace or not lab.read_step:
            ends = np.where(ticks[:, -1] == self.total, lab.duration, ends)
        loads = self._loads(np.where(units > 0, ends, 0))[1] if self.turns else np.where(units > 0, ends, 0)
        calendar = np.minimum(loads.max(axis=1), lab.duration)
        if lab.pace:
            ends = schedule.on_read_step(lab, schedule.on_test(lab, points, ends))
        if self.anchors:
            reads = schedule.placed_reads(lab, ends, self._spread(ticks) * schedule.pace(lab, points)[..., None])
        else:
            reads = schedule.usual_reads(lab, ends)
        return Candidates(points, units, ends, reads, schedule.usual_stops(lab, units), calendar)

    def _turn(self, ticks: Ints) -> Ints:
        return ticks[:, :1] if self.turns else np.full_like(ticks[:, :1], self.total)

    def _chance(self, ticks: Ints, points: Floats) -> Floats:
        times = ticks * self.tick * schedule.pace(self.lab, points[:, None])
        return self.study.model.failure_chance(times, points[:, None], self.study.factors)

    def _shares(self, ticks: Ints, points: Floats) -> Floats:
        reads, turn = ticks[:, self.turns :], self._turn(ticks)
        if not self.anchors:
            return np.zeros(reads.shape)
        chances = self._chance(np.concatenate([reads, turn], axis=1), points)
        return np.where(reads == turn, _OVERSHOOT, chances[:, :-1] / np.maximum(chances[:, -1:], 1e-300))

    def _with_reads(self, ticks: Ints, shares: Floats, points: Floats) -> Ints:
        if not self.anchors:
            return ticks
        model, turn = self.study.model, self._turn(ticks)
        z = model.law.quantile(np.clip(shares * self._chance(turn, points), 1e-300, 1 - 1e-12))
        times = np.exp(np.minimum(model.log_time(z, points[:, None], self.study.factors), 700))
        times /= schedule.pace(self.lab, points[:, None])
        ticks[:, self.turns :] = np.where(shares >= 1, turn, np.round(np.minimum(times / self.tick, turn)))
        return self._ordered(ticks)

    def _ordered(self, ticks: Ints) -> Ints:
        """Reads in order within the turn, with a tick for each read that lies between them."""
        if self.anchors:
            order = self._anchored[:, None] + 1
            slack = np.clip(np.sort(ticks[:, self.turns :], axis=1) - order, 0, self._turn(ticks) - self.least)
            ticks[:, self.turns :] = np.maximum.accumulate(slack, axis=1) + order
        return ticks

    def _spread(self, ticks: Ints) -> Floats:
        """The times of all reads but the last."""
        weights = np.array([np.interp(range(self.least - 1), self._anchored, one) for one in np.eye(self.anchors)])
        return np.exp(np.einsum("dal,ar->dlr", np.log(ticks[:, self.turns :] * self.tick), weights))

    def _loads(self, times: Floats) -> tuple[Ints, Floats]:
        """Each level's chamber and each chamber's time, with the longest level left going to the emptiest one."""
        rows, chambers = np.arange(len(times)), np.zeros(times.shape, dtype=np.int64)
        loads, counts = np.zeros((2, len(times), self.lab.chambers or 1))
        for level in np.argsort(-times, axis=1, kind="stable").T:
            chambers[rows, level] = chamber = np.where(counts < self.total // self.least, loads, np.inf).argmin(axis=1)
            loads[rows, chamber] += times[rows, level]
            counts[rows, chamber] += 1
        return chambers, loads

    def _filled(self, wishes: Floats) -> Ints:
        """Turns in proportion to the wishes that use all of every chamber's time."""
        chambers = self._loads(wishes)[0]
        together, spare = chambers[:, :, None] == chambers[:, None], wishes - self.least + 1e-6
        whole, upto = ((mates * spare[:, None]).sum(axis=2) for mates in (together, np.tril(together)))
        free = (self.total - self.least * together.sum(axis=2)) / whole
        return self.least + (np.round(upto * free) - np.round((upto - spare) * free)).astype(np.int64)
