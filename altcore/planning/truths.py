"""What else could be true: rival models, and the pilot's own uncertainty."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from altcore.arrays import Floats
from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.model import LifeModel, ModelForm
from altcore.life.modes import AnyModel, model_of
from altcore.pilot.cautions import REFUTED_AIC
from altcore.pilot.fitting import DEFAULT_DISTRIBUTIONS, Fit, Fits
from altcore.record import Record
from altcore.study.plan import Plan
from altcore.study.populations import check_plain
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty, WeightedModel
from altcore.words import capital, percent

_PLAUSIBLE_WEIGHT = 0.01
_NEGLIGIBLE_WEIGHT = 1e-6
_MOST_FITTED = 8
_DESIGN_WEIGHT = 1e4


class Truth(Record):
    name: str
    model: AnyModel


def pilot_uncertainty(study: Study, fits: Fits) -> Uncertainty:
    """The candidate models by AIC weight, each with its parameters' covariance."""
    return Uncertainty(
        models=tuple(
            WeightedModel(**dict(fit.model), weight=fit.weight, covariance_root=fit.covariance_root.tolist())
            for fit in _defined(study, fits)
            if fit.weight > _NEGLIGIBLE_WEIGHT
        )
    )


def plausible_truths(
    study: Study, plan: Plan, fits: Fits | None = None, left_out: Sequence[str] = ()
) -> tuple[Truth, ...]:
    """The planning model, then the pilot's other plausible models, or else variants of the planning model.

    `left_out` holds the labels of models that the user has ruled out.
    """
    check_plain(study, "be simulated under another model than the one that is fitted")
    rivals = [
        Truth(name=f"{fit.model.label} (AIC weight {percent(fit.weight)})", model=fit.model)
        for fit in (_defined(study, fits.without(left_out)) if fits else [])[:_MOST_FITTED]
        if fit.weight >= _PLAUSIBLE_WEIGHT and not fit.model.close_to(study.model)
    ]
    variants = [*_other_laws(study), *_other_relations(study, plan)] if len(rivals) < 2 else []
    if len(rivals) < 2 or (len(study.factors) > 1 and not any(one.model.interactions for one in rivals)):
        variants += bent_truths(study, plan)
    variants = [one for one in variants if one.model.label not in left_out]
    rivals += [one for one in variants if _usable(study, one.model) and not (fits and _ruled_out(fits, one.model))]
    errors = [
        Truth(name=f"{capital(wrong)}, not the known {known}", model=model)
        for wrong, known, model in wrong_values(study, plan)
    ]
    return (Truth(name=f"{study.model.label}, as planned", model=study.model), *errors, *rivals)


def wrong_values(study: Study, plan: Plan) -> Iterator[tuple[str, str, LifeModel]]:
    """Each known value wrong to either side, in words and beside the known one, and the model that has it.

    The median life stays as planned in the middle of the plan's levels.
    """
    if study.modes:
        leading = study.plain_model
        for phrase, value, changed in wrong_values(study.alone(leading), plan):
            modes = [mode.replace(model=changed) if mode.model is leading else mode for mode in study.modes]
            yield (
                f"{phrase} for {next(one.name for one in study.modes if one.model is leading)}",
                value,
                model_of(modes),
            )
        return
    model, centre = study.model, np.average(plan.points, axis=0, weights=plan.units)
    for wrong in itertools.chain(*study.known.errors(model)) if study.fitted_form.same_form(model) else ():
        rival = wrong.applied_to(model)
        shift = float(model.log_life(centre, study.factors, 0.5) - rival.log_life(centre, study.factors, 0.5))
        rival = rival.lengthened(shift)
        if _usable(study, rival) and not (study.destructive and wrong.sigma):
            yield wrong.phrases(model, study.factors)[0], wrong.as_in(model).values(model, study.factors)[0], rival


def _ruled_out(fits: Fits, model: LifeModel) -> bool:
    least = min((fit.aic for fit in fits.models if fit.model.curve == model.curve), default=fits.models[0].aic)
    return least - fits.models[0].aic > REFUTED_AIC


def _defined(study: Study, fits: Fits) -> list[Fit]:
    return [fit for fit in fits.models if _usable(study, fit.model)]


