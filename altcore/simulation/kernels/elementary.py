"""exp and log for Lanes. The library's versions take one number at a time.

They are good to 12 digits in double precision. In single precision exp is good to five, and log to rounding.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from altcore.arrays import Floats
from altcore.simulation.kernels.lanes import (
    Lanes,
    bits_down,
    bits_up,
    compiled,
    is_single,
    like,
    maximum,
    minimum,
    where,
)


def fitted(function: Callable[[Any], Any], terms: int, low: float = -1, high: float = 1) -> Floats:
    """The coefficients of the polynomial through Chebyshev's points, which is nearly the closest over that range."""
    points = low + (high - low) * (chebpts1(terms) + 1) / 2
    return np.linalg.solve(np.vander(points, increasing=True), function(points))


_LN2 = math.log(2)
_EXP_SINGLE, _EXP_DOUBLE = (fitted(lambda r: np.expm1(r) / r, terms, -_LN2 / 2, _LN2 / 2) for terms in (4, 8))
_LOG_SINGLE, _LOG_DOUBLE = (fitted(lambda x: 2 * np.arctanh(x**0.5) / x**0.5, terms, 0, 0.03) for terms in (4, 6))
# For each precision: the bias of its exponents; a number whose addition rounds to a whole k, and leaves k + bias in the
# lowest bits; arguments at which 2^k is exactly 0, and at which sums do not yet overflow.
_SINGLE = 127.0, 1.5 * 2.0**23 + 127, -88.0, 60.0
_DOUBLE = 1023.0, 1.5 * 2.0**52 + 1023, -709.0, 600.0


@compiled
def polynomial(x: Lanes, coefficients: Floats) -> Lanes:
    terms = len(coefficients)
    total = like(x, coefficients[terms - 1])
    for k in range(2, terms + 1):
        total = total * x + coefficients[terms - k]
    return total


@compiled
def exponentials(x: Lanes) -> tuple[Lanes, Lanes]:
    """exp(x) and exp(x) − 1, from exp(x) = 2^k × exp(r) with |r| ≤ ln 2 / 2."""
    _, rounder, lowest, highest = _SINGLE if is_single(x) else _DOUBLE
    x = minimum(maximum(x, lowest), highest)
    rounded = x * (1 / _LN2) + rounder
    r, power = x - (rounded - rounder) * _LN2, bits_up(rounded)
    series = r * polynomial(r, _EXP_SINGLE if is_single(x) else _EXP_DOUBLE)
    return series * power + power, series * power + (power - 1.0)


@compiled
def log(x: Lanes) -> Lanes:
    """From x = 2^k × m with m near 1, and ln m = 2 artanh((m − 1) / (m + 1)). NaN unless x is positive."""
    bias, rounder, _, _ = _SINGLE if is_single(x) else _DOUBLE
    k = bits_down(x * math.sqrt(2)) - bias
    m = x * bits_up(rounder - k)
    s = (m - 1.0) / (m + 1.0)
    series = polynomial(s * s, _LOG_SINGLE if is_single(x) else _LOG_DOUBLE)
    return where(x > 0.0, k * _LN2 + s * series, math.nan)


@compiled
def log1p(x: Lanes) -> Lanes:
    """ln(1 + x), with what rounding took from the sum put back."""
    total = 1.0 + x
    return log(total) + (x - (total - 1.0)) / total
