import itertools
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from altcore import Plan, Study, StudyError, evaluate
from benchmarks.common import reference
from tests.studies import plan_of, small, table

PUBLISHED = [row for row in table("published_plans.csv") if row["study"] != "case_study"]
TWO_LEVELS = Plan(stresses=[0.2, 0.9], units=[86, 14])


@pytest.mark.parametrize("row", PUBLISHED, ids=lambda row: f"{row['study']} {row['levels']}")
def test_published_plans(row):
    (plan,) = evaluate(reference(row["study"]), [plan_of(row)])
    assert plan.rmse == pytest.approx(float(row["simulated_rmse"]), rel=0.015)
    assert plan.batch_p05 < plan.batch_mean < plan.batch_p95
    assert plan.batch_sd == pytest.approx(float(row["published_sd"]), rel=0.35)


def test_textbook_standard_errors():
    optimum, compromise = evaluate(reference("adhesive_bond"), replicates=1)
    assert (optimum.asymptotic_se, compromise.asymptotic_se) == pytest.approx((0.37946, 0.43752), abs=1e-5)


def test_minitab_standard_error_of_reliability():
    study = Study(
        format=1,
        stress_unit="C",
        model={
            "distribution": "exponential",
            "relation": "arrhenius",
            "coefficients": [-8, 0.5 * 11605 / 11604.518],
            "sigma": 1,
        },
        target={"design_stress": 45, "mission_time": 1000},
        constraints={"units": 100, "duration": 1e9, "min_stress": 85, "max_stress": 125},
    )
    (plan,) = evaluate(study, [Plan(stresses=[85, 105, 125], units=[63, 4, 33])])
    assert plan.asymptotic_probability_se == pytest.approx(0.012344, abs=1e-6)


def test_uncensored_lognormal_is_least_squares():
    study = reference("linear", model={"distribution": "lognormal"}, constraints={"duration": 1e12})
    terms = np.column_stack([np.ones(100), np.repeat(TWO_LEVELS.stresses, TWO_LEVELS.units)])
    variance = study.model.sigma**2 * np.array([1, 0.05]) @ np.linalg.inv(terms.T @ terms) @ [1, 0.05]
    (plan,) = evaluate(study, [TWO_LEVELS])
    assert (plan.log_rmse, plan.asymptotic_se) == pytest.approx([math.sqrt(variance)] * 2, rel=1e-5)
    assert plan.precision == pytest.approx(math.exp(1.96 * plan.log_rmse))
    assert plan.bias == pytest.approx(study.design_life * math.expm1(variance / 2), rel=0.01)
    exact = study.design_life * math.sqrt(math.exp(2 * variance) - 2 * math.exp(variance / 2) + 1)
    assert abs(plan.rmse - exact) < 4 * plan.rmse_se


def test_uncensored_exponential_is_a_sum_of_log_gammas():
    study = reference("linear", model={"distribution": "exponential", "sigma": 1}, constraints={"duration": 1e12})
    units, weights = np.array([6, 3]), np.array([0.85, -0.15]) / 0.7
    bias, variance = weights @ (special.digamma(units) - np.log(units)), weights**2 @ special.polygamma(1, units)
    (plan,) = evaluate(study, [Plan(stresses=[0.2, 0.9], units=units)])
    assert abs(plan.log_rmse - math.sqrt(variance + bias**2)) < 4 * plan.log_rmse_se


def test_the_standard_error_is_the_scatter_between_seeds():
    plans = [evaluate(small().replace(seed=seed), [TWO_LEVELS], replicates=4000)[0] for seed in range(60)]
    assert np.std([plan.rmse for plan in plans]) == pytest.approx(np.mean([plan.rmse_se for plan in plans]), rel=0.3)


def test_the_risk_is_the_binomial_chance_of_too_few_failures():
    study, plan = reference("adhesive_bond"), Plan(stresses=[90, 100, 115], units=[5, 3, 2])
    chances = study.model.failure_chance(183, plan.stresses, "C")
    exact = sum(
        stats.binom.pmf(failures, plan.units, chances).prod()
        for failures in itertools.product(*(range(units + 1) for units in plan.units))
        if np.count_nonzero(failures) < 2 or sum(failures) <= 2
    )
    (scored,) = evaluate(study, [plan])
    assert scored.unusable == pytest.approx(exact, rel=1e-9)
    assert scored.unusable_simulated == pytest.approx(exact, abs=0.006)
    assert scored.expected_failures == pytest.approx(plan.units * chances)
    assert scored.unstable
    assert scored.breaches


def test_a_plan_that_cannot_fit_the_model_has_no_figures():
    (plan,) = evaluate(reference("quadratic"), [TWO_LEVELS], replicates=1000)
    assert (plan.unusable, plan.rmse, plan.precision, plan.asymptotic_se) == (pytest.approx(1), None, None, None)


def test_wrong_models_match_an_independent_simulation():
    (bent,) = evaluate(reference("quadratic", analysis={"relation": "linear"}))
    assert (bent.rmse, abs(bent.bias)) == pytest.approx((68_300, 68_300), rel=0.01)
    (skewed,) = evaluate(reference("linear", analysis={"distribution": "lognormal"}))
    assert skewed.rmse == pytest.approx(9_360, rel=0.015)
    assert skewed.bias == pytest.approx(-4_650, rel=0.03)


def test_the_time_unit_changes_nothing_else():
    hours = small()
    model = hours.model.replace(coefficients=[hours.model.coefficients[0] + math.log(3600), -19.48])
    seconds = hours.replace(model=model).constrained(duration=8760 * 3600)
    first, second = (evaluate(study, [TWO_LEVELS], replicates=2000)[0] for study in (hours, seconds))
    assert (second.rmse, second.log_rmse) == pytest.approx((first.rmse * 3600, first.log_rmse), rel=1e-6)


def test_cost_is_the_prices_times_the_expected_time_on_test():
    prices = {"per_unit": 10, "per_level": 500, "per_time": 0.2, "per_unit_time": 0.01, "per_unit_time_at_max": 0.09}
    study = small().replace(costs=prices)
    running = 0
    for stress, units, price in ((0.2, 86, 0.02), (0.9, 14, 0.09)):
        life = stats.weibull_min(1 / study.model.sigma, scale=math.exp(12.54 - 19.48 * stress))
        running += units * price * integrate.quad(life.sf, 0, min(8760, life.isf(1e-15)))[0]
    assert evaluate(study, [TWO_LEVELS], replicates=1)[0].cost == pytest.approx(2000 + 1752 + running, rel=1e-6)


@pytest.mark.parametrize("replicates", [0, 10**9, 2.5])
def test_replicates_are_limited(replicates):
    with pytest.raises(StudyError, match="number of replicates"):
        evaluate(small(), [TWO_LEVELS], replicates=replicates)
