"""Each page as the first request of a session, without a browser."""

import html

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st_text
from markdown_it import MarkdownIt

from altcore.pilot.examples import EXAMPLES
from altcore.saved_work.decision import decide
from altcore.saved_work.document import Document
from altcore.saved_work.edits import of_example, with_pilot
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.study_file import load_project
from benchmarks.common import reference
from pages.ui.blocks import plain
from pages.ui.frame import PAGES
from tests.decisions import with_alternatives
from tests.saved_work.test_document import OTHER
from tests.studies import FORMAT_1
from tests.work import click, enter, field, fill, put, visit, words

pytestmark = pytest.mark.usefixtures("all_hasty")


@pytest.mark.parametrize("page", PAGES)
def test_an_empty_page_offers_a_next_step(work, page):
    assert visit(work, page).main.button


@pytest.mark.parametrize("page", PAGES)
def test_a_page_shows_a_saved_study(work, page):
    fill(work, load_project(FORMAT_1))
    before = work.project()
    assert not visit(work, page).error
    after = work.project()
    assert (after.study, after.pilot) == (before.study, before.pilot)
    assert after.results.items() >= before.results.items()


def test_rounding_in_the_pilots_fit_does_not_outdate_a_saved_robust_plan(work):
    fill(work, load_project(FORMAT_1))
    app = visit(work, "Robustness")
    app.session_state["Robustness tab"] = "Uncertain planning values"
    assert "Choose the robust plan" in [button.label for button in app.run().button]


def test_a_click_makes_a_plan_the_decision_until_another_is_chosen(work):
    project = with_alternatives()
    fill(work, project)
    _, checkable, robust = project.results["alternatives"].value.plans
    app = visit(work, "Plan").button("choose alternative 1").click().run()
    assert decide(work.project()).plan.same_test(checkable)
    app.button("choose alternative 2").click().run()
    assert decide(work.project()).plan.same_test(robust)
    assert [plan.name for plan in work.project().study.plans] == ["=1+1", "Compromise plan", "Robust"]

    app = field(visit(work, "Plan"), "constraints.duration").set_value(5000).run()
    assert any("runs for longer than 5" in warning.value for warning in app.warning)
    next(button for button in app.button if button.label == "Back to the recommended plan").click().run()
    assert (work.project().study.chosen, len(work.project().study.plans)) == (None, 3)


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)
def test_an_example_is_ready_to_search(work, example):
    fill(work, of_example(example))
    app = visit(work, "Plan")
    assert app.button("run optimise")
    assert not app.info
    assert not app.error


def test_typed_probabilities_give_the_textbook_model(work):
    enter(work, {"source": "chances"})
    app = visit(work, "Model")
    for name, value in {
        "sigma": 1 / 0.6,
        "duration": 183,
        "low": 50,
        "low_chance": 0.1,
        "high": 120,
        "high_chance": 90,
    }.items():
        field(app, f"typed.{name}").set_value(value).run()
    assert work.draft.model().coefficients == pytest.approx(reference("adhesive_bond").model.coefficients, rel=1e-5)


def test_bad_input_is_explained_in_the_pages_own_words_and_kept(work):
    fill(work, load_project(FORMAT_1))
    app = field(visit(work, "Plan"), "constraints.min_stress").set_value(300).run()
    assert "must be below" in app.error[0].value
    assert "min_stress" not in app.error[0].value
    assert field(visit(work, "Plan"), "constraints.min_stress").value == 300


def test_a_second_stress_is_asked_about(work, data_folder):
    fill(work, Document(pilot=PilotFile.of("tantalum.txt", (data_folder / "tantalum.txt").read_bytes())))
    visit(work, "Pilot data").main.button[0].click().run()
    assert {one.unit for one in work.document.pilot.evidence.pilot.dimensions} == {"V", "C"}


def test_a_pilot_without_failures_offers_typed_values(work):
    fill(work, Document(pilot=PilotFile.of("none.csv", b"kV,Hours,Status\n20,100,S\n30,100,S\n")))
    assert "Type planning values" in [button.label for button in visit(work, "Pilot data").button]


