"""A test plan."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from altcore.arrays import Floats
from altcore.life.stresses import Stress, as_stress
from altcore.record import Positive, Record, Whole, optional
from altcore.study import limits
from altcore.words import counted

UnitCount = Annotated[Whole, Field(ge=1, le=limits.UNITS)]
Times = Annotated[
    tuple[Positive, ...], Field(max_length=limits.READS), AfterValidator(lambda times: tuple(sorted(set(times))))
]
_WATCHING = {"durations": "duration", "read_times": "read_times", "stop_after": "stop_after"}


@dataclass(frozen=True)
class Level:
    """Units at one condition, and how they are watched. No `read_times` means that failures are timed exactly."""

    stress: Any
    units: int
    duration: float | None = None
    read_times: tuple[float, ...] | None = None
    stop_after: int | None = None


class Plan(Record):
    """Units at each stress, lowest stress first. How it is watched is the study's affair, unless it says so itself.

    `duration` is the calendar time. The lists after it have an entry for each level. With `allowed_failures` it is a
    pass-or-fail test, which estimates nothing, and passes with at most that many failures in all.
    """

    name: str = Field("", max_length=200)
    stresses: tuple[Stress, ...] = Field(min_length=1, max_length=limits.PLAN_LEVELS)
    units: tuple[UnitCount, ...]
    duration: Positive | None = None
    durations: tuple[Positive, ...] | None = None
    read_times: tuple[Times | None, ...] | None = None
    unaged_units: Annotated[Whole, Field(ge=0, le=limits.UNITS)] | None = optional(None)
    stop_after: tuple[UnitCount | None, ...] | None = None
    allowed_failures: Annotated[Whole, Field(ge=0)] | None = optional(None)

    @model_validator(mode="after")
    def _merge_levels(self) -> Self:
        self._check_lists()
        merged: dict[object, Level] = {}
        for index, level in enumerate(sorted(self.each_level(), key=lambda level: level.stress)):
            # A level that counts its own failures stays apart.
            key = index if level.stop_after else replace(level, units=0)
            merged[key] = replace(level, units=level.units + merged[key].units) if key in merged else level
        lists = {"stresses": "stress", "units": "units"} | {k: v for k, v in _WATCHING.items() if getattr(self, k)}
        self.__dict__.update({key: tuple(getattr(one, name) for one in merged.values()) for key, name in lists.items()})
        return self

    def _check_lists(self) -> None:
        for key in ("units", *_WATCHING):
            if (values := getattr(self, key)) is not None and len(values) != len(self.stresses):
                what = "unit counts" if key == "units" else f"entries under '{key}'"
                raise ValueError(
                    f"A plan lists {len(self.stresses)} stresses and {len(values)} {what}: give one for each stress"
                )
        if len({np.size(stress) for stress in self.stresses}) > 1:
            raise ValueError("A plan's levels list different numbers of stresses: give every stress at each level")
        if self.total_units > limits.UNITS:
            raise ValueError(f"A plan has {self.total_units:,} units, and the limit is {limits.UNITS:,}")
        if self.allowed_failures is not None and self.allowed_failures >= self.total_units:
            raise ValueError(
                f"A plan of {counted(self.total_units, 'unit')} cannot be failed if it allows "
                f"{counted(self.allowed_failures, 'failure')}: lower its allowed_failures, or add units"
            )
        for level in self.each_level():
            if level.stop_after and level.stop_after > level.units:
                raise ValueError(
                    f"A level of {level.units:,} units cannot stop at failure number {level.stop_after:,}: "
                    "lower its stop_after, or add units"
                )

    @staticmethod
    def of(levels: Iterable[Level], name: str = "", duration: float | None = None, unaged: int | None = None) -> "Plan":
        """Durations are kept only if every level has one."""
        levels = list(levels)
        lists = {key: [getattr(level, field) for level in levels] for key, field in _WATCHING.items()}
        given = {key: values for key, values in lists.items() if (all if key == "durations" else any)(values)}
        stresses, units = [as_stress(level.stress) for level in levels], [level.units for level in levels]
        whole = {"name": name, "duration": duration, "unaged_units": unaged}
        return Plan.from_dict({"stresses": stresses, "units": units} | whole | given)

    def each_level(self) -> list[Level]:
        watching = (getattr(self, key) or (None,) * self.levels for key in _WATCHING)
        return [Level(*values) for values in zip(self.stresses, self.units, *watching, strict=True)]

    @property
    def points(self) -> Floats:
        return np.array(self.stresses, dtype=float).reshape(self.levels, -1)

    @property
    def total_units(self) -> int:
        return sum(self.units) + (self.unaged_units or 0)

    @property
    def levels(self) -> int:
        return len(self.stresses)

    @property
    def is_pass_fail(self) -> bool:
        return self.allowed_failures is not None

    def judged_like(self, other: "Plan") -> Self:
        """For a plan that was built again from the other's levels."""
        return self.model_copy(update={"allowed_failures": other.allowed_failures})

    def with_unaged(self, units: int | None) -> Self:
        """A destructive test always says how many, be it 0."""
        return self.model_copy(update={"unaged_units": units})

    def named(self, name: str) -> "Plan":
        """The bare plan under another name."""
        return Plan.from_dict({field: getattr(self, field) for field in Plan.model_fields} | {"name": name})

    def same_test(self, other: "Plan") -> bool:
        """The same levels, watched alike as far as both plans say, and judged alike."""
        if self.allowed_failures != other.allowed_failures:
            return False
        pairs = ((getattr(self, key), getattr(other, key)) for key in ("stresses", "units", "unaged_units", *_WATCHING))
        return all(ours is None or theirs is None or ours == theirs for ours, theirs in pairs)
