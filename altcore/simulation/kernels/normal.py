"""The normal law, of lognormal lives: ln f = −z²/2, less a constant that no comparison needs.

Failures enter through Σ e and Σ e² alone. The tail comes from Mills' ratio m(x) = S(x) / f(x) at x = |z|, for which
(x + 4) m(x) is so smooth in t = (x − 4) / (x + 4) that one polynomial gives it to rounding. Likewise the quantile at u,
over 2u − 1, is smooth in r = √−ln(4u (1 − u)), which stays below 4 for the uniform numbers that are drawn.
"""

import math
from typing import Any

import numpy as np
from scipy import special

from altcore.simulation.kernels.elementary import exponentials, fitted, log, polynomial
from altcore.simulation.kernels.lanes import Lanes, compiled, double, like, maximum, single, where
from altcore.simulation.kernels.level import CUT, FAILED, KEPT, LevelInputs, Sums

_FIRST, _SECOND = range(KEPT, KEPT + 2)
_LOG_PEAK = -0.5 * math.log(2 * math.pi)


def _scaled_mills_ratio(t: Any) -> Any:
    x = 4 * (1 + t) / (1 - t)
    return (x + 4) * special.erfcx(x / math.sqrt(2)) * math.sqrt(math.pi / 2)


def _scaled_quantile(t: Any) -> Any:
    centred = np.sqrt(-np.expm1(-((2 * t + 2) ** 2)))
    return math.sqrt(2) * special.erfinv(centred) / centred


_MILLS, _QUANTILE = fitted(_scaled_mills_ratio, 22), fitted(_scaled_quantile, 18)


@compiled
def sample(uniform: Lanes) -> tuple[Lanes, Lanes]:
    r = math.sqrt(abs(log(4.0 * uniform * (1.0 - uniform))))
    error = (2.0 * uniform - 1.0) * polynomial(0.5 * r - 1.0, _QUANTILE)
    return error, error


@compiled
def tail(z: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    inverse = 1.0 / (abs(z) + 4.0)
    ratio, log_density = polynomial(1.0 - 8.0 * inverse, _MILLS) * inverse, _LOG_PEAK - 0.5 * z * z
    density = exponentials(log_density)[0]
    # Above the median S = f m. Below it S = 1 − f m, and what rounding takes from that is put back.
    upper, below = z > 0.0, density * ratio
    argument = where(upper, ratio, 1.0 - below)
    hazard = where(upper, 1.0, density) / argument
    return where(upper, -log_density, below + (argument - 1.0)) - log(argument), hazard, maximum(hazard - z, 0.0)


@compiled
def summarise(level: LevelInputs) -> None:
    rows, cut = level.rows, single(level.rows[CUT])
    count, first, second = single(0.0), double(0.0), double(0.0)
    for unit in range(level.units):
        failed = level.errors[unit] <= cut
        e = double(where(failed, level.errors[unit], 0.0))
        count, first, second = count + where(failed, single(1.0), 0.0), first + e, second + e * e
    rows[FAILED], rows[_FIRST], rows[_SECOND] = count, first, second


@compiled
def failures(level: LevelInputs, gamma: Lanes, eta: Lanes) -> Sums:
    count, first, second = like(eta, level.rows[FAILED]), like(eta, level.rows[_FIRST]), like(eta, level.rows[_SECOND])
    slope, moment = eta * count - gamma * first, eta * first - gamma * second
    return 0.5 * (gamma * moment - eta * slope), slope, moment, count, first, second
