"""Robustness: what if the model is wrong, or its values are uncertain?"""

import streamlit as st

from altcore.planning.nearby import with_middle_level
from altcore.planning.robust import ROBUST
from altcore.planning.truths import plausible_truths
from altcore.saved_work.requests import Request
from pages.ui.blocks import note, say
from pages.ui.fields import SAME, Fields
from pages.ui.frame import frame, go
from pages.ui.gates import require_plan
from pages.ui.jobs import question
from pages.ui.model_form import slope_label, spread_label
from pages.ui.sliders import MOST_PINNED, pin

work = frame("Robustness")
project, optimum = require_plan()
study, best, fields = project.study, optimum.recommended.named("Recommended"), Fields(work.draft)
pilot = project.evidence.pilot
fits = project.evidence.fits if pilot and pilot.stress_unit == study.stress_unit else None
wrong, unsure = st.tabs(["A wrong model", "Uncertain planning values"])

with wrong:
    say(
        f"The test will be analysed as {study.fitted_form.label}. What happens if the truth is another plausible model?"
    )
    wider = with_middle_level(study, best) if best.levels <= study.fitted_form.curve.size else None
    plans = [best, *filter(None, [wider]), *study.plans[:MOST_PINNED]]
    question(
        project,
        "wrong_model",
        "Try the plans against other truths",
        lambda: Request(kind="wrong_model", study=study, plans=plans, truths=plausible_truths(study, best, fits)),
    )

with unsure:
    say(
        "The recommended plan takes the planning values as exact. A robust plan does well across all that they "
        "might be."
    )
    sources = {"pilot": "The pilot's own uncertainty", "ranges": "Ranges that I type"}
    if fits and fields.choice("ask.uncertainty", sources, "Allow for", st.radio, horizontal=True) == "pilot":
        note(
            "Each simulated test draws its truth from the candidate models by AIC weight, and from that fit's "
            "covariance."
        )
    else:
        ranges = {
            "sigma": (*spread_label(study.model.distribution), None),
            "slope": (*slope_label(study.model.relation), None),
            "top_life": ("Median life at top stress", SAME, study.time_unit),
        }
        for cell, (name, (label, scale, unit)) in zip(st.columns(3), ranges.items(), strict=True):
            with cell:
                fields.number(f"ask.{name}_low", f"{label}, from", unit, scale)
                fields.number(f"ask.{name}_high", f"{label}, to", unit, scale)
        note("Leave a range empty to keep its planning value. Each curve pivots about its life at the highest stress.")
    point = [] if study.uncertainty else [best]
    if result := question(
        project,
        "robust",
        "Find the robust plan",
        lambda: Request(kind="robust", study=study, plans=point, uncertainty=fields.draft.uncertainty(study)),
    ):
        with st.container(horizontal=True):
            full = len(study.plans) >= MOST_PINNED
            st.button(
                "Pin the robust plan", disabled=full, on_click=pin, args=(study, result.value.recommended, ROBUST)
            )
            if st.button("Make it the recommended plan"):
                work.enter({"plan_for_uncertainty": True})
                work.start(Request(kind="optimise", study=work.draft.study()))
                go("Plan")
