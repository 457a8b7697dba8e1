"""The density of a unit's measured rate, which is exp(location − tau × z) and normal noise: one integral over z.

The nodes of each unit are laid about the mode of its own integrand.
"""

import math

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from altcore.arrays import Floats
from altcore.life.distributions import ErrorLaw

_BLOCK = 2048  # Units whose nodes fit in the processor's cache.
_MANY_UNITS = 2000


def _hermite(count: int) -> Floats:
    nodes, weights = hermegauss(count)
    return np.array([nodes, np.log(weights) + nodes**2 / 2])


def _stretched(count: int, reach: float) -> Floats:
    """The trapezium rule in sinh, which also covers the long tail towards a rate of zero."""
    steps, step = np.linspace(-reach, reach, count, retstep=True)
    return np.array([2 * np.sinh(steps), np.log(2 * step * np.cosh(steps))])


# For a rate that is measured sharply, and for any other. With many units, the errors of fewer nodes average out.
_RULES = {False: (_hermite(7), _stretched(61, 3.4)), True: (_hermite(3), _stretched(15, 2.1))}


def log_density(law: ErrorLaw, rate: Floats, noise: Floats, location: Floats, tau: float) -> Floats:
    """Rows of it, and of its derivatives in the location, ln tau, the rate and ln noise."""
    sharp, found = noise < rate * min(0.1, 0.2 * tau), np.empty((5, len(rate)))
    for is_sharp, rule in zip((True, False), _RULES[len(rate) > _MANY_UNITS], strict=True):
        units = np.flatnonzero(sharp == is_sharp)
        for start in range(0, len(units), _BLOCK):
            own = units[start : start + _BLOCK]
            found[:, own] = _integral(law, rate[own], noise[own], location[own], tau, rule, is_sharp)
    return found


def _integral(
    law: ErrorLaw, rate: Floats, noise: Floats, location: Floats, tau: float, rule: Floats, sharp: bool
) -> Floats:
    measured, scale = rate / noise, location - np.log(noise)
    mode, width = _mode(law, measured, scale, tau, 2 if sharp else 6)
    z = mode + width * rule[0][:, None]
    true = np.exp(np.minimum(scale - tau * z, 150))
    off = measured - true
    logs = law.log_density(z) - off * off / 2 + rule[1][:, None]
    top = logs.max(axis=0)
    weights = np.exp(np.maximum(logs - top, -700))
    total = weights.sum(axis=0)
    pulls = weights * off
    by_noise = (pulls * off).sum(axis=0) / total - 1
    # Each derivative is taken through the wider of the two factors, where the nodes' errors are not magnified.
    if sharp:
        slopes = weights * law.density_slopes(z)[0]
        by_location, by_tau = slopes.sum(axis=0) / (total * tau), -1 - (slopes * z).sum(axis=0) / total
        by_rate = -(1 + by_location + by_noise) / rate
    else:
        by_rate, pulls = -pulls.sum(axis=0) / (total * noise), pulls * true
        by_location, by_tau = pulls.sum(axis=0) / total, -tau * (pulls * z).sum(axis=0) / total
    value = top + np.log(total * width / (noise * math.sqrt(2 * math.pi)))
    return np.array([value, by_location, by_tau, by_rate, by_noise])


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
