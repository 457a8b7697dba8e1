"""What else may be true: the pilot's models, or ranges of the planning values."""

import math
from functools import partial

import streamlit as st

from altcore.life.named import slope_places, slopes_of
from altcore.planning.truths import pilot_uncertainty
from altcore.saved_work.fields import NEGATED, SAME
from altcore.words import number, percent
from pages.ui.blocks import note
from pages.ui.fields import Fields, bound
from pages.ui.session import enter

_SOURCES = {"pilot": "The pilot's own uncertainty", "ranges": "Ranges that I type", "file": "What the study file gives"}


def _is_new(part: str) -> bool:
    """Each part is drawn once in a run, whether by its page or beside an error that it mends."""
    state, key = st.session_state, f"drew {part}"
    new, state[key] = state.get(key) != state.run, state.run
    return bool(new)


def tick_models(fields: Fields, unfolded: bool = False) -> None:
    draft, fits = fields.draft, fields.draft.evidence.fits
    if not (fits and draft.has_its_pilot and _is_new("ticks")):
        return
    left_out = draft.evidence.unticked

    def tick(label: str, on: bool) -> None:
        enter({"ask.left_out": [other for other in left_out if other != label] + [label] * (not on)})

    with st.expander("Which models are plausible? Untick any that you can rule out", unfolded, key="ticks"):
        weights = {model.label: model.weight for model in pilot_uncertainty(draft.certain, fits).models}
        with st.container(horizontal=True):
            for label, weight in (weights | {one: 0 for one in draft.evidence.left_out if one not in weights}).items():
                on = label not in left_out
                bound(
                    st.checkbox, f"{label} ({percent(weight)})", f"truth {label}", on, partial(tick, label), width=300
                )
        note("Each simulated test draws one of the ticked models by AIC weight, with that fit's own error.")


def source_and_ranges(fields: Fields) -> None:
    if not _is_new("ranges"):
        return
    draft = fields.draft
    if sources := draft.uncertainty_sources[1:] and {key: _SOURCES[key] for key in draft.uncertainty_sources}:
        fields.choice("ask.uncertainty", sources, widget=st.radio, horizontal=True)
    if draft.uncertainty_source == "ranges":
        _ranges(fields)


def certain_button(fields: Fields) -> None:
    if fields.draft["plan_for_uncertainty"] and _is_new("certain"):
        note("The search allows for uncertainty in the model, and scores plans on the log scale.")
        st.button("Take the values as certain", on_click=enter, args=({"plan_for_uncertainty": False},))


def _ranges(fields: Fields) -> None:
    study = fields.draft.certain
    model, top = study.model, math.exp(study.model.log_life(study.corners[-1], study.factors, 0.5))
    slopes = [
        ((one.name, one.unit, NEGATED if one.sign < 0 else SAME), model.coefficients[place])
        for one, place in zip(slopes_of(model, study.factors), slope_places(model), strict=True)
    ]
    scatter = study.degradation.noise if study.degradation and study.destructive else model.sigma
    ranges = list(zip(fields.draft.range_names, [(None, scatter), *slopes, (None, top)], strict=True))
    ranges = ranges[model.fixed_sigma :]
    for cell, (name, (slope, planned)) in zip(
        st.columns(len(ranges), vertical_alignment="bottom"), ranges, strict=True
    ):
        with cell:
            for end, word in (("low", "from"), ("high", "to")):
                key = f"ask.{name}_{end}"
                label, unit, scale = (f"{slope[0]}, {word}", *slope[1:]) if slope else (None, None, None)
                hint = f"Planned: {number((scale or fields.draft.field(key).scale).show(planned))}"
                fields.number(key, label, unit, scale, placeholder=hint)
    note("Leave a range empty to keep its planning value. Each curve pivots about its life at the maximum test stress.")
