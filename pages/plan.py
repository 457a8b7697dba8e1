"""Plan: set the constraints, search, and read the answer."""

import streamlit as st

from altcore.reporting.content import Text
from altcore.reporting.sections.decision import comparison, decision, statistics
from altcore.reporting.sections.plan_words import answer as in_words
from altcore.reporting.sections.plan_words import erratic
from altcore.saved_work.requests import Request
from pages.ui.blocks import note, show, warn
from pages.ui.constraints_form import constraints_form
from pages.ui.fields import Fields
from pages.ui.frame import frame, next_step
from pages.ui.gates import has_model
from pages.ui.jobs import STALE, controls, start

work = frame("Plan")
if not has_model():
    st.stop()
draft = work.draft
constraints_form(Fields(draft))
request = controls("optimise", "Find the best plan", lambda: Request(kind="optimise", study=draft.study()))
search = work.answer("optimise")
if search is None:
    note(f"The search uses the {draft.model().label} model, and takes a few seconds.")
    st.stop()
if search.request != request:
    warn(STALE)
    show([Text(f"Earlier result: {in_words(search.request.study, search.value.recommended)}", "note")])
    st.stop()

project = work.project()
show(decision(project, search.value))
with st.container(horizontal=True):
    unstable = erratic(project.study, search.value.recommended)
    if unstable and st.button("Search for the least RMSE of log life", type="primary"):
        work.enter({"criterion": "log_rmse"})
        start(Request(kind="optimise", study=work.draft.study()))
    next_step("Explore", "Next: explore this plan", primary=not unstable)
    next_step("Report", "Get the report", primary=False)
show(comparison(project, search.value))
with st.expander("Statistics"):
    show(statistics(project, search.value))
