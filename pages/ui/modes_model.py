"""The Model page for several failure modes, fitted or typed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from altcore.errors import AltError
from altcore.pilot.modes.fitted import Part
from altcore.reporting.content import Chart
from altcore.reporting.sections.model import ModelView
from altcore.reporting.sections.modes import ModesView, by_mode
from altcore.saved_work.known_values import first_form, tick_key
from pages.ui import model_form, model_tabs
from pages.ui.blocks import note, plain, show, tabs, warn
from pages.ui.calculator_form import calculator
from pages.ui.cycling_form import use_problem
from pages.ui.fields import Fields
from pages.ui.frame import next_step
from pages.ui.gates import offer_remedy
from pages.ui.jobs import explain
from pages.ui.known_form import known_ticks
from pages.ui.modes_form import add_mode_button, mode_choices, typed_modes

_HEIGHT = 320  # So that the whole plot is on a laptop's first screen.


def modes_model(fields: Fields) -> None:
    draft = fields.draft
    if not draft.fitted:
        typed_modes(fields)
    model_form.goal(fields)
    if draft.fitted and not draft.evidence.mode_fits:
        warn(draft.evidence.problem or "")
        _choices(fields)
        _other_models(fields)
        return
    try:
        view = by_mode(ModelView.of(draft))
    except AltError as error:
        explain(error)
        offer_remedy(error)
        return
    assert isinstance(view, ModesView)
    if draft.cycled:
        use_problem(fields)
    elif view.design is None:
        which = "stress" if len(draft.dimensions) == 1 else "value of each stress"
        where = "mission profile" if draft.use_varies else f"use condition: the {which} at which the product is used"
        st.info(f"Enter the {where}.")
    # The intervals are simulated. On a first start that waits for the compiler, so the rest of the page goes first.
    headline = st.empty()
    with headline.container(gap="xsmall"):
        show(view.headline(interval=False))
    picture, beside = st.columns([50, 50], gap="medium")
    with picture:
        show(replace(one, height=_HEIGHT) if isinstance(one, Chart) else one for one in view.life_against_stress())
    with beside:
        table = st.empty()
        with table:
            show(view.parameters(interval=False))
        _choices(fields)
        with st.container(gap="xsmall"):
            show(view.warnings())
        _buttons(view, fields)
    _tabs(view, fields)
    if view.is_fitted:
        with headline.container(gap="xsmall"):
            show(view.headline())
        with table:
            show(view.parameters())


def _choices(fields: Fields) -> None:
    if fields.draft.fitted and (reading := fields.draft.evidence.reading):
        mode_choices(reading, "pilot", fields.draft)


def _buttons(view: ModesView, fields: Fields) -> None:
    draft = fields.draft
    with st.container(horizontal=True, vertical_alignment="center"):
        next_step("Plan", "Next: plan the test", primary=view.design is not None)
        if draft.fitted:
            model_form.confirm(draft)
    with st.container(horizontal=True):
        if not draft.fitted:
            add_mode_button(draft)
            return
        model_form.edit_button()
        if draft.evidence.reading and draft.evidence.reading.other_stresses:
            model_form.stress_buttons(draft)


def _tabs(view: ModesView, fields: Fields) -> None:
    draft = fields.draft
    contents: dict[str, tuple[object, Callable[[], None]]] = {
        "Mission profile": (draft.use_varies and view.mission(), partial(model_tabs.mission, view, fields)),
        "Probability plot": (view.is_fitted, lambda: show(view.probability_plot())),
        **{plain(f"Mode: {one.name}"): (True, partial(_one_mode, view, one)) for one in view.planned.parts},
        "Calculator": (True, partial(calculator, view, fields)),
        "Intervals": (view.is_fitted and view.design, lambda: show(view.figures())),
        "Other models": (draft.fitted, partial(_other_models, fields)),
    }
    tabs({name: draw for name, (wanted, draw) in contents.items() if wanted})


def _one_mode(view: ModesView, part: Part) -> None:
    note(view.title(part))
    show(view.details(part), "mode")


def _other_models(fields: Fields) -> None:
    draft = fields.draft
    if (file := draft.document.pilot) and (pilot := draft.evidence.pilot):
        model_form.candidates(file, pilot)
        known_ticks(fields, first_form(file, pilot, draft.entered))
        if any(draft[tick_key(axis)] for axis in (None, *range(len(draft.dimensions)))):
            note("A known value holds for every ticked mode. To give each its own, edit the model's values.")
