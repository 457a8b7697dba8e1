"""The true models from which tests are simulated: one for all, or one drawn for each."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats, Ints
from altcore.life.curve import Curve
from altcore.life.degradation import destructive_log_ratio
from altcore.life.distributions import ErrorLaw
from altcore.life.exposure import Exposure
from altcore.life.model import LifeModel
from altcore.life.stresses import Dimensions
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty, WeightedModel


@dataclass(frozen=True)
class Truths:
    """Models along the last axis. `coefficients` stacks those of all `curves`, each with a 1 for its offset, and
    zeros for the unused curves. Only destructive degradation has an `exponent`.
    """

    curves: tuple[Curve, ...]
    dimensions: Dimensions
    coefficients: Floats
    sigma: Floats
    laws: tuple[ErrorLaw, ...]
    law_index: Ints
    exponent: float | None = None

    def __getitem__(self, which: slice | Ints) -> "Truths":
        if self.sigma.size == 1:
            return self
        return replace(
            self, coefficients=self.coefficients[:, which], sigma=self.sigma[which], law_index=self.law_index[which]
        )

    def terms(self, stress: ArrayLike) -> Floats:
        return _stacked_terms(self.curves, stress, self.dimensions)

    def location(self, stress: ArrayLike | Exposure) -> Floats:
        if isinstance(stress, Exposure):
            return stress.location(self.location(stress.points))
        return self.terms(stress) @ self.coefficients

    def moves_from(self, model: LifeModel) -> Floats:
        """In its coefficients and ln sigma."""
        return np.vstack([self.coefficients[:-1] - np.c_[list(model.coefficients)], np.log(self.sigma / model.sigma)])

    def log_density(self, law: ErrorLaw, z: Floats, times: Floats) -> Floats:
        """On the time scale, of failures with these standardised errors."""
        return law.log_density(z) - np.log(self.sigma * times[:, None])

    def standardised(self, time: ArrayLike, stress: ArrayLike) -> Floats:
        return (np.log(np.asarray(time))[..., None] - self.location(stress)) / self.sigma

    def by_law(self, compute: Callable[[ErrorLaw], Callable[[Floats], Floats]], values: Floats) -> Floats:
        """Apply each model's own law to its share of the last axis."""
        if len(self.laws) == 1:
            return compute(self.laws[0])(values)
        result = np.empty_like(values)
        for index, law in enumerate(self.laws):
            own = np.flatnonzero(self.law_index == index)
            result[..., own] = compute(law)(values[..., own])
        return result

    def log_life(self, stress: ArrayLike | Exposure, quantile: float) -> Floats:
        return self.location(stress) + self.spread(quantile)

    def spread(self, quantile: float) -> Floats:
        """How far the log life at this quantile lies above the location."""
        if self.exponent:
            return destructive_log_ratio(self.sigma * self.exponent, quantile) / self.exponent
        return self.sigma * self.by_law(lambda law: law.quantile, np.full_like(self.sigma, quantile))


def planning_truth(study: Study) -> Truths:
    model = study.model
    coefficients, sigma = np.array([*model.coefficients, 1])[:, None], np.array([model.sigma])
    return Truths((model.curve,), study.factors, coefficients, sigma, (model.law,), np.zeros(1, dtype=int))


def truth_terms(study: Study, stress: ArrayLike) -> Floats:
    """The terms that the coefficients of any truths drawn for this study multiply."""
    return _stacked_terms(
        _curves((study.uncertainty and study.uncertainty.models) or [study.model]), stress, study.factors
    )


def _curves(models: Sequence[LifeModel]) -> tuple[Curve, ...]:
    return tuple(dict.fromkeys(model.curve for model in models))


def _stacked_terms(curves: tuple[Curve, ...], stress: ArrayLike, dimensions: Dimensions) -> Floats:
    pairs = ((curve.terms(stress, dimensions), curve.offset(stress, dimensions)[..., None]) for curve in curves)
    return np.concatenate([part for pair in pairs for part in pair], axis=-1)


