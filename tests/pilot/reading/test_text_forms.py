from math import inf

import pytest

from altcore.pilot.reading import ReadOptions, inspect_pilot, read_pilot, template_csv

ROWS = [(85, 1250.5, 1250.5, 1), (85, 3000, inf, 1), (125, 0.78, 0.78, 1)]
CLEAN = "Temp (°C),Time (h),Status\n85,1250.5,F\n85,3000,S\n125,0.78,F\n"
FORMS = {
    "german": "Temperatur [°C];Zeit [h];Status\n85;1.250,5;Ausfall\n85;3.000;zensiert\n125;0,78;Ausfall",
    "quoted thousands": 'Temp (°C),Time (h),Status\n85,"1,250.5",F\n85,"3,000",S\n125,.78,F',
    "spaces": "Temp (°C) Time (h) Status\n85 1250.5 F\n85   3000. S\n125 .78 F",
    "spaces and decimal commas": "Celsius Hours\n85 1250,5\n85 3000+\n125 0,78",
    "aligned": "Oven temp C   Time in hours   Status\n85   1250.5   F\n85   3000   Still running\n125  0.78  F",
    "units in cells": "Stress Time\n85 °C 1250.5 h\n85°C 3000+ h\n125 ℃ 0.78 h",
    "mixed units": "Stress,Time\n85 C,1250.5 h\n185 °F,>125 days\n125 C,46.8 min",
    "unit column": "temp_c,Time,Time unit\n85,1250.5,h\n85,3000+,hours\n125,46.8,min",
    "units row": "Temp,Time,Status\n°C,h,\n85,1250.5,F\n85,3000,S\n125,0.78,F",
    "titles": "sep=,\nLife test, lot 7\nOperator,Ann\n\n" + CLEAN + ",,\n",
    "doubled tabs": "TempC\tHours\tStatus\n85\t\t1250.5\tF\n85\t3000\t\tS\t\n125\t0.78\tF",
    "row names from R": '"Celsius" "Hours" "event"\n"1" 85 1250.5 1\n"2" 85 3000 0\n"3" 125 0.78 1',
    "index from pandas": ",Celsius,Hours,Failed?,Note\n0,85,1250.5,yes\n1,85,3000,no,x\n2,125,0.78,yes",
    "ditto marks": 'Celsius,Hours,Status,Note\n85,1250.5,F,"\n85,3000,S,"\n125,0.78,F,"open',
    "markdown": "| Celsius | Hours |\n|---|---|\n| 85 | 1250.5 |\n| 85 | 3000+ |\n| 125 | 0.78 |",
    "repeated header": CLEAN.replace("125,", "Temp (°C),Time (h),Status\n125,"),
    "labels": "Serial,Date,Chamber,Celsius,Hours,X\n7,45300,1,85,1250.5,F\n9,45301,2,85,3000,S\n4,45300,3,125,0.78,F",
}


@pytest.mark.parametrize("form", FORMS)
def test_untidy_forms_read_like_the_clean_one(form, rows_of):
    pilot = read_pilot(FORMS[form].encode())
    assert (rows_of(pilot), pilot.stress_unit, pilot.time_unit) == (ROWS, "C", "h")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "cp932", "gbk"])
def test_encodings(encoding, rows_of):
    pilot = read_pilot(CLEAN.encode(encoding))
    assert (rows_of(pilot), pilot.stress_unit) == (ROWS, "C")


def test_cyrillic_code_page():
    reading = inspect_pilot("Температура (°C);Время;Статус\n85;10;F\n125;5;F".encode("cp1251"))
    assert (reading.options.stress, reading.options.time) == ("Температура (°C)", "Время")


@pytest.mark.parametrize("encoding", ["ascii", "no-such", "hex"])
def test_a_wrong_encoding_can_be_mended(encoding):
    assert inspect_pilot(CLEAN.encode(), ReadOptions(encoding=encoding)).problem_flag == "--encoding NAME"


def test_a_doubtful_decimal_mark_is_asked():
    data = b"kV;Hours\n30;1.250\n40;640"
    question = inspect_pilot(data).question
    assert "'1.250' on line 2" in question.text
    assert [read_pilot(data, choice.options).lower[0] for choice in question.choices] == [1.25, 1250]


def test_a_number_with_the_other_decimal_mark_is_a_bad_row():
    data = b"kV;Hours\n30;12.5\n40;1,25"
    assert "both" in inspect_pilot(data).question.text
    assert [row.line for row in inspect_pilot(data, ReadOptions(decimal=".")).bad_rows] == [3]


def test_bare_numbers_among_units_are_asked():
    data = b"kV,Time\n30,2 days\n40,12"
    hours = next(choice for choice in inspect_pilot(data).question.choices if choice.label == "h")
    assert read_pilot(data, hours.options).lower.tolist() == [48, 12]


@pytest.mark.parametrize(
    "row",
    [
        "85,,F",
        "85,soon,F",
        "85,0,F",
        "85,-5,F",
        "85,inf,F",
        "85,1e999,F",
        "85,10³,F",
        "85,500 S,F",
        "85,5 cycles,F",
        "85,1,250,F",
        ",10,F",
        "26 kV,10,F",
        "85,10+,F",
        "85,10,",
        "85,10,Interval",
        "85,12:30,F",
    ],
)
def test_bad_rows_are_named_and_left_out_only_on_request(row, rows_of):
    data = f"{CLEAN}\n{row}\n".encode()
    reading = inspect_pilot(data)
    assert (reading.pilot, [bad.line for bad in reading.bad_rows]) == (None, [6])
    assert rows_of(read_pilot(data, reading.question.choices[0].options)) == ROWS
    assert rows_of(read_pilot(data, ReadOptions(excluded_lines=[6]))) == ROWS


def test_a_row_of_totals_is_not_a_unit():
    reading = inspect_pilot(b"Serial,kV,Hours\nA,30,10\nB,40,5\nTotal,70,15")
    assert [row.line for row in reading.bad_rows] == [4]


def test_lines_count_breaks_inside_cells():
    assert read_pilot(b'kV,Hours,Note\n30,10,"two\nlines"\n40,5,').line.tolist() == [2, 4]


def test_the_template_loads_without_remark():
    reading = inspect_pilot(template_csv())
    assert (reading.summary, reading.notes) == ("10 failed, 11 suspended", [])
    assert reading.preview[0] == (2, ("85", "2150", "Failed", "1"))
