"""A plan, or a test's outcome, has the same figures wherever it is shown."""

from dataclasses import replace
from functools import cache
from itertools import product

import pytest

from altcore import Monitor, Plan, Uncertainty
from altcore.inference.findings import Findings
from altcore.planning.results import looking_ahead
from altcore.planning.what_if import what_if
from altcore.reporting.sections.comparison import all_plans, choices_table, scored_plans
from altcore.reporting.sections.explore import explored
from altcore.reporting.sections.requirement import chances_of, plan_chances
from altcore.reporting.sections.results import ResultsView
from altcore.saved_work.choices import choices
from altcore.saved_work.decision import as_run, decide, judged_as
from altcore.saved_work.project import Project
from altcore.saved_work.requests import Request
from altcore.saved_work.slider_settings import Sliders
from altcore.words import percent
from benchmarks.common import reference
from tests.decisions import with_alternatives
from tests.pilot.pilots import example
from tests.studies import motor_project
from tests.work import with_chosen

pytestmark = pytest.mark.usefixtures("all_hasty")

SMALLER = Plan(name="Smaller", stresses=[168, 220], units=[20, 10])
LARGER = Plan(name="Larger", stresses=[165, 220], units=[50, 20])


@cache
def searched(kind):
    motors = motor_project()
    study = motors.study.constrained(levels=(2, 2), **{"read_times": [250, 500, 2000, 4000]} if kind == "read" else {})
    unsure = Uncertainty(slope=(0.7, 0.95)) if kind == "uncertain" else None
    study = study.replace(
        target=study.target.replace(required_life=30_000), plans=[SMALLER, LARGER], uncertainty=unsure
    )
    return Project(study, motors.pilot, {"optimise": Request(kind="optimise", study=study).run(Monitor())})


def explore(project, plan, study=None):
    optimum = project.results["optimise"].value
    best, judged = optimum.recommended.named("Recommended"), judged_as(project.study, optimum.recommended)
    slid = Sliders.of(None, best).showing(plan).plan(judged)
    return explored(study or judged, best, slid, bool(study), scored=scored_plans(project, optimum))[1].facts


@pytest.mark.parametrize(
    ("kind", "chosen"), [*product(["plain", "read", "uncertain"], [None, "Smaller"]), ("uncertain", "Larger")]
)
@pytest.mark.slow
def test_the_decision_has_one_chance_of_passing(kind, chosen):
    project = replace(searched(kind), study=searched(kind).study.replace(chosen=chosen))
    decided = decide(project)
    plan, offer = decided.plan, choices(project, decided.best)
    table = next(block for block in choices_table(project, offer) if hasattr(block, "rows"))
    row = dict(zip(table.columns, table.rows[offer.decided], strict=True))
    in_table = [cell.number for name, cell in row.items() if "assing" in name]
    assert [fact.value.number for fact in plan_chances(project, plan, None)[1].facts[:2]] == in_table
    curve = chances_of(project, plan)
    assert [curve.chances[curve.lives.index(project.study.design_life)], curve.over_uncertainty.pass_chance] == in_table
    assert plan.pass_chance == in_table[kind == "uncertain"]
    precision, chance, *_ = explore(project, plan)
    assert (precision.value.number, chance.value.number) == (plan.precision, plan.pass_chance)
    assert chance.note == f"Recommended: {percent(decided.best.pass_chance)}"


def test_a_neighbour_on_the_sliders_is_set_against_the_best_plans_own_figures():
    project = searched("plain")
    best = decide(project).best
    near = best.named("").replace(stresses=[best.stresses[0] + 1e-4, best.stresses[1]])
    precision, chance, *_ = explore(project, near)
    assert (precision.value.number, chance.value.number) == pytest.approx((best.precision, best.pass_chance), abs=5e-4)
    supposed = explore(project, best, what_if(project.study, sigma=2))[1]
    assert supposed.value.number < best.pass_chance - 0.1
    assert supposed.note == f"Recommended with these values: {supposed.value.text}"


def test_each_test_is_listed_once_under_all_its_names():
    project = with_alternatives()
    project = with_chosen(project, project.results["alternatives"].value.plans[1], "Mine")
    plans = all_plans(project, project.results["optimise"].value)
    assert len({as_run(project.study, plan) for plan in plans}) == len(plans)
    names = [plan.name.split(" = ") for plan in plans]
    assert any({"Mine", "Compromise plan"} <= {*one} for one in names)
    assert {"2 levels", "Recommended"} <= {*names[0]}


def test_an_outcome_has_one_precision_factor():
    findings = Findings(reference("motor_requirement"), example("motors"))
    view = ResultsView(findings, looking_ahead(findings, None), None)
    [outcome] = [row[2].text for row in view.beside_plan().rows if row[0] == "Precision factor (×/÷)"]
    assert view.given(looking_ahead(findings, None, 12_000)).running_on()[1].facts[1].note == f"Now ×/÷ {outcome}"
