"""What the lab can do, and what it costs."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from altcore.record import Number, Positive, Record, Whole
from altcore.study import limits
from altcore.study.plan import UnitCount
from altcore.words import setting

NotNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
LevelCount = Annotated[Whole, Field(ge=1, le=limits.SEARCH_LEVELS)]


class PinnedLevel(Record):
    """A level that every plan must have, with this many units if `units` is given."""

    stress: Number
    units: UnitCount | None = None


class Constraints(Record):
    """With a `budget`, `units` and `duration` are the most that the search may use."""

    units: UnitCount
    duration: Positive
    min_stress: Number
    max_stress: Number
    levels: tuple[LevelCount, LevelCount] | None = None
    min_spacing: NotNegative | None = None
    min_units: UnitCount = 1
    batch_size: UnitCount = 1
    stress_step: Positive | None = None
    allowed_stresses: tuple[Number, ...] | None = Field(None, min_length=1, max_length=limits.ALLOWED_STRESSES)
    max_unusable: Share = 0.01
    max_units: UnitCount | None = None
    min_failures: NotNegative | None = None
    max_censoring: Share | None = None
    pinned_levels: tuple[PinnedLevel, ...] = Field((), max_length=limits.SEARCH_LEVELS)
    budget: Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 0 < self.span < 1e100:
            raise ValueError(
                f"The lowest stress (min_stress, {setting(self.min_stress, None)}) must be below "
                f"the highest (max_stress, {setting(self.max_stress, None)})"
            )
        if self.levels and self.levels[0] > self.levels[1]:
            raise ValueError(f"The fewest levels ({self.levels[0]}) cannot exceed the most ({self.levels[1]})")
        return self

    @property
    def span(self) -> float:
        return self.max_stress - self.min_stress

    @property
    def spacing(self) -> float:
        return self.span / 20 if self.min_spacing is None else self.min_spacing


class Costs(Record):
    """Prices in any one currency. `per_time` and `per_unit_time` are for one of the study's time units.

    With `per_unit_time_at_max`, the running price of a unit moves in a straight line from `per_unit_time` at the lowest
    stress to that at the highest.
    """

    currency: str = Field("", max_length=20)
    per_unit: NotNegative = 0
    per_level: NotNegative = 0
    per_time: NotNegative = 0
    per_unit_time: NotNegative = 0
    per_unit_time_at_max: NotNegative | None = None

    @property
    def given(self) -> bool:
        return any((self.per_unit, self.per_level, self.per_time, self.per_unit_time, self.per_unit_time_at_max))
