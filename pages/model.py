"""Model: compare the fits, and choose or type the model to plan with."""

from functools import partial

import streamlit as st

from altcore.errors import AltError
from altcore.reporting.sections.model import ModelView
from altcore.saved_work.known_values import first_form
from altcore.saved_work.typed_model import typed_form
from pages.ui import model_form, model_tabs
from pages.ui.blocks import show, warn
from pages.ui.cycling_form import norris_landzberg_button, use_problem
from pages.ui.degradation_form import kind_choice
from pages.ui.drift_model import drift_model
from pages.ui.fields import Fields, row
from pages.ui.frame import frame, next_step
from pages.ui.gates import offer_remedy, require_life
from pages.ui.jobs import explain
from pages.ui.known_form import known_ticks
from pages.ui.typed_form import typed_values

work = frame("Model")
require_life("see the product's life")
draft, file = work.draft, work.document.pilot
fields, evidence = Fields(draft), draft.evidence
row([partial(model_form.source, draft), *kind_choice(fields) * (not draft.fitted)], [3.2, 1], "bottom")
if not draft.fitted:
    typed_values(fields)
    known_ticks(fields, typed_form(draft))
elif evidence.measurements:
    drift_model(fields, evidence.measurements)
    st.stop()
elif evidence.fits is None:
    if evidence.problem:
        warn(evidence.problem)
    if file and evidence.pilot:
        known_ticks(fields, first_form(file, evidence.pilot, draft.entered))
    step = "Load pilot data" if file is None else "See what the Pilot data page needs"
    st.info(f"There is no fitted pilot yet. {step}, or type planning values with one of the choices above.")
    next_step("Pilot data", "Go to Pilot data")
    if file and evidence.pilot:
        model_form.candidates(file, evidence.pilot)
    st.stop()
model_form.goal(fields)
if draft.use_varies and not (draft["target.profile"] or "").strip():
    st.info("Enter the mission profile: the conditions in which the product is used, and its time in each.")

try:
    view = ModelView.of(draft)
except AltError as error:
    explain(error)
    offer_remedy(error)
    with st.container(horizontal=True):
        model_form.stress_buttons(draft)
    st.stop()
if draft.cycled:
    use_problem(fields)
elif view.design is None and not draft.use_varies:
    which = "stress" if len(draft.dimensions) == 1 else "value of each stress"
    st.info(f"Enter the use condition: the {which} at which the product is used.")
# The interval is simulated. On a first start that waits for the compiler, so the rest of the page goes first.
headline = st.empty()
with headline:
    show(view.headline(interval=False))
picture, beside = st.columns([56, 44] if view.is_fitted else [66, 34], gap="medium")
with picture:
    model_tabs.first_picture(view)
with beside:
    show(view.parameters())
    if draft.fitted:
        known_ticks(fields, view.model)
    with st.container(gap="xsmall"):
        show(view.warnings())
    with st.container(horizontal=True, vertical_alignment="center"):
        next_step("Plan", "Next: plan the test", primary=view.design is not None and not view.bound)
        if view.data:
            model_form.confirm(draft)
    with st.container(horizontal=True):
        if draft.fitted:
            model_form.edit_button()
        norris_landzberg_button(draft)
        model_form.stress_buttons(draft)
model_tabs.further(view, fields)
if view.is_fitted:
    with headline:
        show(view.headline())
