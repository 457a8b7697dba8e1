import numpy as np
import pytest
from scipy import stats

from altcore.life.distributions import EXTREME_VALUE, LOGISTIC, NORMAL
from altcore.life.information import unit_information

CUTS = np.array([-8, -3.217, -1, 0, 0.6543, 2])


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (NORMAL, (1, 0, 2)),
        (EXTREME_VALUE, (1, 1 - np.euler_gamma, np.pi**2 / 6 + (1 - np.euler_gamma) ** 2)),
        (LOGISTIC, (1 / 3, 0, (3 + np.pi**2) / 9)),
    ],
)
@pytest.mark.parametrize("cut", [30, np.inf])
def test_without_censoring(law, expected, cut):
    assert np.ravel(unit_information(law, np.array([cut]))) == pytest.approx(expected, abs=1e-5)


def test_censored_normal():
    z, density, chance = CUTS, stats.norm.pdf(CUTS), stats.norm.cdf(CUTS)
    excess = density * (density / stats.norm.sf(z) - z)
    expected = [chance + excess, z * excess - density, 2 * chance - z * density + z**2 * excess]
    assert np.array(unit_information(NORMAL, z)) == pytest.approx(np.array(expected), rel=1e-4)


def test_location_entries_under_censoring():
    assert unit_information(EXTREME_VALUE, CUTS)[0] == pytest.approx(stats.gumbel_l.cdf(CUTS), rel=1e-5)
    assert unit_information(LOGISTIC, CUTS)[0] == pytest.approx((1 - stats.logistic.sf(CUTS) ** 3) / 3, rel=1e-5)


@pytest.mark.parametrize("law", [NORMAL, EXTREME_VALUE, LOGISTIC])
def test_a_unit_that_cannot_fail_tells_nothing(law):
    assert np.ravel(unit_information(law, np.array([-800.0]))).tolist() == [0, 0, 0]
