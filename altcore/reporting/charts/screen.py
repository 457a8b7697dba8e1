"""Charts as interactive Plotly figures, for the app and the HTML report."""

import html
from typing import Any

import numpy as np
import plotly.graph_objects as go

from altcore import words
from altcore.arrays import Floats
from altcore.reporting.appearance import DARK, LIGHT, Theme, printable, wrapped
from altcore.reporting.charts import layout
from altcore.reporting.content import Bubbles, Chart, Label, Panels, Picture, Series, Shading

Spec = dict[str, Any]

PLOTLY_CONFIG: Spec = {
    "displaylogo": False,
    "showSendToCloud": False,
    "responsive": True,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
}

_SYMBOLS = {"arrows": "triangle-up-open", "diamonds": "diamond", "ticks": "line-ns-open"}
_CLEAR = "rgba(0,0,0,0)"
_GUTTER = 0.09
_HOVER = "%{hovertext}<extra></extra>"


def plotly_figure(picture: Picture, dark: bool = False) -> go.Figure:
    """The picture on a clear background, without its title and note, which the caller draws."""
    # Plotly's check of every property takes twenty times as long as the rest. The tests make it instead.
    return go.Figure(plotly_spec(picture, dark), _validate=False)


def plotly_spec(picture: Picture, dark: bool = False) -> Spec:
    theme, charts = DARK if dark else LIGHT, layout.charts(picture)
    traces: list[Spec] = []
    frame: Spec = {"shapes": [], "annotations": []}
    rows = 0
    for index, chart in enumerate(charts):
        panel = _Panel(chart, index, len(charts), theme)
        traces += panel.traces()
        frame |= panel.axes()
        frame["shapes"] += panel.guide_lines()
        frame["annotations"] += panel.annotations(titled=isinstance(picture, Panels))
        rows = max(rows, panel.guide_rows + isinstance(picture, Panels))
    _list_each_name_once(traces)
    headroom = 8 + layout.GUIDE_ROW * rows
    # A legend above the plot widens the margin to suit. Its place is a share of the plot's height, known only roughly.
    legend_y = 1 + headroom / max(layout.height(picture) - 170, 100)
    frame |= {
        "template": {"layout": {}},
        "height": layout.height(picture),
        "margin": {"l": 10, "r": 30, "b": 10, "t": headroom + 6},
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "font": {"color": theme.ink, "size": 13},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": theme.paper, "bordercolor": theme.muted, "font": {"color": theme.ink}},
        "modebar": {"orientation": "v", "bgcolor": _CLEAR, "color": theme.muted, "activecolor": theme.ink},
        "showlegend": any(trace["showlegend"] for trace in traces),
        "legend": {"orientation": "h", "y": legend_y, "yanchor": "bottom", "x": 0, "tracegroupgap": 0},
    }
    return {"data": traces, "layout": frame}


