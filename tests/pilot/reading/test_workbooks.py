import datetime
import io
import zipfile

import openpyxl
import pytest

from altcore.errors import PilotError
from altcore.pilot.reading import MAX_BYTES, MAX_ROWS, ReadOptions, inspect_pilot, read_pilot
from altcore.saved_work.pilot_file import PilotFile

PILOT = [["Stress (°C)", "Time (h)", "Status", "Count"], [85, 1.125, "Failed", 1], [125, 2, "Failed", 3]]
STATUS = "Status (F = failed, S = survived)"


def run_sheet(statuses, stress="Stress (°C)", times=(40, 100, 7, 9)):
    rows = zip((1, 2, 3, 4), (3, 1, 4, 2), (85, 85, 125, 125), times, statuses, strict=True)
    return [["Run order", "Unit", stress, "Time (h)", STATUS], *map(list, rows)]


@pytest.mark.parametrize("statuses", ["FSFF", ["failed", "Survived", "f", "F"], [1, 0, 1, 1]])
def test_the_run_sheet_is_found_in_a_report(workbook, statuses):
    reading = inspect_pilot(
        workbook({"Plan": [["Stress", "Units"], [85, 2]], "Pilot": PILOT, "Run sheet": run_sheet(statuses)})
    )
    assert (*reading.sheets_read, reading.pilot.failed.tolist()) == ("Run sheet", [True, False, True, True])


@pytest.mark.parametrize("unit", [None, "kV/mm", "% RH", "m/s²", "cycles/day", "W/(m·K)", "rpm", "h"])
def test_the_run_sheet_keeps_any_stress_unit(unit):
    rows = run_sheet("FSFF", f"Stress ({unit})" if unit else "Stress")
    text = "\r\n".join(",".join(f'"{cell}"' for cell in row) for row in rows)
    assert read_pilot(text.encode("utf-8-sig")).stress_unit == unit


def test_an_unfilled_run_sheet_is_not_replaced_by_the_old_pilot(workbook):
    data = workbook({"Pilot": PILOT, "Run sheet": run_sheet([None] * 4, times=[None] * 4)})
    assert "'Time (h)' is empty" in inspect_pilot(data).problem
    assert read_pilot(data, ReadOptions(sheet="pilot")).lower.tolist() == [1.125, 2]


def test_equally_likely_sheets_are_asked(workbook):
    reading = inspect_pilot(workbook({"Notes": [["About"]], "Lot A": PILOT, "Lot B": PILOT, "Empty": []}))
    assert [choice.options.sheet for choice in reading.question.choices] == [("Lot A", "Lot B"), "Lot A", "Lot B"]
    assert reading.sheets == ("Notes", "Lot A", "Lot B", "Empty")


def test_lines_are_the_rows_of_the_sheet_and_elapsed_time_is_hours(workbook):
    cells = {"C5": "kV", "D5": "Time", "C6": 30, "D6": datetime.timedelta(hours=36), "C8": 40}
    reading = inspect_pilot(
        workbook({"Data": cells | {"D8": datetime.date(2024, 1, 5)}}), ReadOptions(drop_bad_rows=True)
    )
    assert (reading.pilot.lower.tolist(), reading.pilot.time_unit, reading.bad_rows[0].line) == ([36], "h", 8)


def test_a_far_away_cell_is_refused(workbook):
    with pytest.raises(PilotError, match="stray cell"):
        inspect_pilot(workbook({"Data": {"A1": "kV", "XFD1048576": 1}}))


def rewritten(data, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "worksheets" in name else old.read(name))
    return file.getvalue()


def test_the_parser_running_out_of_memory_is_an_ordinary_error(workbook):
    data = workbook({"Data": {"A1": "kV", "XFD1048576": 1}})
    with pytest.raises(PilotError, match="damaged"):
        inspect_pilot(rewritten(data, lambda xml: xml.replace(b'"', b"'")))


