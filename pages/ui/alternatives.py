"""The plans to choose from, each one click from being the decision."""

import streamlit as st

from altcore.planning.optimum import Optimum
from altcore.reporting.sections.comparison import by_levels, choices_pictures, choices_table
from altcore.saved_work.choices import alternatives_request, choices
from altcore.saved_work.project import Project
from altcore.simulation.score import ScoredPlan
from pages.ui.blocks import show
from pages.ui.choose import choose_buttons
from pages.ui.frame import workspace
from pages.ui.jobs import controls


def alternatives_panel(project: Project, best: ScoredPlan) -> None:
    st.subheader("Compare and choose", anchor=False)
    controls("alternatives", "Find the alternatives", lambda: alternatives_request(project, best), at_once=True)
    if "alternatives" in workspace().running():
        return
    project = workspace().project()
    offer = choices(project, best)
    show(choices_table(project, offer))
    choose_buttons(project, offer.plans, "alternative")
    show(choices_pictures(project.study, offer), "alternatives")


def levels_panel(project: Project, optimum: Optimum) -> None:
    show(by_levels(project.study, optimum), "levels")
    choose_buttons(project, optimum.plans, "levels")
