"""Fit candidate degradation models to measurements, and rank them by AIC on the property's own scale."""

import itertools
import math
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import cast

import numpy as np
from scipy import special

from altcore.arrays import Floats
from altcore.errors import AltError, PilotError, StudyError
from altcore.life.degradation import EXPONENTS, SCALES
from altcore.life.exposure import UseLike
from altcore.life.known import NOTHING_KNOWN, Known
from altcore.life.likelihood import Maximum
from altcore.life.model import ModelForm
from altcore.pilot.candidates import Candidates, InteractionChoice, candidate_forms
from altcore.pilot.degradation.destructive import Destructive
from altcore.pilot.degradation.drift import Drift, starting_value
from altcore.pilot.degradation.failure import Failure
from altcore.pilot.degradation.fitted import DegradationFit, DestructiveFit
from altcore.pilot.degradation.likelihood import MANY_UNITS, NOISE, OWN, POWER, Likelihood
from altcore.pilot.degradation.newton import climb, curvature, inverse_root
from altcore.pilot.degradation.repeated import Repeated
from altcore.pilot.fitting import Basis, Fits, Skipped
from altcore.pilot.measurements import Measurements
from altcore.record import suggest
from altcore.words import counted, setting

USUAL_POWERS = 0.5, 1.0
_WIDEST = 30.0  # A standard error of the log of a rate, beyond which the data have set it no limit.
_LOST = (
    "The drift is lost in the noise at too many of the stresses, so the curve cannot be estimated. Age the units "
    "longer, measure more precisely, or take the activation energy as known."
)


@dataclass(frozen=True)
class DegradationFits(Fits):
    models: tuple[DegradationFit, ...]

    @property
    def drift(self) -> Drift:
        return self.models[0].drift

    @property
    def suggested(self) -> DegradationFit:
        return self.suggested_for(None)

    def suggested_for(self, use: UseLike | None) -> DegradationFit:
        return cast(DegradationFit, super().suggested_for(use))

    def like(self, form: ModelForm, scale: str) -> DegradationFit | None:
        return next((fit for fit in self.models if fit.model.same_form(form) and fit.degradation.scale == scale), None)

    def without(self, labels: Collection[str]) -> "DegradationFits":
        return replace(self, models=tuple(fit for fit in self.models if fit.label not in labels))


def fit_measurements(
    data: Measurements,
    failure: Failure,
    scale: str | None = None,
    exponent: float | Iterable[float] | None = None,
    distributions: Iterable[str] | None = None,
    relations: Candidates = None,
    interactions: InteractionChoice = None,
    known: Mapping[str, float] | Known | None = None,
) -> DegradationFits:
    """Every form on each scale, with the power of time estimated, or else with each that is given."""
    drift, known, powers = Drift.of(data, failure), Known.named(known, data.dimensions), _powers(exponent)
    if not drift.repeated and distributions:
        raise StudyError("Destructive measurements have no life distribution: their scatter is the noise. Name none.")
    if not drift.repeated and known.sigma and scale is None:
        raise StudyError("The known sigma of destructive measurements is their noise on the scale. Give the scale too.")
    laws = distributions if drift.repeated else ["lognormal"]
    forms, fitted, skipped = candidate_forms(drift.tested, laws, relations, interactions, known), [], {}
    for one, power, form in itertools.product(_scales(drift, scale), powers, forms):
        try:
            fitted.append(fit_path(drift, form, one, power, known))
        except PilotError as error:
            skipped[form] = Skipped.of(form, str(error))
    if not fitted:
        raise PilotError(f"No model can be fitted. {next(iter(skipped.values())).reason}")
    unfitted = (why for form, why in skipped.items() if not any(one.likelihood.form == form for one in fitted))
    span = tuple(tuple(end.tolist()) for end in (drift.points.min(axis=0), drift.points.max(axis=0)))
    return DegradationFits(ranked(fitted), tuple(unfitted), span)


def ranked(fits: list[DegradationFit]) -> tuple[DegradationFit, ...]:
    # Rounded, so that tied models keep the order of the candidates on every machine.
    fits = sorted(fits, key=lambda one: round(one.aic, 4))
    weights = special.softmax([-one.aic / 2 for one in fits])
    return tuple(replace(one, weight=float(weight)) for one, weight in zip(fits, weights, strict=True))


@lru_cache(maxsize=8)
def other_powers(fit: DegradationFit) -> tuple[DegradationFit, ...]:
    """The same model with its own power of time, an estimated one and the usual ones, weighted among themselves."""
    own, found = fit.likelihood, [fit]
    for power in () if own.assumed_exponent else (None, *USUAL_POWERS):
        with suppress(PilotError):
            other = fit if power == own.exponent else fit_path(own.drift, own.form, own.scale, power, own.known)
            found += [other] * (other is not fit and not other.likelihood.assumed_exponent)
    return ranked(found)


def _powers(exponent: float | Iterable[float] | None) -> list[float | None]:
    given = list(exponent) if isinstance(exponent, Iterable) else [] if exponent is None else [exponent]
    for power in given:
        if not isinstance(power, int | float | np.number) or not EXPONENTS[0] <= power <= EXPONENTS[1]:
            raise StudyError(
                f"The power of time is {exponent if isinstance(exponent, str) else power!r:.60}, but must be a number "
                f"from {EXPONENTS[0]:g} to {EXPONENTS[1]:g}: 1 is a straight line, and 0.5 a square root."
            )
    return [*dict.fromkeys(map(float, given))] or [None]


