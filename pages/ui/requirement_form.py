"""The requirement that the test should show, in the user's own terms."""

from functools import partial

import streamlit as st

from pages.ui.fields import Fields, bound, row
from pages.ui.session import enter

_TERMS = {"life": "A B-life", "reliability": "Reliability at a mission time"}


def requirement_field(fields: Fields) -> None:
    """With its unit beside it from the start, since a number that is already typed is converted."""
    hint = "A life or mission time that you must show at the design stress. You will get the chance of showing it."
    life = partial(fields.number, "target.required_life", placeholder="Optional", help=hint)
    unit = partial(fields.choice, "requirement_unit", {None: fields.draft.time_unit or "", "years": "years"})
    row([life, *[unit] * bool(fields.draft.year)], [1.7, 1])


def requirement_terms(fields: Fields) -> None:
    """A reliability at a mission time is the same claim as a B-life, so both are kept as the share that fails."""
    maximise = partial(
        bound,
        st.checkbox,
        "Search for the best chance of showing it",
        "maximise",
        fields.draft["criterion"] == "pass_chance",
        lambda on: enter({"criterion": "pass_chance" if on else None}),
    )
    widgets = [
        partial(fields.choice, "requirement_terms", _TERMS),
        partial(fields.number, "target.quantile", help="With 10% failed, or 90% reliability, it is the B10 life."),
        partial(fields.number, "target.confidence", placeholder="90", help="One-sided."),
        maximise,
    ]
    row(widgets, [1.7, 1.1, 1, 2], "bottom")
