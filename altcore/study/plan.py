"""A test plan."""

from collections import Counter
from typing import Annotated, Self

from pydantic import Field, model_validator

from altcore.record import Number, Positive, Record, Whole
from altcore.study import limits

UnitCount = Annotated[Whole, Field(ge=1, le=limits.UNITS)]


class Plan(Record):
    """Units at each stress, lowest stress first. Without a `duration` it runs for the study's."""

    name: str = Field("", max_length=200)
    stresses: tuple[Number, ...] = Field(min_length=1, max_length=limits.PLAN_LEVELS)
    units: tuple[UnitCount, ...]
    duration: Positive | None = None

    @model_validator(mode="after")
    def _merge_levels(self) -> Self:
        if len(self.units) != len(self.stresses):
            raise ValueError(
                f"A plan lists {len(self.stresses)} stresses and {len(self.units)} unit counts: "
                "give one count for each stress"
            )
        if self.total_units > limits.UNITS:
            raise ValueError(f"A plan has {self.total_units:,} units, and the limit is {limits.UNITS:,}")
        levels: Counter[float] = Counter()
        for stress, units in sorted(zip(self.stresses, self.units, strict=True)):
            levels[stress] += units
        self.__dict__.update(stresses=tuple(levels), units=tuple(levels.values()))
        return self

    @property
    def total_units(self) -> int:
        return sum(self.units)

    @property
    def levels(self) -> int:
        return len(self.stresses)

    def named(self, name: str) -> "Plan":
        """The bare plan under another name."""
        return Plan(name=name, stresses=self.stresses, units=self.units, duration=self.duration)

    def same_test(self, other: "Plan") -> bool:
        return (self.stresses, self.units) == (other.stresses, other.units)
