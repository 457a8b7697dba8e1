import pytest

from altcore.saved_work.outcome import SIMULATED
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.project import Project
from benchmarks.common import reference
from pages.ui.blocks import plain
from tests.work import fill, visit, words

pytestmark = pytest.mark.usefixtures("all_hasty")


@pytest.mark.parametrize(
    ("name", "plan"), [("two_stress_30_units", "split optimum"), ("adhesive_bond_schedules", "three reads")]
)
def test_without_a_requirement_simulated_results_give_the_life_and_are_labelled(work, name, plan):
    fill(work, Project(reference(name, chosen=plan)))
    app = visit(work, "Results")
    next(button for button in app.button if "at the end" in button.label).click().run()
    assert not (app.exception or app.error)
    assert "95% interval" in words(app)
    assert not any(verdict in words(app).lower() for verdict in ("demonstrated", "inconclusive", "failed:"))
    assert plain(SIMULATED) in [warning.value for warning in app.warning]


def test_a_file_of_another_stress_is_refused_and_kept_to_be_mended(work):
    outcome = PilotFile.of("volts.csv", b"Voltage (V),Hours\n5,100\n5,120\n7,30\n7,40\n")
    fill(work, Project(reference("motor_requirement"), outcome=outcome))
    app = visit(work, "Results")
    assert "cannot be converted" in app.error[0].value
    assert work.document.outcome == outcome
    assert app.selectbox
