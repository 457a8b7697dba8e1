"""What every page starts with. A deep link runs a page without app.py, so each page stands on this alone."""

from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

import streamlit as st

from altcore.jobs.runner import FIRST_ANSWER
from altcore.jobs.workspace import Workspace
from altcore.reporting.formats.html import TABLE_CSS
from altcore.saved_work.document import Document
from altcore.saved_work.requests import KINDS
from pages.ui.blocks import complain, plain, study_name, warn
from pages.ui.session import COOKIE, change, open_workspace, redraw, service, shelf, tell, workspace

PAGES = {
    "Start": "app.py",
    "Pilot data": "pages/pilot.py",
    "Model": "pages/model.py",
    "Plan": "pages/plan.py",
    "Explore": "pages/explore.py",
    "Report": "pages/report.py",
    "Results": "pages/results.py",
    "Trade-offs": "pages/tradeoffs.py",
    "Robustness": "pages/robustness.py",
    "Qualification test": "pages/qualify.py",
}
_STEPS = 7
_STYLE = f"<style>{TABLE_CSS}{Path(__file__).with_name('style.css').read_text(encoding='utf-8')}</style>"
_SCRIPT = Path(__file__).with_name("page.js").read_text(encoding="utf-8")
# Drawn in place: for an emoji or a named icon, the browser would fetch it from another site.
_ICON = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><circle cx="4" cy="4" r="3.5" fill="#1769a6"/></svg>'


def frame(page: str, title: str | None = None) -> Workspace:
    state = st.session_state
    st.set_page_config(f"{page} · ALT Planner", _ICON, layout="wide", initial_sidebar_state=220)
    st.html(_STYLE)
    if state.get("page") != page:
        state.notice, state.downloads = None, {}
    state.page, state.run = page, state.get("run", 0) + 1
    token = st.query_params.get("w")
    if "work" not in state or token not in (None, state.work.token) or state.work.is_hidden:
        open_workspace(service().workspace(token))
    work = workspace()
    if token != work.token:
        st.query_params["w"] = work.token
    if not (state.shelved or work.is_new):
        shelf().add(work.token)
        state.shelved = True
    with st.sidebar:
        _navigation(work)
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.title(title or page, anchor=False, width="content")
        if not work.document.is_empty:
            study_name(work.document.name)
    with st.container():
        _store_problem(work)
        _notice()
    return work


def next_step(page: str, label: str, primary: bool = True) -> None:
    if st.button(label, type="primary" if primary else "secondary", key=f"go {page} {label}"):
        go(page)


def go(page: str, work: Workspace | None = None) -> NoReturn:
    if work:
        open_workspace(work)
    st.switch_page(PAGES[page], query_params={"w": workspace().token})


def begin(document: Document, page: str) -> None:
    """New work gets an address of its own, and leaves the open study as it is. A repeated click makes no second one."""
    work = workspace()
    untouched = not (work.undoable or work.redoable) and work.document.but(units={}) == document.but(units={})
    work = work if work.is_new or untouched else service().workspace()
    change("starting the study", lambda _: document, work)
    if document.is_empty or not work.is_new:
        go(page, work)
    _notice()


def _store_problem(work: Workspace) -> None:
    if work.is_hidden:
        warn(f"This study cannot be read just now. Nothing in it has been changed or lost. {work.store.problem or ''}")
        with st.container(horizontal=True):
            st.button("Try again", type="primary")
            if st.button("Start another study meanwhile"):
                go("Start", service().workspace())
        st.stop()
    if work.store.problem:
        warn(work.store.problem)


def _notice() -> None:
    if (notice := st.session_state.notice) and st.session_state.get("noticed") != st.session_state.run:
        st.session_state.noticed = st.session_state.run
        with st.container(key="notice", horizontal=True, vertical_alignment="center", wrap=False):
            complain(notice[0]) if notice[1] else st.info(plain(notice[0]))
            st.button("Close", on_click=tell)


def _navigation(work: Workspace) -> None:
    st.markdown("**ALT Planner**")
    with st.container(gap="xsmall"):
        for step, page in enumerate(PAGES, start=1):
            if step == _STEPS + 1:
                st.caption("Further questions")
            label = f"{step}\\. {page}" if step <= _STEPS else page
            st.page_link(PAGES[page], label=label, query_params={"w": work.token})
    with st.container(gap="xsmall"):
        if not work.is_new:
            with st.container(horizontal=True, gap="xsmall"):
                _step_button("Undo", lambda: work.undoable, work.undo)
                _step_button("Redo", lambda: work.redoable, work.redo)
            if work.undoable:
                st.caption(plain(f"Last step: {work.undoable}."))
            if not work.store.problem:
                st.caption("Your work is saved at this address. Anyone with the link can open it.")
    with st.container(key="unseen"):
        st.button("Draw the page again", key="redraw")
        st.html(f'<script>({_SCRIPT})("{shelf().key}", "{COOKIE}")</script>', unsafe_allow_javascript=True)
    if running := set(work.running()):
        # A poll costs the browser as much as a slider's move, and the sliders wait for no job but the search.
        sliding = st.session_state.page == "Explore" and FIRST_ANSWER not in running
        st.fragment(_activity, run_every=20 if sliding else 2)(set() if sliding else running)


def _step_button(label: str, step: Callable[[], str | None], action: Callable[[], None]) -> None:
    def act() -> None:
        if taken := step():
            action()
            tell(f"{label}ne: {taken}.")

    st.button(label, key=label, disabled=not step(), on_click=act)


def _activity(awaited: set[str]) -> None:
    """On every page, so that a search stays alive and in sight while the user does other things."""
    running = workspace().running()
    if awaited - running.keys():
        redraw()
    for kind, job in running.items():
        st.progress(job.progress.fraction, f"{KINDS[kind].label}: {'waiting' if job.position else 'running'}")
