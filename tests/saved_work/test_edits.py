"""What a change to a document must, and must not, bring with it."""

from functools import partial

import pytest

from altcore import AltError, Plan, ReadOptions, StudyError
from altcore.planning.truths import plausible_truths
from altcore.reporting.content import Text, unfolded
from altcore.reporting.report import build_document
from altcore.reporting.sections.decision import headline
from altcore.saved_work import edits
from altcore.saved_work.choices import choices
from altcore.saved_work.decision import choose, decide, follow_the_search, pin, unpin
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.model_cautions import model_cautions
from altcore.saved_work.outcome import findings_of, plan_run, simulated_file
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.slider_settings import Sliders
from tests.saved_work.test_document import OTHER
from tests.studies import motor_project
from tests.work import edited, example, project_of

pytestmark = pytest.mark.usefixtures("all_hasty")

MINE, YOURS = Plan(stresses=[170, 220], units=[25, 15]), Plan(stresses=[180, 220], units=[20, 20])
QUADRATICS = ["Weibull quadratic", "Lognormal quadratic"]
COEFFICIENTS = partial(edits.with_source, source="coefficients")


@pytest.fixture
def searched():
    return motor_project().document


def said(document):
    project = project_of(document)
    return " ".join(block.text for block in headline(project, decide(project)) if isinstance(block, Text))


def running(document):
    project = project_of(document)
    return edited(document, partial(edits.with_results, file=simulated_file(project.study, decide(project).plan, 0.7)))


@pytest.mark.parametrize("data", [b"Temp (C),Hours\n150,100\n170,oops\n190,20\n", b"Temp (C),Hours,Status\n", b"\0\1"])
def test_a_bad_file_costs_nothing(searched, data):
    try:
        after = edited(searched, partial(edits.with_pilot, file=PilotFile.of("bad.csv", data)))
    except AltError as error:
        assert "bad.csv" in str(error)
    else:
        assert after.new_pilot.evidence.reading.problem or after.new_pilot.evidence.reading.question
        assert after.but(new_pilot=None) == searched


def test_a_pilot_of_another_stress_asks_for_the_stresses_again_and_sets_the_decision_aside(searched):
    before = edited(searched, partial(choose, plan=MINE, name="Mine"), partial(edits.with_pilot, file=OTHER))
    after, notes = edits.followed_up(before, edits.as_same_product(before))
    assert "Not valid in kV, so enter these again" in notes[0]
    assert "Use condition 130 °C" in notes[0]
    with pytest.raises(StudyError, match="Enter the use condition"):
        Draft(after).study()
    after = edited(after, {"target.design_stress": 20})
    assert (after.decision, Draft(after).study().plans) == (before.decision, ())


@pytest.mark.parametrize("entries", [{"stress_unit": "F"}, {"stress_unit": "K"}, {"time_unit": "days"}])
def test_another_unit_leaves_the_test_as_it_is(searched, entries):
    lists = {
        "checking": "times",
        "constraints.read_times": "480, 720, 2400, 4800",
        "constraints.pinned_levels": "220 x 15",
    }
    before = edited(searched, COEFFICIENTS, lists, partial(choose, plan=MINE, name="Mine"))
    old, new = (decide(project_of(one)).plan for one in (before, edited(before, entries)))
    assert new.stresses == {"F": (338, 428), "K": (443.15, 493.15), None: (170, 220)}[entries.get("stress_unit")]
    assert (new.precision, new.cost, *new.expected_failures) == pytest.approx(
        (old.precision, old.cost, *old.expected_failures), rel=1e-3
    )
    assert new.breaches == ()


def test_a_slope_that_is_bound_to_its_unit_is_asked_for_again():
    typed = {"typed.relation": "linear", "typed.sigma": 0.5, "typed.stress": 100, "typed.life": 50, "typed.slope": -0.1}
    after = edited(Document(), {"source": "life"} | typed, {"stress_unit": "F"})
    assert (after.entries["typed.stress"], after.entries.get("typed.slope")) == (212, None)


def test_a_swing_converts_without_an_offset():
    swing = edited(Document(), {"source": "life"}, partial(edits.with_named_model, name="coffin-manson"))
    assert edited(swing, {"target.design_stress": 100}, {"stress_unit": "F"}).entries["target.design_stress"] == 180


def test_a_requirement_restated_in_years_is_the_same_requirement():
    hours = example("motors", {"target.required_life": 30_000})
    years = edited(hours, {"requirement_unit": "years"})
    assert years.entries["target.required_life"] == pytest.approx(30_000 / 8766)
    assert Draft(years).study() == Draft(hours).study()


def test_only_choosing_decides(searched):
    chosen = edited(searched.but(plans=()), partial(pin, plan=MINE), partial(choose, plan=MINE, name="Other"))
    after = edited(chosen, partial(unpin, plan=chosen.plans[0]), partial(pin, plan=YOURS))
    assert Draft(after).study().chosen_plan.stresses == MINE.stresses
    assert [plan.stresses for plan in after.plans] == [YOURS.stresses]


