"""The density of a unit's measured rate, which is exp(location − tau × z) and normal noise: one integral over z.

The nodes of each unit are laid about the mode of its own integrand.
"""

import math

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from altcore.arrays import Floats
from altcore.life.distributions import ErrorLaw

_BLOCK = 512  # Units whose nodes fit in the processor's cache.


def _hermite(count: int) -> Floats:
    nodes, weights = hermegauss(count)
    return np.array([nodes, np.log(weights) + nodes**2 / 2])


def _stretched(count: int, reach: float) -> Floats:
    """The trapezium rule in sinh, which also covers the long tail towards a rate of zero."""
    steps, step = np.linspace(-reach, reach, count, retstep=True)
    return np.array([2 * np.sinh(steps), np.log(2 * step * np.cosh(steps))])


# For a rate that is measured sharply, and for any other. With many units, the errors of fewer nodes average out.
_RULES = {False: (_hermite(7), _stretched(61, 3.4)), True: (_hermite(3), _stretched(13, 1.9))}


def log_density(
    law: ErrorLaw, rate: Floats, noise: Floats, swell: Floats, location: Floats, tau: float, many: bool
) -> Floats:
    """Rows of it, and of its derivatives in the location, ln tau, the rate, ln noise, and the two rows of `swell`.

    Where the true rate lies d noises above the measured one, the variance is noise² × (1 + swell · (d, d²)).
    """
    sharp, found = noise < rate * min(0.1, 0.2 * tau), np.empty((7, len(rate)))
    for is_sharp, rule in zip((True, False), _RULES[many], strict=True):
        units = np.flatnonzero(sharp == is_sharp)
        for start in range(0, len(units), _BLOCK):
            own = units[start : start + _BLOCK]
            found[:, own] = _integral(law, rate[own], noise[own], swell[:, own], location[own], tau, rule, is_sharp)
    return found


def _integral(
    law: ErrorLaw, rate: Floats, noise: Floats, swell: Floats, location: Floats, tau: float, rule: Floats, sharp: bool
) -> Floats:
    measured, scale = rate / noise, location - np.log(noise)
    mode, width = _mode(law, measured, scale, tau, 2 if sharp else 5)
    z = mode + width * rule[0][:, None]
    true = np.exp(np.minimum(scale - tau * z, 100))
    above = true - measured
    curved = swell[1] * above
    sharpness = 1 / (1 + (swell[0] + curved) * above)
    pulls = above * sharpness
    squares = above * pulls
    logs = law.log_density(z) - 0.5 * squares + rule[1][:, None]
    top = logs.max(axis=0)
    weights = np.exp(np.maximum(logs - top, -200)) * np.sqrt(sharpness)
    total, by_variance = weights.sum(axis=0), 0.5 * (squares - 1) * sharpness * weights
    pulls = by_variance * (swell[0] + 2 * curved) - pulls * weights

    def mean(*factors: Floats) -> Floats:
        return np.einsum(",".join(["ij"] * len(factors)) + "->j", *factors) / total

    by_noise = -mean(pulls, above) - 1
    # Each derivative is taken through the wider of the two factors, where the nodes' errors are not magnified.
    if sharp:
        slopes = weights * law.density_slopes(z)[0]
        by_location, by_tau = mean(slopes) / tau, -1 - mean(slopes, z)
        by_rate = -(1 + by_location + by_noise) / rate
    else:
        by_rate, by_location, by_tau = -mean(pulls) / noise, mean(pulls, true), -tau * mean(pulls, true, z)
    value = top + np.log(total * width / (noise * math.sqrt(2 * math.pi)))
    by_swell = mean(by_variance, above), mean(by_variance, above, above)
    return np.array([value, by_location, by_tau, by_rate, by_noise, *by_swell])


def _mode(law: ErrorLaw, measured: Floats, scale: Floats, tau: float, steps: int) -> tuple[Floats, Floats]:
    """And the width there. Rates are in noises."""
    clear = np.maximum(measured, 1.0)
    own, weight = (scale - np.log(clear)) / tau, (tau * clear) ** 2
    z = np.where(measured > 1, own, np.maximum(own, 0)) * weight / (1 + weight)
    for _ in range(steps):
        true, (slope, bend) = np.exp(np.minimum(scale - tau * z, 150)), law.density_slopes(z)
        curve = tau * tau * true * np.maximum(2 * true - measured, true) - bend + 0.05
        z = z + np.clip((slope - tau * true * (measured - true)) / curve, -1 / tau, 1 / tau)
    return z, 1 / np.sqrt(curve)
