"""Start: begin from an example, a pilot, typed values or a saved study."""

import streamlit as st

from altcore.errors import AltError
from altcore.pilot.examples import EXAMPLES
from altcore.reporting.sections.studies import stage
from altcore.saved_work.document import Document
from altcore.saved_work.edits import of_example
from altcore.saved_work.qualification import NEW
from altcore.saved_work.study_file import load_document
from pages.ui.blocks import note, plain, say
from pages.ui.frame import begin, frame
from pages.ui.my_studies import my_studies

work = frame("Start", "Plan an accelerated life test")
say(
    "ALT Planner tells you at which stresses to test, and how many units to put at each, so that life at the use "
    "condition is estimated best. It simulates each candidate test thousands of times, so it also knows how often a "
    "small test ends with too few failures."
)

example_card, pilot_card, values_card, qualify_card = st.columns([1.2, 1.05, 1, 1.3], border=True)
with example_card:
    st.subheader("Try an example", anchor=False)
    example = EXAMPLES[
        st.selectbox("Example", EXAMPLES, format_func=lambda key: EXAMPLES[key].title, label_visibility="collapsed")
    ]
    note(f"{example.description} {example.credit}")
    if st.button("Use this example", type="primary"):
        begin(of_example(example), "Pilot data")
with pilot_card:
    st.subheader("Use your pilot data", anchor=False)
    note("A CSV file, an Excel workbook or pasted cells, with failures at two or more stresses.")
    if st.button("Upload pilot data"):
        begin(Document(), "Pilot data")
with values_card:
    st.subheader("No pilot yet", anchor=False)
    note(
        "Type what you know: a Weibull shape, with two failure probabilities or with one life and an activation energy."
    )
    if st.button("Type planning values"):
        begin(Document(entries={"source": "chances"}), "Model")
with qualify_card:
    st.subheader("Size a qualification test", anchor=False)
    note("How many units must survive, and for how long, to demonstrate a life over your mission profile. No pilot.")
    if st.button("Size a qualification test"):
        begin(NEW, "Qualification test")

with st.container():
    my_studies()
st.subheader("Open a saved study", anchor=False)
if file := st.file_uploader("A study file (.json), as the Report page saves it", key=f"study {work.token}"):
    try:
        document = load_document(file.getvalue())
    except AltError as error:
        # A file is mended by its keys, so here they are shown.
        pilot_hint = "That is not a study file. For pilot data, use the button 'Upload pilot data' above."
        cause = error if file.name.lower().endswith(".json") else pilot_hint
        st.error(plain(f"{cause} Your present work is untouched."))
    else:
        begin(document, "Plan" if document.results else stage(document)[1])
