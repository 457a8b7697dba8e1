"""Each page as the first request of a session, without a browser."""

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from altcore.pilot.examples import EXAMPLES
from altcore.saved_work.decision import decide
from altcore.saved_work.draft import entries_of_example
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.slider_settings import ENTRY
from altcore.saved_work.study_file import load_project
from benchmarks.common import ROOT, reference
from pages.ui.frame import PAGES, service
from tests.decisions import with_alternatives
from tests.studies import FORMAT_1

pytestmark = pytest.mark.usefixtures("all_hasty")


@pytest.fixture
def work(tmp_path, monkeypatch):
    monkeypatch.setenv("ALTPLAN_DATA_DIR", str(tmp_path))
    st.cache_resource.clear()
    work = service().workspace()
    yield work
    for kind in work.running():
        work.cancel(kind)


def visit(work, page):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=120).switch_page(PAGES[page])
    app.query_params["w"] = work.token
    app.run()
    assert not app.exception
    return app


@pytest.mark.parametrize("page", PAGES)
def test_an_empty_page_offers_a_next_step(work, page):
    assert visit(work, page).main.button


@pytest.mark.parametrize("page", PAGES)
def test_a_page_shows_a_saved_study(work, page):
    work.fill(load_project(FORMAT_1))
    before = work.project()
    assert not visit(work, page).error
    after = work.project()
    assert (after.study, after.pilot) == (before.study, before.pilot)
    assert after.results.items() >= before.results.items()


def test_rounding_in_the_pilots_fit_does_not_outdate_a_saved_robust_plan(work):
    work.fill(load_project(FORMAT_1))
    app = visit(work, "Robustness")
    app.session_state["Robustness tab"] = "Uncertain planning values"
    assert "Choose the robust plan" in [button.label for button in app.run().button]


def test_a_click_makes_a_plan_the_decision_until_another_is_chosen(work):
    project = with_alternatives()
    work.fill(project)
    _, checkable, robust = project.results["alternatives"].value.plans
    app = visit(work, "Plan").button("choose alternative 1").click().run()
    assert decide(work.project()).plan.same_test(checkable)
    app.button("choose alternative 2").click().run()
    assert decide(work.project()).plan.same_test(robust)
    assert [plan.name for plan in work.project().study.plans] == ["=1+1", "Robust"]

    app = visit(work, "Plan").number_input("Plan constraints.duration").set_value(5000).run()
    assert any("runs for longer than 5" in warning.value for warning in app.warning)
    next(button for button in app.button if button.label == "Back to the recommended plan").click().run()
    assert (work.project().study.chosen, len(work.project().study.plans)) == (None, 1)


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)
def test_an_example_is_ready_to_search(work, example):
    work.set_pilot(PilotFile.of(example.title, example.data()))
    work.enter(entries_of_example(example))
    app = visit(work, "Plan")
    assert app.button("run optimise")
    assert not app.info
    assert not app.error


def test_typed_probabilities_give_the_textbook_model(work):
    work.enter({"source": "chances"})
    app = visit(work, "Model")
    for name, value in {
        "sigma": 1 / 0.6,
        "duration": 183,
        "low": 50,
        "low_chance": 0.1,
        "high": 120,
        "high_chance": 90,
    }.items():
        app.number_input(f"Model typed.{name}").set_value(value).run()
    assert work.draft.model().coefficients == pytest.approx(reference("adhesive_bond").model.coefficients, rel=1e-5)


def test_bad_input_is_explained_in_the_pages_own_words_and_kept(work):
    work.fill(load_project(FORMAT_1))
    app = visit(work, "Plan").number_input("Plan constraints.min_stress").set_value(300).run()
    assert "must be below" in app.error[0].value
    assert "min" not in app.error[0].value
    assert visit(work, "Plan").number_input("Plan constraints.min_stress").value == 300


def test_a_second_stress_is_asked_about(work, data_folder):
    work.set_pilot(PilotFile.of("tantalum.txt", (data_folder / "tantalum.txt").read_bytes()))
    visit(work, "Pilot data").button("answer 0").click().run()
    assert {one.unit for one in work.pilot.evidence.pilot.dimensions} == {"V", "C"}


def test_a_pilot_without_failures_offers_typed_values(work):
    work.set_pilot(PilotFile.of("none.csv", b"kV,Hours,Status\n20,100,S\n30,100,S\n"))
    assert "Type planning values" in [button.label for button in visit(work, "Pilot data").button]


def test_arrhenius_is_chosen_at_first_where_aic_hardly_prefers_another(work):
    work.set_pilot(PilotFile.of("motors.csv", EXAMPLES["motors"].data()))
    assert work.draft.evidence.fits.models[0].model.relation == "quadratic"
    assert visit(work, "Model").selectbox("Model form").value == "weibull arrhenius"
    assert work.draft.model().label == "Weibull Arrhenius"


def test_a_late_echo_of_a_linked_slider_is_no_move(work, monkeypatch):
    monkeypatch.setattr("pages.ui.linked_sliders._ECHO_SECONDS", 600)
    work.fill(load_project(FORMAT_1))
    app = visit(work, "Explore")

    def sent(*positions):
        sliders = [one for one in app.slider if one.label in ("Level 1 units", "Level 2 units")]
        for slider, position in zip(sliders, positions, strict=True):
            slider.set_value(position)
        app.run()
        return work.entries[ENTRY]["units"]

    # The browser moves the first slider twice before it shows where the first move put the second.
    assert [sent(27, 12), sent(26, 12), sent(26, 13)] == [[27, 13], [26, 14], [26, 14]]
