"""The study that is open in this browser tab, and the one way in which a page changes it."""

import atexit
import threading
from importlib import import_module
from typing import Any, NoReturn

import streamlit as st

from altcore.errors import AltError
from altcore.jobs.shelf import Shelf
from altcore.jobs.start_up import switch_threads_often
from altcore.jobs.store import Store, data_folder
from altcore.jobs.workspace import Edit, Service, Workspace, is_token, new_token
from altcore.simulation.warm_up import warm_up

COOKIE = "altplan_browser"
_EARLIER_COOKIE = "altplan_recent"  # In which earlier releases listed a browser's last studies.


@st.cache_resource(show_spinner=False)
def service() -> Service:
    switch_threads_often()
    compiler = threading.Timer(0.5, _prepare)  # The delay lets the first page draw.
    compiler.daemon = True
    compiler.start()
    store = Store(data_folder())
    atexit.register(store.close)
    return Service(store)


def _prepare() -> None:
    """Load what the first search needs while the user is still reading."""
    warm_up()
    import_module("scipy.optimize")


def workspace() -> Workspace:
    return st.session_state.work


def open_workspace(work: Workspace) -> None:
    st.session_state.work, st.session_state.shelved = work, False
    work.touch()


def shelf() -> Shelf:
    if "shelf" not in st.session_state:
        key = str(st.context.cookies.get(COOKIE))
        st.session_state.shelf = Shelf(service(), key if is_token(key) else new_token())
        for token in filter(is_token, str(st.context.cookies.get(_EARLIER_COOKIE, "")).split(".")):
            st.session_state.shelf.add(token)
    return st.session_state.shelf


def change(step: str, edit: Edit, work: Workspace | None = None) -> None:
    """What the user must know of it, or why it was refused, is shown until the next one."""
    try:
        tell(*(work or workspace()).change(step, edit))
    except AltError as error:
        tell(str(error), refused=True)


def enter(changes: dict[str, Any], forget: tuple[str, ...] = ()) -> None:
    label = workspace().draft.field(next(iter(changes or forget))).label
    change(f"changing '{label}'", lambda document: document.enter(changes, forget))


def tell(*notes: str, refused: bool = False) -> None:
    st.session_state.notice = (" ".join(notes), refused) if notes else None


def redraw() -> NoReturn:
    st.empty()  # Drawing lets a waiting click go first. A bare rerun would cancel a click on another page's link.
    st.rerun()
