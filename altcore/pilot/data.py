"""Pilot data once it has been read: what is known of each unit's life."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from altcore.arrays import Flags, Floats, Ints, Labels
from altcore.life.stresses import Dimension, as_stress

UNKNOWN_CAUSE = "Unknown cause"


@dataclass(frozen=True)
class LevelTally:
    stress: Any
    units: int
    failures: int
    first_failure: float | None
    last_time: float


@dataclass(frozen=True, eq=False)
class Pilot:
    """Rows of `count` units at `stress` whose lives lie between `lower` and `upper`.

    An exact failure has equal bounds, a suspension has an infinite upper bound, and a unit found failed at its first
    inspection has a lower bound of zero. `line` is the row's line in its file. With several stresses, `stress` has a
    column for each. `stress_columns` holds their names in the file, and `guesses` what its reader assumed.
    """

    stress: Floats
    lower: Floats
    upper: Floats
    count: Ints
    line: Ints
    dimensions: tuple[Dimension, ...] = field(default_factory=lambda: (Dimension(),))
    time_unit: str | None = None
    stress_columns: tuple[str, ...] = ()
    guesses: tuple[str, ...] = ()
    # The ways in which units failed, where the file names several.
    failure_modes: tuple[str, ...] = ()
    # The thermal cycles from which the stresses follow, as a user would type them.
    cycles: tuple[str, ...] = ()
    # Each row's failure mode, which is empty for a suspension and for an unknown cause, and each row's group.
    mode: Labels | None = None
    group: Labels | None = None
    # The group that a fit's model describes. By default it is the first.
    chosen_group: str | None = None
    # The modes whose failures the user takes as suspensions.
    ignored_modes: tuple[str, ...] = ()
    # Where units went on after a failure, each mode's own rows. The rows above are then the first failures.
    each_mode: tuple[tuple[str, "Pilot"], ...] = ()

    @property
    def points(self) -> Floats:
        return self.stress.reshape(-1, len(self.dimensions))

    @property
    def stress_name(self) -> str:
        return " / ".join(self.stress_columns or [one.name for one in self.dimensions])

    @property
    def stress_unit(self) -> str | None:
        """Of the only stress."""
        return self.dimensions[0].unit if len(self.dimensions) == 1 else None

    @property
    def failed(self) -> Flags:
        return np.isfinite(self.upper)

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def last_seen(self) -> Floats:
        """Each row's latest recorded time."""
        return np.where(self.failed, self.upper, self.lower)

    @property
    def groups(self) -> tuple[str, ...]:
        """In the file's order."""
        return () if self.group is None else tuple(dict.fromkeys(map(str, self.group)))

    @property
    def own_group(self) -> str | None:
        return self.chosen_group if self.chosen_group in self.groups else next(iter(self.groups), None)

    @property
    def other_groups(self) -> tuple[str, ...]:
        own = self.own_group
        return tuple(name for name in self.groups if name != own)

    @property
    def group_terms(self) -> Floats:
        """A column of 0 and 1 for each of the other groups."""
        columns = [self.group == name for name in self.other_groups]
        return np.array(columns, dtype=float).reshape(len(columns), self.count.size).T

    def of_group(self, name: str | None = None) -> "Pilot":
        """Only the rows of this group, or of the chosen one."""
        return self if self.group is None else self.at(self.group == (name or self.own_group))

    def at(self, rows: Flags | Ints) -> "Pilot":
        """Only these rows."""
        columns = {name: getattr(self, name) for name in ("stress", "lower", "upper", "count", "line", "mode", "group")}
        kept = {name: values[rows] for name, values in columns.items() if values is not None}
        return replace(self, **kept, each_mode=())

    @property
    def causes(self) -> dict[str, int]:
        """The failures of each mode, in the file's order."""
        if self.each_mode or self.mode is None:
            return {name: own.failures for name, own in self.each_mode if own.failures}
        return {
            name or UNKNOWN_CAUSE: int(self.count[self._of([name])].sum())
            for name in dict.fromkeys(self.mode[self.failed])
        }

    @property
    def has_modes(self) -> bool:
        """Whether its failures are split by mode. With only one there is nothing to split."""
        return len(self.causes) > 1 or bool(self.ignored_modes)

    def _of(self, modes: Collection[str]) -> Flags:
        names = ["" if name == UNKNOWN_CAUSE else name for name in modes]
        return self.failed & np.isin(np.full(self.count.size, "") if self.mode is None else self.mode, names)

    def failing_by(self, *modes: str, into_interval: float = 0.5) -> "Pilot":
        """Any other failure is a suspension, at its time or in the middle of its readout interval."""
        plain = replace(self, mode=None, failure_modes=(), ignored_modes=(), each_mode=())
        if own := dict(self.each_mode).get(modes[0] if len(modes) == 1 else ""):
            return replace(
                plain, **{name: getattr(own, name) for name in ("stress", "lower", "upper", "count", "line", "group")}
            )
        others = self.failed & ~self._of(modes)
        lower = self.lower + into_interval * (np.where(others, self.upper, self.lower) - self.lower)
        return replace(plain, lower=lower, upper=np.where(others, np.inf, self.upper))

    def along(self, axes: list[int]) -> "Pilot":
        """Only these stresses."""
        stress = self.points[:, axes] if len(axes) > 1 else self.points[:, axes[0]]
        return replace(self, stress=stress, dimensions=tuple(self.dimensions[axis] for axis in axes))

    def observed(self) -> "Pilot":
        """Without the units of a running test that have not been read yet, of which nothing is known."""
        return self.at(self.last_seen > 0)

    def levels(self) -> list[LevelTally]:
        stresses, level = np.unique(self.points, axis=0, return_inverse=True)
        units, failures = np.bincount(level, self.count), np.bincount(level, self.count * self.failed)
        first, last = np.full(len(stresses), np.inf), np.zeros(len(stresses))
        np.minimum.at(first, level, self.upper)
        np.maximum.at(last, level, self.last_seen)
        return [
            LevelTally(as_stress(stress), int(n), int(r), float(start) if r else None, float(end))
            for stress, n, r, start, end in zip(stresses, units, failures, first, last, strict=True)
        ]
