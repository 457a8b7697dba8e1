import argparse
import json

import pytest

from altcore.cli.pilot_flags import add_pilot_flags, read_options
from altcore.errors import PilotError
from altcore.pilot.reading import ReadOptions, inspect_pilot, read_pilot

TWO_STRESSES = "Temp (°C),Spannung [kV],Hours\n85,10,900\n85,20,400\n125,10,300\n125,20,100".encode()


@pytest.mark.parametrize(
    ("name", "options", "units", "failures", "unit"),
    [
        ("class_b.csv", {}, 40, 17, "C"),
        ("device_a.txt", {}, 165, 33, "C"),
        ("insulating_fluid.csv", {}, 76, 76, None),
        ("mylar.txt", {}, 46, 46, None),
        ("mylar.txt", {"excluded_stresses": [361.4]}, 36, 36, None),
        ("ic_device.txt", {}, 250, 56, "C"),
        ("superalloy.txt", {"stress": "PStress"}, 26, 22, None),
        ("tantalum.txt", {"stress": "volts", "hold": {"Celsius": 85}}, 1303, 14, "V"),
    ],
)
def test_published_files(data_folder, name, options, units, failures, unit):
    pilot = read_pilot(data_folder / name, ReadOptions(**options))
    assert (pilot.units, pilot.failures, pilot.stress_unit) == (units, failures, unit)


def test_a_second_stress_is_used_held_or_pooled_only_on_request():
    first = inspect_pilot(TWO_STRESSES).question
    assert [choice.label for choice in first.choices] == ["Use both stresses", "Temp (°C)", "Spannung [kV]"]
    second = inspect_pilot(TWO_STRESSES, first.choices[1].options).question
    assert second.choices[0] == first.choices[0]
    times = [read_pilot(TWO_STRESSES, choice.options).lower.tolist() for choice in second.choices[1:]]
    assert times == [[900, 300], [400, 100], [900, 400, 300, 100]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "--stress COLUMN"),
        ({"stress": "Temp"}, '--hold "Spannung \\[kV\\]=VALUE"'),
        ({"stress": "Humidity"}, "no column 'Humidity'"),
        ({"stress": "Temp", "time": "Temp"}, "cannot be both"),
        ({"stress": "Temp", "hold": {"span": 15}}, "It has 10 and 20"),
        ({"stress": "Temp", "hold": {"Temp": 85}}, "cannot also be held"),
        ({"stress": "Temp", "pool": ["span"], "excluded_stresses": [90]}, "only 85 and 125"),
        ({"stress": "Temp", "pool": ["span"], "excluded_stresses": [85, 125]}, "No units are left"),
        ({"stress": "Temp", "pool": ["span"], "excluded_lines": [1]}, "Line 1"),
    ],
)
def test_errors_name_the_cause(options, message):
    with pytest.raises(PilotError, match=message):
        read_pilot(TWO_STRESSES, ReadOptions(**options))


def test_excluded_levels_stay_on_offer():
    reading = inspect_pilot(b"kV,Hours\n30,10\n40,5\n50,x\n50,1", ReadOptions(excluded_stresses=[50]))
    assert (reading.stress_levels, reading.pilot.stress.tolist()) == ((30, 40, 50), [30, 40])


def test_a_temperature_without_a_unit():
    reading = inspect_pilot(b"temp,time\n-20,10\n125,5")
    assert (reading.pilot.stress_unit, "taken as °C" in reading.notes[0]) == ("C", True)
    assert inspect_pilot(b"temp,time\n358,10\n398,5").question.flag.startswith("--stress-unit")
    assert read_pilot(b"temp,time\n358,10\n398,5", ReadOptions(stress_unit="kelvin")).stress_unit == "K"


def test_a_possible_count_is_asked():
    data = b"kV,Hours,N\n30,10,4\n40,5,1"
    assert [read_pilot(data, choice.options).units for choice in inspect_pilot(data).question.choices] == [5, 2]


def test_a_table_without_names_is_asked():
    data = b"30\t10\n40\t5"
    assert inspect_pilot(data).question.flag.startswith('--time "Column 1"')
    assert read_pilot(data, ReadOptions(time="Column 2")).stress.tolist() == [30, 40]


def test_flags_become_options_that_survive_json():
    parser = argparse.ArgumentParser()
    add_pilot_flags(parser)
    assert read_options(parser.parse_args([])) == ReadOptions()
    flags = "--decimal comma --failed 1 --failed 2 --hold V=35 --exclude-stress -20 --exclude-line 4 --status none"
    options = read_options(parser.parse_args(flags.split()))
    assert options == ReadOptions(
        decimal=",",
        failed_values=["1", "2"],
        hold={"V": 35},
        excluded_stresses=[-20],
        excluded_lines=[4],
        status="none",
    )
    assert ReadOptions.from_dict(json.loads(json.dumps(options.to_dict()))) == options
