"""What a qualification test takes as known, what it must show, and the failure rate from device hours."""

from contextlib import suppress
from functools import partial

import streamlit as st

from altcore.errors import AltError
from altcore.planning.demonstration import Demonstration
from altcore.reporting.content import Text
from altcore.reporting.sections import qualification
from altcore.reporting.sections.pass_fail_words import assumptions
from altcore.saved_work.qualification import USUAL_RATE_CONFIDENCE, rate_defaults
from altcore.study.study import Study
from altcore.words import counted
from pages.ui import model_form, typed_form
from pages.ui.blocks import note, show
from pages.ui.costs_form import other_prices, unit_price
from pages.ui.cycling_form import cycle_in_use, set_points_tick
from pages.ui.fields import Fields, row
from pages.ui.jobs import explain
from pages.ui.profile_form import profile_editor, profile_tick, use_condition
from pages.ui.requirement_form import requirement_fields
from pages.ui.session import workspace


def product(fields: Fields) -> None:
    draft = fields.draft
    show([Text("In use", "heading")])
    with st.container():
        if draft.cycled:
            cycle_in_use(fields)
        elif draft.use_varies:
            _profile(fields)
        else:
            row(use_condition(fields), 3)
    with st.container(horizontal=True):
        for tick in set_points_tick(fields):
            tick()
        if not draft.cycled:
            profile_tick(fields, in_missions=True)
    if draft.life_unknown:
        show([Text("Taken as known", "heading")])
        typed_form.without_life(fields)
    else:
        note(f"From the Model page: {assumptions(workspace().project().study)}.")


def _profile(fields: Fields) -> None:
    """It folds away once it is understood."""
    table = None
    with suppress(AltError):
        table = fields.draft.profile
    title = f"The profile: {counted(len(table.use.rows), 'row')}" if table else "The profile"
    with st.expander(title, expanded=not table or bool(table.notes)):
        profile_editor(fields, with_problem=False)


def requirement(fields: Fields) -> None:
    show([Text("To demonstrate", "heading")])
    widgets = requirement_fields(fields, always=True)
    row(widgets, len(widgets), "bottom")


def folds(fields: Fields) -> None:
    if fields.draft.life_unknown:
        with st.expander("Another model, other units or more stresses"):
            typed_form.form_alone(fields)
            with st.container(horizontal=True):
                model_form.stress_buttons(fields.draft)
    with st.expander("Prices"):
        row([partial(unit_price, fields), partial(other_prices, fields)], 2, "bottom")


def failure_rate(fields: Fields, study: Study | None, test: Demonstration | None) -> None:
    """It starts from the test being sized, and needs none."""
    usual = rate_defaults(study, test)
    hints = {key: f"{value:.6g}, as in the test" for key, value in usual.items()}
    hints = {"failures": "0", "confidence": f"{100 * USUAL_RATE_CONFIDENCE:g}"} | hints
    keys = ("units", "hours", "failures", "acceleration", "confidence")
    row([partial(fields.number, f"ask.rate_{key}", placeholder=hints.get(key)) for key in keys], 5, "bottom")
    try:
        show(qualification.rate(fields.draft, study, test))
    except AltError as error:
        explain(error)
