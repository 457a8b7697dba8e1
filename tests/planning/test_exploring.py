from xml.etree import ElementTree

import numpy as np
import pytest

from altcore import Plan, evaluate, optimise, sweep
from altcore.planning.comparison import standard_comparison
from altcore.planning.error_map import error_map
from altcore.planning.estimates import fitted_curves, scored_with_errors
from altcore.planning.nearby import rearranged, with_middle_level, with_total, without_smallest_level
from altcore.planning.scaling import scaled
from altcore.planning.what_if import what_if
from altcore.reporting.charts.sketch import svg
from altcore.reporting.content import Panels, Text
from altcore.reporting.sections.error_map import two_level_map
from altcore.reporting.sections.explore import explored
from altcore.reporting.sections.tradeoffs import standard_plans, swept
from altcore.saved_work.slider_settings import Sliders
from altcore.simulation.candidates import Candidates
from benchmarks.common import reference
from tests.studies import AWKWARD, small, table

BEST = Plan(stresses=[0.196, 0.9], units=[86, 14])
BOND = Plan(stresses=[95, 120], units=[212, 88])


def words(blocks):
    return " ".join(block.text for block in blocks if isinstance(block, Text))


@pytest.mark.parametrize("name", ["quadratic", "adhesive_bond", "two_stress_30_units"])
def test_a_what_if_turns_the_curve_about_the_median_at_the_top(name):
    study = reference(name)
    if len(study.factors) > 1:
        crossed = {"interactions": [["Temperature", "Voltage"]], "coefficients": [*study.model.coefficients, 0.01]}
        study = study.replace(model=study.model.replace(**crossed))
    turned = what_if(study, [1.3] + [1] * (len(study.factors) - 1), sigma=2).model
    before, after = (
        model.log_life(study.corners, study.factors, 0.5).reshape(2, -1) for model in (study.model, turned)
    )
    assert after[1] == pytest.approx(before[1])
    assert after[0] - after[1] == pytest.approx(1.3 * (before[0] - before[1]))
    assert turned.sigma == 2 * study.model.sigma


def test_the_fan_is_the_fits_whose_errors_are_scored():
    study = small()
    _, errors = scored_with_errors(study, [BEST], 640)
    fan = fitted_curves(study, BEST, np.array([[0.05], [0.475], [0.9]]), 32)
    assert fan[:, 0] - np.log(study.design_life) == pytest.approx(errors[0, :32], abs=1e-4)
    assert fan[:, 1] == pytest.approx(fan[:, [0, 2]].mean(axis=1), abs=1e-4)


@pytest.mark.parametrize(("low", "reason"), [(0.5, "More units fail, yet"), (0.12, "too few to hold the curve")])
def test_a_worse_low_level_is_explained(low, reason):
    text = words(explored(small(), BEST, BEST.replace(stresses=[low, 0.9])))
    assert reason in text
    assert "larger than the recommended plan's, if the model is right" in text


def test_more_units_and_time_are_named_and_are_no_breach():
    text = words(explored(small(), BEST, Plan(stresses=BEST.stresses, units=[172, 28], duration=17_520)))
    assert text.startswith("With 100 more units and 100% more time, this plan has an error")
    assert "breaks" not in text


@pytest.mark.parametrize("stresses", [[0.9, 0.9], [0.1, 0.11]])
def test_a_hopeless_plan_is_still_drawn(stresses):
    blocks = explored(small(), BEST, BEST.replace(stresses=stresses))
    assert "cannot estimate" in words(blocks) or "breaks a constraint" in words(blocks)
    assert "nan" not in svg(next(block for block in blocks if isinstance(block, Panels)))[0]


def test_a_users_text_stays_text_in_a_sketch():
    study = small().replace(time_unit=AWKWARD[:14], stress_name="</text>&")
    pictures = next(block for block in explored(study, BEST, BEST) if isinstance(block, Panels))
    texts = [node.text for node in ElementTree.fromstring(svg(pictures)[0]).findall(".//{*}text")]
    assert {"</text>&", f"Estimated life ({AWKWARD[:14]})", "86", "14"} <= set(texts)