class _Panel:
    """One chart, on its own pair of the figure's axes."""

    def __init__(self, chart: Chart, index: int, across: int, theme: Theme) -> None:
        self.chart, self.theme, self.number = chart, theme, str(index + 1) if index else ""
        self.x, self.y = layout.scales(chart, across)
        self.x_name, self.y_name = f"x{self.number}", f"y{self.number}"
        self.guides = layout.guides(chart, self.x, across)
        self.guide_rows = max((guide.row + 1 for guide in self.guides), default=0)
        pitch = (1 + _GUTTER) / across
        self.domain = [index * pitch, min((index + 1) * pitch - _GUTTER, 1)]
        self.last = index == across - 1

    def traces(self) -> list[Spec]:
        chart, theme = self.chart, self.theme
        traces = [_shading(chart.shading, theme, self.last)] if chart.shading else []
        traces += [_trace(series, self.x, self.y, theme) for series in chart.series]
        traces += [_bubbles(chart.bubbles, theme, self.last)] if chart.bubbles else []
        return [trace | {"xaxis": self.x_name, "yaxis": self.y_name} for trace in traces]

    def axes(self) -> Spec:
        x = _axis(self.x, self.theme, fixed_ticks=self.x.log or self.chart.x.ticks is not None)
        y = _axis(self.y, self.theme, fixed_ticks=self.y.log or self.chart.y.ticks is not None)
        return {
            f"xaxis{self.number}": x | {"anchor": self.y_name, "domain": self.domain},
            f"yaxis{self.number}": y | {"anchor": self.x_name},
        }

    def guide_lines(self) -> list[Spec]:
        style = {"type": "line", "layer": "below", "line": {"color": self.theme.muted, "width": 1.3, "dash": "dot"}}
        upright = style | {"xref": self.x_name, "yref": "paper", "y0": 0, "y1": 1}
        level = style | {"xref": f"{self.x_name} domain", "yref": self.y_name, "x0": 0, "x1": 1}
        lines = [upright | {"x0": guide.x, "x1": guide.x} for guide in self.guides]
        return lines + [level | {"y0": y, "y1": y} for y, _ in layout.y_guides(self.chart, self.y)]

    def annotations(self, titled: bool) -> list[Spec]:
        # On a log axis Plotly places shapes by value, but annotations by the value's logarithm.
        muted, whole = self.theme.muted, f"{self.x_name} domain"
        top = {"yref": "paper", "y": 1, "yanchor": "bottom"}
        notes = [
            _words(guide.label, muted)
            | top
            | {"xref": self.x_name, "x": self.x.place(guide.x), "xanchor": guide.align}
            | {"yshift": layout.GUIDE_ROW * guide.row}
            for guide in self.guides
        ]
        notes += [
            _words(label, muted)
            | {"xref": whole, "x": 1, "xanchor": "right", "yref": self.y_name, "y": self.y.place(y)}
            | {"yanchor": "bottom"}
            for y, label in layout.y_guides(self.chart, self.y)
        ]
        notes += map(self._label, layout.labels(self.chart, self.x, self.y))
        if titled:
            place = {"xref": whole, "x": 0.5, "xanchor": "center", "yshift": layout.GUIDE_ROW * self.guide_rows}
            notes.append(_words(wrapped(self.chart.title, 40, 1), self.theme.ink) | top | place)
        return [note for note in notes if note["text"]]

    def _label(self, label: Label) -> Spec:
        right, up = layout.SIDES[label.side]
        return _words(label.text, self.theme.ink if label.colour is None else self.theme.colour(label.colour)) | {
            "xref": self.x_name,
            "x": self.x.place(label.x),
            "xanchor": ("center", "left", "right")[right],
            "xshift": right * layout.LABEL_GAP,
            "yref": self.y_name,
            "y": self.y.place(label.y),
            "yanchor": ("middle", "bottom", "top")[up],
            "yshift": up * layout.LABEL_GAP,
            "bgcolor": self.theme.paper if right else _CLEAR,  # A grid line may run through its middle.
        }


def _words(text: str, colour: str) -> Spec:
    return {"text": _literal(text), "showarrow": False, "borderpad": 0, "font": {"color": colour, "size": 12}}


def _literal(text: str) -> str:
    """Entities stop Plotly from reading tags, TeX and templates into the text."""
    escaped = html.escape(printable(text), quote=False)
    return escaped.replace("$", "&#36;").replace("%{", "&#37;{").replace("\n", "<br>")


def _axis(scale: layout.Scale, theme: Theme, fixed_ticks: bool) -> Spec:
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


def _listed(values: Floats) -> list[Any]:
    """JSON has no NaN."""
    return np.where(np.isnan(values), np.array(None), values).tolist()


