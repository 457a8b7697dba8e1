"""One simulated degradation test, written as labs write it, comes back as that test."""

import time
from collections import Counter

import numpy as np
import pytest

from altcore.errors import PilotError
from altcore.pilot.measured.roles import roles_offered
from altcore.pilot.reading import ReadOptions, inspect_pilot, read_pilot
from altcore.pilot.reading.edits import reopened, with_role
from altcore.saved_work.document import Document
from altcore.saved_work.mappings import with_known_mapping
from altcore.saved_work.pilot_file import PilotFile
from tests.drifts import published
from tests.pilot.reading.test_layouts import flags

HEATS, TIMES, UNITS = (85, 105, 125), (0, 168, 500, 1000), range(1, 7)
_rng = np.random.default_rng(1)
# By temperature and unit, a value for each time.
PATHS = {
    (heat, unit): (_rng.normal(100, 3) - np.array(TIMES) * heat / 6000 + _rng.normal(0, 0.3, 4)).round(2).tolist()
    for heat in HEATS
    for unit in UNITS
}
READINGS = [(heat, unit, *pair) for (heat, unit), path in PATHS.items() for pair in zip(TIMES, path, strict=True)]
BROKEN = [(heat, unit, at, round(_rng.normal(100 - at * heat / 6000, 3), 2)) for heat, unit, at, _ in READINGS if at]
UNAGED = [99.5, 101.25, 98.75]


def csv(header, rows):
    return "\n".join([header, *(row if isinstance(row, str) else ",".join(map(str, row)) for row in rows)]).encode()


def paths_of(data):
    return sorted(
        (*{*data.points[own, 0]}, sorted(zip(data.time[own], data.value[own], strict=True)))
        for own in (data.unit == unit for unit in range(data.units))
    )


def points_of(data):
    heats = np.where(data.aged, data.points[:, 0], 0)
    return Counter(zip(heats.tolist(), data.time.tolist(), data.value.tolist(), strict=True))


def wide(header, start=lambda heat, unit: (f"R{heat}-{unit}", heat)):
    return csv(header, [(*start(*key), *path) for key, path in PATHS.items()])


LONG = "Unit,Temp (C),Hours,Gain (dB)"
NAMED = [(f"R{heat}-{unit}", heat, at, value) for heat, unit, at, value in READINGS]
REPEATED = {
    "long": csv(LONG, NAMED),
    "by readout": csv(LONG, sorted(NAMED, key=lambda row: row[2])),
    "names that repeat": csv(LONG, [(unit, heat, at, value) for heat, unit, at, value in READINGS]),
    "first read at 25": csv(LONG, [(n, heat if at else 25, at, value) for n, heat, at, value in NAMED]),
    "first read at none": csv(LONG, [(n, heat if at else "", at or "Initial", v) for heat, n, at, v in READINGS]),
    "names written once": csv(LONG, [("" if at else n, heat, at, value) for n, heat, at, value in NAMED]),
    "labels": csv("S/N,Condition,Hours,Result", [(n, f"{heat}C/85RH", at, v) for n, heat, at, v in NAMED]),
    "units in cells": csv("Unit,Temp,Time,Vf", [(n, f"{h} °C", f"{at} h", f"{v} mV") for n, h, at, v in NAMED]),
    "german": csv(LONG, NAMED).replace(b",", b";").replace(b".", b","),
    "wide": wide("Unit,Temp (C),0 h,168 h,500 h,1000 h"),
    "wide, spaced": wide(",".join(["Unit,Temp (C)", *(f"Vf at {at} h (V)" for at in TIMES)])).replace(b",", b", "),
    "wide, bare": wide("Serial,Temp (C),0,168,500,1000"),
    "wide, initial": wide("Unit,Temp (C),Initial,After 168 h,After 500 h,After 1000 h"),
    "wide, named": wide("Unit,Temp (C),Vf_0h,Vf_168h,Vf_500h,Vf_1000h", lambda heat, unit: (unit, heat)),
    "wide, nameless": wide("Temp (C),T0,T168,T500,T1000", lambda heat, unit: (heat,)),
    "a column for each unit": csv(
        ",".join(["Hours", *(f"{heat}C unit {unit}" for heat, unit in PATHS)]), zip(TIMES, *PATHS.values(), strict=True)
    ),
}
ONCE = "Temp (C),Hours,Strength (N)"
AGED = [(heat, at, value) for heat, _, at, value in BROKEN]
DESTRUCTIVE = {
    **{
        f"unaged as '{heat},{at}'": csv(ONCE, [*((heat, at, value) for value in UNAGED), *AGED])
        for heat, at in [(85, 0), (23, 0), ("", 0), ("unaged", 0), ("Control", ""), ("RT", "as received")]
    },
    "copied to each level": csv(ONCE, [*((heat, 0, value) for heat in HEATS for value in UNAGED), *AGED]),
    "numbered": csv(f"Specimen,{ONCE}", [(n, *row) for n, row in enumerate([*(("", 0, v) for v in UNAGED), *AGED])]),
    "replicates": csv("Temp (C),Rep,Hours,Load (N)", [*(("", n, 0, v) for n, v in enumerate(UNAGED, 1)), *BROKEN]),
}


