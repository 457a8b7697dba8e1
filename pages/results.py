"""Results: follow the test against its plan, to its verdict."""

from contextlib import suppress
from functools import partial

import streamlit as st

from altcore.errors import AltError
from altcore.inference.drift_findings import DriftFindings
from altcore.pilot.reading import Reading
from altcore.planning.results import time_to_ask
from altcore.reporting.render import render
from altcore.reporting.results_report import results_document
from altcore.reporting.sections.pass_fail_results import view_of
from altcore.reporting.sections.results import ResultsView
from altcore.saved_work.decision import decide
from altcore.saved_work.outcome import findings_of, plan_run, results_of
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.project import Project
from pages.ui import outcome_form
from pages.ui.blocks import complain, note, show, tabs
from pages.ui.downloads import download
from pages.ui.drift_outcome import judge_drift
from pages.ui.fields import Fields
from pages.ui.frame import frame
from pages.ui.gates import ask_for_a_test, project_or_none

STATES = {"standing": "As they stand", "together": "Run on to the time above"}


def asked(view: ResultsView) -> tuple[float | None, int | None, bool]:
    """The time to run on to, the new units, and whether they come on top of running on."""
    draft, usual = work.draft, time_to_ask(view.findings, view.plan)
    extend = usual and (draft["ask.extend"] or usual)
    state = draft["ask.together"] or ("standing" if view.results.life else "together")
    return extend, draft["ask.add"], bool(extend) and state == "together"


def course(view: ResultsView) -> None:
    if view.plan is None:
        note("No plan was chosen or found, so the results are set against the planning values alone.")
    show([*view.standing(), view.levels_table(), view.beside_plan()], "course")


def ahead(view: ResultsView) -> None:
    fields, (extend, units, together) = Fields(work.draft), asked(view)
    if extend is None:
        note("Every unit has failed, so there is none to run on.")
    else:
        usual, hint = time_to_ask(view.findings, view.plan), "The whole time on test, not the extra time."
        fields.number("ask.extend", default=usual, width=280, help=hint)
        with st.container():
            try:
                fields.draft.checked("ask.extend")
                show(view.given(results_of(view.findings, view.plan, extend)).running_on(), "extend")
            except AltError as error:
                extend, together = None, False
                complain(error)
    if view.results.pass_or_fail:
        return
    with st.container(horizontal=True):
        fields.number("ask.add", placeholder="Such as 20", width=280)
        if extend:
            fields.choice("ask.together", STATES, default=list(STATES)[together], width=280)
    if units is not None:
        try:
            fields.draft.checked("ask.add")
            with st.spinner("Placing the new units, which can take ten seconds", show_time=True):
                results = results_of(view.findings, view.plan, extend, units, together)
            show(view.given(results).new_units(), "add")
        except AltError as error:
            complain(error)


def checks(view: ResultsView) -> None:
    if not (view.results.pass_or_fail or view.findings.checked):
        note(view.findings.shortfall or "The study's model is fitted, but its checks cannot be made on these data.")
    show(view.checks(), "checks")


def report(view: ResultsView, name: str, file: PilotFile, reading: Reading) -> None:
    extend, units, together = asked(view)

    def make(form: str) -> bytes:
        """A question that was refused on the page stays out of the report."""
        results = view.results
        for questions in ((extend, units, together and bool(units)), (extend,), (None, units, False)):
            with suppress(AltError):
                results = results_of(view.findings, view.plan, *questions)
                break
        return render(results_document(view.given(results), name, file.name, reading), form)

    with st.container(horizontal=True):
        for label, form in (("HTML report", "html"), ("PDF report", "pdf"), ("Excel workbook", "xlsx")):
            download(label, partial(make, form), f"-results.{form}", primary=form == "html")
    note("The first page holds the verdict, its cautions, the plan beside the outcome, and lines to sign.")


def judge(project: Project, file: PilotFile, reading: Reading) -> bool:
    """Whether the file could be judged."""
    if file.evidence.data is None:
        return False
    try:
        findings = findings_of(project, file.evidence.data)
        plan = plan_run(project, findings)
        if isinstance(findings, DriftFindings):
            judge_drift(Fields(work.draft), findings, plan, file, reading)
            return True
        view = view_of(findings, results_of(findings, plan), plan, file.credit)
    except AltError as error:
        complain(error)
        return False
    # In a container of its own, so that one more caution does not move the tabs and close them.
    with st.container():
        show(view.verdict(reading.doubts))
        if findings.notes:
            note(" ".join(findings.notes))
    counting = view.results.pass_or_fail is not None
    tabs(
        {
            "Against the plan": partial(course, view),
            "Run on" if counting else "Run on, or add units": partial(ahead, view),
            "What it is worth" if counting else "Fit and checks": partial(checks, view),
            "Results report": partial(report, view, project.study.name, file, reading),
        }
    )
    return True


work = frame("Results")
project = project_or_none()
if project and (outcome := project.outcome):
    with st.container():
        if work.document.new_outcome:
            outcome_form.waiting(project, work.document.new_outcome)
    with st.container():
        outcome_form.checking(project.study, outcome)
    with st.container():
        judged = outcome.evidence.reading is not None and judge(project, outcome, outcome.evidence.reading)
    outcome_form.the_file(project.study, outcome, unfolded=not judged)
elif project and project.study.life_unknown and not project.study.plans:
    ask_for_a_test()
elif project:
    decision, searched = decide(project), "optimise" in project.results
    outcome_form.first_upload(project.study, decision.plan if decision else None, searched)
