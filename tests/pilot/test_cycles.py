"""A pilot with low and high temperatures is one of thermal cycles."""

import json

import pytest

from altcore.cli.main import main
from altcore.pilot.reading import ReadOptions, inspect_pilot, read_pilot

SWING, FREQUENCY, PEAK = "Temperature swing", "Frequency", "Peak temperature"
ONE_LOW = ["-40,85", "-40,100", "-40,125"]
CROSSED = ["0,100", "-40,85", "-40,125", "25,125"]


def file(header, levels):
    lives = [(900, "F"), (1100, "F"), (1250, "F"), (1400, "F"), (2000, "S")]
    rows = [f"{level},{life - 130 * n},{status}" for n, level in enumerate(levels) for life, status in lives]
    return "\n".join([f"{header},Cycles to failure,Status", *rows]).encode()


@pytest.mark.parametrize(
    ("header", "levels", "names", "first", "cycle"),
    [
        ("Tmin,Tmax", ONE_LOW, [SWING], [125], "−40 to 85 °C"),
        ("T_low_C,T_high_C", CROSSED, [SWING, PEAK], [100, 100], "0 to 100 °C"),
        ("High temperature (°F),Low temperature (°F)", ["212,32", "212,-40"], [SWING], [100], "0 to 100 °C"),
        ("Cold (K),Hot (K)", ["273.15,373.15", "233.15,373.15"], [SWING], [100], "0 to 100 °C"),
        ("Min Temp (°C),Max Temp (°C),ΔT", ["0,100,100", "-40,100,140"], [SWING], [100], "0 to 100 °C"),
        (
            "Tmin (°C),Tmax (°C),Dwell (min),Ramp rate (°C/min)",
            [f"{level},10,15" for level in ONE_LOW],
            [SWING],
            [125],
            "−40 to 85 °C, 10 min dwell, 15 K/min",
        ),
        (
            "Tmin (°C),Tmax (°C),Hot dwell (min),Cold dwell (min),Ramp time (min)",
            [f"{level},{dwell},10,10" for level, dwell in zip(CROSSED, (30, 10, 10, 15), strict=True)],
            [SWING, FREQUENCY, PEAK],
            [100, 24, 100],
            "0 to 100 °C, 20 min dwell, 10 K/min",
        ),
        (
            "Tmin (°C),Tmax (°C),Frequency (cycles/h)",
            ["0,100,1", "0,100,2", "-40,100,1"],
            [SWING, FREQUENCY],
            [100, 24],
            "0 to 100 °C, 24 a day",
        ),
    ],
)
def test_the_stresses_are_those_that_the_levels_can_tell_apart(header, levels, names, first, cycle):
    data = file(header, levels)
    reading = inspect_pilot(data)
    assert reading.pilot, reading.question or reading.problem
    for pilot in (reading.pilot, read_pilot(data, reading.mapping)):
        assert ([one.name for one in pilot.dimensions], pilot.points[0].tolist()) == (names, first)
        assert cycle in pilot.cycles
        assert len(pilot.cycles) == len(levels)
    assert any("thermal cycle" in guess for guess in reading.guesses)


def test_the_user_may_take_the_swing_alone_or_the_columns_themselves():
    data = file("Tmin (°C),Tmax (°C)", CROSSED)
    [alone] = inspect_pilot(data).alternatives
    assert sorted(set(read_pilot(data, alone.options).stress)) == [100, 125, 165]
    own = read_pilot(data, ReadOptions(stress=["Tmin (°C)", "Tmax (°C)"]))
    assert (own.points[0].tolist(), own.cycles) == ([0, 100], ())


def test_a_row_with_its_ends_the_wrong_way_round_is_named():
    reading = inspect_pilot(file("Tmin (°C),Tmax (°C)", [*ONE_LOW, "125,0"]))
    assert reading.pilot is None
    assert [row.line for row in reading.bad_rows] == [17, 18, 19, 20, 21]


def test_the_command_line_gives_the_life_over_a_cycle_in_use(tmp_path, capsys):
    (path := tmp_path / "boards.csv").write_bytes(file("Tmin (°C),Tmax (°C)", ONE_LOW))
    found = []
    for use in (["--use-cycle", "20 to 80 C, 2 a day"], ["--design-stress", "60"]):
        assert not main(["fit", str(path), *use, "--distribution", "weibull", "--relation", "coffin-manson", "--json"])
        found.append(json.loads(capsys.readouterr().out))
    assert found[0] == found[1]
    assert found[0]["chamber_profiles"] == ["−40 to 85 °C", "−40 to 100 °C", "−40 to 125 °C"]