def test_a_plan_that_was_chosen_stays_listed(searched):
    after = edited(searched, *(partial(choose, plan=plan, name="From the sliders") for plan in (MINE, YOURS)))
    project = project_of(after)
    names = [plan.name for plan in choices(project, decide(project).best).plans]
    assert names[1:4] == ["=1+1", "From the sliders", "From the sliders (2)"]


def test_a_budgeted_plan_sets_the_size_and_says_what_no_longer_holds(searched):
    plan = searched.results["budget"].value.recommended
    chosen = edited(searched, partial(choose, plan=plan, name="Budget", sized=True, budget=9000))
    project = project_of(chosen)
    assert (project.study.constraints.units, project.study.constraints.duration) == (plan.total_units, plan.duration)
    assert project.current("budget")
    assert "changed" not in said(chosen)
    assert "This plan" not in said(chosen)
    cost = 150 * plan.total_units + plan.duration / 2
    text = said(edited(chosen, {"costs.per_unit": 150}))
    assert f"costs {cost:,.0f} EUR, over the budget of 9,000" in text
    assert "Cost per unit (EUR) from 100 to 150" in text


def test_a_decision_gives_its_figure_then_and_now(searched):
    chosen = edited(searched, partial(choose, plan=MINE, name="Mine"))
    text = said(edited(chosen, {"form": "weibull quadratic"}))
    assert "the model from Weibull Arrhenius to Weibull quadratic" in text
    assert f"precision factor was {chosen.decision.figures.precision:.2f} and is now" in text


@pytest.mark.parametrize(
    ("kind", "entries"),
    [
        ("budget", {"ask.budget": 5000}),
        ("budget", {"ask.longest": 9000}),
        ("fewest_units", {"ask.fewest_units": 1.4}),
        ("sweep", {"ask.units": "30, 90"}),
        ("robust", {"ask.left_out": QUADRATICS}),
        ("wrong_model", {"ask.left_out": QUADRATICS}),
    ],
)
def test_a_result_is_stale_once_its_question_has_changed(searched, kind, entries):
    assert project_of(searched).current(kind)
    assert not project_of(edited(searched, entries)).current(kind)


def test_a_report_leaves_a_stale_result_out_with_a_notice(searched):
    sections = build_document(project_of(edited(searched, {"ask.budget": 5000}))).sections
    text = " ".join(one.text for section in sections for one in unfolded(section.blocks) if isinstance(one, Text))
    assert "Budget search: left out" in text
    assert "within a budget of 9,000" not in text


def test_unticked_models_count_nowhere_and_are_named(searched):
    project = project_of(edited(searched, {"ask.left_out": QUADRATICS}))
    truths = plausible_truths(project.study, MINE, project.fits, project.evidence.left_out)
    assert "quadratic" not in {one.relation for one in (*project.uncertainty.models, *(one.model for one in truths))}
    cautions = {one.kind: one.text for one in model_cautions(project.study, project.evidence)}
    assert "quadratic" not in cautions.get("models_disagree", "")
    assert "Weibull quadratic and Lognormal quadratic" in cautions["models_left_out"]


def test_the_plan_being_run_stays_when_the_requirement_is_edited(searched):
    best = searched.results["optimise"].value.recommended
    loaded = running(searched)
    edited_first = edited(searched, {"target.required_life": 9000}, partial(edits.with_results, file=loaded.outcome))
    for document in (edited(loaded, {"target.required_life": 9000}), edited_first):
        project = project_of(document)
        assert plan_run(project, findings_of(project, project.outcome.evidence.pilot)).same_test(best)
        for change in (partial(choose, plan=MINE, name="Mine"), follow_the_search):
            with pytest.raises(StudyError, match="plan being run is fixed"):
                change(document)
    assert edited(loaded, edits.without_results).decision is None


def test_results_stay_until_newer_ones_can_be_judged(searched):
    loaded = running(searched)
    assert edited(loaded, partial(edits.with_results, file=OTHER)).outcome == loaded.outcome
    newer = simulated_file(motor_project().study, loaded.decision.plan)
    assert edited(loaded, partial(edits.with_results, file=newer)) == loaded.but(outcome=newer)


def test_coefficients_are_those_of_the_present_model():
    typed = {"source": "life", "typed.sigma": 0.5, "typed.stress": 120, "typed.life": 2000, "typed.slope": 0.7}
    back = partial(edits.with_source, source="life")
    assert edited(Document(), typed, COEFFICIENTS, back, {"typed.slope": 0.9}, COEFFICIENTS).entries["typed.b1"] == 0.9


