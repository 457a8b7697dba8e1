"""What went wrong when the workbook was opened in a spreadsheet program."""

from altcore.reporting.cells import share
from altcore.reporting.content import Document, Fact, Facts, Section, Table
from tests.reporting.test_spreadsheets import read


def test_a_tiny_chance_shows_as_in_the_report_and_its_note_stands_clear():
    sheet = read(Document("Plan", "", [Section("Decision", [Facts([Fact("Risk", share(3e-12), "Why")])])]))["Decision"]
    _, chance, note, *_ = next(row for row in sheet if row[0].value == "Risk")
    assert (chance.value, chance.number_format) == (3e-12, '[<0.0001]"under 0.01%";0.00%')
    assert (note.value, note.alignment.horizontal, note.alignment.indent) == ("Why", "left", 1)


def test_a_wide_run_sheet_wraps_its_instructions_and_prints_sideways():
    columns = ["Status (F = failed, S = survived; stop at 8064 h)", *["Readout"] * 8, "Instruction"]
    sheet = read(Document("Plan", "", []), Table("Run sheet", columns, [[*[""] * 9, "Run on. " * 12]]))["Run sheet"]
    assert sheet["J2"].alignment.wrap_text
    assert sheet.column_dimensions["A"].width > 25
    assert sheet.page_setup.orientation == "landscape"
