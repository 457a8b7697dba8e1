"""The entries that add a typed stress to a draft, or take one away."""

import math
from typing import Any

from altcore.life.named import kind_of, slopes_of
from altcore.life.stresses import UNNAMED
from altcore.saved_work.draft import Draft
from altcore.saved_work.entries import nth
from altcore.saved_work.typed_model import typed_form, typed_from
from altcore.study.factor import ONE_STRESS_KEYS


def with_a_stress_added(draft: Draft) -> dict[str, Any]:
    """The entries that keep the model so far, and leave the new stress's values to be typed."""
    dimensions, axis = draft.dimensions, len(draft.dimensions)
    entries = _as_a_life(draft) if draft.fitted else {}
    if axis == 1:
        name = dimensions[0].name
        name = name if name != UNNAMED else "Temperature" if kind_of(dimensions[0]) == "temperature" else f"{name} 1"
        entries |= draft.carried_to(0, name) | {"stress_name": name}
    form = draft.model() if draft.fitted else typed_form(draft)
    terms = form.curve.size - len(form.interactions)
    return entries | {"typed.stresses": axis + 1, "typed.interactions": [], f"typed.b{terms}": None}


def with_a_stress_removed(draft: Draft) -> dict[str, Any]:
    """The last one. A stress that is left alone keeps its settings."""
    entries: dict[str, Any] = {"typed.stresses": len(draft.dimensions) - 1, "typed.interactions": []}
    for field, path in ONE_STRESS_KEYS.items() if len(draft.dimensions) == 2 else ():
        entries |= {".".join(path): draft[key]} if (key := draft.key(field, 0)) in draft.entered else {}
    return entries


def _as_a_life(draft: Draft) -> dict[str, Any]:
    """A fit as one life and its slopes, to which a stress can be added without working out a new intercept."""
    model, dimensions = draft.model(), draft.dimensions
    entries, point = typed_from(model, dimensions, draft.time_unit), draft.point("max")
    if point is None or model.curve.size > len(dimensions) + 1 or model.curve.objection(point, dimensions):
        return entries
    life = math.exp(float(model.log_life(point, dimensions, 0.5)))
    entries |= {"source": "life", "typed.life": float(f"{life:.6g}"), "typed.quantile": 0.5}
    for axis, slope in enumerate(slopes_of(model, dimensions)):
        entries[nth("typed.stress", axis)] = point[axis]
        entries[nth("typed.slope", axis)] = float(f"{slope.sign * model.coefficients[axis + 1]:.6g}")
    return entries
