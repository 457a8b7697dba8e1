"""Show how a file of lives was read, and let the user correct it."""

import html
from functools import partial
from typing import Any

import streamlit as st

from altcore.pilot.data import Pilot
from altcore.pilot.reading import ROLES, Reading, ReadOptions, Role
from altcore.pilot.reading.edits import with_role
from altcore.reporting.appearance import printable
from altcore.reporting.content import Cell, Table
from altcore.saved_work.document import Document, Slot
from altcore.saved_work.edits import reread
from altcore.words import counted, titled
from pages.ui.blocks import complain, note, plain, show, warn
from pages.ui.fields import bound
from pages.ui.session import change

_SHOWN_BAD_ROWS = 20
_SHOWN_ROWS = 8
_IN_SIGHT = 5
_TIME_UNITS = {"Hours": "h", "Minutes": "min", "Days": "days", "Cycles": "cycles"}
_CELL = "padding:0.2em 0.6em;border-bottom:1px solid rgb(128 128 128/25%);white-space:pre;"
_CELL += "overflow:hidden;text-overflow:ellipsis"


def use(slot: Slot, options: ReadOptions, must_read: bool = False) -> None:
    change("changing how the file is imported", lambda document: reread(document, slot, options, must_read))


def adjust(slot: Slot, **changes: Any) -> None:
    """Answers about one sheet say nothing of another. Any other setting must leave a good file readable."""

    def edit(document: Document) -> Document:
        file, afresh = getattr(document, slot), "sheet" in changes
        options = (ReadOptions() if afresh or not file else file.options).replace(**changes)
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
    if reading.bad_rows and not reading.question:
        rows: list[list[Cell]] = [[row.line, row.reason] for row in reading.bad_rows[:_SHOWN_BAD_ROWS]]
        more = f"And {len(reading.bad_rows) - len(rows):,} more." if len(reading.bad_rows) > len(rows) else ""
        show([Table("Rows left out" if reading.pilot else "Rows that cannot be used", ["Line", "Why"], rows, more)])


def missing_time_unit(pilot: Pilot, slot: Slot) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if not pilot.time_unit:
            st.text("The file does not name the unit of its times. They are in:")
            for label, unit in _TIME_UNITS.items():
                st.button(label, on_click=adjust, args=(slot,), kwargs={"time_unit": unit})


def alternatives(reading: Reading, slot: Slot) -> None:
    for label, options in reading.alternatives:
        st.button(plain(label), on_click=use, args=(slot, options))


def add_stress(reading: Reading, slot: Slot) -> None:
    """A button for each other column that could be a stress too."""
    for label, options in reading.other_stresses if reading.pilot else ():
        st.button(plain(f"Add {label} as a stress"), key=f"add stress {label}", on_click=use, args=(slot, options))


def file_with_roles(reading: Reading, slot: Slot) -> None:
    """The file's first rows, with each column's role above it."""
    rows = reading.preview[:_SHOWN_ROWS]
    with st.container(horizontal=True, wrap=False, gap="xsmall", vertical_alignment="bottom"):
        with st.container(width=56):
            _cells("Line", [str(row.line) for row in rows], used=False)
        for place, name in enumerate(reading.columns):
            role = reading.roles.get(name, "unused" if reading.pilot else None)
            with st.container(width=186, gap="xsmall"):
                bound(
                    st.selectbox,
                    f"Role of {name}",
                    f"{slot}.role {name}",
                    role,
                    partial(_set_role, reading, slot, name),
                    options=list(ROLES),
                    format_func=ROLES.get,
                    placeholder="Not decided",
                    label_visibility="collapsed",
                )
                _cells(name, [row.cells[place] for row in rows], used=role != "unused")
    more_rows = f"The first {len(rows)} of {counted(reading.rows, 'row')}. " * (reading.rows > len(rows))
    more_columns = f" Scroll sideways for all {len(reading.columns)} columns." * (len(reading.columns) > _IN_SIGHT)
    note(f"{more_rows}Change a column's role if it is wrong.{more_columns}")


def _set_role(reading: Reading, slot: Slot, name: str, role: Role | None) -> None:
    if role:
        use(slot, with_role(reading, name, role))


def _cells(name: str, cells: list[str], used: bool) -> None:
    def text(value: str) -> str:
        return html.escape(printable(" ".join(value.split()))) or " "

    body = "".join(f'<div style="{_CELL}" title="{text(cell)}">{text(cell)}</div>' for cell in cells)
    head = f'<div style="{_CELL};white-space:normal;font-weight:600;border-bottom-width:2px">{text(name)}</div>'
    st.html(f'<div style="font-size:0.875rem;line-height:1.4;opacity:{1 if used else 0.6}">{head}{body}</div>')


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
