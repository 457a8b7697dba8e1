"""Pilot data: read a file, and show what was understood."""

import streamlit as st

from altcore.reporting.charts.lives import lives_chart
from altcore.reporting.content import Text
from altcore.reporting.sections.reading import pilot_summary, reading_notes
from altcore.saved_work.document import Document, Slot
from altcore.saved_work.edits import as_same_product
from altcore.saved_work.pilot_file import PilotFile
from pages.ui import pilot_form
from pages.ui.blocks import complain, note, say, show, warn
from pages.ui.file_input import pilot_input
from pages.ui.frame import begin, frame, go, next_step
from pages.ui.pilot_settings import settings
from pages.ui.session import change, enter, service


def discard(document: Document) -> Document:
    return document.but(new_pilot=None)


def what_is_it(file: PilotFile) -> None:
    """The question on which a new file waits."""
    with st.container(border=True):
        if file.evidence.pilot:
            say(
                f"Is {file.name} for the same product? If so it becomes this study's pilot, and your settings, "
                "plans and results stay. A new study starts without them, and leaves this one as it is."
            )
        else:
            say(f"{file.name} cannot be used as it is. Your pilot and all your work are as they were.")
        if document.pilot and (present := document.pilot.evidence.pilot):
            sentence = pilot_summary(present)[0]
            note(f"The present pilot is {document.pilot.name}. {sentence.text if isinstance(sentence, Text) else ''}")
        with st.container(horizontal=True):
            if file.evidence.pilot:
                st.button("The same product", on_click=change, args=("replacing the pilot", as_same_product))
                if st.button("A new study"):
                    if not service().store.is_full:
                        change(f"moving {file.name} to a new study", discard)
                    begin(Document(pilot=file), "Pilot data")
            st.button("Discard this file", on_click=change, args=(f"discarding {file.name}", discard))


def next_steps(file: PilotFile) -> None:
    if file.evidence.fits:
        next_step("Model", "Next: choose a model")
    elif st.button("Type planning values", type="primary"):
        enter({"source": "chances"})
        go("Model")


def as_read(file: PilotFile, slot: Slot) -> None:
    evidence, reading = file.evidence, file.evidence.reading
    note(f"From {file.name}. {file.credit}")
    with st.container():
        if reading:
            pilot_form.obstacles(reading, slot)
        else:
            complain(evidence.problem or "")
    if reading and evidence.pilot:
        sentence, *table = pilot_summary(evidence.pilot)
        show([Text(sentence.text, "answer")] if isinstance(sentence, Text) else [sentence])
        show(reading_notes(reading))
        pilot_form.missing_time_unit(evidence.pilot, slot)
        if evidence.problem:
            warn(evidence.problem)
        with st.container(horizontal=True):
            if slot == "pilot":
                next_steps(file)
            if reading.status_values:
                flipped = {"flip_status": not file.options.flip_status}
                st.button("Swap failed and suspended", on_click=pilot_form.adjust, args=(slot,), kwargs=flipped)
            pilot_form.alternatives(reading, slot)
            pilot_form.add_stress(reading, slot)
        show([lives_chart(evidence.pilot), *table] if evidence.pilot.last_seen.any() else table)
    if reading:
        st.subheader("How the file is imported", anchor=False)
        pilot_form.file_with_roles(reading, slot)
        settings(reading, slot)
        st.button("Guess everything again", on_click=pilot_form.adjust, args=(slot,), kwargs={"sheet": None})


document = frame("Pilot data").document
if file := document.new_pilot or document.pilot:
    with st.container(key=f"file {file.digest[:12]}"):
        if document.new_pilot:
            what_is_it(file)
        as_read(file, "new_pilot" if document.new_pilot else "pilot")
    st.subheader("Use other data", anchor=False)
    pilot_input()
else:
    pilot_input()
    note(
        "A row for each unit, or rows with a count. Readout tables, inspection intervals, start and end dates, and "
        "'5000+' for a suspension are understood too."
    )
