"""Bounds on life from few failures or none, when the shape and every slope are known.

Only the intercept is open. The units' cumulative hazard, added up, is the number of failures to expect, and so has the
bounds of a Poisson mean. With no failure that is exact for any distribution. The Weibull's is the chi-square bound.
"""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from altcore.arrays import Floats
from altcore.errors import StudyError
from altcore.life.exposure import UseLike
from altcore.life.model import LifeModel
from altcore.pilot.data import Pilot
from altcore.pilot.estimate import Estimate
from altcore.pilot.fitted import Fit

_REACH = 700.0  # In sigmas, either way from the unit that has aged most.


def intercept_shift(data: Pilot, model: LifeModel, confidence: float) -> float:
    """What to add to the model's log lives, so that the true ones are longer with this confidence."""
    from scipy.optimize import brentq  # Slow to import, and seldom needed.

    if not 0 < confidence < 1:
        raise StudyError(f"The confidence is {confidence}, but must lie between 0 and 1, such as 0.95.")
    lower = confidence >= 0.5
    if not (lower or data.failures):
        return math.inf
    # A unit that was found failed is credited with the time that errs on the safe side of each bound.
    times = data.lower if lower else data.last_seen
    if not (aged := times > 0).any():
        return -math.inf
    z, count = model.standardised(times[aged], data.points[aged], data.dimensions), data.count[aged]
    expected = special.gammaincinv(data.failures + lower, confidence)

    def surplus(shift: float) -> float:
        return float(np.log(np.maximum(count @ -model.law.log_survival(z - shift), 1e-300) / expected))

    return model.sigma * float(brentq(surplus, z.max() - _REACH, z.max() + _REACH, xtol=1e-12))


@dataclass(frozen=True, eq=False)
class NoFailures(Fit):
    """It has no estimates, and each interval is a one-sided bound. `model` is at the bound for 95% confidence."""

    data: Pilot = field(kw_only=True)

    def life(self, stress: UseLike, quantile: float, confidence: float = 0.95) -> Estimate:
        return self._at_least(super().life(stress, quantile).estimate, confidence)

    def mean_life(self, stress: UseLike, confidence: float = 0.95) -> Estimate:
        return self._at_least(super().mean_life(stress).estimate, confidence)

    def reliability(self, stress: UseLike, time: float, confidence: float = 0.95) -> Estimate:
        return Estimate(math.nan, super().reliability(stress, time / self._factor(confidence)).estimate, 1.0)

    def hazard(self, stress: UseLike, time: float, confidence: float = 0.95) -> Estimate:
        factor = self._factor(confidence)
        return Estimate(math.nan, 0.0, super().hazard(stress, time / factor).estimate / factor)

    @property
    def covariance_root(self) -> Floats:
        return np.full_like(self.maximum.covariance_root, math.nan)

    def _at_least(self, life: float, confidence: float) -> Estimate:
        return Estimate(math.nan, life * self._factor(confidence), math.inf)

    def _factor(self, confidence: float) -> float:
        return math.exp(intercept_shift(self.data, self.model, confidence))