def _scales(drift: Drift, scale: str | None) -> list[str]:
    if scale not in (None, *SCALES):
        raise StudyError(f"The scale {scale!r:.60} is not known. {suggest(str(scale), SCALES)}")
    if (objection := log_objection(drift)) and scale == "log":
        raise PilotError(objection)
    return [scale] if scale else ["linear"] if objection else list(SCALES)


def log_objection(drift: Drift) -> str | None:
    data, unit = drift.data, drift.data.measure.unit
    if (rows := np.flatnonzero(data.value <= 0)).size:
        row = rows[data.line[rows].argmin()]
        found = f"line {data.line[row]} reads {setting(data.value[row], unit)}"
    elif (limit := float(drift.failure.limit(starting_value(data)))) <= 0:
        found = f"the limit is {setting(limit, unit)}"
    else:
        return None
    return (
        f"A log scale needs values above zero, but {found}. Use the linear scale, or give the property itself and not "
        "its change."
    )


def fit_path(
    drift: Drift, form: ModelForm, scale: str, exponent: float | None, known: Known = NOTHING_KNOWN
) -> DegradationFit:
    """One model. Raises PilotError, with the reason, if the measurements cannot support it."""
    dimensions = drift.data.dimensions
    if reason := form.curve.objection(drift.points, dimensions) or known.objection(form, dimensions):
        raise PilotError(reason)
    _check_levels(drift, form, known)
    likelihood = (Repeated if drift.repeated else Destructive)(drift, form, scale, exponent, known)
    theta, value = maximum(likelihood)
    root = _covariance_root(likelihood, theta)
    if not math.isfinite(value) or not np.linalg.norm(root[:OWN], axis=1).max() < _WIDEST:
        raise PilotError(_LOST)
    if math.isnan(likelihood.log_change(theta)[0]):
        raise PilotError("The fitted start lies past the limit. Give a limit that is further from the start.")
    try:
        model, degradation = likelihood.described(theta)
        spread = _life_root(likelihood, theta, root)
    except AltError as error:
        raise PilotError(f"Its values cannot be used. {error}") from None
    found = Maximum(likelihood.coefficients(theta), model.sigma, value + likelihood.jacobian, spread)
    return (DegradationFit if drift.repeated else DestructiveFit)(
        model, likelihood.basis, found, 1.0, known, degradation=degradation, likelihood=likelihood, theta=theta,
        theta_root=root,
    )  # fmt: skip


def _check_levels(drift: Drift, form: ModelForm, known: Known) -> None:
    curve, dimensions = form.curve, drift.data.dimensions
    free = np.array([known.estimates(power) for power in curve.powers(dimensions)])
    if len(drift.points) < free.sum():
        raise PilotError(
            f"The {curve.label} model needs units aged at {free.sum()} or more stress levels, and there "
            f"{'is' if len(drift.points) == 1 else 'are'} {counted(len(drift.points), 'level')}. Add a level, or take "
            "the activation energy or exponent as known."
        )
    if np.linalg.matrix_rank(Basis.of(curve, drift.tested).terms(drift.points)[:, free], 1e-9) < free.sum():
        raise PilotError(
            "The tested conditions cannot separate all of its terms: each stress must change on its own, an "
            "interaction needs each changed at two values of the other, and a quadratic needs three values."
        )


def maximum(likelihood: Likelihood) -> tuple[Floats, float]:
    free, found = likelihood.free, []
    sketch, bounds = likelihood.sketch(MANY_UNITS), likelihood.bounds[:, free]
    tolerance = 1e-10 if len(likelihood.drift.first) <= MANY_UNITS else 1e-3
    for theta in likelihood.starts():
        theta[free], value = climb(sketch.over(free, theta), theta[free], bounds, tolerance)
        found.append((theta, value))
    theta, value = max(found, key=lambda one: one[1])
    if sketch is not likelihood:
        theta[free], value = climb(likelihood.over(free, theta), theta[free], bounds, 0.01, sketch.over(free, theta))
    return theta, value


def _covariance_root(likelihood: Likelihood, theta: Floats) -> Floats:
    """What lies at a bound is held there."""
    free = likelihood.free & (theta > likelihood.bounds[0]) & (theta < likelihood.bounds[1])
    objective, root = likelihood.sketch(4 * MANY_UNITS).over(free, theta), np.zeros((len(theta), free.sum()))
    quick = objective(theta[free])[1] if len(likelihood.drift.first) > MANY_UNITS else None
    root[free] = inverse_root(curvature(objective, theta[free], quick))
    return root


def _life_root(likelihood: Likelihood, theta: Floats, root: Floats) -> Floats:
    """The same for the coefficients of log life and ln sigma, as a square matrix."""

    def values(at: Floats) -> Floats:
        own = at[OWN] if likelihood.drift.repeated else at[NOISE] - at[POWER] - likelihood.log_change(at)[0]
        return np.append(likelihood.coefficients(at), own)

    slopes = np.array([values(theta + step) - values(theta - step) for step in 1e-6 * np.eye(len(theta))]) / 2e-6
    wide = np.nan_to_num(slopes.T @ root)
    return np.linalg.qr(np.vstack([wide.T, np.zeros((len(wide), len(wide)))]))[1].T