def test_arrhenius_is_chosen_at_first_where_aic_hardly_prefers_another(work):
    fill(work, Document(pilot=PilotFile.of("motors.csv", EXAMPLES["motors"].data())))
    assert work.draft.evidence.fits.models[0].model.relation == "quadratic"
    assert field(visit(work, "Model"), "form").value == "weibull arrhenius"
    assert work.draft.model().label == "Weibull Arrhenius"


def test_a_late_echo_of_a_linked_slider_is_no_move(work):
    fill(work, load_project(FORMAT_1))
    app = visit(work, "Explore")
    linked = field(app, "units 1").key
    put(app, "units 0", 27)
    # What the browser still sends for the slider as it was can reach no widget.
    assert field(app, "units 1").key != linked
    assert put(app, "units 0", 26) and work.document.sliders.shares == (26, 14)


def test_a_new_file_waits_for_the_question_and_a_new_study_has_no_results(work):
    fill(work, load_project(FORMAT_1.with_name("study-1-extended.json")))
    before = work.document
    work.change("loading", lambda document: with_pilot(document, OTHER))
    app = visit(work, "Pilot data")
    assert "for the same product?" in words(app)
    new = click(app, "A new study").session_state.work.document
    assert (work.document, new.pilot, new.outcome, new.results, new.entries) == (before, OTHER, None, {}, {})


@pytest.mark.parametrize("page", ["Plan", "Report", "Robustness", "Explore"])
@pytest.mark.parametrize("slip", ["ranges", "unticked"])
def test_no_state_hides_the_control_that_mends_it(work, page, slip):
    fill(work, load_project(FORMAT_1))
    labels = [fit.model.label for fit in work.draft.evidence.fits.models]
    entries = {"ask.uncertainty": "ranges"} if slip == "ranges" else {"ask.left_out": labels}
    enter(work, entries | {"plan_for_uncertainty": True})
    app = visit(work, page)
    assert field(app, "ask.sigma_low" if slip == "ranges" else "truth Weibull Arrhenius")
    click(app, "Take the values as certain")
    assert work.project().current("optimise")


def test_a_wrong_price_can_be_mended_where_it_stops_the_page(work):
    fill(work, load_project(FORMAT_1))
    enter(work, {"costs.per_unit": -5})
    app = visit(work, "Report")
    assert "Cost per unit is -5, but must be 0 or more" in words(app)
    assert "Test 28 units" in words(put(app, "costs.per_unit", 5))


def test_a_budget_of_nothing_is_named(work):
    fill(work, load_project(FORMAT_1))
    app = put(visit(work, "Trade-offs", "A budget"), "ask.budget", 0, "A budget")
    assert "Budget is 0, but must be above 0" in words(app)


def test_the_last_distribution_stays_and_that_is_said(work):
    fill(work, of_example(EXAMPLES["motors"]))
    tab = "Compare models"
    app = put(put(visit(work, "Model", tab), "distributions", ["weibull"], tab), "distributions", [], tab)
    assert "the last one stays" in words(app)
    assert field(app, "distributions").value == ["weibull"]


def test_a_refused_setting_shows_its_error_beside_the_pilot(work):
    fill(work, of_example(EXAMPLES["motors"]))
    text = words(put(visit(work, "Pilot data"), "pilot.lines", "999"))
    assert "999" in text
    assert "17 failed" in text


def test_a_full_store_says_so_and_takes_no_new_study(work):
    fill(work, of_example(EXAMPLES["humidity"]))
    work.store.max_bytes = 100
    app = click(visit(work, "Start"), "Use this example")
    assert "The store is full" in app.error[0].value
    assert (app.session_state.work.token, work.document.name) == (work.token, EXAMPLES["humidity"].title)


@pytest.mark.parametrize(
    "label", ["Duration (h)", "Temp [°C]", "B-life (% failed)", "Cost ($)", "Line 2: a_b, 0.5 < 1"]
)
def test_a_screen_reader_hears_a_label_without_backslashes(label):
    assert plain(label) == label


@given(st_text.lists(st_text.sampled_from([*"*_`~[]()!<>&#\\:;-+.1a ", "http://a.b", "&amp;", "<b>"]), max_size=9))
@settings(max_examples=1500)
def test_a_users_text_stays_text_in_markdown(pieces):
    text = "".join(pieces).strip()
    drawn = MarkdownIt("commonmark").enable("strikethrough").render(plain(text))
    assert drawn == (f"<p>{html.escape(text)}</p>\n" if text else "")
