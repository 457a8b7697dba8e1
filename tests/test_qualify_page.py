"""A pass-or-fail test on the pages and in reports, with and without a life assumed."""

import io
import math

import pytest
from openpyxl import load_workbook
from pptx import Presentation
from pypdf import PdfReader

from altcore.monitor import Monitor
from altcore.reporting.report import render_report
from altcore.saved_work.choices import completed
from altcore.saved_work.decision import choose, decide
from altcore.saved_work.document import Document
from altcore.saved_work.edits import with_named_model, with_source, without_life
from altcore.saved_work.project import Project
from altcore.saved_work.qualification import NAME, NEW, offered_test
from altcore.saved_work.study_file import load_document, study_file
from benchmarks.common import reference
from pages.ui.frame import PAGES
from tests.work import click, edited, enter, example, fill, project_of, put, visit, words

pytestmark = pytest.mark.usefixtures("all_hasty")

PAGE = "Qualification test"
ENTRIES = {"target.design_stress": 60, "typed.b1": 1.2, "typed.sigma": 0.5, "ask.demo_stress0": 100}
REQUIRED = {"target.required_life": 87_600}


def chosen(document):
    return edited(document, lambda now: choose(now, offered_test(project_of(now)), NAME))


def sized():
    return chosen(edited(NEW, ENTRIES, REQUIRED, {"costs.per_unit": 50, "costs.per_unit_time": 0.01}))


def test_the_page_asks_for_what_is_missing_and_then_finds_any_of_the_three(work):
    fill(work, NEW)
    assert "the activation energy, the Weibull shape and the test stress" in words(visit(work, PAGE))
    enter(work, ENTRIES | REQUIRED)
    app = visit(work, PAGE)
    assert "Test 22 units at 100 °C for 1,000 hours" in words(app)
    assert "41,982 h" in words(app)
    assert "for 988.9 hours" in words(put(put(app, "ask.demo_vary", "duration"), "ask.demo_units", 22))
    assert "demonstrates a B10 life of 88,589 h" in words(put(app, "ask.demo_vary", "life"))


@pytest.mark.parametrize(
    ("entries", "said"),
    [
        ({"ask.demo_stress0": -300}, "-300 °C is not above absolute zero"),
        ({"ask.demo_duration": -1}, "Time on test is -1"),
        ({"target.confidence": 5}, "Confidence is 500%"),
        ({"ask.demo_failures": 77}, "cannot be failed"),
    ],
)
def test_a_wrong_entry_is_named_as_it_was_typed(work, entries, said):
    fill(work, edited(NEW, ENTRIES, entries))
    assert said in visit(work, PAGE).error[0].value


def test_a_new_choice_replaces_the_last_and_changed_inputs_leave_it_standing(work):
    fill(work, sized())
    app = put(visit(work, PAGE), "typed.b1", 1.1)
    assert "The decision is still 22 units" in words(app)
    assert "does not demonstrate the required" in words(visit(work, "Report"))
    click(app, "Choose this test")
    assert [(plan.name, plan.total_units) for plan in work.project().study.plans] == [(NAME, 46)]


@pytest.mark.parametrize("page", PAGES)
def test_no_page_searches_or_invents_a_life(work, page):
    fill(work, sized())
    app = visit(work, page)
    assert not (app.error or work.running())
    assert "planning values, the" not in words(app)
    assert "e+2" not in words(app)


def test_every_report_has_the_rule_and_the_cost_of_no_failure():
    project = project_of(load_document(study_file(sized())))
    slide = Presentation(io.BytesIO(render_report(project, "pptx"))).slides[0]
    book = load_workbook(io.BytesIO(render_report(project, "xlsx")))
    texts = [
        render_report(project, "html").decode(),
        PdfReader(io.BytesIO(render_report(project, "pdf"))).pages[0].extract_text(),
        " ".join(shape.text_frame.text for shape in slide.shapes if shape.has_text_frame),
        " ".join(str(cell) for sheet in book for row in sheet.values for cell in row),
    ]
    assert decide(project).plan.cost == pytest.approx(22 * 50 + 22 * 1000 * 0.01)
    for text in texts:
        assert "none fails" in " ".join(text.split())
        assert "1,320" in text or "1320" in text
        assert "recision factor" not in text


def test_the_acceleration_outlasts_adding_a_life_and_dropping_it_again():
    document = edited(sized(), lambda now: with_source(now, "life"), {"typed.slope": 0.9})
    assert project_of(edited(document, without_life)).study.model.coefficients[1] == 0.9
    life = {"typed.slope": 1.2, "typed.stress": 60, "typed.life": 2 * 87_600, "typed.quantile": 0.1}
    assert decide(project_of(edited(document, life))).plan.pass_chance == pytest.approx(0.555035, rel=1e-5)


def test_thermal_cycles_are_sized_in_whole_cycles_and_priced_in_weeks(work):
    cycles = {"cycling.use": "20 to 80 °C, 2 a day", "cycling.chamber_profiles": "-40 to 125 °C, 24 a day"}
    known = {"typed.b1": -1.9, "typed.b2": 1 / 3, "typed.b3": 1414 / 11604.518, "typed.sigma": 0.5}
    asked = {"target.required_life": 3650, "ask.demo_vary": "duration", "ask.demo_units": 30, "costs.per_time": 100}
    fill(work, edited(NEW, lambda now: with_named_model(now, "norris-landzberg"), cycles | known, asked))
    needed = math.ceil(3650 / 4.69397 * (math.log(0.1) / (30 * math.log(0.9))) ** 0.5)
    app = click(visit(work, PAGE), "Choose this test")
    assert f"to 125 °C for {needed} cycles (4 weeks)" in words(app)
    plan = decide(work.project()).plan
    assert (plan.durations, plan.breaches) == ((needed,), ())
    assert f"for {needed} cycles" in words(put(app, "ask.demo_vary", "life")).split("The decision is")[0]
    assert plan.cost == pytest.approx(100 * needed / 168, rel=0.01)
    assert "of 30 units failed" in words(click(visit(work, "Results"), "Try simulated results, at the end"))


def test_device_hours_need_no_test(work):
    rate = {"ask.rate_units": 231, "ask.rate_hours": 1000, "ask.rate_acceleration": 77.6454}
    fill(work, Document(entries=NEW.entries | rate))
    assert "at most 51.09 FIT, at 60% confidence" in words(visit(work, PAGE))


def test_it_is_chosen_beside_the_estimating_plans_and_the_search_stays_current(work):
    fill(work, completed(Project(reference("motor_requirement", constraints={"levels": (2, 2)}, plans=[])), Monitor()))
    app = visit(work, "Plan")
    assert "passing if none fails" in words(app)
    assert "it estimates no life" in words(click(app, f"Choose: {NAME}"))
    assert decide(work.project()).best is not None
    for page in ("Explore", "Robustness", "Results", PAGE):
        assert not visit(work, page).error


def test_a_study_with_a_pilot_needs_no_search_to_report_it(work):
    fill(work, chosen(example("motors", {"target.required_life": 10_000, "target.quantile": 0.1})))
    assert "the chance of passing is" in words(visit(work, "Report"))
    assert not (work.running() or work.document.results)
    assert "From the pilot: " in words(click(visit(work, "Results"), "Try simulated results, at the end"))
