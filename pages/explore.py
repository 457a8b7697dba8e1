"""Explore: move the best plan's levels by hand, see why the answer changes, and choose or pin what is worth it."""

from functools import partial

import streamlit as st

from altcore.planning.error_map import best_of_two_levels
from altcore.planning.nearby import rounded_neighbours
from altcore.reporting.charts.plans import plan_pictures
from altcore.reporting.sections.cautions import as_warnings
from altcore.reporting.sections.comparison import scored_plans
from altcore.reporting.sections.error_map import two_level_map
from altcore.reporting.sections.pass_fail_words import with_rule
from altcore.reporting.sections.plan_tables import brief_table
from altcore.reporting.sections.plan_words import plan_name
from altcore.saved_work.decision import beside, judged_as, unpin
from altcore.saved_work.model_cautions import model_cautions
from pages.ui.blocks import at_once, is_dark, say, show, tabs
from pages.ui.choose import choose_button, pin_button
from pages.ui.frame import frame, next_step
from pages.ui.gates import require_plan
from pages.ui.session import change
from pages.ui.sliders import decide, load, pictures, sliders

frame("Explore")
project, optimum = require_plan()
study, scored = project.study, optimum.recommended
best, judged = scored.named("Recommended"), judged_as(study, scored)
two_levels = best_of_two_levels(optimum)
pinned = [plan for plan in project.document.plans if plan.points.shape[1] == len(study.factors)]
known = tuple(plan for plan in scored_plans(project, optimum) if not plan.is_pass_fail)
doubts = model_cautions(study, project.evidence)

left, right = st.container(key="explore").columns([38, 62], gap="medium")
with right, st.container(key="pictures", gap="xsmall"):
    pictures(project, judged, best, bool(doubts), known)
    decide(project, judged, best)
with left:
    sliders(judged, best)
show(as_warnings(doubts))


def map_of_plans() -> None:
    assert two_levels is not None
    # A Plotly chart on the page would slow every move of a slider.
    st.html(at_once(two_level_map(judged, two_levels), is_dark()), width=760)


def rounder_plans() -> None:
    if not (neighbours := rounded_neighbours(study, best)):
        say("The recommended plan is as round as it can be.")
        return
    rows = [scored.model_copy(update={"name": best.name}), *beside(study, scored, *neighbours)]
    show([brief_table(study, rows, "The recommended plan and its neighbours")])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        near = st.selectbox("Neighbour", neighbours, format_func=lambda plan: plan.name, width=380)
        choose_button(project, near, near.name, "Choose it", "neighbour")
        st.button("Put it on the sliders", on_click=load, args=(near, best))
        pin_button(project, near, near.name, "Save it")


def pinned_plans() -> None:
    st.subheader("Saved plans", anchor=False)
    named = [plan.named(plan_name(plan, row)) for row, plan in enumerate(pinned)]
    for row, plan in enumerate(named):
        removal = (f"removing '{plan.name}'", partial(unpin, plan=pinned[row]))
        say(f"{plan.name}: {with_rule(study, plan)}")
        with st.container(horizontal=True):
            choose_button(project, plan, plan.name, f"Choose: {plan.name}", f"pinned {row}")
            if not plan.is_pass_fail:
                st.button("Put it on the sliders", key=f"load {row}", on_click=load, args=(plan, best))
            st.button("Remove", key=f"unpin {plan.name}", on_click=change, args=removal)
    if others := [beside(study, scored, plan)[0] for plan in named if not plan.is_pass_fail]:
        show(plan_pictures(study, [scored.model_copy(update={"name": best.name}), *others]))


if pinned:
    pinned_plans()
if two_levels:
    tabs({"Map of two-level plans": map_of_plans, "Rounder plans nearby": rounder_plans})
else:
    rounder_plans()
next_step("Report", "Next: get the report")
