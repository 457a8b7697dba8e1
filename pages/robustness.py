"""Robustness: what if the model is wrong, or its values are uncertain?"""

from contextlib import suppress

import streamlit as st

from altcore.errors import AltError
from altcore.planning.robust import ROBUST
from altcore.planning.truths import plausible_truths
from altcore.planning.wrong_model import plans_to_try
from altcore.reporting.sections import pass_fail
from altcore.reporting.sections.decision import headline
from altcore.reporting.sections.robustness import differs, if_values_are_off
from altcore.saved_work.decision import decide, judged_as
from altcore.saved_work.requests import Request
from altcore.study.populations import kind_words
from pages.ui.blocks import note, say, show, tabs
from pages.ui.choose import choose_button, choose_buttons, pin_button
from pages.ui.fields import Fields
from pages.ui.frame import frame, go
from pages.ui.gates import ask_for_a_test, project_or_none, require_plan
from pages.ui.jobs import question, with_cautions
from pages.ui.session import enter
from pages.ui.uncertainty_form import certain_button, source_and_ranges, tick_models

work = frame("Robustness")
fields = Fields(work.draft)


def wrong_model() -> None:
    project, optimum = require_plan()
    study, plans = project.study, plans_to_try(project.study, optimum.recommended)
    note(f"The test will be analysed as {study.fitted_form.label}. What if another plausible model holds?")

    def build() -> Request:
        left_out = project.evidence.left_out
        truths = plausible_truths(study, plans[0], project.fits, left_out)
        return Request(kind="wrong_model", study=study, plans=plans, truths=truths, left_out=left_out)

    if question(project, "wrong_model", "Try the plans in other scenarios", build, at_once=True):
        choose_buttons(project, plans, "tried")


def uncertain_values() -> None:
    # Above all that depends on them, so that no state hides them.
    source_and_ranges(fields)
    certain_button(fields)
    project, optimum = require_plan()
    study, best, saved = project.study, optimum.recommended.named("Recommended"), work.answer("robust")

    def build() -> Request:
        point = [] if study.uncertainty else [best]
        return Request(kind="robust", study=study, plans=point, uncertainty=fields.draft.uncertainty(study))

    # A result from before truths were traced keeps the button, to be found again.
    at_once = fields.draft.uncertainty_source != "ranges" and (saved is None or saved.value.drivers is not None)
    answer = question(project, "robust", "Find the robust plan", build, at_once)
    if answer is None:
        if "robust" in work.running():
            say("The recommended plan takes the planning values as exact. A robust plan allows for their uncertainty.")
        elif work.answer("robust") is None:
            show(with_cautions(project, if_values_are_off(judged_as(study, optimum.recommended), best)))
        return
    plan = answer.value.recommended
    with st.container(horizontal=True):
        choose_button(project, plan, ROBUST, "Choose the robust plan", primary=differs(answer.value))
        pin_button(project, plan, ROBUST, "Save the robust plan")
        hint = "The search and every figure on the other pages will then allow for this uncertainty."
        if st.button("Plan for this uncertainty throughout", help=hint, disabled=bool(study.uncertainty)):
            enter({"plan_for_uncertainty": True})
            with suppress(AltError):
                work.start(Request(kind="optimise", study=work.draft.study()))
            go("Plan")


def values_off() -> None:
    project, optimum = require_plan()
    study, best = project.study, optimum.recommended
    show(with_cautions(project, if_values_are_off(judged_as(study, best), best.named("Recommended"))))
    note(f"With {kind_words(study.model)}, plans are not tried under other models, and no robust plan is sought.")


def pass_or_fail() -> None:
    if (project := project_or_none()) and (decided := decide(project)):
        study, plan = project.study, decided.plan
        sentence = next(headline(project, decided))
        show(with_cautions(project, [sentence, *pass_fail.worth(study, plan)]))
        show(pass_fail.in_other_models(project, plan))


try:
    chosen = work.draft.certain.chosen_plan
except AltError:
    chosen = require_plan()[0].study.chosen_plan
questions = {"A wrong model": wrong_model, "Uncertain planning values": uncertain_values}
if chosen and chosen.is_pass_fail:
    questions = {"The pass-or-fail test": pass_or_fail} | questions
if work.draft.life_unknown:
    pass_or_fail() if chosen else ask_for_a_test()
elif not work.draft.is_plain:
    values_off()
else:
    tick_models(fields)
    tabs(questions)
