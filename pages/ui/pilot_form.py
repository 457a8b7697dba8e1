"""Show how the pilot file was read, and let the user correct it."""

from typing import Any

import streamlit as st

from altcore.errors import AltError
from altcore.pilot.data import Pilot
from altcore.pilot.reading import NO_COLUMN, Reading, ReadOptions
from altcore.reporting.content import Cell, Table
from altcore.saved_work.number_lists import read_numbers, write_numbers
from altcore.words import counted, setting, symbol
from pages.ui.blocks import complain, plain, show, warn
from pages.ui.fields import bound
from pages.ui.frame import workspace

_SHOWN_BAD_ROWS = 20
_MOST_LEVELS = 200
_TIME_UNITS = {"Hours": "h", "Minutes": "min", "Days": "days", "Cycles": "cycles"}
# Answers about one column say nothing of another.
_VOIDED_BY = {
    "stress": ("stress_unit", "hold", "pool", "excluded_stresses"),
    "time": ("lower", "upper", "time_unit"),
    "lower": ("time",),
    "upper": ("time",),
    "status": ("failed_values", "survived_values", "flip_status"),
}


def use(options: ReadOptions) -> None:
    if pilot := workspace().pilot:
        workspace().set_pilot(pilot.replace(options=options))


def change(**changes: Any) -> None:
    if pilot := workspace().pilot:
        voided = {name for key in changes for name in _VOIDED_BY.get(key, ())}
        kept = {} if "sheet" in changes else {key: value for key, value in pilot.options if key not in voided}
        try:
            use(ReadOptions(**kept | changes))
        except AltError as error:
            st.session_state.refused = str(error)


def obstacles(reading: Reading) -> None:
    """The question or problem that keeps the file from being read."""
    if reading.question:
        warn(reading.question.text)
        with st.container(horizontal=True):
            for index, choice in enumerate(reading.question.choices):
                st.button(plain(choice.label), key=f"answer {index}", on_click=use, args=(choice.options,))
    elif reading.problem:
        complain(reading.problem)
    if reading.bad_rows and not reading.question:
        if not reading.options.drop_bad_rows:
            label = f"Leave out {counted(len(reading.bad_rows), 'row')} and go on"
            st.button(label, type="primary", on_click=lambda: change(drop_bad_rows=True))
        rows: list[list[Cell]] = [[row.line, row.reason] for row in reading.bad_rows[:_SHOWN_BAD_ROWS]]
        more = f"And {len(reading.bad_rows) - len(rows):,} more." if len(reading.bad_rows) > len(rows) else ""
        show([Table("Rows left out" if reading.pilot else "Rows that cannot be used", ["Line", "Why"], rows, more)])


def missing_time_unit(pilot: Pilot) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if not pilot.time_unit:
            st.text("The file does not name the unit of its times. They are in:")
            for label, unit in _TIME_UNITS.items():
                st.button(label, on_click=change, kwargs={"time_unit": unit})


def columns(reading: Reading) -> None:
    options, names = reading.options, list(reading.columns)
    if len(reading.sheets) > 1:
        _pick("Sheet", "sheet", reading.sheet, list(reading.sheets))
    inspected = bool(options.lower or options.upper)
    cells = st.columns(4)
    with cells[0]:
        _pick("Stress column", "stress", options.stress, names)
        _typed("Stress unit", "stress_unit", options.stress_unit, "°C, °F, K, kV …")
    with cells[1]:
        _pick("Time column", "time", options.time, names, placeholder="Inspection times" if inspected else None)
        _typed("Time unit", "time_unit", options.time_unit, "h, days, cycles …")
    with cells[2]:
        _pick("Status column", "status", options.status, [*names, NO_COLUMN])
        _pick("Last seen working (inspections)", "lower", options.lower, names, placeholder="Not used")
    with cells[3]:
        _pick("Count column", "count", options.count, [*names, NO_COLUMN])
        _pick("Found failed (inspections)", "upper", options.upper, names, placeholder="Not used")


def exclusions(reading: Reading) -> None:
    options, (left, right) = reading.options, st.columns(2)
    levels = sorted({*reading.stress_levels[:_MOST_LEVELS], *options.excluded_stresses})
    with left:
        bound(
            st.multiselect,
            "Leave out levels",
            "pilot.excluded_stresses",
            list(options.excluded_stresses),
            lambda chosen: change(excluded_stresses=chosen),
            options=levels,
            format_func=lambda stress: setting(stress, options.stress_unit),
            placeholder="None",
            help="For example, a top level at which another failure mode takes over.",
        )
    with right:
        lines = write_numbers(options.excluded_lines)
        bound(
            st.text_input,
            "Leave out lines of the file",
            "pilot.lines",
            lines,
            _exclude_lines,
            placeholder="Such as 12, 31",
        )


def preview(reading: Reading) -> None:
    rows: list[list[Cell]] = [[row.line, *row.cells[:30]] for row in reading.preview]
    show([Table("The first rows of the file", ["Line", *reading.columns[:30]], rows)])


def _exclude_lines(text: str) -> None:
    try:
        lines = read_numbers(text, "lines to leave out")
    except AltError as error:
        st.session_state.refused = str(error)
    else:
        change(excluded_lines=[round(line) for line in lines])


def _pick(label: str, name: str, chosen: str | None, names: list[str], placeholder: str | None = None) -> None:
    bound(
        st.selectbox,
        label,
        f"pilot.{name}",
        chosen if chosen in names else None,
        lambda value: change(**{name: value}),
        options=names,
        format_func=lambda column: "None" if column == NO_COLUMN else column,
        placeholder=placeholder or "Choose a column",
    )


def _typed(label: str, name: str, unit: str | None, placeholder: str) -> None:
    bound(
        st.text_input,
        label,
        f"pilot.{name}",
        symbol(unit),
        lambda text: change(**{name: text.strip() or None}),
        placeholder=placeholder,
        max_chars=40,
    )
