"""Pilot data: read a file, and show what was understood."""

import streamlit as st

from altcore.reporting.charts.lives import lives_chart
from altcore.reporting.content import Text
from altcore.reporting.sections.reading import pilot_summary, reading_notes
from pages.ui import pilot_form
from pages.ui.blocks import complain, note, show, warn
from pages.ui.frame import frame, go, next_step
from pages.ui.pilot_input import notices, pilot_input
from pages.ui.pilot_settings import settings

work = frame("Pilot data")
file = work.pilot
with st.container():
    notices()
if file is None:
    pilot_input()
    note(
        "A row for each unit, or rows with a count. Readout tables, inspection intervals, start and end dates, and "
        "'5000+' for a survivor are understood too."
    )
    st.stop()

evidence, reading = file.evidence, file.evidence.reading
note(f"From {file.name}. {file.credit}")
with st.container():
    if reading:
        pilot_form.obstacles(reading)
    else:
        complain(evidence.problem or "")
if reading and evidence.pilot:
    sentence, *table = pilot_summary(evidence.pilot)
    show([Text(sentence.text, "answer")] if isinstance(sentence, Text) else [sentence])
    show(reading_notes(reading))
    pilot_form.missing_time_unit(evidence.pilot)
    if evidence.problem:
        warn(evidence.problem)
    with st.container(horizontal=True):
        if evidence.fits:
            next_step("Model", "Next: choose a model")
        elif st.button("Type planning values", type="primary"):
            work.enter({"source": "chances"})
            go("Model")
        if reading.status_values:
            flipped = {"flip_status": not file.options.flip_status}
            st.button("Swap failed and still running", on_click=pilot_form.change, kwargs=flipped)
        pilot_form.alternatives(reading)
        pilot_form.add_stress(reading)
    show([lives_chart(evidence.pilot), *table] if evidence.pilot.last_seen.any() else table)
if reading:
    st.subheader("How the file is read", anchor=False)
    pilot_form.file_with_roles(reading)
    settings(reading)
    st.button("Guess everything again", on_click=pilot_form.change, kwargs={"sheet": None})
st.subheader("Use other data", anchor=False)
pilot_input()
