"""The whole report of a study that has a result of every kind."""

import csv
import html
import io
import re
from dataclasses import replace

import openpyxl
import pypdf
import pytest

from altcore import Study, read_pilot
from altcore.errors import StudyError
from altcore.reporting.formats.csv_file import render_csv
from altcore.reporting.report import build_document, render_report
from altcore.reporting.sections.plan_words import answer
from altcore.reporting.sections.run_sheet import run_sheet
from altcore.saved_work.project import Project
from tests.studies import AWKWARD, motor_project, small

pytestmark = pytest.mark.usefixtures("all_hasty")

SECTIONS = ["Decision", "Inputs", "Pilot", "Model", "Comparison", "Trade-offs", "Robustness", "Method"]


@pytest.fixture(scope="module")
def project():
    return motor_project()


@pytest.fixture(scope="module")
def best(project):
    return project.results["optimise"].value.recommended


@pytest.fixture(scope="module")
def workbook(project):
    return render_report(project, "xlsx")


def test_html(project, best):
    page = render_report(project, "html").decode()
    markup = re.sub(r"(?s)<script.*?</script>", "", page)
    assert [section.title for section in build_document(project).sections] == SECTIONS
    assert "<b>x</b>" not in markup
    assert AWKWARD in html.unescape(markup)
    assert answer(project.study, best) in html.unescape(markup)
    assert not re.search(r"""(src|href)=["']?https?:""", markup)


def test_page_one_of_the_pdf_is_the_decision(project, best):
    pages = [
        " ".join(page.extract_text().split())
        for page in pypdf.PdfReader(io.BytesIO(render_report(project, "pdf"))).pages
    ]
    for text in (AWKWARD, " ".join(answer(project.study, best).split()), "EUR"):
        assert text in pages[0]
    assert all(section in " ".join(pages) for section in SECTIONS)


def test_the_workbook_holds_numbers_and_no_formula(workbook, best):
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(workbook)) for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert "=1+1" in [cell.value for cell in cells]
    assert pytest.approx(best.rmse) in [cell.value for cell in cells if cell.data_type == "n"]


def test_the_report_holds_the_study_that_reproduces_it(project):
    (code,) = [block for block in build_document(project).sections[-1].blocks if getattr(block, "role", "") == "code"]
    assert project.results["optimise"].answers(Study.model_validate_json(code.text))


def test_results_for_earlier_inputs_never_reach_a_report(project):
    with pytest.raises(StudyError, match="Run the search first"):
        build_document(replace(project, study=project.study.constrained(units=41)))
    with pytest.raises(StudyError, match="Run the search first"):
        build_document(Project(small()))


def assert_is_the_test(pilot, plan):
    assert (pilot.units, pilot.failures, pilot.stress_unit, pilot.time_unit) == (40, 30, "C", "h")
    assert [pilot.count[pilot.stress == stress].sum() for stress in plan.stresses] == list(plan.units)


def outcome(row):
    return (8064, "S") if row % 4 == 0 else (300 + 17 * row, "F")


def test_the_filled_run_sheet_loads_without_a_question(project, best):
    header, *rows = csv.reader(render_csv(run_sheet(project.study, best)).decode("utf-8-sig").splitlines())
    stresses = [float(row[2]) for row in rows]
    assert stresses not in (sorted(stresses), sorted(stresses, reverse=True))
    filled = io.StringIO()
    csv.writer(filled).writerows([header, *([*row[:3], *outcome(index)] for index, row in enumerate(rows))])
    assert_is_the_test(read_pilot(filled.getvalue().encode("cp1252")), best)


def test_the_workbook_with_its_run_sheet_filled_loads_too(workbook, best):
    book, filled = openpyxl.load_workbook(io.BytesIO(workbook)), io.BytesIO()
    for row in book["Run sheet"]:
        if isinstance(row[0].value, int):
            row[3].value, row[4].value = outcome(row[0].value)
    book.save(filled)
    assert_is_the_test(read_pilot(filled.getvalue()), best)
