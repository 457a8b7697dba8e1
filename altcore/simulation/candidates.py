"""Many plans at once, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.study.plan import Plan


@dataclass(frozen=True)
class Candidates:
    """A row for each plan and a column for each level. A level with no units is padding."""

    stresses: Floats
    units: Ints
    duration: Floats

    @classmethod
    def of(cls, plans: Sequence[Plan], duration: float) -> "Candidates":
        width = max(plan.levels for plan in plans)
        return cls(
            np.array([plan.stresses + plan.stresses[-1:] * (width - plan.levels) for plan in plans]),
            np.array([plan.units + (0,) * (width - plan.levels) for plan in plans], dtype=np.int64),
            np.array([plan.duration or duration for plan in plans]),
        )

    def __len__(self) -> int:
        return len(self.duration)

    def __getitem__(self, rows: Any) -> "Candidates":
        return Candidates(self.stresses[rows], self.units[rows], self.duration[rows])

    @property
    def levels(self) -> Ints:
        return np.count_nonzero(self.units, axis=1)

    def plan(self, row: int, name: str = "") -> Plan:
        used = self.units[row] > 0
        stresses, units = self.stresses[row, used].tolist(), self.units[row, used].tolist()
        return Plan(name=name, stresses=stresses, units=units, duration=float(self.duration[row]))