def test_unpacked_size(workbook):
    with pytest.raises(PilotError, match="unpacks to more"):
        inspect_pilot(rewritten(workbook({"Data": PILOT}), lambda xml: xml + b" " * 101 * 2**20))


def test_files_that_cannot_be_read(tmp_path):
    (tmp_path / "big.csv").write_bytes(b"1" * (MAX_BYTES + 1))
    for source, message in [
        (tmp_path / "none.csv", "no file"),
        (tmp_path, "is a folder"),
        (tmp_path / "big.csv", "10 MB"),
        (b"", "empty"),
        (b"Dear Ann", "No table"),
        (b"%PDF-1.7", "neither"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
    ]:
        with pytest.raises(PilotError, match=message):
            read_pilot(source)


@pytest.mark.slow
def test_the_row_limit():
    data = b"kV,Hours\n" + b"30,10\n" * MAX_ROWS
    assert read_pilot(data).units == MAX_ROWS
    with pytest.raises(PilotError, match="200,000 rows"):
        read_pilot(data + b"40,5\n")


def styled(workbook, change):
    rows = [["Temp (°C)", "Time (h)"], [85, 900], [85, 2000], [125, 2000], [125, 40]]
    book, file = openpyxl.load_workbook(io.BytesIO(workbook({"Data": rows}))), io.BytesIO()
    change(book["Data"])
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("code", ['0"+"', '">"0', "0\\+", '"≥ "#,##0'])
def test_a_survivor_marked_by_a_number_format(workbook, code):
    data = styled(workbook, lambda sheet: setattr(sheet["B3"], "number_format", code))
    assert read_pilot(data).failed.tolist() == [True, False, True, True]


@pytest.mark.parametrize(
    "change",
    [
        lambda sheet: setattr(sheet.row_dimensions[4], "hidden", True),
        lambda sheet: setattr(sheet["B4"], "font", openpyxl.styles.Font(strike=True)),
    ],
)
def test_hidden_and_struck_rows_are_asked_about(workbook, change):
    data = styled(workbook, change)
    lines = [read_pilot(data, choice.options).line.tolist() for choice in inspect_pilot(data).question.choices]
    assert lines == [[2, 3, 5], [2, 3, 4, 5]]


def test_a_formula_without_a_value_is_named(workbook):
    data = styled(workbook, lambda sheet: setattr(sheet["B3"], "value", "=B2*2"))
    assert "in B3" in inspect_pilot(data).question.text


def test_sheets_named_for_their_stress_are_read_together_in_one_unit(workbook, rows_of):
    data = workbook({"85 °C": [["Hours"], [900], [1200]], "125C": [["Days"], [2]], "Notes": [["About"]]})
    reading = inspect_pilot(data, inspect_pilot(data).question.choices[0].options)
    assert rows_of(reading.pilot) == [(85, 900, 900, 1), (85, 1200, 1200, 1), (125, 48, 48, 1)]
    assert (reading.pilot.line.tolist(), reading.unused_sheets) == ([1002, 1003, 2002], ["Notes"])


@pytest.mark.parametrize(("code", "stresses", "unit"), [("0%", [60, 85], "%"), ('0.00 "kV"', [0.6, 0.85], "kV")])
def test_saved_work_keeps_the_scale_that_it_was_saved_with(code, stresses, unit):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (["Load", "Hours"], [0.6, 900], [0.85, 200]):
        book.active.append(row)
    book.active["A2"].number_format = book.active["A3"].number_format = code
    book.save(data)
    new = PilotFile.of("pilot.xlsx", data.getvalue())
    released = PilotFile.from_dict({"name": new.name, "data": new.data})
    for file, read in ((released, ([0.6, 0.85], None)), (new, (stresses, unit))):
        pilot = PilotFile.from_dict(file.settled().to_dict()).evidence.pilot
        assert (pilot.stress.tolist(), pilot.stress_unit) == read
