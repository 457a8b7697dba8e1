"""Report: take the decision, the run sheet and the study away."""

import time
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Literal

import streamlit as st

from altcore.errors import AltError
from altcore.jobs.store import MAX_AGE_DAYS
from altcore.reporting.content import Facts
from altcore.reporting.formats.csv_file import render_csv
from altcore.reporting.report import decided_run_sheet, file_stem, plan_data, render_report
from altcore.reporting.sections.decision import headline
from altcore.saved_work.requests import KINDS
from altcore.saved_work.study_file import Project
from altcore.words import listed
from pages.ui.alternatives import request_for
from pages.ui.blocks import complain, note, show, warn
from pages.ui.fields import Fields
from pages.ui.frame import frame, go, service
from pages.ui.gates import decision_or_none, project_or_none
from pages.ui.jobs import start_unasked

PATIENCE_SECONDS = 60

work = frame("Report")
project = project_or_none()
decided = decision_or_none(project) if project else None


def download(label: str, make: Callable[[Project], bytes], ending: str, primary: bool = False) -> None:
    """The file is made when the button is clicked, so it has the name that was typed a moment before."""
    name = f"{file_stem(work.draft['name'] or '')}-{date.today()}{ending}"
    kind: Literal["primary", "secondary"] = "primary" if primary else "secondary"
    st.download_button(label, lambda: make(work.project()), name, type=kind, on_click="ignore", key=label)


def report(form: str, _: Project) -> bytes:
    """A report lists the alternatives, so it waits for them if they are on their way."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while work.running().keys() & {"optimise", "alternatives"} and time.monotonic() < deadline:
        time.sleep(0.1)
    return render_report(work.project(), form)


@st.fragment
def study_name() -> None:
    """A fragment, because redrawing the page would void the download that the user is clicking."""
    Fields(work.draft).text("name", max_chars=200, placeholder="Shown as the report's title", width=480)


if project and decided:
    if decided.best:
        start_unasked(request_for(project, decided.best))
    show(block for block in headline(project, decided) if not isinstance(block, Facts))
    study_name()
    st.subheader("For the design review", anchor=False)
    with st.container(horizontal=True):
        download("HTML report", partial(report, "html"), ".html", primary=True)
        download("PDF report", partial(report, "pdf"), ".pdf")
        download("Excel workbook", partial(report, "xlsx"), ".xlsx")
        download("Plans as CSV", lambda now: render_csv(plan_data(now)), "-plans.csv")
    note("The decision comes first, then the pilot, the model, the comparison, any further questions, and the method.")
    if stale := [
        KINDS[kind].label for kind in project.results.keys() - {"optimise", "alternatives"} if not project.current(kind)
    ]:
        warn(f"Left out, because the inputs have changed since they were run: {listed(sorted(stale))}.")
    st.subheader("For the lab", anchor=False)
    download("Run sheet", lambda now: render_csv(decided_run_sheet(now)), "-run-sheet.csv")
    note("A row for each unit, in random order. The workbook holds it too. Filled in, it loads on the Results page.")
if project:
    st.subheader("To keep or to share", anchor=False)
    download("Study file", Project.to_json, ".json")
    note("The pilot file, settings, pinned plans and results in one file, which the Start page opens.")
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
