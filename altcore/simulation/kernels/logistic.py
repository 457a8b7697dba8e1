"""The logistic law, of loglogistic lives: H = max(z, 0) + ln(1 + exp(−|z|)) and ln f = z − 2H.

Its failures have no short summary, so each step visits every unit. Their logarithms are taken once, of a product.
"""

import math

from altcore.simulation.kernels.elementary import exponentials, log, log1p
from altcore.simulation.kernels.lanes import Lanes, compiled, double, like, maximum, single, where
from altcore.simulation.kernels.level import CUT, FAILED, KEPT, LevelInputs, Sums, failed_by

_SUM = KEPT  # The row of Σ e over the failures.
_FACTORS = 120  # Each is at most 2, so their product cannot overflow.


@compiled
def sample(uniform: Lanes) -> tuple[Lanes, Lanes]:
    odds = uniform / (1.0 - uniform)
    return log(odds), odds


@compiled
def tail(z: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    odds = exponentials(-abs(z))[0]
    larger = 1.0 / (1.0 + odds)
    smaller, upper = odds * larger, z > 0.0
    return maximum(z, 0.0) + log1p(odds), where(upper, larger, smaller), where(upper, smaller, larger)


@compiled
def summarise(level: LevelInputs) -> None:
    cut, total = single(level.rows[CUT]), double(0.0)
    for unit in range(level.units):
        total += where(level.errors[unit] <= cut, level.errors[unit], 0.0)
    level.rows[FAILED], level.rows[_SUM] = failed_by(level, cut), total


@compiled
def failures(level: LevelInputs, gamma: Lanes, eta: Lanes) -> Sums:
    cut, count, total = single(level.rows[CUT]), like(gamma, level.rows[FAILED]), like(gamma, level.rows[_SUM])
    cumulative = f0 = f1 = b0 = b1 = b2 = like(gamma, 0.0)  # Σ H; Σ F times 1 and e; Σ f times 1, e and e².
    for first in range(0, level.units, _FACTORS):
        product = like(gamma, 1.0)
        for unit in range(first, min(first + _FACTORS, level.units)):
            e = level.errors[unit]
            z = where(e <= cut, gamma * e - eta, -math.inf)  # A survivor then adds nothing.
            odds = exponentials(-abs(z))[0]
            larger = 1.0 / (1.0 + odds)
            smaller = odds * larger
            chance, density = where(z > 0.0, larger, smaller), smaller * larger
            cumulative, product = cumulative + maximum(z, 0.0), product + product * odds
            f0, f1, b0, b1, b2 = f0 + chance, f1 + chance * e, b0 + density, b1 + density * e, b2 + density * e * e
        cumulative += log(product)
    value = gamma * total - eta * count - 2.0 * cumulative
    return value, count - 2.0 * f0, total - 2.0 * f1, 2.0 * b0, 2.0 * b1, 2.0 * b2
