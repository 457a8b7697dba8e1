"""The requirement that the test should show, in the user's own terms."""

from functools import partial

import streamlit as st

from pages.ui.fields import PERCENT, SURVIVING, Fields, bound, row
from pages.ui.frame import workspace

_TERMS = {"life": "A B-life", "reliability": "Reliability at a mission time"}


def requirement_field(fields: Fields) -> None:
    draft = fields.draft
    unit = "years" if draft.year and draft["requirement_unit"] == "years" else draft.time_unit
    hint = "A life or mission time that you must show at the design stress. You will get the chance of showing it."
    label = "Required mission time" if draft["requirement_terms"] == "reliability" else None
    fields.number("target.required_life", label, unit, placeholder="Optional", help=hint)


def requirement_terms(fields: Fields) -> None:
    """A reliability at a mission time is the same claim as a B-life, so both are kept as the share that fails."""
    draft = fields.draft
    share = partial(fields.number, "target.quantile", "Failed by then", "%", PERCENT, help="10 is the B10 life.")
    if draft["requirement_terms"] == "reliability":
        share = partial(fields.number, "target.quantile", "Reliability then", "%", SURVIVING)
    units = {None: draft.time_unit or "", "years": "years"}
    maximise = partial(
        bound,
        st.checkbox,
        "Search for the best chance of showing it",
        "maximise",
        draft["criterion"] == "pass_chance",
        lambda on: workspace().enter({"criterion": "pass_chance" if on else None}),
    )
    widgets = [
        partial(fields.choice, "requirement_terms", _TERMS),
        *[partial(fields.choice, "requirement_unit", units)] * bool(draft.year),
        share,
        partial(fields.number, "target.confidence", unit="%", scale=PERCENT, placeholder="90", help="One-sided."),
        maximise,
    ]
    row(widgets, [1.7, *[0.8] * bool(draft.year), 1.1, 1, 2], "bottom")
