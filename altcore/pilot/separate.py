"""A distribution fitted to each level alone, with no life-stress model and no common shape."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from altcore.errors import PilotError
from altcore.life.likelihood import maximise
from altcore.life.model import ModelForm
from altcore.pilot.data import LevelTally, Pilot
from altcore.pilot.estimate import Estimate


@dataclass(frozen=True)
class SeparateFit:
    """`scale` is the Weibull's η, the exponential's mean, or else the median. None where the level cannot be fitted."""

    level: LevelTally
    scale: Estimate | None = None
    sigma: Estimate | None = None

    @property
    def shape(self) -> Estimate | None:
        """The Weibull's β."""
        return self.sigma and Estimate(1 / self.sigma.estimate, 1 / self.sigma.upper, 1 / self.sigma.lower)


def separate_fits(pilot: Pilot, form: ModelForm, confidence: float = 0.95) -> list[SeparateFit]:
    pilot = pilot.observed()
    return [_alone(pilot, level, form, confidence) for level in pilot.levels()]


def _alone(pilot: Pilot, level: LevelTally, form: ModelForm, confidence: float) -> SeparateFit:
    if level.failures > (not form.fixed_sigma):
        part = pilot.at((pilot.points == level.stress).all(axis=1))
        with suppress(PilotError), np.errstate(divide="ignore"):
            bounds = np.log(part.lower), np.log(part.upper)
            found = maximise(form.law, np.ones((part.count.size, 1)), *bounds, part.count, form.fixed_sigma)
            errors = np.linalg.norm(found.covariance_root, axis=1)
            scale = Estimate.normal(found.coefficients[0], errors[0], confidence).exp()
            sigma = Estimate.normal(math.log(found.sigma), errors[1], confidence).exp()
            if sigma.lower > 0:
                return SeparateFit(level, scale, sigma)
    return SeparateFit(level)
