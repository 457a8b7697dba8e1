import json
from pathlib import Path

import pytest

from altcore.life.cycles import read_cycles
from altcore.pilot.examples import EXAMPLES
from altcore.pilot.ratio_tests import common_shape_test, lack_of_fit_test
from altcore.saved_work.draft import Draft
from altcore.saved_work.edits import of_example
from tests.pilot.pilots import example, fit_of, published


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples_load_with_their_units_and_say_if_they_are_simulated(name):
    about, pilot = EXAMPLES[name], example(name)
    stress_unit = None if pilot.dimensions[1:] else pilot.dimensions[0].unit
    assert (stress_unit, pilot.time_unit) == (about.stress_unit, about.time_unit)
    assert len(pilot.dimensions) == 1 or [one.name for one in pilot.dimensions] == list(about.factors)
    assert ("simulated" in about.title) == about.simulated == (name != "motors")
    if "cycling.use" in about.entries:
        [use] = read_cycles(about.entries["cycling.use"])
        assert use.swing < pilot.stress.min()
        return
    ranges = about.factors.values() or [{"design": about.design_stress or 0, "min": about.constraints["min_stress"]}]
    assert all(one["design"] <= one["min"] for one in ranges)


@pytest.mark.parametrize("name", ["linear", "quadratic", "power", "voltage"])
def test_simulated_examples_recover_their_scenario(name):
    file = "case_study" if name == "voltage" else name
    truth = json.loads((Path(__file__).parents[1] / f"reference/studies/{file}.json").read_text())["model"]
    pilot = example(name)
    found = fit_of(pilot, truth["distribution"], truth["relation"])
    errors = found.covariance.diagonal() ** 0.5
    for ours, theirs, error in zip(found.model.coefficients, truth["coefficients"], errors[:-1], strict=True):
        assert ours == pytest.approx(theirs, abs=3 * error)
    assert not common_shape_test(pilot, found).rejected
    assert not lack_of_fit_test(pilot, found).rejected


@pytest.mark.parametrize(("name", "kind", "energy"), [("seals", "destructive", 0.8), ("capacitors", "repeated", 0.55)])
def test_degradation_examples_are_fitted_near_their_truth(name, kind, energy):
    study = Draft(of_example(EXAMPLES[name])).study()
    assert (study.degradation.kind, study.model.relations) == (kind, ("arrhenius",))
    assert study.model.coefficients[1] == pytest.approx(energy, rel=0.15)


def test_the_motors_are_the_published_ones(data_folder):
    ours, theirs = example("motors"), published(data_folder, "class_b.csv")
    for part in ("stress", "lower", "upper"):
        assert getattr(ours, part).tolist() == getattr(theirs, part).tolist()
