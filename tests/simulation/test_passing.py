"""The chance of showing a requirement, and levels that are fitted with every plan."""

import numpy as np
import pytest
from scipy import stats

from altcore import Monitor, Plan, evaluate
from altcore.simulation.candidates import Candidates
from altcore.simulation.criteria import criterion_of
from altcore.simulation.plain import fitted
from altcore.simulation.pooled_levels import PooledLevels
from altcore.simulation.simulator import Simulator
from altcore.simulation.streams import Stream
from altcore.simulation.truth import borderline_study
from tests.studies import reference

MOTORS = reference("motor_requirement")
FORTY, TWELVE, PILOT = MOTORS.plans


def requiring(life, study=MOTORS):
    return study.replace(target=study.target.replace(required_life=life))


def test_a_borderline_product_passes_as_often_as_the_confidence_allows():
    study = requiring(MOTORS.design_life)
    # With fewer reads, so many tests tie at the critical value that fewer pass.
    reads = [[2000, 3000, 4000, 5000, 6000], [200, 300, 400, 500, 600]]
    (plan,) = evaluate(study, [TWELVE.replace(read_times=reads)], replicates=16_000)
    assert plan.pass_chance == pytest.approx(0.1 * (1 - plan.unusable), abs=0.002)
    assert plan.score == 1 - plan.pass_chance


def test_uncensored_lognormal_lives_have_the_power_of_the_t_test():
    study = reference("linear", model={"distribution": "lognormal"}, constraints={"duration": 1e30})
    study = requiring(study.design_life / 2, study.replace(target=study.target.replace(quantile=0.5)))
    (plan,) = evaluate(study, [Plan(stresses=[0.2, 0.9], units=[6, 3])])
    shift = np.log(study.design_life / study.target.required_life) / plan.asymptotic_se
    assert plan.pass_chance == pytest.approx(stats.nct.sf(stats.t.ppf(0.9, 7), 7, shift), abs=3 * plan.pass_chance_se)


def test_the_standard_error_counts_the_critical_value():
    runs = [evaluate(MOTORS.replace(seed=seed), [TWELVE], replicates=2000)[0] for seed in range(50)]
    scatter = np.std([run.pass_chance for run in runs], ddof=1)
    assert np.mean([run.pass_chance_se for run in runs]) == pytest.approx(scatter, rel=0.25)


def test_a_search_tells_plans_apart_whatever_the_requirement():
    for life in (10, 15_000, MOTORS.design_life * 0.99, 1e6):
        study = requiring(life)
        criterion, simulator = criterion_of(study), Simulator(study, 40, Stream.SEARCH, Monitor())
        plans = Candidates.of([FORTY, PILOT, TWELVE], study)
        values = criterion.measure(study, criterion.simulate(simulator, plans, 0, 2048)).mean
        assert values[0] * 1.005 < values[1] < values[2] / 1.005


def test_under_uncertainty_the_chance_is_the_mean_over_the_truths():
    models = [MOTORS.model, MOTORS.model.replace(coefficients=[-13.7, MOTORS.model.coefficients[1]])]
    each = [evaluate(MOTORS.replace(model=model), [FORTY], replicates=32_000)[0].pass_chance for model in models]
    (both,) = evaluate(
        MOTORS.replace(uncertainty={"models": [model.to_dict() for model in models]}), [FORTY], replicates=32_000
    )
    assert both.pass_chance == pytest.approx(np.mean(each), abs=0.015)


def test_a_pooled_pilot_counts_like_levels_of_the_plan_but_is_free():
    study = MOTORS.replace(costs={"per_unit": 10})
    (joint,) = evaluate(study, [Plan(stresses=[*PILOT.stresses, 221], units=[*PILOT.units, 20])], replicates=4000)
    (added,) = evaluate(
        study.replace(pool_pilot=True, pilot_layout=PILOT), [Plan(stresses=[221], units=[20])], replicates=4000
    )
    for figure in ("log_rmse", "asymptotic_se", "pass_chance", "unusable"):
        assert getattr(added, figure) == pytest.approx(getattr(joint, figure), 1e-6)
    assert (added.units, added.cost, added.expected_failures) == ((20,), 200, joint.expected_failures[-1:])


def test_data_in_hand_give_their_own_fit_in_every_test():
    lower, upper = np.array([2500, 3100, 4000, 300, 420, 510.0]), np.array([2500, 3100, np.inf, 300, 420, 510])
    levels = Candidates.of([Plan(stresses=[170, 220], units=[3, 3], durations=[4000, 510])], MOTORS)
    simulator = Simulator(MOTORS, 0, Stream.RESULTS, Monitor(), PooledLevels(levels, lower, upper))
    nothing = Candidates(
        levels.stresses, 0 * levels.units, levels.ends, levels.reads, levels.stop_after, levels.duration
    )
    terms = MOTORS.fitted_terms(np.repeat([[170], [220], [130]], [3, 3, 1], axis=0))
    best = fitted(MOTORS.model.law, False, terms[:-1], np.log(lower), np.log(upper))
    np.testing.assert_allclose(simulator.run(nothing, 0, 32).location, terms[-1] @ best.coefficients, atol=1e-6)

    # The survivor's life is drawn given that it has lasted so far.
    survivor = simulator.draws(0).errors[:, 2].ravel()
    hazard = np.exp(survivor) - np.exp(MOTORS.model.standardised(4000, 170, "C"))
    assert stats.kstest(hazard, "expon").pvalue > 0.01


def test_twofold_errors_are_counted_on_each_side():
    study = reference(
        "linear", model={"distribution": "lognormal"}, target={"quantile": 0.5}, constraints={"duration": 1e30}
    )
    (plan,) = evaluate(study, [Plan(stresses=[0.5, 0.9], units=[3, 3])])
    expected = stats.norm.sf(np.log(2) / plan.asymptotic_se)
    assert (plan.overstated, plan.understated) == pytest.approx((expected, expected), abs=0.004)


def test_a_wrong_analysis_is_calibrated_with_the_model_that_it_fits():
    wrong = MOTORS.replace(analysis={"distribution": "lognormal", "relation": "linear"})
    moved = borderline_study(wrong, 15_000)
    assert moved.well_specified
    assert moved.model.same_form(wrong.fitted_form)
    assert moved.design_life == pytest.approx(15_000)
    slopes = (np.ptp(study.model.location(MOTORS.corners, MOTORS.factors)) for study in (moved, MOTORS))
    assert next(slopes) == pytest.approx(next(slopes), 0.01)


def test_the_threads_change_no_figure(monkeypatch):
    study = MOTORS.constrained(read_times=[500, 1000, 4000, 6000], stop_fraction=0.8)
    results = []
    for threads in "13":
        monkeypatch.setenv("ALTPLAN_THREADS", threads)
        results.append(evaluate(study, [FORTY], replicates=33_000))
    assert results[0] == results[1]
