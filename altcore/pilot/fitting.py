"""Fit candidate life models to a pilot, and rank them by AIC."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from altcore.arrays import Floats
from altcore.errors import PilotError, StudyError
from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.likelihood import Maximum, maximise
from altcore.life.model import LifeModel, ModelForm
from altcore.life.relations import RELATIONS, Relation, temperature_unit
from altcore.pilot.data import Pilot
from altcore.record import suggest
from altcore.words import counted, setting

DEFAULT_DISTRIBUTIONS = ("weibull", "lognormal")
_ALIKE_AIC = 2
_OFFER = "You can still plan a test from typed planning values, which need no pilot."


class Estimate(NamedTuple):
    """A figure and its confidence interval."""

    estimate: float
    lower: float
    upper: float

    @classmethod
    def normal(cls, value: float, error: float, confidence: float = 0.95) -> "Estimate":
        if not 0 < confidence < 1:
            raise StudyError(f"The confidence is {confidence}, but must lie between 0 and 1, such as 0.95.")
        margin = special.ndtri((1 + confidence) / 2) * error
        return cls(float(value), float(value - margin), float(value + margin))

    def exp(self) -> "Estimate":
        with np.errstate(over="ignore"):
            return Estimate(*np.exp(self).tolist())


@dataclass(frozen=True)
class Basis:
    """A relation's terms with the pilot's stresses mapped onto -1 to 1. Raw powers of 20000 ± 10 would cancel."""

    curve: Relation
    unit: str | None
    centre: float
    half_range: float

    @classmethod
    def of(cls, curve: Relation, pilot: Pilot) -> "Basis":
        scaled = curve.scaled(pilot.stress, pilot.stress_unit)
        return cls(curve, pilot.stress_unit, (scaled.max() + scaled.min()) / 2, float(np.ptp(scaled)) / 2 or 1.0)

    def terms(self, stress: ArrayLike) -> Floats:
        centred = (self.curve.scaled(stress, self.unit) - self.centre) / self.half_range
        return np.asarray(centred)[..., None] ** np.arange(self.curve.size)

    @property
    def to_raw(self) -> Floats:
        """The matrix that turns coefficients of these terms into those of the relation's own."""
        powers = np.arange(self.curve.size)
        row, column = powers[:, None], powers[None, :]
        return special.comb(column, row) * (-self.centre) ** np.maximum(column - row, 0) / self.half_range**column


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model. `maximum` is the same fit in the terms of `basis`, in which intervals are computed."""

    model: LifeModel
    basis: Basis
    maximum: Maximum
    weight: float = 1.0

    @property
    def log_likelihood(self) -> float:
        return self.maximum.log_likelihood

    @property
    def parameters(self) -> int:
        return self.model.curve.size + (not self.model.fixed_sigma)

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def covariance_root(self) -> Floats:
        """R with R @ R.T = covariance. Draw parameters as estimate + R @ standard normals."""
        return linalg.block_diag(self.basis.to_raw, 1.0) @ self.maximum.covariance_root

    @property
    def covariance(self) -> Floats:
        """Of the model's coefficients and then ln sigma."""
        return self.covariance_root @ self.covariance_root.T

    def life(self, stress: float, quantile: float, confidence: float = 0.95) -> Estimate:
        """The time by which this share of units has failed, with a Wald interval on the log scale."""
        if not 0 < quantile < 1:
            raise StudyError(f"The quantile is {quantile}, but must lie between 0 and 1: 0.1 is the B10 life.")
        terms = self._terms(stress)
        offset = self.model.sigma * float(self.model.law.quantile(quantile))
        return self._exp_of(terms @ self.maximum.coefficients + offset, np.append(terms, offset), confidence)

    def acceleration(self, stress: float, design_stress: float, confidence: float = 0.95) -> Estimate:
        """How many times longer life is at the design stress than at `stress`."""
        terms = self._terms(design_stress) - self._terms(stress)
        return self._exp_of(terms @ self.maximum.coefficients, np.append(terms, 0.0), confidence)

    def _terms(self, stress: float) -> Floats:
        if objection := self.model.curve.objection(stress, self.basis.unit):
            raise StudyError(objection)
        with np.errstate(over="ignore"):
            return self.basis.terms(stress)

    def _exp_of(self, value: float | Floats, gradient: Floats, confidence: float) -> Estimate:
        with np.errstate(over="ignore", invalid="ignore"):
            error = math.hypot(*gradient @ self.maximum.covariance_root)
            return Estimate.normal(float(value), error, confidence).exp()


class Skipped(NamedTuple):
    distribution: str
    relation: str
    reason: str

    @property
    def label(self) -> str:
        return ModelForm(distribution=self.distribution, relation=self.relation).label


