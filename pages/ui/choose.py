"""The buttons by which any page makes a plan the decision, or pins it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from altcore.reporting.sections.plan_words import plan_name
from altcore.saved_work import decision
from altcore.saved_work.project import Project
from altcore.study.plan import Plan
from pages.ui.blocks import note, plain
from pages.ui.session import change

MOST_PINNED = 12


def choose_button(
    project: Project,
    plan: Plan,
    name: str,
    label: str = "Choose this plan",
    key: str = "",
    primary: bool = False,
    **terms: Any,
) -> None:
    """`name` is what reports will call the plan, and `terms` say what it was sized for."""
    if is_decision(project, plan):
        done = f"The decision: {name}" if name in label else "This is the decision"
        st.button(plain(f"✓ {done}"), key=f"chosen {key or name}", disabled=True)
        return
    fixed = project.document.is_running
    st.button(
        plain(label),
        key=f"choose {key or name}",
        type="primary" if primary else "secondary",
        disabled=fixed,
        help=decision.FIXED if fixed else None,
        on_click=partial(choose, plan, name, **terms),
    )


def choose_buttons(project: Project, plans: Sequence[Plan], key: str) -> None:
    """A row of them, for the plans of a table."""
    if project.document.is_running:
        note(decision.FIXED)
        return
    with st.container(horizontal=True):
        for row, plan in enumerate(plans):
            name = plan_name(plan, row)
            choose_button(project, plan, name, f"Choose: {name}", f"{key} {row}")


def undecide_button(project: Project) -> None:
    if project.document.decision and not project.document.is_running:
        st.button(
            "Back to the recommended plan", on_click=change, args=("dropping the decision", decision.follow_the_search)
        )


def is_decision(project: Project, plan: Plan) -> bool:
    chosen = project.study.chosen_plan
    return chosen is not None and decision.run_alike(project.study, plan, chosen)


def choose(plan: Plan, name: str, **terms: Any) -> None:
    change(f"choosing '{name}'", lambda document: decision.choose(document, plan, name, **terms))


def pin_button(project: Project, plan: Plan, name: str, label: str) -> None:
    st.button(label, disabled=len(project.document.plans) >= MOST_PINNED, on_click=pin, args=(plan, name))


def pin(plan: Plan, name: str = "") -> None:
    change("saving a plan", lambda document: decision.pin(document, plan, name))
