"""Fit candidate life models to a pilot, and rank them by AIC."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from altcore.arrays import Floats
from altcore.errors import PilotError, StudyError
from altcore.life.changing_scatter import ChangingSample
from altcore.life.exposure import UseLike
from altcore.life.known import NOTHING_KNOWN, Known
from altcore.life.likelihood import Maximum, maximise
from altcore.life.model import ModelForm
from altcore.pilot import changing
from altcore.pilot.candidates import DEFAULT_DISTRIBUTIONS, Candidates, InteractionChoice, candidate_forms
from altcore.pilot.coverage import confounded_groups, failing_points, groups_objection, shortfall_of
from altcore.pilot.data import Pilot
from altcore.pilot.estimate import Estimate
from altcore.pilot.fitted import Basis, Fit, without_error
from altcore.pilot.suggestion import suggestion
from altcore.pilot.weibayes import NoFailures, intercept_shift

__all__ = ["DEFAULT_DISTRIBUTIONS", "Basis", "Estimate", "Fit", "Fits", "Skipped", "fit", "fit_form", "log_bounds"]

OFFER = "You can still plan a test from typed planning values, which need no pilot."


class _Skip(NamedTuple):
    distribution: str
    relation: str
    reason: str


class Skipped(_Skip):
    """With several stresses, `relation` has one for each, between commas. Scripts unpack it as three values."""

    interactions: tuple[tuple[str, str], ...] = ()
    varying_sigma: bool = False

    @classmethod
    def of(cls, form: ModelForm, reason: str) -> "Skipped":
        skipped = cls(form.distribution, ",".join(form.relations), reason)
        skipped.interactions, skipped.varying_sigma = form.interactions, form.scatter_changes
        return skipped

    @property
    def label(self) -> str:
        relations = self.relation.split(",")
        form = ModelForm(distribution=self.distribution, relations=relations, interactions=self.interactions)
        return (changing_form(form) if self.varying_sigma else form).label


@dataclass(frozen=True)
class Fits:
    """The fitted models, best AIC first, and the candidates that could not be fitted.

    `span` holds the least and the greatest of the pilot's stresses.
    """

    models: tuple[Fit, ...]
    skipped: tuple[Skipped, ...]
    span: tuple[tuple[float, ...], ...] = ()

    @property
    def known(self) -> Known:
        return self.models[0].known if self.models else NOTHING_KNOWN

    @property
    def suggested(self) -> Fit:
        """The physical model for these stresses, unless the data clearly reject it. See `suggested_for`."""
        return self.suggested_for(None)

    def suggested_for(self, use: UseLike | None) -> Fit:
        """Passes over any curve that turns between this use condition and the tested range, or has no life there."""
        return suggestion(self.models, self.span, use)

    @property
    def with_one_sigma(self) -> "Fits":
        """As if no others had been tried."""
        plain = [fit for fit in self.models if not fit.model.scatter_changes]
        if len(plain) == len(self.models):
            return self
        return replace(self, models=_ranked(plain))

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
    known: Mapping[str, float] | Known | None = None,
    varying_sigma: bool = False,
) -> Fits:
    """Fit every distribution with every relation. Raises PilotError if none can be fitted.

    With several stresses, each of `relations` has one for each stress, as in 'arrhenius,power', or is a named model,
    such as 'peck'. Each is tried with and without an interaction, unless `interactions` is True, False, or the pairs
    of stress names to include.

    `known` holds values: by 'sigma', and by 'slope' or the name of a stress. With all of them known, a pilot needs no
    failure, and then gives only lower bounds.

    With `varying_sigma`, each is also tried with ln sigma a line in its first term. The groups of a pilot share the
    slopes and sigma, and each model is that of the first group, or of the pilot's `chosen_group`.
    """
    pilot, known = pilot.observed(), Known.named(known, pilot.dimensions)
    forms = candidate_forms(pilot, distributions, relations, interactions, known)
    if varying_sigma:
        if reason := changing.refusal(pilot, known):
            raise StudyError(reason)
        forms += [changing_form(form) for form in forms if not form.fixed_sigma]
    if problem := groups_objection(pilot):
        raise PilotError(problem)
    straight = 1 + len(pilot.dimensions) - len(known.slopes)
    spread_known = bool(known.sigma) or any(form.fixed_sigma for form in forms)
    if problem := shortfall_of(pilot, None, known, straight, spread_known):
        raise PilotError(f"{problem} {OFFER}")
    fitted, skipped = [], []
    for form in forms:
        try:
            fitted.append(fit_form(pilot, form, known))
        except PilotError as error:
            skipped.append(Skipped.of(form, str(error)))
    if not fitted:
        raise PilotError(f"No model can be fitted. {skipped[0].reason} {OFFER}")
    span = tuple(tuple(end.tolist()) for end in (pilot.points.min(axis=0), pilot.points.max(axis=0)))
    return Fits(_ranked(fitted), tuple(skipped), span)


def _ranked(fitted: list[Fit]) -> tuple[Fit, ...]:
    # Rounded, so that tied models keep the order of the candidates on every machine.
    fitted = sorted(fitted, key=lambda one: round(one.aic, 6))
    weights = special.softmax([-one.aic / 2 for one in fitted]) if fitted else []
    return tuple(replace(one, weight=float(w)) for one, w in zip(fitted, weights, strict=True))


def changing_form(form: ModelForm) -> ModelForm:
    """Its values mean nothing."""
    return form.with_values(np.zeros(form.curve.size), 1).replace(sigma_coefficients=(0, 1))


def fit_form(pilot: Pilot, form: ModelForm, known: Known = NOTHING_KNOWN) -> Fit:
    """One model. Raises PilotError, with the reason, if the pilot cannot support it."""
    curve, points, dimensions = form.curve, pilot.points, pilot.dimensions
    if reason := curve.objection(points, dimensions) or known.objection(form, dimensions):
        raise PilotError(reason)
    if form.scatter_changes and (reason := changing.refusal(pilot, known)):
        raise PilotError(reason)
    free, sigma = np.array([known.estimates(power) for power in curve.powers(dimensions)]), known.held_sigma(form)
    if reason := shortfall_of(pilot, curve, known, int(free.sum()), bool(sigma)):
        raise PilotError(reason)
    if not pilot.failures:
        return _bounded(pilot, form, known)
    basis = Basis.of(curve, pilot)
    if dimensions[1:] and np.linalg.matrix_rank(basis.terms(failing_points(pilot))[:, free], 1e-9) < free.sum():
        raise PilotError(
            "The conditions with failures cannot separate all of its terms: an interaction needs each stress changed "
            "at two values of the other, and a quadratic needs three values of its stress."
        )
    terms, held = basis.terms(points), np.zeros(curve.size)
    held[~free] = [slope * basis.half_range[axis] for axis, slope in known.slopes]
    found, log_ratios = _maximum(pilot, form, terms[:, free], terms[:, 1], sigma, basis.offset(points) + terms @ held)
    scatters = 1 + form.scatter_changes
    placed = np.eye(curve.size + scatters)[:, np.append(free, [True] * scatters)]
    maximum = replace(
        found,
        coefficients=held + placed[:-scatters, :-scatters] @ found.coefficients,
        covariance_root=placed @ found.covariance_root @ placed.T,
    )
    with np.errstate(all="ignore"):
        coefficients = basis.to_raw @ maximum.coefficients
        drift = curve.terms(points, pilot.dimensions) @ coefficients - terms @ maximum.coefficients
    # A study holds only the raw coefficients, so they must still describe the fitted curve.
    if not np.all(np.abs(drift) < 1e-3 * maximum.sigma):
        raise PilotError(
            f"The stresses are too close together, for their size, to write down a {curve.label} curve accurately. "
            "Subtract a constant from them, or use another unit."
        )
    model = known.applied_to(form.with_values(coefficients, maximum.sigma))
    if form.scatter_changes:
        slope = maximum.trend / basis.half_range[0]
        model = model.replace(sigma=1, sigma_coefficients=(np.log(maximum.sigma) - slope * basis.centre[0], slope))
        if model.is_plain:
            raise PilotError("The scatter does not change at all, so this is the model with one sigma.")
    return Fit(model, basis, maximum, known=known, log_ratios=tuple(zip(pilot.other_groups, log_ratios, strict=True)))


def _maximum(
    pilot: Pilot, form: ModelForm, terms: Floats, first: Floats, sigma: float, offset: Floats
) -> tuple[Maximum, list[float]]:
    """And the other groups' log ratios, which its covariance allows for but does not hold."""
    size, bounds = terms.shape[1], log_bounds(pilot)
    terms = np.column_stack([terms, pilot.group_terms])
    if terms.shape[1] > size and (reason := confounded_groups(pilot, terms, bool(sigma))):
        raise PilotError(reason)
    if form.scatter_changes and (reason := changing.too_few(pilot)):
        raise PilotError(reason)
    found = maximise(form.law, terms, *bounds, pilot.count, sigma, offset)
    if form.scatter_changes:
        return ChangingSample(form.law, terms, first, *bounds, pilot.count.astype(float), offset).maximum(found), []
    if terms.shape[1] == size:
        return found, []
    root = np.linalg.qr(found.covariance_root[[*range(size), -1]].T).R.T
    own, others = np.split(found.coefficients, [size])
    return replace(found, coefficients=own, covariance_root=root), others.tolist()


