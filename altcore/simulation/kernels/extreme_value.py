"""The smallest extreme value law, of Weibull and exponential lives: H = exp(z) and ln f = z − exp(z).

Failures enter through Σ z and Σ exp(z). With c = error − centre and delta = gamma − 1,

    Σ exp(z) = exp(gamma × (centre + shift) − eta − centre) × Σ_k delta^k / k! × Σ exp(error) c^k,

so a few power sums replace the units. Where gamma strays too far for the series, the units are summed after all.
"""

import math

import numpy as np

from altcore.simulation.kernels.elementary import exponentials, log
from altcore.simulation.kernels.lanes import Lanes, anywhere, compiled, minimum, spread, where
from altcore.simulation.kernels.level import CUT, FAILED, KEPT, SHIFT, Level, Sums

_ORDER = 12
_TOLERANCE = 1e-7
_INVERSE_FACTORIALS = np.array([1 / math.factorial(k) for k in range(_ORDER + 1)])
_CENTRE, _SUM, _POWERS = range(KEPT, KEPT + 3)


@compiled
def exp_error(uniform: Lanes) -> Lanes:
    return -log(uniform)


@compiled
def tail(z: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    hazard = exponentials(z)[0]
    return hazard, hazard, spread(1.0)


@compiled
def summarise(level: Level) -> None:
    errors, exp_errors, rows = level.errors, level.exp_errors, level.rows
    cut = rows[CUT]
    centre = minimum(cut, 1.0) - 1.0  # Among the failures, which keeps the series short under heavy censoring.
    # Named sums stay in registers, where an array's would not.
    count = total = p0 = p1 = p2 = p3 = p4 = p5 = p6 = p7 = p8 = p9 = p10 = p11 = p12 = spread(0.0)
    for unit in range(level.units):
        failed = errors[unit] <= cut
        c, low = where(failed, errors[unit] - centre, 0.0), where(failed, exp_errors[unit], 0.0)
        count, total = where(failed, count + 1.0, count), total + c
        c2 = c * c
        c3, c4 = c2 * c, c2 * c2
        middle = low * c4
        high = middle * c4
        p0, p1, p2, p3, p4 = p0 + low, p1 + low * c, p2 + low * c2, p3 + low * c3, p4 + middle
        p5, p6, p7, p8 = p5 + middle * c, p6 + middle * c2, p7 + middle * c3, p8 + high
        p9, p10, p11, p12 = p9 + high * c, p10 + high * c2, p11 + high * c3, p12 + high * c4
    rows[FAILED], rows[_CENTRE], rows[_SUM] = count, centre, total
    powers = (p0, p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12)
    for k in range(_ORDER + 1):
        rows[_POWERS + k] = powers[k] * _INVERSE_FACTORIALS[k]


@compiled
def failures(level: Level, gamma: Lanes, eta: Lanes) -> Sums:
    rows = level.rows
    count, centre, delta = rows[FAILED], rows[_CENTRE], gamma - 1.0
    offset = centre + rows[SHIFT]
    # Horner's rule for the series, with two derivatives.
    t0 = t1 = t2 = spread(0.0)
    for k in range(_ORDER + 1):
        t2, t1, t0 = t2 * delta + t1, t1 * delta + t0, t0 * delta + rows[_POWERS + _ORDER - k]
    factor = where(count > 0.0, exponentials(gamma * offset - eta - centre)[0], 0.0)
    e0, e1, e2 = factor * t0, factor * (t1 + offset * t0), factor * (2.0 * t2 + offset * (2.0 * t1 + offset * t0))
    # The last term of the score's series stands for all that is cut off.
    cube = delta * delta * abs(delta)
    doubt = factor * rows[_POWERS + _ORDER] * _ORDER * (cube * cube) * (cube * delta * delta)
    if anywhere((doubt > _TOLERANCE * count) | (abs(delta) > 1.0)):
        e0 = e1 = e2 = spread(0.0)
        for unit in range(level.units):
            failed = level.errors[unit] <= rows[CUT]
            w = where(failed, level.errors[unit] + rows[SHIFT], 0.0)
            hazard = where(failed, exponentials(gamma * w - eta)[0], 0.0)
            e0, e1, e2 = e0 + hazard, e1 + hazard * w, e2 + hazard * w * w
    total = rows[_SUM] + count * offset
    return gamma * total - eta * count - e0, count - e0, total - e1, e0, e1, e2
