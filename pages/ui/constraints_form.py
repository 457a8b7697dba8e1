"""The lab's constraints: the few that every test has, and the rest folded away."""

from functools import partial
from typing import Any

import streamlit as st

from altcore.life.degradation import DESTRUCTIVE
from altcore.words import titled
from pages.ui.blocks import note, say
from pages.ui.costs_form import other_prices, unit_price
from pages.ui.cycling_form import cycles_row, set_points_tick
from pages.ui.expert_form import expert_settings
from pages.ui.fields import Fields, Widget, row
from pages.ui.profile_form import profile_button, use_condition
from pages.ui.requirement_form import requirement_fields
from pages.ui.session import enter
from pages.ui.uncertainty_form import certain_button

_CHECKING = {
    "exact": "Continuously",
    "times": "At my readout times",
    "placed": "At placed readouts",
}
_COLUMNS = {"design": "In use", "min": "Minimum on test", "max": "Maximum on test", "step": "Set-point increment"}
_HINTS = {
    "units": "How many units you can test in all.",
    "duration": "Units that have not failed by then are suspended.",
    "chambers": "Levels that can run at once. Others wait their turn, and all end within the duration.",
    "max_stress": "The highest at which units still fail as they do in use.",
}
_OF_DEGRADATION = {
    "duration": "The longest that any unit is aged.",
    "max_stress": "The highest at which units still age as they do in use.",
}


def constraints_form(fields: Fields) -> None:
    def number(name: str, **more: Any) -> Widget:
        hints = _HINTS | (_OF_DEGRADATION if fields.draft.degradation_kind else {})
        return partial(fields.number, f"constraints.{name}", help=hints.get(name), **more)

    lab = [number("units"), number("duration"), number("chambers", placeholder="One for each level")]
    with st.container(gap="xsmall"):
        row([*lab, partial(unit_price, fields), partial(other_prices, fields)], 5, "bottom")
        inspection, required = _checking(fields), requirement_fields(fields)
        first: list[Widget] = []
        if fields.draft.cycled:
            cycles_row(fields)
        elif len(fields.draft.dimensions) > 1:
            _stress_rows(fields)
            first = [partial(profile_button, fields)] * fields.draft.use_varies
            first += set_points_tick(fields)
        else:
            first = [number("min_stress"), number("max_stress"), *use_condition(fields), *set_points_tick(fields)]
        # As few rows as there can be, so that the answer is on the first screen.
        for group in (inspection, required):
            if len(first + group) > 5:
                row(first, 5, "bottom")
                first = []
            first += group
        row(first, 5, "bottom")
    with st.expander("More constraints and expert settings"):
        expert_settings(fields)
    _inherited(fields)


def _stress_rows(fields: Fields) -> None:
    """A table: the labels stand once above it, and are hidden on each field."""
    draft, widths = fields.draft, [1.4, 1, 1, 1, 1.1, 1.5]
    row([partial(note, title) for title in ("Stress", *_COLUMNS.values())], widths)
    for axis, one in enumerate(draft.dimensions):
        numbers: list[Widget] = [
            partial(
                fields.number,
                draft.key(field, axis),
                label_visibility="collapsed",
                placeholder="Any" if field == "step" else None,
            )
            for field in _COLUMNS
        ]
        if draft.use_varies:
            numbers[0] = partial(note, "As in the profile")
        if draft.held(axis):
            numbers[1:] = [partial(note, "Not varied"), st.empty, st.empty]
        hint = "Every level has this stress at its value in use, so the test does not estimate its effect."
        hold = partial(fields.tick, draft.key("held", axis), help=hint)
        row([partial(say, titled(one.name, one.unit)), *numbers, hold], widths, "center")


def _checking(fields: Fields) -> list[Widget]:
    """The question, and the fields that its answer needs."""
    draft = fields.draft
    hint = "If units are only inspected now and then, a failure is known only to lie between two readouts."
    if draft.degradation_kind == DESTRUCTIVE:
        return []
    widgets: list[Widget] = [partial(fields.choice, "checking", _CHECKING, help=hint)]
    if draft.degradation_kind:
        hint = "Every unit is also measured before it is aged, and when its level ends."
        options = _CHECKING | {"exact": "Only before and after"}
        widgets = [partial(fields.choice, "checking", options, "When are units measured?", help=hint)]
    if draft["checking"] == "times":
        key, hint = "constraints.read_times", "Times on test. Units are also inspected when their level ends."
        label = "Readouts, as in the pilot" if draft[key] and key not in draft.entered else None
        widgets.append(partial(fields.text, key, label, placeholder="168, 500 or every 250", help=hint))
    elif draft["checking"] == "placed":
        hint = "Every readout is at a multiple of this, such as 24 hours."
        widgets.append(
            partial(fields.number, "constraints.reads", help="The search places them. The last is when the level ends.")
        )
        widgets.append(partial(fields.number, "constraints.read_step", placeholder="Any", help=hint))
    return widgets


def _inherited(fields: Fields) -> None:
    """Settings without a field here, which came from a study file or another page."""
    draft = fields.draft
    if draft["constraints.budget"]:
        note("This study has a budget, so the units and the duration are the most that the search may use.")
        st.button("Remove the budget", on_click=enter, args=({"constraints.budget": None},))
    certain_button(fields)
