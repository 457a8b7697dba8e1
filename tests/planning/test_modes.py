"""Plans for failure modes and for changing scatter, from the search to the pages."""

import itertools

import pytest

from altcore import Monitor, Plan, cautions, compare, evaluate, load_project, optimise, render_report
from altcore.planning.lack_of_fit import without_near_twin
from altcore.planning.what_if import sensitivity, what_if
from altcore.reporting.sections.mode_words import fragile
from altcore.saved_work.project import Project
from altcore.saved_work.requests import Request
from altcore.simulation.candidates import Candidates
from altcore.simulation.engine import engine_for
from pages.ui.frame import PAGES
from tests.simulation.test_modes import FIXTURE, MIXED, PANEL, STUDIES, TWO
from tests.work import fill, project_of, visit, words


def test_a_mode_that_occurs_only_on_test_holds_the_top_stress_down(hasty):
    study = FIXTURE.constrained(levels=(2, 2))
    best = optimise(study).recommended
    pairs = itertools.combinations(range(90, 171, 5), 2)
    plans = Candidates.of([Plan(stresses=pair, units=[n, 60 - n]) for pair in pairs for n in range(20, 56, 4)], study)
    assert best.asymptotic_se < 1.02 * engine_for(study).large_sample(plans).log_life_se().min()
    assert best.stresses[1] <= 145 < optimise(study.replace(modes=study.modes[:1])).recommended.stresses[1]
    assert "to Fixture" in {one.kind: one.text for one in cautions(Project(study), best)}["units_lost"]


@pytest.mark.parametrize(
    "study",
    [
        STUDIES["read"].constrained(levels=(2, 2), chambers=1),
        MIXED.replace(costs={"per_unit": 10, "per_unit_time": 0.01}).constrained(levels=(2, 2), budget=2000),
        STUDIES["panel, known"].constrained(levels=(1, 2)),
    ],
    ids=["readouts", "budget", "known"],
)
def test_the_best_plan_keeps_the_rules_and_can_be_fitted(study, hasty):
    best = optimise(study).recommended
    assert not best.breaches
    assert (best.levels, best.unusable_simulated < 0.02) == (2, True)


def test_the_best_plan_beats_the_standard_ones(hasty):
    study = FIXTURE.constrained(levels=(2, 3))
    found = compare(study, Plan(stresses=[105, 140], units=[39, 21]))
    assert min(plan.excess for plan in found.plans if not plan.breaches) > -0.05
    assert found.plans[0].unusable > 0.5  # The textbook plan goes to the maximum stress, where the fixture fails first.
    assert found.alternatives[-1].bend_power > found.alternatives[0].bend_power == 0


def test_a_level_that_one_mode_needs_is_not_called_spare_and_its_thinness_is_said():
    thin, even = evaluate(TWO, [Plan(stresses=[190, 255, 260], units=[68, 8, 4]), TWO.plans[0]], replicates=64)
    assert without_near_twin(TWO, thin) is None
    assert "could not be fitted" in fragile(TWO, thin)
    assert fragile(TWO, even) is None


def test_values_are_moved_in_every_mode_unless_they_are_known(hasty):
    moved = what_if(TWO, [1.2], 1.3)
    for old, new in zip(TWO.modes, moved.modes, strict=True):
        assert (new.model.coefficients[1], new.model.sigma) == pytest.approx(
            (1.2 * old.model.coefficients[1], 1.3 * old.model.sigma)
        )
    assert what_if(STUDIES["known"], [1.2], 1.3) == STUDIES["known"]
    found = sensitivity(FIXTURE, FIXTURE.plans[0])
    assert (
        found["Half the life by Fixture"].unusable
        > found["As planned"].unusable
        > found["Twice the life by Fixture"].unusable
    )
    [plan] = evaluate(known := STUDIES["known"], known.plans[:1], replicates=64)
    assert "0.905 eV for Ground" in {one.kind: one.text for one in cautions(Project(known), plan)}["known_values"]


@pytest.mark.parametrize("study", [MIXED, PANEL], ids=["modes", "scatter"])
def test_every_page_and_report_takes_them(study, work, hasty):
    study = study.replace(target=study.target.replace(required_life=study.design_life / 1.3)).constrained(levels=(2, 2))
    search = Request(kind="optimise", study=study).run(Monitor())
    project = load_project(project_of(Project(study).document.with_result(search)).to_json())
    assert (project.study, project.current("optimise").value) == (study, search.value)
    assert ("By Ground" in render_report(project, "html").decode()) == bool(study.modes)
    assert render_report(project, "pptx").startswith(b"PK")
    fill(work, project)
    for page in PAGES:
        assert not visit(work, page).error
    assert "the recommended plan" in (said := words(visit(work, "Robustness")))
    assert "no robust plan is sought" in said
    assert work.draft.study() == study
