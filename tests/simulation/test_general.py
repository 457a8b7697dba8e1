"""The general engine against the tuned one on the same draws, and against closed forms for a kind of its own."""

import math
import subprocess
import sys
from dataclasses import replace
from unittest import mock

import numba
import numpy as np
import pytest
from scipy import stats

from altcore import Monitor, Plan, evaluate, optimise, try_truths
from altcore.inference.calibration import true_roots
from altcore.life.distributions import DISTRIBUTIONS
from altcore.planning.cluster import SETTING
from altcore.simulation.candidates import Candidates
from altcore.simulation.engine import engine_for
from altcore.simulation.general import kernel
from altcore.simulation.general.engine import GeneralEngine
from altcore.simulation.passing import pass_chance
from altcore.simulation.pooled_levels import PooledLevels
from altcore.simulation.streams import Stream
from benchmarks.common import ROOT
from benchmarks.general import general
from tests.simulation.lost_readings import LOST, MEAN, SIGMA, LostReadings, Z
from tests.simulation.test_kernels import WAYS, random_case
from tests.studies import assert_as_good, reference, small

pytestmark = pytest.mark.slow  # Each of its kinds of test takes a compilation.

MOTORS = Plan(stresses=[165, 190, 220], units=[12, 8, 8])
READ = MOTORS.replace(read_times=[[2000, 4000], [500, 1500], [100, 200, 400]])
MIXED = MOTORS.replace(read_times=[[2000, 4000], None, [100, 200, 400]], stop_after=[None, 5, 6])
SQUARE = Plan(stresses=[[330, 10], [345, 10], [360, 10], [325, 4]], units=[4, 4, 4, 4])


def motors(**changes):
    return reference("motor_requirement", **{"target": {"mission_time": 20_000}} | changes)


def of_two_laws():
    model = motors().model
    models = [dict(one) | {"weight": 1} for one in (model, model.replace(distribution="loglogistic"))]
    return motors(uncertainty={"models": models})


CASES = {
    **{name: (motors(model={"distribution": name, "sigma": 1}), [MOTORS, READ, MIXED]) for name in DISTRIBUTIONS},
    "two stresses": (reference("two_stress_30_units", target={"required_life": 1000}), [SQUARE]),
    "pooled pilot": (motors(pool_pilot=True, pilot_layout=dict(READ, duration=4000)), [MOTORS, MIXED]),
    "wrong model": (motors(analysis={"distribution": "loglogistic", "relation": "linear"}), [MOTORS, MIXED]),
    "wrongly exponential": (motors(analysis={"distribution": "exponential"}), [MOTORS, MIXED]),
    "ranges": (motors(uncertainty={"slope": (0.6, 1.0), "sigma": (0.2, 0.6)}), [MOTORS, MIXED]),
    "rival models": (of_two_laws(), [MOTORS, MIXED]),
}


def on_both(study, ask):
    return ask(engine_for(study)), ask(engine_for(general(study)))


def assert_same(tuned, ours):
    """NaN must match NaN, so the same tests are unusable."""
    for name, values in vars(tuned).items():
        if name != "control" and values is not None:
            np.testing.assert_allclose(getattr(ours, name), values, rtol=1e-6, atol=1e-5, err_msg=name)


@pytest.mark.parametrize("case", CASES)
def test_it_gives_the_tuned_outcomes(case):
    study, plans = CASES[case][0], Candidates.of(CASES[case][1], CASES[case][0])
    tuned, ours = on_both(study, lambda engine: engine.simulate(28, Stream.REPORT, Monitor()))
    assert_same(tuned.judged(plans, 2032, 2200), ours.judged(plans, 2032, 2200))
    assert_same(tuned.run(plans, 0, 64, extra_terms=1), ours.run(plans, 0, 64, extra_terms=1))
    np.testing.assert_allclose(*(one.curves(plans, 20, study.corners) for one in (ours, tuned)), atol=1e-5)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_it_gives_the_tuned_outcomes_of_awkward_tests(distribution, way):
    rng, usable = np.random.default_rng([len(distribution), len(way)]), 0
    for case in range(12):
        study, plan = random_case(rng, distribution, case % 3 == 2, way)
        simulators = on_both(study, lambda engine: engine.simulate(plan.total_units, Stream.REPORT, Monitor()))  # noqa: B023
        tuned, ours = (one.run(Candidates.of([plan], study), 0, 32) for one in simulators)
        assert_same(tuned, ours)
        usable += np.isfinite(ours.log_life).sum()
    assert usable > 5


