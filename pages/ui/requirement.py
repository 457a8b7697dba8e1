"""The chance of showing the requirement, and the pass-or-fail test beside the plan."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from altcore.errors import AltError
from altcore.planning.demonstration import Demonstration
from altcore.reporting.sections.plan_tables import profile_words
from altcore.reporting.sections.requirement import demonstration, plan_chances
from altcore.saved_work.project import Project
from altcore.saved_work.qualification import NAME, asked_stress, asked_test, sought, usual_stress, usual_time
from altcore.saved_work.set_points import PROFILES, valid_cycles
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from pages.ui.blocks import complain, show, warn
from pages.ui.choose import choose_button
from pages.ui.fields import Fields, Widget, bound, row
from pages.ui.session import enter, workspace

_SOUGHT = {"units": "Find the units", "duration": "Find the time", "life": "Find the life shown"}
_HINTS = {
    "failures": "The test passes with at most this many. Allowing one costs units or time, but is easier to pass.",
    "stress": "The highest at which units still fail as they do in use.",
}


def requirement_panel(project: Project, plan: ScoredPlan) -> None:
    study, chances, draft, test = project.study, st.container(), workspace().draft, None
    maximised, label = study.criterion == "pass_chance", "Search for the best chance of passing"
    bound(st.checkbox, label, "maximise", maximised, lambda on: enter({"criterion": "pass_chance" if on else None}))
    if study.model.is_plain and not plan.is_pass_fail:
        st.subheader("A pass-or-fail test instead", anchor=False)
        size_fields(Fields(draft))
        try:
            test = asked_test(draft, study)
        except AltError as error:
            complain(error)
        else:
            sentence, *rest = demonstration(study, test, alone=False)
            show([sentence])
            choose_test(project, test)
            show(rest, "demonstration")
    with chances:
        show(plan_chances(project, plan, test), "chances")


def size_fields(fields: Fields) -> None:
    """Two of the units, the time and the life. The one that is sought has no field."""
    draft, vary = fields.draft, sought(fields.draft)
    with st.container():
        if draft["target.required_life"] is not None:
            look: dict[str, Any] = {"horizontal": True, "label_visibility": "collapsed"}
            fields.choice("ask.demo_vary", _SOUGHT, widget=st.radio, default=vary, **look)
    widgets = _chamber_profile(fields) if draft.cycled else _stresses(fields)
    if widgets[1:]:
        row(widgets, 3, "bottom")
        widgets = []
    usual = {"units": draft["constraints.units"], "duration": usual_time(draft)}
    widgets += [partial(fields.number, f"ask.demo_{key}", default=usual[key]) for key in usual if key != vary]
    widgets.append(partial(fields.number, "ask.demo_failures", default=0, help=_HINTS["failures"]))
    row(widgets, max(len(widgets), 3), "bottom")


def _stresses(fields: Fields) -> list[Widget]:
    draft = fields.draft
    usual: list[float | None] = [draft[draft.key("max", axis)] for axis in range(len(draft.dimensions))]
    with suppress(AltError):
        usual = [*usual_stress(draft.study())]
    names = [f"{one.name} on test" if usual[1:] else None for one in draft.dimensions]
    return [
        partial(fields.number, f"ask.demo_stress{axis}", name, default=usual[axis], help=_HINTS["stress"])
        for axis, name in enumerate(names)
    ]


def _chamber_profile(fields: Fields) -> list[Widget]:
    """It takes a line of its own, and so leaves nothing for the row."""
    draft = fields.draft
    cycles = valid_cycles(PROFILES, draft[PROFILES])
    if draft.life_unknown and not cycles[1:]:
        fields.text(PROFILES, "Chamber profile", placeholder="-40 to 125 °C, 10 min dwell, 15 K/min")
    elif cycles:
        asked = cycles[0].words
        with suppress(AltError):
            asked = profile_words(draft.study(), asked_stress(draft, draft.study()))
        fields.choice("ask.demo_profile", {one.words: one.words for one in cycles}, default=asked)
    return []


def choose_test(project: Project, test: Demonstration, primary: bool = False) -> Plan | None:
    """The test as a plan, unless it is too large to be one."""
    try:
        plan = test.plan(project.study)
    except AltError as error:
        warn(str(error))
        return None
    choose_button(project, plan, NAME, "Choose this test", primary=primary)
    return plan
