"""Simulated tests with a mission profile or known values, against closed forms and fits made without the kernels."""

import math
from unittest import mock

import numpy as np
import pytest
from scipy import special

from altcore import Monitor, Plan, StudyError, evaluate, optimise
from altcore.simulation.candidates import Candidates
from altcore.simulation.engine import engine_for
from altcore.simulation.kernels import refit
from altcore.simulation.streams import Stream
from tests.simulation.test_general import MIXED, MOTORS, SQUARE, assert_same, on_both
from tests.simulation.test_kernels import simulated
from tests.studies import reference

ROWS = [{"stress": 90, "share": 60}, {"stress": 150, "share": 10}, {"stress": None, "share": 30}]
TWO_ROWS = [{"stress": [300, 4], "share": 3}, {"stress": [320, 3], "share": 1}]


def motors(profile=None, known=(), **changes):
    target = {"mission_time": 20_000} | ({"profile": profile, "design_stress": None} if profile else {})
    return reference("motor_requirement", target=target, analysis={"known": known} if known else None, **changes)


def two_stresses(known=()):
    values = reference("two_stress_30_units").to_dict()
    factors = [one | {"design": None} for one in values["factors"]]
    names = [values["factors"][axis]["name"] for axis in known]
    target = {"profile": TWO_ROWS, "required_life": 500}
    return reference(
        "two_stress_30_units", factors=factors, target=target, analysis={"known": names} if names else None
    )


CASES = {
    "profile": (motors(ROWS), MIXED),
    "slope": (motors(known=["slope"]), MOTORS),
    "sigma": (motors(ROWS, ["sigma"]), MIXED),
    "both": (motors(ROWS, ["sigma", "slope"], model={"distribution": "lognormal"}), MOTORS),
    "two stresses": (two_stresses(), SQUARE.replace(units=[8] * 4)),
    "one of two known": (two_stresses([1]), SQUARE),
}


@pytest.mark.parametrize("case", CASES)
def test_the_kernels_agree_with_the_plain_fit(case):
    study, plan = CASES[case]
    life = study.design_life / 2
    fast = simulated(study, plan, 16, life=life)[1]
    with mock.patch.dict(refit.KERNELS, clear=True):
        plain = simulated(study, plan, 16, life=life)[1]
    assert np.isfinite(fast.log_life).sum() > 8
    np.testing.assert_allclose(fast.log_life, plain.log_life, atol=1e-5)
    np.testing.assert_allclose(fast.signed_root, plain.signed_root, atol=2e-3)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_the_general_engine_agrees(case):
    study, plans = CASES[case][0], Candidates.of([CASES[case][1]], CASES[case][0])
    tuned, ours = on_both(study, lambda engine: engine.simulate(32, Stream.REPORT, Monitor()))
    assert_same(tuned.run(plans, 0, 64), ours.run(plans, 0, 64))
    errors = on_both(study, lambda engine: engine.large_sample(plans).log_life_se())
    assert errors[0] == pytest.approx(errors[1], rel=0.02)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("read", [False, True])
def test_the_computed_risk_is_the_simulated_one(case, read):
    study, plan = CASES[case]
    duration = study.constraints.duration / (20 if study.factors[1:] == () else 2)
    plan = Plan(stresses=plan.stresses, units=[2] * plan.levels, duration=duration)
    plan = plan.replace(read_times=[[duration / 2]] * plan.levels) if read else plan
    unusable = np.isnan(simulated(study, plan, 8192)[1].log_life).mean()
    [risk] = engine_for(study).risk().assess(Candidates.of([plan], study))[0]
    assert risk == pytest.approx(unusable, abs=4 * math.sqrt(risk * (1 - risk) / 8192) + 1e-3)


def test_the_published_plans_of_a_profile():
    study = reference("use_profile")
    assert study.design_life == pytest.approx(882_551, rel=1e-6)
    three, two = evaluate(study, replicates=40_000)
    assert (three.log_rmse, two.log_rmse) == pytest.approx((0.3629, 0.3667), rel=0.02)
    assert (three.log_bias, two.log_bias) == pytest.approx((0.0174, 0.0160), abs=0.008)


def test_with_all_known_the_error_has_a_closed_form():
    study = motors(known=["sigma", "slope"], model={"sigma": 0.5}, constraints={"duration": 1e12})
    [plan] = evaluate(study, [Plan(stresses=[200], units=[10])], replicates=100_000)
    bias = 0.5 * (special.digamma(10) - math.log(10))
    assert plan.log_bias == pytest.approx(bias, abs=0.002)
    assert plan.log_rmse == pytest.approx(0.164127, rel=0.01)


def test_a_profile_of_one_row_is_that_use_condition(hasty):
    plain = motors(criterion="log_rmse")
    one_row = motors([{"stress": plain.target.design_stress, "share": 8760}], criterion="log_rmse")
    assert evaluate(one_row, replicates=2000) == evaluate(plain, replicates=2000)
    assert optimise(one_row).recommended == optimise(plain).recommended


def test_with_a_known_slope_one_level_is_best(hasty):
    best = optimise(motors(known=["slope"], criterion="log_rmse", constraints={"levels": None})).recommended
    assert best.levels == 1
    assert best.failures > 0.95 * best.total_units


def test_a_borderline_product_passes_over_a_profile_as_often_as_the_confidence_allows():
    study = motors(ROWS)
    study = study.replace(target=study.target.replace(required_life=study.design_life))
    [plan] = evaluate(study, [MOTORS], replicates=16_000)
    assert plan.pass_chance == pytest.approx(0.1, abs=0.003)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"stress": 85, "share": -1}, "Row 2 of the mission profile has a share of -1"),
        ({"stress": 85}, "Row 2 of the mission profile has no share"),
        ({"share": 5}, "Row 2 of the mission profile has no stress"),
        ({"stress": [85, 3], "share": 5}, "Row 2 of the mission profile gives 2 values"),
        ({"stress": -300, "share": 5}, "cannot take row 2"),
    ],
)
def test_a_wrong_row_is_named(row, words):
    with pytest.raises(StudyError, match=words):
        motors([ROWS[0], row])


def test_a_profile_must_age_the_unit_and_replaces_the_use_condition():
    with pytest.raises(StudyError, match=r"never ages the unit. Rows 1 to 2"):
        motors([ROWS[2], {"stress": 85, "share": 0}])
    with pytest.raises(StudyError, match="replaces"):
        reference("motor_requirement", target={"profile": ROWS})
