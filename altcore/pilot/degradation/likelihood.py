"""What the likelihoods of the two kinds share.

Theta holds the coefficients of the log of the rate of drift, and then three more: the kind's own (the start, or ln
sigma), ln noise, and ln m. The rate, unlike the life, hardly moves with m, so the fit has no narrow ridge.
"""

import math
from abc import ABC, abstractmethod
from typing import Self

import numpy as np

from altcore.arrays import Flags, Floats
from altcore.life.degradation import EXPONENTS, Degradation
from altcore.life.exposure import Exposure
from altcore.life.known import Known
from altcore.life.model import LifeModel, ModelForm
from altcore.pilot.degradation.drift import Drift
from altcore.pilot.degradation.failure import LIMIT, off_scale
from altcore.pilot.degradation.newton import Objective
from altcore.pilot.fitted import Basis

OWN, NOISE, POWER = -3, -2, -1
MANY_UNITS = 2000
LEAST_NOISE = 1e-6  # As a share of the readings' whole scatter.


class Likelihood(ABC):
    """`terms` and `offset` have a row for each level. `exponent` is None if it is to be estimated."""

    shift: float
    """Log life is this + offset + (log_change − terms · theta) / m."""
    assumed_exponent = False

    def __init__(self, drift: Drift, form: ModelForm, scale: str, exponent: float | None, known: Known) -> None:
        self.drift, self.form, self.scale, self.exponent, self.known = drift, form, scale, exponent, known
        self.basis = Basis.of(form.curve, drift.tested)
        self.estimated = np.array([known.estimates(power) for power in form.curve.powers(drift.data.dimensions)])
        self._held = np.zeros(form.curve.size)
        self._held[~self.estimated] = [slope * self.basis.half_range[axis] for axis, slope in known.slopes]
        self.terms, self.offset = self.design(drift.points)

    def design(self, points: Floats) -> tuple[Floats, Floats]:
        """The estimated terms, and the part of log life that is not estimated."""
        terms = self.basis.terms(points)
        return terms[:, self.estimated], self.basis.offset(points) + terms @ self._held

    @abstractmethod
    def evaluate(self, theta: Floats) -> tuple[float, Floats]:
        """The log-likelihood of the readings on the scale, and its gradient."""

    @abstractmethod
    def starts(self) -> list[Floats]:
        """First guesses, which have the values of whatever is not `free`."""

    @property
    @abstractmethod
    def free(self) -> Flags: ...

    @property
    @abstractmethod
    def jacobian(self) -> float:
        """What turns that log-likelihood into the one of the property itself."""

    @abstractmethod
    def log_change(self, theta: Floats, quantile: float | None = None) -> tuple[float, Floats]:
        """What stands for the change to the limit, in the life at this quantile or in the location; its gradient."""

    @abstractmethod
    def described(self, theta: Floats) -> tuple[LifeModel, Degradation]: ...

    @abstractmethod
    def fitted(self, theta: Floats) -> tuple[Floats, Floats]:
        """For each row, on the scale: the start of its path, and the path's value at its time."""

    @property
    def bounds(self) -> Floats:
        bounds = np.outer([-np.inf, np.inf], np.ones(self.terms.shape[1] + 3))
        bounds[0, NOISE], bounds[:, POWER] = math.log(LEAST_NOISE), np.log(EXPONENTS)
        return bounds

    def sketch(self, units: int) -> Self:
        """A quicker likelihood from about so many units, for first steps and for the curvature."""
        return self

    def over(self, free: Flags, theta: Floats) -> Objective:
        """As a function of only these, with the rest as in theta."""

        def objective(values: Floats) -> tuple[float, Floats]:
            whole = theta.copy()
            whole[free] = values
            with np.errstate(all="ignore"):
                value, gradient = self.evaluate(whole)
            return value if np.isfinite(value + gradient.sum()) else -math.inf, gradient[free]

        return objective

    def power(self, theta: Floats) -> float:
        return self.exponent or float(np.clip(math.exp(theta[POWER]), *EXPONENTS))

    def coefficients(self, theta: Floats) -> Floats:
        """Of log life, in the terms of the basis."""
        coefficients, root = self._held.copy(), math.exp(-theta[POWER])
        coefficients[self.estimated] = -root * theta[:OWN]
        coefficients[0] += self.shift + root * self.log_change(theta)[0]
        return coefficients

    def log_life(
        self, theta: Floats, use: Exposure, design: tuple[Floats, Floats], quantile: float
    ) -> tuple[float, Floats]:
        """And its gradient. `design` is that of the use's points."""
        (terms, offset), root = design, math.exp(-theta[POWER])
        change, gradient = self.log_change(theta, quantile)
        locations = offset - root * (terms @ theta[:OWN])
        mean = use.damage(locations) @ terms
        gradient[:OWN] -= mean
        gradient[POWER] -= change - mean @ theta[:OWN]
        return float(self.shift + use.location(locations) + root * change), root * gradient

    def _degradation(self, theta: Floats, start: float, noise: float) -> Degradation:
        data, own = self.drift.data, float(off_scale(start, self.scale))
        limit = float(self.drift.failure.limit(own))
        # Rounded, so that a saved study is found to be this very fit on any machine.
        places = 9 - math.floor(math.log10(min(abs(limit - own), own if self.scale == "log" else 1e300) or 1))
        limit = limit if self.drift.failure.by == LIMIT else round(limit, places)
        values = {"kind": data.kind, "scale": self.scale, "start": round(own, places), "limit": limit}
        power, noise = (float(f"{value:.10g}") for value in (self.power(theta), noise))
        named = {"name": data.measure.name, "unit": data.measure.unit or ""}
        return Degradation.from_dict(values | named | {"exponent": power, "noise": noise})


def first_rates(terms: Floats, rates: Floats, errors: Floats, offset: Floats) -> tuple[Floats, float]:
    """A first guess of the coefficients from measured rates, and the scatter of their logs about it."""
    clear = np.maximum(rates, errors)
    weights, logs = 1 / np.hypot(errors / clear, 0.3), np.log(clear) + offset
    coefficients = np.linalg.lstsq(terms * weights[:, None], logs * weights, rcond=None)[0]
    return coefficients, math.sqrt(np.average((logs - terms @ coefficients) ** 2, weights=weights**2))
