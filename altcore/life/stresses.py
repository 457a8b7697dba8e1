"""Stresses as people write them, and as points: arrays whose last axis holds a value for each dimension."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field

from altcore.arrays import Floats
from altcore.record import Record
from altcore.words import setting, titled

MOST_STRESSES = 3
UNNAMED = "Stress"
# Ends the name of a stress that is given by its size, as a negative voltage is.
MAGNITUDE = "magnitude"


class Dimension(Record):
    """What one stress is, and what it is measured in."""

    name: str = Field(UNNAMED, min_length=1, max_length=200)
    unit: str | None = Field(None, max_length=200)

    @property
    def title(self) -> str:
        return titled(self.name, self.unit)


Dimensions = Sequence[Dimension]
Axes = Dimensions | str | None
"""The dimensions of points. A unit alone stands for one stress, whose values then come without the last axis."""


def as_points(stress: ArrayLike, axes: Axes) -> tuple[Floats, Dimensions]:
    values = np.asarray(stress, dtype=float)
    return (values[..., None], _only(axes)) if axes is None or isinstance(axes, str) else (values, axes)


@lru_cache(maxsize=32)
def _only(unit: str | None) -> Dimensions:
    return (Dimension(unit=unit),)


def as_stress(point: Any) -> float | tuple[float, ...]:
    """A point as files and results hold it: one stress is a bare number."""
    values = point if isinstance(point, list | tuple) or np.ndim(point) else [point]
    try:
        numbers = tuple(math.nan if isinstance(value, bool) else float(value) for value in values)
    except (TypeError, ValueError, OverflowError):
        numbers = ()
    if not 1 <= len(numbers) <= MOST_STRESSES or not all(map(math.isfinite, numbers)):
        raise ValueError(f"must be a number, or a list with a number for each stress, not {point!r:.60}")
    return numbers if len(numbers) > 1 else numbers[0]


Stress = Annotated[float | tuple[float, ...], BeforeValidator(as_stress)]


def condition(point: ArrayLike, dimensions: Dimensions) -> str:
    """'85 °C', or '85 °C / 35 V'. Where a unit would not tell the stresses apart, their names do."""
    units = [one.unit for one in dimensions]
    named = len(units) > 1 and (not all(units) or len(set(units)) < len(units))
    return " / ".join(
        f"{one.name} " * named + setting(float(value), one.unit)
        for value, one in zip(np.atleast_1d(point), dimensions, strict=True)
    )
