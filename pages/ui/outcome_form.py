"""Take the results of a test, and ask what is needed to read them."""

import base64

import streamlit as st

from altcore.errors import AltError
from altcore.pilot.reading import Reading, ReadOptions
from altcore.saved_work.document import Slot
from altcore.saved_work.edits import with_results, without_results
from altcore.saved_work.outcome import findings_of, options_for, simulated_file
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.project import Project
from altcore.study.plan import Plan
from altcore.study.study import Study
from pages.ui import import_screen, pilot_form
from pages.ui.blocks import complain, note, say
from pages.ui.file_input import mapped, uploader
from pages.ui.frame import next_step
from pages.ui.pilot_settings import settings
from pages.ui.session import change


def first_upload(study: Study, plan: Plan | None, searched: bool) -> None:
    does = (
        "says whether the test has passed, and gives the life and the failure rate that it shows"
        if plan and plan.is_pass_fail
        else "sets the failures against the plan's prediction, estimates the life, and says what more time or more "
        "units would buy"
    )
    if study.degradation:
        does = "sets the drift against the plan's prediction, estimates the life, and says what more time would buy"
    say(f"Once the test is running, upload its run sheet, partly or wholly filled. This page then {does}.")
    _uploader(study, "The run sheet, or any CSV, text or Excel file of the test's results")
    note("The file is kept beside the pilot and the plan, and replaces neither. From then on, the plan is fixed.")
    with st.container(horizontal=True):
        if plan is None:
            next_step("Plan", "Go to Plan" if searched else "No test yet: make a plan", primary=False)
            return
        next_step("Report", "Get the run sheet", primary=False)
        for label, share in (("Try simulated results, half-way", 0.5), ("Try simulated results, at the end", 1)):
            st.button(label, on_click=lambda share=share: _keep(simulated_file(study, plan, share)))


def waiting(project: Project, file: PilotFile) -> None:
    """A newer file that cannot be judged yet."""
    with st.container(border=True):
        say(f"{file.name} replaces the results below once it can be judged.")
        questions(project.study, file, "new_outcome")
        try:
            if file.evidence.data:
                findings_of(project, file.evidence.data)
        except AltError as error:
            complain(error)
        if reading := file.evidence.reading:
            with st.expander("How the newer file is imported", expanded=_to_confirm(file)):
                _reading(reading, "new_outcome")
        discard = ("discarding the newer results", lambda document: document.but(new_outcome=None))
        st.button("Keep the present results", on_click=change, args=discard)


def questions(study: Study, file: PilotFile, slot: Slot = "outcome") -> None:
    """What keeps the file from being read, what was assumed, and how long units with no entry have run."""
    reading = file.evidence.reading
    with st.container():
        import_screen.reused_mapping(file, slot, lambda: options_for(study, base64.b64decode(file.data), ReadOptions()))
        if reading is None:
            complain(file.evidence.problem or "")
        elif reading.needs_running_time:
            st.info("Some units have no entry yet. For how long have they been running?")
        else:
            pilot_form.obstacles(reading, slot)
            import_screen.guesses(reading, slot)
    with st.container():
        if reading and (reading.needs_running_time or isinstance(file.options.running_time, float)):
            pilot_form.running_time(reading, slot)


def _to_confirm(file: PilotFile) -> bool:
    """Whether its cells belong above the verdict, beside the guesses or the question about them."""
    reading = file.evidence.reading
    return bool(reading and (reading.guesses or not file.evidence.data) and not reading.needs_running_time)


def checking(study: Study, file: PilotFile) -> None:
    if _to_confirm(file) and (reading := file.evidence.reading):
        import_screen.side_by_side(reading, "outcome", lambda: questions(study, file))
    else:
        questions(study, file)


def the_file(study: Study, file: PilotFile, unfolded: bool) -> None:
    st.subheader("The file", anchor=False)
    reading = file.evidence.reading
    remarks = [text for text in reading.notes if text not in reading.doubts] if reading else []
    note(" ".join([f"From {file.name}.", *remarks]))
    if reading:
        with st.expander("How the file is imported", expanded=unfolded and not reading.needs_running_time):
            _reading(reading, "outcome", with_cells=not _to_confirm(file))
    _uploader(study, "A newer run sheet, in place of this one")
    st.button("Remove these results", on_click=change, args=("removing the results", without_results))


def _reading(reading: Reading, slot: Slot, with_cells: bool = True) -> None:
    if reading.needs_running_time:
        pilot_form.obstacles(reading, slot)
    if with_cells:
        import_screen.side_by_side(reading, slot)
    if reading.data:
        pilot_form.bad_rows(reading)
    settings(reading, slot)


def _uploader(study: Study, label: str) -> None:
    def take(name: str, data: bytes) -> None:
        _keep(mapped(PilotFile.of(name, data, options=options_for(study, data, ReadOptions()))))

    uploader(label, take)


def _keep(file: PilotFile) -> None:
    change(f"loading {file.name}", lambda document: with_results(document, file))
