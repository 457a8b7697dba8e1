import numpy as np
import pytest
from scipy import stats

from altcore.inference.intervals import Bounds, life_interval
from altcore.pilot.profile import Profile
from benchmarks.coverage import cases, misses
from tests.pilot.pilots import HARD, bounded, censored, fit_of


@pytest.mark.parametrize("quantile", [0.5, 0.1])
def test_uncensored_lognormal_lives_give_the_exact_t_bounds(quantile):
    stress = np.repeat([1.0, 2, 3], 3)
    logs = 8 - stress + 0.4 * np.random.default_rng(3).standard_normal(9)
    pilot, line = censored(stress, np.exp(logs)), stats.linregress(stress, logs)
    scatter, leverage = np.std(logs - line.intercept - line.slope * stress, ddof=2), np.sqrt(1 / 9 + 4 / 6)
    shifts = stats.nct.ppf([0.025, 0.975], 7, stats.norm.ppf(quantile) / leverage)
    exact = line.intercept + scatter * leverage * shifts
    found = np.log(life_interval(pilot, fit_of(pilot, "lognormal").model, 0, quantile)[1:])
    assert found == pytest.approx(exact, abs=0.03 * np.ptp(exact))


@pytest.mark.slow
def test_a_lower_bound_on_twelve_units_keeps_its_promise_where_the_usual_one_does_not():
    _, study, plan, _ = next(cases())
    *_, usual, calibrated = misses(study, plan, 0.01, 250).mean(axis=0)
    assert usual > 0.15
    assert calibrated == pytest.approx(0.1, abs=3 * np.sqrt(0.09 / 250))


@pytest.mark.parametrize("name", HARD)
def test_bounds_are_in_order_on_awkward_pilots(name):
    pilot, stress = HARD[name]
    bounds = Bounds(Profile(pilot, fit_of(pilot).model, stress, 0.1))
    lives = [bounds.bound(chance) for chance in (0.999, 0.975, 0.9, 0.1, 0.025)]
    assert lives == sorted(lives)
    assert lives[2] < np.exp(bounds.profile.estimate) < lives[4]


def test_a_huge_pilot_needs_next_to_no_correction():
    counts = np.array([1, 3, 8, 3, 6, 3, 8, 3, 1]) * 100_000
    pilot = bounded(np.repeat([1, 2, 3], 3), [1, 10, 100] * 3, [10, 100, 1000] * 3, counts)
    assert Bounds(Profile(pilot, fit_of(pilot).model, 0.5, 0.1)).critical(0.975) == pytest.approx(1.96, abs=0.005)
