"""The error laws on Lanes. A law is chosen by its number when the code runs, so a kind is compiled once for all."""

from altcore.life.distributions import EXTREME_VALUE, LOGISTIC, NORMAL
from altcore.simulation.kernels import extreme_value, logistic, normal
from altcore.simulation.kernels.elementary import exponentials, log
from altcore.simulation.kernels.lanes import Lanes, Mask, compiled, double, where

_EXTREME_VALUE, _NORMAL, _LOGISTIC = range(3)
NUMBERS = {EXTREME_VALUE: _EXTREME_VALUE, NORMAL: _NORMAL, LOGISTIC: _LOGISTIC}
Tail = tuple[Lanes, Lanes, Lanes]


@compiled
def tail(law: int, z: Lanes) -> Tail:
    """The cumulative hazard H, the hazard h, and the slope of ln h."""
    if law == _EXTREME_VALUE:
        return extreme_value.tail(z)
    return normal.tail(z) if law == _NORMAL else logistic.tail(z)


@compiled
def density(law: int, z: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """ln f up to a constant, its slope, and its negated second derivative."""
    if law == _EXTREME_VALUE:
        hazard = exponentials(z)[0]
        return z - hazard, 1.0 - hazard, hazard
    if law == _NORMAL:
        return -0.5 * z * z, -z, double(1.0)
    cumulative, below, above = logistic.tail(z)
    return z - 2.0 * cumulative, above - below, 2.0 * below * above


@compiled
def between(start: Tail, end: Tail, wanted: Mask) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """ln of the chance of failing between two errors, its slopes in each, and its negated second derivatives in each.

    The negated mixed derivative is the product of the slopes. A start of zeros stands for the start of the test.
    """
    survived, lost = exponentials(start[0] - end[0])
    chance = where(wanted, -lost, 1.0)
    inverse = where(wanted, 1.0 / chance, 0.0)
    early, late = start[1] * inverse, end[1] * (survived * inverse)
    return log(chance) - start[0], -early, late, early * (early * survived + start[2]), late * (late + end[1] - end[2])
