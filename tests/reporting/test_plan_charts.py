"""The plane of two stresses and the timeline show the figures of the model."""

import numpy as np
import pytest

from altcore import Plan, Study, evaluate
from altcore.reporting.charts.plane import plane
from altcore.reporting.charts.plans import plan_pictures
from altcore.reporting.charts.timeline import timeline
from benchmarks.common import reference


def points_of(chart, name):
    series = next(one for one in chart.series if one.name.startswith(name))
    points = np.column_stack([series.x, series.y])
    return points[~np.isnan(points[:, 0])]


def with_third_stress(**third):
    values = reference("two_stress_30_units", plans=[]).to_dict()
    values["factors"].append({"name": "Load", "relation": "linear", "design": 1, "min": 1, "max": 3} | third)
    values["model"]["coefficients"].append(-0.3)
    return Study.from_dict(values)


def test_the_contours_and_the_excluded_corner_lie_where_the_model_puts_them():
    study = reference("two_stress_30_units").constrained(min_median_life=300)
    chart = plane(study, study.plans[0])
    for label in chart.labels:
        chance = study.model.failure_chance(600, [label.x, label.y], study.factors)
        assert chance == pytest.approx(float(label.text.rstrip("%")) / 100, rel=0.01)
    assert len(chart.labels) == 3
    medians = np.exp(study.model.log_life(points_of(chart, "Too harsh"), study.factors, 0.5))
    assert medians.max() == pytest.approx(300, rel=0.01)
    assert points_of(chart, "Use condition").tolist() == [[300, 4]]


def test_a_third_stress_gives_a_panel_for_each_value_unless_it_is_held():
    stresses = [[300, 9, 1], [340, 4, 1], [310, 5, 3], [360, 10, 3]]
    panels = plane(with_third_stress(), Plan(stresses=stresses, units=[9, 8, 7, 6]))
    assert [(chart.title, chart.bubbles.size) for chart in panels.charts] == [("Load 1", [9, 8]), ("Load 3", [7, 6])]
    study = with_third_stress(max=1)
    plans = evaluate(study, [Plan(stresses=[[*point[:2], 1] for point in stresses], units=[9, 8, 7, 6])], replicates=64)
    assert len(plan_pictures(study, plans, plans[0])[0].bubbles.size) == 4


def test_the_timeline_puts_levels_in_turn_with_the_failures_between_their_reads():
    study = reference("adhesive_bond").constrained(chambers=1, duration=300)
    plan = Plan(stresses=[95, 120], units=[200, 100], durations=[200, 100], read_times=[[100], [1, 50]])
    chart = timeline(study, evaluate(study, [plan], replicates=64)[0])
    assert [label for _, label in chart.y.ticks] == ["Chamber 1: 100 at 120 °C", "Chamber 1: 200 at 95 °C"]
    assert [list(series.x) for series in chart.series if series.name == "Readout"] == [[1, 50, 100], [200, 300]]
    hot, mild = (study.model.failure_chance(times, at, "C") for times, at in (([50, 100], 120), ([100, 200], 95)))
    expected = [*np.diff(100 * hot, prepend=0), *np.diff(200 * mild, prepend=0)]
    assert [float(label.text) for label in chart.labels] == pytest.approx(expected, abs=0.5)
