"""The life model: ln T = coefficients · (1, terms) + sigma × error."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, model_validator

from altcore.arrays import Floats
from altcore.life.distributions import DISTRIBUTIONS, ErrorLaw
from altcore.life.relations import RELATIONS, Relation
from altcore.record import Number, Positive, Record, suggest
from altcore.words import capital


def one_of(known: Mapping[str, Any]) -> Callable[[str], str]:
    def check(name: str) -> str:
        if name not in known:
            raise ValueError(f"is {name!r:.60}, which is not known. {suggest(name, known)}")
        return name

    return check


DistributionName = Annotated[str, AfterValidator(one_of(DISTRIBUTIONS))]
RelationName = Annotated[str, AfterValidator(one_of(RELATIONS))]


class ModelForm(Record):
    """A distribution and a relation, without values."""

    distribution: DistributionName
    relation: RelationName

    @property
    def law(self) -> ErrorLaw:
        return DISTRIBUTIONS[self.distribution].law

    @property
    def fixed_sigma(self) -> bool:
        return DISTRIBUTIONS[self.distribution].fixed_sigma

    @property
    def curve(self) -> Relation:
        return RELATIONS[self.relation]

    @property
    def label(self) -> str:
        return capital(f"{DISTRIBUTIONS[self.distribution].label} {self.curve.label}")


class LifeModel(ModelForm):
    """A form with values. Methods take the stress unit because Arrhenius works in kelvin."""

    coefficients: tuple[Number, ...]
    sigma: Positive

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.coefficients) != self.curve.size:
            raise ValueError(
                f"The {self.curve.label} relation takes {self.curve.size} coefficients, the intercept first, "
                f"but {len(self.coefficients)} are given"
            )
        if self.fixed_sigma and self.sigma != 1:
            raise ValueError(f"The {self.distribution} distribution has sigma 1, not {self.sigma}: set it to 1")
        return self

    def close_to(self, other: "LifeModel") -> bool:
        """The same model, but for rounding, as when two machines fit one pilot."""
        same_form = (self.distribution, self.relation) == (other.distribution, other.relation)
        return same_form and np.allclose([*self.coefficients, self.sigma], [*other.coefficients, other.sigma], 1e-7, 0)

    def location(self, stress: ArrayLike, unit: str | None) -> Floats:
        return np.polynomial.polynomial.polyval(self.curve.scaled(stress, unit), self.coefficients)

    def log_life(self, stress: ArrayLike, unit: str | None, quantile: float) -> Floats:
        return self.location(stress, unit) + self.sigma * self.law.quantile(quantile)

    def standardised(self, time: ArrayLike, stress: ArrayLike, unit: str | None) -> Floats:
        """The error z of a unit that fails at this time and stress."""
        return (np.log(np.asarray(time, dtype=float)) - self.location(stress, unit)) / self.sigma

    def failure_chance(self, time: ArrayLike, stress: ArrayLike, unit: str | None) -> Floats:
        return self.law.cdf(self.standardised(time, stress, unit))

    def turning_point(self, low: float, high: float, unit: str | None) -> float | None:
        """A stress between low and high at which life stops falling and starts to rise, or the reverse."""
        stresses = np.linspace(low, high, 2001)
        slope = np.sign(np.diff(self.location(stresses, unit)))
        turns = np.flatnonzero(slope[1:] * slope[0] < 0)
        return float(stresses[turns[0] + 1]) if turns.size else None
