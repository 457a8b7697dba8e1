"""Report: take the decision, the run sheet and the study away."""

from functools import partial

import streamlit as st

from altcore.reporting.content import Facts
from altcore.reporting.formats.csv_file import render_csv
from altcore.reporting.report import decided_run_sheet, plan_data, render_report
from altcore.reporting.sections.decision import headline
from altcore.saved_work.choices import alternatives_request
from altcore.saved_work.project import Project
from altcore.saved_work.requests import KINDS
from altcore.saved_work.study_file import study_file
from altcore.words import listed
from pages.ui.blocks import note, show
from pages.ui.downloads import download
from pages.ui.fields import Fields
from pages.ui.frame import frame, next_step
from pages.ui.gates import decision_or_none, project_or_none
from pages.ui.jobs import start_unasked
from pages.ui.session import redraw

_FORMS = {"One slide": "pptx", "HTML report": "html", "PDF report": "pdf", "Excel workbook": "xlsx"}
FIRST_STEPS = {"optimise", "alternatives"}


def reports(project: Project, ready: bool) -> None:
    """A report lists the alternatives, so it is made once they are found."""
    st.subheader("For the design review", anchor=False)
    with st.container(horizontal=True):
        for label, form in _FORMS.items():
            download(label, partial(render_report, project, form), f".{form}", form == "pptx", ready)
        download("Plans as CSV", lambda: render_csv(plan_data(project)), "-plans.csv", ready=ready)
    note("The slide is a PowerPoint file. A report's first page holds the decision, its cautions and lines to sign.")
    with st.container():
        if stale := [
            KINDS[kind].label for kind in project.results if not (kind in FIRST_STEPS or project.current(kind))
        ]:
            note(f"Left out, because the inputs have changed since they were run: {listed(stale)}.")
    st.subheader("For the lab", anchor=False)
    download("Run sheet", lambda: render_csv(decided_run_sheet(project)), "-run-sheet.csv")
    note(f"A row for each unit, in random order. The workbook holds it too. {decided_run_sheet(project).note}")


work = frame("Report")
followed = set(work.running())
with st.container():
    project = project_or_none()
    decided = decision_or_none(project) if project else None
    if decided and decided.best:
        start_unasked(alternatives_request(work.project(), decided.best))
    busy = work.running().keys() & FIRST_STEPS
    if busy - followed:
        redraw()  # So that the sidebar follows it, and draws the page again at its end.
    if decided:
        show(block for block in headline(work.project(), decided) if not isinstance(block, Facts))
if not work.document.is_empty:
    hint = "For the report's title and the files' names"
    Fields(work.draft).text("name", max_chars=200, placeholder=hint, width=480)
    if decided:
        reports(work.project(), ready=not busy)
    st.subheader("To keep or to share", anchor=False)
    download("Study file", lambda: study_file(work.document), ".json")
    note("All of your work on this study, finished or not, in one file that the Start page opens.")
if decided:
    next_step("Results", "Once the test runs: follow its results", primary=False)
