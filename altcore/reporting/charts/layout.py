"""Where things go on a chart, decided once for the screen and for print. Lengths are in screen pixels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from altcore import words
from altcore.reporting.appearance import Theme, wrapped
from altcore.reporting.content import Axis, Bubbles, Chart, Label, Panels, Picture, Series, Shading

LINE_WIDTHS = {"line": 1.8, "bold": 3.4, "dashed": 1.8, "line+dots": 2.0, "faint": 1.0, "bar": 18.0}
MARKER_SIZES = {"dots": 7, "arrows": 9, "diamonds": 12, "line+dots": 7, "ticks": 18}
OPACITIES = {"band": 0.18, "area": 0.25, "faint": 0.3, "bar": 0.4}
FILLED = ("band", "area")
SHADES = "viridis"
MAP_SHADES = ((110, 130, 160, 0.02), (110, 130, 160, 0.5))  # See-through, to suit light and dark paper alike.
SIDES = {"on": (0, 0), "above": (0, 1), "below": (0, -1), "left": (-1, 0), "right": (1, 0)}
LABEL_GAP = 7
GUIDE_ROW = 17
_LARGEST_BUBBLE = 40
_CHARACTER_WIDTH = 7.5
_PLOT_WIDTH = 650
_ROW_LABEL_WIDTH = 34


@dataclass(frozen=True)
class Scale:
    """An axis with its limits, ticks and wrapped title settled."""

    title: str
    log: bool
    limits: tuple[float, float]
    ticks: list[float]
    labels: list[str]

    def place(self, value: float) -> float:
        """The coordinate along which the axis is even."""
        return math.log10(value) if self.log else value

    def shows(self, value: float) -> bool:
        return min(self.limits) <= value <= max(self.limits)

    def drawable(self, values: ArrayLike) -> NDArray[np.float64]:
        return _drawable(values, self.log)


@dataclass(frozen=True)
class Guide:
    x: float
    label: str
    align: Literal["left", "center", "right"]
    row: int


@dataclass(frozen=True)
class Bubble:
    """`ink` is the colour of a label that fits inside; None puts the label above. `fill` is a colour or a shade."""

    x: float
    y: float
    diameter: float
    fill: str | float
    label: str
    font_size: float
    ink: str | None


def charts(picture: Picture) -> Sequence[Chart]:
    return picture.charts if isinstance(picture, Panels) else [picture]


def scales(chart: Chart, across: int = 1) -> tuple[Scale, Scale]:
    """`across` is the number of charts that share the width."""
    xs = [series.x for series in chart.series] + [[x for x, _ in chart.guides]]
    ys = [values for series in chart.series for values in (series.y, series.upper) if values is not None]
    ys.append([y for y, _ in chart.y_guides])
    xs += [marks.x for marks in (chart.bubbles, chart.shading) if marks]
    ys += [marks.y for marks in (chart.bubbles, chart.shading) if marks]
    tall = height(chart)
    x = _scale(chart.x, xs, 100 // across, 16, 8 if across == 1 else 5)
    return x, _scale(chart.y, ys, tall // 9, _ROW_LABEL_WIDTH, 8 if tall >= 300 else 5)


def label_lines(label: str) -> int:
    """The lines that the name of a row takes."""
    return len(wrapped(label, _ROW_LABEL_WIDTH).splitlines())


def height(picture: Picture) -> int:
    """The height asked for, or more where rows of bubbles would overlap or a legend would crowd the plot."""
    if isinstance(picture, Panels):
        return max(map(height, picture.charts))
    rows = len(set(picture.bubbles.y)) if picture.bubbles and picture.y.ticks else 0
    legend_rows = len({series.name for series in picture.series if series.name}) // 4
    return max(picture.height, rows * (_LARGEST_BUBBLE + 8) + 100) + 20 * legend_rows


def labels(chart: Chart, x: Scale, y: Scale) -> list[Label]:
    shown = (one for one in chart.labels if x.shows(one.x) and y.shows(one.y))
    return [replace(one, text=wrapped(one.text, 60, 2)) for one in shown]


def y_guides(chart: Chart, scale: Scale) -> list[tuple[float, str]]:
    return [(y, wrapped(label, 60, 1)) for y, label in chart.y_guides if scale.shows(y)]


def guides(chart: Chart, scale: Scale, across: int = 1) -> list[Guide]:
    """The guides in view, with labels kept inside the plot's width and stacked where they would collide."""
    (start, end), room = map(scale.place, scale.limits), _PLOT_WIDTH / across
    shown = [
        ((scale.place(x) - start) / (end - start) * room, x, wrapped(label, 60, 1))
        for x, label in chart.guides
        if scale.shows(x)
    ]
    placed = []
    row_ends: dict[int, float] = {}
    for at, x, label in sorted(shown):
        width = len(label) * _CHARACTER_WIDTH
        align: Literal["left", "center", "right"]
        align = "left" if at < width / 2 else "right" if at + width / 2 > room else "center"
        left = at - width * {"left": 0, "center": 0.5, "right": 1}[align]
        row = next(row for row in range(len(shown)) if row_ends.get(row, -math.inf) < left)
        row_ends[row] = left + width
        placed.append(Guide(x, label, align, row))
    return placed


