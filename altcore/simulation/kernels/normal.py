"""The normal law, of lognormal lives: ln f = −z²/2, less a constant that no comparison needs.

Failures enter through Σ w and Σ w² alone. The tail comes from Mills' ratio m(x) = S(x) / f(x) at x = |z|, for which
(x + 4) m(x) is so smooth in t = (x − 4) / (x + 4) that one polynomial gives it to rounding.
"""

import math
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from altcore.simulation.kernels.elementary import exponentials, log
from altcore.simulation.kernels.lanes import Lanes, compiled, maximum, spread, where
from altcore.simulation.kernels.level import CUT, FAILED, KEPT, SHIFT, Level, Sums

_FIRST, _SECOND = range(KEPT, KEPT + 2)
_LOG_PEAK = -0.5 * math.log(2 * math.pi)


def _scaled_mills_ratio(t: Any) -> Any:
    x = 4 * (1 + t) / (1 - t)
    return (x + 4) * special.erfcx(x / math.sqrt(2)) * math.sqrt(math.pi / 2)


_MILLS = np.ascontiguousarray(chebyshev.cheb2poly(chebyshev.chebinterpolate(_scaled_mills_ratio, 21))[::-1])


@compiled
def tail(z: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    inverse = 1.0 / (abs(z) + 4.0)
    t, series = 1.0 - 8.0 * inverse, spread(_MILLS[0])
    for k in range(1, _MILLS.size):
        series = series * t + _MILLS[k]
    ratio, log_density = series * inverse, _LOG_PEAK - 0.5 * z * z
    density = exponentials(log_density)[0]
    # Above the median S = f m. Below it S = 1 − f m, and what rounding takes from that is put back.
    upper, below = z > 0.0, density * ratio
    argument = where(upper, ratio, 1.0 - below)
    hazard = where(upper, 1.0, density) / argument
    return where(upper, -log_density, below + (argument - 1.0)) - log(argument), hazard, maximum(hazard - z, 0.0)


@compiled
def summarise(level: Level) -> None:
    rows = level.rows
    count = first = second = spread(0.0)
    for unit in range(level.units):
        failed = level.errors[unit] <= rows[CUT]
        w = where(failed, level.errors[unit] + rows[SHIFT], 0.0)
        count, first, second = where(failed, count + 1.0, count), first + w, second + w * w
    rows[FAILED], rows[_FIRST], rows[_SECOND] = count, first, second


@compiled
def failures(level: Level, gamma: Lanes, eta: Lanes) -> Sums:
    count, first, second = level.rows[FAILED], level.rows[_FIRST], level.rows[_SECOND]
    slope, moment = eta * count - gamma * first, eta * first - gamma * second
    return 0.5 * (gamma * moment - eta * slope), slope, moment, count, first, second
