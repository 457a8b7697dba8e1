"""Where things go on a chart, decided once for the screen and for print. Lengths are in screen pixels."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from altcore import words
from altcore.reporting.appearance import wrapped
from altcore.reporting.content import Axis, Bubbles, Chart, Series

LINE_WIDTHS = {"line": 1.8, "bold": 3.4, "dashed": 1.8, "line+dots": 2.0}
MARKER_SIZES = {"dots": 7, "arrows": 9, "diamonds": 12, "line+dots": 7}
BAND_OPACITY = 0.18
SHADES = "viridis"
GUIDE_ROW = 17
_LARGEST_BUBBLE = 40
_CHARACTER_WIDTH = 7.5
_PLOT_WIDTH = 650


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
    """`ink` is the colour of a label that fits inside; None puts the label above."""

    x: float
    y: float
    diameter: float
    shade: float
    label: str
    font_size: float
    ink: str | None


def scales(chart: Chart) -> tuple[Scale, Scale]:
    xs = [series.x for series in chart.series] + [[x for x, _ in chart.guides]]
    ys = [values for series in chart.series for values in (series.y, series.upper) if values is not None]
    if chart.bubbles:
        xs.append(chart.bubbles.x)
        ys.append(chart.bubbles.y)
    return _scale(chart.x, xs, 100, 16), _scale(chart.y, ys, height(chart) // 9, 34)


def height(chart: Chart) -> int:
    """The height asked for, or more where rows of bubbles would overlap or a legend would crowd the plot."""
    rows = len(set(chart.bubbles.y)) if chart.bubbles else 0
    legend_rows = len({series.name for series in chart.series if series.name}) // 4
    return max(chart.height, rows * (_LARGEST_BUBBLE + 8) + 100) + 20 * legend_rows


def guides(chart: Chart, scale: Scale) -> list[Guide]:
    """The guides in view, with labels kept inside the plot's width and stacked where they would collide."""
    start, end = map(scale.place, scale.limits)
    shown = [
        ((scale.place(x) - start) / (end - start) * _PLOT_WIDTH, x, wrapped(label, 60, 1))
        for x, label in chart.guides
        if min(scale.limits) <= x <= max(scale.limits)
    ]
    placed = []
    row_ends: dict[int, float] = {}
    for at, x, label in sorted(shown):
        width = len(label) * _CHARACTER_WIDTH
        align: Literal["left", "center", "right"]
        align = "left" if at < width / 2 else "right" if at + width / 2 > _PLOT_WIDTH else "center"
        left = at - width * {"left": 0, "center": 0.5, "right": 1}[align]
        row = next(row for row in range(len(shown)) if row_ends.get(row, -math.inf) < left)
        row_ends[row] = left + width
        placed.append(Guide(x, label, align, row))
    return placed


def band_outlines(series: Series, x: Scale, y: Scale) -> list[NDArray[np.float64]]:
    """A closed outline, as rows of x and y, for each unbroken stretch of a band."""
    upper = series.y if series.upper is None else series.upper
    points = np.array([x.drawable(series.x), y.drawable(series.y), y.drawable(upper)])
    stretches = [points[:, run] for run in np.ma.clump_unmasked(np.ma.masked_invalid(points.sum(axis=0)))]
    return [np.hstack([part[[0, 1]], part[[0, 2], ::-1]]) for part in stretches]


def shade_limits(bubbles: Bubbles) -> tuple[float, float]:
    low, high = sorted(bubbles.shade_limits)
    return (low, high) if high > low else (low - (abs(low) or 1) / 100, high + (abs(high) or 1) / 100)


def circles(bubbles: Bubbles) -> list[Bubble]:
    low, high = shade_limits(bubbles)
    largest = max(bubbles.size, default=0) or 1
    placed = []
    for x, y, size, shade, label in zip(bubbles.x, bubbles.y, bubbles.size, bubbles.shade, bubbles.labels, strict=True):
        diameter = _LARGEST_BUBBLE * math.sqrt(size / largest)
        clamped = high if math.isnan(shade) else min(max(shade, low), high)
        ink = "#ffffff" if clamped < low + 0.44 * (high - low) else "#000000"
        # A digit is about 0.6 of the font size wide.
        font_size = min(12, (diameter - 3) / (0.6 * max(len(label), 2)))
        lettering = (font_size, ink) if font_size >= 9 else (11, None)
        placed.append(Bubble(x, y, diameter, clamped, wrapped(label, 20, 1), *lettering))
    return placed


def _drawable(values: ArrayLike, log: bool) -> NDArray[np.float64]:
    array = np.asarray(values, dtype=float)
    return np.where(np.isfinite(array) & ((array > 0) | (not log)), array, np.nan)


def _scale(axis: Axis, data: Sequence[Sequence[float]], title_width: int, label_width: int) -> Scale:
    given = _drawable(axis.limits or (0, 0), axis.log)
    if np.isfinite(given).all() and given[0] != given[1]:
        limits = float(given[0]), float(given[1])
    else:
        limits = _padded(_drawable(np.concatenate([[], *data]), axis.log), axis.log)
    low, high = sorted(limits)
    ticks = axis.ticks
    if ticks is None:
        ticks = [(tick, words.number(tick, 9)) for tick in (_log_ticks if axis.log else _even_ticks)(low, high)]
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


def _even_ticks(low: float, high: float) -> list[float]:
    ticks = MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(low, high)
    return [0.0 if abs(tick) < (high - low) * 1e-9 else float(tick) for tick in ticks]


def _log_ticks(low: float, high: float) -> list[float]:
    decades = math.log10(high) - math.log10(low)
    if decades < 0.8:
        return _even_ticks(low, high)
    multiples = (1, 2, 3, 5, 7) if decades < 1.5 else (1, 2, 5) if decades < 3 else (1,)
    stride = math.ceil(decades / 8)
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    return [float(f"{multiple}e{power}") for power in powers if power % stride == 0 for multiple in multiples]
