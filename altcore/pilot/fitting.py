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
from altcore.life.curve import Curve, monomials
from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.likelihood import Maximum, maximise
from altcore.life.model import LifeModel, ModelForm
from altcore.life.stresses import Dimensions
from altcore.pilot.candidates import DEFAULT_DISTRIBUTIONS, Candidates, InteractionChoice, candidate_forms
from altcore.pilot.coverage import failing_points, inseparable, shortfall
from altcore.pilot.data import Pilot
from altcore.pilot.estimate import Estimate
from altcore.pilot.separate import SeparateFit, separate_fits
from altcore.pilot.suggestion import suggestion
from altcore.words import counted, listed

__all__ = ["DEFAULT_DISTRIBUTIONS", "Basis", "Estimate", "Fit", "Fits", "Skipped", "fit", "fit_form", "log_bounds"]

_OFFER = "You can still plan a test from typed planning values, which need no pilot."


@dataclass(frozen=True, eq=False)
class Basis:
    """A curve's terms with the pilot's stresses mapped onto -1 to 1. Raw powers of 20000 ± 10 would cancel."""

    curve: Curve
    dimensions: Dimensions
    centre: Floats
    half_range: Floats

    @classmethod
    def of(cls, curve: Curve, pilot: Pilot) -> "Basis":
        scaled = curve.scaled(pilot.points, pilot.dimensions)
        low, high = scaled.min(axis=0), scaled.max(axis=0)
        return cls(curve, pilot.dimensions, (high + low) / 2, np.where(high > low, (high - low) / 2, 1.0))

    def terms(self, points: ArrayLike) -> Floats:
        centred = (self.curve.scaled(points, self.dimensions) - self.centre) / self.half_range
        return monomials(centred, self.curve.powers(self.dimensions))

    def offset(self, points: ArrayLike) -> Floats:
        return self.curve.offset(points, self.dimensions)

    @property
    def to_raw(self) -> Floats:
        """The matrix that turns coefficients of these terms into those of the curve's own."""
        powers = np.array(self.curve.powers(self.dimensions))
        row, column = powers[:, None], powers[None, :]
        each = special.comb(column, row) * (-self.centre) ** np.maximum(column - row, 0) / self.half_range**column
        return each.prod(axis=-1)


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

    def life(self, stress: ArrayLike, quantile: float, confidence: float = 0.95) -> Estimate:
        """The time at which unreliability reaches `quantile`, with a Wald interval on the log scale.

        With several stresses, `stress` has a value for each.
        """
        if not 0 < quantile < 1:
            raise StudyError(f"The quantile is {quantile}, but must lie between 0 and 1: 0.1 is the B10 life.")
        location, terms = self._location(stress)
        spread = self.model.sigma * float(self.model.law.quantile(quantile))
        return self._exp_of(location + spread, np.append(terms, spread), confidence)

    def acceleration(self, stress: ArrayLike, design_stress: ArrayLike, confidence: float = 0.95) -> Estimate:
        """How many times longer life is at the use condition than at `stress`."""
        (in_use, use_terms), (on_test, test_terms) = self._location(design_stress), self._location(stress)
        return self._exp_of(in_use - on_test, np.append(use_terms - test_terms, 0.0), confidence)

    def mean_life(self, stress: ArrayLike, confidence: float = 0.95) -> Estimate:
        """Infinite for a loglogistic whose sigma is 1 or more."""
        location, terms = self._location(stress)
        excess, slope = DISTRIBUTIONS[self.model.distribution].log_mean(self.model.sigma)
        return self._exp_of(location + excess, np.append(terms, self.model.sigma * slope), confidence)

    def reliability(self, stress: ArrayLike, time: float, confidence: float = 0.95) -> Estimate:
        """The chance of lasting this long. Its interval is the standardised log time's, so stays within 0 to 1."""
        z, gradient = self._standardised(stress, time)
        middle, early, late = Estimate.normal(z, self._error(gradient), confidence)
        return Estimate(*np.exp(self.model.law.log_survival(np.array([middle, late, early]))).tolist())

    def hazard(self, stress: ArrayLike, time: float, confidence: float = 0.95) -> Estimate:
        """The failure rate of units that have lasted this long, for each unit of time."""
        value, gradient = self._standardised(stress, time)
        law, z = self.model.law, np.array(value)
        log_rate = float(law.log_density(z) - law.log_survival(z))
        gradient = gradient * (law.density_slopes(z)[0] + math.exp(log_rate))
        gradient[-1] -= 1
        return self._exp_of(log_rate - math.log(self.model.sigma * time), gradient, confidence)

    def separate_fits(self, pilot: Pilot, confidence: float = 0.95) -> list[SeparateFit]:
        """This distribution, fitted to each of the pilot's levels alone."""
        return separate_fits(pilot, self.model, confidence)

    def objection(self, stress: ArrayLike) -> str | None:
        """Why the model gives no life at this stress or point, if it does not."""
        point, dimensions = np.ravel(stress), self.basis.dimensions
        if point.size != len(dimensions):
            return (
                f"The stress has {counted(point.size, 'value')}, but needs one for each stress of the pilot: "
                f"{listed(one.name for one in dimensions)}."
            )
        return self.model.curve.objection(point, dimensions)

    def _location(self, stress: ArrayLike) -> tuple[float, Floats]:
        """And its gradient in the coefficients of the basis."""
        if objection := self.objection(stress):
            raise StudyError(objection)
        with np.errstate(over="ignore", invalid="ignore"):
            terms = self.basis.terms(np.ravel(stress))
            return float(terms @ self.maximum.coefficients + self.basis.offset(np.ravel(stress))), terms

    def _exp_of(self, value: float, gradient: Floats, confidence: float) -> Estimate:
        return Estimate.normal(value, self._error(gradient), confidence).exp()

    def _error(self, gradient: Floats) -> float:
        with np.errstate(over="ignore", invalid="ignore"):
            return math.hypot(*gradient @ self.maximum.covariance_root)

    def _standardised(self, stress: ArrayLike, time: float) -> tuple[float, Floats]:
        """And its gradient in the coefficients of the basis and ln sigma."""
        if not 0 < time < math.inf:
            raise StudyError(f"The time is {time}, but must be a number above 0.")
        location, terms = self._location(stress)
        z = (math.log(time) - location) / self.model.sigma
        return z, -np.append(terms / self.model.sigma, z)


