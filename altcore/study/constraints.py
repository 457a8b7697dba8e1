"""What the lab can do, and what it costs."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from altcore.life.stresses import Stress
from altcore.record import Number, Positive, Record, Whole, optional
from altcore.study import limits
from altcore.study.pace import Pace
from altcore.study.plan import Times, UnitCount
from altcore.words import counted, setting

NotNegative = Annotated[Number, Field(ge=0)]
Share = Annotated[Number, Field(ge=0, le=1)]
LevelCount = Annotated[Whole, Field(ge=1, le=limits.SEARCH_LEVELS)]


class PinnedLevel(Record):
    """A level that every plan must have, with this many units if `units` is given."""

    stress: Stress
    units: UnitCount | None = None


class Constraints(Record):
    """With a `budget`, `units` and `duration` are the most that the search may use.

    A study with thermal cycles sets the `pace`, and its `duration` is then in weeks.
    """

    units: UnitCount
    duration: Positive
    min_stress: Number | None = None
    max_stress: Number | None = None
    levels: tuple[LevelCount, LevelCount] | None = None
    min_spacing: NotNegative | None = None
    min_units: UnitCount = 1
    batch_size: UnitCount = 1
    stress_step: Positive | None = None
    allowed_stresses: tuple[Stress, ...] | None = Field(None, min_length=1, max_length=limits.ALLOWED_STRESSES)
    max_unusable: Share = 0.01
    max_units: UnitCount | None = None
    min_failures: NotNegative | None = None
    max_censoring: Share | None = None
    pinned_levels: tuple[PinnedLevel, ...] = Field((), max_length=limits.SEARCH_LEVELS)
    budget: Positive | None = None
    min_median_life: Positive | None = optional(None)
    read_times: Times | None = optional(None)
    reads: Annotated[Whole, Field(ge=1, le=limits.PLACED_READS)] | None = optional(None)
    read_step: Positive | None = optional(None)
    chambers: Annotated[Whole, Field(ge=1)] | None = optional(None)
    max_change: Positive | None = optional(None)
    stop_fraction: Annotated[Number, Field(gt=0, le=1)] | None = optional(None)
    pace: Pace | None = Field(None, exclude=True, repr=False)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_stress is not None and self.max_stress is not None and not 0 < self.span < 1e100:
            raise ValueError(
                f"The minimum test stress (min_stress, {setting(self.min_stress, None)}) must be below "
                f"the maximum (max_stress, {setting(self.max_stress, None)})"
            )
        if self.levels and self.levels[0] > self.levels[1]:
            raise ValueError(f"The fewest levels ({self.levels[0]}) cannot exceed the most ({self.levels[1]})")
        if self.reads and self.read_times:
            raise ValueError(
                "Give either the readout times (read_times) or a number of readouts to place (reads), not both"
            )
        if self.read_step and not self.reads:
            raise ValueError(
                "A step for readouts (read_step) needs a number of readouts to place (reads): give that too"
            )
        longest = self.duration * (min(self.pace.per_week) if self.pace else 1)
        within = setting(self.duration, None) + f" weeks, or {int(longest):,} of the slowest cycles" * bool(self.pace)
        if self.pace and longest < 1:
            raise ValueError(f"The duration is {within}. Lengthen it, or remove the slowest chamber profile")
        if self.read_step and self.reads and self.read_step * self.reads > longest * (1 + 1e-9):
            raise ValueError(
                f"There is no room for {counted(self.reads, 'readout')} in steps of {setting(self.read_step, None)} "
                f"within the duration of {within}. Use fewer readouts (reads), or a "
                "finer step (read_step)"
            )
        return self

    @property
    def span(self) -> float:
        """Of a study's only stress."""
        return (self.max_stress or 0) - (self.min_stress or 0)

    @property
    def spacing(self) -> float:
        return self.span / 20 if self.min_spacing is None else self.min_spacing


class Costs(Record):
    """Prices in any one currency. `per_time` and `per_unit_time` are for one of the study's `calendar_unit`.

    With `per_unit_time_at_max`, the running price of a unit moves in a straight line from `per_unit_time` at the lowest
    stress to that at the highest. `per_read` is for one read of one level.
    """

    currency: str = Field("", max_length=20)
    per_unit: NotNegative = 0
    per_level: NotNegative = 0
    per_time: NotNegative = 0
    per_unit_time: NotNegative = 0
    per_unit_time_at_max: NotNegative | None = None
    per_read: NotNegative = optional(0)

    @property
    def given(self) -> bool:
        return any(price for name, price in self if name != "currency")
