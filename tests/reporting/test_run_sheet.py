"""Run sheets of every kind, filled in from one simulated test, load as that test."""

import csv
import io
import math

import numpy as np
import pytest

from altcore import Plan, read_pilot
from altcore.reporting.formats.csv_file import render_csv
from altcore.reporting.sections.run_sheet import run_sheet
from altcore.study.schedule import scheduled
from benchmarks.common import reference

BOND, TWO = reference("adhesive_bond"), reference("two_stress_30_units")
LEVELS = {"stresses": [90, 105, 120], "units": [14, 9, 7]}
SHEETS = {
    "plain": (BOND, Plan(**LEVELS)),
    "reads": (BOND.constrained(read_times=[14, 60.5, 120]), Plan(**LEVELS)),
    "own reads": (BOND, Plan(**LEVELS, durations=[1800, 183, 90], read_times=[[900], [60, 120], [20, 60]])),
    "some read": (BOND, Plan(**LEVELS, read_times=[None, [60, 120], [20, 60]])),
    "one chamber": (BOND.constrained(chambers=1, duration=900), Plan(**LEVELS, durations=[600, 200, 100])),
    "stops": (BOND.constrained(stop_fraction=0.5), Plan(**LEVELS)),
    "two stresses": (TWO, TWO.plans[0]),
    "everything": (TWO.constrained(chambers=2, read_times=[168, 250], stop_fraction=0.6), TWO.plans[0]),
}


def fill(study, plan, header, rows):
    """Fills the rows as a lab would, and returns each unit's stresses and the bounds of its life."""
    rng, known, stresses = np.random.default_rng(1), [], slice(2, 2 + len(study.factors))
    for level in scheduled(study.constraints, plan).each_level():
        point = np.atleast_1d(level.stress)
        mine = [row for row in rows if [float(cell) for cell in row[stresses]] == point.tolist()]
        assert len(mine) == level.units
        errors = study.model.law.quantile(rng.random(level.units))
        lives = np.exp(study.model.location(point, study.factors) + study.model.sigma * errors).round(2)
        end = min(level.duration, np.sort(lives)[level.stop_after - 1]) if level.stop_after else level.duration
        blanks = [column for column, cell in enumerate(mine[0]) if not cell]
        for row, life in zip(mine, lives.tolist(), strict=True):
            bounds = (life, life) if life <= end else (end, math.inf)
            if not level.read_times:
                row[blanks[0]], row[blanks[1]] = bounds[0], "F" if life <= end else "S"
            else:
                assert [float(header[column].split()[2]) for column in blanks] == list(level.read_times)
                bounds = (0, math.inf)
                for column, time in zip(blanks, level.read_times, strict=True):
                    row[column], bounds = ("F", (bounds[0], time)) if life <= time else ("P", (time, math.inf))
                    if time >= min(life, end):
                        break
            known.append((*point, *bounds))
    return sorted(known)


@pytest.mark.parametrize(("study", "plan"), SHEETS.values(), ids=SHEETS)
def test_a_filled_sheet_loads_without_a_question(study, plan):
    header, *rows = csv.reader(render_csv(run_sheet(study, plan)).decode("utf-8-sig").splitlines())
    known, text = fill(study, plan, header, rows), io.StringIO()
    csv.writer(text).writerows([header, *rows])
    pilot = read_pilot(text.getvalue().encode())
    read = np.repeat(np.column_stack([pilot.points, pilot.lower, pilot.upper]), pilot.count, axis=0)
    assert sorted(map(tuple, read.tolist())) == known
    assert [one.unit for one in pilot.dimensions] == [one.unit for one in study.factors]
    assert pilot.time_unit == study.time_unit


def test_levels_that_share_a_chamber_come_in_turn_with_their_own_instructions():
    study, plan = SHEETS["one chamber"]
    sheet = run_sheet(study, plan.replace(stop_after=[None, None, 5]))
    assert list(dict.fromkeys((row[2].number, row[3], row[-1]) for row in sheet.rows)) == [
        (120, 1, "Run for 100 days, or until 5 of these 7 units have failed"),
        (105, 1, "When the chamber is free, run for 200 days"),
        (90, 1, "When the chamber is free, run for 600 days"),
    ]
