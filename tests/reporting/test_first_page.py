from dataclasses import replace

import pytest

from altcore.reporting.content import Document, Fold, Section, Table, Text
from altcore.reporting.formats.html import render_html
from altcore.reporting.formats.terminal import render_text
from tests.reporting.sample_content import bubble_chart, document
from tests.reporting.test_pdf import read as pdf_pages
from tests.reporting.test_spreadsheets import read as workbook

pytestmark = pytest.mark.usefixtures("all_hasty")

SIGNERS = ("Prepared by", "Approved by")


def signed(*blocks):
    return Document("Plan", "", [Section("Decision", blocks), Section("Method", [Text("Later")])], SIGNERS)


def test_a_crowded_decision_keeps_its_pictures_cautions_and_signatures_on_page_one():
    charts = [replace(bubble_chart(plans=2), height=300) for _ in range(2)]
    first, second = pdf_pages(signed(*document().sections[0].blocks, *charts))
    text = " ".join(first.extract_text().split())
    assert text.count("cannot check the relation") == 5
    assert text.count("Plans compared") == 2
    assert first.images
    assert "Prepared by Name Signature Date Approved by Name Signature Date" in text
    assert "Later" in second.extract_text()


def test_a_decision_too_long_to_read_on_one_page_runs_on_and_is_signed_at_its_end():
    texts = [page.extract_text() for page in pdf_pages(signed(*[Text("Caution", "warning")] * 100))]
    assert "".join(texts).count("Caution") == 100
    assert "Approved by" in texts[-2]


@pytest.mark.parametrize("rows", [40, 60, 65, 90])
def test_fitting_the_page_loses_nothing(rows):
    pages = pdf_pages(signed(Table("Levels", ["Name"], [["Row"]] * rows), Text("Caution", "warning")))
    text = "".join(page.extract_text() for page in pages)
    assert (text.count("Row"), text.count("Caution"), text.count("Approved by")) == (rows, 1, 1)


def test_html_and_workbook_are_signed_in_the_first_section_and_need_no_run_sheet():
    page = render_html(signed()).decode()
    assert page.index('id="section-1"') < page.index("Approved by") < page.index('id="section-2"')
    book = workbook(signed(), None)
    assert book.sheetnames == ["Decision", "Method"]
    assert [cell for cell in list(book["Decision"].values)[-1] if cell] == ["Approved by", "Name", "Signature", "Date"]


@pytest.mark.parametrize(
    "text_of",
    [
        lambda content: render_html(content).decode(),
        lambda content: pdf_pages(content)[0].extract_text(),
        lambda content: str(list(workbook(content)["Decision"].values)),
        lambda content: render_text(content.sections[0].blocks),
    ],
)
def test_what_the_app_folds_away_is_shown(text_of):
    assert "Folded remark" in text_of(signed(Fold("More", [Text("Folded remark")])))
