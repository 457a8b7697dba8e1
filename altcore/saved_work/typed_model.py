"""The life model that typed planning values describe, and the entries that describe a model."""

from collections.abc import Callable
from typing import Any

from scipy import special

from altcore.errors import StudyError
from altcore.life.degradation import DESTRUCTIVE
from altcore.life.model import LifeModel, ModelForm
from altcore.life.modes import model_of, modes_of
from altcore.life.named import NamedModel, is_swing, slopes_of
from altcore.life.planning_values import model_from_life, model_from_probabilities
from altcore.life.stresses import Dimensions
from altcore.saved_work.entries import Entries
from altcore.saved_work.fields import IncompleteError, nth
from altcore.saved_work.modes import is_filled
from altcore.saved_work.typed_degradation import typed_degradation


def typed_form(entries: Entries) -> ModelForm:
    """Only typed coefficients can describe an interaction."""
    names = [one.name for one in entries.dimensions]
    pairs = entries["typed.interactions"] if entries["source"] in ("coefficients", "acceleration") else None
    return ModelForm(
        distribution="lognormal" if entries.degradation_kind == DESTRUCTIVE else entries["typed.distribution"],
        relations=[entries[nth("typed.relation", axis)] for axis in range(len(names))],
        interactions=[[names[axis] for axis in pair] for pair in pairs or () if max(pair) < len(names)],
    )


def typed_model(entries: Entries) -> LifeModel:
    drift = typed_degradation(entries)
    if entries.has_modes and not entries.fitted:
        if not is_filled(entries["typed.modes"]):
            raise IncompleteError("Fill in the name and all of the planning values of each failure mode.")
        if any((mode["model"]["sigma"] or 0) <= 0 for mode in entries["typed.modes"]):
            raise StudyError("The Weibull shape or sigma of each failure mode must be above 0.")
        return model_of(entries["typed.modes"])
    if not (drift and drift.destructive):
        return _typed_life(entries)
    # The lognormal that has the same locations, once each chance is moved to where that has the same life.
    law = drift.life_model({"relation": "linear", "coefficients": [0, 0]}).law
    near = _typed_life(
        entries, drift.scatter / drift.exponent, lambda chance: float(special.ndtr(law.quantile(chance)))
    )
    return drift.life_model({name: getattr(near, name) for name in ("relations", "interactions", "coefficients")})


def types_changing_scatter(entries: Entries) -> bool:
    """Whether the line of ln sigma stands in place of the one sigma."""
    begun = entries["typed.c0"] is not None or entries["typed.c1"] is not None
    return begun and may_type_changing_scatter(entries)


def may_type_changing_scatter(entries: Entries) -> bool:
    alone = not (entries.dimensions[1:] or entries.degradation_kind or typed_form(entries).fixed_sigma)
    return entries["source"] == "coefficients" and alone


def _typed_life(entries: Entries, sigma: float | None = None, moved: Callable[[float], float] = float) -> LifeModel:
    form, dimensions = typed_form(entries), entries.dimensions

    def typed(name: str, axis: int = 0) -> float:
        if (value := entries.checked(nth(f"typed.{name}", axis))) is None:
            raise IncompleteError("Fill in all of the planning values.")
        return moved(value) if name.endswith(("chance", "quantile")) else float(value)

    def each(name: str) -> list[float]:
        return [typed(name, axis) for axis in range(len(dimensions))]

    varies = types_changing_scatter(entries)
    sigma = 1.0 if form.fixed_sigma or varies else sigma or typed("sigma")
    if entries["source"] in ("coefficients", "acceleration"):
        intercept = 0.0 if entries.life_unknown else typed("b0")
        coefficients = [intercept, *(typed(f"b{place}") for place in range(1, form.curve.size))]
        line = (typed("c0"), typed("c1")) if varies else None
        return LifeModel(**dict(form), coefficients=coefficients, sigma=sigma, sigma_coefficients=line)
    known = (form.distribution, form.relations, sigma, [one.unit for one in dimensions])
    if entries["source"] == "life":
        slopes = [slope.sign * value for slope, value in zip(slopes_of(form, dimensions), each("slope"), strict=True)]
        return model_from_life(*known, each("stress"), typed("life"), typed("quantile"), slopes)
    low = each("low")
    raised = [
        ([*low[:axis], high, *low[axis + 1 :]], typed("high_chance", axis)) for axis, high in enumerate(each("high"))
    ]
    return model_from_probabilities(*known, typed("duration"), (low, typed("low_chance")), *raised)


def typed_from(model: LifeModel, dimensions: Dimensions, time_unit: str | None) -> dict[str, Any]:
    """The entries that turn a model into values that can be edited."""
    names = [one.name for one in dimensions]
    return {
        "source": "coefficients",
        "time_unit": time_unit,
        "typed.distribution": model.distribution,
        "typed.interactions": [[names.index(name) for name in pair] for pair in model.interactions],
        "typed.sigma": None if model.sigma_coefficients else model.sigma,
        **{f"typed.c{place}": value for place, value in enumerate(model.sigma_coefficients or (None, None))},
        **({"typed.modes": model.to_dict()["modes"]} if modes_of(model) else {}),
        **{f"typed.b{place}": value for place, value in enumerate(model.coefficients)},
        **_stresses(dimensions, model.relations, named=len(names) > 1 or is_swing(names[0])),
    }


def typed_as(named: NamedModel) -> dict[str, Any]:
    """The entries that give typed values the stresses and relations of a named model."""
    dimensions, relations = zip(*((part.dimension, part.relation) for part in named.parts), strict=True)
    cycled = {"time_unit": "cycles", "cycling.on": True} if counts_cycles(named) else {}
    return _stresses(dimensions, relations, named=True) | cycled | {"typed.interactions": []}


def counts_cycles(named: NamedModel) -> bool:
    return any(part.kind == "swing" for part in named.parts)


def _stresses(dimensions: Dimensions, relations: tuple[str, ...], named: bool) -> dict[str, Any]:
    entries: dict[str, Any] = {"typed.stresses": len(dimensions)}
    for axis, (one, relation) in enumerate(zip(dimensions, relations, strict=True)):
        entries |= {nth("stress_unit", axis): one.unit, nth("typed.relation", axis): relation}
        entries |= {nth("stress_name", axis): one.name} if named else {}
    return entries
