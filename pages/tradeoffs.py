"""Trade-offs: standard plans, how many units, how long, and at what cost."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from altcore.planning.starting_values import sweep_around
from altcore.planning.two_groups import USUAL_POWER
from altcore.reporting.charts.plans import plan_pictures
from altcore.reporting.content import Fold
from altcore.reporting.sections.plan_words import calendar_words
from altcore.reporting.sections.tradeoffs import first_look
from altcore.saved_work.choices import pilot_layout
from altcore.saved_work.decision import decide, judged_as
from altcore.saved_work.fields import IncompleteError
from altcore.saved_work.number_lists import write_numbers
from altcore.saved_work.requests import Answer, Request
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.words import counted
from pages.ui.blocks import note, say, show, tabs
from pages.ui.choose import choose_button, choose_buttons
from pages.ui.fields import Fields, row
from pages.ui.frame import frame, next_step
from pages.ui.gates import require_plan
from pages.ui.jobs import question, with_cautions

work = frame("Trade-offs")
project, optimum = require_plan()
study, lab, best, fields = project.study, project.study.constraints, optimum.recommended, Fields(work.draft)
ours = best.named("Recommended")
grouped = bool(project.evidence.pilot and project.evidence.pilot.other_groups)


def needed(key: str, default: float | None = None) -> Any:
    if (value := fields.draft.checked(key, default)) is None:
        raise IncompleteError(f"Enter the {fields.draft.field(key).label.lower()}.")
    return value


def ask(kind: str, label: str, build: Callable[[], Request], along: str = "", passing: bool = False) -> Answer | None:
    """Until there is an answer, the recommended plan is shown scaled `along` its units, duration or cost."""
    answer = question(project, kind, label, build, kind == "compare")
    if along and work.answer(kind) is None and kind not in work.running():
        show(with_cautions(project, first_look(judged_as(study, best), ours, along, passing)), kind)
    return answer


def size_of(plan: Plan) -> str:
    return f"{counted(plan.total_units, 'unit')} for {calendar_words(study, plan.duration)}"


def standard() -> None:
    note("How do the textbook plans, which other programs offer, compare with the recommended one?")
    build = partial(Request, kind="compare", study=study, plans=[ours], pilot_layout=pilot_layout(project))
    if answer := ask("compare", "Compare the standard plans", build):
        plans = [answer.value.recommended, *answer.value.plans]
        show([Fold("Where their levels lie", plan_pictures(study, plans))])
        choose_buttons(project, plans, "standard")


def sized(kind: str, label: str, along: str) -> None:
    goals, passing, allowing = {"chance": "A chance of passing", "precision": "A precision"}, False, False
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        if study.target.required_life:
            passing = fields.choice(f"ask.{kind}_goal", goals, widget=st.radio, horizontal=True) == "chance"
        # About what twice the units would give.
        usual = 0.9 if passing else 1 + float(f"{(best.precision or 2) ** 0.7 - 1:.1g}")
        fields.number(key := f"ask.{kind}{'_chance' * passing}", default=usual, width=260)
        if project.uncertainty and not study.uncertainty:
            allowing = fields.tick(f"ask.{kind}_uncertain")

    def build() -> Request:
        goal = {"pass_chance" if passing else "precision": needed(key, usual)}
        return Request(kind=kind, study=study, uncertainty=project.uncertainty, allow_for_uncertainty=allowing, **goal)

    if answer := ask(kind, label, build, along, passing):
        plan = answer.value.recommended
        choose_button(project, plan, f"Sized plan, {size_of(plan)}", key=kind, sized=True)


def units() -> None:
    sized("fewest_units", "Find the fewest units", "units")
    if study.model.is_plain and not (grouped or study.degradation):
        with st.expander("To compare two groups, such as suppliers", key="two groups"):
            two_groups()


def two_groups() -> None:
    decided, usual = decide(project), {"ask.ratio": 1.5, "ask.power": USUAL_POWER}
    like = decided.plan.named("") if decided and not decided.plan.is_pass_fail else ours
    note("How many units of each group would show that one outlasts the other? Each is laid out as your plan.")
    row([partial(fields.number, key, default=value) for key, value in usual.items()], 3)

    def build() -> Request:
        ratio, power = (needed(*pair) for pair in usual.items())
        return Request(kind="two_groups", study=study, plans=[like], ratio=ratio, power=power)

    ask("two_groups", "Find the units of each group", build)


def curves() -> None:
    counts, times = sweep_around(study)
    usual = {"ask.units": write_numbers(counts), "ask.durations": write_numbers(times)}
    row([partial(fields.text, key, default=text) for key, text in usual.items()], 2)

    def build() -> Request:
        units, durations = (fields.draft.numbers(*pair) for pair in usual.items())
        return Request(kind="sweep", study=study, units=units, durations=durations)

    answer = ask("sweep", "Draw the curves", build, "units")
    if answer and (plans := [point.plan for point in answer.value.points if point.plan]):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            sizes = list(map(size_of, plans))
            plan = plans[sizes.index(st.selectbox("The best plan with", sizes, width=320))]
            choose_button(project, plan, f"Best plan with {size_of(plan)}", key="sweep", sized=True)


def money() -> None:
    if not (study.costs and study.costs.given):
        say("A budget needs prices, which are part of your lab's description on the Plan page.")
        next_step("Plan", "Enter prices")
        return
    usual = {"ask.budget": None, "ask.most_units": min(4 * lab.units, limits.UNITS), "ask.longest": 2 * lab.duration}
    units = {"ask.budget": study.costs.currency}
    row([partial(fields.number, key, unit=units.get(key), default=value) for key, value in usual.items()], 4)
    note("The search chooses the units and the duration as well as the stresses.")

    def build() -> Request:
        budget, most, longest = (needed(*pair) for pair in usual.items())
        return Request(kind="budget", study=study, budget=budget, units=[most], durations=[longest])

    if answer := ask("budget", "Find the best test for this budget", build, "cost"):
        plan, budget = answer.value.recommended, answer.request.budget
        choose_button(project, plan, "Best plan for the budget", sized=True, budget=budget)


questions: dict[str, Callable[[], None]] = {
    "Standard plans": standard,
    "How many units": units,
    "How long": partial(sized, "shortest_test", "Find the shortest test", "duration"),
    "Precision curves": curves,
    "A budget": money,
}
tabs(questions | {"Two groups": two_groups} if grouped else questions)
