"""The Results page for a degradation test."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import streamlit as st

from altcore.errors import AltError
from altcore.inference.drift_findings import DriftFindings
from altcore.pilot.reading import Reading
from altcore.planning.drift_results import time_worth_asking
from altcore.reporting.render import render
from altcore.reporting.results_report import results_document
from altcore.reporting.sections.drift_results import DriftResultsView
from altcore.saved_work.outcome import drift_results_of
from altcore.saved_work.pilot_file import PilotFile
from altcore.simulation.score import ScoredPlan
from pages.ui.blocks import complain, note, show, tabs
from pages.ui.downloads import download
from pages.ui.fields import Fields


def judge_drift(
    fields: Fields, findings: DriftFindings, plan: ScoredPlan | None, file: PilotFile, reading: Reading
) -> None:
    view = DriftResultsView(findings, drift_results_of(findings, plan), plan, file.credit)
    # In a container of its own, so that one more caution does not move the tabs and close them.
    with st.container():
        show(view.verdict(reading.doubts))
        if findings.notes:
            note(" ".join(findings.notes))
    tabs(
        {
            "Against the plan": partial(_course, view),
            "Run on": partial(_ahead, view, fields),
            "Fit and checks": lambda: show(view.checks(), "checks") if findings.fit else note(findings.shortfall),
            "Results report": partial(_report, view, fields, file, reading),
        }
    )


def _course(view: DriftResultsView) -> None:
    if view.plan is None:
        note("No plan was chosen or found, so the results are set against the planning values alone.")
    show([*view.standing(), *[view.levels_table()] * bool(view.results.levels), view.beside_plan()], "course")


def _extended(view: DriftResultsView, fields: Fields) -> DriftResultsView:
    until = fields.draft.checked("ask.extend") or time_worth_asking(view.findings, view.plan)
    return replace(view, results=drift_results_of(view.findings, view.plan, until))


def _ahead(view: DriftResultsView, fields: Fields) -> None:
    usual, hint = time_worth_asking(view.findings, view.plan), "The whole time on test, not the extra time."
    fields.number("ask.extend", "Run on to", default=usual, width=280, help=hint)
    try:
        show(_extended(view, fields).running_on(), "extend")
    except AltError as error:
        complain(error)


def _report(view: DriftResultsView, fields: Fields, file: PilotFile, reading: Reading) -> None:
    def make(form: str) -> bytes:
        """A question that was refused on the page stays out of the report."""
        whole = view
        with suppress(AltError):
            whole = _extended(view, fields)
        return render(results_document(whole, fields.draft["name"], file.name, reading), form)

    with st.container(horizontal=True):
        for label, form in (("HTML report", "html"), ("PDF report", "pdf"), ("Excel workbook", "xlsx")):
            download(label, partial(make, form), f"-results.{form}", primary=form == "html")
    note("The first page holds the verdict, its cautions, the plan beside the outcome, and lines to sign.")
