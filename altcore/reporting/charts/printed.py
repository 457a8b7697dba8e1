"""Charts as pictures for the PDF and the workbook, drawn without a browser."""

import io
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from altcore import words
from altcore.reporting.appearance import LIGHT, wrapped
from altcore.reporting.charts import layout
from altcore.reporting.content import Bubbles, Chart, Series

_WIDTH = 820
_DPI = 192
_POINTS = 72 / 96
_MARKERS = {"dots": "o", "line+dots": "o", "arrows": "^", "diamonds": "D"}
# Given to each text, because rcParams are shared by all threads.
_TEXT: dict[str, Any] = {"parse_math": False, "fontsize": 9, "color": LIGHT.ink}


def chart_png(chart: Chart) -> bytes:
    """The chart on white, without its title and note, which the caller draws."""
    figure = Figure(figsize=(_WIDTH / 96, layout.height(chart) / 96), dpi=_DPI, layout="constrained")
    axes = figure.add_subplot()
    x, y = layout.scales(chart)
    _draw_frame(axes, x, y)
    entries: dict[str, Artist] = {}
    for series in chart.series:
        entries.setdefault(wrapped(series.name, 60, 2), _draw_series(axes, series, x, y))
    entries.pop("", None)
    if entries:
        _draw_legend(figure, entries)
    if chart.bubbles:
        _draw_bubbles(figure, axes, chart.bubbles)
    for guide in layout.guides(chart, x):
        _draw_guide(axes, guide)
    picture = io.BytesIO()
    figure.savefig(picture, format="png")
    return picture.getvalue()


def _draw_frame(axes: Axes, x: layout.Scale, y: layout.Scale) -> None:
    axes.set(xlim=x.limits, ylim=y.limits, axisbelow=True)
    axes.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    _label_axis(axes.xaxis, x)
    _label_axis(axes.yaxis, y)
    axes.minorticks_off()
    axes.grid(color=LIGHT.grid)
    axes.tick_params(color=LIGHT.muted)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(LIGHT.muted)


def _label_axis(axis: Axis, scale: layout.Scale) -> None:
    axis.set_ticks(scale.ticks, scale.labels, **_TEXT)
    axis.set_label_text(scale.title, **_TEXT)
    axis.labelpad = 8


def _draw_series(axes: Axes, series: Series, x: layout.Scale, y: layout.Scale) -> Artist:
    """Draws the series, and returns what stands for it in the legend."""
    colour = LIGHT.colour(series.colour)
    if series.style == "band":
        fill: dict[str, Any] = {"color": colour, "alpha": layout.BAND_OPACITY, "linewidth": 0}
        for outline in layout.band_outlines(series, x, y):
            axes.fill(*outline, **fill)
        return Patch(**fill)
    width = layout.LINE_WIDTHS.get(series.style, 0)
    # Matplotlib measures a diamond by its side, and Plotly by its diagonal.
    size = layout.MARKER_SIZES.get(series.style, 0) * (0.8 if series.style == "diamonds" else 1)
    return axes.plot(
        x.drawable(series.x),
        y.drawable(series.y),
        color=colour,
        linewidth=width * _POINTS,
        linestyle="--" if series.style == "dashed" else "-" if width else "none",
        marker=_MARKERS.get(series.style, "none"),
        markersize=size * _POINTS,
        markerfacecolor="none" if series.style == "arrows" else colour,
        markeredgecolor=LIGHT.ink if series.style == "diamonds" else colour,
    )[0]


def _draw_legend(figure: Figure, entries: dict[str, Artist]) -> None:
    longest = max(len(line) for name in entries for line in name.split("\n"))
    columns = max(1, _WIDTH // (7 * longest + 60))
    # Labels are filled in afterwards, since a legend measures and filters those that it is given.
    legend = figure.legend(entries.values(), ["-"] * len(entries), loc="outside upper left", ncols=columns, fontsize=9)
    legend.set_frame_on(False)
    for text, name in zip(legend.get_texts(), entries, strict=True):
        text.set(text=name, **_TEXT)


def _draw_bubbles(figure: Figure, axes: Axes, bubbles: Bubbles) -> None:
    circles = layout.circles(bubbles)
    low, high = layout.shade_limits(bubbles)
    dots = axes.scatter(
        [circle.x for circle in circles],
        [circle.y for circle in circles],
        s=[(circle.diameter * _POINTS) ** 2 for circle in circles],
        c=[circle.shade for circle in circles],
        cmap=layout.SHADES,
        vmin=low,
        vmax=high,
        edgecolors=LIGHT.muted,
        linewidths=_POINTS,
        clip_on=False,
        zorder=3,
    )
    dots.set_in_layout(False)
    for circle in circles:
        rise = 0 if circle.ink else (circle.diameter / 2 + 8) * _POINTS
        axes.annotate(circle.label, (circle.x, circle.y), (0, rise), textcoords="offset points", zorder=4, **_TEXT).set(
            color=circle.ink or LIGHT.ink, fontsize=circle.font_size * _POINTS, ha="center", va="center_baseline"
        )
    aspect = figure.get_figheight() * 6
    bar = figure.colorbar(dots, ax=axes, pad=0.02, aspect=aspect, format=FuncFormatter(_bar_tick))
    bar.set_label(wrapped(bubbles.shade_title, 36), **_TEXT)
    bar.ax.tick_params(labelsize=9, labelcolor=LIGHT.ink, length=0)
    bar.ax.spines[:].set_visible(False)


def _bar_tick(value: float, _position: int) -> str:
    return words.number(value, 9)


def _draw_guide(axes: Axes, guide: layout.Guide) -> None:
    axes.axvline(guide.x, color=LIGHT.muted, linewidth=1, linestyle=":", zorder=1.8)
    axes.annotate(
        guide.label,
        (guide.x, 1),
        (0, 4 + layout.GUIDE_ROW * _POINTS * guide.row),
        xycoords=("data", "axes fraction"),
        textcoords="offset points",
        ha=guide.align,
        **_TEXT,
    ).set_color(LIGHT.muted)
