"""Where the life model comes from: the pilot's fits, or values that the user types."""

import contextlib
from collections.abc import Sequence
from typing import Any

import streamlit as st

from altcore.errors import AltError
from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.relations import RELATIONS
from altcore.pilot.candidates import DEFAULT_DISTRIBUTIONS, default_relations
from altcore.pilot.fitting import Fits
from altcore.saved_work.draft import Draft, form_key
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.typed_model import typed_from
from altcore.words import capital, percent
from pages.ui.blocks import note
from pages.ui.fields import INVERSE, NEGATED, PERCENT, SAME, Fields, Scale, bound
from pages.ui.frame import workspace

DISTRIBUTION_NAMES = {key: capital(one.label) for key, one in DISTRIBUTIONS.items()}
RELATION_NAMES = {key: capital(one.label) for key, one in RELATIONS.items()}
_SOURCES = {
    "fit": "Fit to the pilot",
    "chances": "Two failure probabilities",
    "life": "One life and a slope",
    "coefficients": "Coefficients",
}
_HINTS = {
    "chances": "For example: with a Weibull shape of 2, by 4,000 h, 0.1% fail at 50 °C and 90% at 120 °C.",
    "life": "For example: with a Weibull shape of 2 and 0.7 eV, at 120 °C, by 2,000 h, 50% have failed.",
    "coefficients": "These describe the natural logarithm of life. S is the stress.",
}


def source(draft: Draft) -> None:
    def switch(chosen: str) -> None:
        start: dict[str, Any] = {}
        if chosen == "coefficients" and draft["typed.b0"] is None:
            with contextlib.suppress(AltError):
                start = typed_from(draft.model(), draft.dimensions, draft.time_unit)
        workspace().enter(start | {"source": chosen})

    settings = {
        "options": list(_SOURCES),
        "format_func": _SOURCES.get,
        "horizontal": True,
        "label_visibility": "collapsed",
    }
    bound(st.radio, "The model comes from", "source", draft["source"], switch, **settings)


def design_stress(fields: Fields) -> None:
    fields.number("target.design_stress", unit=fields.draft.dimensions[0].unit, placeholder="The stress in use")


def life_wanted(fields: Fields) -> None:
    fields.number(
        "target.quantile", unit="% failed", scale=PERCENT, help="50 is the median life, and 10 is the B10 life."
    )


def choose_fit(fields: Fields, fits: Fits) -> None:
    names = {form_key(fit.model): f"{fit.model.label} (AIC weight {percent(fit.weight)})" for fit in fits.models}
    hint = "At first this is the model with the best AIC, or Arrhenius if that fits about as well."
    fields.choice("form", names, "Model to plan with", default=form_key(fits.suggested.model), help=hint)


def edit_button(draft: Draft) -> None:
    st.button(
        "Edit this model's values",
        on_click=lambda: workspace().enter(typed_from(draft.model(), draft.dimensions, draft.time_unit)),
    )


def candidates(pilot: PilotFile, data: Any) -> None:
    kinds = (
        ("distributions", DISTRIBUTION_NAMES, pilot.distributions or DEFAULT_DISTRIBUTIONS),
        ("relations", RELATION_NAMES, pilot.relations or default_relations(data)),
    )
    for cell, (field, names, chosen) in zip(st.columns(2), kinds, strict=True):

        def save(values: list[str], field: str = field) -> None:
            workspace().set_pilot(pilot.replace(**{field: values}))

        with cell:
            bound(st.multiselect, capital(field), field, list(chosen), save, options=list(names), format_func=names.get)


def spread_label(distribution: str) -> tuple[str, Scale]:
    return ("Weibull shape", INVERSE) if distribution == "weibull" else ("Sigma of log life", SAME)


def slope_label(relation: str) -> tuple[str, Scale]:
    """The coefficient after the intercept, as engineers quote it."""
    if relation == "power":
        return "Power exponent", NEGATED
    curve = RELATIONS[relation]
    return ("Activation energy (eV)" if curve.thermal else f"Coefficient of {curve.symbol}"), SAME


def typed_values(fields: Fields) -> None:
    draft, top = fields.draft, st.columns(5)
    with top[0]:
        distribution = fields.choice("typed.distribution", DISTRIBUTION_NAMES, "Distribution")
    with top[1]:
        relation = fields.choice("typed.relation", RELATION_NAMES, "Relation")
    with top[2]:
        label, scale = spread_label(distribution)
        fields.number("typed.sigma", label, scale=scale, disabled=DISTRIBUTIONS[distribution].fixed_sigma)
    with top[3]:
        fields.text("stress_unit", max_chars=40, help="Arrhenius needs C, F or K.")
    with top[4]:
        fields.text("time_unit", max_chars=40)
    stress, time, symbol = draft.dimensions[0].unit, draft.time_unit, RELATIONS[relation].symbol
    rows: dict[str, Sequence[tuple[str, str, str | None, Scale]]] = {
        "chances": [
            ("duration", "By the time", time, SAME),
            ("low", "At the low stress", stress, SAME),
            ("low_chance", "Failed at low stress", "%", PERCENT),
            ("high", "At the high stress", stress, SAME),
            ("high_chance", "Failed at high stress", "%", PERCENT),
        ],
        "life": [
            ("stress", "At the stress", stress, SAME),
            ("life", "By the time", time, SAME),
            ("quantile", "Failed by then", "%", PERCENT),
            ("slope", slope_label(relation)[0], None, SAME),
        ],
        "coefficients": [
            ("b0", "Intercept", None, SAME),
            ("b1", slope_label(relation)[0], None, slope_label(relation)[1]),
            ("b2", f"Coefficient of {symbol}²", None, SAME),
        ][: RELATIONS[relation].size],
    }
    for cell, (name, label, unit, scale) in zip(st.columns(5), rows[draft["source"]], strict=False):
        with cell:
            fields.number(f"typed.{name}", label, unit, scale)
    note(_HINTS[draft["source"]])
