"""The lab's constraints: the few that every test has, and the rest folded away."""

from functools import partial

import streamlit as st

from altcore.words import titled
from pages.ui.blocks import note, say
from pages.ui.expert_form import expert_settings
from pages.ui.fields import Fields, Widget, row
from pages.ui.model_form import design_stress
from pages.ui.requirement_form import requirement_field, requirement_terms
from pages.ui.session import enter
from pages.ui.uncertainty_form import certain_button

_CHECKING = {"exact": "Failures are timed exactly", "times": "At times that I give", "placed": "At reads placed for me"}
_COLUMNS = {"design": "Design", "min": "Lowest", "max": "Highest", "step": "Step"}
_HIGHEST = "The highest at which units still fail as they do in use."


def constraints_form(fields: Fields) -> None:
    draft = fields.draft
    size = [
        partial(fields.number, "constraints.units", help="How many units you can test in all."),
        partial(fields.number, "constraints.duration", help="Units that are still running are stopped then."),
    ]
    question, *reads = _checking(fields)
    required = partial(requirement_field, fields)
    with st.container(gap="xsmall"):
        if len(draft.dimensions) > 1:
            _stress_rows(fields)
            row(
                [*size, question, *reads, required],
                [0.7, 0.9, 1.5, *[1.6 / max(len(reads), 1)] * len(reads), 2, *[1.2] * (not reads)],
            )
        else:
            lowest = partial(fields.number, "constraints.min_stress")
            highest = partial(fields.number, "constraints.max_stress", help=_HIGHEST)
            row([*size, lowest, highest, partial(design_stress, fields)], 5)
            row(
                [question, *reads, required], [1.4, *[1.8 / max(len(reads), 1)] * len(reads), 1.8, *[1.8] * (not reads)]
            )
        if draft["target.required_life"] is not None:
            requirement_terms(fields)
    with st.expander("More constraints and expert settings"):
        expert_settings(fields)
    _inherited(fields)


def _stress_rows(fields: Fields) -> None:
    """A table: the labels stand once above it, and are hidden on each field."""
    draft, widths = fields.draft, [1.6, 1, 1, 1, 1, 1.5]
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
        if draft.held(axis):
            numbers[1:] = [partial(note, "Not varied"), st.empty, st.empty]
        hint = "Every level has this stress at its design value, so the test does not estimate its effect."
        hold = partial(fields.tick, draft.key("held", axis), help=hint)
        row([partial(say, titled(one.name, one.unit)), *numbers, hold], widths, "center")


def _checking(fields: Fields) -> list[Widget]:
    """The question, and the fields that its answer needs."""
    draft = fields.draft
    hint = "If units are only pulled and checked now and then, a failure is known only to lie between two reads."
    widgets: list[Widget] = [partial(fields.choice, "checking", _CHECKING, help=hint)]
    if draft["checking"] == "times":
        key, hint = "constraints.read_times", "Times on test. Units are also checked when their level ends."
        label = "Read times, as in the pilot" if draft[key] and key not in draft.entered else None
        widgets.append(partial(fields.text, key, label, placeholder="Such as 168, 500, 1000", help=hint))
    elif draft["checking"] == "placed":
        hint = "Every read is at a multiple of this, such as 24 hours."
        widgets.append(partial(fields.number, "constraints.reads", help="The last is when the level ends."))
        widgets.append(partial(fields.number, "constraints.read_step", placeholder="Any", help=hint))
    return widgets


def _inherited(fields: Fields) -> None:
    """Settings without a field here, which came from a study file or another page."""
    draft = fields.draft
    if draft["constraints.budget"]:
        note("This study has a budget, so the units and the duration are the most that the search may use.")
        st.button("Remove the budget", on_click=enter, args=({"constraints.budget": None},))
    certain_button(fields)
