"""A file converts by its mapping alone, to the same pilot."""

from math import inf
from pathlib import Path

import pytest

from altcore.pilot.reading import ReadOptions, inspect_pilot, read_pilot
from tests.pilot.layouts import WRITERS, units_of, written

FILES = Path(__file__).with_name("files")
SAMPLES = sorted(path for path in FILES.rglob("*.*") if ".clean." not in path.name)
TABLE = b"Temp (C),Hours,Units,Failed\n85,100,20,3\n85,200,20,1\n125,100,20,9\n125,200,20,4\n"


def first_answers(data):
    reading = inspect_pilot(data)
    for _ in range(5):
        if reading.question:
            reading = inspect_pilot(data, reading.question.choices[0].options)
    return reading


def check_mapping(data):
    reading = first_answers(data)
    if reading.pilot:
        again = inspect_pilot(data, ReadOptions.from_dict(reading.mapping.to_dict()))
        assert (again.question, again.problem, again.guesses) == (None, None, [])
        assert units_of(again.pilot) == units_of(reading.pilot)
        assert (again.pilot.dimensions, again.pilot.time_unit) == (reading.pilot.dimensions, reading.pilot.time_unit)
        assert again.options.layouts == reading.options.layouts


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_a_sample_file_converts_by_its_mapping(path):
    check_mapping(path.read_bytes())


@pytest.mark.parametrize("writer", WRITERS)
def test_every_layout_converts_by_its_mapping(writer):
    for seed in range(4):
        check_mapping(written(writer, seed, strange=seed % 2)[0])


def test_the_mapping_holds_the_layout_its_roles_and_its_meaning():
    reading = inspect_pilot(TABLE)
    assert (reading.mapping.layouts, reading.mapping.counts) == (("readout-table",), "new")
    assert reading.mapping.roles.items() >= {"Hours": "read", "Units": "size", "Failed": "failures"}.items()
    assert "readout table" in reading.guesses[-1]


def test_a_mapping_finds_columns_by_role_and_not_by_name():
    roles = {"A": "stress", "B": "read", "C": "size", "D": "failures"}
    options = ReadOptions(layouts=["readout-table"], roles=roles, counts="new")
    renamed = b"A,B,C,D\n" + TABLE.split(b"\n", 1)[1]
    assert units_of(inspect_pilot(renamed, options).pilot) == units_of(inspect_pilot(TABLE).pilot)
    assert "does not fit" in inspect_pilot(TABLE, ReadOptions(layouts=["readout-table"])).problem
    assert "no layout 'tables'" in inspect_pilot(TABLE, ReadOptions(layouts=["tables"])).problem


NEXT_FILES = [
    # One level's column is still empty, and the status is in codes.
    (
        "85 °C,Failed,125 °C,Failed\n900,1,200,1\n1000,0,300,1",
        "85 °C,Failed,125 °C,Failed\n,,200,1\n,,300,0",
        {(125, 200, 200): 1, (125, 300, inf): 1},
    ),
    # No date of failure yet.
    (
        "kV,Start,Failure date,End\n5,2024-01-01,2024-01-02,2024-01-05\n6,2024-01-01,,2024-01-05",
        "kV,Start,Failure date,End\n5,2024-01-01,,2024-01-03\n6,2024-01-01,,2024-01-05",
        {(5, 48, inf): 1, (6, 96, inf): 1},
    ),
    ("Profile,Cycles\n0/100C,900\n-40 to 125C,200", "Profile,Cycles\n-40 to 125C,300", {(165, 300, 300): 1}),
    ("Bias (V),Hours\n-4,900\n-8,200", "Bias (V),Hours\n-6,300\n-6,300", {(6, 300, 300): 2}),
]


@pytest.mark.parametrize(("first", "second", "units"), NEXT_FILES)
def test_the_next_file_converts_alike_though_its_values_would_suggest_otherwise(first, second, units):
    assert units_of(read_pilot(second.encode(), inspect_pilot(first.encode()).mapping)) == units


def test_a_mapping_of_single_readouts_does_not_decide_what_several_count():
    mapping = inspect_pilot(b"Temp (C),Hours,Units,Failed\n85,100,20,3\n125,100,20,9\n").mapping
    assert "counted in more than one way" in inspect_pilot(TABLE, mapping).question.text
