"""Every layout gives the units of the plain one, or a question that some answer and its flags settle."""

import argparse
import re
import shlex
from collections import Counter
from math import inf
from pathlib import Path

import pytest

from altcore.cli.pilot_flags import add_pilot_flags, read_options
from altcore.pilot.reading import ReadOptions, inspect_pilot, read_pilot
from tests.pilot.layouts import WRITERS, answers_that_give, units_of, written

FILES = Path(__file__).with_name("files")
# The flags that a kind of file needs. The others load as they are.
ASKED = {
    "clock-start-end": '--role "Start hours=start" --role "End hours=end"',
    "count-missed": "--count No.",
    "excluded-row": "--marked-rows drop",
    "hold-a-word": "--hold Design=New",
    "level-size": "--role Qty=size",
    "planned-duration": '--role "Failure point=failure-time" --role "Test hours=test-length"',
    "sheet-per-stress": "--sheet all",
    "status-in-remark": '--status Remarks --survived "test stopped unit ok"',
    "wide-summary-rows": "--drop-bad-rows",
}
REFUSED = {"error-cells": "#REF! in B14.*#VALUE! in B15"}
MEASURED = {"degradation": ("repeated", 18), "strength-once": ("destructive", 45)}
KINDS = sorted(path.name.removesuffix("-a.clean.csv") for path in FILES.glob("*.clean.csv"))
# Writers whose files, under familiar names, may still be asked about.
DOUBTFUL = {"size_of_level", "failures_only", "status_in_a_remark", "excluded_row", "meter", "column_for_each_level"}


def flags(text):
    parser = argparse.ArgumentParser()
    add_pilot_flags(parser)
    return read_options(parser.parse_args(shlex.split(text)))


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_of_each_kind(kind):
    data = next(path for path in FILES.glob(f"{kind}-a.*") if "clean" not in path.name).read_bytes()
    reading, units = inspect_pilot(data), units_of(read_pilot(FILES / f"{kind}-a.clean.csv"))
    if kind in MEASURED:
        assert (reading.measurements.kind, reading.measurements.units) == MEASURED[kind]
        return
    if kind in REFUSED:
        assert re.search(REFUSED[kind], reading.problem or reading.question.text)
        return
    if kind in ASKED:
        assert ASKED[kind] in reading.question.flag
        assert units_of(read_pilot(data, reading.question.choices[0].options)) == units
        reading = inspect_pilot(data, flags(ASKED[kind]))
    assert units_of(reading.pilot) == units
    assert units_of(read_pilot(data, reading.options)) == units


@pytest.mark.parametrize("writer", WRITERS, ids=lambda writer: writer.__name__)
@pytest.mark.slow
def test_a_random_test_comes_back_or_is_asked_about(writer):
    for seed in range(4):
        data, units, duration = written(writer, seed, strange=False)
        answers = answers_that_give(units, data, duration)
        assert answers is not None, data
        assert not answers or writer.__name__ in DOUBTFUL or inspect_pilot(data).question.flag.startswith("--counts")
    for seed in range(12):
        data, units, _ = written(writer, seed, strange=True)
        reading = inspect_pilot(data)
        assert reading.question or units_of(reading.pilot) == units, data


READOUT = {(85, 168, 500): 2, (85, 500, inf): 18, (125, 0, 168): 4, (125, 168, 500): 3, (125, 500, inf): 13}
TIMED = {(85, 240, 240): 1, (85, 1152, inf): 1, (125, 48, 48): 1}
FORMS = {
    "in and out": (
        "Temp,Hours,Qty in,Qty out,Rejects|85,168,20,20,0|85,500,20,18,2|125,168,20,16,4|125,500,16,13,3",
        READOUT,
    ),
    "from and to": (
        "Temp,From,To,At risk,Failed|85,0,168,20,0|85,168,500,20,2|125,0,168,20,4|125,168,500,16,3",
        READOUT,
    ),
    "fractions": ("Test,Condition,168 hrs,500 hrs,1000 hrs|HTOL,85C,0/20,2/20,-|HTOL,125C,4/20,3/16,-", READOUT),
    "levels across": ("Hours,85C,125C|Units,20,20|168,0,4|500,2,3", READOUT),
    "sizes in names": ("Hours,85 °C (n=20),125 °C (n=20)|168,0,4|500,2,3", READOUT),
    "passes again": (
        "Temp,Hours,Result,Qty|85,168,Pass,20|85,500,Pass,18|85,500,Fail,2|125,168,Pass,16|125,168,Fail,4"
        "|125,500,Pass,13|125,500,Fail,3",
        READOUT,
    ),
    "reads first": ("500 h,168 h,N,Temp|2.0,0.0,20,85|3.0,4.0,20,125", READOUT),
    "merged cells": ("Temp,SS,Hours,Rejects|85,20,168,0|,,500,2|125,20,168,4|,,500,3", READOUT),
    "still working": ("Temp,N,168 h,500 h|85,20,20,18|125,20,16,13", READOUT),
    "three dates": (
        "Temp,Date in,Date failed,Test end|85,13/03/2025,23/03/2025,30/04/2025|85,13/03/2025,,30/04/2025"
        "|125,13/03/2025,15/03/2025,30/04/2025",
        TIMED,
    ),
    "swappable dates": (
        "Temp,Start,End,Status|85,1/1/2025,11/1/2025,F|85,1/2/2025,9/3/2025,S|125,1/1/2025,3/1/2025,F",
        {(85, 240, 240): 1, (85, 864, inf): 1, (125, 48, 48): 1},
    ),
    "dates and a planned length": (
        "Temp,Start,Failed on,Test hours|85,2025-03-03,2025-03-13,1152|85,2025-03-03,,1152"
        "|125,2025-03-03,2025-03-05,500|125,2025-03-03,2025-03-06,500",
        TIMED | {(125, 72, 72): 1},
    ),
    "two rows of names": ("85 °C,,125 °C,|Hours,Status,Hours,Status|240,F,48,F|1152,S,,", TIMED),
    "lists for each level": ("85C failures,85C suspensions,125C failures,125C suspensions|240,1152,48,", TIMED),
    "an s for suspended": ("Temp,Hours|85,240|85,1152s|125,48", TIMED),
    "a wiring error": ("Temp,Hours,Status,Note|85,240,F,|85,3,F,wiring error|85,1152,S,|125,48,F,", TIMED),
    "a starred time": ("Temp,Hours|85,240|85,1152*|125,48", TIMED),
    "valid or not": ("Temp,Hours,Status,Valid|85,240,F,yes|85,3,F,no|85,1152,S,yes|125,48,F,yes", TIMED),
}


