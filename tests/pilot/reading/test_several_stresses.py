from math import inf

import pytest

from altcore.pilot.reading import ReadOptions, inspect_pilot, read_pilot
from altcore.pilot.reading.edits import with_role
from tests.pilot.layouts import units_of

CELLS = b"Temp,Volts,Hours\n85,10,900\n85,20,400\n125,10,300\n125,20,100"


def test_stresses_and_units_keep_the_order_given():
    pilot = read_pilot(CELLS, ReadOptions(stress=["volts", "Temp"], stress_unit=["kV", "F"]))
    assert [one.title for one in pilot.dimensions] == ["Volts (kV)", "Temp (°F)"]
    assert pilot.points[1].tolist() == [20, 85]


@pytest.mark.parametrize(("excluded", "times"), [([85, 20], [900, 300, 100]), (85, [300, 100])])
def test_a_cell_or_a_row_of_cells_is_excluded(excluded, times):
    options = ReadOptions(stress=["Temp", "Volts"], excluded_stresses=[excluded])
    assert read_pilot(CELLS, options).lower.tolist() == times


@pytest.mark.parametrize("label", ["{}C/{}RH", "{} °C; {} %RH", "T{}_RH{}", "{}±2 °C / {}±5 %", "{}/{}"])
def test_labels_give_both_stresses(label):
    rows = [f"{label.format(*cell)}\t100" for cell in ((85, 85), (85, 60), (110, 85))]
    pilot = read_pilot("\n".join(["Temp/RH\tHours", *rows]).encode())
    assert (pilot.points.tolist(), pilot.dimensions[0].unit) == ([[85, 85], [85, 60], [110, 85]], "C")


def test_a_held_column_becomes_a_stress_in_one_step():
    reading = inspect_pilot(CELLS, ReadOptions(stress="Temp", hold={"volts": 10}))
    for options in (
        reading.other_stresses[0].options,
        with_role(inspect_pilot(CELLS, ReadOptions(stress="Temp")), "Volts", "stress"),
    ):
        assert read_pilot(CELLS, options).points.shape == (4, 2)


def test_published_files(data_folder):
    for name, units in (("tantalum.txt", 2204), ("temperature_humidity.csv", 12)):
        data = (data_folder / name).read_bytes()
        pilot = read_pilot(data, inspect_pilot(data).question.choices[0].options)
        assert (pilot.units, len(pilot.dimensions)) == (units, 2)
    assert sorted(set(pilot.points[:, 1])) == [0.4, 0.8]


READS = (
    "Run order,Unit,Stress (°C),Read at 168 h,Read at 500 h,Read at 1000 h\n1,U1,85,-,{}\n2,U2,125,{},-\n3,U3,125,,,-"
)


@pytest.mark.parametrize(
    ("running", "entries", "units"),
    [
        (600, ("P,", "P,F"), [(85, 500, inf), (125, 168, 500), (125, 500, inf)]),
        (200, (",", "F,"), [(85, 0, inf), (125, 0, 168), (125, 168, inf)]),
        (100, (",", ","), [(85, 0, inf), (125, 0, inf), (125, 0, inf)]),
    ],
)
def test_a_partly_filled_sheet_of_reads(running, entries, units):
    data = READS.format(*entries).encode()
    assert inspect_pilot(data).needs_running_time
    assert sorted(units_of(read_pilot(data, ReadOptions(running_time=running))).elements()) == units


@pytest.mark.parametrize(("entry", "first"), [("40,F", (85, 40, 40)), (",", (85, 300, inf))])
def test_a_partly_filled_sheet_of_times(entry, first):
    data = (
        f'Run order,Unit,Stress (°C),Time (h),"Status (F = failed, S = survived)"\n1,U1,85,{entry}\n2,U2,125,,'.encode()
    )
    assert inspect_pilot(data).needs_running_time
    assert list(units_of(read_pilot(data, ReadOptions(running_time=300)))) == [first, (125, 300, inf)]
