"""The logistic law, of loglogistic lives: H = ln(1 + exp(z)) and ln f = −|z| − 2 ln(1 + exp(−|z|)).

Its failures have no short summary, so each step visits every unit. Their logarithms are taken once, of a product.
"""

from altcore.simulation.kernels.elementary import exponentials, log, log1p
from altcore.simulation.kernels.lanes import Lanes, compiled, like, maximum, single, where
from altcore.simulation.kernels.level import CUT, FAILED, Level, Sums, failed_by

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
def summarise(level: Level) -> None:
    level.rows[FAILED] = failed_by(level, level.rows[CUT])


@compiled
def failures(level: Level, gamma: Lanes, eta: Lanes) -> Sums:
    cut = single(level.rows[CUT])
    value = a0 = a1 = b0 = b1 = b2 = like(gamma, 0.0)
    for first in range(0, level.units, _FACTORS):
        product = like(gamma, 1.0)
        for unit in range(first, min(first + _FACTORS, level.units)):
            e = level.errors[unit]
            failed, z = e <= cut, gamma * e - eta
            odds = where(failed, exponentials(-abs(z))[0], 0.0)
            larger = 1.0 / (1.0 + odds)
            slope = where(failed, where(z > 0.0, odds - 1.0, 1.0 - odds) * larger, 0.0)
            bend = odds * larger * larger
            value, product = value - where(failed, abs(z), 0.0), product + product * odds
            a0, a1, b0, b1, b2 = a0 + slope, a1 + slope * e, b0 + bend, b1 + bend * e, b2 + bend * e * e
        value -= 2.0 * log(product)
    return value, a0, a1, 2.0 * b0, 2.0 * b1, 2.0 * b2