@dataclass(frozen=True)
class Fits:
    """The fitted models, best AIC first, and the candidates that could not be fitted."""

    models: tuple[Fit, ...]
    skipped: tuple[Skipped, ...]

    @property
    def suggested(self) -> Fit:
        """The best by AIC, unless Arrhenius fits about as well: physics is then the better guide to extrapolation."""
        alike = (fit for fit in self.models if fit.aic - self.models[0].aic <= _ALIKE_AIC)
        return next((fit for fit in alike if fit.model.curve.relations[0].thermal), self.models[0])

    def find(self, form: ModelForm) -> Fit | None:
        """The fit with this distribution and relation, whatever values `form` may hold."""
        wanted = (form.distribution, form.relation)
        return next((fit for fit in self.models if (fit.model.distribution, fit.model.relation) == wanted), None)


def fit(pilot: Pilot, distributions: Iterable[str] | None = None, relations: Iterable[str] | None = None) -> Fits:
    """Fit every distribution with every relation. Raises PilotError if none can be fitted."""
    distributions = _known("distribution", distributions, DISTRIBUTIONS) or DEFAULT_DISTRIBUTIONS
    relations = _known("relation", relations, RELATIONS) or default_relations(pilot.stress_unit)
    forms = [ModelForm(distribution=name, relation=relation) for name in distributions for relation in relations]
    if shortfall := _shortfall(pilot, 2, "A life-stress curve"):
        raise PilotError(f"{shortfall} {_OFFER}")
    fitted, skipped = [], []
    for form in forms:
        try:
            fitted.append(_fit_one(pilot, form))
        except PilotError as error:
            skipped.append(Skipped(form.distribution, form.relation, str(error)))
    if not fitted:
        raise PilotError(f"No model can be fitted. {skipped[0].reason} {_OFFER}")
    # Rounded, so that tied models keep the order of the candidates on every machine.
    fitted.sort(key=lambda one: round(one.aic, 6))
    weights = special.softmax([-one.aic / 2 for one in fitted])
    return Fits(tuple(replace(one, weight=float(w)) for one, w in zip(fitted, weights, strict=True)), tuple(skipped))


def default_relations(stress_unit: str | None) -> tuple[str, ...]:
    """Arrhenius leads for a temperature, so that physics breaks a tie in AIC."""
    return ("arrhenius",) * bool(temperature_unit(stress_unit)) + ("linear", "quadratic", "power")


def log_bounds(pilot: Pilot) -> tuple[Floats, Floats]:
    """The rows' bounds as `maximise` takes them."""
    with np.errstate(divide="ignore"):
        return np.log(pilot.lower), np.log(pilot.upper)


def _known(kind: str, names: Iterable[str] | None, known: Collection[str]) -> list[str]:
    # Each once: a candidate named twice would get twice its AIC weight.
    distinct = list(dict.fromkeys([names] if isinstance(names, str) else names or ()))
    for name in distinct:
        if name not in known:
            raise StudyError(f"The {kind} {name!r:.60} is not known. {suggest(name, known)}")
    return distinct


def _shortfall(pilot: Pilot, coefficients: int, subject: str) -> str | None:
    """Why the pilot is not a usable test for a relation of this size, if it is not."""
    stresses = np.unique(pilot.stress[pilot.failed])
    if stresses.size >= coefficients and pilot.failures > coefficients:
        return None
    if not pilot.failures:
        found = "no failures"
    elif stresses.size == 1:
        found = f"{counted(pilot.failures, 'failure')}, only at {setting(stresses[0], pilot.stress_unit)}"
    else:
        found = f"{counted(pilot.failures, 'failure')} at {stresses.size} stresses"
    return (
        f"{subject} needs at least {coefficients + 1} failures, spread over {coefficients} or more stresses, "
        f"but the pilot has {found}."
    )


def _fit_one(pilot: Pilot, form: ModelForm) -> Fit:
    curve = form.curve
    reason = curve.objection(pilot.stress, pilot.stress_unit)
    if reason := reason or _shortfall(pilot, curve.size, f"The {curve.label} relation"):
        raise PilotError(reason)
    basis = Basis.of(curve.relations[0], pilot)
    maximum = maximise(form.law, basis.terms(pilot.stress), *log_bounds(pilot), pilot.count, form.fixed_sigma)
    with np.errstate(all="ignore"):
        coefficients = basis.to_raw @ maximum.coefficients
        ends = np.array([pilot.stress.min(), pilot.stress.max()])
        drift = curve.terms(ends, pilot.stress_unit) @ coefficients - basis.terms(ends) @ maximum.coefficients
    # A study holds only the raw coefficients, so they must still describe the fitted curve.
    if not np.all(np.abs(drift) < 1e-3 * maximum.sigma):
        raise PilotError(
            f"The stresses are too close together, for their size, to write down a {curve.label} curve accurately. "
            "Subtract a constant from them, or use another unit."
        )
    return Fit(LifeModel(**dict(form), coefficients=tuple(coefficients.tolist()), sigma=maximum.sigma), basis, maximum)
