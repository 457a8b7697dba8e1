"""Charts as pictures for the PDF and the workbook, drawn without a browser."""

import io
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from altcore import words
from altcore.reporting.appearance import LIGHT, wrapped
from altcore.reporting.charts import layout
from altcore.reporting.charts.fonts import complete_fonts
from altcore.reporting.content import Bubbles, Chart, Label, Panels, Picture, Series, Shading

_WIDTH = 820
_DPI = 192
_POINTS = 72 / 96
_MARKERS = {"dots": "o", "line+dots": "o", "arrows": "^", "diamonds": "D", "ticks": "|"}
_GUIDE: dict[str, Any] = {"color": LIGHT.muted, "linewidth": 1, "linestyle": ":", "zorder": 1.8}
# Given to each text, because rcParams are shared by all threads.
_TEXT: dict[str, Any] = {"parse_math": False, "fontsize": 9, "color": LIGHT.ink}


def chart_png(picture: Picture) -> bytes:
    """The picture on white, without its title and note, which the caller draws."""
    figure = Figure(figsize=(_WIDTH / 96, layout.height(picture) / 96), dpi=_DPI, layout="constrained")
    charts = layout.charts(picture)
    entries: dict[str, Artist] = {}
    for index, chart in enumerate(charts, start=1):
        axes = figure.add_subplot(1, len(charts), index)
        entries |= _draw_chart(axes, chart, len(charts), titled=isinstance(picture, Panels))
        if chart.shading:
            _draw_shading(figure, axes, chart.shading, keyed=index == len(charts))
        if chart.bubbles:
            _draw_bubbles(figure, axes, chart.bubbles, keyed=index == len(charts))
    entries.pop("", None)
    if entries:
        _draw_legend(figure, entries)
    complete_fonts(figure)
    file = io.BytesIO()
    figure.savefig(file, format="png")
    return file.getvalue()


def _draw_chart(axes: Axes, chart: Chart, across: int, titled: bool) -> dict[str, Artist]:
    """Returns the entries for the legend."""
    x, y = layout.scales(chart, across)
    _draw_frame(axes, x, y)
    entries: dict[str, Artist] = {}
    for series in chart.series:
        entries.setdefault(wrapped(series.name, 60, 2), _draw_series(axes, series, x, y))
    guides = layout.guides(chart, x, across)
    for guide in guides:
        _draw_guide(axes, guide)
    for level, text in layout.y_guides(chart, y):
        axes.axhline(level, **_GUIDE)
        _draw_label(axes, Label(x.limits[1], level, text, "above")).set(color=LIGHT.muted, ha="right", position=(0, 2))
    for label in layout.labels(chart, x, y):
        _draw_label(axes, label)
    if titled:
        rows = max((guide.row + 1 for guide in guides), default=0)
        axes.set_title(wrapped(chart.title, 40, 1), pad=5 + layout.GUIDE_ROW * _POINTS * rows, **_TEXT)
    return entries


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
    colour, opacity = LIGHT.colour(series.colour), layout.OPACITIES.get(series.style, 1)
    if series.style in layout.FILLED:
        fill: dict[str, Any] = {"color": colour, "alpha": opacity, "linewidth": 0}
        for outline in layout.outlines(series, x, y):
            axes.fill(*outline, **fill)
        return Patch(**fill)
    width = layout.LINE_WIDTHS.get(series.style, 0)
    # Matplotlib measures a diamond by its side, and Plotly by its diagonal.
    size = layout.MARKER_SIZES.get(series.style, 0) * (0.8 if series.style == "diamonds" else 1)
    return axes.plot(
        x.drawable(series.x),
        y.drawable(series.y),
        color=colour,
        alpha=opacity,
        solid_capstyle="butt",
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
    for line in legend.get_lines():
        line.set_linewidth(min(line.get_linewidth(), 7))
    for text, name in zip(legend.get_texts(), entries, strict=True):
        text.set(text=name, **_TEXT)


def _draw_bubbles(figure: Figure, axes: Axes, bubbles: Bubbles, keyed: bool) -> None:
    circles = layout.circles(bubbles, LIGHT)
    low, high = layout.shade_limits(bubbles)
    shades: dict[str, Any] = {"cmap": layout.SHADES, "vmin": low, "vmax": high} if bubbles.colours is None else {}
    dots = axes.scatter(
        [circle.x for circle in circles],
        [circle.y for circle in circles],
        s=[(circle.diameter * _POINTS) ** 2 for circle in circles],
        c=[circle.fill for circle in circles],
        edgecolors=LIGHT.muted,
        linewidths=_POINTS,
        clip_on=False,
        zorder=3,
        **shades,
    )
    dots.set_in_layout(False)
    for circle in circles:
        rise = 0 if circle.ink else (circle.diameter / 2 + 8) * _POINTS
        axes.annotate(circle.label, (circle.x, circle.y), (0, rise), textcoords="offset points", zorder=4, **_TEXT).set(
            color=circle.ink or LIGHT.ink, fontsize=circle.font_size * _POINTS, ha="center", va="center_baseline"
        )
    if shades and keyed:
        _draw_key(figure, axes, dots, bubbles.shade_title)


def _draw_shading(figure: Figure, axes: Axes, shading: Shading, keyed: bool) -> None:
    ends = [(red / 255, green / 255, blue / 255, alpha) for red, green, blue, alpha in layout.MAP_SHADES]
    shades, (low, high) = LinearSegmentedColormap.from_list("", ends), layout.shade_limits(shading)
    cells = axes.pcolormesh(shading.x, shading.y, shading.values, cmap=shades, vmin=low, vmax=high, zorder=0.6)
    if keyed:
        _draw_key(figure, axes, cells, shading.title)


def _draw_key(figure: Figure, axes: Axes, shaded: ScalarMappable, title: str) -> None:
    aspect = figure.get_figheight() * 6
    bar = figure.colorbar(shaded, ax=axes, pad=0.02, aspect=aspect, format=FuncFormatter(_bar_tick))
    bar.set_label(wrapped(title, 36), **_TEXT)
    bar.ax.tick_params(labelsize=9, labelcolor=LIGHT.ink, length=0)
    bar.ax.spines[:].set_visible(False)


def _bar_tick(value: float, _position: int) -> str:
    return words.number(value, 9)


def _draw_label(axes: Axes, label: Label) -> Artist:
    right, up = layout.SIDES[label.side]
    shift = (right * layout.LABEL_GAP * _POINTS, up * layout.LABEL_GAP * _POINTS)
    text = axes.annotate(label.text, (label.x, label.y), shift, textcoords="offset points", zorder=4, **_TEXT)
    text.set(ha=("center", "left", "right")[right], va=("center_baseline", "bottom", "top")[up])
    text.set_color(LIGHT.ink if label.colour is None else LIGHT.colour(label.colour))
    return text


def _draw_guide(axes: Axes, guide: layout.Guide) -> None:
    axes.axvline(guide.x, **_GUIDE)
    axes.annotate(
        guide.label,
        (guide.x, 1),
        (0, 4 + layout.GUIDE_ROW * _POINTS * guide.row),
        xycoords=("data", "axes fraction"),
        textcoords="offset points",
        ha=guide.align,
        **_TEXT,
    ).set_color(LIGHT.muted)
