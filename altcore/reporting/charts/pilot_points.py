"""A pilot's units as the marks of a chart of some value against stress."""

from collections.abc import Callable, Sized
from dataclasses import replace
from typing import Literal

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.life.relations import RELATIONS
from altcore.life.stresses import Dimensions, axis_title, condition
from altcore.pilot.data import Pilot
from altcore.reporting.content import Axis, Chart, Panels, Series
from altcore.words import counted, quantity

MOST_POINTS = 1500
# The first that no relation's curve uses.
_EARLY_COLOUR = len(RELATIONS)


def evenly(size: int, most: int) -> Ints:
    """At most `most` evenly spaced positions, the first and last among them."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(np.int64)


def for_each_stress(stresses: Sized, draw: Callable[[int], Chart]) -> Chart | Panels:
    """One chart, or a row of them under their shared title."""
    charts = [draw(axis) for axis in range(len(stresses))]
    if len(charts) == 1:
        return charts[0]
    # The first panel's title of the vertical axis serves for all.
    panels = [
        replace(chart, title="", note="", height=400, y=replace(chart.y, title="" if axis else chart.y.title))
        for axis, chart in enumerate(charts)
    ]
    return Panels(charts[0].title, panels, charts[0].note)


def stress_axis(stresses: list[float], dimensions: Dimensions, axis: int) -> Axis:
    low, high = min(stresses), max(stresses)
    margin = 0.05 * ((high - low) or abs(high) or 1)
    return Axis(axis_title(dimensions, axis), limits=(low - margin, high + margin))


def unit_marks(pilot: Pilot, lower: Floats, upper: Floats, middle: Floats, axis: int) -> tuple[list[Series], str]:
    """Series for rows whose bounds and interval middles are drawn at these heights, and a note on how to read them."""
    exact, stress = pilot.lower == pilot.upper, pilot.points[:, axis]
    early = pilot.failed & (pilot.lower == 0)
    between = pilot.failed & ~exact & ~early
    series, notes, thinned = [], [], False
    kinds: list[tuple[str, Literal["dots", "diamonds", "arrows"], Flags, Floats]] = [
        ("Failed", "dots", exact, upper),
        ("Failed between inspections", "diamonds", between, middle),
        ("Failed by the first inspection", "diamonds", early, upper),
        ("Suspended", "arrows", ~pilot.failed & (pilot.lower > 0), lower),
    ]
    for name, style, kind, height in kinds:
        if not kind.any():
            continue
        rows, units = _distinct(pilot, np.flatnonzero(kind), height)
        shown = evenly(rows.size, MOST_POINTS)
        thinned |= shown.size < rows.size
        rows, units = rows[shown], units[shown]
        if kind is between:
            gaps = np.full(rows.size, np.nan)
            spans = np.column_stack([lower[rows], upper[rows], gaps]).ravel()
            series.append(Series("", "line", np.repeat(stress[rows], 3).tolist(), spans.tolist()))
            notes.append("A diamond on a line is the middle of an inspection interval.")
        colour = None
        if kind is early:
            colour = _EARLY_COLOUR
            notes.append("Units found failed at their first inspection are drawn at it, but failed earlier.")
        hover = [_hover(pilot, row, int(count)) for row, count in zip(rows, units, strict=True)]
        series.append(Series(name, style, stress[rows].tolist(), height[rows].tolist(), colour, hover=hover))
        if units.max() > 1:
            notes.append("One mark can stand for many units.")
    if thinned:
        notes.append(f"The marks are thinned evenly to {MOST_POINTS:,} of a kind; the fit uses every unit.")
    return series, " ".join(dict.fromkeys(notes))


def _distinct(pilot: Pilot, rows: Ints, height: Floats) -> tuple[Ints, Ints]:
    """One row for each distinct mark, lowest first so that thinning keeps the extremes, and its number of units."""
    keys = np.column_stack([height, pilot.points, pilot.lower])[rows]
    _, first, mark = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return rows[first], np.bincount(mark, pilot.count[rows]).astype(np.int64)


def _hover(pilot: Pilot, row: int, units: int) -> str:
    lower, upper = (quantity(bound[row], pilot.time_unit, 5) for bound in (pilot.lower, pilot.upper))
    if np.isinf(pilot.upper[row]):
        fate = f"suspended at {lower}"
    elif pilot.lower[row] == pilot.upper[row]:
        fate = f"failed at {upper}"
    else:
        fate = f"failed between {lower} and {upper}"
    return f"{counted(units, 'unit')} at {condition(pilot.points[row], pilot.dimensions)} {fate}"
