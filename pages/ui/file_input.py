"""Take a file of lives, or pasted cells."""

from collections.abc import Callable

import streamlit as st

from altcore.pilot.reading import MAX_BYTES, template_csv
from altcore.saved_work.edits import with_pilot
from altcore.saved_work.mappings import with_known_mapping
from altcore.saved_work.pilot_file import PilotFile
from pages.ui.session import change, shelf, workspace


def uploader(label: str, take: Callable[[str, bytes], None], name: str = "upload") -> None:
    # A new key after each file leaves the field empty for the next one.
    key = f"{name} {st.session_state.setdefault('files_taken', 0)}"

    def uploaded() -> None:
        if file := st.session_state[key]:
            st.session_state.files_taken += 1
            take(file.name, file.getvalue())

    st.file_uploader(label, key=key, on_change=uploaded, max_upload_size=MAX_BYTES // 10**6)


def mapped(file: PilotFile) -> PilotFile:
    """With the mapping of an earlier file like it, from this study or from this browser's others."""
    work = workspace()
    others = (other.document for other in shelf().studies() if other.token != work.token)
    return with_known_mapping(file, work.document, others)


def pilot_input() -> None:
    def take(name: str, data: bytes) -> None:
        change(
            f"loading {name}",
            lambda document: with_pilot(document, mapped(PilotFile.of(name, data)).with_modes_proposed()),
        )

    uploader("A CSV, text or Excel file with a stress, a time and a status for each unit", take)
    with st.container(horizontal=True):
        with st.popover("Paste cells from a spreadsheet"), st.form("paste", border=False):
            st.text_area("The cells, with their column names", key="pasted", height=180, width=460)
            st.form_submit_button(
                "Use these cells",
                on_click=lambda: take("pasted cells", st.session_state.pasted.encode(errors="replace")),
            )
        st.download_button("Download a template", template_csv(), "pilot-template.csv", "text/csv", on_click="ignore")
