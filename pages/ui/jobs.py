"""Start a background computation, follow it, and show what it left."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress

import streamlit as st

from altcore.errors import AltError
from altcore.jobs.runner import FIRST_ANSWER
from altcore.jobs.workspace import Status
from altcore.planning.sweeps import Sweep
from altcore.reporting.content import Block
from altcore.reporting.sections.cautions import as_warnings
from altcore.reporting.sections.decision import provisional
from altcore.reporting.sections.further_questions import result_blocks
from altcore.reporting.sections.tradeoffs import sweep_chart
from altcore.saved_work.fields import IncompleteError
from altcore.saved_work.model_cautions import model_cautions
from altcore.saved_work.project import Project
from altcore.saved_work.requests import Answer, Request
from altcore.study.plan import Plan
from pages.ui.blocks import complain, plain, show, warn
from pages.ui.session import redraw, workspace

STALE = "The inputs have changed since this result was found, so it no longer answers them. Run it again."
_FIRST_PLAN_SECONDS = 0.5


def explain(error: AltError) -> None:
    if isinstance(error, IncompleteError):
        st.info(plain(str(error)))
    else:
        complain(error)


def controls(kind: str, label: str, build: Callable[[], Request], at_once: bool = False) -> Request | None:
    """The button, or the progress of what it started. Returns what the present inputs ask, if they are complete.

    With `at_once` the question starts unasked, and has a button only after it was cancelled or failed.
    """
    work, request = workspace(), None
    # Leaving a field redraws the page in mid-click, so the button must neither move nor wait to be enabled.
    action, problems = st.container(), st.container()
    try:
        request = build()
    except AltError as error:
        with problems:
            explain(error)
    with action:
        if at_once and request:
            start_unasked(request)
        status = work.status(kind)
        if status and status.running:
            # Each poll has the browser draw the page again, as a rule on the cores that the job needs.
            st.fragment(_progress, run_every=0.5 if kind == FIRST_ANSWER else 1)(kind)
            return request
        if status and status.pending.error is None:
            warn("This run was interrupted: the server stopped, or no open page was following it.")
            if st.button("Restart it", type="primary", key=f"restart {kind}"):
                start(request or status.pending.request)
            return request
        failed = status is not None and status.pending.request == request
        done = is_answered(request)
        if at_once and (done or request is None):
            return request
        if st.button(label, type="secondary" if done else "primary", key=f"run {kind}") and request:
            start(request)
        if status and failed:
            complain(status.pending.error or "")
    return request


def question(project: Project, kind: str, label: str, build: Callable[[], Request], at_once: bool) -> Answer | None:
    """A further question with its result, which is also returned if it answers the present inputs."""
    request = controls(kind, label, build, at_once)
    if kind in workspace().running() or (answer := workspace().answer(kind)) is None:
        return None
    if not is_answered(request):
        warn(STALE)
    show(with_cautions(project, result_blocks(project, answer)), kind)
    return answer if is_answered(request) else None


def with_cautions(project: Project, blocks: Sequence[Block]) -> list[Block]:
    """The doubts about the model go straight after the answer."""
    return [*blocks[:1], *as_warnings(model_cautions(project.study, project.evidence)), *blocks[1:]]


def is_answered(request: Request | None) -> bool:
    with suppress(AltError):
        answer = request and workspace().project().current(request.kind)
        return bool(request and answer and answer.request.plans == request.plans)
    return False


def start_unasked(request: Request) -> None:
    """Unless it is answered already, has failed, or was cancelled by this user."""
    work = workspace()
    status = work.status(request.kind)
    failed = status and status.pending.error and status.pending.request == request
    if is_answered(request) or failed or st.session_state.get(_cancelled(request.kind)) == request.key:
        return
    try:
        work.start(request)
    except AltError as error:
        complain(error)


def _cancelled(kind: str) -> str:
    return f"cancelled {kind}"


def start(request: Request) -> None:
    try:
        workspace().start(request)
    except AltError as error:
        complain(error)
    else:
        redraw()


def _progress(kind: str) -> None:
    status = _with_first_plan(kind)
    if status is None or status.running is None:
        redraw()
    job, study = status.running, status.pending.request.study
    bar, button = st.columns([6, 1], vertical_alignment="center")
    waiting = f"Waiting for other searches: number {job.position} in the queue"
    bar.progress(job.progress.fraction, plain(waiting if job.position else job.progress.message))
    if button.button("Cancel", key=f"cancel {kind}"):
        st.session_state[_cancelled(kind)] = status.pending.request.key
        workspace().cancel(kind)
        redraw()
    if isinstance(job.progress.partial, Plan):
        show(provisional(study, job.progress.partial))
        show(as_warnings(model_cautions(study, workspace().draft.evidence)))
    elif isinstance(job.progress.partial, Sweep):
        show([sweep_chart(study, job.progress.partial)], "so far")


def _with_first_plan(kind: str) -> Status | None:
    """A search has its first plan within moments, and waiting for that is quicker than the next poll."""
    work, deadline = workspace(), time.monotonic() + _FIRST_PLAN_SECONDS
    while True:
        status = work.status(kind)
        job = status.running if status and kind == FIRST_ANSWER else None
        if job is None or job.position or job.progress.partial or time.monotonic() > deadline:
            return status
        time.sleep(0.02)
