"""A mission profile and known values, from the pages to the reports."""

import numpy as np
import pytest

from altcore import (
    Monitor,
    StudyError,
    analyse_results,
    cautions,
    load_project,
    read_pilot,
    render_report,
    render_results,
)
from altcore.inference.rehearsal import simulated_results
from altcore.planning.truths import pilot_uncertainty, plausible_truths
from altcore.reporting.sections.explore import explored
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.edits import with_profile
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.project import Project
from altcore.saved_work.requests import Request
from pages.ui.frame import PAGES
from tests.pilot.test_known import one_oven
from tests.simulation.test_profile_and_known import CASES
from tests.work import edited, example, fill, project_of, put, visit, words

pytestmark = pytest.mark.usefixtures("all_hasty")

ENERGY = {"known.slope": "arrhenius", "known.slope_value": 0.7}
SHAPE = {"known.sigma": "weibull", "known.sigma_value": 0.4}
DAMP = "Temperature (C),Humidity (%RH),Hours\n30,70,8000\n60,20,700\noff,off,60"
DOCUMENTS = {
    "profile": lambda: example("profile"),
    "all known": lambda: example("profile", ENERGY | SHAPE),
    "two stresses": lambda: example(
        "humidity", {"target.profile": DAMP, "known.slope.1": "power", "known.slope_value.1": -2.7}
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_study_comes_back_from_its_entries(case):
    assert Project(CASES[case][0]).draft.study() == CASES[case][0]


@pytest.mark.parametrize("name", DOCUMENTS)
@pytest.mark.slow
def test_every_question_is_answered_reported_and_saved(name, work):
    document = DOCUMENTS[name]().enter({"constraints.most_levels": 3})
    study, fits = project_of(document).study, project_of(document).fits
    search = Request(kind="optimise", study=study).run(Monitor())
    best, document = search.value.recommended, document.with_result(search)
    questions = {
        "fewest_units": {"precision": 1.2 * best.precision},
        "wrong_model": {"plans": [best], "truths": plausible_truths(study, best, fits)},
        "robust": {"plans": [best], "uncertainty": pilot_uncertainty(study, fits)},
    }
    for kind, asked in questions.items():
        document = document.with_result(Request(kind=kind, study=study, **asked).run(Monitor()))
    project = load_project(project_of(document).to_json())
    assert (project.study, project.current("optimise").value) == (study, search.value)
    report = render_report(project, "html").decode()
    assert "over the mission profile" in report
    assert " missions (" in report
    assert ("Taken as known" in report) == (name != "profile")
    assert render_report(project, "pptx").startswith(b"PK")
    assert explored(study, best, best)

    data = simulated_results(study, best, np.random.default_rng(0))
    life = analyse_results(study, data, add=5).life
    assert life.lower < study.design_life < life.upper
    fill(work, project)
    for page in PAGES:
        assert not visit(work, page).error
    assert "Share of damage" in words(visit(work, "Model"))


def test_a_test_without_failures_still_has_a_verdict(tmp_path):
    study = project_of(example("profile", ENERGY | SHAPE)).study
    results = analyse_results(study, read_pilot(one_oven()))
    z = np.log(-np.log(0.1) / 77)
    least = 1000 * study.life_in_use.acceleration(study.model, [125]) * np.exp(0.4 * (np.log(-np.log(0.99)) - z))
    assert (results.life, results.lower_bound) == (None, pytest.approx(least))
    assert results.verdict == ("shown" if least > 131_400 else "not yet shown")
    (tmp_path / "none.csv").write_bytes(one_oven())
    assert f"is at least {least:,.0f} h" in render_results(Project(study), tmp_path / "none.csv", "html").decode()


def test_a_plan_below_the_profile_has_a_caution():
    project = project_of(example("profile", {"constraints.min_stress": 100, "constraints.max_stress": 120}, ENERGY))
    best = Request(kind="optimise", study=project.study.constrained(duration=20_000)).run(Monitor()).value.recommended
    said = {one.kind: one.text for one in cautions(project, best)}
    assert "Row 5 of the mission profile (125 °C" in said["profile_beyond_tested"]
    assert "with activation energy 0.5 eV" in said["known_values"]


def test_a_requirement_in_missions_follows_the_profile_and_its_unit():
    document = example("profile")
    assert Draft(document).required_life == 131_400
    assert Draft(with_profile(document, "85 100\noff 900")).required_life == 1000
    for change in ({"requirement_unit": ""}, {"requirement_unit": "years"}, {"use_varies": False}):
        changed = edited(document, change)
        assert Draft(changed).required_life == pytest.approx(131_400)
        back = edited(changed, {"requirement_unit": "missions", "use_varies": True})
        assert back.entries["target.required_life"] == pytest.approx(1)


def test_a_typed_profile_outlasts_a_change_of_unit_and_a_wrong_one_is_kept():
    typed = edited(example("motors"), lambda one: with_profile(one, "85 100\noff 900"), {"source": "life"})
    assert Draft(edited(typed, {"stress_unit": "K"})).use.conditions == ((358.15,),)
    wrong = with_profile(example("motors"), "85 100\n90 -1")
    assert wrong.entries["target.profile"] == "85 100\n90 -1"
    with pytest.raises(StudyError, match="Row 2"):
        Draft(wrong).study()


def test_ticks_turn_a_test_without_failures_into_a_bound(work):
    fill(work, Document(pilot=PilotFile.of("none.csv", one_oven()), entries={"target.design_stress": 55}))
    app = put(put(visit(work, "Model"), "known.slope", True), "known.sigma", True)
    assert "Enter each value" in words(app)
    app = put(put(app, "known.slope_value", 0.7), "known.sigma_value", 2)
    assert "No unit failed. By the Weibull Arrhenius model, the median life at 55 °C is at least" in words(app)
    assert "(FIT)" in words(visit(work, "Model", "Calculator"))
    assert "only bounds life" in words(visit(work, "Plan"))
