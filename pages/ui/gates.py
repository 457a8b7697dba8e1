"""What a page needs from earlier steps. Where that is missing, the page ends with the way to get it."""

import streamlit as st

from altcore.errors import AltError
from altcore.planning.optimum import Optimum
from altcore.saved_work.decision import Decision, decide
from altcore.saved_work.requests import Request
from altcore.saved_work.study_file import Project
from pages.ui.frame import next_step, redraw, workspace
from pages.ui.jobs import controls, explain


def has_model() -> bool:
    work = workspace()
    try:
        work.draft.model()
    except AltError as error:
        explain(error)
        if work.is_empty:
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
        next_step("Plan", "Go to Plan")
        return None


def optimum_or_none(project: Project) -> Optimum | None:
    if search := project.current("optimise"):
        return search.value
    changed = "optimise" in project.results
    st.info("The inputs have changed since the last search." if changed else "This page starts from the best plan.")
    _search(project)
    if workspace().project().current("optimise"):  # It was done before, or at once.
        redraw()
    return None


def _search(project: Project) -> None:
    """A chosen plan outlives a change of the inputs, so the search to compare it with runs unasked."""
    request = Request(kind="optimise", study=project.study)
    controls("optimise", "Find the best plan", lambda: request, at_once=bool(project.study.chosen))


def decision_or_none(project: Project) -> Decision | None:
    if project.study.chosen and not project.current("optimise"):
        _search(project)
        return decide(workspace().project())
    return decide(project) if optimum_or_none(project) else None


def require_plan() -> tuple[Project, Optimum]:
    project = project_or_none()
    optimum = optimum_or_none(project) if project else None
    if project is None or optimum is None:
        st.stop()
    return project, optimum
