"""The model's equation, tables and charts, fitted or typed."""

from dataclasses import replace

import numpy as np
import pytest

from altcore.life.distributions import DISTRIBUTIONS
from altcore.pilot.calculator import Questions
from altcore.pilot.examples import EXAMPLES
from altcore.pilot.fitting import fit
from altcore.reporting.charts.screen import plotly_spec
from altcore.reporting.content import Picture, Table, unfolded
from altcore.reporting.sections.equation import equation
from altcore.reporting.sections.model import ModelView
from altcore.saved_work.calculator import questions_of
from altcore.saved_work.draft import Draft
from altcore.saved_work.edits import of_example
from altcore.saved_work.pilot_file import Evidence
from tests.pilot.pilots import HARD
from tests.reporting.test_pilot_content import MOTORS, named, texts


def view_of(name):
    return ModelView.of(Draft(of_example(EXAMPLES[name])))


def test_the_equation_and_the_parameters_are_in_the_trades_form():
    view = view_of("motors")
    assert "ln η = -13.353 + Ea/kT, with Ea = 0.837939 eV and β = 3.073" in equation(view.model, view.dimensions)
    energy, shape, scale = texts(view.parameters()[0])
    assert (energy[:2], shape[1], scale[1]) == (["Activation energy Ea (eV)", "0.838"], "3.07", "47,418")


def test_arrhenius_is_straight_on_its_own_axis_with_a_distribution_at_each_level_and_in_use():
    chart = view_of("motors").life_against_stress()[0]
    line = named(chart, "Median life")
    assert np.diff(np.log(line.y)) / np.diff(line.x) == pytest.approx(-0.837939, rel=1e-6)
    assert {label: x for x, label in chart.x.ticks}["200"] == pytest.approx(-11604.518 / 473.15)
    assert line.y[0] == pytest.approx(42_086, abs=1)
    assert sum(series.style == "area" for series in chart.series) == 5


def test_typed_values_have_no_bounds():
    view = replace(view_of("motors"), evidence=Evidence())
    blocks = view.everything(Questions((130,), (190,)))
    assert [len(one.columns) for one in blocks if isinstance(one, Table)] == [2, 2]
    traces = [trace["name"] for one in blocks if isinstance(one, Picture) for trace in plotly_spec(one)["data"]]
    assert "Acceleration factor" in traces
    assert not any("95%" in name for name in traces)


def test_no_table_has_over_six_columns():
    draft = Draft(of_example(EXAMPLES["humidity"]))
    view = ModelView.of(draft)
    blocks = [*view.calculator(questions_of(draft)), *view.candidates(), *view.separate_fits(), *view.diagnostics()]
    assert max(len(one.columns) for one in unfolded(blocks) if isinstance(one, Table)) == 6


@pytest.mark.parametrize(("pilot", "use"), [*HARD.values(), *((MOTORS, use) for use in (None, -300, 0, 190, 1e6))])
def test_hard_pilots_and_odd_use_conditions_can_be_shown(pilot, use):
    fits, point = fit(pilot, DISTRIBUTIONS), None if use is None else (use,)
    evidence = Evidence(type("Reading", (), {"pilot": pilot}), fits)
    for one in (fits.models[0], fits.suggested, fits.models[-1]):
        view = ModelView(one.model, pilot.dimensions, pilot.time_unit, evidence, point, 0.1)
        blocks = [*view.parameters(), *view.life_against_stress(), *view.in_use(), *view.acceleration()]
        for block in [*blocks, *view.separate_fits(), *view.calculator(point and Questions(point))]:
            if isinstance(block, Table):
                assert not {"nan", "inf"} & {cell for row in texts(block) for cell in row}
            elif isinstance(block, Picture):
                plotly_spec(block)