def _usable(study: Study, model: LifeModel) -> bool:
    rival = study.model_copy(update={"model": model, "analysis": study.analysed_as_now})
    return not (rival.objection(study.corners) or rival.objection_in_use())


def _other_laws(study: Study) -> Iterator[Truth]:
    model = study.model
    for name in () if study.destructive else DEFAULT_DISTRIBUTIONS:
        if DISTRIBUTIONS[name].law is not model.law:
            rival = model.as_distribution(name)
            yield Truth(name=f"{rival.label}, same B10 and median", model=rival)


def _other_relations(study: Study, plan: Plan) -> Iterator[Truth]:
    """Models that a test could easily mistake for the planning model, since they agree with it where it tests."""
    model, points = study.model, _anchors(study, plan)
    # More than one rival for each of several stresses would be too many to read.
    where, most = ("ends", None) if len(study.factors) == 1 else ("levels", 1)
    for axis in np.flatnonzero(np.ptp(points, axis=0)).tolist():
        for relation in [name for name in ("linear", "power", "arrhenius") if name != model.relations[axis]][:most]:
            form = _form(model, relations=_swapped(model.relations, axis, relation))
            if not form.curve.objection([*points, *study.use.points], study.factors):
                rival = _through(study, form, points)
                yield Truth(name=f"{rival.label}, same lives at the plan's {where}", model=rival)


def bent_truths(study: Study, plan: Plan) -> list[Truth]:
    """Models with the study's further term that halve or double the design life, and differ least where it tests."""
    model, points, design = study.model, _anchors(study, plan), study.design_point
    axes = np.flatnonzero(study.bend)
    names = tuple(study.factors[axis].name for axis in axes)
    if len(axes) == 2 and set(names) not in map(set, model.interactions):
        kind, form = f"{names[0]} and {names[1]} interact", _form(model, interactions=(*model.interactions, names))
    elif len(axes) == 1 and model.curve.relations[axes[0]].degree == 1:
        kind, form = "Curved", _form(model, relations=_swapped(model.relations, axes[0], "quadratic"))
    else:
        return []
    low, high = points.min(axis=0), points.max(axis=0)
    tested = (points == design).all(axis=1).any() or (len(design) == 1 and low[0] <= design[0] <= high[0])
    if tested or not (high > low)[axes].all():
        return []
    where = " at the equivalent condition" * (len(study.use.points) > 1)
    return [
        Truth(name=f"{kind}, {word} the planned life{where}", model=_through(study, form, points, factor))
        for word, factor in (("half", 0.5), ("twice", 2.0))
    ]


def _anchors(study: Study, plan: Plan) -> Floats:
    """Along one stress a rival can follow a plan's two ends exactly, and is then told apart by the levels between."""
    return plan.points[[0, -1]] if sum(not factor.held for factor in study.factors) == 1 else plan.points


def _swapped(relations: Sequence[str], axis: int, relation: str) -> list[str]:
    return [relation if index == axis else own for index, own in enumerate(relations)]


def _form(model: LifeModel, **changes: object) -> ModelForm:
    return ModelForm.from_dict(
        {name: getattr(model, name) for name in ("distribution", "relations", "interactions")} | changes
    )


def _through(study: Study, form: ModelForm, points: Floats, design_factor: float | None = None) -> LifeModel:
    """The model of this form that is nearest to the planning model at the points, with that factor on design life."""
    weights, offsets = np.ones(len(points)), np.zeros(len(points))
    if design_factor:
        points = np.vstack([points, study.design_point])
        weights, offsets = np.append(weights, _DESIGN_WEIGHT), np.append(offsets, np.log(design_factor))
    locations = study.model.location(points, study.factors) + offsets - form.curve.offset(points, study.factors)
    terms = form.curve.terms(points, study.factors) * weights[:, None]
    sizes = np.maximum(abs(terms).max(axis=0), 1e-300)
    coefficients = np.linalg.lstsq(terms / sizes, locations * weights)[0] / sizes
    return study.model.replace(
        relations=form.relations, interactions=form.interactions, coefficients=coefficients.tolist()
    )
