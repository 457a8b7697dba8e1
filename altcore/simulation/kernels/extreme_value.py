"""The smallest extreme value law, of Weibull and exponential lives: H = exp(z) and ln f = z − exp(z).

Failures enter through Σ z and Σ exp(z). With c = e − centre and delta = gamma − 1,

    Σ exp(z) = exp(delta × centre − eta) × Σ_k delta^k / k! × Σ exp(e) c^k,

so a few power sums replace the units. Where gamma strays too far for the series, the units are summed after all.
"""

import math

import numpy as np

from altcore.simulation.kernels.elementary import exponentials, log
from altcore.simulation.kernels.lanes import (
    Lanes,
    anywhere,
    as_single,
    compiled,
    is_single,
    like,
    minimum,
    single,
    where,
)
from altcore.simulation.kernels.level import CUT, FAILED, KEPT, LevelInputs, Sums, failed_by

_ORDER = 12
_TOLERANCE, _ROUGH_TOLERANCE = 1e-7, 1e-4
_FEWEST = 13  # Units. With fewer, gamma strays so often that the series saves nothing.
_INVERSE_FACTORIALS = np.array([1 / math.factorial(k) for k in range(_ORDER + 1)])
_CENTRE, _SUM, _POWERS = range(3)  # The summary's rows, in single precision.


@compiled
def sample(uniform: Lanes) -> tuple[Lanes, Lanes]:
    exponential = -log(1.0 - uniform)
    return log(exponential), exponential


@compiled
def tail(z: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    hazard = exponentials(z)[0]
    return hazard, hazard, like(z, 1.0)


@compiled
def summarise(level: LevelInputs) -> None:
    errors, rows, kept = level.errors, level.rows, as_single(level.rows + KEPT)
    rows[FAILED], cut = failed_by(level, rows[CUT]), single(rows[CUT])
    if level.units < _FEWEST:
        return
    centre = minimum(cut, 1.0) - 1.0  # Among the failures, which keeps the series short under heavy censoring.
    # Named sums stay in registers, where an array's would not.
    total = p0 = p1 = p2 = p3 = p4 = p5 = p6 = p7 = p8 = p9 = p10 = p11 = p12 = single(0.0)
    for unit in range(level.units):
        failed = errors[unit] <= cut
        c, low = where(failed, errors[unit] - centre, 0.0), where(failed, level.exp_errors[unit], 0.0)
        c2 = c * c
        c3, c4 = c2 * c, c2 * c2
        middle = low * c4
        high = middle * c4
        total, p0, p1, p2, p3, p4 = total + c, p0 + low, p1 + low * c, p2 + low * c2, p3 + low * c3, p4 + middle
        p5, p6, p7, p8 = p5 + middle * c, p6 + middle * c2, p7 + middle * c3, p8 + high
        p9, p10, p11, p12 = p9 + high * c, p10 + high * c2, p11 + high * c3, p12 + high * c4
    kept[_CENTRE], kept[_SUM] = centre, total
    powers = (p0, p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12)
    for k in range(_ORDER + 1):
        kept[_POWERS + k] = powers[k] * _INVERSE_FACTORIALS[k]


@compiled
def failures(level: LevelInputs, gamma: Lanes, eta: Lanes) -> Sums:
    kept, count, delta = as_single(level.rows + KEPT), like(gamma, level.rows[FAILED]), gamma - 1.0
    total = e0 = e1 = e2 = like(gamma, 0.0)  # Σ e, and Σ exp(z) times 1, e and e².
    tolerance = _ROUGH_TOLERANCE if is_single(gamma) else _TOLERANCE
    if level.units >= _FEWEST and _series_holds(level, single(delta), tolerance):
        # Horner's rule, with two derivatives.
        for k in range(_ORDER + 1):
            e2, e1, e0 = e2 * delta + e1, e1 * delta + e0, e0 * delta + kept[_POWERS + _ORDER - k]
        centre = kept[_CENTRE]
        factor = where(count > 0.0, exponentials(delta * centre - eta)[0], 0.0)
        e0, e1, e2 = factor * e0, factor * (e1 + centre * e0), factor * (2.0 * e2 + centre * (2.0 * e1 + centre * e0))
        total = kept[_SUM] + count * centre
    else:
        cut = single(level.rows[CUT])
        for unit in range(level.units):
            failed = level.errors[unit] <= cut
            e = where(failed, level.errors[unit], 0.0)
            hazard = where(failed, exponentials(gamma * e - eta)[0], 0.0)
            total, e0, e1, e2 = total + e, e0 + hazard, e1 + hazard * e, e2 + hazard * e * e
    return gamma * total - eta * count - e0, count - e0, total - e1, e0, e1, e2


@compiled
def _series_holds(level: LevelInputs, delta: Lanes, tolerance: float) -> bool:
    """The last term of the score's series stands for all that is cut off. Sums out of range fail the test too."""
    # The 1e-4 keeps delta's powers from underflowing, and the 1e-30 fails a sum that has underflowed.
    kept, cube = as_single(level.rows + KEPT), delta * delta * abs(delta) + 1e-4
    doubt = kept[_POWERS + _ORDER] * _ORDER * (cube * cube) * (cube * delta * delta) + 1e-30
    holds = (doubt < tolerance * kept[_POWERS]) & (cube < 1.0)
    return not anywhere((single(level.rows[FAILED]) > 0.0) & ~holds)
