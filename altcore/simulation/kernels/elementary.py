"""exp and log for Lanes, good to about 1e-15. The library's versions take one number at a time."""

import math

import numpy as np

from altcore.simulation.kernels.lanes import Lanes, bits_up, compiled, exponent_bits, maximum, minimum, spread, where

_LN2 = math.log(2)
# Adding this rounds a number to a whole k, and leaves k + 1023 in its lowest bits.
_ROUNDER = 1.5 * 2.0**52 + 1023
_LOWEST, _HIGHEST = -709.0, 600.0  # 2^k is exactly 0 at the first, and sums do not overflow at the second.
_EXP_SERIES = np.array([1 / math.factorial(k) for k in range(12, 0, -1)])
_LOG_SERIES = np.array([2 / k for k in range(19, 0, -2)])


@compiled
def exponentials(x: Lanes) -> tuple[Lanes, Lanes]:
    """exp(x) and exp(x) − 1, from exp(x) = 2^k × exp(r) with |r| ≤ ln 2 / 2."""
    x = minimum(maximum(x, _LOWEST), _HIGHEST)
    rounded = x * (1 / _LN2) + _ROUNDER
    r, power = x - (rounded - _ROUNDER) * _LN2, bits_up(rounded)
    series = spread(_EXP_SERIES[0])
    for k in range(1, _EXP_SERIES.size):
        series = series * r + _EXP_SERIES[k]
    series *= r
    return series * power + power, series * power + (power - 1.0)


@compiled
def log(x: Lanes) -> Lanes:
    """From x = 2^k × m with m near 1, and ln m = 2 artanh((m − 1) / (m + 1)). NaN unless x is positive."""
    k = exponent_bits(x * math.sqrt(2)) - 1023.0
    m = x * bits_up(_ROUNDER - k)
    s = (m - 1.0) / (m + 1.0)
    square, series = s * s, spread(_LOG_SERIES[0])
    for term in range(1, _LOG_SERIES.size):
        series = series * square + _LOG_SERIES[term]
    return where(x > 0.0, k * _LN2 + s * series, math.nan)


@compiled
def log1p(x: Lanes) -> Lanes:
    """ln(1 + x), with what rounding took from the sum put back."""
    total = 1.0 + x
    return log(total) + (x - (total - 1.0)) / total
