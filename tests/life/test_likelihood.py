import numpy as np
import pytest
from scipy import stats

from altcore.errors import PilotError
from altcore.life.distributions import EXTREME_VALUE, LOGISTIC, NORMAL
from altcore.life.likelihood import log_chance_between, maximise

INF = np.inf
each_law = pytest.mark.parametrize(
    ("law", "reference"),
    [(EXTREME_VALUE, stats.gumbel_l), (NORMAL, stats.norm), (LOGISTIC, stats.logistic)],
    ids=lambda value: value.name,
)


def mixed_sample():
    """Exact, right-censored, left-censored and interval rows, with counts."""
    rng = np.random.default_rng(3)
    stress = np.repeat([0.0, 1.0, 2.0], 12)
    lower = 6 - stress + 0.6 * rng.standard_normal(36)
    upper = lower + np.tile([0, INF, 0.5, 0], 9)
    lower[3::8] = -INF
    return np.column_stack([np.ones(36), stress]), lower, upper, rng.integers(1, 4, 36)


def plain_log_likelihood(reference, parameters, terms, lower, upper, count):
    location, sigma = terms @ parameters[:-1], np.exp(parameters[-1])
    exact = lower == upper
    density = reference.pdf(lower[exact], location[exact], sigma) / np.exp(lower[exact])
    chance = (reference.cdf(upper, location, sigma) - reference.cdf(lower, location, sigma))[~exact]
    return count[exact] @ np.log(density) + count[~exact] @ np.log(chance)


@each_law
def test_laws_match_scipy_and_their_slopes_match_finite_differences(law, reference):
    z, step = np.linspace(-6, 2.5, 18), 1e-4
    assert law.cdf(z) == pytest.approx(reference.cdf(z), rel=1e-10)
    assert law.quantile(reference.cdf(z)) == pytest.approx(z, abs=1e-8)
    for slopes, curve in ((law.density_slopes, reference.logpdf), (law.survival_slopes, reference.logsf)):
        first, second = slopes(z)
        assert first == pytest.approx((curve(z + step) - curve(z - step)) / (2 * step), abs=1e-6)
        assert second == pytest.approx((curve(z + step) - 2 * curve(z) + curve(z - step)) / step**2, abs=1e-5)


@each_law
def test_score_is_zero_and_covariance_inverts_the_curvature_by_finite_differences(law, reference):
    sample = mixed_sample()
    found = maximise(law, *sample)
    best, steps = np.append(found.coefficients, np.log(found.sigma)), 1e-4 * np.eye(3)

    def value(shift):
        return plain_log_likelihood(reference, best + shift, *sample)

    assert found.log_likelihood == pytest.approx(value(0), abs=1e-9)
    assert [(value(a) - value(-a)) / 2e-4 for a in steps] == pytest.approx([0, 0, 0], abs=1e-4)
    curvature = [[(value(a + b) - value(a - b) - value(b - a) + value(-a - b)) / 4e-8 for a in steps] for b in steps]
    assert found.covariance == pytest.approx(np.linalg.inv(-np.array(curvature)), rel=1e-4)


def test_uncensored_lognormal_is_least_squares():
    terms = mixed_sample()[0]
    logs = terms @ [5, -1] + np.random.default_rng(0).standard_normal(36)
    found = maximise(NORMAL, terms, logs, logs, np.ones(36))
    line, (squares,), *_ = np.linalg.lstsq(terms, logs)
    assert [*found.coefficients, found.sigma] == pytest.approx([*line, np.sqrt(squares / 36)])


def test_exponential_mean_is_total_time_over_failures():
    logs = np.log([10, 40, 100])
    found = maximise(EXTREME_VALUE, np.ones((3, 1)), logs, [*logs[:2], INF], [1, 2, 5], fixed_sigma=True)
    assert (np.exp(found.coefficients[0]), found.sigma) == pytest.approx((590 / 3, 1))
    assert found.covariance == pytest.approx(np.diag([1 / 3, 0]))


def test_a_count_is_the_same_as_repeated_rows():
    *rows, count = mixed_sample()
    grouped = maximise(EXTREME_VALUE, *rows, count)
    repeated = maximise(EXTREME_VALUE, *(np.repeat(part, count, axis=0) for part in rows), np.ones(count.sum()))
    assert repeated.log_likelihood == pytest.approx(grouped.log_likelihood)
    assert repeated.covariance == pytest.approx(grouped.covariance)


@pytest.mark.parametrize("width", [1e-5, 1e-11])
def test_narrow_intervals_fit_like_exact_times(width):
    terms, _, upper, count = mixed_sample()
    logs = np.minimum(upper, 7)
    exact, narrow = (maximise(NORMAL, terms, logs - half, logs + half, count) for half in (0, width))
    assert [*narrow.coefficients, narrow.sigma] == pytest.approx([*exact.coefficients, exact.sigma])


@each_law
def test_chances_are_accurate_in_both_tails(law, reference):
    found = log_chance_between(law, np.array([-INF, -INF, 30.0]), np.array([-40.0, -700.0, INF]))
    assert found == pytest.approx([reference.logcdf(-40), reference.logcdf(-700), reference.logsf(30)], rel=1e-9)


@pytest.mark.parametrize(
    ("stress", "lower", "upper", "reason"),
    [
        ([0, 1], [1, 1], [INF, INF], "No unit failed"),
        ([0, 0, 0], [1, 2, 3], [1, 2, 3], "too few distinct stresses"),
        ([0, 0, 1, 1], [2, 2, 1, 1], [2, 2, 1, 1], "pass exactly"),
        ([0, 0, 1, 1], [2, 3, 1, 1], [3, 4, 2, 2], "pass exactly"),
        ([0, 1, 1, 1], [5, 1, 2, 3], [INF, 1, 2, 3], "do not limit life"),
        ([0, 0, 1, 1], [-INF, 2, -INF, 2], [2, INF, 2, INF], "scatter of life cannot be estimated"),
    ],
)
def test_no_estimate_is_returned_where_none_exists(stress, lower, upper, reason):
    with pytest.raises(PilotError, match=reason):
        maximise(EXTREME_VALUE, np.vander(stress, 2, increasing=True), lower, upper, np.ones(len(stress)))
