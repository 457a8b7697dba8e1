"""Report: take the decision, the run sheet and the study away."""

from collections.abc import Callable
from datetime import date
from functools import partial

import streamlit as st

from altcore.jobs.store import MAX_AGE_DAYS
from altcore.reporting.content import Text
from altcore.reporting.formats.csv_file import render_csv
from altcore.reporting.report import render_report
from altcore.reporting.sections.decision import all_plans
from altcore.reporting.sections.plan_tables import data_table
from altcore.reporting.sections.plan_words import answer
from altcore.reporting.sections.run_sheet import run_sheet
from altcore.saved_work.requests import KINDS
from altcore.saved_work.study_file import Project
from altcore.words import listed
from pages.ui.blocks import note, show, warn
from pages.ui.fields import Fields
from pages.ui.frame import frame, go, service
from pages.ui.gates import optimum_or_none, project_or_none

work = frame("Report")
project = project_or_none()
optimum = optimum_or_none(project) if project else None


def download(label: str, make: Callable[[Project], bytes], ending: str, primary: bool = False) -> None:
    """The file is made when the button is clicked, so it has the name that was typed a moment before."""
    name, kind = f"test-plan-{date.today()}{ending}", "primary" if primary else "secondary"
    st.download_button(label, lambda: make(work.project()), name, type=kind, on_click="ignore")  # type: ignore[arg-type]


@st.fragment
def study_name() -> None:
    """A fragment, because redrawing the page would void the download that the user is clicking."""
    Fields(work.draft).text("name", max_chars=200, placeholder="Shown as the report's title", width=480)


if project and optimum:
    study, best = project.study, optimum.recommended
    show([Text(answer(study, best), "answer")])
    study_name()
    st.subheader("For the design review", anchor=False)
    with st.container(horizontal=True):
        download("HTML report", partial(render_report, form="html"), ".html", primary=True)
        download("PDF report", partial(render_report, form="pdf"), ".pdf")
        download("Excel workbook", partial(render_report, form="xlsx"), ".xlsx")
        plans = data_table(study, all_plans(project, optimum))
        download("Plans as CSV", lambda _: render_csv(plans), "-plans.csv")
    note("The decision comes first, then the pilot, the model, the comparison, any further questions, and the method.")
    if stale := [KINDS[kind].label for kind in project.results if not project.current(kind)]:
        warn(f"Left out, because the inputs have changed since they were run: {listed(stale)}.")
    st.subheader("For the lab", anchor=False)
    download("Run sheet", lambda _: render_csv(run_sheet(study, best)), "-run-sheet.csv")
    note("A row for each unit, in random order. Filled in, it loads here as pilot data. The workbook holds it too.")
if project:
    st.subheader("To keep or to share", anchor=False)
    download("Study file", Project.to_json, ".json")
    note("The pilot file, settings, pinned plans and results in one file, which the Start page opens.")
if not work.is_empty:
    with st.expander("Delete this work from the server"):
        note(f"Work is kept for {MAX_AGE_DAYS} days after its last use. Deleting it now cannot be undone.")
        if st.button("Delete the pilot, settings and results"):
            work.delete()
            go("Start", service().workspace())
