"""What a test estimates, and its value and gradient for any model's parameters."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from altcore.arrays import Floats
from altcore.life.exposure import Exposure, MissionProfile
from altcore.life.model import LifeModel
from altcore.record import Number, Positive, Record, optional
from altcore.study.factor import Factor


class Target(Record):
    """With `required_life`, the claim to demonstrate is that the life at `quantile` is at least that."""

    design_stress: Number | None = None
    profile: MissionProfile | None = optional(None)
    quantile: Annotated[Number, Field(gt=0, lt=1)] = 0.5
    mission_time: Positive | None = None
    required_life: Positive | None = optional(None)
    confidence: Annotated[Number, Field(ge=0.5, le=0.999)] = optional(0.9)

    @property
    def mission(self) -> float | None:
        """The profile's whole time, if it gives times."""
        return _exposure(self.profile).mission if self.profile else None

    def exposure(self, factors: tuple[Factor, ...]) -> Exposure:
        return _exposure(self.profile or tuple(factor.design for factor in factors))


_exposure = lru_cache(maxsize=64)(Exposure.of)


@dataclass(frozen=True)
class LifeInUse:
    """The B-life in use. What asks this, and not a condition, need not know whether use is constant."""

    factors: tuple[Factor, ...]
    quantile: float
    exposure: Exposure

    def log_life(self, model: LifeModel) -> float:
        return float(model.log_life(self.exposure, self.factors, self.quantile))

    def damage(self, model: LifeModel) -> Floats:
        """The share of it that each of the exposure's conditions does."""
        if len(self.exposure.conditions) == 1:
            return np.ones(1)
        return self.exposure.damage(model.location(self.exposure.points, self.factors))

    def gradient(self, model: LifeModel) -> Floats:
        """Of `log_life`, in the model's coefficients and then ln sigma."""
        terms = self.damage(model) @ model.curve.terms(self.exposure.points, self.factors)
        return np.append(terms, model.sigma * model.law.quantile(self.quantile))

    def acceleration(self, model: LifeModel, points: ArrayLike) -> Floats:
        """How many times longer life is in use than at each point."""
        return np.exp(model.location(self.exposure, self.factors) - model.location(points, self.factors))

    def making_true(self, model: LifeModel, life: float) -> LifeModel:
        """The model with its intercept moved, so that this is the life."""
        return model.lengthened(float(np.log(life)) - self.log_life(model))
