import csv
import io
import math

import openpyxl
import pytest

from altcore.reporting.content import Document, Section, Table, Value
from altcore.reporting.formats.csv_file import render_csv
from altcore.reporting.formats.workbook import render_workbook
from altcore.reporting.formats.workbook_cells import number_format
from tests.reporting.sample_content import AWKWARD_NAME, UNPRINTABLE, document, figure, share

RUN_SHEET = Table("Run sheet", ["Unit", "Stress", "Time"], [[1, Value(160.25, "160.25 °C"), ""]], note="Fill in.")


def read(content, run_sheet=RUN_SHEET):
    return openpyxl.load_workbook(io.BytesIO(render_workbook(content, run_sheet)))


def csv_rows(*cells):
    data = render_csv(Table("Title", ["Prüfung µ°"], [[cell] for cell in cells]))
    assert data.startswith(b"\xef\xbb\xbf")
    return [row[0] for row in csv.reader(io.StringIO(data.decode("utf-8-sig")))]


@pytest.fixture(scope="module")
def book():
    return read(document(AWKWARD_NAME))


def test_numbers_are_numbers_and_missing_ones_are_text(book):
    rows = [row[:5] for row in book["Decision"].values]
    assert (f"{AWKWARD_NAME} 0", 160.5, 1200, 0.25, "–") in rows
    assert ("Unusable tests", 5e-5, "under 0.01%", None, None) in rows


def test_charts_are_pictures_at_their_screen_size(book):
    (picture,) = book["Comparison"]._images
    assert picture.anchor.to.row - picture.anchor._from.row in (20, 21)


def test_the_run_sheet_is_last_and_holds_only_its_table(book):
    assert book.sheetnames[-1] == "Run sheet"
    assert list(book["Run sheet"].values) == [("Unit", "Stress", "Time"), (1, 160.25, None)]


@pytest.mark.parametrize("name", ["=1+1", "{=1+1}", "http://example.com", "<r>a & b</r>", "007", AWKWARD_NAME])
def test_text_stays_text(name):
    table = Table(name, [name], [[name]], note=name)
    sheets = read(Document(name, name, [Section(name, [table])]), table)
    cells = [cell for sheet in sheets for row in sheet for cell in row if cell.value is not None]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [(name, "s", None)] * 9


def test_sheet_names_are_valid_and_unique():
    titles = ["a/b?", "A B", "run sheet", "", "'x'", "y" * 40, "y" * 41, "History", UNPRINTABLE]
    names = read(Document(UNPRINTABLE, "", [Section(title, []) for title in titles])).sheetnames
    assert names[:8] == ["a b", "A B (2)", "run sheet (2)", "Section", "x", "y" * 31, "y" * 27 + " (2)", "History (2)"]


@pytest.mark.parametrize(
    ("value", "pattern"),
    [
        (figure(-1534.2), "#,##0"),
        (figure(0.01234), "#,##0.0000"),
        (figure(3e-9), "0.00E+00"),
        (share(0.036), "#,##0.0%"),
        (share(5e-5), "#,##0.000%"),
        (share(0.99995), "#,##0.000%"),
        (Value(1250.4, "1,250 hours"), '#,##0" hours"'),
        (Value(1.52, "× 1.52"), '"× "#,##0.00;"× "-#,##0.00'),
        (Value(8760, "1 year"), "#,##0"),
    ],
)
def test_number_formats_follow_the_text(value, pattern):
    assert number_format(value) == pattern


def test_csv_numbers_are_plain_and_whole():
    cells = [figure(-1234.56789012345), 12000, share(0.25), figure(160.0), figure(None), figure(math.inf), "-40"]
    assert csv_rows(*cells) == ["Prüfung µ°", "-1234.56789012345", "12000", "0.25", "160", "", "inf", "-40"]


@pytest.mark.parametrize("text", ["=1+1", "+a", "-1+1", "@a", "\t=1", "\r=1", " =1"])
def test_csv_text_is_never_a_formula(text):
    assert csv_rows(text)[1].startswith("'")


def test_csv_changes_other_text_only_where_it_must():
    texts = ['<b>x</b>, "a"', "a;=1+1", "a\x00\ud800", "-"]
    assert csv_rows(*texts)[1:] == [texts[0], "a;'=1+1", "a\ufffd\ufffd", "-"]
