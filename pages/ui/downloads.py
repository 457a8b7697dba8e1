"""A file for the user, named after the study.

Streamlit's own button makes its file outside the page's run, and loses it to a poll or to a restart of the server.
"""

import base64
import json
import secrets
from collections.abc import Callable
from datetime import date

import streamlit as st

from altcore.errors import AltError
from altcore.reporting.report import file_stem
from pages.ui.blocks import complain, plain
from pages.ui.session import workspace

_SAVE = """<script>if (!(window.altSaved ??= new Set()).has("{id}")) {{
    altSaved.add("{id}");
    const bytes = Uint8Array.from(atob("{data}"), (letter) => letter.charCodeAt(0));
    const href = URL.createObjectURL(new Blob([bytes]));
    Object.assign(document.createElement("a"), {{href, download: {name}}}).click();
}}</script>"""


def download(label: str, make: Callable[[], bytes], ending: str, primary: bool = False, ready: bool = True) -> None:
    """A click is remembered until the file is `ready` to be made."""
    wanted = st.session_state.downloads
    with st.container(width="content", gap=None):
        if st.button(label, type="primary" if primary else "secondary", key=f"download {label}"):
            wanted[label] = None
        if label in wanted and wanted[label] is None:
            if not ready:
                st.caption(plain("Follows in a moment"))
                return
            with st.spinner("Making it"):
                wanted[label] = _script(make, ending)
        if wanted.get(label):
            st.html(wanted[label], unsafe_allow_javascript=True)


def _script(make: Callable[[], bytes], ending: str) -> str:
    try:
        data = base64.b64encode(make()).decode()
    except AltError as error:
        complain(error)
        return ""
    name = f"{file_stem(workspace().draft['name'] or '')}-{date.today()}{ending}"
    return _SAVE.format(id=secrets.token_hex(8), data=data, name=json.dumps(name))
