"""This browser's studies, on the Start page."""

from datetime import date
from functools import partial
from urllib.parse import urlsplit

import streamlit as st

from altcore.errors import AltError
from altcore.jobs.store import MAX_AGE_DAYS
from altcore.jobs.workspace import DELETING, Workspace
from altcore.reporting.sections.studies import decisions_side_by_side, plan_in_short, stage
from pages.ui.blocks import note, plain, show, warn
from pages.ui.fields import bound
from pages.ui.frame import go
from pages.ui.session import change, open_workspace, service, shelf, tell, workspace

_TWINS = {"localhost": "127.0.0.1", "127.0.0.1": "localhost"}
_WIDTHS = [3, 1.3, 1.5, 4, 1.1]


def my_studies() -> None:
    listed = shelf().studies()
    studies = [work for work in listed if not work.document.is_empty]
    if service().store.is_full:
        warn(service().store.fullness)
    if not listed:
        _point_to_other_address()
        return
    st.subheader("My studies", anchor=False)
    with st.container(gap="xsmall"):
        for work in studies:
            _row(work)
    note(
        "Only this browser lists them. A study with a name or a plan is kept until you delete it, and any other for "
        f"{MAX_AGE_DAYS} days after its last use."
    )
    _compare([work for work in studies if plan_in_short(work.document)])
    _deleted([work for work in listed if work.undoable == DELETING])


def _row(work: Workspace) -> None:
    document, (words, page) = work.document, stage(work.document)
    name, day, step, plan, more = st.columns(_WIDTHS, vertical_alignment="center")
    label = document.name + " (open now)" * (work.token == workspace().token)
    if name.button(plain(label), key=f"open {work.token}", width="stretch"):
        go(page, work)
    for cell, text in ((day, str(date.fromtimestamp(work.changed))), (step, words), (plan, plan_in_short(document))):
        with cell:
            note(text or "No plan yet")
    with more.popover("More", key=f"more {work.token} {document.name}"):
        bound(st.text_input, "Rename", f"name {work.token}", document.name, partial(_rename, work), max_chars=200)
        with st.container(horizontal=True):
            st.button("Duplicate", key=f"duplicate {work.token}", on_click=_duplicate, args=(work,))
            st.button("Delete", key=f"delete {work.token}", on_click=_delete, args=(work,))


def _rename(work: Workspace, name: str) -> None:
    change("renaming the study", lambda document: document.enter({"name": name.strip()}), work)


def _duplicate(work: Workspace) -> None:
    copy, name = service().workspace(), f"{work.document.name[:190]} (copy)"
    change("duplicating the study", lambda _: work.document.enter({"name": name}), copy)
    shelf().add(copy.token)


def _delete(work: Workspace) -> None:
    name = work.document.name
    work.delete()
    if work.token == workspace().token:
        open_workspace(service().workspace())
        del st.query_params["w"]
    tell(f"'{name}' is deleted. It can be restored under Deleted studies.")


def _erase(work: Workspace) -> None:
    try:
        work.erase()
    except AltError as error:
        tell(str(error), refused=True)


def _compare(studies: list[Workspace]) -> None:
    if len(studies) < 2:
        return
    names = {work.token: f"{work.document.name}: {plan_in_short(work.document)}" for work in studies}
    labels = {token: name + "\u200b" * place for place, (token, name) in enumerate(names.items())}  # Tells twins apart.
    chosen = st.multiselect(
        "Compare the decisions of two or three", names, format_func=labels.__getitem__, max_selections=3
    )
    if len(chosen) > 1:
        show(decisions_side_by_side([work.document for token in chosen for work in studies if work.token == token]))


def _deleted(studies: list[Workspace]) -> None:
    if not studies:
        return
    with st.expander("Deleted studies", key="deleted"):
        for work in studies:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(plain(work.earlier().name), width="stretch")
                st.button("Restore", key=f"restore {work.token}", on_click=work.undo)
                st.button("Erase for good", key=f"erase {work.token}", on_click=_erase, args=(work,))
        note(f"These are erased after {MAX_AGE_DAYS} days, or sooner if the store is full. Erasing cannot be undone.")


def _point_to_other_address() -> None:
    """This computer has two names, and a browser remembers work under each of them apart."""
    here = urlsplit(st.context.url or "")
    if (twin := _TWINS.get(here.hostname or "")) and service().store.holds_work:
        address = f"http://{twin}:{here.port or 80}"
        st.caption(f"Looking for earlier work? If you began it at [{address}]({address}), it is offered there.")
