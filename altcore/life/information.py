"""The expected information that one unit gives, by where its test is censored."""

from functools import cache

import numpy as np

from altcore.arrays import Floats
from altcore.life.distributions import ErrorLaw

_STEP = 0.002
_LOWEST, _HIGHEST = -35.0, 35.0


def unit_information(law: ErrorLaw, cut: Floats) -> tuple[Floats, Floats, Floats]:
    """The location, mixed and scale entries of sigma² × information, for censoring at the standardised `cut`."""
    grid, per_failure = _table(law)
    chance = law.cdf(cut)
    location, mixed, scale = (chance * np.interp(cut, grid, entry) for entry in per_failure)
    return location, mixed, scale


@cache
def _table(law: ErrorLaw) -> tuple[Floats, Floats]:
    # Information is the expected square of the log hazard's score, so survivors need no term of their own.
    z = np.arange(_LOWEST - 20, _HIGHEST, _STEP)
    slope = law.density_slopes(z)[0] - law.survival_slopes(z)[0]
    integrand = np.exp(law.log_density(z)) * np.array([slope**2, slope * (1 + z * slope), (1 + z * slope) ** 2])
    integral = (np.cumsum(integrand, axis=1) - integrand / 2) * _STEP
    kept = z >= _LOWEST
    # Divided by the failure chance, the table is smooth enough to interpolate far into the tail.
    return z[kept], integral[:, kept] / law.cdf(z[kept])


def read_information(law: ErrorLaw, cuts: Floats) -> tuple[Floats, Floats, Floats]:
    """The same entries for each interval that ends at one of the ascending `cuts`, on the last axis.

    A unit that enters an interval makes one Bernoulli trial in it. An interval of no width gives nothing.
    """
    z = np.clip(cuts, _LOWEST, _HIGHEST)
    log_survival = law.log_survival(z)
    # Far out, the hazard is the difference of two huge logarithms, but no unit gets there.
    hazard = np.exp(np.minimum(law.log_density(z) - log_survival, _HIGHEST))
    loss, location, scale = (np.diff(values, prepend=0) for values in (-log_survival, hazard, z * hazard))
    weight = np.exp(log_survival) / np.maximum(-np.expm1(-loss), 1e-300)
    return weight * location * location, weight * location * scale, weight * scale * scale
