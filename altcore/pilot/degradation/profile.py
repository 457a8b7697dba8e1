"""The profile likelihood of one life, from degradation data. A claimed life settles the intercept."""

import math

import numpy as np

from altcore.arrays import Floats
from altcore.life.exposure import Exposure, UseLike
from altcore.pilot.degradation.fitted import DegradationFit
from altcore.pilot.degradation.likelihood import MANY_UNITS, OWN, POWER
from altcore.pilot.degradation.newton import climb
from altcore.pilot.profile import SignedRoot

# With many units and so small an error, the likelihood is as good as quadratic.
_SMALL_ERROR = 0.1
_CLEAR_SIGMA = math.log(0.1)


class DegradationProfile(SignedRoot):
    def __init__(self, fit: DegradationFit, stress: UseLike, quantile: float) -> None:
        self.fit, self.use, self.quantile, self.known = fit, Exposure.of(stress), quantile, fit.known
        self.estimate, self.error = fit.log_life(stress, quantile)
        self._design, self._free = fit.likelihood.design(self.use.points), fit.likelihood.free
        self._free[0] = False
        self._held: dict[float, tuple[float, Floats]] = {self.estimate: (0.0, fit.theta)}

    @property
    def freedom(self) -> int:
        own = self.fit.likelihood
        spent = own.terms.shape[1] + (0 if own.drift.repeated else 1 + self.fit.estimates_exponent)
        return len(own.drift.first) - spent

    def root(self, life: float) -> float:
        if len(self.fit.drift.first) > MANY_UNITS * (1 if self.error < _SMALL_ERROR else 5):
            self._held[life] = (self.estimate - life) / self.error, self.fit.theta
        if life not in self._held:
            theta, value = self._keeping_to(life)
            drop = min(max(self.fit.scale_log_likelihood - value, 0), 1e12)
            self._held[life] = math.copysign(math.sqrt(2 * drop), self.estimate - life), theta
        return self._held[life][0]

    def theta_at(self, life: float) -> Floats:
        """The likeliest with this life."""
        self.root(life)
        return self._held[life][1]

    def _life(self, theta: Floats) -> tuple[float, Floats]:
        return self.fit.likelihood.log_life(theta, self.use, self._design, self.quantile)

    def _keeping_to(self, life: float) -> tuple[Floats, float]:
        likelihood, free, best = self.fit.likelihood, self._free, self.fit.theta
        whole = likelihood.over(np.ones(len(best), dtype=bool), best)

        def completed(values: Floats) -> Floats:
            theta = best.copy()
            theta[free] = values
            theta[0] += math.exp(theta[POWER]) * (self._life(theta)[0] - life)
            return theta

        def objective(values: Floats) -> tuple[float, Floats]:
            if not np.isfinite(theta := completed(values)).all():
                return -math.inf, np.zeros(len(values))
            (value, gradient), slopes = whole(theta), self._life(theta)[1]
            return value, (gradient - gradient[0] * slopes / slopes[0])[free]

        bounds = likelihood.bounds[:, free]
        guesses = [np.clip(theta[free], *bounds) for theta in self._guesses(life)]
        values, value = climb(objective, max(guesses, key=lambda one: objective(one)[0]), bounds, tolerance=1e-7)
        return completed(values), value

    def _guesses(self, life: float) -> list[Floats]:
        """The nearest fit so far, and where the large-sample theory leads from it."""
        known, root = min(self._held, key=lambda one: abs(one - life)), self.fit.theta_root
        nearest = np.nan_to_num(self._held[known][1])
        way = root @ (root.T @ self._life(self.fit.theta)[1]) / max(self.error, 1e-100) ** 2
        guesses = [nearest, nearest + np.clip(way * (life - known), -30, 30), self.fit.theta.copy()]
        for theta in guesses if self.fit.drift.repeated else ():
            # Next to a sigma of zero the likelihood is flat, and a search would stay there.
            theta[OWN] = max(theta[OWN], _CLEAR_SIGMA)
        return guesses
