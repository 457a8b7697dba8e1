"""Degradation: on its scale, a unit reads start + (limit − start) × (t/T)^m, and normal noise.

With repeated measurements each unit has its own T, which follows a life model. With destructive ones T is the median
life, and the noise is the scatter between units.
"""

import math
from functools import lru_cache
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field, model_validator
from scipy import special

from altcore.arrays import Floats
from altcore.life.distributions import NORMAL, ErrorLaw
from altcore.life.model import LifeModel, ModelForm, one_of
from altcore.record import Number, Positive, Record, optional
from altcore.words import capital, setting

DESTRUCTIVE, REPEATED = KINDS = "destructive", "repeated"
SCALES = "linear", "log"
EXPONENTS = 0.05, 10.0
_NEXT_TO_NOTHING = 1e-9  # Of the change to the limit, which stands in for a unit that starts past it.


class Degradation(Record):
    """`start` and `limit` are in the property's own `unit`, and `noise` is a standard deviation on the scale."""

    kind: Annotated[str, AfterValidator(one_of(KINDS))]
    scale: Annotated[str, AfterValidator(one_of(SCALES))] = "linear"
    start: Number
    limit: Number
    exponent: Annotated[Number, Field(ge=EXPONENTS[0], le=EXPONENTS[1])] = 1
    noise: Annotated[Number, Field(ge=0)]
    name: str = optional("", max_length=200)
    unit: str = optional("", max_length=200)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.scale == "log" and min(self.start, self.limit) <= 0:
            which = "start" if self.start <= 0 else "limit"
            raise ValueError(
                f"A log scale needs values above zero, but the {which} is {setting(getattr(self, which), self.unit)}. "
                "Use the linear scale, or give the property itself and not its change"
            )
        if not 1e-100 < self.change < 1e100:
            raise ValueError(
                f"The limit, {setting(self.limit, self.unit)}, must differ from the start, "
                f"{setting(self.start, self.unit)}. Give the value at which a unit has failed"
            )
        if self.destructive and self.noise < 1e-9 * self.change:
            raise ValueError("Destructive measurements need a noise above zero: it is the scatter between units")
        return self

    @property
    def destructive(self) -> bool:
        return self.kind == DESTRUCTIVE

    @property
    def change(self) -> float:
        """The size of that from the start to the limit, on the scale."""
        return abs(math.log(self.limit / self.start) if self.scale == "log" else self.limit - self.start)

    @property
    def scatter(self) -> float:
        """The noise, as a share of that change."""
        return self.noise / self.change

    def value(self, share: ArrayLike) -> Floats:
        """What the property reads after this share of the change to the limit."""
        if self.scale == "log":
            return self.start * np.exp(np.clip(math.log(self.limit / self.start) * np.asarray(share), -600, 600))
        return self.start + (self.limit - self.start) * np.asarray(share)

    def share(self, time: ArrayLike, log_life: ArrayLike) -> Floats:
        """Of the change to the limit, which a unit with this life has made by then."""
        with np.errstate(divide="ignore"):
            return np.exp(np.minimum(self.exponent * (np.log(np.asarray(time)) - np.asarray(log_life)), 300))

    def life_model(self, curve: dict[str, Any]) -> "DestructiveModel":
        """Of destructive measurements, from the relations and coefficients of ln median life."""
        own = {"distribution": "lognormal", "sigma": self.scatter / self.exponent, "exponent": self.exponent}
        return DestructiveModel.from_dict(curve | own)


class DestructiveModel(LifeModel):
    """The lives that destructive measurements imply: T × (1 + scatter × Z)^(1/m), for a standard normal Z.

    It is near the lognormal with this `sigma`, which is scatter / m.
    """

    exponent: Positive

    @property
    def law(self) -> ErrorLaw:
        return _law(self.sigma * self.exponent)

    @property
    def label(self) -> str:
        return capital(self.curve.label)

    def with_values(self, coefficients: ArrayLike, sigma: float) -> Self:
        return self.replace(coefficients=np.ravel(coefficients).tolist(), sigma=sigma)

    def with_curve(self, form: ModelForm, coefficients: ArrayLike) -> Self:
        values = np.ravel(coefficients).tolist()
        return self.replace(relations=form.relations, interactions=form.interactions, coefficients=values)


def destructive_log_ratio(scatter: ArrayLike, quantile: ArrayLike) -> Floats:
    """m × ln(the life at this quantile / the median life)."""
    return np.log(np.maximum(1 + np.asarray(scatter) * special.ndtri(np.asarray(quantile)), _NEXT_TO_NOTHING))


@lru_cache(maxsize=64)
def _law(scatter: float) -> ErrorLaw:
    def normal(z: Floats) -> Floats:
        return np.expm1(np.minimum(scatter * z, 200)) / scatter

    def slopes(z: Floats) -> tuple[Floats, Floats]:
        rise = 1 + scatter * normal(z)
        return scatter - normal(z) * rise, -rise * (2 * rise - 1)

    def quantile(chance: Floats | float) -> Floats:
        return destructive_log_ratio(scatter, chance) / scatter

    return ErrorLaw(
        name="destructive",
        log_density=lambda z: NORMAL.log_density(normal(z)) + scatter * z,
        log_survival=lambda z: NORMAL.log_survival(normal(z)),
        density_slopes=slopes,
        quantile=quantile,
        draw=lambda rng, shape: quantile(rng.random(shape)),
    )
