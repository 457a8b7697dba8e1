"""Robustness: what if the model is wrong, or its values are uncertain?"""

import math
from functools import partial

import streamlit as st

from altcore.life.named import slope_places, slopes_of
from altcore.pilot.fitting import Fits
from altcore.planning.robust import ROBUST
from altcore.planning.truths import pilot_uncertainty, plausible_truths
from altcore.planning.wrong_model import plans_to_try
from altcore.reporting.sections.robustness import differs, if_values_are_off
from altcore.saved_work.choices import as_saved
from altcore.saved_work.decision import judged_as
from altcore.saved_work.ranges import range_names
from altcore.saved_work.requests import Request
from altcore.words import number, percent
from pages.ui.answers import cautioned_result, with_cautions
from pages.ui.blocks import note, say, show, tabs
from pages.ui.choose import choose_button, choose_buttons
from pages.ui.fields import NEGATED, SAME, Fields, bound
from pages.ui.frame import frame, go
from pages.ui.gates import require_plan
from pages.ui.jobs import question
from pages.ui.model_form import spread_label
from pages.ui.sliders import MOST_PINNED, pin

work = frame("Robustness")
project, optimum = require_plan()
study, best, fields = project.study, optimum.recommended.named("Recommended"), Fields(work.draft)
fits = project.fits
blocks = partial(cautioned_result, project)


def wrong_model() -> None:
    note(f"The test will be analysed as {study.fitted_form.label}. What if the truth is another plausible model?")
    plans = plans_to_try(study, best)

    def build() -> Request:
        return Request(kind="wrong_model", study=study, plans=plans, truths=plausible_truths(study, plans[0], fits))

    if question(project, "wrong_model", "Try the plans against other truths", build, True, blocks):
        choose_buttons(project, plans, "tried")


def uncertain_values() -> None:
    sources = {"pilot": "The pilot's own uncertainty", "ranges": "Ranges that I type"}
    if fits and fields.choice("ask.uncertainty", sources, "Allow for", st.radio, horizontal=True) == "pilot":
        tick_truths(fits)
        # A result from before truths were traced keeps the button, to be found again.
        saved = work.answer("robust")
        robust_plan(at_once=saved is None or saved.value.drivers is not None)
        return
    with st.container():
        if work.answer("robust") is None:
            show(with_cautions(project, if_values_are_off(judged_as(study, optimum.recommended), best)))
    type_ranges()
    robust_plan(at_once=False)


def tick_truths(fits: Fits) -> None:
    left_out = fields.draft["ask.left_out"] or []

    def tick(label: str, on: bool) -> None:
        work.enter({"ask.left_out": [other for other in left_out if other != label] + [label] * (not on)})

    models = pilot_uncertainty(study, fits).models
    with st.expander("Which models may be true? Untick any that you can rule out"):
        with st.container(horizontal=True):
            for model in models:
                label, on = f"{model.label} ({percent(model.weight)})", model.label not in left_out
                bound(st.checkbox, label, f"truth {model.label}", on, partial(tick, model.label), width=300)
        note(
            "Each simulated test draws its truth from the ticked models by AIC weight, and from that fit's covariance."
        )
    if unticked := [model.label for model in models if model.label in left_out]:
        note(f"Left out: {', '.join(unticked)}.")


def type_ranges() -> None:
    model, places = study.model, slope_places(study.model)
    slopes = [
        (one.name, NEGATED if one.sign < 0 else SAME, one.unit, model.coefficients[place])
        for one, place in zip(slopes_of(model, study.factors), places, strict=True)
    ]
    top_life = math.exp(model.log_life(study.corners[-1], study.factors, 0.5))
    top = ("Median life at top stress", SAME, study.time_unit, top_life)
    ranges = zip(
        range_names(len(slopes)), [(*spread_label(model.distribution), None, model.sigma), *slopes, top], strict=True
    )
    for cell, (name, (label, scale, unit, planned)) in zip(
        st.columns(len(slopes) + 2, vertical_alignment="bottom"), ranges, strict=True
    ):
        with cell:
            for end, word in (("low", "from"), ("high", "to")):
                hint = f"Planned: {number(scale.show(planned))}"
                fields.number(f"ask.{name}_{end}", f"{label}, {word}", unit, scale, placeholder=hint)
    note("Leave a range empty to keep its planning value. Each curve pivots about its life at the highest stress.")


def robust_plan(at_once: bool) -> None:
    def build() -> Request:
        point = [] if study.uncertainty else [best]
        uncertainty = as_saved(project, "robust", fields.draft.uncertainty(study))
        return Request(kind="robust", study=study, plans=point, uncertainty=uncertainty)

    answer = question(project, "robust", "Find the robust plan", build, at_once, blocks)
    if answer is None:
        if "robust" in work.running():
            say("The recommended plan takes the planning values as exact. A robust plan allows for their uncertainty.")
        return
    plan, full = answer.value.recommended, len(study.plans) >= MOST_PINNED
    with st.container(horizontal=True):
        choose_button(project, plan, ROBUST, "Choose the robust plan", primary=differs(answer.value))
        st.button("Pin the robust plan", disabled=full, on_click=pin, args=(study, plan, ROBUST))
        hint = "The search and every figure on the other pages will then allow for this uncertainty."
        if st.button("Plan for this uncertainty throughout", help=hint, disabled=bool(study.uncertainty)):
            work.enter({"plan_for_uncertainty": True})
            work.start(Request(kind="optimise", study=work.draft.study()))
            go("Plan")


tabs({"A wrong model": wrong_model, "Uncertain planning values": uncertain_values})
