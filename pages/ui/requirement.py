"""The chance of showing the requirement, and the zero-failure test beside the plan."""

import streamlit as st

from altcore.errors import AltError
from altcore.planning.demonstration import Demonstration, demonstrate, harshest
from altcore.reporting.sections.requirement import demonstration, plan_chances
from altcore.saved_work.study_file import Project
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from pages.ui.blocks import complain, show
from pages.ui.fields import Fields
from pages.ui.frame import workspace

_VARIED = {"duration": "The shortest test, with these units", "units": "The fewest units, in this time"}


def requirement_panel(project: Project, plan: ScoredPlan) -> None:
    """Draws nothing without a requirement."""
    study = project.study
    if study.target.required_life is None:
        return
    st.subheader("Will it show the requirement?", anchor=False)
    chances = st.container()
    with st.expander("A zero-failure test instead", key="demonstration"):
        test = _demonstration(study)
    with chances:
        show(plan_chances(project, plan, test), "chances")


def _demonstration(study: Study) -> Demonstration | None:
    fields, highest, stress = Fields(workspace().draft), harshest(study).tolist(), []
    *cells, allowed, sought = st.columns([*[2] * (len(highest) + 1), 3])
    for axis, (cell, factor) in enumerate(zip(cells, study.factors, strict=True)):
        with cell:
            value = fields.number(f"ask.demo_stress{axis}", factor.name, factor.unit, default=highest[axis])
        stress.append(highest[axis] if value is None else value)
    with allowed:
        failures = fields.whole("ask.demo_failures", "Failures allowed", 0, min_value=0, max_value=10_000)
    with sought:
        vary = fields.choice("ask.demo_vary", _VARIED, "Find")
    try:
        test = demonstrate(study, stress, failures or 0, vary=vary)
    except AltError as error:
        complain(error)
        return None
    show(demonstration(study, test, alone=False), "demonstration")
    return test
