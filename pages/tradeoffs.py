"""Trade-offs: standard plans, how many units, how long, and at what cost."""

import streamlit as st

from altcore.planning.starting_values import layout_of, sweep_around
from altcore.reporting.cells import factor
from altcore.reporting.sections.plan_tables import bubble_chart
from altcore.saved_work.draft import IncompleteError
from altcore.saved_work.number_lists import read_numbers, write_numbers
from altcore.saved_work.requests import Request
from altcore.study import limits
from pages.ui.blocks import note, say, show
from pages.ui.costs_form import costs_form
from pages.ui.fields import Fields
from pages.ui.frame import frame
from pages.ui.gates import require_plan
from pages.ui.jobs import question

work = frame("Trade-offs")
project, optimum = require_plan()
study, lab, best, fields = project.study, project.study.constraints, optimum.recommended, Fields(work.draft)
standard, units, time, curves, money = st.tabs(
    ["Standard plans", "How many units", "How long", "Precision curves", "Cost and budget"]
)


def needed(value: float | None, name: str) -> float:
    if value is None:
        raise IncompleteError(f"Enter {name}.")
    return value


with standard:
    say("How do the textbook plans, which other programs offer, compare with the recommended one?")
    pilot = project.evidence.pilot
    layout = layout_of(pilot) if pilot and pilot.stress_unit == study.stress_unit else None
    ours = best.named("Recommended")
    if result := question(
        project,
        "compare",
        "Compare the standard plans",
        lambda: Request(kind="compare", study=study, plans=[ours], pilot_layout=layout),
    ):
        show([bubble_chart(study, [result.value.recommended, *result.value.plans], best)])

for tab, kind, label in (
    (units, "fewest_units", "Find the fewest units"),
    (time, "shortest_test", "Find the shortest test"),
):
    with tab:
        say(f"The present plan knows life within a factor of {factor(best.precision).text}. What factor do you need?")
        wanted = fields.number(f"ask.{kind}", "Wanted precision factor", placeholder="Such as 1.5", width=260)
        question(
            project,
            kind,
            label,
            lambda kind=kind, wanted=wanted: Request(
                kind=kind, study=study, precision=needed(wanted, "the wanted precision factor")
            ),  # type: ignore[misc]
        )

with curves:
    say("How does precision improve with more units, and with more time?")
    (left, right), (usual_units, usual_durations) = st.columns(2), sweep_around(study)
    with left:
        counts = fields.text("ask.units", "Units to try", default=write_numbers(usual_units))
    with right:
        durations = fields.text("ask.durations", "Durations to try", study.time_unit, write_numbers(usual_durations))
    question(
        project,
        "sweep",
        "Draw the curves",
        lambda: Request(
            kind="sweep",
            study=study,
            units=read_numbers(counts, "units to try"),
            durations=read_numbers(durations, "durations to try"),
        ),
    )

with money:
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
    question(
        project,
        "budget",
        "Find the best test for this budget",
        lambda: Request(
            kind="budget",
            study=study,
            budget=needed(budget, "a budget"),
            units=[needed(most, "the most units available")],
            durations=[needed(longest, "the longest duration")],
        ),
    )