def borderline_study(study: Study, life: float) -> Study:
    """The study whose one true model has the fitted form and the known values, and exactly this life in use."""
    model, form = study.model, study.fitted_form
    if not form.same_form(model):
        # The analyst calibrates with the model that is fitted, so take the one of that form that comes closest.
        quartiles = np.array([0.25, 0.75])
        sigma = (
            1
            if form.fixed_sigma
            else model.sigma * np.ptp(model.law.quantile(quartiles)) / np.ptp(form.law.quantile(quartiles))
        )
        points = np.array(list(itertools.product(*(np.linspace(one.min, one.max, 5) for one in study.factors))))
        free = model.location(points, study.factors) - form.curve.offset(points, study.factors)
        terms = form.curve.terms(points, study.factors)
        scale = np.maximum(abs(terms).max(axis=0), 1e-300)
        model = form.with_values(np.linalg.lstsq(terms / scale, free)[0] / scale, float(sigma))
    moved = study.life_in_use.making_true(study.known.applied_to(model), life)
    return study.model_copy(update={"model": moved, "analysis": study.analysed_as_modelled, "uncertainty": None})


def draw_truths(study: Study, rng: np.random.Generator, count: int) -> Truths:
    if study.uncertainty is None:
        return planning_truth(study)
    if study.uncertainty.models:
        return _from_candidates(study.uncertainty.models, study.factors, rng, count)
    return _from_ranges(study, study.uncertainty, rng, count)


def _from_candidates(
    models: tuple[WeightedModel, ...], dimensions: Dimensions, rng: np.random.Generator, count: int
) -> Truths:
    curves = _curves(models)
    laws = tuple(dict.fromkeys(model.law for model in models))
    starts = np.cumsum([0] + [curve.size + 1 for curve in curves])
    weights = np.array([model.weight for model in models])
    chosen = rng.choice(len(models), count, p=weights / weights.sum())
    coefficients, sigma, law_index = np.zeros((starts[-1], count)), np.empty(count), np.empty(count, dtype=int)
    for index, model in enumerate(models):
        own = np.flatnonzero(chosen == index)
        values = np.array([*model.coefficients, np.log(model.sigma)])[:, None]
        if model.covariance_root:
            root = np.array(model.covariance_root)
            values = values + root @ rng.standard_normal((root.shape[1], own.size))
        start = starts[curves.index(model.curve)]
        coefficients[start : start + model.curve.size, own] = values[:-1]
        coefficients[start + model.curve.size, own] = 1
        sigma[own], law_index[own] = np.exp(np.clip(values[-1], -20, 20)), laws.index(model.law)
    return Truths(curves, dimensions, coefficients, sigma, laws, law_index)


def _from_ranges(study: Study, ranges: Uncertainty, rng: np.random.Generator, count: int) -> Truths:
    """Each curve pivots about its median life at the highest stress, where engineers know life best."""
    model, top = study.model, study.corners[-1]

    def between(ends: tuple[float, float] | None, otherwise: float) -> Floats:
        return np.exp(rng.uniform(np.log(ends[0]), np.log(ends[1]), count)) if ends else np.full(count, otherwise)

    coefficients = np.tile(np.array([*model.coefficients, 1])[:, None], count)
    firsts = np.cumsum([1, *(relation.degree for relation in model.curve.relations)])
    for first, ends in zip(firsts, ranges.slopes or [ranges.slope], strict=False):
        if ends:
            coefficients[first] = rng.uniform(*ends, count)
    sigma, drift = between(ranges.sigma, model.sigma), study.degradation if study.destructive else None
    if drift and ranges.sigma:  # The range is then that of the noise.
        sigma *= model.sigma / drift.noise
    top_life = between(ranges.top_life, float(np.exp(model.log_life(top, study.factors, 0.5))))
    truths = Truths((model.curve,), study.factors, coefficients, sigma, (model.law,), np.zeros(count, dtype=int))
    coefficients[0] += np.log(top_life) - truths.log_life(top, 0.5)
    return replace(truths, exponent=drift.exponent if drift else None)
