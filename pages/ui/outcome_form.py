"""Take the results of a test, and ask what is needed to read them."""

import streamlit as st

from altcore.pilot.reading import MAX_BYTES, Reading, ReadOptions
from altcore.saved_work.outcome import options_for, simulated_file
from altcore.saved_work.pilot_file import PilotFile
from altcore.study.plan import Plan
from altcore.study.study import Study
from pages.ui import pilot_form
from pages.ui.blocks import complain, note, say
from pages.ui.frame import next_step, workspace
from pages.ui.pilot_form import OUTCOME
from pages.ui.pilot_input import notices
from pages.ui.pilot_settings import settings


def first_upload(study: Study, plan: Plan | None) -> None:
    say(
        "Once the test is running, upload its run sheet, partly or wholly filled. This page then sets the failures "
        "against the plan's prediction, estimates the life, and says what more time or more units would buy."
    )
    _uploader(study, "The run sheet, or any CSV, text or Excel file of the test's results")
    note("The file is kept beside the pilot and the plan, and replaces neither.")
    with st.container(horizontal=True):
        if plan is None:
            next_step("Plan", "No test yet: make a plan", primary=False)
            return
        next_step("Report", "Get the run sheet", primary=False)
        for label, share in (("Try simulated results, half-way", 0.5), ("Try simulated results, at the end", 1)):
            st.button(label, on_click=lambda share=share: _keep(simulated_file(study, plan, share)))


def questions(file: PilotFile) -> None:
    """What keeps the file from being read, and the time for which units with no entry have run."""
    reading = file.evidence.reading
    with st.container():
        if reading is None:
            complain(file.evidence.problem or "")
        elif reading.needs_running_time:
            st.info("Some units have no entry yet. For how long have they been running?")
        else:
            pilot_form.obstacles(reading, OUTCOME)
    with st.container():
        if reading and (reading.needs_running_time or isinstance(file.options.running_time, float)):
            pilot_form.running_time(reading, OUTCOME)


def the_file(study: Study, file: PilotFile, unfolded: bool) -> None:
    st.subheader("The file", anchor=False)
    reading = file.evidence.reading
    remarks = [text for text in reading.notes if text not in reading.doubts] if reading else []
    note(" ".join([f"From {file.name}.", *remarks]))
    if reading:
        with st.expander("How the file is read", expanded=unfolded and not reading.needs_running_time):
            _reading(reading)
    _uploader(study, "A newer run sheet, in place of this one")
    st.button("Remove these results", on_click=_keep, args=(None,))


def _reading(reading: Reading) -> None:
    if reading.needs_running_time:
        pilot_form.obstacles(reading, OUTCOME)
    pilot_form.file_with_roles(reading, OUTCOME)
    settings(reading, OUTCOME)


def _uploader(study: Study, label: str) -> None:
    with st.container():
        notices()
    # A new key after each file leaves the field empty for the next one.
    key = f"results {st.session_state.setdefault('results_taken', 0)}"
    st.file_uploader(label, key=key, on_change=_uploaded, args=(study, key), max_upload_size=MAX_BYTES // 10**6)


def _uploaded(study: Study, key: str) -> None:
    if upload := st.session_state[key]:
        st.session_state.results_taken += 1
        data = upload.getvalue()
        file = PilotFile.of(upload.name, data, options=options_for(study, data, ReadOptions()))
        if file.evidence.reading is None:
            st.session_state.refused = f"{upload.name}: {file.evidence.problem}"
        else:
            _keep(file)


def _keep(file: PilotFile | None) -> None:
    """A time to run on to was meant for the earlier results."""
    workspace().enter({}, forget=("ask.extend", "ask.together"))
    workspace().set_outcome(file)