@pytest.mark.parametrize("name", FORMS)
def test_other_forms(name):
    text, units = FORMS[name]
    data = text.replace("|", "\n").encode()
    reading = inspect_pilot(data)
    assert reading.question or units_of(reading.pilot) == Counter(units)
    assert answers_that_give(Counter(units), data) is not None


def test_counts_that_may_be_cumulative_are_asked_about():
    data = b"Temp,Hours,SS,Rejects\n85,168,77,0\n85,500,77,1\n125,168,77,2\n125,500,77,5"
    choices = inspect_pilot(data).question.choices
    assert [read_pilot(data, choice.options).failures for choice in choices] == [8, 6, 8]
    assert [read_pilot(data, choice.options).units for choice in choices] == [154, 154, 308]


@pytest.mark.parametrize(
    "text",
    [
        "Unit,Temp,0 h,250 h\n1,85,0,0.83\n2,125,0,2.1",
        "Hours,85C,125C\n168,0.1,1.2\n500,0.3,3.5",
        "Temp,Weeks,Strength (MPa)\n"
        + "\n".join(f"{t},{w},{100 - w * t / 50 + k / 3}" for t in (50, 70) for w in (2, 4, 8) for k in range(3)),
    ],
)
def test_measurements_are_not_taken_for_lives(text):
    assert inspect_pilot(text.encode()).measurements


@pytest.mark.parametrize(("row", "cost"), [("85,x,S,7", "drops 7 suspensions"), (",500,S,2", "drops 2 suspensions")])
def test_leaving_out_survivors_is_said_to_shorten_life(row, cost):
    data = f"Temp,Hours,Status,Count\n85,100,F,1\n125,20,F,1\n{row}".encode()
    for text in (inspect_pilot(data).question.text, inspect_pilot(data, ReadOptions(drop_bad_rows=True)).doubts[0]):
        assert cost in text
        assert "too short" in text


def test_dates_are_converted_to_a_chosen_unit():
    data = b"Temp,Start,End\n85,2025-03-03,2025-03-13\n125,2025-03-03,2025-03-05"
    assert read_pilot(data, ReadOptions(time_unit="days")).upper.tolist() == [10, 2]


def test_everything_unused_is_named():
    data = b"Life test 7\nSerial,Temp (C),Hours,Operator\nA,85,100,x\nB,125,20,y\nC,125,30,y"
    account = inspect_pilot(data, ReadOptions(excluded_lines=[5])).account()
    assert (account["unused_columns"], account["unused_lines"]) == (["Serial", "Operator"], [1, 5])
    assert account["notes"][-1] == "Not used: the columns 'Serial' and 'Operator'; the text on line 1."


def test_options_saved_before_a_column_was_suspected_keep_their_meaning():
    saved = ReadOptions(stress="Temp (C)", time="Hours", status="Status", count="Qty")
    reading = inspect_pilot((FILES / "level-size-a.csv").read_bytes(), saved)
    assert (reading.pilot.units, "'Qty' is the same" in reading.doubts[0]) == (108, True)
    made = ReadOptions(stress="Temp", time="Time (h)", status="Status", count="none", failed_values=["failed"])
    data = b"Temp,Time to failure (h),Test duration (h)\n85,240,1152\n85,,1152\n125,48,1152"
    assert units_of(read_pilot(data, made)) == Counter(TIMED)
