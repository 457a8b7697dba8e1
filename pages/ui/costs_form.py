"""The prices from which a plan's cost follows."""

from functools import partial

import streamlit as st

from pages.ui.fields import Fields, row

_PRICES = {
    "per_level": "Setting up one chamber.",
    "per_time": "Running the lab, however many units are on test.",
    "per_unit_time": "A unit stops costing when it fails.",
    "per_unit_time_at_max": "If a running unit costs more at a higher stress.",
    "per_read": "Inspecting the units of one level once.",
}


def unit_price(fields: Fields) -> None:
    hint = "Building or buying one unit. With any price, every plan shows its cost."
    fields.number("costs.per_unit", unit=fields.draft["costs.currency"], placeholder="Optional", help=hint)


def other_prices(fields: Fields) -> None:
    draft = fields.draft
    names = [name for name in _PRICES if name != "per_read" or draft["checking"] != "exact" or draft["costs.per_read"]]
    with st.popover("Other prices", width="stretch", key="prices"):
        widgets = [partial(fields.text, "costs.currency", max_chars=20, placeholder="Such as EUR")]
        widgets += [partial(fields.number, f"costs.{name}", help=_PRICES[name]) for name in names]
        for first in range(0, len(widgets), 2):
            row(widgets[first : first + 2], 2)