def without_error(model: LifeModel, dimensions: Dimensions) -> Fit:
    """Typed values, to be asked the same questions as a fit. Its intervals have no width."""
    count, size = len(dimensions), model.curve.size + 1
    maximum = Maximum(
        coefficients=np.array(model.coefficients),
        sigma=model.sigma,
        log_likelihood=math.nan,
        covariance_root=np.zeros((size, size)),
    )
    return Fit(model, Basis(model.curve, dimensions, np.zeros(count), np.ones(count)), maximum)


class _Skip(NamedTuple):
    distribution: str
    relation: str
    reason: str


class Skipped(_Skip):
    """With several stresses, `relation` has one for each, between commas. Scripts unpack it as three values."""

    interactions: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, form: ModelForm, reason: str) -> "Skipped":
        skipped = cls(form.distribution, ",".join(form.relations), reason)
        skipped.interactions = form.interactions
        return skipped

    @property
    def label(self) -> str:
        relations = self.relation.split(",")
        return ModelForm(distribution=self.distribution, relations=relations, interactions=self.interactions).label


@dataclass(frozen=True)
class Fits:
    """The fitted models, best AIC first, and the candidates that could not be fitted.

    `span` holds the least and the greatest of the pilot's stresses.
    """

    models: tuple[Fit, ...]
    skipped: tuple[Skipped, ...]
    span: tuple[tuple[float, ...], ...] = ()

    @property
    def suggested(self) -> Fit:
        """The physical model for these stresses, unless the data clearly reject it. See `suggested_for`."""
        return self.suggested_for(None)

    def suggested_for(self, use: ArrayLike | None) -> Fit:
        """Passes over any curve that turns between this use condition and the tested range, or has no life there."""
        return suggestion(self.models, self.span, use)

    def without(self, labels: Collection[str]) -> "Fits":
        return replace(self, models=tuple(fit for fit in self.models if fit.model.label not in labels))

    def find(self, form: ModelForm) -> Fit | None:
        """The fit with this distribution and curve, whatever values `form` may hold."""
        return next((fit for fit in self.models if fit.model.same_form(form)), None)


