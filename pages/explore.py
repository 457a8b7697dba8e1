"""Explore: move the best plan's levels by hand, and pin what is worth comparing."""

import streamlit as st

from altcore.planning.nearby import rounded_neighbours
from altcore.reporting.sections.decision import all_plans, beside
from altcore.reporting.sections.plan_tables import bubble_chart, plans_table
from altcore.reporting.sections.plan_words import layout, plan_name
from pages.ui.blocks import plain, say, show
from pages.ui.frame import frame, next_step
from pages.ui.gates import require_plan
from pages.ui.sliders import MOST_PINNED, load, pin, sliders

work = frame("Explore")
project, optimum = require_plan()
study, scored = project.study, optimum.recommended
best = scored.named("Best plan")
sliders(study, best)

if neighbours := rounded_neighbours(study, best):
    st.subheader("Rounder plans nearby", anchor=False)
    rows = [scored.model_copy(update={"name": best.name}), *beside(study, scored, *neighbours)]
    show([plans_table(study, rows, 0, "The best plan and its neighbours")])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox("Neighbour", neighbours, format_func=lambda plan: plan.name, width=380)
        st.button("Put it on the sliders", on_click=load, args=(chosen, best))
        st.button("Pin it", disabled=len(study.plans) >= MOST_PINNED, on_click=pin, args=(study, chosen, chosen.name))

st.subheader("Pinned plans", anchor=False)
if not study.plans:
    say("Pin a plan to see it in the comparison here, on the Plan page and in the report.")
for row, plan in enumerate(study.plans):
    rest = [other.to_dict() for index, other in enumerate(study.plans) if index != row]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Unpin", key=f"unpin {row}", on_click=work.enter, args=({"plans": rest},))
        st.markdown(plain(f"{plan_name(plan, row)}: {layout(study, plan)}"))
show([bubble_chart(study, all_plans(project, optimum), scored)])
next_step("Report", "Next: get the report")
