"""A tick beside each value that can be taken as known."""

from functools import partial

import streamlit as st

from altcore.life.degradation import DESTRUCTIVE
from altcore.life.known import value_in
from altcore.life.model import LifeModel, ModelForm
from altcore.life.named import slopes_of
from altcore.saved_work.entries import spread_label
from altcore.saved_work.fields import NEGATED, SAME
from altcore.saved_work.known_values import knowable, tick_key, ticking, value_key
from pages.ui.fields import Fields, bound
from pages.ui.session import enter

_HINT = (
    "From a standard or from long experience. Fits, plans and bounds then hold this value, so they need fewer "
    "failures, and are wrong if it is."
)


def known_ticks(fields: Fields, form: ModelForm) -> None:
    """A typed model holds the values itself. For a fit they are entered here, and start as the fitted ones."""
    draft = fields.draft
    slopes = slopes_of(form, draft.dimensions)
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        for axis in knowable(form, draft.dimensions):
            name, scale = spread_label(form.distribution)
            name = "Noise" if draft.degradation_kind == DESTRUCTIVE else name
            if axis is not None:
                name, scale = slopes[axis].name, NEGATED if slopes[axis].sign < 0 else SAME
            start = None
            if isinstance(form, LifeModel):
                fitted = value_in(form, "sigma" if axis is None else draft.dimensions[axis].name, draft.dimensions)
                start = scale.store(float(f"{scale.show(fitted):.2g}"))
            save = partial(_save, ticking(form, axis, start), tick_key(axis))
            ticked = bool(draft[tick_key(axis)])
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content"):
                bound(st.checkbox, f"{name} known", tick_key(axis), ticked, save, help=_HINT)
                if ticked and draft.fitted and not (axis is None and draft.degradation_kind == DESTRUCTIVE):
                    unit = None if axis is None else slopes[axis].unit
                    key = value_key(axis)
                    fields.number(key, name, unit, scale, label_visibility="collapsed", width=90, placeholder=unit)


def _save(entries: dict[str, object], key: str, ticked: bool) -> None:
    enter(entries if ticked else {key: None}, ("analysis.known_values",))
