"""The button by which any page makes a plan the decision."""

from collections.abc import Sequence

import streamlit as st

from altcore.errors import AltError
from altcore.reporting.sections.plan_words import plan_name
from altcore.saved_work.decision import run_alike, with_chosen
from altcore.saved_work.study_file import Project
from altcore.study.plan import Plan
from altcore.study.study import Study
from pages.ui.blocks import complain, plain
from pages.ui.frame import redraw, workspace

# The name of the plan that is among the study's plans only because it was chosen.
_UNPINNED = "chosen_unpinned"


def choose_button(
    project: Project, plan: Plan, name: str, label: str = "Choose this plan", key: str = "", primary: bool = False
) -> None:
    """`name` is what reports will call the plan. A plan for other units or another duration must carry its own."""
    if is_decision(project, plan):
        done = f"The decision: {name}" if name in label else "This is the decision"
        st.button(plain(f"✓ {done}"), key=f"chosen {key or name}", disabled=True)
    elif st.button(plain(label), key=f"choose {key or name}", type="primary" if primary else "secondary"):
        try:
            choose(plan, name)
        except AltError as error:
            complain(error)
        else:
            redraw()


def choose_buttons(project: Project, plans: Sequence[Plan], key: str) -> None:
    """A row of them, for the plans of a table."""
    with st.container(horizontal=True):
        for row, plan in enumerate(plans):
            name = plan_name(plan, row)
            choose_button(project, plan, name, f"Choose: {name}", f"{key} {row}")


def keep_if_chosen(study: Study, plan: Plan) -> None:
    """Pinning the decision keeps it in the study after another plan is chosen."""
    if study.chosen_plan and run_alike(study, plan, study.chosen_plan):
        workspace().enter({_UNPINNED: None})


def undo_button(project: Project) -> None:
    if project.study.chosen:
        st.button("Back to the recommended plan", on_click=choose, args=(None,))


def is_decision(project: Project, plan: Plan) -> bool:
    decided = project.study.chosen_plan or _recommended(project)
    return decided is not None and run_alike(project.study, plan, decided)


def choose(plan: Plan | None, name: str = "") -> None:
    """None, like the recommended plan itself, lets the decision follow the search again."""
    work = workspace()
    project, passing = work.project(), work.entries.get(_UNPINNED)
    study, best = project.study, _recommended(project)
    pinned = [one for one in study.plans if not (passing and one.name == passing == study.chosen)]
    study = study.replace(plans=pinned, chosen=None)
    if plan and not (best and run_alike(study, plan, best)):
        study = with_chosen(study, plan, name)
    unpinned = study.chosen if len(study.plans) > len(pinned) else None
    work.enter({"plans": [one.to_dict() for one in study.plans], "chosen": study.chosen, _UNPINNED: unpinned})


def _recommended(project: Project) -> Plan | None:
    search = project.current("optimise")
    return search.value.recommended if search else None