def each_reading(data, options=None):
    """As proposed, by the options that were worked out, and by the mapping."""
    first = inspect_pilot(data, options or ReadOptions())
    assert first.measurements, first.question or first.problem
    assert first.pilot is None
    again = read_pilot(data, ReadOptions.from_dict(first.mapping.to_dict()))
    assert again.guesses == ()
    return first.measurements, read_pilot(data, first.options), again


@pytest.mark.parametrize("form", REPEATED)
def test_repeated_measurements_come_back(form):
    truth = sorted((heat, list(zip(TIMES, path, strict=True))) for (heat, _), path in PATHS.items())
    for data in each_reading(REPEATED[form]):
        assert paths_of(data) == truth
        assert len(data.unit_names) == len(PATHS)


@pytest.mark.parametrize("form", DESTRUCTIVE)
def test_destructive_measurements_come_back(form):
    for data in each_reading(DESTRUCTIVE[form]):
        assert data.kind == "destructive"
        assert points_of(data) == Counter([*AGED, *((0, 0, value) for value in UNAGED)])


@pytest.mark.parametrize(
    "name",
    [
        *["adhesive_bond_b", "seal_strength", "polymer_y", "insulation_breakdown"],
        *["device_b_power_drop", "led_luminosity", "carbon_film_resistor"],
    ],
)
def test_published_sets_load_with_no_flag_and_no_guess(data_folder, name):
    ours, theirs = read_pilot(data_folder / f"{name}.csv"), published(name)
    assert (ours.kind, ours.units, ours.measure, ours.guesses) == (theirs.kind, theirs.units, theirs.measure, ())
    assert (points_of(ours), ours.time_unit) == (points_of(theirs), theirs.time_unit)


def test_missed_readings_and_units_that_leave_early_are_ordinary():
    rows = ["A,85,1.0,,1.2,1.3", "B,85,1.1,1.2", "C,125,1.0,1.4,n/a,-", "D,125,0.9,1.3,1.8,2.5"]
    data = read_pilot(csv("Unit,Temp (C),0 h,168 h,500 h,1000 h", rows))
    assert (np.bincount(data.unit).tolist(), data.unit_names, data.guesses) == ([3, 2, 2, 4], (*"ABCD",), ())


def test_a_word_in_place_of_a_value_is_asked_about_and_costs_only_its_cell():
    data = csv("Unit,Temp (C),0 h,168 h,500 h", ["A,85,1.0,1.1,1.2", "B,125,1.1,1.5,open", "C,125,1.0,1.4,>9"])
    question = inspect_pilot(data).question
    assert "line 3: 500 h is 'open'" in question.text
    assert "too long" in question.text
    assert np.bincount(read_pilot(data, question.choices[0].options).unit).tolist() == [3, 2, 2]


def test_three_stresses_are_taken_and_one_that_only_follows_is_not():
    rows = [(f"{n}-{v}-{rh}", h, h + 273, v, rh, at, x) for n, h, at, x in NAMED for v in (5, 9) for rh in (60, 85)]
    for data in each_reading(csv("Unit,Temp (C),Temp (K),Bias (V),RH (%),Hours,Leakage (mA)", rows)):
        assert (data.stress_columns, data.units) == (("Temp (C)", "Bias (V)", "RH (%)"), 4 * len(PATHS))


def test_specimens_numbered_anew_at_each_pull_are_asked_about():
    data = csv("Temp (C),Specimen,Hours,Strength (N)", BROKEN)
    assert [read_pilot(data, choice.options).units for choice in inspect_pilot(data).question.choices] == [18, 54]
    assert read_pilot(data, flags("--degradation destructive")).units == 54


@pytest.mark.parametrize(
    "data",
    [
        csv("Unit,Temp (C),Hours,Vf (V),Flux (lm)", [(*row, row[-1] * 2) for row in NAMED]),
        csv("Unit,Temp (C),Vf 0 h,Flux 0 h,Vf 168 h,Flux 168 h", ["A,85,1.5,3.0,1.4,2.8", "B,125,1.6,3.2,1.3,2.6"]),
    ],
)
def test_of_two_properties_the_user_chooses_one(data):
    first, second = (read_pilot(data, choice.options) for choice in inspect_pilot(data).question.choices)
    assert (first.measure.name, second.measure.name, len(first.dimensions)) == ("Vf", "Flux", 1)
    assert second.value == pytest.approx(2 * first.value)
    for one in each_reading(data, flags("--measure Flux")):
        assert one.value.tolist() == second.value.tolist()
    confirmed = inspect_pilot(data, inspect_pilot(data, flags("--measure Flux")).mapping)
    changed = with_role(confirmed, next(name for name in confirmed.columns if "Vf" in name), "measure")
    assert read_pilot(data, reopened(confirmed.given, changed)).value.tolist() == first.value.tolist()


