"""A pass-or-fail plan, against worked examples and against simulated units."""

import numpy as np
import pytest
from scipy import stats

from altcore import Plan, Study, analyse_results, demonstrate, evaluate, failure_rate, optimise, read_pilot
from altcore.errors import StudyError
from altcore.planning.pass_chances import pass_chances
from altcore.study.uncertainty import Uncertainty
from benchmarks.common import reference

MISSION = 131_400
PROFILE = [
    {"stress": stress, "share": hours}
    for stress, hours in zip((-20, 23, 60, 85, 105), (400, 119_400, 4_000, 6_400, 1_200), strict=True)
]


def control_unit(missions=1, **changes):
    """77 units for 1,000 h at 150 °C, with no life assumed."""
    values = {
        "format": 1,
        "stress_unit": "C",
        "time_unit": "h",
        "life_unknown": True,
        "model": {"distribution": "weibull", "relation": "arrhenius", "coefficients": [0, 0.7], "sigma": 0.5},
        "target": {"profile": PROFILE, "quantile": 0.05, "required_life": missions and missions * MISSION},
        "constraints": {"units": 77, "duration": 1000, "min_stress": 100, "max_stress": 150},
    }
    return Study.from_dict(values | changes)


def running(allowed, missions):
    plan = {"name": "HTOL", "stresses": [150], "units": [77], "allowed_failures": allowed}
    return control_unit(missions, plans=[plan], chosen="HTOL")


def judged(study, time, failures=(), units=77, stress=150):
    rows = [f"{stress},{one},F" for one in failures] + [f"{stress},{time},S"] * (units - len(failures))
    return analyse_results(study, read_pilot("\n".join(["Temperature (C),Hours,Status", *rows]).encode()))


def test_two_of_units_time_and_life_give_the_third_over_a_profile():
    shown = demonstrate(control_unit(None), vary="life")
    assert shown.acceleration_factor == pytest.approx(MISSION / 372.705, rel=1e-5)
    assert shown.shown_life / MISSION == pytest.approx(3.514, abs=5e-4)
    assert shown.doubts[2].acceleration_factor * 1000 / MISSION == pytest.approx(0.835, abs=5e-4)  # At 0.5 eV.
    assert demonstrate(control_unit(), vary="duration").duration == pytest.approx(284.575, rel=1e-5)
    assert [demonstrate(control_unit(missions)).units for missions in (3.51, 3.52)] == [77, 78]


def test_no_figure_rests_on_a_life_that_was_not_assumed():
    study = running(0, 1)
    [plan] = evaluate(study)
    assert (plan.pass_chance, plan.expected_failures, demonstrate(study).pass_chance) == (None, (), None)
    for needs_a_life in (optimise, lambda study: evaluate(study, [Plan(stresses=[120, 150], units=[40, 37])])):
        with pytest.raises(StudyError, match="assumes no life"):
            needs_a_life(study)


@pytest.mark.parametrize(
    "levels",
    [
        {"stresses": [170], "units": [30], "allowed_failures": 0, "duration": 1500},
        {"stresses": [150, 190], "units": [20, 10], "allowed_failures": 2, "durations": [5000, 1000]},
    ],
)
def test_the_closed_form_agrees_with_simulated_units(levels):
    study, plan, rng = reference("motor_requirement"), Plan(**levels), np.random.default_rng(1)
    [scored], model = evaluate(study, [plan]), study.model
    scales = np.repeat(np.exp(model.location(plan.points, study.factors)), plan.units)
    ends = np.repeat(plan.durations or [plan.duration], plan.units)
    lives = scales * rng.weibull(1 / model.sigma, (100_000, 30))

    def passing(life):
        return np.mean((lives * life / study.design_life < ends).sum(axis=1) <= plan.allowed_failures)

    assert 0.2 < scored.pass_chance < 0.95
    assert scored.pass_chance == pytest.approx(passing(study.design_life), abs=0.005)
    assert scored.failures == pytest.approx((lives < ends).sum(axis=1).mean(), rel=0.015)
    assert passing(scored.shown_life) == pytest.approx(0.1, abs=0.003)


