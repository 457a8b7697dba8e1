"""What a test estimates, and its value and gradient for any model's parameters."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from altcore.arrays import Floats
from altcore.life.model import LifeModel
from altcore.record import Number, Positive, Record, optional
from altcore.study.factor import Factor


class Target(Record):
    """With `required_life`, the claim to demonstrate is that the life at `quantile` is at least that."""

    design_stress: Number | None = None
    quantile: Annotated[Number, Field(gt=0, lt=1)] = 0.5
    mission_time: Positive | None = None
    required_life: Positive | None = optional(None)
    confidence: Annotated[Number, Field(ge=0.5, le=0.999)] = optional(0.9)


@dataclass(frozen=True)
class LifeInUse:
    """The B-life at the use condition. What asks this, and not the condition itself, need not know what use is."""

    factors: tuple[Factor, ...]
    quantile: float

    @property
    def point(self) -> Floats:
        return np.array([factor.design for factor in self.factors])

    def log_life(self, model: LifeModel) -> float:
        return float(model.log_life(self.point, self.factors, self.quantile))

    def gradient(self, model: LifeModel) -> Floats:
        """Of `log_life`, in the model's coefficients and then ln sigma."""
        return np.append(model.curve.terms(self.point, self.factors), model.sigma * model.law.quantile(self.quantile))

    def acceleration(self, model: LifeModel, points: ArrayLike) -> Floats:
        """How many times longer life is in use than at each point."""
        return np.exp(model.location(self.point, self.factors) - model.location(points, self.factors))

    def making_true(self, model: LifeModel, life: float) -> LifeModel:
        """The model with its intercept moved, so that this is the life."""
        intercept = model.coefficients[0] + np.log(life) - self.log_life(model)
        return model.model_copy(update={"coefficients": (float(intercept), *model.coefficients[1:])})
