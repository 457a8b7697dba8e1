"""Cumulative exposure: damage adds up, so 1/life is the mean of 1/life over one unit's time, with the same sigma."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, SerializerFunctionWrapHandler, model_serializer

from altcore.arrays import Floats
from altcore.life.stresses import Dimensions, Stress, as_stress, condition
from altcore.record import Number, Record
from altcore.words import counted, listed

MOST_ROWS = 100
Point = tuple[float, ...]


class ProfileRow(Record):
    """A `stress` of None is time that does not age the unit."""

    stress: Stress | None
    share: Number

    @model_serializer(mode="wrap")
    def _with_null(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Files leave out other nulls, but this one means something."""
        return {"stress": None, **handler(self)}


def _checked_rows(rows: Any) -> Any:
    """Before the rows are parsed, so that an error can count them as people do."""
    if not isinstance(rows, list | tuple):
        return rows
    if not 0 < len(rows) <= MOST_ROWS:
        raise ValueError(f"The mission profile has {len(rows):,} rows, but must have from 1 to {MOST_ROWS}")
    parsed = tuple(_row(number, row) for number, row in enumerate(rows, start=1))
    if not any(row.share and row.stress is not None for row in parsed):
        which = "Row 1 has" if len(rows) == 1 else f"Rows 1 to {len(rows)} all have"
        raise ValueError(
            f"The mission profile never ages the unit. {which} no stress or no time: give a stress and a share above "
            "zero in at least one row"
        )
    if not sum(row.share for row in parsed) < 1e100:
        raise ValueError("The mission profile's shares are too large to add up: use a larger unit of time")
    return parsed


def _row(number: int, given: Any) -> ProfileRow:
    subject = f"Row {number} of the mission profile"
    if not isinstance(given, dict | ProfileRow):
        raise ValueError(f"{subject} is {given!r:.60}, but must have a stress and a share")
    row = dict(given)
    if unknown := sorted(map(str, row.keys() - ProfileRow.model_fields.keys())):
        raise ValueError(f"{subject} has the unknown key {unknown[0]!r:.60}. Use 'stress' and 'share'")
    share = row.get("share")
    if isinstance(share, bool) or not isinstance(share, int | float | np.number) or not 0 <= share < np.inf:
        fault = "has no share of the time" if share is None else f"has a share of {share!r:.60}"
        raise ValueError(f"{subject} {fault}. Give its hours or its share as a number, 0 or more")
    if "stress" not in row:
        raise ValueError(f"{subject} has no stress. Give one, or null for time that does not age the unit")
    try:
        return ProfileRow(stress=None if row["stress"] is None else as_stress(row["stress"]), share=share)
    except ValueError as error:
        raise ValueError(f"{subject} has a stress that {error}") from None


MissionProfile = Annotated[tuple[ProfileRow, ...], BeforeValidator(_checked_rows)]


class _Listed(Record):
    profile: MissionProfile


