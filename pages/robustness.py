"""Robustness: what if the model is wrong, or its values are uncertain?"""

from functools import partial

import streamlit as st

from altcore.life.named import slopes_of
from altcore.pilot.fitting import Fits
from altcore.planning.robust import ROBUST
from altcore.planning.truths import pilot_uncertainty, plausible_truths
from altcore.planning.wrong_model import plans_to_try
from altcore.reporting.sections.robustness import differs, if_values_are_off
from altcore.saved_work.decision import judged_as
from altcore.saved_work.ranges import range_names
from altcore.saved_work.requests import Request
from altcore.words import percent
from pages.ui.answers import cautioned_result, choose_among, with_cautions
from pages.ui.blocks import note, say, show, tabs
from pages.ui.choose import choose_button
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
        choose_among(project, plans, "tried")


def uncertain_values() -> None:
    sources = {"pilot": "The pilot's own uncertainty", "ranges": "Ranges that I type"}
    if fits and fields.choice("ask.uncertainty", sources, "Allow for", st.radio, horizontal=True) == "pilot":
        tick_truths(fits)
        robust_plan(at_once=True)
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
    slopes = [(one.name, NEGATED if one.sign < 0 else SAME, one.unit) for one in slopes_of(study.model, study.factors)]
    top = ("Median life at top stress", SAME, study.time_unit)
    ranges = [(*spread_label(study.model.distribution), None), *slopes, top]
    for cell, name, (label, scale, unit) in zip(
        st.columns(len(ranges), vertical_alignment="bottom"), range_names(len(study.factors)), ranges, strict=True
    ):
        with cell:
            fields.number(f"ask.{name}_low", f"{label}, from", unit, scale)
            fields.number(f"ask.{name}_high", f"{label}, to", unit, scale)
    note("Leave a range empty to keep its planning value. Each curve pivots about its life at the highest stress.")


def robust_plan(at_once: bool) -> None:
    def build() -> Request:
        point = [] if study.uncertainty else [best]
        return Request(kind="robust", study=study, plans=point, uncertainty=fields.draft.uncertainty(study))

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
