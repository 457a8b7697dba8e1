"""The chance of showing the requirement, and the zero-failure test beside the plan."""

from functools import partial

import streamlit as st

from altcore.errors import AltError
from altcore.planning.demonstration import Demonstration, demonstrate
from altcore.reporting.sections.requirement import demonstration, plan_chances
from altcore.saved_work.project import Project
from altcore.simulation.score import ScoredPlan
from altcore.study.region import Region
from altcore.study.study import Study
from pages.ui.blocks import complain, show
from pages.ui.fields import Fields, bound, row
from pages.ui.session import enter, workspace

_VARIED = {"duration": "The shortest test, with these units", "units": "The fewest units, in this time"}


def requirement_panel(project: Project, plan: ScoredPlan) -> None:
    study, chances = project.study, st.container()
    maximised, label = study.criterion == "pass_chance", "Search for the best chance of passing"
    bound(st.checkbox, label, "maximise", maximised, lambda on: enter({"criterion": "pass_chance" if on else None}))
    st.subheader("A zero-failure test instead", anchor=False)
    test = _demonstration(study)
    with chances:
        show(plan_chances(project, plan, test), "chances")


def _demonstration(study: Study) -> Demonstration | None:
    fields = Fields(workspace().draft)
    try:
        highest = Region(study).harshest().tolist()
    except AltError as error:
        complain(error)
        return None
    stresses = {f"ask.demo_stress{axis}": value for axis, value in enumerate(highest)}
    widgets = [
        partial(fields.number, key, factor.name, default=stresses[key])
        for key, factor in zip(stresses, study.factors, strict=True)
    ]
    widgets += [
        partial(fields.number, "ask.demo_failures", default=0),
        partial(fields.choice, "ask.demo_vary", _VARIED),
    ]
    row(widgets, [*[2] * (len(highest) + 1), 3])
    try:
        typed = {key: fields.draft.checked(key) for key in stresses}
        stress = [stresses[key] if value is None else value for key, value in typed.items()]
        failures, vary = fields.draft.checked("ask.demo_failures") or 0, fields.draft["ask.demo_vary"] or "duration"
        test = demonstrate(study, stress, int(failures), vary=vary)
    except AltError as error:
        complain(error)
        return None
    show(demonstration(study, test, alone=False), "demonstration")
    return test