def fit(
    pilot: Pilot,
    distributions: Iterable[str] | None = None,
    relations: Candidates = None,
    interactions: InteractionChoice = None,
) -> Fits:
    """Fit every distribution with every relation. Raises PilotError if none can be fitted.

    With several stresses, each of `relations` has one for each stress, as in 'arrhenius,power', or is a named model,
    such as 'peck'. Each is tried with and without an interaction, unless `interactions` is True, False, or the pairs
    of stress names to include.
    """
    pilot = pilot.observed()
    forms = candidate_forms(pilot, distributions, relations, interactions)
    if problem := inseparable(pilot) or shortfall(pilot, 1 + len(pilot.dimensions), "A life-stress curve"):
        raise PilotError(f"{problem} {_OFFER}")
    fitted, skipped = [], []
    for form in forms:
        try:
            fitted.append(fit_form(pilot, form))
        except PilotError as error:
            skipped.append(Skipped.of(form, str(error)))
    if not fitted:
        raise PilotError(f"No model can be fitted. {skipped[0].reason} {_OFFER}")
    # Rounded, so that tied models keep the order of the candidates on every machine.
    fitted.sort(key=lambda one: round(one.aic, 6))
    weights = special.softmax([-one.aic / 2 for one in fitted])
    models = tuple(replace(one, weight=float(w)) for one, w in zip(fitted, weights, strict=True))
    span = tuple(tuple(end.tolist()) for end in (pilot.points.min(axis=0), pilot.points.max(axis=0)))
    return Fits(models, tuple(skipped), span)


def fit_form(pilot: Pilot, form: ModelForm) -> Fit:
    """One model. Raises PilotError, with the reason, if the pilot cannot support it."""
    curve, points = form.curve, pilot.points
    reason = curve.objection(points, pilot.dimensions) or shortfall(pilot, curve.size, f"The {curve.label} model")
    if reason := reason or inseparable(pilot, curve):
        raise PilotError(reason)
    basis = Basis.of(curve, pilot)
    if len(pilot.dimensions) > 1 and np.linalg.matrix_rank(basis.terms(failing_points(pilot)), 1e-9) < curve.size:
        raise PilotError(
            "The conditions with failures cannot separate all of its terms: an interaction needs each stress changed "
            "at two values of the other, and a quadratic needs three values of its stress."
        )
    terms = basis.terms(points)
    maximum = maximise(form.law, terms, *log_bounds(pilot), pilot.count, form.fixed_sigma, basis.offset(points))
    with np.errstate(all="ignore"):
        coefficients = basis.to_raw @ maximum.coefficients
        drift = curve.terms(points, pilot.dimensions) @ coefficients - terms @ maximum.coefficients
    # A study holds only the raw coefficients, so they must still describe the fitted curve.
    if not np.all(np.abs(drift) < 1e-3 * maximum.sigma):
        raise PilotError(
            f"The stresses are too close together, for their size, to write down a {curve.label} curve accurately. "
            "Subtract a constant from them, or use another unit."
        )
    values = {"coefficients": tuple(coefficients.tolist()), "sigma": maximum.sigma}
    return Fit(LifeModel(**{name: getattr(form, name) for name in ModelForm.model_fields}, **values), basis, maximum)


def log_bounds(pilot: Pilot) -> tuple[Floats, Floats]:
    """The rows' bounds as `maximise` takes them."""
    with np.errstate(divide="ignore"):
        return np.log(pilot.lower), np.log(pilot.upper)