def test_it_leaves_the_scores_of_the_plans_beside_it_as_they_are():
    study = reference("motor_requirement")
    test = demonstrate(study, vary="duration").plan(study)
    counted, *others = evaluate(study, [test, *study.plans], replicates=500)
    assert tuple(others) == evaluate(study, replicates=500)
    assert (counted.precision, counted.breaches) == (None, ())
    assert "allowed_failures" not in others[0].to_dict()


def test_its_chance_allows_for_an_uncertain_life():
    study = reference("motor_requirement")
    plan, top = demonstrate(study, vary="duration").plan(study), np.geomspace(300, 900, 2001)
    spread = study.model.sigma
    each = np.exp(-plan.total_units * np.log(2) * (plan.duration / top) ** (1 / spread))
    found = pass_chances(study, plan, Uncertainty(top_life=(300, 900)))
    assert found.over_uncertainty.pass_chance == pytest.approx(each.mean(), abs=0.005)


def test_a_test_that_shows_too_little_or_cannot_be_failed_says_so():
    assert "does not demonstrate the required" in evaluate(running(0, 4))[0].breaches[0]
    with pytest.raises(StudyError, match="cannot be failed"):
        Plan.from_dict({"stresses": [150], "units": [3], "allowed_failures": 3})


@pytest.mark.parametrize(
    ("allowed", "missions", "outcome", "verdict"),
    [
        (0, 3.5, {"time": 1000}, "shown"),
        (0, 3.5, {"time": 1000, "failures": [990]}, "contradicted"),
        (0, 3.5, {"time": 1200, "failures": [1100]}, "shown"),
        (0, 3.5, {"time": 600}, "not yet shown"),
        (0, 3.5, {"time": 1000, "units": 70}, "not yet shown"),
        (0, 3.5, {"time": 1000, "stress": 145}, "not yet shown"),
        (1, 2.68, {"time": 1000, "failures": [5]}, "shown"),
        (1, 2.68, {"time": 800}, "not yet shown"),  # Enough for a test that had allowed no failure.
        (1, 2.68, {"time": 300, "failures": [100, 200]}, "contradicted"),
    ],
)
def test_the_verdict_follows_the_rule_and_the_test_as_it_really_ran(allowed, missions, outcome, verdict):
    assert judged(running(allowed, missions), **outcome).verdict == verdict


def test_a_test_that_ran_as_planned_shows_what_was_promised():
    study = running(1, 2.68)
    assert judged(study, 1000, [400]).lower_bound == pytest.approx(evaluate(study)[0].shown_life)
    assert judged(running(0, 1), 100).pass_or_fail.time_needed == pytest.approx(284.575, rel=1e-4)


def test_failure_rates_are_the_worked_example():
    model = {"distribution": "exponential", "relation": "arrhenius", "coefficients": [0, 0.7], "sigma": 1}
    lab = {"units": 231, "duration": 1000, "min_stress": 100, "max_stress": 125}
    study = control_unit(model=model, target={"design_stress": 55, "confidence": 0.6}, constraints=lab)
    for failures, fit in ((0, 51.09), (1, 112.75)):
        test = demonstrate(study, failures=failures, vary="life")
        assert test.acceleration_factor == pytest.approx(77.6454, rel=1e-6)
        assert test.failure_rate.upper_fit == pytest.approx(fit, abs=0.005)
    assert failure_rate(10, 500, 3, 20, 0.9).upper_fit == pytest.approx(1e9 * stats.chi2.ppf(0.9, 8) / 2 / 100_000)


def test_a_rate_is_per_hour_whatever_the_time_unit_and_there_is_none_for_cycles():
    rates = {
        unit: demonstrate(control_unit(time_unit=unit), vary="life").failure_rate for unit in ("h", "days", "cycles")
    }
    assert (rates["days"].upper_fit, rates["cycles"]) == (pytest.approx(rates["h"].upper_fit / 24), None)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [((0, 1000), "units"), ((5, -1), "time"), ((5, 10, 6), "failures"), ((5, 10, 0, 1, 60), "write 60% as 0.6")],
)
def test_impossible_device_hours_are_refused_by_name(arguments, named):
    with pytest.raises(StudyError, match=named):
        failure_rate(*arguments)
