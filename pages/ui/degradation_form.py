"""Typed planning values of degradation. A user whose pilot has failure times sees none of this."""

from functools import partial

from pages.ui.blocks import note
from pages.ui.fields import Fields, Widget, row

_KINDS = {None: "Failure times", "repeated": "Repeated measurements", "destructive": "Destructive measurements"}
_SCALES = {"linear": "Linear", "log": "Logarithmic"}
_HINTS = {
    "kind": "If units drift instead of failing: measure each again and again, or pull and destroy some at each time.",
    "scale": "On which the property changes in proportion to a power of time, with the same noise throughout.",
    "exponent": "1 for a steady drift, and 0.5 for diffusion.",
    "repeated": "The standard deviation of one reading about the unit's own path.",
    "destructive": "The standard deviation between units that were aged alike.",
}


def kind_choice(fields: Fields) -> list[Widget]:
    draft = fields.draft
    offered = draft.degradation_kind or not (draft.evidence.pilot or draft.cycled)
    return [partial(fields.choice, "degradation.kind", _KINDS, help=_HINTS["kind"])] * bool(offered)


def path_values(fields: Fields) -> None:
    if not (kind := fields.draft.degradation_kind):
        return
    widgets = [
        partial(fields.text, "degradation.name", placeholder="Strength", max_chars=60),
        partial(fields.text, "degradation.unit", placeholder="N", max_chars=40),
        partial(fields.number, "degradation.start"),
        partial(fields.number, "degradation.limit"),
        partial(fields.choice, "degradation.scale", _SCALES, help=_HINTS["scale"]),
        partial(fields.number, "degradation.exponent", help=_HINTS["exponent"]),
        partial(fields.number, "degradation.noise", help=_HINTS[kind]),
    ]
    row(widgets, [1, 0.6, 1.1, 1, 1, 1, 1.4], "bottom")
    note(
        "A unit has failed once it reaches the limit. The life-stress model is that of this life, and not of the rate."
    )
