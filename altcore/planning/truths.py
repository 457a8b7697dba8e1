"""What else could be true: rival models, and the pilot's own uncertainty."""

from collections.abc import Iterator

import numpy as np

from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.model import LifeModel, ModelForm
from altcore.pilot.cautions import REFUTED_AIC
from altcore.pilot.fitting import DEFAULT_DISTRIBUTIONS, Fit, Fits
from altcore.record import Record
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty, WeightedModel
from altcore.words import percent

_PLAUSIBLE_WEIGHT = 0.01
_NEGLIGIBLE_WEIGHT = 1e-6
_MOST_FITTED = 8


class Truth(Record):
    name: str
    model: LifeModel


def pilot_uncertainty(study: Study, fits: Fits) -> Uncertainty:
    """The candidate models by AIC weight, each with its parameters' covariance."""
    return Uncertainty(
        models=tuple(
            WeightedModel(**dict(fit.model), weight=fit.weight, covariance_root=fit.covariance_root.tolist())
            for fit in _defined(study, fits)
            if fit.weight > _NEGLIGIBLE_WEIGHT
        )
    )


def plausible_truths(study: Study, plan: Plan, fits: Fits | None = None) -> tuple[Truth, ...]:
    """The planning model, then the pilot's other plausible models, or else variants of the planning model."""
    rivals = [
        Truth(name=f"{fit.model.label} (AIC weight {percent(fit.weight)})", model=fit.model)
        for fit in (_defined(study, fits) if fits else [])[:_MOST_FITTED]
        if fit.weight >= _PLAUSIBLE_WEIGHT and not fit.model.close_to(study.model)
    ]
    if len(rivals) < 2:
        variants = (truth for truth in _variants(study, plan) if _usable(study, truth.model))
        rivals += [truth for truth in variants if not (fits and _ruled_out(fits, truth.model.relation))]
    return (Truth(name=f"{study.model.label}, as planned", model=study.model), *rivals)


def _ruled_out(fits: Fits, relation: str) -> bool:
    least = min((fit.aic for fit in fits.models if fit.model.relation == relation), default=fits.models[0].aic)
    return least - fits.models[0].aic > REFUTED_AIC


def _defined(study: Study, fits: Fits) -> list[Fit]:
    return [fit for fit in fits.models if _usable(study, fit.model)]


def _usable(study: Study, model: LifeModel) -> bool:
    lab = study.constraints
    stresses = [study.target.design_stress, lab.min_stress, lab.max_stress]
    return not study.model_copy(update={"model": model}).objection(stresses)


def _variants(study: Study, plan: Plan) -> Iterator[Truth]:
    """Models that a test could easily mistake for the planning model: they agree with it at the plan's two ends."""
    model, unit, design = study.model, study.stress_unit, study.target.design_stress
    for name in DEFAULT_DISTRIBUTIONS:
        law = DISTRIBUTIONS[name].law
        if law is not model.law:
            # The same B10 and median lives at every stress.
            ours, theirs = (one.quantile(np.array([0.1, 0.5])) for one in (model.law, law))
            sigma = model.sigma * float(np.ptp(ours) / np.ptp(theirs))
            intercept = model.coefficients[0] + float(model.sigma * ours[1] - sigma * theirs[1])
            rival = model.replace(distribution=name, sigma=sigma, coefficients=(intercept, *model.coefficients[1:]))
            yield Truth(name=f"{rival.label}, same B10 and median", model=rival)
    ends = [plan.stresses[0], plan.stresses[-1]]
    if ends[0] == ends[1]:
        return
    for relation in ("linear", "power", "arrhenius"):
        curve = ModelForm(distribution=model.distribution, relation=relation).curve
        if relation != model.relation and not curve.objection([*ends, design], unit):
            rival = _through(study, relation, ends, 0.0)
            yield Truth(name=f"{rival.label}, same lives at the plan's ends", model=rival)
    if not ends[0] <= design <= ends[1] and model.curve.size == 2:
        for word, factor in (("half", 0.5), ("twice", 2.0)):
            rival = _through(study, "quadratic", [*ends, design], np.log([1, 1, factor]))
            yield Truth(name=f"Curved, {word} the planned life", model=rival)


def _through(study: Study, relation: str, stresses: list[float], offsets: np.ndarray | float) -> LifeModel:
    curve = ModelForm(distribution=study.model.distribution, relation=relation).curve
    locations = study.model.location(stresses, study.stress_unit) + offsets
    coefficients = np.linalg.solve(curve.terms(stresses, study.stress_unit), locations)
    return study.model.replace(relation=relation, coefficients=coefficients.tolist())
