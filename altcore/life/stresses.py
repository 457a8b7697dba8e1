"""Stresses as people write them, and as points: arrays whose last axis holds a value for each dimension."""

import math
import re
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
SWING = r"[δ∆]\s*t|delta[\s_]*t|\bd_?t\b|swing|(temp\w*|thermal)[\s_]*(range|amplitude|excursion)"


class Dimension(Record):
    """What one stress is, and what it is measured in."""

    name: str = Field(UNNAMED, min_length=1, max_length=200)
    unit: str | None = Field(None, max_length=200)
    # The points that a study knows as thermal cycles, each with its name.
    set_points: tuple[tuple[tuple[float, ...], str], ...] = Field((), exclude=True, repr=False)

    @property
    def is_swing(self) -> bool:
        """Whether it is a difference of two temperatures, in degrees or with no unit."""
        in_degrees = (self.unit or "K").lstrip("°") in ("C", "K", "F")
        return in_degrees and re.search(SWING, self.name.lower()) is not None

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
    """'85 °C', '85 °C / 35 V' or '−40 to 125 °C'. Where a unit would not tell the stresses apart, their names do."""
    values = np.atleast_1d(point)
    for known, name in dimensions[0].set_points if dimensions else ():
        if len(known) == len(values) and np.allclose(known, values, 1e-6, 0):
            return name
    units = [one.unit for one in dimensions if not one.is_swing]
    named = len(dimensions) > 1 and (not all(units) or len(set(units)) < len(units))
    return " / ".join(
        swing_words(float(value), one.unit) if one.is_swing else f"{one.name} " * named + setting(value, one.unit)
        for value, one in zip(values.tolist(), dimensions, strict=True)
    )


def axis_title(dimensions: Dimensions, axis: int) -> str:
    """A lone stress is just the stress, unless it could be taken for a temperature that it is not."""
    one = dimensions[axis]
    return one.title if dimensions[1:] or one.is_swing else titled(UNNAMED, one.unit)


def swing_words(value: float, unit: str | None) -> str:
    """In K where it was given in °C, which would read as a set point."""
    return f"a swing of {setting(value, 'K' if unit in ('C', '°C') else unit)}"
