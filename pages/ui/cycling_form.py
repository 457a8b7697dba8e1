"""Thermal cycles as set points. None of this shows until the model has a swing."""

from functools import partial

import streamlit as st

from altcore.errors import StudyError
from altcore.reporting.sections.cycles import profiles_note
from altcore.saved_work.draft import Draft
from altcore.saved_work.norris_landzberg import as_norris_landzberg, can_carry_over
from altcore.saved_work.set_points import ON, PROFILES, USE, typed_cycles, valid_cycles
from pages.ui.blocks import note, warn
from pages.ui.fields import Fields, Widget, bound, row
from pages.ui.session import change, enter

_LINE = 23  # Pixels.


def set_points_tick(fields: Fields) -> list[Widget]:
    hint = (
        "Give low and high temperatures, a dwell and a ramp. The plan then names set points, cycles and weeks. "
        "That takes one cycle in use: for a mission profile of several swings, untick it."
    )
    return [partial(fields.tick, ON, help=hint)] * fields.draft.can_be_cycled


def cycle_in_use(fields: Fields) -> None:
    hint = "The low and the high temperature, and how often: a day, a week or a year."
    fields.text(USE, placeholder="20 to 80 °C, 2 a day", help=hint)


def norris_landzberg_button(draft: Draft) -> None:
    if can_carry_over(draft):
        hint = "Keeps the lives on test, and adds the frequency and the peak, with known values that you can edit."
        step = ("changing to Norris–Landzberg", as_norris_landzberg)
        st.button("Use Norris–Landzberg", help=hint, on_click=change, args=step)


def use_problem(fields: Fields) -> None:
    """Says what the cycle in use still needs, if anything."""
    try:
        if not typed_cycles(USE, fields.draft[USE]):
            st.info("Enter the cycle in use: its low and high temperature, and how often it comes.")
    except StudyError as error:
        warn(str(error))


def cycles_row(fields: Fields) -> None:
    text = fields.draft[PROFILES] or ""

    def use() -> None:
        cycle_in_use(fields)
        for tick in set_points_tick(fields):
            tick()

    profiles = partial(
        bound,
        st.text_area,
        "Chamber profiles that the lab can run, one on each line",
        PROFILES,
        text,
        lambda typed: enter({PROFILES: typed}),
        placeholder="-40 to 125 °C, 10 min dwell, 15 K/min\n0 to 100 °C, 24 a day",
        help="The low and the high set point, the dwell at each and the ramp. The search chooses among them.",
        height=max(45 + _LINE * min(len(text.splitlines()), 8), 98),
    )
    row([use, profiles, partial(note, profiles_note(valid_cycles(PROFILES, text)))], [1.2, 2.1, 1.7])
