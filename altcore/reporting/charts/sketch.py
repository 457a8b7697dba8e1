"""Charts as small, still SVG pictures, for sliders. A browser rebuilds a Plotly chart at each change, which is slow.

Shading by value is left to the other back ends.
"""

import html
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats
from altcore.reporting.appearance import DARK, LIGHT, Theme, wrapped
from altcore.reporting.charts import layout
from altcore.reporting.content import Chart, Panels, Series

WIDTH = 660
_LINE = 16
_LETTER = 6.4
_GUTTER = 14
_PAIR = [0.58, 0.42]  # Of two charts, the first has more to show.
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}
# Each mark's outline about its centre, for a size of 2.
_MARKS = {
    "diamonds": ((-1, 0), (0, 1), (1, 0), (0, -1)),
    "arrows": ((-1, 1), (1, 1), (0, -1)),
    "ticks": ((-0.1, -1), (0.1, -1), (0.1, 1), (-0.1, 1)),
}


def svg(panels: Panels, dark: bool = False) -> tuple[str, int]:
    """The charts in rows under one legend, and the picture's height."""
    theme, count = DARK if dark else LIGHT, len(panels.charts)
    across = count if count < 4 else -(-count // 2)
    shares = _PAIR if count == 2 else [1 / across] * across
    height, (legend, top) = max(chart.height for chart in panels.charts), _legend(panels, theme)
    parts = []
    for index, chart in enumerate(panels.charts):
        row, column = divmod(index, across)
        left, width = sum(shares[:column]) * (WIDTH + _GUTTER), shares[column] * (WIDTH + _GUTTER) - _GUTTER
        drawing = "".join(_Plot(chart, width, height, across, theme).draw(index))
        parts.append(f'<g transform="translate({left:.0f} {top + row * height})">{drawing}</g>')
    total = top + -(-count // across) * height
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {total}" font-size="12" fill="{theme.ink}" '
        'font-family="Segoe UI, Helvetica, Arial, sans-serif">'
    )
    return f"{opening}{legend}{''.join(parts)}</svg>", total


def _legend(panels: Panels, theme: Theme) -> tuple[str, int]:
    named = {series.name: series for chart in panels.charts for series in chart.series if series.name}
    parts, x, y = [], 0.0, 9
    for name, series in named.items():
        text = wrapped(name, 60, 1)
        room = 36 + _LETTER * len(text) * 0.92
        x, y = (0.0, y + _LINE) if x + room > WIDTH else (x, y)
        box = np.array([[x, x + 20, x + 20, x], [y - 5, y - 5, y + 5, y + 5]])
        line = np.array([[x, x + 20], [y, y]]) if series.style in layout.LINE_WIDTHS else np.array([[x + 10], [y]])
        parts += [_series(series, box if series.style in layout.FILLED else line, theme), _text(x + 25, y, text)]
        x += room
    return "".join(parts), y + 13


class _Plot:
    def __init__(self, chart: Chart, width: float, height: int, across: int, theme: Theme) -> None:
        self.chart, self.theme, self.width, self.height = chart, theme, width, height
        self.x, self.y = layout.scales(chart, across + (max(map(abs, chart.x.limits or (0,))) >= 1e5))
        self.guides = layout.guides(chart, self.x, across + 1)
        self.left = 8 + _LINE * bool(self.y.title) + _LETTER * max(map(len, self.y.labels), default=0)
        self.top = _LINE * (1 + max((guide.row + 1 for guide in self.guides), default=0)) + 4
        self.right, self.bottom = width - 6, height - 2 * _LINE - 6

    def xs(self, values: ArrayLike) -> Floats:
        return _pixels(self.x, values, self.left, self.right)

    def ys(self, values: ArrayLike) -> Floats:
        return _pixels(self.y, values, self.bottom, self.top)

    def draw(self, index: int) -> Iterator[str]:
        yield _text(0, 8, wrapped(self.chart.title, int(self.width / _LETTER), 1), more='font-weight="600"')
        yield from self._frame()
        size = f'width="{self.right - self.left:.0f}" height="{self.bottom - self.top}"'
        yield f'<clipPath id="c{index}"><rect x="{self.left:.0f}" y="{self.top}" {size}/></clipPath>'
        yield f'<g clip-path="url(#c{index})">'
        for series in self.chart.series:
            filled = series.style in layout.FILLED
            for x, y in layout.outlines(series, self.x, self.y) if filled else [(series.x, series.y)]:
                yield _series(series, np.array([self.xs(x), self.ys(y)]), self.theme)
        yield "</g>"
        yield from self._guides()
        yield from self._labels()
        yield from self._bubbles()

    def _frame(self) -> Iterator[str]:
        xs, ys, theme = self.xs(self.x.ticks).tolist(), self.ys(self.y.ticks).tolist(), self.theme
        grid = [f"M{x:.1f} {self.top}V{self.bottom}" for x in xs] + [f"M{self.left} {y:.1f}H{self.right}" for y in ys]
        yield f'<path d="{"".join(grid)}" stroke="{theme.grid}"/>'
        yield f'<path d="M{self.left} {self.top}V{self.bottom}H{self.right}" stroke="{theme.muted}" fill="none"/>'
        free = -np.inf
        for x, label in zip(xs, self.x.labels, strict=True):
            if x - (half := _LETTER * len(label) / 2 + 2) > free and x + half < self.width + 4:
                free = x + half
                yield _text(x, self.bottom + 11, label, "middle")
        yield from (_text(self.left - 5, y, label, "end") for y, label in zip(ys, self.y.labels, strict=True))
        yield _text((self.left + self.right) / 2, self.height - 10, self.x.title, "middle")
        yield _text(-(self.top + self.bottom) / 2, 7, self.y.title, "middle", 'transform="rotate(-90)"')

    def _guides(self) -> Iterator[str]:
        line, ink = f'stroke="{self.theme.muted}" stroke-dasharray="3 3"', f'fill="{self.theme.muted}"'
        for guide in self.guides:
            x = float(self.xs(guide.x))
            yield f'<path d="M{x:.1f} {self.top}V{self.bottom}" {line}/>'
            yield _text(x, self.top - 9 - _LINE * guide.row, guide.label, _ANCHORS[guide.align], ink)
        for value, label in layout.y_guides(self.chart, self.y):
            y = float(self.ys(value))
            yield f'<path d="M{self.left} {y:.1f}H{self.right}" {line}/>' + _text(self.right, y - 8, label, "end", ink)

    def _bubbles(self) -> Iterator[str]:
        for circle in layout.circles(self.chart.bubbles, self.theme) if self.chart.bubbles else ():
            x, y, radius = float(self.xs(circle.x)), float(self.ys(circle.y)), circle.diameter / 2
            yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" fill="{circle.fill}" opacity="0.9"/>'
            lettering = f'font-size="{circle.font_size:.0f}" fill="{circle.ink or self.theme.ink}"'
            yield _text(x, y if circle.ink else y - radius - 7, circle.label, "middle", lettering)

    def _labels(self) -> Iterator[str]:
        for label in layout.labels(self.chart, self.x, self.y):
            (right, up), theme = layout.SIDES[label.side], self.theme
            x, y = self.xs(label.x) + right * layout.LABEL_GAP, self.ys(label.y) - up * (layout.LABEL_GAP + 6)
            ink = theme.ink if label.colour is None else theme.colour(label.colour)
            halo = f'fill="{ink}" stroke="{theme.paper}" stroke-width="3" paint-order="stroke"'
            yield _text(float(x), float(y), label.text, ("middle", "start", "end")[right], halo)


def _pixels(scale: layout.Scale, values: ArrayLike, start: float, end: float) -> Floats:
    low, high = map(scale.place, scale.limits)
    places = np.log10(scale.drawable(values)) if scale.log else scale.drawable(values)
    return np.clip(start + (places - low) / (high - low) * (end - start), -1e4, 1e4)


def _series(series: Series, pixels: Floats, theme: Theme) -> str:
    colour, style = theme.colour(series.colour), series.style
    opacity = layout.OPACITIES.get(style, 1)
    if style in layout.FILLED:
        return f'<path d="{_path(pixels)}" fill="{colour}" fill-opacity="{opacity}"/>'
    parts = []
    if width := layout.LINE_WIDTHS.get(style):
        stroke = f'stroke="{colour}" stroke-width="{width}" stroke-opacity="{opacity}"'
        dashes = ' stroke-dasharray="6 4"' * (style == "dashed")
        parts.append(f'<path d="{_path(pixels)}" fill="none" {stroke}{dashes}/>')
    if radius := layout.MARKER_SIZES.get(style, 0) / 2:
        for x, y in pixels.T[~np.isnan(pixels).any(axis=0)].tolist():
            outline = _path((radius * np.reshape(_MARKS.get(style, ()), (-1, 2)) + (x, y)).T)
            shape = f'path d="{outline}"' if outline else f'circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}"'
            parts.append(f'<{shape} fill="{colour}"/>')
    return "".join(parts)


def _path(points: Floats) -> str:
    """From rows of x and y. NaN in either lifts the pen."""
    points = np.where(np.isnan(points).any(axis=0), np.nan, points)
    runs = ("%.1f,%.1f " * (points.size // 2) % tuple(points.T.ravel().tolist())).split("nan,nan")
    return "".join(f"M{run}" for run in runs if run.strip())


def _text(x: float, y: float, text: str, anchor: str = "start", more: str = "") -> str:
    words = html.escape(text.replace("\n", " "))
    return f'<text x="{x:.1f}" y="{y + 4:.1f}" text-anchor="{anchor}" {more}>{words}</text>' if words else ""
