"""Plan: set the constraints, search, read the answer, and choose."""

import streamlit as st

from altcore.errors import AltError
from altcore.reporting.content import Fold, Text
from altcore.reporting.sections import comparison, decision, plan_words
from altcore.reporting.sections.plan_tables import levels_table
from altcore.reporting.sections.read_points import read_points
from altcore.reporting.sections.record import set_aside
from altcore.saved_work.decision import decide
from altcore.saved_work.requests import Request
from pages.ui.alternatives import alternatives_panel, levels_panel
from pages.ui.blocks import note, show, warn
from pages.ui.choose import choose_button, undecide_button
from pages.ui.constraints_form import constraints_form
from pages.ui.fields import Fields
from pages.ui.frame import frame, next_step
from pages.ui.gates import has_model, offer_remedy
from pages.ui.jobs import STALE, controls, start
from pages.ui.requirement import requirement_panel
from pages.ui.session import enter

work = frame("Plan")
if not has_model():
    st.stop()
draft = work.draft
constraints_form(Fields(draft))
request = controls("optimise", "Find the best plan", lambda: Request(kind="optimise", study=draft.study()))
project, search = None, work.answer("optimise")
try:
    project = work.project()
except AltError as error:
    offer_remedy(error)
decided, searching = decide(project) if project else None, "optimise" in work.running()
if project is None or decided is None:
    show(set_aside(work.document))
    if search:
        if request and not searching:
            warn(STALE)
        show([Text(f"Earlier result: {plan_words.answer(search.request.study, search.value.recommended)}", "note")])
    elif not searching:
        note(f"The search uses the {draft.model().label} model, and takes a few seconds.")
    st.stop()

study, plan = project.study, decided.plan
if decided.best is None and not searching:
    note("Your chosen plan is scored for the present inputs. Search again to compare it with the best.")
show(decision.headline(project, decided))
with st.container(horizontal=True):
    unstable = plan_words.erratic(study, plan)
    if unstable and st.button("Search for the least RMSE of log life", type="primary"):
        enter({"criterion": "log_rmse"})
        start(Request(kind="optimise", study=work.draft.study()))
    next_step("Explore", "Next: explore this plan", primary=not unstable)
    next_step("Report", "Get the report", primary=False)
    if not decided.chosen:
        choose_button(project, plan, "Recommended")
    undecide_button(project)
show([decision.basis(study, plan)])
# A plan that needs no picture is told in full by its headline, so its table can wait.
pictures, levels = decision.pictures(study, plan), levels_table(study, plan)
show([*pictures, levels] if pictures else [Fold("Failures to expect at each level", [levels])], "decision")
show(read_points(study, plan))

if decided.best:
    alternatives_panel(project, decided.best)
requirement_panel(project, plan)
if search and decided.best:
    with st.expander("The best plan for each number of levels"):
        levels_panel(project, search.value)
    with st.expander("Statistics"):
        show(comparison.statistics(project, search.value))
