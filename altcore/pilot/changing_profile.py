"""The profile likelihood of one life, where scatter changes with stress."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from altcore.arrays import Floats
from altcore.errors import PilotError, StudyError
from altcore.life.changing_scatter import ChangingSample
from altcore.life.exposure import UseLike
from altcore.life.known import NOTHING_KNOWN, Known
from altcore.life.likelihood import Maximum
from altcore.life.model import LifeModel
from altcore.pilot.changing import NO_PROFILE, refusal, too_few
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import log_bounds
from altcore.pilot.profile import Profile

_MOST_STAGES = 12


def profile_of(
    data: Pilot, model: LifeModel, stress: UseLike, quantile: float, known: Known = NOTHING_KNOWN
) -> Profile:
    return (ChangingProfile if model.sigma_coefficients else Profile)(data, model, stress, quantile, known)


def log_likelihood_of(data: Pilot, model: LifeModel) -> float:
    """Of a model with changing scatter, at its own values."""
    where = data.points, data.dimensions
    rows = model.curve.scaled(*where)[:, 0], *log_bounds(data), data.count.astype(float)
    sample = ChangingSample(model.law, model.curve.terms(*where), *rows, model.curve.offset(*where))
    with np.errstate(all="ignore"):
        return sample.value(np.array(model.numbers))


class ChangingProfile(Profile):
    """Each fit's sigma is that in use. A claimed life is approached from the estimate, to stay on its ridge."""

    def __init__(
        self, data: Pilot, model: LifeModel, stress: UseLike, quantile: float, known: Known = NOTHING_KNOWN
    ) -> None:
        super().__init__(data, model.with_values(model.coefficients, 1), stress, quantile, known)
        if reason := refusal(self.data, known) or (self.use.conditions[1:] and NO_PROFILE):
            raise StudyError(reason)
        if few := too_few(self.data):
            raise PilotError(few)
        scaled = partial(model.curve.scaled, axes=data.dimensions)
        first, self._first_in_use = scaled(self.data.points)[:, 0], float(scaled(self.use.points)[0, 0])
        self._span = float(np.ptp(first))
        rows = (first - self._first_in_use) / self._span, self._lower, self._upper, self.data.count.astype(float)
        self._sample = ChangingSample(model.law, self._terms, *rows, self._offset)
        self._best = self._sample.maximum(self._best)
        self.estimate = self._life(self._best)[0]
        gradient = np.append(self._use_terms[0], [self._best.sigma * self._z, 0])
        self.error = math.hypot(*gradient @ self._best.covariance_root)
        self._held = {self.estimate: (0.0, None)}

    @property
    def parameters(self) -> int:
        return super().parameters + 1

    @property
    def freedom(self) -> int:
        return super().freedom - 1

    @property
    def covariance_root(self) -> Floats:
        """Of the fit's coefficients and then those of ln sigma."""
        *curve, level, trend = self._best.covariance_root
        slope = trend / self._span
        return np.vstack([self._raw(self._terms @ np.array(curve)), level - self._first_in_use * slope, slope])

    def _keeping_to(self, life: float) -> Maximum:
        nearer = [one for one in self._held if (one - self.estimate) * (life - one) >= 0]
        start = min(nearer, key=lambda one: abs(one - life))
        fit = self._held[start][1] or self._best
        values = np.array([*fit.coefficients[1:], math.log(fit.sigma), fit.trend])
        stages = min(math.ceil(abs(life - start) / self.error), _MOST_STAGES)
        claims = np.linspace(start, life, stages + 1)[1:] - float(self.use.location(self._use_offset))
        for claim in claims:
            sample = replace(self._sample, terms=self._terms[:, 1:], offset=self._offset + claim, from_z=self._z)
            values, value, _ = sample.climb(values)
        if not math.isfinite(value):
            raise PilotError("No model has this life.")
        sigma = math.exp(values[-2])
        return Maximum(np.append(claim - sigma * self._z, values[:-2]), sigma, value, np.empty(0), float(values[-1]))

    def _model(self, fit: Maximum) -> LifeModel:
        slope = fit.trend / self._span
        line = math.log(fit.sigma) - slope * self._first_in_use, slope
        return super()._model(fit).replace(sigma=1, sigma_coefficients=line)
