"""Degradation data once it has been read: a property, measured after some time at a stress."""

from dataclasses import dataclass, field, replace

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.life.degradation import DESTRUCTIVE, REPEATED
from altcore.life.stresses import Dimension

# The words of a run sheet.
AGEING_TIME, UNAGED, UNNAMED_PROPERTY = "Ageing time", "Unaged", "Measurement"


@dataclass(frozen=True, eq=False)
class Measurements:
    """A row for each measurement. `unit` numbers the units from 0, and is None if each was measured only once.

    `points` has a column for each stress. An unaged unit of a destructive test has a time of 0, and its stress means
    nothing, and may be NaN. `measure` is the property's name and unit. The rest is as in a `Pilot`.
    """

    points: Floats
    time: Floats
    value: Floats
    unit: Ints | None
    line: Ints
    measure: Dimension
    dimensions: tuple[Dimension, ...] = field(default_factory=lambda: (Dimension(),))
    time_unit: str | None = None
    stress_columns: tuple[str, ...] = ()
    guesses: tuple[str, ...] = ()
    unit_names: tuple[str, ...] = ()

    @property
    def kind(self) -> str:
        return DESTRUCTIVE if self.unit is None else REPEATED

    @property
    def units(self) -> int:
        return len(self.time) if self.unit is None else len(np.unique(self.unit))

    @property
    def aged(self) -> Flags:
        return self.time > 0

    def at(self, rows: Flags | Ints) -> "Measurements":
        """Only these rows."""
        own = {name: getattr(self, name)[rows] for name in ("points", "time", "value", "line")}
        return replace(self, unit=None if self.unit is None else self.unit[rows], **own)
