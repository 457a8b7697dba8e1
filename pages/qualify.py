"""Qualification test: units, time and the life shown by a test that passes if few enough fail."""

from functools import partial

import streamlit as st

from altcore.errors import AltError
from altcore.planning.demonstration import Demonstration
from altcore.reporting.content import Text
from altcore.reporting.sections import pass_fail_words as words
from altcore.reporting.sections import qualification
from altcore.reporting.sections.record import set_aside
from altcore.saved_work.edits import without_life
from altcore.saved_work.project import Project
from altcore.saved_work.qualification import NEW, asked_test, check_entered
from altcore.study.populations import PASS_OR_FAIL, kind_words
from pages.ui import qualify_form
from pages.ui.blocks import note, say, show, tabs
from pages.ui.choose import is_decision
from pages.ui.fields import Fields
from pages.ui.frame import begin, frame, next_step
from pages.ui.gates import offer_remedy, project_or_none
from pages.ui.jobs import explain
from pages.ui.requirement import choose_test, size_fields
from pages.ui.session import change

work = frame("Qualification test")
draft = work.draft
fields = Fields(draft)


def check_model() -> None:
    """A study with no model yet needs none to size a test."""
    try:
        draft.model()
    except AltError:
        say("A qualification test needs no pilot and no guess at the life: only the acceleration and a Weibull shape.")
        if work.document.is_empty or work.document.pilot:
            if st.button("Size a qualification test", type="primary"):
                begin(NEW, "Qualification test")
        else:
            st.button("Size it with no life assumed", type="primary", on_click=change, args=_NO_LIFE)
        st.stop()


def answer(project: Project, test: Demonstration) -> None:
    sentence, *rest = qualification.headline(project, test)
    show([sentence])
    with st.container(horizontal=True, vertical_alignment="center"):
        plan, chosen = choose_test(project, test, primary=True), project.study.chosen_plan
        if plan and is_decision(project, plan):
            next_step("Report", "Next: get the report and run sheet")
        elif chosen:
            note(f"The decision is still {words.with_rule(project.study, chosen)}.")
    with st.container(gap="xsmall"):
        show(rest, "answer")


_NO_LIFE = ("assuming no life", without_life)
if not draft.life_unknown:
    check_model()
    if not draft.is_plain:
        st.info(f"A study with {kind_words(draft.model())} cannot {PASS_OR_FAIL}. Size one in a study of its own.")
        if st.button("Size a qualification test", type="primary"):
            begin(NEW, "Qualification test")
        st.stop()
    if project_or_none() is None:
        st.stop()
project, test = None, None
left, right = st.columns([46, 54], gap="medium")
with left, st.container(gap="xsmall"):
    qualify_form.product(fields)
    qualify_form.requirement(fields)
    show([Text("The test", "heading")])
    size_fields(fields)
    qualify_form.folds(fields)
with right, st.container(key="pictures"):
    try:
        check_entered(draft)
        project = work.project()
        test = asked_test(draft, project.study)
    except AltError as error:
        explain(error)
        offer_remedy(error)
        show(set_aside(work.document) if project is None else [])
    else:
        answer(project, test)
if project and test:
    details = {name: partial(show, blocks, name) for name, blocks in qualification.details(project.study, test).items()}
    tabs(details | {"Failure rate in FIT": partial(qualify_form.failure_rate, fields, project.study, test)})
else:
    with st.expander("Only a failure rate in FIT, from device hours"):
        qualify_form.failure_rate(fields, None, None)