def test_lots_that_number_their_units_alike_are_asked_about():
    data = csv(f"Lot,{LONG}", [(lot, *row) for lot in "AB" for row in NAMED])
    assert [read_pilot(data, one.options).units for one in inspect_pilot(data).question.choices] == [36, 18, 18, 18]


def test_a_unit_at_one_stress_after_another_is_not_taken_on_trust():
    rows = [(f"U{unit}", heat, at + 1000 * HEATS.index(heat), value) for heat, unit, at, value in READINGS if at]
    assert "step stress" in inspect_pilot(csv(LONG, rows)).question.text


def test_lives_with_a_measured_column_stay_lives_unless_the_user_says_otherwise():
    rows = [(heat, round(9e4 / heat + 37 * unit), path[0]) for (heat, unit), path in PATHS.items()]
    reading = inspect_pilot(data := csv("Temp (C),Hours,Mass (g)", rows))
    assert reading.pilot.failures == len(PATHS)
    assert "measure" in roles_offered(reading)
    assert read_pilot(data, with_role(reading, "Mass (g)", "measure")).measure.unit == "g"
    assert "measure" not in roles_offered(inspect_pilot(b"Temp (C),Hours,Status\n85,9,F\n125,2,F"))


def test_a_column_of_masses_does_not_turn_readouts_or_a_test_length_into_measurements():
    masses = np.random.default_rng(2).normal(11, 0.5, len(NAMED)).round(2)
    log = [(n, h, at + 24, "zly" if v < 85 else "dobry", m) for (n, h, at, v), m in zip(NAMED, masses, strict=True)]
    assert "readouts of the same unit" in inspect_pilot(csv("DUT,Temp (C),Hours,Wynik,Mass (g)", log)).question.text
    lives = [(h, round(9 * v) if v < 90 else "", 1000, m) for (_, h, _, v), m in zip(NAMED, masses, strict=True)]
    assert read_pilot(csv("Temp (C),TTF,Test duration (h),Mass (g)", lives)).units == len(NAMED)


def test_an_unclear_file_is_asked_about():
    rows = [row for place, row in enumerate(AGED) if place % 7 > place % 4]
    data = csv("Temp (C),Hours,X", rows)
    measured, lives = (read_pilot(data, choice.options) for choice in inspect_pilot(data).question.choices)
    assert measured.units == lives.failures == len(rows)


def test_a_level_that_is_left_out_leaves_its_unaged_units():
    data = read_pilot(DESTRUCTIVE["unaged as '85,0'"], flags("--exclude-stress 85 --exclude-line 2"))
    assert (sorted({*data.points[data.aged, 0]}), data.value[~data.aged].tolist()) == ([105, 125], UNAGED[1:])


@pytest.mark.parametrize(
    ("data", "typed", "words"),
    [
        (REPEATED["long"], "--measure Loss", "There is no column 'Loss'"),
        (csv(ONCE, AGED), "--degradation repeated", "each unit's name"),
        (csv("Unit,Hours,Gain (dB)", [(n, at, v) for n, _, at, v in NAMED]), "", "stress at which each unit was aged"),
        (csv(LONG, [*NAMED, "X,85,-5,99.1"]), "", "not a time of 0 or more"),
        (csv(ONCE, [*AGED, ",168,99.1"]), "", r"Temp \(C\) is blank"),
    ],
)
def test_what_cannot_be_read_is_named(data, typed, words):
    with pytest.raises(PilotError, match=words):
        read_pilot(data, flags(typed))


def test_the_mapping_is_offered_for_the_next_file():
    header, told = "Temp (C),Specimen,Hours,Strength (N)", ReadOptions(degradation="destructive")
    study = Document(pilot=PilotFile.of("first.csv", csv(header, BROKEN), options=told))
    file = with_known_mapping(PilotFile.of("next.csv", csv(header, BROKEN[3:])), study)
    assert (file.mapping_from, file.evidence.measurements.units) == ("first.csv", len(BROKEN) - 3)


def test_many_measurements_take_little_time():
    rows = [(n, HEATS[n % 3], 50 * at, f"{100 - at / 9 - n / 7e3:.5f}") for n in range(1000) for at in range(40)]
    data, start = csv(LONG, rows), time.process_time()
    assert read_pilot(data).units == 1000
    assert time.process_time() - start < 10
