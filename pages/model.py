"""Model: compare the fits, and choose or type the model to plan with."""

import streamlit as st

from altcore.errors import AltError
from altcore.reporting.sections.model import ModelView
from pages.ui import model_form
from pages.ui.blocks import show, warn
from pages.ui.fields import Fields
from pages.ui.frame import frame, next_step
from pages.ui.gates import offer_remedy
from pages.ui.jobs import explain
from pages.ui.typed_form import typed_values

work = frame("Model")
draft, file = work.draft, work.document.pilot
fields, evidence = Fields(draft), draft.evidence
model_form.source(draft)
if not draft.fitted:
    typed_values(fields)
elif evidence.fits is None:
    if evidence.problem:
        warn(evidence.problem)
    step = "Load pilot data" if file is None else "See what the Pilot data page needs"
    st.info(f"There is no fitted pilot yet. {step}, or type planning values with one of the choices above.")
    next_step("Pilot data", "Go to Pilot data")
    if file and evidence.pilot:
        model_form.candidates(file, evidence.pilot)
    st.stop()
model_form.goal(fields)

try:
    view = ModelView.of(draft)
except AltError as error:
    explain(error)
    offer_remedy(error)
    with st.container(horizontal=True):
        model_form.stress_buttons(draft)
    st.stop()
if view.design is None:
    which = "stress: the stress" if len(draft.dimensions) == 1 else "value of each stress: the one"
    st.info(f"Enter the design {which} at which the product is used.")
# The interval is simulated. On a first start that waits for the compiler, so the rest of the page goes first.
headline = st.empty()
with headline:
    show(view.headline(interval=False))
with st.container():
    show(view.warnings())
with st.container(horizontal=True, vertical_alignment="center"):
    next_step("Plan", "Next: plan the test", primary=view.design is not None)
    if draft.fitted:
        model_form.edit_button()
    model_form.stress_buttons(draft)
show(view.candidates())
if file and evidence.pilot and view.data:
    with st.expander("Try other distributions and relations"):
        model_form.candidates(file, evidence.pilot)
if view.fit:
    st.subheader("Does the model deserve trust?", anchor=False)
    figures = st.container()
    show(view.diagnostics())
    with headline:
        show(view.headline())
    with figures:
        show(view.figures())
    with st.spinner("Asking for a second opinion"):
        show(view.second_opinion())
