from math import inf

import pytest

from altcore.pilot.reading import ReadOptions, inspect_pilot, read_pilot

# Survivors share the last time at their level in the first, and were taken off early in the second.
CLEAR = [(30, 10, True), (30, 90, False), (30, 90, False), (40, 5, True), (40, 8, True)]
UNCLEAR = [(30, 10, True), (30, 20, False), (30, 90, True), (40, 5, False), (40, 8, True)]
FAILED = [True, False, True, False, True]


def table(header, failed, survived, rows=UNCLEAR):
    return "\n".join([f"kV;Hours;{header}", *(f"{s};{t};{failed if f else survived}" for s, t, f in rows)]).encode()


@pytest.mark.parametrize(
    "form",
    [
        ("Status", "FAILED.", "Suspended"),
        ("Anything", "Failure", "Right"),
        ("State", "f", "C"),
        ("Failed?", "yes", "no"),
        ("Censored?", "No", "Yes"),
        ("Censored", "F", "T"),
        ("censored", "0", "1"),
        ("Not failed", "FALSE", "TRUE"),
        ("event", "1.0", "0.0"),
        ("Status (0 = failed, 1 = survived)", "0", "1"),
    ],
)
def test_words_and_telling_names(form):
    assert read_pilot(table(*form)).failed.tolist() == FAILED


@pytest.mark.parametrize("header", ["cens", "censor", "status"])
@pytest.mark.parametrize("codes", ["10", "01", "21"])
def test_codes_are_decided_by_clear_data_and_otherwise_asked(header, codes):
    assert inspect_pilot(table(header, *codes, CLEAR)).summary == "3 failed, 2 suspended"
    data = table(header, *codes)
    assert inspect_pilot(data).question.flag.startswith("--failed")
    assert read_pilot(data, ReadOptions(failed_values=[codes[0]])).failed.tolist() == FAILED


def test_one_unit_that_comes_last_decides_nothing():
    assert inspect_pilot(table("cens", "0", "1", [(30, 10, True), (30, 90, False), (40, 5, True)])).question


def test_flip():
    assert inspect_pilot(table("Status", "F", "S"), ReadOptions(flip_status=True)).summary == "2 failed, 3 suspended"


def test_an_unknown_word_is_asked_and_leaves_known_words_alone():
    data = table("Status", "Failed", "Survived") + b"\n40;3;Short"
    assert "'short'" in inspect_pilot(data).question.text
    assert read_pilot(data, ReadOptions(failed_values=["Short"])).failed.tolist() == [*FAILED, True]
    assert "no value 'shrot'" in inspect_pilot(data, ReadOptions(failed_values=["shrot"])).problem


def test_blanks_beside_one_word_are_asked():
    data = table("Status", "F", "")
    assert read_pilot(data, inspect_pilot(data).question.choices[0].options).failed.tolist() == FAILED


def test_an_unnamed_column_of_codes_is_not_passed_over():
    data = table("delta", "1", "0", CLEAR)
    yes, no = inspect_pilot(data).question.choices
    assert (read_pilot(data, yes.options).failures, read_pilot(data, no.options.replace(pool=["delta"])).failures) == (
        3,
        5,
    )


def test_no_status_column_is_said():
    assert inspect_pilot(b"kV,Hours\n30,10\n40,5").notes == [
        "There is no status column: all units are taken as failed."
    ]


@pytest.mark.parametrize(
    "text",
    [
        "kV,Start,End,Freq\n30,*,10,2\n30,10,100,3\n30,50,50,1\n30,100,*,4\n30,100,200,0",
        "kV,Lower,Upper,Event,Count\n30,10,10,Left,2\n30,10,100,Interval,3\n30,50,50,F,1\n30,100,100,Right,4",
        "kV,Last Inspected,State End Time,State F or S,Number in State\n30,0,10,F,2\n30,10,100,F,3\n30,50,50,F,1\n"
        "30,100,100,S,4",
        "kV,left,right,Number in Group\n30,NA,10,2\n30,10,100,3\n30,50,50,1\n30,100,Inf,4",
    ],
)
def test_inspection_layouts(text, rows_of):
    assert rows_of(read_pilot(text.encode())) == [(30, 0, 10, 2), (30, 10, 100, 3), (30, 50, 50, 1), (30, 100, inf, 4)]
    assert "cannot be flipped" in inspect_pilot(text.encode(), ReadOptions(flip_status=True)).problem


@pytest.mark.parametrize("row", ["30,20,10,F", "30,10,20,S", "30,10,,F", "30,,,S", "30,x,20,F", "30,5,20,Left"])
def test_contradictory_inspections_are_bad_rows(row):
    reading = inspect_pilot(f"kV,Lower,Upper,Status\n30,1,2,F\n30,2,,S\n{row}".encode())
    assert [bad.line for bad in reading.bad_rows] == [4]