def test_it_calibrates_a_bound_alike():
    levels = READ.replace(durations=[4000, 1500, 400]).each_level()
    np.testing.assert_allclose(true_roots(general(motors()), levels), true_roots(motors(), levels), atol=1e-4)


def test_it_takes_lives_in_hand_and_a_true_bend():
    study, hours = motors(), np.array([[900, 1500, 2000, 300, 0], [900, 1500, np.inf, 300, 200]])
    known = PooledLevels(Candidates.of([Plan(stresses=[180, 220], units=[3, 2])], study), *hours)
    plans, bend = Candidates.of([MIXED], study), np.array([0, 0, 0.5])
    tuned, ours = on_both(study, lambda engine: engine.simulate(28, Stream.RESULTS, Monitor(), known, bend))
    assert_same(tuned.run(plans, 0, 64, life=9000), ours.run(plans, 0, 64, life=9000))


@pytest.mark.parametrize("case", CASES)
def test_its_large_sample_errors_and_risk_agree(case):
    study, plans = CASES[case][0], Candidates.of(CASES[case][1], CASES[case][0])
    tuned, ours = on_both(study, lambda engine: engine.large_sample(plans))
    tolerance = np.where(plans.stop_after.any(axis=1), 0.02, 0.003)
    for name in ("log_life_se", "generalised_se", "probability_se")[: 3 if study.target.mission_time else 2]:
        assert np.all(abs(getattr(ours, name)() / getattr(tuned, name)() - 1) < tolerance), name
    (risk, failures), (our_risk, our_failures) = on_both(study, lambda engine: engine.risk().assess(plans))
    assert np.all(abs(our_risk - risk) < 4 * np.sqrt(risk / 16_384) + 2e-4)
    np.testing.assert_allclose(our_failures, failures, rtol=0.02, atol=0.02)


def test_it_sees_that_levels_on_a_line_cannot_be_fitted():
    study = general(CASES["two stresses"][0])
    plans = Candidates.of([SQUARE, Plan(stresses=SQUARE.stresses[1:], units=[9, 9, 9])], study)
    assert engine_for(study).large_sample(plans).full_rank.tolist() == [True, False]
    assert engine_for(study).risk().assess(plans)[0][1] == 1


def test_evaluate_agrees_on_any_number_of_threads(monkeypatch):
    def scored(study, threads):
        monkeypatch.setenv("ALTPLAN_THREADS", threads)
        return evaluate(study, [MOTORS, MIXED], replicates=20_000)

    ours = scored(general(motors()), "1")
    assert ours == scored(general(motors()), "3")
    for tuned, own in zip(scored(motors(), "1"), ours, strict=True):
        assert own.log_rmse == pytest.approx(tuned.log_rmse, abs=3 * own.log_rmse_se)
        assert own.pass_chance == pytest.approx(tuned.pass_chance, abs=1e-4)


def test_the_search_finds_as_good_a_plan():
    study = small(units=30)
    with mock.patch("altcore.simulation.engine.TunedEngine", side_effect=AssertionError):
        ours = optimise(general(study)).recommended
    assert_as_good(study, ours, optimise(study).recommended)


def test_a_cluster_keeps_to_the_chosen_engine(monkeypatch):
    distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")
    plans = [Plan(stresses=[0.2, 0.9], units=[8, 4])]
    local = try_truths(general(small()), plans)
    assert local != try_truths(small(), plans)
    settings = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**settings, silence_logs=100) as cluster:
        monkeypatch.setenv(SETTING, cluster.scheduler_address)
        assert try_truths(general(small()), plans) == local


