"""Choosing a plan, and what is said beside it."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from altcore import Monitor, Plan, evaluate
from altcore.reporting.content import Text
from altcore.reporting.report import build_document, decided_run_sheet, file_stem
from altcore.reporting.sections.cautions import cautions, criterion_remark, plan_cautions
from altcore.reporting.sections.decision import headline
from altcore.reporting.sections.plan_words import answer, claim_words
from altcore.reporting.sections.read_points import read_points
from altcore.saved_work.choices import choices
from altcore.saved_work.decision import decide
from altcore.saved_work.project import Project
from altcore.saved_work.requests import Request
from altcore.saved_work.study_file import load_project
from benchmarks.common import reference
from tests.decisions import bent_pilot, fault, with_alternatives
from tests.studies import motor_project, small
from tests.work import with_chosen

pytestmark = pytest.mark.usefixtures("all_hasty")

MINE = Plan(stresses=[170, 200, 220], units=[22, 10, 8], duration=6000)


def searched(study, pilot=None):
    return Project(study, pilot, {"optimise": Request(kind="optimise", study=study).run(Monitor())})


@cache
def chosen():
    project = motor_project()
    return with_chosen(project, MINE, "Mine")


def first_page(project):
    return " ".join(block.text for block in build_document(project).sections[0].blocks if isinstance(block, Text))


def said(project, plan=None):
    return {caution.kind: caution.text for caution in cautions(project, plan or decide(project).plan)}


def test_the_report_and_the_run_sheet_follow_the_chosen_plan_through_the_study_file():
    project = load_project(chosen().to_json())
    best, mine = evaluate(project.study.replace(criterion="rmse"), [decide(project).best, MINE], replicates=20_000)
    assert decide(project).plan.excess == pytest.approx(mine.rmse / best.rmse - 1, abs=0.03)
    page = first_page(project)
    assert page.startswith("Test 22 units at 170 °C, 10 at 200 °C and 8 at 220 °C for 6,000 hours (36 weeks).")
    assert f"its error is {decide(project).plan.excess:.0%} larger" in page
    assert "in 95% of tests, if the model is right" in page
    sheet = decided_run_sheet(project)
    assert sorted(row[2].number for row in sheet.rows) == np.repeat(MINE.stresses, MINE.units).tolist()
    assert "6000 h" in sheet.columns[-1]


def test_a_chosen_plan_is_scored_again_for_new_inputs_and_keeps_its_duration():
    before = chosen()
    study = before.study.constrained(duration=5000, max_stress=210)
    after = replace(before, study=study.replace(model=study.model.replace(sigma=2 * study.model.sigma)))
    decided = decide(after)
    assert (decided.best, decided.plan.duration) == (None, 6000)
    assert decided.plan.log_rmse > 1.5 * decide(before).plan.log_rmse
    assert "leaves the range of 150 to 210 °C and runs for longer than 5,000 h" in first_page(after)


def test_choosing_adds_a_plan_once_and_under_a_name_of_its_own():
    study = chosen().study
    assert with_chosen(chosen(), MINE, "Again").study.plans == study.plans
    assert with_chosen(chosen(), MINE.replace(duration=7000), "Mine").study.chosen == "Mine (2)"
    pinned = with_chosen(chosen(), study.plans[0], "Other").study
    assert (pinned.chosen, len(pinned.plans), pinned.chosen_plan.duration) == ("=1+1", 2, 8064)


def test_the_comparison_lists_each_real_choice_once_and_marks_the_decision():
    project = with_alternatives()
    checkable = project.results["alternatives"].value.plans[1]
    project = with_chosen(project, checkable, "Compromise plan")
    offer = choices(project, decide(project).best)
    assert [plan.name for plan in offer.plans] == ["most_precise", "checkable", "robust", "=1+1", "pilot_layout"]
    assert offer.decided == 1
    assert offer.plans[1].precision == pytest.approx(decide(project).plan.precision, rel=2e-3)
    assert (
        f"Allowing for uncertainty in the model, the factor is {offer.plans[1].uncertain.precision:.3g}"
        in first_page(project)
    )
    assert "cannot_check" not in said(project)
    assert "cannot_check" in said(project, decide(project).best)


def test_a_failed_diagnostic_stands_beside_the_decision():
    project = searched(*bent_pilot())
    assert said(project)["lack_of_fit"] in first_page(project)


@pytest.mark.parametrize(
    ("name", "plan"),
    [
        ("token_level", Plan(stresses=[165, 169, 220], units=[27, 1, 12])),
        ("adjacent_levels", Plan(stresses=[162, 166, 220], units=[5, 4, 3])),
    ],
)
def test_a_near_twin_level_checks_nothing_and_has_the_simpler_plan_beside_it(name, plan):
    study = fault(name)
    found = said(Project(study), evaluate(study, [plan], replicates=20_000)[0])
    assert "cannot check" in found["cannot_check"]
    assert f"A simpler plan is {sum(plan.units[:2])} units at {plan.stresses[0]:g} °C and" in found["near_twin"]
    assert "precision factor of" in found["near_twin"]


def test_an_unstable_rmse_is_avoided_unless_it_is_named_and_both_are_said():
    free, named = (searched(fault("erratic_rmse", criterion=name, seed=3)) for name in (None, "rmse"))
    assert "RMSE of log life, because" in criterion_remark(free.study, decide(free).plan)
    assert "RMSE of log life, because" in first_page(free)
    assert ("unstable_rmse" in said(free), "unstable_rmse" in said(named)) == (False, True)


def test_bias_under_the_right_model_is_put_down_to_few_failures():
    def advice(study, plan):
        [scored] = evaluate(study, [plan], replicates=20_000)
        return {caution.kind: caution.text for caution in plan_cautions(study, scored)}.get("biased", "")

    study = fault("bias_advice")
    plan = decide(searched(study)).plan
    assert "more units or a longer test will shrink it" in advice(study, plan)
    assert advice(study, Plan(stresses=plan.stresses, units=[40 * units for units in plan.units])) == ""
    curved = small().replace(analysis={"relation": "linear"}, model={**dict(small().model), "relation": "sqrt"})
    assert "will not mend" in advice(curved, Plan(stresses=[0.5, 0.9], units=[500, 500]))


def test_a_requirement_puts_the_chance_of_showing_it_in_the_headline():
    def page(life):
        study = chosen().study
        project = replace(chosen(), study=study.replace(target=study.target.replace(required_life=life)))
        return decide(project).plan.pass_chance, " ".join(
            getattr(one, "text", "") for one in headline(project, decide(project))
        )

    chance, text = page(30_000)
    assert f"a median life of 30,000 h (3.4 years) at 90% confidence is then {chance:.0%}. Allowing for" in text
    assert "no test will demonstrate" not in text
    chance, text = page(50_000)
    assert chance < 0.1
    assert "no test will demonstrate" in text


def test_the_headline_says_how_each_level_is_watched():
    study = small(chambers=1)
    plan = Plan(
        stresses=[0.2, 0.9], units=[80, 20], durations=[6000, 2000], read_times=[[3000], [500]], stop_after=[None, 15]
    )
    text = answer(study, evaluate(study, [plan], replicates=640)[0])
    for part in ("80 units at stress 0.2 for 6,000", "1 chamber, for 8,000", "at 500 and 2,000", "after 15 failures"):
        assert part in text


def test_what_reading_costs_is_near_the_formulas_figure_in_a_large_test():
    study = reference("adhesive_bond").replace(criterion="log_rmse")
    exact, read = evaluate(study, [study.plans[1], study.plans[1].replace(read_times=[[91.5]] * 3)], replicates=640)
    assert read_points(study, exact) == []
    cost, gain = map(float, re.findall(r"([\d.]+)%", read_points(study, read)[0].text))
    assert cost == pytest.approx(100 * (0.499188 / 0.437520 - 1), abs=4)
    assert 0 < gain < cost


@pytest.mark.parametrize(
    ("name", "stem"), [("Motor: class B / 2", "Motor-class-B-2"), ("电机 试验", "电机-试验"), ("../?", "test-plan")]
)
def test_a_download_carries_the_studys_name(name, stem):
    assert file_stem(name) == stem


@pytest.mark.parametrize(("life", "words"), [(87_660, "87,660 h (10 years) at"), (30_000, "30,000 h (3.4 years) at")])
def test_a_requirement_of_round_years_is_also_told_in_years(life, words):
    study = reference("motor_requirement")
    assert words in claim_words(study.replace(target=study.target.replace(required_life=life)))
