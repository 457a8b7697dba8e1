"""The likelihood of repeated measurements. Each unit's start is integrated out, as in restricted maximum likelihood.

Least squares leaves a unit's residuals, which tell the noise and the power of time, and its rate, which tells its life.
"""

import math
from copy import copy
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.errors import PilotError
from altcore.life.degradation import Degradation
from altcore.life.known import Known
from altcore.life.model import LifeModel, ModelForm
from altcore.pilot.degradation.drift import Drift
from altcore.pilot.degradation.integral import log_density
from altcore.pilot.degradation.likelihood import LEAST_NOISE, MANY_UNITS, NOISE, OWN, POWER, Likelihood, first_rates
from altcore.pilot.degradation.lines import paths_of
from altcore.words import counted

LEAST_SIGMA = 1e-3
_LEAST_CHANGE = 0.05  # Of the usual one, which stands in for that of a unit whose line starts next to its limit.
_STEP = 1e-5
_MOST_STRATA, _FEW = 30, 30


class Rates(NamedTuple):
    """`units` has rows of each one's slope over its change to the limit, and for a noise of 1 the log of its error
    and how that error swells with the true rate.

    `constant` is the part of the log-likelihood that depends on the power of time alone.
    """

    units: Floats
    squares: float
    constant: float


@lru_cache(maxsize=8)
def rates_of(drift: Drift, scale: str, power: float) -> Rates:
    paths, count = paths_of(drift, scale), drift.counts
    lines = paths.lines(power)
    (change, rise), first = (drift.failure.change(one, scale) for one in (lines.start, paths.values[drift.first]))
    least = max(_LEAST_CHANGE * abs(float(np.median(first[0]))), LEAST_NOISE * paths.size)
    change = np.maximum(drift.direction * change, least)
    rate = drift.direction * lines.slope / change
    # An error in the start is also one in the way to a fixed limit.
    lever = 1 + rate * rise * lines.mean_age
    error = np.sqrt(lever**2 / lines.spread + (rate * rise) ** 2 / count)
    linear = 2 * rise * (lever * lines.mean_age / lines.spread + rate * rise / count) / (error * change)
    square = (rise / change) ** 2 * (lines.mean_age**2 / lines.spread + 1 / count)
    # What is integrated out is the path's value at the first reading, so that no power gains by a far-flung start.
    late = np.log(np.maximum(np.abs(first[0]), least) / change)[drift.data.aged[drift.first]].sum()
    constant = late - np.log(change * np.sqrt(count * lines.spread)).sum()
    return Rates(np.array([rate, np.log(error / change), linear, square]), lines.squares, float(constant))


@lru_cache(maxsize=4)
def _rises(drift: Drift, scale: str, power: float) -> Rates:
    """The derivatives of all that in ln m."""
    above, below = (rates_of(drift, scale, power * math.exp(step)) for step in (_STEP, -_STEP))
    units, squares = above.units - below.units, above.squares - below.squares
    return Rates(units / (2 * _STEP), squares / (2 * _STEP), (above.constant - below.constant) / (2 * _STEP))


