"""The prices from which a plan's cost follows."""

from functools import partial

import streamlit as st

from altcore.reporting.content import Text
from altcore.simulation.costs import plan_cost
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import quantity
from pages.ui.blocks import say, show
from pages.ui.fields import Fields, row


def costs_form(fields: Fields, study: Study, best: Plan) -> None:
    cost = plan_cost(study, best)
    with st.container():
        if cost is None or study.costs is None:
            say("Enter any prices that apply, and every plan will show its cost.")
        else:
            show([Text(f"The recommended plan is expected to cost {quantity(cost, study.costs.currency)}.", "answer")])
    prices = {
        "per_unit": "Building or buying one unit.",
        "per_level": "Setting up one chamber.",
        "per_time": "Running the lab, however many units are on test.",
        "per_unit_time": "A unit stops costing when it fails.",
        "per_unit_time_at_max": "If a running unit costs more at a higher stress.",
    }
    if best.read_times or study.constraints.reads or study.constraints.read_times:
        prices["per_read"] = "Checking the units of one level once."
    widgets = [partial(fields.text, "costs.currency", max_chars=20, placeholder="Such as EUR")]
    widgets += [partial(fields.number, f"costs.{name}", help=hint) for name, hint in prices.items()]
    row(widgets[:4], 4)
    row(widgets[4:], 4)
