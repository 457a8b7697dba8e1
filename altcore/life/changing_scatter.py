"""The maximum-likelihood fit when ln sigma is a line in one term.

Unlike that of one sigma, this likelihood is not concave and can be unbounded. The estimate is the local maximum that
is reached from the fit with one sigma.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from altcore.arrays import Floats
from altcore.errors import PilotError
from altcore.life.distributions import ErrorLaw
from altcore.life.likelihood import Maximum, log_chance_between

_MOST_STEPS = 200
_NARROW = 1e-7
_WIDEST_RANGE = np.log(1e3)  # Of sigma over the data. Beyond it, a level is being fitted with no scatter.
_NO_MAXIMUM = (
    "The data do not limit how the scatter changes with stress. That needs more failures at both ends of the range."
)


class Summit(NamedTuple):
    """`values` are the coefficients, and then the intercept and the slope of ln sigma."""

    values: Floats
    log_likelihood: float
    root: Floats | None


@dataclass(frozen=True, eq=False)
class ChangingSample:
    """Rows as `maximise` takes them, with ln sigma a line in `along`.

    With `from_z`, the terms and the offset describe that quantile where `along` is 0, and not the location.
    """

    law: ErrorLaw
    terms: Floats
    along: Floats
    lower: Floats
    upper: Floats
    count: Floats
    offset: Floats | float = 0.0
    from_z: float = 0.0

    def maximum(self, plain: Maximum) -> Maximum:
        """Its sigma is that where `along` is 0, and its `trend` the slope of ln sigma."""
        values, value, root = self.climb(np.array([*plain.coefficients, np.log(plain.sigma), 0.0]))
        if root is None or abs(values[-1]) * np.ptp(self.along) > _WIDEST_RANGE:
            raise PilotError(_NO_MAXIMUM)
        return Maximum(values[:-2], float(np.exp(values[-2])), value, root, float(values[-1]))

    def climb(self, values: Floats) -> Summit:
        """As high as damped Newton steps get. There is a `root` of the covariance only at a true maximum."""
        with np.errstate(all="ignore"):
            value = self.value(values)
            for _ in range(_MOST_STEPS):
                score, information = self._slopes(values)
                if not np.isfinite(information).all():
                    break
                scale = 1 / np.sqrt(np.maximum(abs(information.diagonal()), 1e-300))
                sizes, axes = np.linalg.eigh(information * scale * scale[:, None])
                root = scale[:, None] * axes / np.sqrt(np.maximum(abs(sizes), 1e-12))
                step = root @ (root.T @ score)
                if score @ step < 1e-13:
                    return Summit(values, value, root if sizes[0] > 1e-11 else None)
                step /= max(1, abs(step[-2] + step[-1] * self.along).max())
                for _ in range(50):
                    if (reached := self.value(values + step)) >= value - 1e-12 * (1 + abs(value)):
                        break
                    step /= 2
                else:
                    break
                values, value = values + step, reached
        return Summit(values, value, None)

    def _standardised(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        sigma = np.exp(values[-2] + values[-1] * self.along)
        location = self.terms @ values[:-2] + self.offset - self.from_z * np.exp(values[-2])
        return (self.lower - location) / sigma, (self.upper - location) / sigma, sigma

    def value(self, values: Floats) -> float:
        """The log-likelihood, on the time scale."""
        low, high, sigma = self._standardised(values)
        width = self.upper - self.lower
        point = width < _NARROW
        each = self.law.log_density(low) - np.log(sigma) + np.where(width > 0, np.log(width), -self.lower)
        each[~point] = log_chance_between(self.law, low[~point], high[~point])
        total = float(self.count @ each)
        return total if np.isfinite(total) else -np.inf

    def _slopes(self, values: Floats) -> tuple[Floats, Floats]:
        """The score and the observed information, by way of each row's location and ln sigma."""
        low, high, sigma = self._standardised(values)
        point = self.upper - self.lower < _NARROW
        chance = np.zeros_like(low)
        chance[~point] = log_chance_between(self.law, low[~point], high[~point])
        # Sums over a row's ends of the first and second derivatives in z, times powers of z.
        a0, a1, b0, b1, b2 = np.zeros((5, low.size))
        for sign, end in ((-1, low), (1, high)):
            z = np.where(np.isfinite(end), end, 0.0)
            slope, bend = self.law.density_slopes(z)
            pull = sign * np.exp(np.where(np.isfinite(end), self.law.log_density(z) - chance, -np.inf))
            first, second = np.where(point, slope / 2, pull), np.where(point, bend / 2, pull * slope)
            a0, a1, b0, b1, b2 = a0 + first, a1 + first * z, b0 + second, b1 + second * z, b2 + second * z * z
        b0, b1, b2 = b0 - ~point * a0 * a0, b1 - ~point * a0 * a1, b2 - ~point * a1 * a1
        pulled = -self.from_z * np.exp(values[-2])
        place = np.column_stack([self.terms, np.full(low.size, pulled), np.zeros(low.size)])
        spread = np.column_stack([np.zeros_like(self.terms), np.ones(low.size), self.along])
        by_place, mixed = -self.count * a0 / sigma, (place.T * (self.count * (b1 + a0) / sigma)) @ spread
        second = (place.T * (self.count * b0 / sigma**2)) @ place + (spread.T * (self.count * (b2 + a1))) @ spread
        second[-2, -2] += pulled * by_place.sum()
        return by_place @ place - (self.count * (a1 + point)) @ spread, -(second + mixed + mixed.T)
