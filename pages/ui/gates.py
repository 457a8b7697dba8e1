"""What a page needs from earlier steps. Where that is missing, the page ends with the way to get it."""

import streamlit as st

from altcore.errors import AltError
from altcore.planning.optimum import Optimum
from altcore.saved_work.decision import Decision, decide
from altcore.saved_work.draft import UncertaintyError
from altcore.saved_work.edits import with_source
from altcore.saved_work.fields import FieldError
from altcore.saved_work.project import Project
from altcore.saved_work.qualification import check_entered
from altcore.saved_work.requests import Request
from pages.ui.fields import Fields, is_drawn
from pages.ui.frame import go, next_step
from pages.ui.jobs import controls, explain
from pages.ui.profile_form import profile_editor
from pages.ui.session import change, redraw, workspace
from pages.ui.uncertainty_form import certain_button, source_and_ranges, tick_models


def offer_remedy(error: AltError) -> None:
    """The controls that mend an error, unless the page has drawn them already."""
    fields = Fields(workspace().draft)
    if isinstance(error, FieldError) and error.key == "target.profile" and not is_drawn(error.key):
        profile_editor(fields, with_problem=False)
    elif isinstance(error, FieldError) and not is_drawn(error.key):
        (fields.text if fields.draft.field(error.key).type is str else fields.number)(error.key, width=300)
    elif isinstance(error, UncertaintyError):
        source_and_ranges(fields)
        if fields.draft.uncertainty_source == "pilot":
            tick_models(fields, unfolded=True)
        certain_button(fields)


def require_life(purpose: str) -> None:
    """For what cannot be done with only a shape and an acceleration."""
    if not workspace().draft.life_unknown:
        return
    st.info(f"This study assumes no life, and a pass-or-fail test needs none. To {purpose}, add a life or a pilot.")
    with st.container(horizontal=True):
        next_step("Qualification test", "Back to the qualification test")
        if st.button("Type a life"):
            change("adding a life", lambda document: with_source(document, "life"))
            go("Model")
        next_step("Pilot data", "Load pilot data", primary=False)
    st.stop()


def has_model() -> bool:
    work = workspace()
    try:
        check_entered(work.draft)
        work.draft.model()
    except AltError as error:
        explain(error)
        if work.draft.life_unknown:
            next_step("Qualification test", "Go to the qualification test")
        elif work.document.is_empty:
            next_step("Start", "Go to Start")
        else:
            next_step("Model", "Go to Model")
        return False
    return True


def project_or_none() -> Project | None:
    if not has_model():
        return None
    try:
        return workspace().project()
    except AltError as error:
        explain(error)
        offer_remedy(error)
        if workspace().draft.life_unknown:
            next_step("Qualification test", "Go to the qualification test")
        elif not isinstance(error, FieldError | UncertaintyError):
            next_step("Plan", "Go to Plan")
        return None


def optimum_or_none(project: Project) -> Optimum | None:
    if search := project.current("optimise"):
        return search.value
    changed = "optimise" in project.results
    st.info(
        "The inputs have changed since the last search." if changed else "This page starts from the recommended plan."
    )
    _search(project)
    if workspace().project().current("optimise"):  # It was done before, or at once.
        redraw()
    return None


def _search(project: Project) -> None:
    """A chosen plan outlives a change of the inputs, so the search to compare it with runs unasked."""
    request = Request(kind="optimise", study=project.study)
    at_once = bool(project.study.chosen or (project.study.uncertainty and "optimise" in project.results))
    controls("optimise", "Find the best plan", lambda: request, at_once)


def decision_or_none(project: Project) -> Decision | None:
    if (chosen := project.study.chosen_plan) and (chosen.is_pass_fail or project.study.life_unknown):
        return decide(project)
    if project.study.life_unknown:
        ask_for_a_test()
        return None
    if chosen and not project.current("optimise"):
        _search(project)
        return decide(workspace().project())
    return decide(project) if optimum_or_none(project) else None


def ask_for_a_test() -> None:
    st.info("No test is chosen yet. Size one, and click 'Choose this test'.")
    next_step("Qualification test", "Go to the qualification test")


def require_plan() -> tuple[Project, Optimum]:
    require_life("compare tests that estimate life")
    project = project_or_none()
    optimum = optimum_or_none(project) if project else None
    if project is None or optimum is None:
        st.stop()
    return project, optimum
