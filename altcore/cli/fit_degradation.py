"""`altplan fit`, for measurements of degradation."""

from argparse import Namespace
from dataclasses import replace
from functools import partial
from typing import Any

from altcore.cli.life_values import life_values
from altcore.errors import StudyError
from altcore.life.exposure import Use
from altcore.life.named import named_model
from altcore.pilot.calculator import Questions, calculate
from altcore.pilot.degradation.fitted import DegradationFit
from altcore.pilot.degradation.fitting import DegradationFits, other_powers
from altcore.pilot.degradation.traditional import pseudo_failures, thermal_index
from altcore.reporting.content import Block
from altcore.reporting.sections.drift_fit import DriftView, drift_interval, measurement_summary
from altcore.study.degradation import NOT_OF_THE_CURVE


def described_fits(
    args: Namespace, fits: DegradationFits, design: Use | None, asked: Questions | None
) -> tuple[dict[str, Any], list[Block]]:
    """For programs, and for people."""
    view, drift = DriftView(fits, fits.suggested_for(design), design, args.quantile), fits.drift
    if args.profile and design and (objection := view.fit.objection(design)):
        raise StudyError(objection)
    if not args.json:
        return {}, [*measurement_summary(drift.data), *view.warnings(), *view.everything(asked), *view.mission()]
    index = thermal_index(view.fit)
    values = {
        "kind": drift.data.kind,
        "units": len(drift.first),
        "measurements": len(drift.data.time),
        "measure": drift.data.measure.to_dict(),
        "failure": drift.failure.arguments,
        "stress_unit": drift.tested.stress_unit,
        "time_unit": drift.data.time_unit,
        "factors": [one.to_dict() for one in drift.data.dimensions],
        "models": [_model(replace(view, fit=one), asked) | {"suggested": one is view.fit} for one in fits.models],
        "suggested": fits.models.index(view.fit),
        "skipped": [
            one._asdict() | {"relations": one.relation.split(","), "interactions": one.interactions}
            for one in fits.skipped
        ],
        "powers": [_power(replace(view, fit=one)) for one in other_powers(view.fit)],
        "pseudo_failures": _pseudo(view) if drift.repeated else None,
        "thermal_index": index
        and {"fitted": index.fitted and index.fitted._asdict(), "traditional": index.traditional},
        "extrapolation": view.use and view.extrapolation(view.use),
        "cautions": [caution.to_dict() for caution in replace(view, fit=fits.models[0]).cautions()],
        "suggested_cautions": [caution.to_dict() for caution in view.cautions()],
    }
    return values, view.warnings()


def _model(view: DriftView, asked: Questions | None) -> dict[str, Any]:
    fit, model, dimensions = view.fit, view.fit.model, view.fit.basis.dimensions
    implied, named = NOT_OF_THE_CURVE * fit.degradation.destructive, named_model(model, dimensions)
    values = {key: value for key, value in model.to_dict().items() if key not in implied}
    values |= {"relations": model.relations, "interactions": model.interactions, "known_as": named and named.label}
    values |= {"degradation": fit.degradation.to_dict(), "aic": fit.aic, "weight": fit.weight}
    values |= {"log_likelihood": fit.log_likelihood, "scale_log_likelihood": fit.scale_log_likelihood}
    values["covariance"] = fit.covariance.tolist()
    values["parameters"] = [{"name": one.name, "unit": one.unit, **one.value._asdict()} for one in view.figures()]
    if fit.known:
        values["known"] = fit.known.names(dimensions)
    if view.design is not None:
        values["design_life"] = view.use and _life(fit, view.use, view.quantile)
    if asked and view.use and not fit.no_life(0.1) and not (asked.test and fit.objection(asked.test)):
        values["calculator"] = {name: one and one._asdict() for name, one in vars(calculate(fit, asked)).items()}
    return values


def _life(fit: DegradationFit, design: Use, quantile: float) -> dict[str, float | None]:
    return life_values(fit.life(design, quantile), partial(drift_interval, fit, design, quantile))


def _power(view: DriftView) -> dict[str, Any]:
    fit = view.fit
    values = {"exponent": fit.degradation.exponent, "estimated": fit.estimates_exponent, "aic": fit.aic}
    return values | {"weight": fit.weight, "design_life": view.use and fit.life(view.use, view.quantile)._asdict()}


def _pseudo(view: DriftView) -> dict[str, Any]:
    """A unit whose line never reaches the limit has no time."""
    pseudo = pseudo_failures(view.fit)
    life = pseudo.fit and view.use and pseudo.fit.life(view.use, view.quantile)._asdict()
    model = pseudo.fit and pseudo.fit.model.to_dict()
    return {"exponent": pseudo.exponent, "times": pseudo.lives.upper.tolist(), "model": model, "design_life": life}
