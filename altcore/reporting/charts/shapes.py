"""Bars, contour lines and regions as plain series, so that no back end needs to know of them."""

import math
from collections.abc import Iterable, Mapping

import contourpy
import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats
from altcore.reporting.content import Label, Series, Style


def bars(
    name: str, spans: Iterable[tuple[float, float, float]], colour: int | None = None, style: Style = "bar"
) -> Series:
    """A horizontal stroke for each (start, end, y)."""
    return joined(name, style, (np.array([[start, y], [end, y]]) for start, end, y in spans), colour)


def contours(
    name: str, xs: ArrayLike, ys: ArrayLike, values: ArrayLike, levels: Mapping[float, str], colour: int | None = None
) -> tuple[Series, dict[str, Floats]]:
    """The lines on which `values`, with a row for each y, equal the levels, and each level's longest by its name."""
    tracer = _tracer(xs, ys, values)
    lines = {level: [np.asarray(line) for line in tracer.lines(level)] for level in levels}
    longest = {levels[level]: max(found, key=len) for level, found in lines.items() if found}
    return joined(name, "faint", (line for found in lines.values() for line in found), colour), longest


def label_on(line: Floats, text: str) -> Label:
    """Midway along an open line. Rings are labelled on their right, so that their labels form a row."""
    x, y = line[line[:, 0].argmax() if (line[0] == line[-1]).all() else len(line) // 2].tolist()
    return Label(x, y, text)


def region(
    name: str,
    xs: ArrayLike,
    ys: ArrayLike,
    values: ArrayLike,
    low: float = -math.inf,
    high: float = math.inf,
    colour: int | None = None,
) -> Series:
    """Where `values`, with a row for each y, lie between the limits. An empty region stays out of the legend."""
    outlines = []
    for points, offsets in zip(*_tracer(xs, ys, values).filled(low, high), strict=True):
        # Going back to the start after each hole makes one outline of them all.
        outlines.append(np.insert(np.asarray(points), np.asarray(offsets)[2:].astype(int), np.asarray(points)[0], 0))
    return joined(name if outlines else "", "area", outlines, colour)


def joined(name: str, style: Style, lines: Iterable[Floats], colour: int | None = None) -> Series:
    """Many lines, each with a row of x and y for each point, as one series."""
    gap = np.full((1, 2), np.nan)
    x, y = np.concatenate([gap[:0], *(part for line in lines for part in (line, gap))]).T
    return Series(name, style, x.tolist(), y.tolist(), colour)


def _tracer(xs: ArrayLike, ys: ArrayLike, values: ArrayLike) -> contourpy.ContourGenerator:
    masked = np.ma.masked_invalid(np.asarray(values, dtype=float))
    return contourpy.contour_generator(xs, ys, masked, line_type="Separate", fill_type="OuterOffset")
