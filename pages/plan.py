"""Plan: set the constraints, search, read the answer, and choose."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from altcore.errors import AltError
from altcore.reporting.charts.timeline import is_scheduled, timeline
from altcore.reporting.content import Text
from altcore.reporting.sections import decision, pass_fail, plan_words
from altcore.reporting.sections.mission import mission_blocks
from altcore.reporting.sections.read_points import read_points
from altcore.reporting.sections.record import set_aside
from altcore.saved_work.decision import decide
from altcore.saved_work.requests import Request
from pages.ui.alternatives import all_figures, alternatives_panel, levels_panel, statistics_panel
from pages.ui.blocks import folded_tabs, note, show, warn
from pages.ui.choose import choose_button, undecide_button
from pages.ui.constraints_form import constraints_form
from pages.ui.fields import Fields
from pages.ui.frame import frame, next_step
from pages.ui.gates import has_model, offer_remedy, project_or_none, require_life
from pages.ui.jobs import STALE, controls, start
from pages.ui.requirement import requirement_panel
from pages.ui.session import enter

work = frame("Plan")
if work.draft.life_unknown and work.document.decision and (own := project_or_none()) and (test := decide(own)):
    show(decision.headline(own, test))
require_life("search for a test that estimates life")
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
sentence, figures, *remarks = decision.headline(project, decided)
words, picture = st.columns([1, 1.3] if len(study.factors) > 2 else [1.25, 1], vertical_alignment="center")
with words:
    show([sentence])
    with st.container(horizontal=True):
        unstable = plan_words.erratic(study, plan)
        if unstable and st.button("Search for the least RMSE of log life", type="primary"):
            enter({"criterion": "log_rmse"})
            start(Request(kind="optimise", study=work.draft.study()))
        if not plan.is_pass_fail:
            next_step("Explore", "Next: explore this plan", primary=not unstable)
        next_step("Report", "Get the report", primary=plan.is_pass_fail)
        if plan.is_pass_fail:
            next_step("Qualification test", "Change this test", primary=False)
        if not decided.chosen:
            choose_button(project, plan, "Recommended")
        undecide_button(project)
with picture:
    show([replace(decision.own_picture(study, plan), note="")], "own")
with st.container(gap="xsmall"):
    show([figures, *remarks])
with st.container(gap="xsmall"):
    if decided.best:
        alternatives_panel(project, decided.best)


def in_detail() -> None:
    schedule = [timeline(study, plan)] if is_scheduled(study, plan) else []
    further = pass_fail.worth(study, plan) if plan.is_pass_fail else read_points(study, plan)
    show([*schedule, decision.levels(study, plan), *further, decision.basis(study, plan)], "decision")


details: dict[str, Callable[[], None]] = {"Levels and schedule": in_detail}
if not study.use.is_constant:
    details["Mission profile"] = lambda: show(mission_blocks(study, plan))
if study.target.required_life:
    details["Chance of passing"] = partial(requirement_panel, project, plan)
if search and decided.best:
    details["All the alternatives"] = partial(all_figures, project, decided.best)
    details["Each number of levels"] = partial(levels_panel, project, search.value)
    details["Statistics"] = partial(statistics_panel, project, search.value)
folded_tabs(f"In detail: {', '.join(details).lower()}", details)
