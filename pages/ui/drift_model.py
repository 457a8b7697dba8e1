"""The Model page for a pilot that measured degradation."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from altcore.errors import AltError
from altcore.life.degradation import REPEATED
from altcore.pilot.measurements import Measurements
from altcore.reporting.charts.drift import measured_chart
from altcore.reporting.content import Chart
from altcore.reporting.sections.drift_fit import DriftView
from altcore.saved_work.fitted_degradation import AMOUNT, BY, EXPONENT, ways_to_fail
from altcore.saved_work.known_values import first_form
from pages.ui import model_form, model_tabs
from pages.ui.blocks import note, show, tabs, warn
from pages.ui.calculator_form import calculator
from pages.ui.fields import Fields, row
from pages.ui.frame import next_step
from pages.ui.gates import offer_remedy
from pages.ui.jobs import explain
from pages.ui.known_form import known_ticks

_HEIGHT = 300  # So that the whole plot is on a laptop's first screen.


def drift_model(fields: Fields, data: Measurements) -> None:
    draft = fields.draft
    if draft.evidence.tested is None:
        warn(draft.evidence.problem or "")
        next_step("Pilot data", "Go to Pilot data")
        return
    _failure(fields, data)
    model_form.goal(fields)
    try:
        view = DriftView.of(draft)
    except AltError as error:
        explain(error)
        offer_remedy(error)
        return
    if view is None:
        _without_a_fit(fields, data)
    else:
        _fitted(view, fields)


def _failure(fields: Fields, data: Measurements) -> None:
    by = fields.draft[BY]
    ways, readings = ways_to_fail(data, by)
    unit = "% of its start" if by and by.endswith("%") else data.measure.unit
    widgets = [
        partial(fields.choice, BY, ways, f"A unit has failed when {data.measure.name}"),
        partial(fields.number, AMOUNT, "Limit" if by in (None, "limit") else "Change", unit),
        partial(note, readings),
    ]
    row(widgets, [1.5, 1, 2.5], "bottom")


def _without_a_fit(fields: Fields, data: Measurements) -> None:
    draft = fields.draft
    if not draft.evidence.problem:
        st.info("Say what failure is: enter the limit, or choose a change from each unit's start.")
    else:
        warn(draft.evidence.problem)
    show([replace(measured_chart(data), height=_HEIGHT)])
    if draft.evidence.problem and (file := draft.document.pilot) and (tested := draft.evidence.tested):
        known_ticks(fields, first_form(file, tested, draft.entered))
        _other_models(fields, data)


def _fitted(view: DriftView, fields: Fields) -> None:
    draft = fields.draft
    if view.design is None:
        which = "stress" if len(draft.dimensions) == 1 else "value of each stress"
        where = "mission profile" if draft.use_varies else f"use condition: the {which} at which the product is used"
        st.info(f"Enter the {where}.")
    # The interval is simulated. On a first start that waits for the compiler, so the rest of the page goes first.
    headline = st.empty()
    with headline.container(gap="xsmall"):
        show(view.headline(interval=False))
    picture, beside = st.columns([56, 44], gap="medium")
    with picture:
        show(replace(one, height=_HEIGHT) for one in view.paths() if isinstance(one, Chart))
    with beside:
        with st.container(gap="xsmall"):
            show(view.warnings())
        with st.container(horizontal=True, vertical_alignment="center"):
            next_step("Plan", "Next: plan the test", primary=view.use is not None)
            model_form.confirm(draft)
        with st.container(horizontal=True):
            model_form.edit_button()
            if draft.evidence.reading and draft.evidence.reading.other_stresses:
                model_form.stress_buttons(draft)
    contents: dict[str, tuple[object, Callable[[], None]]] = {
        "Mission profile": (draft.use_varies and view.mission(), partial(model_tabs.mission, view, fields)),
        "Parameters": (True, partial(_parameters, view, fields)),
        "Life against stress": (True, lambda: show(view.life_against_stress())),
        "Calculator": (not view.fit.no_life(0.1), partial(calculator, view, fields)),
        "Residuals": (True, lambda: show(view.residuals())),
        "Compare models": (True, partial(_compare, view, fields)),
        "Pseudo-failure times": (view.fit.drift.repeated, lambda: show(view.pseudo_failures())),
        "Thermal index": (index := view.thermal_index(), partial(show, index)),
    }
    tabs({name: draw for name, (wanted, draw) in contents.items() if wanted})
    with headline.container(gap="xsmall"):
        show(view.headline())


def _parameters(view: DriftView, fields: Fields) -> None:
    show(view.parameters())
    known_ticks(fields, view.fit.model)


def _compare(view: DriftView, fields: Fields) -> None:
    show(view.candidates())
    with st.expander("Try other models"):
        _other_models(fields, view.fit.drift.data)
    show(view.intervals())


def _other_models(fields: Fields, data: Measurements) -> None:
    hint = "1 for a steady drift, and 0.5 for diffusion. Leave it empty to have it estimated."
    fields.number(EXPONENT, placeholder="Estimated", width=220, help=hint)
    if (file := fields.draft.document.pilot) and (tested := fields.draft.evidence.tested):
        model_form.candidates(file, tested, data.kind == REPEATED)
