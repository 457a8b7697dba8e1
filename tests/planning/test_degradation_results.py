"""The results of a degradation test."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import altcore
from altcore import PilotError, StudyError
from altcore.inference.drift_findings import DriftFindings
from altcore.inference.drift_forecast import running_on
from altcore.inference.rehearsal import simulated_measurements, simulated_results
from altcore.life.stresses import Dimension
from benchmarks.common import reference
from tests.drifts import simulated

BOND, LED = "destructive_bond", "repeated_led"
pytestmark = pytest.mark.parametrize("name", [BOND, LED])


def running(name, required=None, **options):
    study, data = simulated(name, **options)
    target = study.target.replace(required_life=required and required * study.design_life)
    return study.replace(chosen=study.plans[study.destructive].name, target=target), data


def test_the_verdict_follows_the_bounds_of_the_studys_own_fit(name):
    study, data = running(name, 0.05)
    results, drift = altcore.analyse_results(study, data), study.degradation
    law = None if drift.destructive else "lognormal"
    fit = altcore.fit(data, law, "arrhenius", limit=drift.limit, scale="log", exponent=drift.exponent).models[0]
    interval = altcore.life_interval(data, fit, study.use, study.target.quantile)
    assert (results.life.estimate, results.life.lower, results.life.upper) == approx(interval, rel=1e-3)
    assert results.life.lower < results.lower_bound < results.life.estimate < results.upper_bound
    assert (results.verdict, results.passed, results.planning_values_stand) == ("shown", True, True)
    for life, verdict in ((results.life.estimate, "not yet shown"), (1.01 * results.upper_bound, "contradicted")):
        assert DriftFindings(study.replace(target=study.target.replace(required_life=life)), data).verdict == verdict


def test_a_faster_drift_refutes_the_planning_values_and_other_units_change_nothing(name):
    study, data = running(name)
    fast = DriftFindings(study, replace(data, time=data.time / 3))
    assert {level.pace for level in fast.refuting_levels} == {"faster"}
    kelvin = replace(data, points=data.points + 273.15, dimensions=(Dimension(unit="K"),))
    days = replace(kelvin, time=data.time * (7 if study.destructive else 1 / 24), time_unit="days")
    assert DriftFindings(study, days).fit.model.coefficients == approx(
        DriftFindings(study, data).fit.model.coefficients, rel=1e-5
    )


def test_the_band_holds_95_percent_of_readings_and_one_level_in_20_is_odd(name):
    study, rng, inside, odd = running(name)[0], np.random.default_rng(3), [], []
    for _ in range(60):
        findings = DriftFindings(study, simulated_measurements(study, study.chosen_plan, rng))
        odd += [level.pace != "as predicted" for level in findings.levels]
        for level in range(3):
            rows = (findings.layout.level == level) & findings.layout.data.aged
            _, low, high = findings.progress.band(level, findings.layout.data.time[rows])
            inside += ((low < findings.progress.shares[rows]) & (findings.progress.shares[rows] < high)).tolist()
    assert np.mean(inside) == approx(0.95, abs=0.015)
    assert 0.01 < np.mean(odd) < 0.1


def test_running_on_to_the_end_promises_about_what_the_finished_test_gives(name):
    noise = {"noise": 0.02} if name == LED else {}
    ratios = []
    for seed in range(12):
        study, whole = running(name, seed=seed, **noise)
        half, end = whole.at(whole.time <= (12 if study.destructive else 1500)), study.constraints.duration
        now = DriftFindings(study, half)
        later = running_on(now, study.chosen_plan, end)
        assert later.measurements == len(whole.time) - len(half.time)
        assert later.log_rmse < now.bounds.profile.error
        ratios.append(later.log_rmse / DriftFindings(study, whole).bounds.profile.error)
    assert np.median(ratios) == approx(1, abs=0.15)
    with pytest.raises(StudyError, match="whole time on test"):
        altcore.analyse_results(study, whole, extend=end / 2)


def test_before_any_ageing_the_forecast_is_the_plans(name):
    study, data = running(name, 0.3, share=0.01)
    results = altcore.analyse_results(study, data, extend=study.constraints.duration)
    assert (results.life, results.verdict, results.levels) == (None, "not yet shown", ())
    [planned] = altcore.evaluate(study, [study.chosen_plan], replicates=4000)
    assert math.log(results.extended.precision) == approx(math.log(planned.precision), rel=0.15)
    assert results.extended.pass_chance == approx(planned.pass_chance, abs=0.08)


def test_a_file_of_another_kind_is_refused(name):
    (study, data), motors = running(name), reference("motor_requirement")
    lives = simulated_results(motors, motors.plans[0], np.random.default_rng(0))
    for wrong in ((study, lives), (motors, data), (study, simulated(BOND if name == LED else LED)[1])):
        with pytest.raises(PilotError, match="but the"):
            altcore.analyse_results(*wrong)
