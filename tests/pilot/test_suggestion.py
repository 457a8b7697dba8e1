"""The model that the app starts from."""

from dataclasses import replace

import numpy as np
import pytest

from altcore.life.stresses import Dimension
from altcore.pilot.examples import EXAMPLES
from altcore.pilot.fitting import fit
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.edits import of_example
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.reopening import from_loose_entries
from tests.pilot.pilots import example, published, weibull

VOLTS = np.array([10.0, 20, 30, 40])
# Least at 45 V, and far from any power law.
BOWL = weibull(VOLTS, 5 + 0.012 * (VOLTS - 45) ** 2, units=60)


@pytest.mark.parametrize(
    ("name", "relations"),
    [("motors", ("arrhenius",)), ("humidity", ("arrhenius", "power")), ("linear", ("linear",))],
)
def test_physics_leads_unless_it_is_clearly_rejected(name, relations):
    assert fit(example(name)).suggested.model.relations == relations


def test_a_swing_in_degrees_is_no_temperature():
    swings = replace(example("motors"), dimensions=(Dimension(name="Delta T", unit="C"),))
    assert fit(swings).suggested.model.relation == "power"


def test_the_insulating_fluid_starts_from_the_inverse_power_law(data_folder):
    fits = fit(published(data_folder, "insulating_fluid.csv"))
    assert (fits.models[0].model.label, fits.suggested.model.label) == ("Weibull linear", "Weibull power")


def test_a_curve_that_turns_on_the_way_to_use_is_passed_over():
    fits = fit(BOWL)
    assert fits.suggested.model.relation == fits.suggested_for(5).model.relation == "quadratic"
    assert fits.suggested_for(60).model.relation != "quadratic"
    rows = "\n".join(f"{volts},{life}" for volts, life in zip(BOWL.stress, BOWL.upper, strict=True))
    document = Document(pilot=PilotFile.of("bowl.csv", f"Volts,Hours\n{rows}".encode()))
    chosen = [Draft(document.enter({"target.design_stress": use})).model().relation for use in (None, 60)]
    assert chosen == ["quadratic", fits.suggested_for(60).model.relation]


def test_a_model_without_a_life_in_use_is_passed_over():
    fits = fit(example("power"))
    assert fits.suggested.model.relation == "power" != fits.suggested_for(0).model.relation


def test_earlier_work_keeps_the_model_that_its_results_rest_on():
    document = Document(pilot=of_example(EXAMPLES["motors"]).pilot)
    saved = document.pilot.evidence.fits.models[0].model
    reopened = Draft(from_loose_entries(document, {"target.design_stress": 130, "saved_model": saved.to_dict()}))
    assert reopened.model() == saved != Draft(document).model()
