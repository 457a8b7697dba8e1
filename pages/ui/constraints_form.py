"""The lab's constraints: the few that every test has, and the rest folded away."""

import streamlit as st

from altcore.study.study import CRITERION_LABELS
from pages.ui.blocks import note
from pages.ui.fields import PERCENT, Fields
from pages.ui.frame import workspace
from pages.ui.model_form import DISTRIBUTION_NAMES, RELATION_NAMES, design_stress, life_wanted

_EFFORTS = {"adaptive": "Stop when converged", "paper": "The paper's full budget (slower)"}
_NONE = "No limit"


def constraints_form(fields: Fields) -> None:
    stress, time, cells = fields.draft.dimensions[0].unit, fields.draft.time_unit, st.columns(5)
    with cells[0]:
        fields.whole("constraints.units", help="How many units you can test in all.")
    with cells[1]:
        fields.number("constraints.duration", unit=time, help="Units that are still running are stopped then.")
    with cells[2]:
        fields.number("constraints.min_stress", unit=stress)
    with cells[3]:
        fields.number(
            "constraints.max_stress", unit=stress, help="The highest at which units still fail as they do in use."
        )
    with cells[4]:
        design_stress(fields)
    with st.expander("More constraints and expert settings"):
        _levels(fields, stress)
        _outcome(fields)
        _method(fields, time)
    _inherited(fields)


def _levels(fields: Fields, stress: str | None) -> None:
    cells = st.columns(4)
    with cells[0]:
        fields.whole("constraints.fewest_levels", placeholder="As the model needs")
        fields.whole("constraints.most_levels", placeholder="6")
    with cells[1]:
        fields.number(
            "constraints.stress_step", unit=stress, placeholder="Any", help="Every level is a multiple of this."
        )
        fields.number("constraints.min_spacing", unit=stress, placeholder="A twentieth of the range")
    with cells[2]:
        fields.text("constraints.allowed_stresses", unit=stress, placeholder="Any, or a list: 85, 105, 125")
        hint = "Levels that every plan must have. '125 x 10' also fixes 10 units there."
        fields.text("constraints.pinned_levels", unit=stress, placeholder="None, or: 85, 125 x 10", help=hint)
    with cells[3]:
        fields.whole("constraints.min_units")
        fields.whole("constraints.max_units", placeholder=_NONE, help="The capacity of a chamber.")


def _outcome(fields: Fields) -> None:
    cells = st.columns(4)
    with cells[0]:
        fields.whole("constraints.batch_size", help="The units at a level are a multiple of this.")
    with cells[1]:
        hint = "The chance that the test ends with too few failures to fit the model."
        fields.number("constraints.max_unusable", unit="%", scale=PERCENT, placeholder="1", help=hint)
    with cells[2]:
        fields.number("constraints.min_failures", placeholder=_NONE, help="The expected number of failures.")
    with cells[3]:
        hint = "The expected share of all units that survive the test."
        fields.number("constraints.max_censoring", unit="%", scale=PERCENT, placeholder=_NONE, help=hint)


def _method(fields: Fields, time: str | None) -> None:
    cells = st.columns([2, 1, 1])
    with cells[0]:
        hint = "What the search makes small. RMSE of log life is the steadier choice for small tests."
        fields.choice("criterion", CRITERION_LABELS, help=hint)
    with cells[1]:
        life_wanted(fields)
    with cells[2]:
        fields.number("target.mission_time", unit=time, placeholder="None", help="For the failure probability in use.")
    cells = st.columns([1, 1, 1.4, 0.6])
    with cells[0]:
        fields.choice("analysis.distribution", {None: "As the model"} | DISTRIBUTION_NAMES)
    with cells[1]:
        fields.choice("analysis.relation", {None: "As the model"} | RELATION_NAMES)
    with cells[2]:
        fields.choice("effort", _EFFORTS)
    with cells[3]:
        fields.whole("seed")


def _inherited(fields: Fields) -> None:
    """Settings without a field here, which came from a study file or another page."""
    draft = fields.draft
    if draft["constraints.budget"]:
        note("This study has a budget, so the units and the duration are the most that the search may use.")
        st.button("Remove the budget", on_click=lambda: workspace().enter({}, ("constraints.budget",)))
    if draft["uncertainty"] or draft["plan_for_uncertainty"]:
        note("The search allows for uncertain planning values, and scores plans on the log scale.")
        st.button(
            "Take the values as certain",
            on_click=lambda: workspace().enter({}, ("uncertainty", "plan_for_uncertainty")),
        )
