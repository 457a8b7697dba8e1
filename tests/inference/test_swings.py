"""A temperature swing is a difference: 180 °F of it are 100 °C, and so are 100 K."""

import pytest

from altcore import ReadOptions, Study, read_pilot
from altcore.inference.matching import matched
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.outcome import options_for
from altcore.saved_work.pilot_file import PilotFile


def file(header, *levels):
    rows = [f"{level},{life * 500 // (place + 1)}" for place, level in enumerate(levels) for life in (2, 3, 5)]
    return "\n".join([f"{header},Cycles to failure", *rows]).encode()


def study_of(*stresses):
    """Each is a name, a unit and a relation."""
    keys, span = ("name", "unit", "relation"), {"design": 40, "min": 60, "max": 200}
    factors = [dict(zip(keys, one, strict=True)) | span for one in stresses]
    model = {"distribution": "weibull", "coefficients": [15, -2, 0.1][: len(factors) + 1], "sigma": 0.5}
    lab = {"units": 30, "duration": 5000}
    return Study.from_dict({"format": 1, "factors": factors, "model": model, "constraints": lab})


def levels(study, data, **options):
    results = read_pilot(data, options_for(study, data, ReadOptions(**options)))
    return sorted(set(map(tuple, matched(study, results)[0].points.tolist())))


@pytest.mark.parametrize(
    ("ours", "theirs"), [("Swing", "Delta T"), ("Swing", "Stress"), ("Swing", "Temperature"), ("Stress", "ΔT")]
)
@pytest.mark.parametrize(("unit", "values"), [("°F", (180, 270)), ("K", (100, 150))])
def test_results_are_swings_if_either_side_says_so(ours, theirs, unit, values):
    assert levels(study_of((ours, "C", "power")), file(f"{theirs} ({unit})", *values)) == [(100,), (150,)]


def test_a_model_that_needs_a_temperature_gets_one():
    study = study_of(("Stress", "C", "arrhenius"))
    assert levels(study, file("Temperature range (°F)", 212, 302)) == [(100,), (150,)]


def test_a_study_knows_from_its_pilot_that_it_is_of_swings():
    pilot = PilotFile.of("pilot.csv", file("Delta T (°C)", 100, 150))
    study = Draft(Document(entries={"target.design_stress": 40}, pilot=pilot)).study()
    assert levels(study, file("Stress (°F)", 180, 270)) == [(100,), (150,)]


def test_a_swing_and_a_peak_are_told_apart():
    study = study_of(("Swing", "K", "power"), ("Peak", "C", "arrhenius"))
    data = file("Tmax (°F),Delta T (°F)", "212,180", "302,270")
    assert levels(study, data, stress=["Tmax (°F)", "Delta T (°F)"]) == [(100, 100), (150, 150)]


@pytest.mark.parametrize("units", ["FF", "KF", "FC"])
def test_a_bare_swing_and_a_bare_peak_are_each_in_the_studys_unit(units):
    study = study_of(("Temp swing", units[0], "power"), ("Peak temp", units[1], "arrhenius"))
    data = file("Temp swing,Peak temp", "100,90", "110,95")
    assert levels(study, data, stress=["Temp swing", "Peak temp"]) == [(100, 90), (110, 95)]


@pytest.mark.parametrize(
    ("header", "unit", "expected"),
    [("Delta T (°C)", None, {100, 150}), ("Swing", "K", {100, 150}), ("Swing", "F", {180, 270})],
)
def test_the_reader_converts_swings_in_mixed_units(header, unit, expected):
    pilot = read_pilot(file(header, "100 °C", "180 °F", "150 K"), ReadOptions(stress_unit=unit))
    assert set(pilot.stress.tolist()) == expected
