"""What a suspicion has to go on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.pilot.reading.evidence import largest, members, repeats
from altcore.pilot.reading.result import Answers
from altcore.pilot.reading.rows import Rows
from altcore.pilot.reading.table import Column


@dataclass(frozen=True)
class Units:
    """The rows that would be fitted, as they have been read so far."""

    rows: Rows
    lines: Ints
    level: Ints
    lower: Floats
    time: Floats
    survived: Flags
    count: Floats

    @classmethod
    def of(cls, rows: Rows) -> "Units":
        lives = rows.lives
        arrays: tuple[np.ndarray, ...] = (
            np.array(rows.table.lines),
            rows.level,
            lives.lower,
            lives.last_seen,
            lives.open_ended,
            rows.count,
        )
        return cls(rows, *(values[rows.kept] for values in arrays))

    def kept(self, column: Column) -> Column:
        return column if self.rows.kept.all() else column.at(np.flatnonzero(self.rows.kept).tolist())

    @cached_property
    def spare(self) -> list[Column]:
        """The columns left over, in these rows."""
        return [self.kept(column) for column in self.rows.cast.spare]

    @property
    def time_column(self) -> Column | None:
        """The file's own column of times, if there is just one."""
        times = self.rows.cast.times
        return times[0] if len(times) == 1 and len(times[0].sources) == 1 else None

    @property
    def seem_all_failed(self) -> bool:
        return self.rows.cast.status is None and not self.survived.any()

    @cached_property
    def end_together(self) -> Flags:
        """The rows at their level's last time, where several units share it."""
        last = self.time == largest(self.time, self.level)
        return last & (repeats(self.level, self.time) | (self.count > 1))

    def outlive(self, group: Flags) -> float:
        """Standard errors by which the group outlives the rest: a rank-sum test within levels, a row as one unit."""
        shift = variance = 0.0
        for at in members(self.level):
            times, ordered = self.time[at], np.sort(self.time[at])
            ranks = (np.searchsorted(ordered, times) + np.searchsorted(ordered, times, "right")) / (2 * at.size)
            inside = group[at].sum()
            shift += (ranks - ranks.mean())[group[at]].sum()
            variance += ranks.var() * inside * (at.size - inside) / max(at.size - 1, 1)
        return shift / variance**0.5 if variance else 0.0


def unused(column: Column, label: str = "No") -> Answers:
    return {f"{label}: leave '{column.name}' unused": {"roles": {column.name: "unused"}}}
