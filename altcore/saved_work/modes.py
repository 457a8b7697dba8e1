"""Failure modes in a document: the fit chosen for each, and modes whose values are typed."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from altcore.life.exposure import UseLike
from altcore.life.model import LifeModel, ModelForm
from altcore.life.modes import Mode, modes_of
from altcore.life.relations import RELATIONS
from altcore.life.stresses import Dimensions
from altcore.pilot.modes.fitted import ModesFit, Part
from altcore.pilot.modes.fitting import ModeFits
from altcore.saved_work.pilot_file import form_key

FORMS, TYPED = "mode_forms", "typed.modes"
Typed = list[dict[str, Any]]


def chosen_modes(fits: ModeFits, forms: Mapping[str, str] | None, use: UseLike | None) -> ModesFit:
    """The suggested fit of each mode, unless the user has chosen another."""
    chosen = {}
    for one in fits.modes:
        if one.fits:
            named = (fit for fit in one.fits.models if form_key(fit.model) == (forms or {}).get(one.name))
            chosen[one.name] = next(named, None) or one.fits.suggested_for(use)
    return fits.joined(chosen)


def forms_of(modes: Iterable[Mode | Part]) -> dict[str, str]:
    return {one.name: form_key(one.model if isinstance(one, Mode) else one.fit.model) for one in modes}


def with_a_mode(model: LifeModel) -> Typed:
    """The new one has the form of the first, and its values are left to be typed."""
    modes = [one.to_dict() for one in modes_of(model) or [Mode(name="Mode 1", model=model)]]
    name = next(name for n in range(len(modes), 99) if (name := f"Mode {n + 1}") not in [one["name"] for one in modes])
    first = modes[0]["model"]
    return [*modes, {"name": name, "model": first | {"coefficients": [None] * len(first["coefficients"])}}]


def form_of(mode: Mapping[str, Any]) -> ModelForm:
    return ModelForm.from_dict({key: value for key, value in mode["model"].items() if key in ModelForm.model_fields})


def with_form(mode: Mapping[str, Any], **changes: Any) -> dict[str, Any]:
    """Coefficients mean nothing on another curve, so they are then asked for again."""
    old, values = form_of(mode), mode["model"]
    new = old.replace(**changes)
    coefficients = values["coefficients"] if new.curve == old.curve else [None] * new.curve.size
    sigma = 1 if new.fixed_sigma else values.get("sigma")
    return {**mode, "model": new.to_dict() | {"coefficients": coefficients, "sigma": sigma}}


def pivoted(before: Typed, after: Typed, point: list[float], dimensions: Dimensions) -> Typed | None:
    """Each intercept follows its slopes, so that life at the point stays. None for a new curve or intercept."""
    if len(before) != len(after):
        return after
    modes = []
    for old, new in zip(before, after, strict=True):
        was, now, curve = old["model"]["coefficients"], new["model"]["coefficients"], form_of(new).curve
        if (
            was[0] != now[0]
            or None in (*was, *now)
            or curve != form_of(old).curve
            or curve.objection(point, dimensions)
        ):
            return None
        shift = float(np.sum(curve.terms(point, dimensions) * np.subtract(was, now)))
        modes.append(new | {"model": new["model"] | {"coefficients": [now[0] + shift, *now[1:]]}})
    return modes


def is_filled(modes: Typed) -> bool:
    return all(one["name"] and None not in (*one["model"]["coefficients"], one["model"].get("sigma")) for one in modes)


def in_new_unit(modes: Typed, axis: int | None, factor: float | None) -> Typed:
    """Of the times, or of one stress. Without a `factor` the two units measure different things."""
    changed = []
    for mode in modes:
        intercept, *slopes = mode["model"]["coefficients"]
        if axis is None:
            intercept = intercept + math.log(factor) if factor and intercept is not None else None
        # A thermal relation works in kelvin, whatever the unit.
        elif not all(RELATIONS[name].thermal for name in form_of(mode).relations[axis : axis + 1]):
            intercept, slopes = None, [None] * len(slopes)
        changed.append(mode | {"model": mode["model"] | {"coefficients": [intercept, *slopes]}})
    return changed