def test_an_edited_slope_pivots_the_curve_about_the_tested_range():
    fitted = example()
    tilted = edited(fitted, COEFFICIENTS, {"typed.b1": None}, {"typed.b1": 0.7})
    old, new = (
        Draft(one).model().log_life([150, 220, tilted.entries["typed.pivot"][0]], "C", 0.5) for one in (fitted, tilted)
    )
    assert (new[0] < old[0], new[1] > old[1], new[2]) == (True, True, pytest.approx(old[2]))
    assert edited(tilted, {"typed.b0": -10}, {"typed.b1": 0.8}).entries["typed.b0"] == -10


def test_what_a_cleared_requirement_leaves_is_said():
    required = example("motors", {"target.required_life": 9000, "target.quantile": 0.1})
    assert "B10 life" in edits.followed_up(required, required.enter({"target.required_life": None}))[1][0]


@pytest.mark.parametrize("then", [None, "peck"])
def test_a_named_model_takes_its_cycles_with_it(then):
    named = edited(Document(), {"source": "life"}, partial(edits.with_named_model, name="norris-landzberg"))
    draft = Draft(edited(named, partial(edits.with_named_model, name=then)))
    assert (Draft(named).time_unit, draft.time_unit, len(draft.dimensions)) == ("cycles", "h", 2 if then else 1)


@pytest.mark.parametrize(("name", "options"), [("reads", {"flip_status": True}), ("motors", {"excluded_lines": [999]})])
def test_a_setting_that_spoils_a_good_pilot_is_refused(name, options):
    with pytest.raises(AltError, match="The file is imported as before"):
        edits.reread(example(name), "pilot", ReadOptions(**options), must_read=True)


def test_total_units_keep_their_shares_step_after_step():
    sliders = Sliders.of(None, Plan(stresses=[165, 220], units=[28, 12]))
    for total in range(41, 61):
        sliders = sliders.replace(total=total)
    assert sliders.units(motor_project().study) == [42, 18]


@pytest.mark.parametrize(
    ("name", "entries", "message"),
    [
        ("motors", {"checking": "times", "constraints.read_times": "12,500"}, "Write 12500, or 12, 500"),
        ("motors", {"constraints.allowed_stresses": "182,5"}, "Write 182.5, or 182, 5"),
        ("motors", {"constraints.units": 20.5}, "Units is 20.5, but must be a whole number"),
        ("motors", {"constraints.pinned_levels": "220 x 2.5"}, "Required levels has 2.5 units"),
        ("motors", {"constraints.max_unusable": 1.2}, "no model can be fitted is 120%"),
        ("motors", {"source": "life", "typed.sigma": -0.5}, "Weibull shape is -2, but must be above 0"),
        ("humidity", {"factor.max.Humidity": 120}, "Maximum humidity is 120, but must be from 0% to 100%"),
        ("humidity", {"constraints.pinned_levels": "85/120"}, "humidity of 120"),
    ],
)
def test_a_wrong_value_is_named_by_its_label_and_as_typed(name, entries, message):
    with pytest.raises(StudyError, match=message):
        Draft(example(name, entries)).study()


def test_a_humidity_in_percent_is_refused_for_a_pilot_in_fractions():
    rows = [f"{t},{h},{n * 1e5 / t / h}" for t, h in ((85, 0.6), (85, 0.85), (110, 0.85)) for n in (1, 1.3, 1.8)]
    data = "\n".join(["Temperature (C),Humidity,Hours", *rows]).encode()
    pilot = PilotFile.of("rh.csv", data, options=ReadOptions(stress=["Temperature (C)", "Humidity"]))
    design = {"factor.design.Temperature": 30, "factor.design.Humidity": 60}
    with pytest.raises(StudyError, match="Humidity in use is 60, but must be from 0 to 1"):
        Draft(Document(entries=design, pilot=pilot)).study()


def test_a_pin_between_the_steps_keeps_the_step():
    study = Draft(example("motors", {"constraints.pinned_levels": "182.5"})).study()
    assert (study.factors[0].step, study.constraints.pinned_levels[0].stress) == (1, 182.5)


def test_removing_a_stress_asks_for_the_intercept_again():
    typed = example("humidity", COEFFICIENTS)
    after, notes = edits.followed_up(typed, edits.with_a_stress_removed(typed))
    assert (after.entries["typed.b0"], "intercept" in notes[0]) == (None, True)


def test_a_step_that_cannot_be_converted_is_left_empty():
    typed = example("motors", COEFFICIENTS, {"constraints.stress_step": 5})
    assert Draft(edited(typed, {"stress_unit": "F"}))["constraints.stress_step"] is None


def test_every_250_is_a_list_of_readouts_that_follows_the_duration_and_its_unit():
    typed = example(
        "motors", {"checking": "times", "constraints.read_times": "24, every 240", "constraints.duration": 1000}
    )
    assert Draft(typed).study().constraints.read_times == (24, 240, 480, 720, 960)
    assert edited(typed, COEFFICIENTS, {"time_unit": "days"}).entries["constraints.read_times"] == "1, every 10"
    with pytest.raises(StudyError, match="'every 0', but the interval must be one number from 0.5 to 1,000"):
        Draft(edited(typed, {"constraints.read_times": "every 0"})).study()
