"""The plans to choose from, each one click from being the decision."""

from altcore.planning.optimum import Optimum
from altcore.reporting.sections.comparison import by_levels, choices_pictures, choices_table, statistics
from altcore.saved_work.choices import alternatives_request, choices
from altcore.saved_work.project import Project
from altcore.simulation.score import ScoredPlan
from pages.ui.blocks import show
from pages.ui.choose import choose_buttons
from pages.ui.frame import workspace
from pages.ui.jobs import controls


def alternatives_panel(project: Project, best: ScoredPlan) -> None:
    controls("alternatives", "Find the alternatives", lambda: alternatives_request(project, best), at_once=True)
    if "alternatives" not in workspace().running():
        offer = choices(project := workspace().project(), best)
        show(choices_table(project, offer, brief=True))
        choose_buttons(project, offer.plans, "alternative")


def all_figures(project: Project, best: ScoredPlan) -> None:
    offer = choices(project, best)
    show([*choices_pictures(project.study, offer), choices_table(project, offer)[0]], "alternatives")


def levels_panel(project: Project, optimum: Optimum) -> None:
    show(by_levels(project.study, optimum), "levels")
    choose_buttons(project, optimum.plans, "levels")


def statistics_panel(project: Project, optimum: Optimum) -> None:
    show(statistics(project, optimum))
