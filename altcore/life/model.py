"""The life model: ln T = coefficients · (1, terms) + sigma × error."""

import math
from collections.abc import Callable, Collection
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from altcore.arrays import Floats
from altcore.errors import StudyError
from altcore.life.curve import Curve
from altcore.life.distributions import DISTRIBUTIONS, ErrorLaw
from altcore.life.exposure import Exposure
from altcore.life.relations import RELATIONS
from altcore.life.stresses import MOST_STRESSES, Axes, Dimensions
from altcore.record import Number, Positive, Record, optional, suggest
from altcore.words import capital

_LOG_SIGMAS = -30, 30


def one_of(known: Collection[str]) -> Callable[[str], str]:
    def check(name: str) -> str:
        if name.strip().lower() not in known:
            raise ValueError(f"is {name!r:.60}, which is not known. {suggest(name, known)}")
        return name.strip().lower()

    return check


def _distinct_pairs(pairs: tuple[tuple[str, str], ...]) -> tuple[tuple[str, str], ...]:
    if len({frozenset(pair) for pair in pairs if pair[0] != pair[1]}) < len(pairs):
        raise ValueError("must each name two different stresses, and no pair twice")
    return pairs


DistributionName = Annotated[str, AfterValidator(one_of(DISTRIBUTIONS))]
RelationName = Annotated[str, AfterValidator(one_of(RELATIONS))]
Interactions = Annotated[tuple[tuple[str, str], ...], AfterValidator(_distinct_pairs)]


class ModelForm(Record):
    """A distribution and a relation for each stress, without values. With one stress, `relation` names its relation."""

    distribution: DistributionName
    relation: RelationName | None = optional(None)
    relations: tuple[RelationName, ...] = Field((), max_length=MOST_STRESSES, exclude_if=lambda names: len(names) < 2)
    interactions: Interactions = optional(())

    @model_validator(mode="after")
    def _one_relation_each(self) -> Self:
        if not (self.relation or self.relations) or (self.relation and len(self.relations) > 1):
            raise ValueError("needs either a relation, or relations with one for each stress")
        relations = (self.relation,) if self.relation else self.relations
        self.__dict__.update(relations=relations, relation=relations[0] if len(relations) == 1 else None)
        return self

    def replace(self, **changes: Any) -> Self:
        cleared: dict[str, Any] = {"relation": None, "relations": ()}
        return super().replace(**(cleared | changes if cleared.keys() & changes else changes))

    @property
    def law(self) -> ErrorLaw:
        return DISTRIBUTIONS[self.distribution].law

    @property
    def fixed_sigma(self) -> bool:
        return DISTRIBUTIONS[self.distribution].fixed_sigma

    @property
    def curve(self) -> Curve:
        return Curve(tuple(RELATIONS[name] for name in self.relations), self.interactions)

    @property
    def label(self) -> str:
        return capital(f"{DISTRIBUTIONS[self.distribution].label} {self.curve.label}")

    def with_values(self, coefficients: ArrayLike, sigma: float) -> "LifeModel":
        form = {name: getattr(self, name) for name in ModelForm.model_fields}
        return LifeModel(**form, coefficients=np.ravel(coefficients).tolist(), sigma=sigma)

    def same_form(self, other: "ModelForm") -> bool:
        return self.distribution == other.distribution and self.curve == other.curve and self.is_plain == other.is_plain

    @property
    def is_plain(self) -> bool:
        """Whether it has one failure mode and one sigma, so that stress only stretches time."""
        return True

    @property
    def scatter_changes(self) -> bool:
        return False


