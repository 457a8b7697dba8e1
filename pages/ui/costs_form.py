"""The prices from which a plan's cost follows."""

import streamlit as st

from altcore.reporting.content import Text
from altcore.simulation.costs import plan_cost
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import quantity
from pages.ui.blocks import say, show
from pages.ui.fields import Fields


def costs_form(fields: Fields, study: Study, best: Plan) -> None:
    cost, time = plan_cost(study, best), study.time_unit or "time unit"
    with st.container():
        if cost is None or study.costs is None:
            say("Enter any prices that apply, and every plan will show its cost.")
        else:
            show([Text(f"The recommended plan is expected to cost {quantity(cost, study.costs.currency)}.", "answer")])
    prices = [
        ("per_unit", None, "Building or buying one unit."),
        ("per_level", None, "Setting up one chamber."),
        ("per_time", f"per {time}", "Running the lab, however many units are on test."),
        ("per_unit_time", f"per {time}", "A unit stops costing when it fails."),
        ("per_unit_time_at_max", f"per {time}", "If a running unit costs more at a higher stress."),
    ]
    if best.read_times or study.constraints.reads or study.constraints.read_times:
        prices.append(("per_read", None, "Checking the units of one level once."))
    cells = [*st.columns(4), *st.columns(4)]
    with cells[0]:
        fields.text("costs.currency", max_chars=20, placeholder="Such as EUR")
    for cell, (name, unit, hint) in zip(cells[1:], prices, strict=False):
        with cell:
            fields.number(f"costs.{name}", unit=unit, min_value=0.0, help=hint)
