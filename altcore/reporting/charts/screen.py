"""Charts as interactive Plotly figures, for the app and the HTML report."""

import html
from typing import Any

import numpy as np
import plotly.graph_objects as go

from altcore import words
from altcore.reporting.appearance import DARK, LIGHT, Theme, printable, wrapped
from altcore.reporting.charts import layout
from altcore.reporting.content import Bubbles, Chart, Series

PLOTLY_CONFIG: dict[str, Any] = {
    "displaylogo": False,
    "showSendToCloud": False,
    "responsive": True,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
}

_SYMBOLS = {"arrows": "triangle-up-open", "diamonds": "diamond"}
_CLEAR = "rgba(0,0,0,0)"
_HOVER = "%{hovertext}<extra></extra>"


def plotly_figure(chart: Chart, dark: bool = False) -> go.Figure:
    """The chart on a clear background, without its title and note, which the caller draws."""
    theme = DARK if dark else LIGHT
    x, y = layout.scales(chart)
    guides = layout.guides(chart, x)
    headroom = 8 + layout.GUIDE_ROW * max((guide.row + 1 for guide in guides), default=0)
    # A legend above the plot widens the margin to suit. Its place is a share of the plot's height, known only roughly.
    legend_y = 1 + headroom / max(layout.height(chart) - 170, 100)
    traces = [_trace(series, x, y, theme) for series in chart.series]
    if chart.bubbles:
        traces.append(_bubbles(chart.bubbles, theme))
    _list_each_name_once(traces)
    figure = go.Figure(
        traces,
        layout={
            "template": "none",
            "height": layout.height(chart),
            "margin": {"l": 10, "r": 30, "b": 10, "t": headroom + 6},
            "paper_bgcolor": _CLEAR,
            "plot_bgcolor": _CLEAR,
            "font": {"color": theme.ink, "size": 13},
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": theme.paper, "bordercolor": theme.muted, "font_color": theme.ink},
            "modebar": {"orientation": "v", "bgcolor": _CLEAR, "color": theme.muted, "activecolor": theme.ink},
            "showlegend": any(series.name for series in chart.series),
            "legend": {"orientation": "h", "y": legend_y, "yanchor": "bottom", "x": 0, "tracegroupgap": 0},
            "xaxis": _axis(x, theme, fixed_ticks=x.log or chart.x.ticks is not None),
            "yaxis": _axis(y, theme, fixed_ticks=y.log or chart.y.ticks is not None),
        },
    )
    for guide in guides:
        _add_guide(figure, guide, x, theme)
    return figure


def _literal(text: str) -> str:
    """Entities stop Plotly from reading tags, TeX and templates into the text."""
    escaped = html.escape(printable(text), quote=False)
    return escaped.replace("$", "&#36;").replace("%{", "&#37;{").replace("\n", "<br>")


def _axis(scale: layout.Scale, theme: Theme, fixed_ticks: bool) -> dict[str, Any]:
    fixed = {"tickvals": scale.ticks, "ticktext": [_literal(label) for label in scale.labels]}
    return {
        "title": {"text": _literal(scale.title), "standoff": 12, "font": {"color": theme.ink, "size": 13}},
        "type": "log" if scale.log else "linear",
        "range": [scale.place(limit) for limit in scale.limits],
        "automargin": True,
        "showgrid": True,
        "gridcolor": theme.grid,
        "zeroline": False,
        "showline": True,
        "linecolor": theme.muted,
        "ticks": "outside",
        "tickcolor": theme.muted,
        "tickfont": {"color": theme.ink, "size": 12},
        **(fixed if fixed_ticks else {"tickformat": ",.9~g"}),
    }


def _trace(series: Series, x: layout.Scale, y: layout.Scale, theme: Theme) -> go.Scatter:
    colour = theme.colour(series.colour)
    name = _literal(wrapped(series.name, 60, 2))
    if series.style == "band":
        gap = np.full((2, 1), np.nan)
        xs, ys = np.hstack([gap, *(part for outline in layout.band_outlines(series, x, y) for part in (outline, gap))])
        return go.Scatter(
            x=xs, y=ys, name=name, mode="none", fill="toself", fillcolor=colour, opacity=layout.BAND_OPACITY,
            hoverinfo="skip",
        )  # fmt: skip
    hover = series.hover
    if hover is None:
        points = zip(series.x, series.y, strict=True)
        hover = [f"{series.name}\n{words.number(a, 4)}; {words.number(b, 4)}".strip() for a, b in points]
    width, size = layout.LINE_WIDTHS.get(series.style), layout.MARKER_SIZES.get(series.style)
    outline = {"arrows": {"width": 1.5}, "diamonds": {"width": 1, "color": theme.ink}}.get(series.style, {"width": 0})
    return go.Scatter(
        x=x.drawable(series.x),
        y=y.drawable(series.y),
        name=name,
        mode="lines+markers" if width and size else "lines" if width else "markers",
        line={"color": colour, "width": width, "dash": "dash" if series.style == "dashed" else "solid"},
        marker={"color": colour, "size": size, "symbol": _SYMBOLS.get(series.style, "circle"), "line": outline},
        hovertext=[_literal(text) for text in hover],
        hovertemplate=_HOVER,
    )


def _list_each_name_once(traces: list[go.Scatter]) -> None:
    """Series that share a name share one legend entry, which hides them together."""
    seen = {""}
    for trace in traces:
        trace.update(showlegend=trace.name not in seen, legendgroup=trace.name)
        seen.add(trace.name)


def _bubbles(bubbles: Bubbles, theme: Theme) -> go.Scatter:
    circles = layout.circles(bubbles)
    low, high = layout.shade_limits(bubbles)
    return go.Scatter(
        x=[circle.x for circle in circles],
        y=[circle.y for circle in circles],
        name="",
        mode="markers+text",
        cliponaxis=False,
        text=[_literal(circle.label) for circle in circles],
        textposition=["middle center" if circle.ink else "top center" for circle in circles],
        textfont={
            "size": [circle.font_size for circle in circles],
            "color": [circle.ink or theme.ink for circle in circles],
        },
        hovertext=[_literal(text) for text in bubbles.hover],
        hovertemplate=_HOVER,
        marker={
            "size": [circle.diameter for circle in circles],
            "color": [circle.shade for circle in circles],
            "colorscale": layout.SHADES,
            "cmin": low,
            "cmax": high,
            "opacity": 1,
            "line": {"width": 1, "color": theme.muted},
            "colorbar": {
                "title": {"text": _literal(wrapped(bubbles.shade_title, 36)), "side": "right", "font_color": theme.ink},
                "thickness": 14,
                "outlinewidth": 0,
                "tickformat": ",.9~g",
                "tickfont": {"color": theme.ink, "size": 12},
            },
        },
    )


def _add_guide(figure: go.Figure, guide: layout.Guide, x: layout.Scale, theme: Theme) -> None:
    # On a log axis Plotly places shapes by value, but annotations by the value's logarithm.
    line = {"color": theme.muted, "width": 1.3, "dash": "dot"}
    figure.add_shape(type="line", x0=guide.x, x1=guide.x, yref="paper", y0=0, y1=1, line=line, layer="between")
    if guide.label:
        figure.add_annotation(
            text=_literal(guide.label),
            x=x.place(guide.x),
            xanchor=guide.align,
            yref="paper",
            y=1,
            yanchor="bottom",
            yshift=layout.GUIDE_ROW * guide.row,
            showarrow=False,
            font={"color": theme.muted, "size": 12},
        )
