"""Many plans at once, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.study import schedule
from altcore.study.plan import Level, Plan
from altcore.study.study import Study


@dataclass(frozen=True)
class Candidates:
    """A row for each plan and a column for each level. A level with no units is padding.

    `stresses` has a last axis of factors, and `reads` one of times: ascending to the level's end, then NaN, or all NaN
    where failures are timed exactly. `stop_after` is 0 where no failure ends the level. `duration` is calendar time.
    Only destructive tests have `unaged` units.
    """

    stresses: Floats
    units: Ints
    ends: Floats
    reads: Floats
    stop_after: Ints
    duration: Floats
    unaged: Ints | None = None

    @classmethod
    def of(cls, plans: Sequence[Plan], study: Study) -> "Candidates":
        plans = [plan.with_unaged(plan.unaged_units or 0) for plan in plans] if study.destructive else plans
        whole = cls.written_out([schedule.scheduled(study.constraints, plan) for plan in plans])
        unaged = np.array([plan.unaged_units or 0 for plan in plans], dtype=np.int64)
        return replace(whole, unaged=unaged) if study.destructive else whole

    @classmethod
    def written_out(cls, plans: Sequence[Plan]) -> "Candidates":
        """From plans that state their whole schedule."""
        width = max(plan.levels for plan in plans)
        rows = [(plan.each_level() + plan.each_level()[-1:] * width)[:width] for plan in plans]
        units = np.array([plan.units + (0,) * (width - plan.levels) for plan in plans], dtype=np.int64)
        reads = np.full((*units.shape, max(len(level.read_times or ()) for row in rows for level in row)), np.nan)
        for row, column in np.ndindex(units.shape):
            times = rows[row][column].read_times or ()
            reads[row, column, : len(times)] = times
        return cls(
            np.array([[level.stress for level in row] for row in rows], dtype=float).reshape(*units.shape, -1),
            units,
            np.array([[level.duration for level in row] for row in rows], dtype=float),
            reads,
            np.array([[level.stop_after or 0 for level in row] for row in rows], dtype=np.int64) * (units > 0),
            np.array([plan.duration for plan in plans]),
        )

    @classmethod
    def usual(cls, study: Study, stresses: Floats, units: Ints, duration: Floats | None = None) -> "Candidates":
        """Watched as the lab's rules have it where a plan does not say."""
        lab = study.constraints
        duration = np.full(len(units), lab.duration) if duration is None else duration
        ends = schedule.on_read_step(lab, schedule.on_test(lab, stresses, schedule.shared_time(lab, units, duration)))
        return cls(stresses, units, ends, schedule.usual_reads(lab, ends), schedule.usual_stops(lab, units), duration)

    def __len__(self) -> int:
        return len(self.duration)

    def __getitem__(self, rows: Any) -> "Candidates":
        return Candidates(**{name: values[rows] for name, values in vars(self).items() if values is not None})

    @property
    def total_units(self) -> Ints:
        return self.units.sum(axis=1) + (0 if self.unaged is None else self.unaged)

    @property
    def levels(self) -> Ints:
        return np.count_nonzero(self.units, axis=1)

    @property
    def ovens(self) -> Ints:
        """The levels, but a destructive test's pulls from one condition count once."""
        if self.unaged is None:
            return self.levels
        same = (self.stresses[:, :, None] == self.stresses[:, None]).all(axis=3)
        return np.count_nonzero((self.units > 0) & ~np.tril(same, -1).any(axis=2), axis=1)

    @property
    def read_counts(self) -> Ints:
        """Of each level, and 0 for exact times."""
        return np.count_nonzero(~np.isnan(self.reads), axis=2)

    @property
    def times(self) -> Floats:
        """Each level's reads, with its end in place of any NaN. There is always at least one."""
        return np.fmin(self.reads, self.ends[..., None]) if self.reads.size else self.ends[..., None]

    def after(self, first: "Candidates") -> "Candidates":
        """Each plan, with the levels of the one row of `first` before its own."""
        parts, width = (first[np.zeros(len(self), dtype=int)], self), max(first.reads.shape[2], self.reads.shape[2])
        stresses, units, ends, stops = (
            np.concatenate([getattr(part, name) for part in parts], axis=1)
            for name in ("stresses", "units", "ends", "stop_after")
        )
        reads, split = np.full((*units.shape, width), np.nan), first.units.shape[1]
        reads[:, :split, : first.reads.shape[2]], reads[:, split:, : self.reads.shape[2]] = first.reads, self.reads
        return Candidates(stresses, units, ends, reads, stops, self.duration)

    def plan(self, row: int, name: str = "") -> Plan:
        """Levels that simply run side by side for the whole time get no durations of their own."""
        one, duration = self[row], float(self.duration[row])
        used = np.flatnonzero(one.units)
        plain = np.isnan(one.reads[used]).all() and not one.stop_after.any() and (one.ends[used] == duration).all()
        levels = [
            Level(
                one.stresses[level],
                int(one.units[level]),
                None if plain else float(one.ends[level]),
                tuple(one.reads[level][~np.isnan(one.reads[level])].tolist()) or None,
                int(one.stop_after[level]) or None,
            )
            for level in used
        ]
        return Plan.of(levels, name, duration, None if one.unaged is None else int(one.unaged))
