"""Ask what stops a file from being imported, and take the answers."""

from typing import Any

import streamlit as st

from altcore.pilot.data import Pilot
from altcore.pilot.measurements import Measurements
from altcore.pilot.reading import Reading, ReadOptions
from altcore.reporting.content import Cell, Table
from altcore.saved_work.document import Document, Slot
from altcore.saved_work.edits import reread
from altcore.words import titled
from pages.ui.blocks import complain, plain, show, warn
from pages.ui.fields import bound
from pages.ui.session import change

_SHOWN_BAD_ROWS = 20
_TIME_UNITS = {"Hours": "h", "Minutes": "min", "Days": "days", "Cycles": "cycles"}


def use(slot: Slot, options: ReadOptions, must_read: bool = False) -> None:
    change("changing how the file is imported", lambda document: reread(document, slot, options, must_read))


def adjust(slot: Slot, **changes: Any) -> None:
    """Answers about one sheet say nothing of another. Any other setting must leave a good file readable."""

    def edit(document: Document) -> Document:
        file, afresh = getattr(document, slot), "sheet" in changes
        options = (ReadOptions() if afresh or not file else file.options).replace(**changes)
        if afresh and file:
            document = document.with_file(slot, file.replace(mapping_from=""))
        return reread(document, slot, options, must_read=not afresh)

    change("changing how the file is imported", edit)


def obstacles(reading: Reading, slot: Slot) -> None:
    """The question or problem that keeps the file from being read."""
    if reading.question:
        warn(reading.question.text)
        with st.container(horizontal=True):
            for index, (label, options) in enumerate(reading.question.choices):
                # A late click must not answer the next question.
                key = f"{slot} answer {index} {reading.question.text}"
                st.button(plain(label), key=key, on_click=use, args=(slot, options))
    elif reading.problem:
        complain(reading.problem)
    if "pilot" in slot and (reading.needs_running_time or isinstance(reading.given.running_time, float)):
        running_time(reading, slot)


def bad_rows(reading: Reading) -> None:
    if reading.bad_rows:
        rows: list[list[Cell]] = [[row.line, row.reason] for row in reading.bad_rows[:_SHOWN_BAD_ROWS]]
        more = f"And {len(reading.bad_rows) - len(rows):,} more." if len(reading.bad_rows) > len(rows) else ""
        show([Table("Rows left out" if reading.data else "Rows that cannot be used", ["Line", "Why"], rows, more)])


def missing_time_unit(pilot: Pilot | Measurements, slot: Slot) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if not pilot.time_unit:
            st.text("The times have no unit. They are in:")
            for label, unit in _TIME_UNITS.items():
                st.button(label, on_click=adjust, args=(slot,), kwargs={"time_unit": unit})


def alternatives(reading: Reading, slot: Slot) -> None:
    for label, options in reading.alternatives:
        st.button(plain(label), on_click=use, args=(slot, options))


def add_stress(reading: Reading, slot: Slot) -> None:
    """A button for each other column that could be a stress too."""
    for label, options in reading.other_stresses if reading.data else ():
        st.button(plain(f"Add {label} as a stress"), key=f"add stress {label}", on_click=use, args=(slot, options))


def running_time(reading: Reading, slot: Slot) -> None:
    running = reading.given.running_time
    bound(
        st.number_input,
        titled("Units with no time were still running at", reading.options.time_unit),
        f"{slot}.running_time",
        running if isinstance(running, float) else None,
        lambda time: adjust(slot, running_time=time or None),
        value=None,
        min_value=0.0,
        format="%.10g",
        width=360,
    )
