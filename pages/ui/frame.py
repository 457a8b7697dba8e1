"""What every page starts with. A deep link runs a page without app.py, so each page stands on this alone."""

import sys
import threading
from importlib import import_module
from pathlib import Path
from typing import NoReturn

import streamlit as st

from altcore.jobs.runner import FIRST_ANSWER
from altcore.jobs.store import MAX_AGE_DAYS, Store, data_folder
from altcore.jobs.workspace import Service, Workspace
from altcore.reporting.formats.html import TABLE_CSS
from altcore.saved_work.requests import KINDS
from altcore.simulation.warm_up import warm_up
from pages.ui.blocks import warn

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
}
_STEPS = 7
_COOKIE = "altplan_recent"
_STYLE = f"<style>{TABLE_CSS}{Path(__file__).with_name('style.css').read_text(encoding='utf-8')}</style>"
_PAGE_LINKS = Path(__file__).with_name("page_links.js").read_text(encoding="utf-8")


@st.cache_resource(show_spinner=False)
def service() -> Service:
    # A page gives up the GIL hundreds of times a run, and by default waits 5 ms each time for a search to return it.
    sys.setswitchinterval(0.001)
    compiler = threading.Timer(0.5, _prepare)  # The delay lets the first page draw.
    compiler.daemon = True
    compiler.start()
    return Service(Store(data_folder()))


def _prepare() -> None:
    """Load what the first search needs while the user is still reading."""
    warm_up()
    import_module("scipy.optimize")


def frame(page: str, title: str | None = None) -> Workspace:
    # The icon is drawn in place: for an emoji or a named icon, the browser would fetch it from another site.
    icon = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><circle cx="4" cy="4" r="3.5" fill="#1769a6"/></svg>'
    )
    st.set_page_config(f"{page} · ALT Planner", icon, layout="wide", initial_sidebar_state=220)
    st.html(_STYLE)
    st.session_state.page, st.session_state.run = page, st.session_state.get("run", 0) + 1
    token = st.query_params.get("w")
    if "work" not in st.session_state or token not in (None, st.session_state.work.token):
        _enter(service().workspace(token))
    work = workspace()
    if token != work.token:
        st.query_params["w"] = work.token
    with st.sidebar:
        _navigation(work)
    st.title(title or page, anchor=False)
    with st.container():
        if work.store.problem:
            warn(work.store.problem)
    return work


def workspace() -> Workspace:
    return st.session_state.work


def link(page: str, label: str | None = None) -> None:
    st.page_link(PAGES[page], label=label or page, query_params={"w": workspace().token})


def next_step(page: str, label: str, primary: bool = True) -> None:
    if st.button(label, type="primary" if primary else "secondary", key=f"go {page} {label}"):
        go(page)


def go(page: str, work: Workspace | None = None) -> NoReturn:
    if work:
        _enter(work)
    st.switch_page(PAGES[page], query_params={"w": workspace().token})


def redraw() -> NoReturn:
    st.empty()  # Drawing lets a waiting click go first. A bare rerun would cancel a click on another page's link.
    st.rerun()


def blank_workspace() -> Workspace:
    """New work never overwrites old work: that stays at its own address."""
    return workspace() if workspace().is_empty else service().workspace()


def earlier_work() -> list[Workspace]:
    """The workspaces that this browser has used, latest first."""
    tokens = [*st.session_state.get("visited", []), *str(st.context.cookies.get(_COOKIE, "")).split(".")]
    return [work for work in map(service().workspace, dict.fromkeys(tokens)) if not work.is_empty]


def _enter(work: Workspace) -> None:
    st.session_state.work = work
    st.session_state.visited = [work.token, *st.session_state.get("visited", [])[:8]]
    work.touch()


def _navigation(work: Workspace) -> None:
    st.markdown("**ALT Planner**")
    with st.container(gap="xsmall"):
        for step, page in enumerate(PAGES, start=1):
            if step == _STEPS + 1:
                st.caption("Further questions")
            link(page, f"{step}\\. {page}" if step <= _STEPS else page)
    if not work.is_empty:
        if not work.store.problem:
            st.caption("Your work is saved at this address. Anyone with the link can open it.")
        st.html(
            f"""<script>{{
            const old = (document.cookie.match(/{_COOKIE}=([^;]*)/) || ["", ""])[1].split(".");
            const recent = [...new Set(["{work.token}", ...old])].filter(Boolean).slice(0, 8).join(".");
            document.cookie = `{_COOKIE}=${{recent}}; path=/; max-age={MAX_AGE_DAYS * 86_400}; samesite=strict`;
            }}{_PAGE_LINKS}</script>""",
            unsafe_allow_javascript=True,
        )
    if running := set(work.running()):
        # A poll costs the browser as much as a slider's move, and the sliders wait for no job but the search.
        sliding = st.session_state.page == "Explore" and FIRST_ANSWER not in running
        st.fragment(_activity, run_every=20 if sliding else 2)(set() if sliding else running)


def _activity(awaited: set[str]) -> None:
    """On every page, so that a search stays alive and in sight while the user does other things."""
    running = workspace().running()
    if awaited - running.keys():
        redraw()
    for kind, job in running.items():
        st.progress(job.progress.fraction, f"{KINDS[kind].label}: {'waiting' if job.position else 'running'}")
