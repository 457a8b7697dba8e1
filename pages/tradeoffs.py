"""Trade-offs: standard plans, how many units, how long, and at what cost."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from altcore.planning.starting_values import sweep_around
from altcore.reporting.charts.plans import plan_pictures
from altcore.reporting.content import Fold
from altcore.reporting.sections.plan_words import duration_words
from altcore.reporting.sections.tradeoffs import first_look
from altcore.saved_work.choices import pilot_layout
from altcore.saved_work.decision import judged_as
from altcore.saved_work.draft import IncompleteError
from altcore.saved_work.number_lists import read_numbers, write_numbers
from altcore.saved_work.requests import Answer, Request
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.words import counted
from pages.ui.answers import cautioned_result, with_cautions
from pages.ui.blocks import note, show, tabs
from pages.ui.choose import choose_button, choose_buttons
from pages.ui.costs_form import costs_form
from pages.ui.fields import PERCENT, SAME, Fields
from pages.ui.frame import frame
from pages.ui.gates import require_plan
from pages.ui.jobs import question

work = frame("Trade-offs")
project, optimum = require_plan()
study, lab, best, fields = project.study, project.study.constraints, optimum.recommended, Fields(work.draft)
ours = best.named("Recommended")


def needed(value: float | None, name: str) -> float:
    if value is None:
        raise IncompleteError(f"Enter {name}.")
    return value


def ask(kind: str, label: str, build: Callable[[], Request], along: str = "", passing: bool = False) -> Answer | None:
    """Until there is an answer, the recommended plan is shown scaled `along` its units, duration or cost."""
    answer = question(project, kind, label, build, kind == "compare", partial(cautioned_result, project))
    if along and work.answer(kind) is None and kind not in work.running():
        show(with_cautions(project, first_look(judged_as(study, best), ours, along, passing)), kind)
    return answer


def size_of(plan: Plan) -> str:
    return f"{counted(plan.total_units, 'unit')} for {duration_words(study, plan.duration)}"


def standard() -> None:
    note("How do the textbook plans, which other programs offer, compare with the recommended one?")
    build = partial(Request, kind="compare", study=study, plans=[ours], pilot_layout=pilot_layout(project))
    if answer := ask("compare", "Compare the standard plans", build):
        plans = [answer.value.recommended, *answer.value.plans]
        show([Fold("Where their levels lie", plan_pictures(study, plans))])
        choose_buttons(project, plans, "standard")


def sized(kind: str, label: str, along: str) -> None:
    goals, passing = {"chance": "A chance of passing", "precision": "A precision"}, False
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        if study.target.required_life:
            passing = fields.choice("ask.goal", goals, "Size the test for", st.radio, horizontal=True) == "chance"
        name, scale = ("chance of passing (%)", PERCENT) if passing else ("precision factor", SAME)
        # About what twice the units would give.
        usual = 0.9 if passing else 1 + float(f"{(best.precision or 2) ** 0.7 - 1:.1g}")
        wanted = fields.number(
            f"ask.{kind}{'_chance' * passing}", f"Wanted {name}", default=usual, width=260, scale=scale
        )

    def build() -> Request:
        goal = {"pass_chance" if passing else "precision": needed(wanted, f"the wanted {name.removesuffix(' (%)')}")}
        return Request(kind=kind, study=study, **goal)

    if answer := ask(kind, label, build, along, passing):
        plan = answer.value.recommended
        choose_button(project, plan, f"Sized plan, {size_of(plan)}", key=kind)


def curves() -> None:
    (left, right), (usual_units, usual_durations) = st.columns(2), sweep_around(study)
    with left:
        counts = fields.text("ask.units", "Units to try", default=write_numbers(usual_units))
    with right:
        durations = fields.text("ask.durations", "Durations to try", study.time_unit, write_numbers(usual_durations))

    def build() -> Request:
        grid = {"units": read_numbers(counts, "units to try"), "durations": read_numbers(durations, "durations to try")}
        return Request(kind="sweep", study=study, **grid)

    answer = ask("sweep", "Draw the curves", build, "units")
    if answer and (plans := [point.plan for point in answer.value.points if point.plan]):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            row = st.selectbox(
                "The best plan with", range(len(plans)), format_func=lambda row: size_of(plans[row]), width=320
            )
            choose_button(project, plans[row], f"Best plan with {size_of(plans[row])}", key="sweep")


def money() -> None:
    costs_form(fields, study, best)
    st.subheader("The best test for a budget", anchor=False)
    cells = st.columns(4)
    with cells[0]:
        budget = fields.number("ask.budget", "Budget", study.costs.currency if study.costs else None)
    with cells[1]:
        most = fields.whole("ask.most_units", "Most units available", min(4 * lab.units, limits.UNITS))
    with cells[2]:
        longest = fields.number("ask.longest", "Longest duration", study.time_unit, default=2 * lab.duration)
    note("The search chooses the units and the duration as well as the stresses.")

    def build() -> Request:
        limit = needed(budget, "a budget")
        units, duration = needed(most, "the most units available"), needed(longest, "the longest duration")
        return Request(kind="budget", study=study, budget=limit, units=[units], durations=[duration])

    priced = bool(study.costs and study.costs.given)
    if answer := ask("budget", "Find the best test for this budget", build, "cost" * priced):
        choose_button(project, answer.value.recommended, "Best plan for the budget")


tabs(
    {
        "Standard plans": standard,
        "How many units": partial(sized, "fewest_units", "Find the fewest units", "units"),
        "How long": partial(sized, "shortest_test", "Find the shortest test", "duration"),
        "Precision curves": curves,
        "Cost and budget": money,
    }
)