@dataclass(frozen=True)
class Exposure:
    """The share of all time that a unit spends at each condition. What is left over does not age it.

    `rows` is the mission profile that it stands for, if it is not simply one condition.
    """

    conditions: tuple[Point, ...]
    shares: tuple[float, ...] = (1.0,)
    rows: tuple[ProfileRow, ...] = ()

    @classmethod
    def of(cls, use: "UseLike | Sequence[ProfileRow]") -> "Exposure":
        """From one condition, or from the rows of a mission profile."""
        if isinstance(use, Exposure):
            return use
        if not _is_profile(use):
            return cls((tuple(np.ravel(np.asarray(use, dtype=float)).tolist()),))
        rows, times = _Listed(profile=use).profile, dict[Point, float]()
        for row in rows:
            if row.share and row.stress is not None:
                point = tuple(np.ravel(row.stress).tolist())
                times[point] = times.get(point, 0) + row.share
        total = sum(times.values()) + sum(row.share for row in rows if row.stress is None)
        return cls(tuple(times), tuple(time / total for time in times.values()), rows)

    @property
    def points(self) -> Floats:
        return np.array(self.conditions)

    @property
    def is_constant(self) -> bool:
        return self.shares == (1.0,)

    @property
    def simplest(self) -> "Use":
        """A profile of one condition is that condition."""
        return self.conditions[0] if self.is_constant else self

    @property
    def mission(self) -> float | None:
        """The profile's whole time, unless it is given in shares of 1."""
        total = sum(row.share for row in self.rows)
        return total if total and abs(total - 1) > 1e-6 else None

    @property
    def label(self) -> str:
        """Of the one condition that stands for it in a picture."""
        return "Use condition" if len(self.conditions) == 1 else "Equivalent condition"

    def along(self, axes: list[int]) -> "Exposure":
        """Only these stresses."""
        rows = [
            row if row.stress is None else row.replace(stress=np.ravel(row.stress)[axes].tolist()) for row in self.rows
        ]
        return Exposure.of(rows or self.points[0, axes])

    def location(self, locations: Floats) -> Floats:
        """Of log life in all of the time, from that at each condition on the first axis."""
        return -np.logaddexp.reduce(self._log_rates(locations), axis=0)

    def damage(self, locations: Floats) -> Floats:
        """Each condition's share of it. These also weight the gradients of the locations."""
        if len(locations) == 1:
            return np.ones_like(locations)
        return np.exp(self._log_rates(locations) + self.location(locations))

    def _log_rates(self, locations: Floats) -> Floats:
        return (np.log(self.shares) - locations.T).T

    def equivalent(self, location: Callable[[Floats], Floats]) -> Floats:
        """The constant condition that does the same damage in the time that ages the unit.

        Several stresses have many. This one lies between the conditions' means by time and by damage, if one does.
        """
        points = self.points
        if len(points) == 1:
            return points[0]
        own = location(points)
        wanted = self.location(own) + np.log(sum(self.shares))
        by_time, by_damage = (np.average(points, 0, weights) for weights in (self.shares, self.damage(own)))
        mild, harsh = points[own.argmax()], points[own.argmin()]
        low = by_time if location(by_time) >= wanted else mild
        high = by_damage if location(by_damage) <= wanted else harsh
        for _ in range(4):
            line = np.linspace(low, high, 257)
            step = int(np.argmax(np.append(location(line[1:-1]) <= wanted, True)))
            low, high = line[step], line[step + 1]
        spans = np.ptp(points, axis=0).tolist()
        rounded = (round(value, 4 - math.floor(math.log10(span or 1))) for value, span in zip(low, spans, strict=True))
        return np.where(spans, list(rounded), points[0])

    def objection(self, of_point: Callable[[Floats], str | None], dimensions: Dimensions) -> str | None:
        """The first that there is to a condition, with its row."""
        rows = [(number, row.stress) for number, row in enumerate(self.rows, start=1) if row.stress is not None]
        for number, stress in rows:
            if np.size(stress) != len(dimensions):
                return (
                    f"Row {number} of the mission profile gives {counted(np.size(stress), 'value')}, but needs one "
                    f"for each stress: {listed(one.name for one in dimensions)}."
                )
        if not (objection := of_point(self.points)):
            return None
        for number, stress in rows:
            if own := of_point(np.array([np.ravel(stress)])):
                off = "If the unit does not age there, mark that row as off (a stress of null)."
                return f"The model cannot take row {number} of the mission profile. {own} {off}"
        return objection


Use = Point | Exposure
"""A use condition, or a mission profile in its place."""
UseLike = ArrayLike | Exposure | Sequence[Mapping[str, Any]]


def _is_profile(use: Any) -> bool:
    return isinstance(use, Sequence) and any(isinstance(row, dict | ProfileRow) for row in use)


def use_name(use: UseLike, dimensions: Dimensions) -> str:
    """'55 °C', or 'the mission profile'."""
    exposure = Exposure.of(use)
    return condition(exposure.points[0], dimensions) if exposure.is_constant else "the mission profile"


def in_use(use: UseLike, dimensions: Dimensions) -> str:
    """'at 55 °C', or 'over the mission profile'."""
    return f"{'at' if Exposure.of(use).is_constant else 'over'} {use_name(use, dimensions)}"
