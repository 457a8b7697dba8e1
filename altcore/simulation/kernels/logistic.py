"""The logistic law, of loglogistic lives: H = ln(1 + exp(z)) and ln f = −|z| − 2 ln(1 + exp(−|z|)).

Its failures have no short summary, so each step visits every unit. Their logarithms are taken once, of a product.
"""

from altcore.simulation.kernels.elementary import exponentials, log, log1p
from altcore.simulation.kernels.lanes import Lanes, compiled, maximum, spread, where
from altcore.simulation.kernels.level import CUT, FAILED, SHIFT, Level, Sums

_FACTORS = 512  # Each is at most 2, so their product cannot overflow.


@compiled
def exp_error(uniform: Lanes) -> Lanes:
    return uniform / (1.0 - uniform)


@compiled
def tail(z: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    odds = exponentials(-abs(z))[0]
    larger = 1.0 / (1.0 + odds)
    smaller, upper = odds * larger, z > 0.0
    return maximum(z, 0.0) + log1p(odds), where(upper, larger, smaller), where(upper, smaller, larger)


@compiled
def summarise(level: Level) -> None:
    count = spread(0.0)
    for unit in range(level.units):
        count = where(level.errors[unit] <= level.rows[CUT], count + 1.0, count)
    level.rows[FAILED] = count


@compiled
def failures(level: Level, gamma: Lanes, eta: Lanes) -> Sums:
    cut, shift = level.rows[CUT], level.rows[SHIFT]
    value = a0 = a1 = b0 = b1 = b2 = spread(0.0)
    for first in range(0, level.units, _FACTORS):
        product = spread(1.0)
        for unit in range(first, min(first + _FACTORS, level.units)):
            failed, w = level.errors[unit] <= cut, level.errors[unit] + shift
            z = gamma * w - eta
            odds = where(failed, exponentials(-abs(z))[0], 0.0)
            larger = 1.0 / (1.0 + odds)
            slope = where(failed, where(z > 0.0, odds - 1.0, 1.0 - odds) * larger, 0.0)
            bend = odds * larger * larger
            value, product = where(failed, value - abs(z), value), product + product * odds
            a0, a1, b0, b1, b2 = a0 + slope, a1 + slope * w, b0 + bend, b1 + bend * w, b2 + bend * w * w
        value -= 2.0 * log(product)
    return value, a0, a1, 2.0 * b0, 2.0 * b1, 2.0 * b2
