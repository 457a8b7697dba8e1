import html
import io
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import plotly.graph_objects as go
import pytest
from PIL import Image

from altcore.reporting.charts import layout, shapes
from altcore.reporting.charts.printed import chart_png
from altcore.reporting.charts.screen import plotly_figure, plotly_spec
from altcore.reporting.content import Axis, Bubbles, Chart, Label, Panels, Series, Shading
from tests.reporting.sample_content import AWKWARD_NAME, UNPRINTABLE, bubble_chart, life_chart


def log_chart(values, **more):
    return Chart("", Axis("x", log=True), Axis("y", log=True), [Series("a", "line+dots", values, values)], **more)


def plane(name="Motor"):
    xs, ys = np.linspace(-2, 2, 41), np.linspace(-2, 2, 31)
    radius = np.hypot(xs, ys[:, None])
    lines, curves = shapes.contours(name, xs, ys, radius, {0.5: "Half", 1.8: name, 9: "Absent"}, 2)
    labels = [shapes.label_on(curve, text) for text, curve in curves.items()]
    series = [lines, shapes.region("Ring", xs, ys, radius, 1, 1.5, 1), shapes.bars("Bars", [(-2, -1, -1.8)], 3)]
    series += [Series("Reads", "ticks", [-1.5], [-1.8]), Series("", "faint", [-2, 2], [2, -2], 0)]
    bubbles = Bubbles([0, 1], [0, 1], [30, 2], ["30", "2"], [name] * 2, colours=[0, None], full_size=40)
    more = {"labels": [*labels, Label(0, 0, name, "right", 1)], "shading": Shading(xs, ys, radius, (0, 3), name)}
    return Chart(name, Axis("x"), Axis("y"), series, bubbles, [(0, "Use")], y_guides=[(1.9, name)], **more)


def test_contours_and_regions_follow_the_values():
    chart = plane()
    lines, ring = chart.series[:2]
    assert set(np.round(np.hypot(lines.x, lines.y)[~np.isnan(lines.x)], 1)) == {0.5, 1.8}
    assert [label.text for label in chart.labels[:-1]] == ["Half", "Motor"]
    [(x, y)] = layout.outlines(ring, *layout.scales(chart))
    assert abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 == pytest.approx(np.pi * (1.5**2 - 1), rel=0.01)


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        ([900, 2e6], ["1,000", "10,000", "100,000", "1,000,000"]),
        ([0.01, 1e9], ["0.01", "1", "100", "10,000", "1,000,000", "100,000,000"]),
        ([10, 500], ["10", "20", "50", "100", "200", "500"]),
        ([1100, 1500], ["1,100", "1,200", "1,300", "1,400", "1,500"]),
    ],
)
def test_log_axes_have_plain_numbers(values, labels):
    assert list(plotly_figure(log_chart(values)).layout.yaxis.ticktext) == labels


def test_a_guide_on_a_log_axis_is_in_view_and_under_its_label():
    layout = plotly_figure(log_chart([200, 400], guides=[(100, "Design")])).layout
    assert (layout.shapes[0].x0, layout.annotations[0].x) == (100, 2)
    assert layout.xaxis.range[0] < 2


def test_labels_of_close_guides_are_stacked():
    chart = log_chart([1, 1000], guides=[(10, "Design"), (11, "Lowest"), (500, "Highest")])
    assert [guide.row for guide in layout.guides(chart, layout.scales(chart)[0])] == [0, 1, 0]


def test_bubbles_have_area_for_size_and_clamped_shades():
    chart = bubble_chart(plans=15)
    figure = plotly_figure(chart)
    marker = figure.data[0].marker
    assert np.square(marker.size) == pytest.approx(40**2 * np.array(chart.bubbles.size) / 1200)
    assert (min(marker.color), max(marker.color)) == chart.bubbles.shade_limits
    assert figure.data[0].textposition[:2] == ("middle center", "top center")
    assert figure.layout.yaxis.range == (14.5, -0.5)
    assert figure.layout.height > 15 * 40


def test_a_gap_splits_a_band():
    band = Series("", "band", [1, 2, 3, 4, 5], [1, 1, math.nan, 1, 1], upper=[2] * 5)
    outlines = layout.outlines(band, *layout.scales(Chart("", Axis(""), Axis(""), [band])))
    assert [list(outline[0]) for outline in outlines] == [[1, 2, 2, 1], [4, 5, 5, 4]]


def test_the_legend_lists_each_name_once():
    chart = Chart("", Axis(""), Axis(""), [Series(name, "dots", [1], [1]) for name in ("a", "", "a", "b")])
    assert [trace.showlegend for trace in plotly_figure(chart).data] == [True, False, False, True]


@pytest.mark.parametrize("name", ["<b>x</b>", "$a$", "%{x}", "&amp;"])
def test_plotly_is_given_no_markup(name):
    life, bubbles = plotly_figure(life_chart(name)), plotly_figure(bubble_chart(name), dark=True)
    texts = [life.layout.xaxis.title.text, life.layout.annotations[1].text, life.data[9].name]
    texts += [life.data[9].hovertext[0], bubbles.layout.yaxis.ticktext[0], bubbles.data[0].hovertext[0]]
    for text in [*texts, bubbles.data[0].marker.colorbar.title.text]:
        assert name in html.unescape(text)
        assert html.unescape(text) != text


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "chart",
    [
        Chart("", Axis(""), Axis("", log=True)),
        log_chart([5]),
        Chart("", Axis(""), Axis(""), [shapes.region("Nowhere", [0, 1], [0, 1], np.eye(2), 5), shapes.bars("", [])]),
        plane(AWKWARD_NAME + UNPRINTABLE + "W" * 500),
        Panels("", [plane(), plane(), life_chart()]),
        log_chart([0, -1, math.nan, math.inf]),
        log_chart([1e-300, 1e308]),
        Chart("", Axis(""), Axis(""), bubbles=Bubbles([1], [0], [0], ["0"], [""], [math.nan], (2, 2), "")),
        life_chart(AWKWARD_NAME + UNPRINTABLE + "W" * 500),
        bubble_chart(AWKWARD_NAME + UNPRINTABLE + "W" * 500),
    ],
)
def test_awkward_charts_are_drawn(chart):
    assert np.isfinite(go.Figure(plotly_spec(chart)).layout.yaxis.range).all()
    assert Image.open(io.BytesIO(chart_png(chart))).height == 2 * layout.height(chart)


def test_threads_draw_the_same_picture():
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(chart_png, [log_chart([1, 50])] * 3))) == 1
