"""The run sheet of a degradation plan has a cell for each measurement, and loads as what was entered."""

import csv
import io

import openpyxl
import pytest

from altcore.pilot.reading import inspect_pilot
from altcore.reporting.content import Document
from altcore.reporting.formats.csv_file import render_csv
from altcore.reporting.formats.workbook import render_workbook
from altcore.reporting.sections.run_sheet import run_sheet
from altcore.study.plan import Plan
from tests.studies import reference

PULLS = Plan(stresses=[50, 70, 70], units=[5, 4, 3], durations=[16, 4, 16], unaged_units=3)
READOUTS = Plan(stresses=[65, 105], units=[4, 3], durations=[2000, 1000], read_times=[[500, 1000], [250]])
# The stress and time of each measurement, where an unaged unit has no stress.
DUE = {
    "destructive_bond": (PULLS, [(50, 16)] * 5 + [(70, 4)] * 4 + [(70, 16)] * 3 + [(0, 0)] * 3),
    "repeated_led": (
        READOUTS,
        [(65, 0), (65, 500), (65, 1000), (65, 2000)] * 4 + [(105, 0), (105, 250), (105, 1000)] * 3,
    ),
}


def filled(sheet, form, every):
    """With a whole number in every so many of the empty cells."""
    if form == "csv":
        rows = list(csv.reader(render_csv(sheet).decode("utf-8-sig").splitlines()))
        empty = [(row, place) for row in rows for place, cell in enumerate(row) if cell == ""][::every]
        for value, (row, place) in enumerate(empty):
            row[place] = value
        csv.writer(text := io.StringIO()).writerows(rows)
        return text.getvalue().encode(), len(empty)
    book = openpyxl.load_workbook(io.BytesIO(render_workbook(Document("Plan", "", []), sheet)))
    empty = [cell for row in book["Run sheet"] for cell in row if cell.value is None][::every]
    for value, cell in enumerate(empty):
        cell.value = value
    book.save(saved := io.BytesIO())
    return saved.getvalue(), len(empty)


@pytest.mark.parametrize("name", DUE)
@pytest.mark.parametrize(("form", "every"), [("csv", 1), ("csv", 2), ("csv", 99), ("xlsx", 1)])
def test_it_loads_with_no_guess(name, form, every):
    study, (plan, due) = reference(name), DUE[name]
    file, entered = filled(run_sheet(study, plan), form, every)
    reading = inspect_pilot(file)
    assert reading.measurements, reading.question or reading.problem
    for data in (reading.measurements, inspect_pilot(file, reading.mapping).measurements):
        assert (data.kind, data.guesses, data.time_unit) == (study.degradation.kind, (), study.time_unit)
        assert data.value.tolist() == list(range(entered))
        if every == 1:
            stresses = [0 if stress != stress else stress for stress in data.points[:, 0]]
            assert (sorted(zip(stresses, data.time, strict=True)), data.units) == (sorted(due), plan.total_units)


@pytest.mark.parametrize("name", DUE)
@pytest.mark.parametrize(("measure", "unit"), [("Time to trip", "ms"), ("Failure load", "kN"), ("Leak at 60 s", "")])
def test_the_property_may_have_any_name(name, measure, unit):
    study = reference(name)
    study = study.replace(degradation=study.degradation.replace(name=measure, unit=unit))
    data = inspect_pilot(filled(run_sheet(study, DUE[name][0]), "csv", 1)[0]).measurements
    assert (data.measure.name, data.measure.unit or "", len(data.time)) == (measure, unit, len(DUE[name][1]))


@pytest.mark.parametrize("name", DUE)
def test_an_empty_sheet_says_so_and_its_levels_are_mixed(name):
    sheet = run_sheet(reference(name), DUE[name][0])
    assert "No measurement has been entered" in inspect_pilot(render_csv(sheet)).problem
    levels = [str(row[2]) for row in sheet.rows]
    assert levels not in (sorted(levels), sorted(levels, reverse=True))