def test_the_map_agrees_with_the_scorer():
    study = reference("adhesive_bond_24_units").replace(criterion="log_rmse")
    best = Plan(stresses=[100, 120], units=[17, 7])
    found = error_map(study, best)
    for row, column in [(6, 14), (10, 5), (15, 18)]:
        low = round(24 * found.shares[row])
        plan = Plan(stresses=[found.stresses[column], 120], units=[low, 24 - low])
        scored = evaluate(study, [best, plan], replicates=40_000)[1]
        assert found.excess[row, column] == pytest.approx(scored.excess, abs=0.03 * (1 + scored.excess))
        assert found.unusable[row, column] == pytest.approx(scored.unusable)
    names = [series.name for series in two_level_map(study, best)[1].series]
    assert {"Within 2% of the best", "Chance of no fit over 1%"} <= set(names)


def test_placed_reads_keep_their_share_of_the_failures_when_a_level_moves():
    study = reference("adhesive_bond", constraints={"reads": 3, "read_step": 0.1})
    like = BOND.replace(read_times=[[90, 140, 183], [30, 80, 183]])
    moved = rearranged(study, like, [110, 120], like.units, duration=150)
    for old, new in zip(like.each_level(), moved.each_level(), strict=True):
        before, after = (study.model.failure_chance(one.read_times, one.stress, "C") for one in (old, new))
        assert after / after[-1] == pytest.approx(before / before[-1], abs=0.002)
    assert moved.durations == (150, 150)


@pytest.mark.parametrize(
    "rules",
    [
        {"chambers": 1},
        {"chambers": 2, "read_times": [30, 60, 120]},
        {"chambers": 1, "reads": 3, "read_step": 7},
        {"stop_fraction": 0.5},
    ],
)
def test_changed_plans_keep_to_the_labs_schedule(rules):
    study = reference("adhesive_bond", constraints=rules)
    like = Candidates.of([BOND], study).plan(0)
    wider = with_middle_level(study, like)
    moved = rearranged(study, like, [101, 118], with_total([1, 1], 300, 1))
    for plan in evaluate(study, [wider, without_smallest_level(study, wider), moved], replicates=64):
        assert plan.breaches == ()
        assert 165 < plan.duration <= 183
        assert not plan.stop_after or plan.stop_after == tuple(-(-units // 2) for units in plan.units)


def test_another_level_lets_a_two_stress_plan_fit_an_interaction():
    study = reference("two_stress_30_units", constraints={"min_median_life": 100})
    wider = with_middle_level(study, study.plans[0])
    assert np.linalg.matrix_rank(study.fitted_terms(wider.points, bent=True)) == 4
    assert wider.total_units == 30


def test_slider_positions_are_kept_until_the_best_plan_changes():
    moved = Sliders.of(None, BEST).replace(points=[[0.9], [0.3]], shares=[40, 60])
    assert Sliders.of(moved, BEST).plan(small()) == Plan(stresses=[0.3, 0.9], units=[60, 40])
    assert Sliders.of(moved, BEST.replace(units=[85, 15])).shares == (85, 15)


@pytest.mark.usefixtures("hasty")
def test_a_named_unstable_rmse_is_flagged_and_an_automatic_criterion_is_said():
    automatic = reference("erratic_rmse")
    for study, remark in ((automatic, "RMSE of log life"), (automatic.replace(criterion="rmse"), "is unstable")):
        assert remark in words(swept(study, sweep(study, [30], [183])))
        assert remark in words(standard_plans(study, standard_comparison(study)))


def test_a_first_look_follows_the_square_root_law_in_a_large_test():
    plans = scaled(reference("adhesive_bond").constrained(units=1200), BOND.replace(units=[848, 352]), "units")
    assert plans[4].log_rmse == pytest.approx(plans[1].log_rmse / 2, rel=0.05)


def test_a_first_look_at_a_longer_test_moves_the_low_level_as_a_search_would():
    study = reference("adhesive_bond")
    longer = scaled(study, BOND, "duration")[4]
    searched = optimise(study.constrained(duration=longer.duration)).recommended
    assert longer.stresses[0] < BOND.stresses[0]
    assert longer.log_rmse == pytest.approx(searched.log_rmse, rel=0.05)


def test_sliders_show_the_chance_of_passing():
    study = reference("motor_requirement")
    facts = explored(study, *study.plans[:2])[1].facts
    [expected] = [row for row in table("lab_plans.csv") if row["plan"] == "12 units"]
    shown = next(fact.value.number for fact in facts if fact.label == "Chance of passing")
    assert shown == pytest.approx(float(expected["pass_chance"]), abs=0.04)
