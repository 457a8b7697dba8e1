import numpy as np
import pytest

from altcore.life.distributions import DISTRIBUTIONS
from altcore.pilot.fitting import fit
from altcore.reporting.charts.diagnostics import probability_chart, residual_chart
from altcore.reporting.charts.pilot import life_stress_chart
from altcore.reporting.charts.pilot_points import MOST_POINTS
from altcore.reporting.charts.printed import chart_png
from altcore.reporting.content import Chart, Table, Text, cell_text
from altcore.reporting.sections import pilot as sections
from altcore.reporting.sections.reading import pilot_summary
from tests.pilot.pilots import HARD, example, fit_of, weibull

MOTORS = example("motors")


def texts(table):
    return [[cell_text(cell) for cell in row] for row in table.rows]


def named(chart, name):
    return next(series for series in chart.series if series.name.startswith(name))


def all_blocks(pilot, fits, chosen, design_stress):
    return [
        *pilot_summary(pilot),
        *sections.model_table(pilot, fits, chosen.model, design_stress, 0.1),
        *sections.quoted_figures(pilot, chosen, design_stress, 0.1),
        *sections.diagnostics(pilot, chosen, design_stress),
        life_stress_chart(pilot, fits, chosen.model, design_stress, 0.1),
    ]


def check(block):
    """Tables are full, and each failure lies within its chart's axes."""
    if isinstance(block, Table):
        assert all(len(row) == len(block.columns) and not {"nan", "inf"} & {*row} for row in texts(block))
    if isinstance(block, Chart):
        marks = [series for series in block.series if series.style in ("dots", "diamonds")]
        assert marks
        for axis, part in ((block.x, "x"), (block.y, "y")):
            values = np.concatenate([getattr(series, part) for series in marks])
            assert -np.inf < axis.limits[0] < values.min() <= values.max() < axis.limits[1] < np.inf


@pytest.mark.parametrize("name", HARD)
def test_hard_pilots_are_tabled_and_plotted(name):
    pilot, design_stress = HARD[name]
    fits = fit(pilot, DISTRIBUTIONS)
    for chosen in (fits.models[0], fits.models[-1]):
        for block in all_blocks(pilot, fits, chosen, design_stress):
            check(block)


@pytest.mark.parametrize("design_stress", [None, -300, 0, 190, 1e6])
def test_any_design_stress_can_be_shown(design_stress):
    fits = fit(MOTORS, ["weibull"])
    for chosen in fits.models:
        for block in all_blocks(MOTORS, fits, chosen, design_stress):
            check(block)


def test_the_charts_can_be_drawn():
    pilot, design_stress = HARD["wide intervals"]
    fits = fit(pilot)
    for block in all_blocks(pilot, fits, fits.models[0], design_stress):
        assert not isinstance(block, Chart) or chart_png(block).startswith(b"\x89PNG")


def test_the_probability_plot_is_on_weibull_paper():
    found = fit_of(MOTORS, "weibull", "arrhenius")
    chart = probability_chart(MOTORS, found, 130)
    assert named(chart, "190 °C").y == pytest.approx(np.log(-np.log([0.9, 0.7, 0.55])))
    assert "No unit failed at 150 °C" in chart.note
    tenth = {label: z for z, label in chart.y.ticks}["10%"]
    line, band, life = named(chart, "Use condition"), named(chart, "95%"), found.life(130, 0.1)
    assert np.exp(np.interp(tenth, line.y, np.log(line.x))) == pytest.approx(life.estimate)
    ends = np.log([life.lower, life.upper])
    heights = [np.interp(end, np.log(band.x), edge) for end, edge in zip(ends, (band.upper, band.y), strict=True)]
    assert heights == pytest.approx([tenth, tenth], abs=0.01)


def test_residuals_are_standardised():
    pilot = weibull([1, 2, 3], [8, 7, 6])
    residuals = np.array(named(residual_chart(pilot, fit_of(pilot, "lognormal").model), "Failed").y)
    assert (residuals.size, residuals.mean(), residuals.std()) == pytest.approx((36, 0, 1))


def test_curves_reach_the_design_stress_and_edited_values_are_marked():
    fits = fit(MOTORS)
    best = fits.models[0]
    curve = named(life_stress_chart(MOTORS, fits, best.model, 130, 0.5), "Weibull quadratic (chosen)")
    assert (curve.x[0], curve.y[0]) == pytest.approx((130, best.life(130, 0.5).estimate))
    assert named(life_stress_chart(MOTORS, fits, best.model.replace(sigma=1), 130, 0.5), "Weibull quadratic (edited)")


def test_many_units_are_thinned_and_that_is_said():
    pilot = weibull([1, 2, 3], [8, 7, 6], units=2000)
    found = fit_of(pilot)
    for chart in (probability_chart(pilot, found, 0.5), residual_chart(pilot, found.model)):
        assert sum(len(series.x) for series in chart.series if series.style == "dots") <= MOST_POINTS
        assert "thinned" in chart.note


def test_the_summary_of_the_motors():
    sentence, table = pilot_summary(MOTORS)
    assert sentence == Text("40 units at 4 stresses from 150 °C to 220 °C: 17 failed, 23 suspended.")
    assert texts(table)[:2] == [["150", "10", "0", "10", "–", "8,064"], ["170", "10", "7", "3", "1,764", "5,448"]]


def test_the_second_opinion_shows_both_programs():
    _, table = sections.second_opinion(MOTORS, fit_of(MOTORS, "weibull", "arrhenius"), 130, 0.5)
    assert [row[:3] for row in texts(table)] == [[name, "-146.254", "0.3254"] for name in ("ALT Planner", "lifelines")]
