"""A file's own cells, with a role over each column. A cell can be typed over, and a row left out."""

import secrets
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from altcore.pilot.measured.roles import roles_offered
from altcore.pilot.reading import Reading, ReadOptions, Role
from altcore.pilot.reading.edits import with_cell, with_line, with_role
from altcore.pilot.reading.result import PreviewRow
from altcore.reporting.appearance import printable
from altcore.saved_work.document import Document, Slot
from altcore.saved_work.edits import reread
from pages.ui.blocks import note, plain
from pages.ui.fields import bound
from pages.ui.pilot_form import use
from pages.ui.session import change, workspace

# In pixels. The roles and the cells have the same widths, and scroll sideways as one.
_LINE, _OMIT, _ROW, _BAR = 46, 66, 28, 12
_NARROWEST, _WIDEST, _IN_SIGHT = 124, 180, 496
_ROWS_IN_SIGHT = 10
_MOST_COLUMNS = 60  # A browser cannot draw a much wider grid.


@dataclass
class _Grid:
    """An editor under one key, with the rows that it began with, and what it `holds` since."""

    key: str
    rows: list[PreviewRow]
    omitted: set[int]
    source: object
    holds: object
    run: int = 0
    touched: set[int] = field(default_factory=set)


def file_cells(reading: Reading, slot: Slot) -> None:
    if not reading.columns:
        return
    names = reading.columns[:_MOST_COLUMNS]
    width = _LINE + _OMIT + _column_width(reading) * len(reading.columns) + _BAR
    with st.container(key=f"cells {slot}", gap=None), st.container(width=width, gap="xxsmall"):
        with st.container(horizontal=True, wrap=False, gap=None, vertical_alignment="center"):
            with st.container(width=_LINE + _OMIT):
                note("Role")
            for name in reading.columns:
                _role(reading, slot, name)
        _editor(reading, slot, names)
    shown = len(reading.preview)
    remarks = {
        "Change a role if it is wrong. Double-click a cell to correct it, or tick Omit to leave its row out.": True,
        "The rows that cannot be used come first.": bool(_to_mend(reading) & {row.line for row in reading.preview}),
        f"Only the first {shown:,} of {reading.rows:,} rows are shown.": reading.rows > shown,
        f"Scroll sideways for all {len(reading.columns)} columns.": len(reading.columns) > _IN_SIGHT // _NARROWEST,
        f"Cells are shown for the first {len(names)}.": len(reading.columns) > len(names),
    }
    note(" ".join(text for text, holds in remarks.items() if holds))


def _column_width(reading: Reading) -> int:
    return min(max(_IN_SIGHT // len(reading.columns), _NARROWEST), _WIDEST)


def _role(reading: Reading, slot: Slot, name: str) -> None:
    def save(role: Role | None) -> None:
        if role:
            use(slot, with_role(reading, name, role))

    roles = roles_offered(reading)
    bound(
        st.selectbox,
        f"Role of {name}",
        f"{slot}.role {name}",
        reading.roles.get(name, "unused" if reading.data else None),
        save,
        options=list(roles),
        format_func=roles.get,
        placeholder="Not decided",
        label_visibility="collapsed",
        width=_column_width(reading),
    )


def _editor(reading: Reading, slot: Slot, names: tuple[str, ...]) -> None:
    grid = _grid(reading, slot)
    if not grid.rows:
        return
    # Columns go by their places, since a file's own names could be any of ours.
    cells: dict[str, list[Any]] = {
        "line": [row.line for row in grid.rows],
        "omit": [row.line in grid.omitted for row in grid.rows],
    }
    columns = {
        "line": st.column_config.NumberColumn("Line", width=_LINE, disabled=True, format="%d"),
        "omit": st.column_config.CheckboxColumn("Omit", width=_OMIT),
    }
    for place, name in enumerate(names):
        cells[f"c{place}"] = [printable(row.cells[place]) for row in grid.rows]
        columns[f"c{place}"] = st.column_config.TextColumn(
            printable(name), width=_column_width(reading), help=plain(name), max_chars=200
        )
    st.data_editor(
        cells,
        key=grid.key,
        on_change=partial(_save, grid, reading, slot),
        column_config=columns,
        hide_index=True,
        row_height=_ROW,
        width=_LINE + _OMIT + _column_width(reading) * len(names) + _BAR,
        height=38 + _ROW * min(len(grid.rows), _ROWS_IN_SIGHT),
        placeholder="",
    )


def _grid(reading: Reading, slot: Slot) -> _Grid:
    """The editor stays where it is scrolled to through its own edits, and is replaced after any other."""
    state, first = st.session_state, _to_mend(reading)
    file = getattr(workspace().document, slot)
    source = (file and file.digest, reading.sheets_read, reading.columns, reading.given.encoding, first)
    grid, holds = state.get(f"grid {slot}"), _by_hand(reading.given)
    if grid is None or (grid.source, grid.holds) != (source, holds) or grid.run < state.run - 1:
        rows = sorted(reading.preview, key=lambda row: row.line not in first)
        key = f"grid #{secrets.token_hex(4)}"
        grid = state[f"grid {slot}"] = _Grid(key, rows, {*reading.given.excluded_lines}, source, holds)
    grid.run = state.run
    return grid


def _save(grid: _Grid, reading: Reading, slot: Slot) -> None:
    if st.session_state.get(f"grid {slot}") is not grid:
        return
    options, edited = reading.given, st.session_state[grid.key]["edited_rows"]
    present = dict(reading.preview)
    # A cell that is put back as it began leaves the editor's list, so the rows edited earlier are looked at too.
    grid.touched |= {*edited}
    for index in sorted(grid.touched):
        (line, began), changes = grid.rows[index], edited.get(index, {})
        options = with_line(options, line, omitted=bool(changes.get("omit", line in grid.omitted)))
        for place, name in enumerate(reading.columns):
            text = changes.get(f"c{place}", began[place]) or ""
            if text.strip() != present[line][place]:
                options = with_cell(options, line, name, text)
    grid.holds = _by_hand(options)

    def edit(document: Document) -> Document:
        """Another tab may have changed the rest of the options, or the file itself."""
        file = getattr(document, slot)
        if file is None or file.evidence.reading is None or file.evidence.reading.preview != reading.preview:
            return document
        by_hand = file.options.replace(corrections=options.corrections, excluded_lines=options.excluded_lines)
        return reread(document, slot, by_hand)

    correcting = options.corrections != reading.given.corrections
    change("correcting a cell" if correcting else "changing which rows are left out", edit)


def _by_hand(options: ReadOptions) -> object:
    return options.corrections, options.excluded_lines


def _to_mend(reading: Reading) -> set[int]:
    return set() if reading.data else {row.line for row in reading.bad_rows}