class Repeated(Likelihood):
    """Its own parameter is ln sigma."""

    _sample: Ints | slice = slice(None)
    _weights: Floats | float = 1.0

    def __init__(self, drift: Drift, form: ModelForm, scale: str, exponent: float | None, known: Known) -> None:
        super().__init__(drift, form, scale, exponent, known)
        self.paths, self._level, self._sigma = paths_of(drift, scale), drift.level[drift.first], known.held_sigma(form)
        if (units := len(self._level)) < (needed := self.terms.shape[1] + (not self._sigma)):
            raise PilotError(f"It needs at least {counted(needed, 'unit')} measured twice or more, and has {units}.")
        self._rows, centre = self.terms[self._level], float(self.offset.mean())
        self._offsets, self.shift = self.offset[self._level] - centre, math.log(self.paths.time) - centre
        if exponent is None and not self.paths.shows_shape:
            self.exponent, self.assumed_exponent = 1.0, True
        self._power = self.exponent or self.paths.best_power
        squares = rates_of(drift, scale, self._power).squares
        self._noise = math.sqrt(squares / self.paths.freedom) / self.paths.size if self.paths.freedom else 0.0
        self.exact = self._noise < 10 * LEAST_NOISE

    @property
    def free(self) -> Flags:
        rest = [not self._sigma, not self.exact, self.exponent is None and not self.exact]
        return np.array([True] * self.terms.shape[1] + rest)

    @property
    def bounds(self) -> Floats:
        bounds = super().bounds
        bounds[:, OWN] = math.log(LEAST_SIGMA), math.log(100)
        return bounds

    @property
    def jacobian(self) -> float:
        values = self.paths.values
        return float(values[self.drift.first].sum() - values.sum()) if self.scale == "log" else 0.0

    def sketch(self, units: int) -> Self:
        """Each level's units are sampled evenly, and stand for the rest."""
        level = self._level if len(self.terms) <= _MOST_STRATA else np.zeros_like(self._level)
        if (step := len(level) // units) < 2:
            return self
        order, counts, sketch = np.argsort(self._level, kind="stable"), np.bincount(level), copy(self)
        place = np.arange(len(level)) - np.repeat(np.cumsum(counts) - counts, counts)
        sample = order[(place % step == 0) | (np.repeat(counts, counts) < _FEW * step)]
        sketch._sample, sketch._weights = sample, (counts / np.bincount(level[sample]))[level[sample]]
        return sketch

    def evaluate(self, theta: Floats) -> tuple[float, Floats]:
        power, log_noise = math.exp(theta[POWER]), theta[NOISE] + math.log(self.paths.size)
        own, weight, freedom = rates_of(self.drift, self.scale, power), math.exp(-2 * log_noise), self.paths.freedom
        rows, offsets, sample = self._rows[self._sample], self._offsets[self._sample], self._sample
        rate, log_error, *swell = own.units[:, sample]
        noises, many = np.exp(log_noise * np.array([[1], [2]])), len(self._level) > MANY_UNITS
        location, tau = rows @ theta[:OWN] - power * offsets, power * math.exp(theta[OWN])
        each = log_density(self.form.law, rate, np.exp(log_error + log_noise), noises * swell, location, tau, many)
        each *= self._weights
        each[5:] *= noises
        value, _, by_tau, _, by_noise = each[:5].sum(axis=1)
        value += own.constant - weight * own.squares / 2 - freedom * (log_noise + math.log(2 * math.pi) / 2)
        by_noise += each[5] @ swell[0] + 2 * each[6] @ swell[1] + weight * own.squares - freedom
        by_power = 0.0
        if self.exponent is None and not self.exact:
            rise = _rises(self.drift, self.scale, power)
            by_power = (each[3:] * rise.units[:, sample]).sum() + rise.constant - weight * rise.squares / 2
            by_power += by_tau - power * each[1] @ offsets
        return float(value), np.append(each[1] @ rows, [by_tau, by_noise, by_power])

    def starts(self) -> list[Floats]:
        # Where the paths are faint, least squares may put the power anywhere.
        wild = self.exponent is None and not self.exact and not 0.25 < self._power < 3
        return [self._start(power) for power in [self._power, *[0.7] * wild]]

    def _start(self, power: float) -> Floats:
        (rate, log_error, *_), noise = (
            rates_of(self.drift, self.scale, power).units,
            LEAST_NOISE if self.exact else self._noise,
        )
        errors = np.exp(log_error) * noise * self.paths.size
        slopes, tau = first_rates(self._rows, rate, errors, power * self._offsets)
        return np.append(slopes, np.log([self._sigma or max(tau, 0.05) / power, noise, power]))

    def log_change(self, theta: Floats, quantile: float | None = None) -> tuple[float, Floats]:
        z, gradient = 0.0 if quantile is None else float(self.form.law.quantile(quantile)), np.zeros(len(theta))
        gradient[OWN] = gradient[POWER] = spread = z * math.exp(theta[OWN] + theta[POWER])
        return spread, gradient

    def described(self, theta: Floats) -> tuple[LifeModel, Degradation]:
        start = float(self.paths.lines(self.power(theta)).start.mean())
        noise = 0.0 if self.exact else self.paths.size * math.exp(theta[NOISE])
        model = self.form.with_values(self.basis.to_raw @ self.coefficients(theta), self._sigma or math.exp(theta[OWN]))
        return self.known.applied_to(model), self._degradation(theta, start, noise)

    def fitted(self, theta: Floats) -> tuple[Floats, Floats]:
        paths, power = self.paths, self.power(theta)
        lines = paths.lines(power)
        start = paths.each_row(lines.start)
        return start, start + paths.each_row(lines.slope) * paths.ages(power)
