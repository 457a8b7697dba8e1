"""Pilot data: read a file, and show what was understood."""

import streamlit as st

from altcore.pilot.reading import Reading
from altcore.reporting.content import Text
from altcore.saved_work.document import Document, Slot
from altcore.saved_work.edits import as_same_product, with_import_confirmed
from altcore.saved_work.pilot_file import PilotFile
from pages.ui import import_screen, pilot_form
from pages.ui.blocks import complain, note, say, show, warn
from pages.ui.file_input import pilot_input
from pages.ui.frame import begin, frame, go, next_step
from pages.ui.pilot_settings import settings
from pages.ui.session import change, enter, service, workspace


def discard(document: Document) -> Document:
    return document.but(new_pilot=None)


def accept(document: Document) -> Document:
    return as_same_product(with_import_confirmed(document, "new_pilot"))


def what_is_it(file: PilotFile) -> None:
    """The question on which a new file waits."""
    with st.container(border=True, gap="xsmall"):
        if file.evidence.data:
            say(
                f"Is {file.name} for the same product? If so it becomes this study's pilot, and your settings, "
                "plans and results stay. A new study starts without them, and leaves this one as it is."
                + " Either answer confirms what was assumed."
                * bool(file.evidence.data.guesses)
            )
        else:
            say(f"{file.name} cannot be used as it is. Your pilot and all your work are as they were.")
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            if file.evidence.data:
                st.button("The same product", on_click=change, args=("replacing the pilot", accept))
                if st.button("A new study"):
                    if not service().store.is_full:
                        change(f"moving {file.name} to a new study", discard)
                    begin(Document(pilot=file.confirmed()), "Pilot data")
            st.button("Discard this file", on_click=change, args=(f"discarding {file.name}", discard))
            if document.pilot and (present := document.pilot.evidence.data):
                note(f"The present pilot is {document.pilot.name}. {import_screen.sentence(present)}")


def next_steps(file: PilotFile, primary: bool) -> None:
    if file.evidence.measurements or file.evidence.fits or workspace().draft.evidence.fits:
        next_step("Model", "Next: choose a model", primary)
        return
    next_step("Model", "Enter known values", primary=False)
    if st.button("Type planning values", type="primary" if primary else "secondary"):
        enter({"source": "chances"})
        go("Model")


def to_settle(file: PilotFile, reading: Reading, slot: Slot) -> None:
    """All that asks for a click, above the file's cells."""
    import_screen.reused_mapping(file, slot)
    with st.container(gap="xsmall"):
        pilot_form.obstacles(reading, slot)
    if reading.data:
        import_screen.guesses(reading, slot, with_button=slot == "pilot")
        show(Text(doubt, "warning") for doubt in reading.doubts if doubt not in reading.guesses)
        pilot_form.missing_time_unit(reading.data, slot)
        if file.evidence.problem and not (slot == "pilot" and workspace().draft.evidence.fits):
            warn(file.evidence.problem)
        with st.container(horizontal=True, gap="xsmall"):
            if slot == "pilot":
                next_steps(file, primary=not reading.guesses)
            if reading.status_values:
                flipped = {"flip_status": not file.options.flip_status}
                st.button("Swap failed and suspended", on_click=pilot_form.adjust, args=(slot,), kwargs=flipped)
            pilot_form.alternatives(reading, slot)
            pilot_form.add_stress(reading, slot)
    show([Text("How the file is imported", "heading")])


def as_read(file: PilotFile, slot: Slot) -> None:
    if (reading := file.evidence.reading) is None:
        note(f"From {file.name}. {file.credit}")
        complain(file.evidence.problem or "")
        return
    import_screen.side_by_side(reading, slot, lambda: to_settle(file, reading, slot))
    with st.container():
        remarks = [text for text in reading.notes if text not in reading.doubts] if reading.data else []
        say(" ".join(filter(None, [f"From {file.name}.", file.credit, *remarks])))
        if reading.data:
            pilot_form.bad_rows(reading)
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
        "'5000+' for a suspension are understood too, and so are measurements of a property that drifts."
    )
