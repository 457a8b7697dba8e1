"""One screen to confirm an import: the file's cells and the guesses, beside what was understood."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from altcore.errors import PilotError
from altcore.pilot.data import Pilot
from altcore.pilot.measurements import Measurements
from altcore.pilot.reading import Reading, ReadOptions
from altcore.reporting.charts.drift import measured_chart
from altcore.reporting.charts.lives import lives_chart
from altcore.reporting.content import Chart, Text
from altcore.reporting.sections.measured import measured_sentence, measured_tally
from altcore.reporting.sections.reading import level_tally, pilot_sentence
from altcore.saved_work.document import Slot
from altcore.saved_work.edits import with_import_confirmed, with_mapping_declined
from altcore.saved_work.pilot_file import PilotFile
from pages.ui import pilot_form
from pages.ui.blocks import note, plain, say, show
from pages.ui.file_cells import file_cells
from pages.ui.session import change

_PICTURE_HEIGHT = 260


def side_by_side(reading: Reading, slot: Slot, above: Callable[[], None] | None = None) -> None:
    """What is `above` the cells may grow without moving the tally. Only the pilot's tally is its page's answer."""
    with st.container(key=f"import {slot}"):
        cells, understood = st.columns([3, 2])
    with cells:
        with st.container(gap="xsmall"):
            if above:
                above()
        file_cells(reading, slot)
    with understood:
        if reading.data:
            _understood(reading.data, slot)
        else:
            note("The units at each level, and their picture, appear here once the file can be imported.")
        if reading.bad_rows and not reading.data:
            pilot_form.bad_rows(reading)


def guesses(reading: Reading, slot: Slot, with_button: bool = True) -> None:
    if not (reading.data and reading.guesses):
        return
    with st.container(key=f"guesses {slot}", horizontal=True, vertical_alignment="center", wrap=False):
        lines = "\n".join(f"- {plain(guess)}" for guess in reading.guesses)
        st.markdown(f"**Assumed, and not yet confirmed**\n{lines}", width="stretch")
        if with_button:
            step = ("confirming the import", lambda document: with_import_confirmed(document, slot))
            st.button("Confirm", key=f"confirm {slot}", type="primary", on_click=change, args=step)


def reused_mapping(file: PilotFile, slot: Slot, afresh: Callable[[], ReadOptions] = ReadOptions) -> None:
    def decline() -> None:
        change("declining the earlier mapping", lambda document: with_mapping_declined(document, slot, afresh()))

    if file.mapping_from:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            say(f"Imported with the mapping of {file.mapping_from}, which has the same headers.")
            st.button("Do not use it", key=f"decline {slot}", on_click=decline)


def sentence(data: Pilot | Measurements) -> str:
    return pilot_sentence(data) if isinstance(data, Pilot) else measured_sentence(data)


def _understood(data: Pilot | Measurements, slot: Slot) -> None:
    show([Text(sentence(data), "answer" if "pilot" in slot else "heading")])
    with st.container(key=f"tally {slot}"):
        show([level_tally(data) if isinstance(data, Pilot) else measured_tally(data)])
    if isinstance(data, Pilot) and not data.last_seen.any():
        return
    try:
        picture = lives_chart(data) if isinstance(data, Pilot) else measured_chart(data)
    except PilotError as error:
        note(str(error))
    else:
        show([replace(picture, height=_PICTURE_HEIGHT) if isinstance(picture, Chart) else picture], slot)
