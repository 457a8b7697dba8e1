"""One fitted degradation model."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import special

from altcore.arrays import Floats
from altcore.errors import StudyError
from altcore.life.degradation import Degradation
from altcore.life.exposure import Exposure, UseLike
from altcore.life.model import LifeModel
from altcore.life.named import full_label
from altcore.pilot.degradation.drift import Drift
from altcore.pilot.degradation.likelihood import NOISE, POWER, Likelihood
from altcore.pilot.estimate import Estimate
from altcore.pilot.fitted import Fit
from altcore.words import life_name, number, percent

_NUDGE = 1e-5


@dataclass(frozen=True, eq=False, kw_only=True)
class DegradationFit(Fit):
    """`model` and `degradation` are as a study takes them. The log-likelihood is that of the property itself.

    `theta` is the maximum of `likelihood`, and `theta_root` the root of its covariance.
    """

    degradation: Degradation
    likelihood: Likelihood = field(repr=False)
    theta: Floats = field(repr=False)
    theta_root: Floats = field(repr=False)

    @property
    def drift(self) -> Drift:
        return self.likelihood.drift

    @property
    def parameters(self) -> int:
        return int(self.likelihood.free.sum())

    @property
    def scale_log_likelihood(self) -> float:
        """Of the readings on the model's scale, as other programs give it."""
        return self.log_likelihood - self.likelihood.jacobian

    @property
    def estimates_exponent(self) -> bool:
        return self.likelihood.exponent is None

    @property
    def label(self) -> str:
        """'Arrhenius, log scale', with the power of time if that was given."""
        given = not (self.estimates_exponent or self.likelihood.assumed_exponent)
        name = f"{full_label(self.model, self.basis.dimensions)}, {self.degradation.scale} scale"
        return name + f", power of time {number(self.degradation.exponent, 6)}" * given

    def exponent(self, confidence: float = 0.95) -> Estimate:
        return self._positive(self.degradation.exponent, POWER, confidence)

    def noise(self, confidence: float = 0.95) -> Estimate:
        return self._positive(self.degradation.noise, NOISE, confidence)

    def _positive(self, value: float, place: int, confidence: float) -> Estimate:
        times = Estimate.normal(0, math.hypot(*self.theta_root[place]), confidence).exp()
        return Estimate(*(value * one for one in times))

    def figure(self, of: Callable[[LifeModel, Degradation], float], confidence: float = 0.95) -> Estimate:
        """Any function of the fit, with its large-sample interval."""
        slopes = [(of(*above) - of(*below)) / (2 * _NUDGE) for above, below in self._nudged]
        error = math.hypot(*np.array(slopes) @ self.theta_root[self.likelihood.free])
        return Estimate.normal(of(self.model, self.degradation), error, confidence)

    @cached_property
    def _nudged(self) -> list[list[tuple[LifeModel, Degradation]]]:
        steps = _NUDGE * np.eye(len(self.theta))[self.likelihood.free]
        return [[self.likelihood.described(self.theta + side * step) for side in (1, -1)] for step in steps]

    def no_life(self, quantile: float) -> str | None:
        """Why there is no such life, if there is none."""
        if not 0 < quantile < 1:
            return f"The quantile is {quantile}, but must lie between 0 and 1: 0.1 is the B10 life."
        if not math.isnan(self.likelihood.log_change(self.theta, quantile)[0]):
            return None
        return (
            f"The scatter is so wide that {percent(float(special.ndtr(-1 / self.degradation.scatter)))} of the units "
            f"start past the limit, so there is no {life_name(quantile)}. Check the limit, or ask for a later B-life."
        )

    def log_life(self, stress: UseLike, quantile: float) -> tuple[float, float]:
        """And its standard error."""
        if objection := self.objection(stress) or self.no_life(quantile):
            raise StudyError(objection)
        use = Exposure.of(stress)
        value, gradient = self.likelihood.log_life(self.theta, use, self.likelihood.design(use.points), quantile)
        return value, math.hypot(*gradient @ self.theta_root)

    def life(self, stress: UseLike, quantile: float, confidence: float = 0.95) -> Estimate:
        return Estimate.normal(*self.log_life(stress, quantile), confidence).exp()


@dataclass(frozen=True, eq=False, kw_only=True)
class DestructiveFit(DegradationFit):
    """The law of its lives moves with the noise, which the formulas for a fixed law leave out."""

    def mean_life(self, stress: UseLike, confidence: float = 0.95) -> Estimate:
        use, z = self._use(stress), np.linspace(-8, 8, 801)

        def log_mean(model: LifeModel, drift: Degradation) -> float:
            ratio = special.softmax(-z * z / 2) @ np.maximum(1 + drift.scatter * z, 0) ** (1 / drift.exponent)
            return float(model.location(use, self.basis.dimensions)) + math.log(ratio)

        return self.figure(log_mean, confidence).exp()

    def reliability(self, stress: UseLike, time: float, confidence: float = 0.95) -> Estimate:
        self._standardised(stress, time)
        room = self.figure(lambda *fit: (1 - self._share(stress, time, *fit)) / fit[1].scatter, confidence)
        return Estimate(*special.ndtr(room).tolist())

    def hazard(self, stress: UseLike, time: float, confidence: float = 0.95) -> Estimate:
        self._standardised(stress, time)

        def log_rate(model: LifeModel, drift: Degradation) -> float:
            share = max(self._share(stress, time, model, drift), 1e-300)
            room, speed = (1 - share) / drift.scatter, drift.exponent * share / (drift.scatter * time)
            return math.log(speed / math.sqrt(2 * math.pi)) - room * room / 2 - float(special.log_ndtr(room))

        return self.figure(log_rate, confidence).exp()

    def _share(self, stress: UseLike, time: float, model: LifeModel, drift: Degradation) -> float:
        return float(drift.share(time, model.location(self._use(stress), self.basis.dimensions)))

    def _use(self, stress: UseLike) -> Exposure:
        if objection := self.objection(stress):
            raise StudyError(objection)
        return Exposure.of(stress)
