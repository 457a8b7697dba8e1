import numpy as np
import pytest

from altcore import InfeasibleError, Plan, StudyError, evaluate, optimise, size, sweep
from altcore.planning.comparison import standard_comparison
from altcore.planning.standard import standard_plan
from altcore.reporting.sections.cautions import plan_cautions
from benchmarks.common import reference
from tests.studies import assert_as_good, small

INSULATION = reference("two_stress_insulation", constraints={"levels": (3, 3)})


def with_factor(study, axis, **changes):
    return study.replace(
        factors=[one.replace(**changes) if at == axis else one for at, one in enumerate(study.factors)]
    )


def test_the_recommendation_is_as_good_as_the_split_optimum():
    study = reference("two_stress_insulation", constraints={"levels": (3, 4)})
    ours = evaluate(study.replace(seed=99), [study.plans[-1], optimise(study).recommended], replicates=200_000)[1]
    assert ours.excess < 2 * ours.excess_se
    assert ours.unusable <= 0.01 and not ours.breaches


@pytest.mark.slow
def test_a_small_study_matches_an_exhaustive_search():
    """The best of its 2,100 plans, as `benchmarks.exhaustive.finalists` finds it."""
    offered = [[kelvin, volts] for kelvin in (300, 330, 360) for volts in (4, 7, 10)]
    study = reference(
        "two_stress_30_units", constraints={"batch_size": 5, "levels": (3, 4), "allowed_stresses": offered}
    )
    best = Plan(stresses=[[300, 10], [330, 4], [360, 4], [360, 10]], units=[10, 5, 5, 10])
    assert_as_good(study, optimise(study).recommended, best)


@pytest.mark.parametrize(("name", "least"), [("two_stress_30_units", 0.198376), ("two_stress_insulation", 0.486012)])
def test_the_split_optimum_has_the_least_formula_error(name, least):
    study = reference(name)
    plans = {plan.name: plan for plan in standard_comparison(study).plans}
    assert [plans[name].levels for name in ("split_optimum", "factorial", "split_compromise")] == [3, 4, 5]
    assert plans["split_optimum"].asymptotic_se == pytest.approx(least, rel=2e-4)
    assert np.ptp(plans["factorial"].units) <= 1


@pytest.mark.usefixtures("hasty")
def test_a_stress_held_at_its_design_value_changes_nothing():
    one = small()
    held = {"name": "Load", "relation": "power", "design": 2, "min": 2, "max": 2}
    model = {"distribution": "weibull", "coefficients": [12.54 + 3 * np.log(2), -19.48, -3], "sigma": one.model.sigma}
    two = one.replace(factors=[*one.factors, held], model=model)
    ours, theirs = optimise(two).recommended, optimise(one).recommended
    assert (ours.points[:, 0].tolist(), ours.units) == (list(theirs.stresses), theirs.units)
    assert ours.rmse == pytest.approx(theirs.rmse, rel=1e-6)
    assert standard_plan(two, "four_two_one").units == standard_plan(one, "four_two_one").units


@pytest.mark.usefixtures("hasty")
def test_steps_a_floor_on_life_and_a_pin_are_kept():
    lab = {"min_median_life": 300, "pinned_levels": [{"stress": [150, 0.355], "units": 20}], "levels": (3, 4)}
    study = with_factor(INSULATION.constrained(**lab), 0, step=5)
    for plan in optimise(study).plans:
        assert np.exp(study.model.log_life(plan.points, study.factors, 0.5)).min() >= 300
        assert not (plan.points[:, 0] % 5).any()
        assert dict(zip(plan.stresses, plan.units, strict=True))[150, 0.355] == 20
        assert not plan.breaches


@pytest.mark.usefixtures("hasty")
def test_three_stresses_with_an_interaction():
    third = {"name": "Heat", "unit": "C", "relation": "arrhenius", "design": 40, "min": 40, "max": 80}
    model = {"distribution": "lognormal", "sigma": 0.7, "interactions": [["Voltage stress", "Thickness"]]}
    model["coefficients"] = [60, -12.28, -1.296, 0.2, 0.05]
    study = INSULATION.replace(factors=[*INSULATION.factors, third], model=model, plans=[]).constrained(levels=(5, 5))
    best = optimise(study).recommended
    assert best.log_rmse < evaluate(study, [standard_plan(study, "factorial")], replicates=20_000)[0].log_rmse
    assert best.points.shape == (5, 3) and not best.breaches


@pytest.mark.usefixtures("short_searches")
def test_sizing_and_sweeps_follow_the_square_root_law():
    few, many = (point.plan for point in sweep(INSULATION, [200, 800], [1000]).points)
    assert few.log_rmse / many.log_rmse == pytest.approx(2, rel=0.03)
    assert size(INSULATION, many.precision).units == pytest.approx(800, rel=0.04)


@pytest.mark.parametrize(
    ("lab", "named"),
    [
        ({"allowed_stresses": [[150, 0.3], [170, 0.3], [200, 0.3]]}, "allowed_stresses.*Thickness never changes"),
        ({"min_median_life": 1e9}, "Even the mildest .*min_median_life"),
        ({"min_median_life": 1e4}, "The obstacle is the least median life"),
        ({"levels": (2, 2)}, "needs 3"),
    ],
)
def test_impossible_settings_name_the_conflict(lab, named):
    with pytest.raises(InfeasibleError, match=named):
        optimise(INSULATION.constrained(**lab))


def test_a_stress_held_away_from_use_is_refused():
    with pytest.raises(StudyError, match="holds 'Thickness' at 0.3 cm cannot estimate life"):
        with_factor(INSULATION, 1, min=0.3, max=0.3)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.slow
def test_a_small_test_finds_the_plan_that_stays_on_the_line_from_use(seed):
    """The formula prefers the split plan. This one was found by a long search, and is 4% better."""
    study = reference("two_stress_30_units", constraints={"levels": (3, 3)}, seed=seed)
    known = Plan(stresses=[[320.1, 5.54], [322.9, 9.09], [360, 10]], units=[23, 1, 6])
    _, split, ours = evaluate(study.replace(seed=99), [known, study.plans[0], optimise(study).recommended])
    assert ours.excess < 0.01 < 0.03 < split.excess
    assert ours.unusable <= 0.01 and not ours.breaches
    assert ("single_unit" in [caution.kind for caution in plan_cautions(study, ours)]) == (min(ours.units) == 1)
    assert not plan_cautions(study, split.replace(unusable=0, breaches=()))
