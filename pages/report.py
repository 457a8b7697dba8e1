"""Report: take the decision, the run sheet and the study away."""

import time
from functools import partial

import streamlit as st

from altcore.errors import AltError
from altcore.jobs.store import MAX_AGE_DAYS
from altcore.reporting.content import Facts, Table
from altcore.reporting.formats.csv_file import render_csv
from altcore.reporting.report import decided_run_sheet, plan_data, render_report
from altcore.reporting.sections.decision import headline
from altcore.reporting.sections.run_sheet import run_sheet
from altcore.saved_work.requests import KINDS
from altcore.words import listed
from pages.ui.alternatives import request_for
from pages.ui.blocks import complain, note, show
from pages.ui.downloads import download
from pages.ui.fields import Fields
from pages.ui.frame import frame, go, next_step, service
from pages.ui.gates import decision_or_none, project_or_none
from pages.ui.jobs import start_unasked

PATIENCE_SECONDS = 8
FIRST_STEPS = {"optimise", "alternatives"}

work = frame("Report")
project = project_or_none()
decided = decision_or_none(project) if project else None


def report(form: str) -> bytes:
    """A report lists the alternatives, so it waits a little for them if they are on their way."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while work.running().keys() & FIRST_STEPS and time.monotonic() < deadline:
        time.sleep(0.1)
    return render_report(work.project(), form)


@st.fragment
def downloads(sheet: Table | None, stale: list[str]) -> None:
    # Redrawing a button voids a click on it, so the name is taken during typing, not when the click leaves the field.
    hint = "For the report's title and the files' names"
    Fields(work.draft).text("name", max_chars=200, placeholder=hint, width=480, live="150ms")
    if sheet:
        st.subheader("For the design review", anchor=False)
        with st.container(horizontal=True):
            download("HTML report", partial(report, "html"), ".html", primary=True)
            download("PDF report", partial(report, "pdf"), ".pdf")
            download("Excel workbook", partial(report, "xlsx"), ".xlsx")
            download("Plans as CSV", lambda: render_csv(plan_data(work.project())), "-plans.csv")
        note("The first page holds the decision, its picture, its cautions, and lines to sign.")
        if work.running().keys() & FIRST_STEPS:
            still_searching()
        if stale:
            note(f"Left out, because the inputs have changed since they were run: {listed(stale)}.")
        st.subheader("For the lab", anchor=False)
        download("Run sheet", lambda: render_csv(decided_run_sheet(work.project())), "-run-sheet.csv")
        note(f"A row for each unit, in random order. The workbook holds it too. {sheet.note}")
    st.subheader("To keep or to share", anchor=False)
    download("Study file", lambda: work.project().to_json(), ".json")
    note("The pilot file, settings, plans, decision and results in one file, which the Start page opens.")


@st.fragment(run_every=1)
def still_searching() -> None:
    if work.running().keys() & FIRST_STEPS:
        note("The alternative plans are still being found. A report taken before then leaves them out.")


if project and decided:
    if decided.best:
        start_unasked(request_for(project, decided.best))
    show(block for block in headline(project, decided) if not isinstance(block, Facts))
if project:
    outdated = [KINDS[kind].label for kind in project.results if kind not in FIRST_STEPS and not project.current(kind)]
    downloads(run_sheet(project.study, decided.plan) if decided else None, outdated)
if decided:
    next_step("Results", "Once the test runs: follow its results", primary=False)
if not work.is_empty:
    with st.expander("Delete this work from the server"):
        note(f"Work is kept for {MAX_AGE_DAYS} days after its last use. Deleting it now cannot be undone.")
        if st.button("Delete the pilot, settings and results"):
            try:
                work.delete()
            except AltError as error:
                complain(error)
            else:
                go("Start", service().workspace())