class LifeModel(ModelForm):
    """A form with values. Methods take the stresses' units because Arrhenius works in kelvin.

    With `sigma_coefficients`, ln sigma is a line in the first term, and `sigma` is a placeholder: ask `sigma_at`.
    """

    coefficients: tuple[Number, ...]
    sigma: Positive
    sigma_coefficients: tuple[Number, Number] | None = optional(None)

    @model_validator(mode="before")
    @classmethod
    def _one_sigma(cls, values: Any) -> Any:
        if not isinstance(values, dict) or values.get("sigma_coefficients") is None:
            return values
        if values.get("sigma") not in (None, 1):
            raise ValueError("has both sigma and sigma_coefficients: remove one of them")
        return values | {"sigma": 1}

    @model_serializer(mode="wrap")
    def _without_placeholder(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in dump(self).items() if key != "sigma" or not self.sigma_coefficients}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.coefficients) != self.curve.size:
            raise ValueError(
                f"The {self.curve.label} model takes {self.curve.size} coefficients, the intercept first, "
                f"but {len(self.coefficients)} are given"
            )
        if self.sigma_coefficients and not self.sigma_coefficients[1]:
            sigma = math.exp(np.clip(self.sigma_coefficients[0], *_LOG_SIGMAS))
            self.__dict__.update(sigma=sigma, sigma_coefficients=None)
        if self.fixed_sigma and self.sigma_coefficients:
            raise ValueError(f"The {self.distribution} distribution has sigma 1, which cannot change: choose Weibull")
        if self.fixed_sigma and self.sigma != 1:
            raise ValueError(f"The {self.distribution} distribution has sigma 1, not {self.sigma}: set it to 1")
        return self

    def close_to(self, other: "LifeModel") -> bool:
        """The same model, but for rounding, as when two machines fit one pilot."""
        return self.same_form(other) and np.allclose(self.numbers, other.numbers, 1e-7, 0)

    @property
    def numbers(self) -> list[float]:
        return [*self.coefficients, *(self.sigma_coefficients or [self.sigma])]

    @property
    def is_plain(self) -> bool:
        return not self.sigma_coefficients

    @property
    def scatter_changes(self) -> bool:
        return bool(self.sigma_coefficients)

    @property
    def label(self) -> str:
        return super().label + " with changing scatter" * bool(self.sigma_coefficients)

    def sigma_at(self, stress: ArrayLike | Exposure, unit: Axes) -> Floats:
        if not self.sigma_coefficients:
            return np.asarray(self.sigma)
        first = self.curve.scaled(stress.points[0] if isinstance(stress, Exposure) else stress, unit)[..., 0]
        return np.exp(np.clip(self.sigma_coefficients[0] + self.sigma_coefficients[1] * first, *_LOG_SIGMAS))

    def plain_at(self, stress: ArrayLike | Exposure, unit: Axes, quantile: float = 0.5) -> "LifeModel":
        """The model of one mode and one sigma that rules at this condition."""
        return self if self.is_plain else self.with_values(self.coefficients, float(self.sigma_at(stress, unit)))

    def lengthened(self, log_ratio: float) -> Self:
        """Every life multiplied alike."""
        return self.model_copy(update={"coefficients": (self.coefficients[0] + log_ratio, *self.coefficients[1:])})

    def location(self, stress: ArrayLike | Exposure, unit: Axes) -> Floats:
        if isinstance(stress, Exposure):
            return stress.location(self.location(stress.points, unit))
        curve = self.curve
        return (curve.terms(stress, unit) * self.coefficients).sum(axis=-1) + curve.offset(stress, unit)

    def log_life(self, stress: ArrayLike | Exposure, unit: Axes, quantile: ArrayLike) -> Floats:
        return self.log_time(self.law.quantile(np.asarray(quantile)), stress, unit)

    def log_time(self, z: ArrayLike, stress: ArrayLike | Exposure, unit: Axes) -> Floats:
        """At which a unit with this standardised error fails: the inverse of `standardised`."""
        return self.location(stress, unit) + self.sigma_at(stress, unit) * np.asarray(z)

    def log_ratio(self, z: ArrayLike) -> Floats:
        """Of two lives at one stress whose standardised errors differ by this."""
        return self._only_sigma * np.asarray(z)

    @property
    def _only_sigma(self) -> float:
        if not self.is_plain:
            raise StudyError(f"This needs one failure mode and one shape, which the {self.label} model does not have.")
        return self.sigma

    @property
    def spread(self) -> float:
        """As engineers quote it: the Weibull shape β, or else sigma."""
        return 1 / self._only_sigma if self.distribution == "weibull" else self._only_sigma

    def with_scatter(self, times: float) -> Self:
        """Sigma multiplied, and the median life as it is, or where sigma changes the location."""
        if own := self.sigma_coefficients:
            return self.replace(sigma_coefficients=(own[0] + math.log(times), own[1]))
        return self._respread(self.distribution, times * self.sigma)

    def as_distribution(self, name: str) -> Self:
        """With the same B10 and median lives at every stress."""
        ours, theirs = (np.ptp(law.quantile(np.array([0.1, 0.5]))) for law in (self.law, DISTRIBUTIONS[name].law))
        return self._respread(name, self._only_sigma * float(ours / theirs))

    def _respread(self, name: str, sigma: float) -> Self:
        shift = float(self.sigma * self.law.quantile(0.5) - sigma * DISTRIBUTIONS[name].law.quantile(0.5))
        coefficients = (self.coefficients[0] + shift, *self.coefficients[1:])
        return self.replace(distribution=name, sigma=sigma, coefficients=coefficients)

    def standardised(self, time: ArrayLike, stress: ArrayLike | Exposure, unit: Axes) -> Floats:
        """The error z of a unit that fails at this time and stress."""
        return (np.log(np.asarray(time, dtype=float)) - self.location(stress, unit)) / self.sigma_at(stress, unit)

    def failure_chance(self, time: ArrayLike, stress: ArrayLike | Exposure, unit: Axes) -> Floats:
        return self.law.cdf(self.standardised(time, stress, unit))

    def equivalent(self, use: Exposure, dimensions: Dimensions) -> Floats:
        """The constant condition that does a profile's damage, in the time that ages the unit."""
        return use.equivalent(lambda points: self.location(points, dimensions))

    def turning_point(self, low: Any, high: Any, unit: Axes) -> Any:
        """A stress on the line from low to high at which life stops falling and starts to rise, or the reverse."""
        stresses = np.linspace(low, high, 2001)
        slope = np.sign(np.diff(self.location(stresses, unit)))
        turns = np.flatnonzero(slope[1:] * slope[0] < 0)
        return stresses[turns[0] + 1].tolist() if turns.size else None
