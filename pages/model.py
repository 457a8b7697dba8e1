"""Model: compare the fits, and choose or type the model to plan with."""

import streamlit as st

from altcore.errors import AltError
from altcore.reporting.sections.model import ModelView
from pages.ui import model_form
from pages.ui.blocks import show, warn
from pages.ui.fields import Fields
from pages.ui.frame import frame, next_step
from pages.ui.jobs import explain

work = frame("Model")
draft, file = work.draft, work.pilot
fields, evidence, fitted = Fields(draft), draft.evidence, draft["source"] == "fit"
model_form.source(draft)
if not fitted:
    model_form.typed_values(fields)
elif evidence.fits is None:
    if evidence.problem:
        warn(evidence.problem)
    st.info("There is no fitted pilot yet. Load pilot data, or type planning values with one of the choices above.")
    next_step("Pilot data", "Go to Pilot data")
    if file and evidence.pilot:
        model_form.candidates(file, evidence.pilot)
    st.stop()

cells = st.columns([1, 1, 2] if fitted else 5)
with cells[0]:
    model_form.design_stress(fields)
with cells[1]:
    model_form.life_wanted(fields)
if fitted and evidence.fits:
    with cells[2]:
        model_form.choose_fit(fields, evidence.fits)

try:
    view = ModelView.of(draft)
except AltError as error:
    explain(error)
    st.stop()
if view.design is None:
    st.info("Enter the design stress: the stress at which the product is used.")
show(view.headline())
with st.container(horizontal=True):
    next_step("Plan", "Next: plan the test", primary=view.design is not None)
    if fitted:
        model_form.edit_button(draft)
show(view.warnings())
show(view.candidates())
if file and evidence.pilot:
    with st.expander("Try other distributions and relations"):
        model_form.candidates(file, evidence.pilot)
if view.fit:
    st.subheader("Does the model deserve trust?", anchor=False)
    with st.spinner("Checking the fit"):
        show(view.checks())