def _trace(series: Series, x: layout.Scale, y: layout.Scale, theme: Theme) -> Spec:
    colour, style = theme.colour(series.colour), series.style
    trace: Spec = {"type": "scatter", "name": _literal(wrapped(series.name, 60, 2))}
    trace |= {"opacity": layout.OPACITIES.get(style, 1)}
    if style in layout.FILLED:
        gap = np.full((2, 1), np.nan)
        xs, ys = np.hstack([gap, *(part for outline in layout.outlines(series, x, y) for part in (outline, gap))])
        fill = {"mode": "none", "fill": "toself", "fillcolor": colour, "hoverinfo": "skip"}
        return trace | fill | {"x": _listed(xs), "y": _listed(ys)}
    width, size = layout.LINE_WIDTHS.get(style, 0), layout.MARKER_SIZES.get(style, 0)
    outline = {"width": 1, "color": theme.ink} if style == "diamonds" else {"width": 1.5 * (style in _SYMBOLS)}
    return trace | {
        "x": _listed(x.drawable(series.x)),
        "y": _listed(y.drawable(series.y)),
        "mode": "lines+markers" if width and size else "lines" if width else "markers",
        "line": {"color": colour, "width": width, "dash": "dash" if style == "dashed" else "solid"},
        "marker": {"color": colour, "size": size, "symbol": _SYMBOLS.get(style, "circle"), "line": outline},
        **_hover(series),
    }


def _hover(series: Series) -> Spec:
    texts = series.hover
    if texts is None and series.style in ("faint", "bar"):
        return {"hoverinfo": "skip"}
    if texts is None:
        points = zip(series.x, series.y, strict=True)
        texts = [f"{series.name}\n{words.number(a, 4)}; {words.number(b, 4)}".strip() for a, b in points]
    return {"hovertext": [_literal(text) for text in texts], "hovertemplate": _HOVER}


def _list_each_name_once(traces: list[Spec]) -> None:
    """Series that share a name share one legend entry, which hides them together."""
    seen = {""}
    for trace in traces:
        trace.update(showlegend=trace["name"] not in seen, legendgroup=trace["name"])
        seen.add(trace["name"])


def _bubbles(bubbles: Bubbles, theme: Theme, keyed: bool) -> Spec:
    circles = layout.circles(bubbles, theme)
    marker = {
        "size": [circle.diameter for circle in circles],
        "color": [circle.fill for circle in circles],
        "opacity": 1,
        "line": {"width": 1, "color": theme.muted},
    }
    if bubbles.colours is None:
        low, high = layout.shade_limits(bubbles)
        marker |= {"colorscale": layout.SHADES.title(), "cmin": low, "cmax": high, "showscale": keyed}
        marker |= {"colorbar": _colour_bar(bubbles.shade_title, theme)}
    return {
        "type": "scatter",
        "x": [circle.x for circle in circles],
        "y": [circle.y for circle in circles],
        "name": "",
        "mode": "markers+text",
        "cliponaxis": False,
        "text": [_literal(circle.label) for circle in circles],
        "textposition": ["middle center" if circle.ink else "top center" for circle in circles],
        "textfont": {
            "size": [circle.font_size for circle in circles],
            "color": [circle.ink or theme.ink for circle in circles],
        },
        "hovertext": [_literal(text) for text in bubbles.hover],
        "hovertemplate": _HOVER,
        "marker": marker,
    }


def _shading(shading: Shading, theme: Theme, keyed: bool) -> Spec:
    low, high = layout.shade_limits(shading)
    return {
        "type": "heatmap",
        "name": "",
        "x": list(shading.x),
        "y": list(shading.y),
        "z": _listed(np.asarray(shading.values, dtype=float)),
        "zsmooth": "best",
        "zmin": low,
        "zmax": high,
        "colorscale": [[end, f"rgba{shade}"] for end, shade in enumerate(layout.MAP_SHADES)],
        "showscale": keyed,
        "colorbar": _colour_bar(shading.title, theme),
        "hoverongaps": False,
        "hovertemplate": f"%{{x:,.4~g}}; %{{y:,.4~g}}<br>{_literal(shading.title)}: %{{z:,.3~g}}<extra></extra>",
    }


def _colour_bar(title: str, theme: Theme) -> Spec:
    return {
        "title": {"text": _literal(wrapped(title, 36)), "side": "right", "font": {"color": theme.ink}},
        "thickness": 14,
        "outlinewidth": 0,
        "tickformat": ",.9~g",
        "tickfont": {"color": theme.ink, "size": 12},
    }
