"""Start: begin from an example, a pilot, typed values or a saved study."""

import streamlit as st

from altcore.errors import AltError
from altcore.pilot.examples import EXAMPLES
from altcore.saved_work.draft import entries_of_example
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.study_file import load_project
from pages.ui.addresses import point_to_other_address
from pages.ui.blocks import note, plain, say
from pages.ui.frame import blank_workspace, earlier_work, frame, go

work = frame("Start", "Plan an accelerated life test")
say(
    "ALT Planner tells you at which stresses to test, and how many units to put at each, so that life at your design "
    "stress is estimated best. It simulates each candidate test thousands of times, so it also knows how often a small "
    "test ends with too few failures. Start from pilot data or from planning values, and leave with a plan and a "
    "report."
)

example_card, pilot_card, values_card = st.columns(3, border=True)
with example_card:
    st.subheader("Try an example", anchor=False)
    example = EXAMPLES[
        st.selectbox("Example", EXAMPLES, format_func=lambda key: EXAMPLES[key].title, label_visibility="collapsed")
    ]
    note(f"{example.description} {example.credit}")
    if st.button("Use this example", type="primary"):
        new = blank_workspace()
        new.set_pilot(PilotFile.of(example.title, example.data(), credit=example.credit))
        new.enter(entries_of_example(example))
        go("Pilot data", new)
with pilot_card:
    st.subheader("Use your pilot data", anchor=False)
    note("A CSV file, an Excel workbook or pasted cells, with failures at two or more stresses.")
    if st.button("Upload pilot data"):
        go("Pilot data", blank_workspace())
with values_card:
    st.subheader("No pilot yet", anchor=False)
    note(
        "Type what you know: a Weibull shape, with two failure probabilities or with one life and an activation energy."
    )
    if st.button("Type planning values"):
        new = blank_workspace()
        new.enter({"source": "chances"})
        go("Model", new)

saved, recent = st.columns(2)
with saved:
    st.subheader("Open a saved study", anchor=False)
    if file := st.file_uploader("A study file (.json), as the Report page saves it", key=f"study {work.token}"):
        try:
            project = load_project(file.getvalue())
        except AltError as error:
            # A file is mended by its keys, so here they are shown.
            pilot_hint = "That is not a study file. For pilot data, use the button 'Upload pilot data' above."
            cause = error if file.name.lower().endswith(".json") else pilot_hint
            st.error(plain(f"{cause} Your present work is untouched."))
        else:
            new = blank_workspace()
            new.fill(project)
            go("Plan", new)
with recent:
    if earlier := earlier_work():
        st.subheader("Continue your work", anchor=False)
        for index, other in enumerate(earlier):
            pilot = other.pilot
            name = other.entries.get("name") or (pilot.name if pilot else "Typed planning values")
            if st.button(plain(name + " (open now)" * (other.token == work.token)), key=f"earlier {index}"):
                designs = (value for key, value in other.entries.items() if ".design" in key)
                go("Plan" if any(value is not None for value in designs) else "Model", other)
        note("Starting something new leaves these as they are.")
    else:
        point_to_other_address()