def outlines(series: Series, x: Scale, y: Scale) -> list[NDArray[np.float64]]:
    """A closed outline, as rows of x and y, for each unbroken stretch of a band or an area."""
    if not len(series.x):
        return []
    upper = series.y if series.upper is None else series.upper
    points = np.array([x.drawable(series.x), y.drawable(series.y), y.drawable(upper)])
    stretches = [points[:, run] for run in np.ma.clump_unmasked(np.ma.masked_invalid(points.sum(axis=0)))]
    if series.style == "area":
        return [part[:2] for part in stretches]
    return [np.hstack([part[[0, 1]], part[[0, 2], ::-1]]) for part in stretches]


def shade_limits(marks: Bubbles | Shading) -> tuple[float, float]:
    low, high = sorted(marks.shade_limits if isinstance(marks, Bubbles) else marks.limits)
    return (low, high) if high > low else (low - (abs(low) or 1) / 100, high + (abs(high) or 1) / 100)


def circles(bubbles: Bubbles, theme: Theme) -> list[Bubble]:
    largest = max([*bubbles.size, bubbles.full_size]) or 1
    placed = []
    marks = zip(bubbles.x, bubbles.y, bubbles.size, _fills(bubbles, theme), bubbles.labels, strict=True)
    for x, y, size, (fill, is_dark), label in marks:
        diameter = _LARGEST_BUBBLE * math.sqrt(size / largest)
        ink = "#ffffff" if is_dark else "#000000"
        # A digit is about 0.6 of the font size wide.
        font_size = min(12, (diameter - 3) / (0.6 * max(len(label), 2)))
        lettering = (font_size, ink) if font_size >= 9 else (11, None)
        placed.append(Bubble(x, y, diameter, fill, wrapped(label, 20, 1), *lettering))
    return placed


def _fills(bubbles: Bubbles, theme: Theme) -> list[tuple[str | float, bool]]:
    """Each bubble's colour or shade, and whether that is dark."""
    if bubbles.colours is not None:
        colours = map(theme.colour, bubbles.colours)
        return [(one, np.dot(list(bytes.fromhex(one[1:])), (0.3, 0.59, 0.11)) < 135) for one in colours]
    low, high = shade_limits(bubbles)
    shades = (high if math.isnan(shade) else min(max(shade, low), high) for shade in bubbles.shade)
    return [(shade, shade < low + 0.44 * (high - low)) for shade in shades]


def _drawable(values: ArrayLike, log: bool) -> NDArray[np.float64]:
    array = np.asarray(values, dtype=float)
    return np.where(np.isfinite(array) & ((array > 0) | (not log)), array, np.nan)


def _scale(axis: Axis, data: Sequence[Sequence[float]], title_width: int, label_width: int, most: int) -> Scale:
    given = _drawable(axis.limits or (0, 0), axis.log)
    if np.isfinite(given).all() and given[0] != given[1]:
        limits = float(given[0]), float(given[1])
    else:
        limits = _padded(_drawable(np.concatenate([[], *data]), axis.log), axis.log)
    low, high = sorted(limits)
    ticks = axis.ticks
    if ticks is None:
        ticks = [(tick, words.number(tick, 9)) for tick in (_log_ticks if axis.log else _even_ticks)(low, high, most)]
    ticks = [(tick, label) for tick, label in ticks if low <= tick <= high]
    labels = [wrapped(label, label_width) for _, label in ticks]
    return Scale(wrapped(axis.title, title_width), axis.log, limits, [tick for tick, _ in ticks], labels)


def _padded(values: NDArray[np.float64], log: bool) -> tuple[float, float]:
    values = values[~np.isnan(values)]
    places = np.log10(values) if log else values
    low, high = (float(places.min()), float(places.max())) if places.size else (0.0, 1.0)
    margin = 0.05 * (high - low) or (0.5 if log else abs(low) / 10 or 1)
    if log:
        # An extrapolated life can be near the end of the floating-point range, and the margin beyond it.
        return 10.0 ** max(low - margin, -300), 10.0 ** min(high + margin, 300)
    return low - margin, high + margin


def _even_ticks(low: float, high: float, most: int) -> list[float]:
    """At most `most` steps of 1, 2 or 5 times a power of ten."""
    least = high / most - low / most
    step = next(
        step for multiple in (1, 2, 5, 10) if (step := multiple * 10.0 ** math.floor(math.log10(least))) >= least
    )
    return [float(f"{count * step:.14g}") for count in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _log_ticks(low: float, high: float, most: int) -> list[float]:
    decades = math.log10(high) - math.log10(low)
    if decades < 0.8:
        return _even_ticks(low, high, most)
    crowding = decades * 8 / most
    multiples = (1, 2, 3, 5, 7) if crowding < 1.5 else (1, 2, 5) if crowding < 3 else (1, 3) if decades < 3 else (1,)
    stride = math.ceil(decades / most)
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    return [float(f"{multiple}e{power}") for power in powers if power % stride == 0 for multiple in multiples]