def as_one_group(pilot: Pilot, fit: Fit) -> tuple[Pilot, Fit]:
    """For plots and checks: the times as if every unit were of the fit's group, and the same model fitted to those."""
    return _as_one_group(pilot, fit) if fit.log_ratios and pilot.other_groups else (pilot, fit)


@lru_cache(maxsize=32)
def _as_one_group(pilot: Pilot, fit: Fit) -> tuple[Pilot, Fit]:
    ratios = dict(fit.log_ratios)
    factor = np.exp(-pilot.group_terms @ [ratios[name] for name in pilot.other_groups])
    moved = replace(pilot, lower=pilot.lower * factor, upper=pilot.upper * factor, group=None)
    return moved, fit_form(moved.observed(), fit.model, fit.known)


def _bounded(pilot: Pilot, form: ModelForm, known: Known) -> NoFailures:
    model = known.applied_to(form.with_values(np.zeros(form.curve.size), 1))
    model = model.replace(coefficients=(intercept_shift(pilot, model, 0.95), *model.coefficients[1:]))
    exact = without_error(model, pilot.dimensions)
    return NoFailures(model, exact.basis, replace(exact.maximum, log_likelihood=0.0), known=known, data=pilot)


def log_bounds(pilot: Pilot) -> tuple[Floats, Floats]:
    """The rows' bounds as `maximise` takes them."""
    with np.errstate(divide="ignore"):
        return np.log(pilot.lower), np.log(pilot.upper)
