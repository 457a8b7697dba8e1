"""The reader's settings other than the roles of columns."""

from functools import partial

import streamlit as st

from altcore.errors import AltError
from altcore.life.degradation import DESTRUCTIVE, REPEATED
from altcore.life.stresses import Dimension, condition
from altcore.pilot.reading import Reading
from altcore.pilot.reading.edits import status_meanings, with_meaning
from altcore.pilot.reading.text.cells import shown
from altcore.pilot.reading.text.status_words import State
from altcore.saved_work.document import Slot
from altcore.saved_work.number_lists import read_numbers, write_numbers
from altcore.words import counted, symbol
from pages.ui.fields import bound
from pages.ui.pilot_form import adjust, use
from pages.ui.session import tell

_MOST_LEVELS = 200
_MOST_STATUSES = 12
_WIDTH = 230
_KINDS = {REPEATED: "Again and again", DESTRUCTIVE: "Once (destructive)"}
_MEANINGS = {State.FAILED: "Failed", State.SURVIVED: "Suspended", State.LEFT: "Failed before its time"}


def settings(reading: Reading, slot: Slot) -> None:
    with st.container(horizontal=True):
        _sheets(reading, slot)
        _held_values(reading, slot)
        _kind(reading, slot)
        _units(reading, slot)
        _exclusions(reading, slot)
    if count := len(reading.given.corrections):
        label = f"Take back {counted(count, 'corrected cell')}"
        st.button(label, key=f"{slot} uncorrect", on_click=use, args=(slot, reading.given.replace(corrections=())))
    if 0 < len(meanings := status_meanings(reading)) <= _MOST_STATUSES:
        with st.expander("What each status means"), st.container(horizontal=True):
            for value, state in meanings.items():
                bound(
                    st.selectbox,
                    f"'{value}'",
                    f"{slot}.status {value}",
                    state or None,
                    partial(_set_meaning, reading, slot, value),
                    options=list(_MEANINGS),
                    format_func=_MEANINGS.get,
                    placeholder="Not decided",
                    width=_WIDTH,
                )


def _sheets(reading: Reading, slot: Slot) -> None:
    if len(reading.sheets) > 1:
        bound(
            st.multiselect,
            "Sheets",
            f"{slot}.sheet",
            list(reading.sheets_read),
            lambda chosen: adjust(slot, sheet=chosen or None),
            options=reading.sheets,
            placeholder="Choose one or more",
        )


def _held_values(reading: Reading, slot: Slot) -> None:
    hold = reading.given.hold
    for name in filter(reading.values.__contains__, hold):
        bound(
            st.selectbox,
            f"Keep the rows where {name} is",
            f"{slot}.hold {name}",
            shown(hold[name]),
            partial(_set_held, reading, slot, name),
            options=list(dict.fromkeys([*reading.values[name], shown(hold[name])])),
            width=_WIDTH,
        )


def _kind(reading: Reading, slot: Slot) -> None:
    if reading.measurements:
        bound(
            st.selectbox,
            "Each unit was measured",
            f"{slot}.degradation",
            reading.measurements.kind,
            lambda kind: adjust(slot, degradation=kind),
            options=list(_KINDS),
            format_func=_KINDS.get,
            width=_WIDTH,
        )


def _units(reading: Reading, slot: Slot) -> None:
    options = reading.options
    typed = partial(bound, st.text_input, max_chars=40, width=160)
    for place, name in enumerate(options.stresses):
        typed(
            f"Unit of {name}" if options.stresses[1:] else "Stress unit",
            f"{slot}.stress_unit {place}",
            symbol([*options.stress_units, None, None, None][place]),
            partial(_set_unit, reading, slot, place),
            placeholder="°C, °F, K, kV …",
        )
    typed(
        "Time unit",
        f"{slot}.time_unit",
        symbol(options.time_unit),
        lambda text: adjust(slot, time_unit=text.strip() or None),
        placeholder="h, days, cycles …",
    )


def _exclusions(reading: Reading, slot: Slot) -> None:
    options = reading.options
    units = [*options.stress_units, None, None, None]
    stresses = [Dimension(name=name[:200], unit=unit) for name, unit in zip(options.stresses, units, strict=False)]

    def label(level: float | tuple[float, ...]) -> str:
        size = len(level) if isinstance(level, tuple) else 1
        return condition(level, stresses[:size]) if size <= len(stresses) else str(level)

    bound(
        st.multiselect,
        "Leave out levels",
        f"{slot}.excluded_stresses",
        list(options.excluded_stresses),
        lambda chosen: adjust(slot, excluded_stresses=chosen),
        options=list(dict.fromkeys([*reading.stress_levels[:_MOST_LEVELS], *options.excluded_stresses])),
        format_func=label,
        placeholder="None",
        help="For example, the harshest level at which another failure mode takes over.",
        width=280,
    )
    bound(
        st.text_input,
        "Leave out lines of the file",
        f"{slot}.lines",
        write_numbers(options.excluded_lines),
        partial(_exclude_lines, slot),
        placeholder="Such as 12, 31",
        width=200,
    )


def _set_meaning(reading: Reading, slot: Slot, value: str, state: State | None) -> None:
    use(slot, with_meaning(reading, value, state or State.UNKNOWN), must_read=True)


def _set_held(reading: Reading, slot: Slot, name: str, value: str) -> None:
    adjust(slot, hold=reading.given.hold | {name: value})


def _set_unit(reading: Reading, slot: Slot, place: int, text: str) -> None:
    adjust(slot, **reading.given.unit_answer(place, text.strip() or None))


def _exclude_lines(slot: Slot, text: str) -> None:
    try:
        lines = read_numbers(text, "Leave out lines of the file")
    except AltError as error:
        tell(str(error), refused=True)
    else:
        adjust(slot, excluded_lines=[round(line) for line in lines])
