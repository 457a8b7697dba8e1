"""Take a pilot from a file or from pasted cells."""

import streamlit as st

from altcore.pilot.reading import MAX_BYTES, template_csv
from altcore.saved_work.pilot_file import PilotFile
from pages.ui.blocks import complain
from pages.ui.frame import workspace


def pilot_input() -> None:
    st.file_uploader(
        "A CSV, text or Excel file with a stress, a time and a status for each unit",
        key="upload",
        on_change=_uploaded,
        max_upload_size=MAX_BYTES // 10**6,
    )
    with st.container(horizontal=True):
        with st.popover("Paste cells from a spreadsheet"), st.form("paste", border=False):
            st.text_area("The cells, with their column names", key="pasted", height=180, width=460)
            st.form_submit_button("Use these cells", on_click=_pasted)
        st.download_button("Download a template", template_csv(), "pilot-template.csv", "text/csv", on_click="ignore")


def notices() -> None:
    if st.session_state.pop("replaced_example", False):
        st.info("Your data replaces the example, so the example's design stress and constraints have been cleared.")
    if problem := st.session_state.pop("refused", None):
        complain(problem)


def _uploaded() -> None:
    if file := st.session_state.upload:
        _take(file.name, file.getvalue())


def _pasted() -> None:
    _take("pasted cells", st.session_state.pasted.encode(errors="replace"))


def _take(name: str, data: bytes) -> None:
    work, pilot = workspace(), PilotFile.of(name, data)
    if pilot.evidence.reading is None:
        st.session_state.refused = f"{name}: {pilot.evidence.problem}"
        return
    # An example's settings are not the user's, and would silently apply to their data.
    was_example = st.session_state.replaced_example = work.pilot is not None and bool(work.pilot.credit)
    work.enter({"source": "fit"}, forget=("",) if was_example else ())
    work.set_pilot(pilot)