def test_its_code_is_kept_on_disk():
    first = evaluate(general(motors()), [MOTORS], replicates=16)
    compiler = mock.patch.object(numba.core.dispatcher.Dispatcher, "compile", side_effect=AssertionError)
    with mock.patch.dict(kernel._kernels, clear=True), compiler:
        assert evaluate(general(motors()), [MOTORS], replicates=16) == first


def test_the_tuned_path_does_not_load_it():
    program = (
        "import sys, altcore; from altcore.simulation.warm_up import warm_up; from benchmarks.common import reference;"
        "warm_up(); altcore.evaluate(reference('linear'), replicates=16);"
        "assert 'altcore.simulation.general' not in sys.modules"
    )
    assert subprocess.call([sys.executable, "-c", program], cwd=ROOT) == 0


def lost_readings(units):
    study = small()
    plans = Candidates.of([Plan(stresses=[0.5], units=[units])], study)
    study = study.replace(
        target=study.target.replace(required_life=0.6), constraints=study.constraints.replace(units=8)
    )
    return GeneralEngine(study, lambda _, most, *__: LostReadings(most)), plans


@pytest.mark.parametrize("units", [4, 12, 100])
@pytest.mark.parametrize("life", [0.1, 0.9, 5])
def test_a_kind_in_one_file_has_its_closed_form_fits(units, life):
    engine, plans = lost_readings(units)
    simulator = engine.simulate(units, Stream.REPORT, Monitor())
    outcomes, noise = simulator.run(plans, 0, 256, life=life), np.hstack(simulator.draws(0).noise[:16]).astype(float)
    readings = np.ma.masked_where(noise[1::2] <= LOST, MEAN + SIGMA * noise[::2])
    count, mean = readings.count(axis=0), readings.mean(axis=0)
    sigma = np.ma.masked_where(count < 2, readings.std(axis=0))
    np.testing.assert_allclose(outcomes.log_life[0], (mean + Z * sigma).filled(np.nan), atol=1e-6)
    # With the life held, the best 1 / sigma is the root of a quadratic.
    above = mean - math.log(life)
    square = sigma**2 + above**2
    gamma = (np.sqrt((Z * above) ** 2 + 4 * square) - Z * above) / (2 * square)
    statistic = count * ((gamma * sigma) ** 2 + (gamma * above + Z) ** 2 - 1 - 2 * np.ma.log(gamma * sigma))
    root = np.sign(above + Z * sigma) * np.sqrt(statistic)
    np.testing.assert_allclose(outcomes.signed_root[0], root.filled(np.nan), atol=1e-5)


def test_a_kind_in_one_file_has_its_closed_form_error_risk_and_power():
    engine, plans = lost_readings(4)
    risk, failures = engine.risk().assess(plans)
    assert risk[0] == pytest.approx(stats.binom.cdf(1, 4, 1 - LOST), abs=0.007)
    assert failures[0, 0] == pytest.approx(4 * (1 - LOST), 0.01)
    plans, counts = replace(plans, units=plans.units * 5), np.arange(2, 21)
    error = SIGMA * math.sqrt((1 + Z**2 / 2) / (20 * (1 - LOST)))
    assert engine.large_sample(plans).log_life_se()[0] == pytest.approx(error, 0.01)
    # The exact test of a normal quantile is a noncentral t test.
    critical = stats.nct.ppf(0.9, counts - 1, -Z * np.sqrt(counts))
    power = stats.nct.sf(critical, counts - 1, (MEAN - math.log(0.6)) / SIGMA * np.sqrt(counts))
    passing = pass_chance(engine.study, engine.simulate(20, Stream.REPORT, Monitor()).judged(plans, 0, 40_000))
    assert passing.mean[0] == pytest.approx(power @ stats.binom.pmf(counts, 20, 1 - LOST), abs=0.015)
