"""Plans of degradation, from the search to the pages."""

import math

import numpy as np
import pytest

from altcore import Monitor, Plan, cautions, compare, evaluate, load_project, optimise, render_report, size
from altcore.planning.degradation_plans import exponent_error, life_with_exponent
from altcore.planning.truths import plausible_truths
from altcore.reporting.sections.plan_words import answer, whole_test
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.project import Project
from altcore.saved_work.requests import Request
from altcore.saved_work.slider_settings import Sliders
from pages.ui.frame import PAGES
from tests.simulation.test_degradation import BOND, LED, over_a_profile
from tests.work import fill, project_of, put, visit, words

TWO = {
    "factors": [
        {"name": "Heat", "unit": "C", "relation": "arrhenius", "design": 25, "min": 40, "max": 70, "step": 5},
        {"name": "Damp", "unit": "%RH", "relation": "power", "design": 50, "min": 50, "max": 90, "step": 10},
    ],
    "model": {"coefficients": [-37.5, 1.272844, -1]},
    "plans": [],
}


@pytest.mark.slow
def test_the_search_finds_the_published_optimum():
    best = optimise(BOND.constrained(levels=(2, 2))).recommended
    assert best.asymptotic_se == pytest.approx(0.329990, rel=0.003)
    assert (best.total_units, best.stresses[1]) == (88, 70)
    assert best.unaged_units == pytest.approx(18, abs=2)


@pytest.mark.parametrize(
    "study",
    [
        BOND.constrained(max_change=1, levels=(2, 3), batch_size=4, min_units=8),
        BOND.constrained(chambers=1, levels=(2, 2), pinned_levels=[{"stress": 70, "units": 20}]),
        BOND.replace(costs={"per_unit": 10, "per_time": 30, "per_read": 20}).constrained(budget=900, levels=(2, 2)),
        BOND.replace(**TWO).constrained(levels=(3, 3)),
        over_a_profile(BOND).replace(uncertainty={"slope": (1.1, 1.4), "sigma": (0.1, 0.2)}).constrained(levels=(2, 2)),
        LED.constrained(read_times=None, reads=4, read_step=24, levels=(2, 2), max_change=0.3, units=12),
    ],
    ids=["batches", "one oven", "budget", "two stresses", "uncertain", "placed readouts"],
)
@pytest.mark.slow
def test_the_best_plan_keeps_the_rules_and_beats_the_grid(study, hasty):
    best = optimise(study).recommended
    assert not best.breaches
    if study.constraints.levels == (2, 3):
        assert best.durations[-1] == pytest.approx(4.06)  # The median life at 70 °C.
    if not (study.constraints.chambers or study.constraints.reads):
        [grid] = compare(study.replace(uncertainty=None)).plans
        assert grid.name == "full_grid"
        assert grid.asymptotic_se > best.asymptotic_se or study.constraints.budget


@pytest.mark.slow
def test_only_the_compromise_plan_checks_the_shape(hasty):
    study = BOND.constrained(levels=(2, 3))
    found = compare(study, optimise(study).recommended)
    best, checkable = found.alternatives
    assert (exponent_error(study, best), best.bend_power) == (math.inf, 0)
    assert exponent_error(study, checkable) < 0.1
    assert (len(set(checkable.stresses)), checkable.total_units, checkable.breaches) == (3, 88, ())
    assert found.plans[0].extra_units > 0.5
    assert "pulled at" in whole_test(study, checkable)


def test_the_cost_of_a_wrong_power_of_time():
    """With one pull time, every log life lies m/m′ times as far from it."""
    assert life_with_exponent(BOND, BOND.plans[0], 0.4) == pytest.approx(16 * (BOND.design_life / 16) ** 1.25)
    [plan] = evaluate(BOND, BOND.plans[:1], replicates=512)
    assert "56 units at 55 °C and 14 at 70 °C for 16 weeks, with 18 left unaged" in answer(BOND, plan)
    assert "cannot check it" in {one.kind: one.text for one in cautions(Project(BOND), plan)}["exponent_known"]


def test_a_test_is_sized(hasty):
    study = BOND.constrained(levels=(2, 2))
    assert size(study, math.exp(1.96 * 0.335 / 2)).units == pytest.approx(4 * 88, rel=0.08)
    assert size(study, 2.5, vary="duration").duration < 16


def test_a_slider_keeps_each_level_within_the_largest_change():
    start = Plan(stresses=[55, 70], units=[56, 14], unaged_units=18, duration=16)
    moved = Sliders.of(None, start).replace(points=[[55], [80]]).with_unaged(BOND, 8, True).plan(BOND)
    assert (moved.units, moved.unaged_units) == ((64, 16), 8)
    assert moved.durations[1] == pytest.approx(4 * np.exp(BOND.model.location(80, "C")), rel=0.003)


def test_typed_values_give_the_typed_life():
    entries = {
        "source": "life",
        "time_unit": "weeks",
        "typed.stress": 25,
        "typed.slope": 1.272844,
        "typed.life": 757.12,
    }
    entries |= {f"degradation.{name}": value for name, value in BOND.degradation} | {"typed.quantile": 0.01}
    assert Draft(Document(entries=entries)).model().coefficients == pytest.approx(BOND.model.coefficients, rel=1e-6)


@pytest.mark.parametrize("study", [BOND, LED.constrained(units=12)], ids=["destructive", "repeated"])
def test_every_page_and_report_speaks_of_drift(study, work, hasty):
    target = study.target.replace(required_life=study.design_life / 3)
    study = study.replace(target=target).constrained(levels=(2, 2))
    search = Request(kind="optimise", study=study).run(Monitor())
    best, document = search.value.recommended, Project(study).document.with_result(search)
    asked = Request(kind="wrong_model", study=study, plans=[best], truths=plausible_truths(study, best))
    project = load_project(project_of(document.with_result(asked.run(Monitor()))).to_json())
    assert (project.study, project.current("optimise").value) == (study, search.value)
    assert "Of the way to the limit" in render_report(project, "html").decode()
    assert render_report(project, "pptx").startswith(b"PK")
    fill(work, project)
    for page in PAGES:
        assert not visit(work, page).error
    assert "Expected failures" not in words(visit(work, "Plan")) + words(visit(work, "Explore"))
    assert work.draft.study() == study
    put(visit(work, "Model"), "degradation.kind", "")
    assert work.draft.study().degradation is None
