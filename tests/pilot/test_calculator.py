"""Reliability, hazard, mean life and separate fits, against closed forms and identities."""

import math

import numpy as np
import pytest
from scipy import stats

from altcore.errors import StudyError
from altcore.life.distributions import DISTRIBUTIONS
from altcore.pilot.fitted import without_error
from tests.pilot.pilots import example, fit_of, weibull

MOTORS = example("motors")


def figures(distribution, values):
    """By SciPy, at 130 °C and 20,000 h, from the intercept, the activation energy and ln sigma."""
    scale, sigma = math.exp(values[0] + values[1] * 11604.518 / 403.15), math.exp(values[2])
    family, shape = {"lognormal": (stats.lognorm, sigma), "loglogistic": (stats.fisk, 1 / sigma)}.get(
        distribution, (stats.weibull_min, 1 / sigma)
    )
    law = family(shape, scale=scale)
    return np.log([law.mean(), law.pdf(20_000) / law.sf(20_000)])


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_mean_life_and_hazard_follow_the_delta_method(distribution):
    found = fit_of(MOTORS, distribution, "arrhenius")
    values = np.array([*found.model.coefficients, math.log(found.model.sigma)])
    steps = 1e-6 * np.eye(3)
    gradients = np.array([figures(distribution, values + h) - figures(distribution, values - h) for h in steps]) / 2e-6
    margins = stats.norm.ppf(0.95) * np.linalg.norm(gradients.T @ found.covariance_root, axis=1)
    expected = np.exp(figures(distribution, values)[:, None] + margins[:, None] * [0, -1, 1])
    assert np.array([found.mean_life(130, 0.9), found.hazard(130, 20_000, 0.9)]) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_reliability_at_the_b10_life_is_90_percent_with_the_same_error(distribution):
    found = fit_of(MOTORS, distribution, "arrhenius")
    life = found.life(130, 0.1)
    chances = np.array(found.reliability(130, life.estimate))
    assert chances == pytest.approx(
        1 - found.model.failure_chance([life.estimate, life.upper, life.lower], 130, "C"), rel=1e-9
    )
    assert chances[0] == pytest.approx(0.9)


def test_a_wide_loglogistic_has_no_mean_and_a_time_must_be_positive():
    model = fit_of(MOTORS, "loglogistic", "arrhenius").model.replace(sigma=1.2)
    typed = without_error(model, MOTORS.dimensions)
    assert typed.mean_life(130).estimate == math.inf
    with pytest.raises(StudyError, match="above 0"):
        typed.reliability(130, 0)


def test_typed_values_give_the_same_figures_without_intervals():
    found = fit_of(MOTORS, "weibull", "eyring")
    typed = without_error(found.model, MOTORS.dimensions)
    assert typed.acceleration(190, 130) == pytest.approx([found.acceleration(190, 130).estimate] * 3)


def test_separate_lognormal_fits_are_the_moments_of_log_life():
    pilot = weibull([1, 2, 3], [8, 7, 6])
    for one in fit_of(pilot, "lognormal").separate_fits(pilot):
        logs = np.log(pilot.upper[pilot.stress == one.level.stress])
        margin = stats.norm.ppf(0.975) * logs.std() / math.sqrt(logs.size)
        assert np.log(one.scale) == pytest.approx(logs.mean() + margin * np.array([0, -1, 1]))
        assert one.sigma.estimate == pytest.approx(logs.std())


def test_a_level_without_failures_has_no_fit_of_its_own():
    idle, first, *_ = fit_of(MOTORS, "weibull", "arrhenius").separate_fits(MOTORS)
    assert (idle.level.stress, idle.scale, idle.shape) == (150, None, None)
    part = MOTORS.at(MOTORS.stress == 170)
    shape = first.shape.estimate
    assert first.scale.estimate**shape == pytest.approx(part.count @ part.last_seen**shape / part.failures)
