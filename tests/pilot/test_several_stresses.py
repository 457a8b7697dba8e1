import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from altcore import PilotError, ReadOptions, StudyError, fit, read_pilot
from altcore.life.model import LifeModel
from altcore.life.named import named_model
from altcore.life.relations import KELVIN_PER_EV
from altcore.life.stresses import Dimension
from altcore.pilot import quoted
from altcore.pilot.cautions import cautions
from altcore.pilot.ratio_tests import lack_of_fit_test
from altcore.pilot.second_opinion import ask_lifelines
from tests.pilot.pilots import bounded, example

REFERENCE = list(csv.DictReader((Path(__file__).parents[1] / "reference/several_stress_fits.csv").open()))
COLUMNS = {
    "tantalum.txt": {"stress": ["celsius", "Volts"]},
    "temperature_humidity.csv": {"stress": ["kelvin", "humidity"]},
    "nicd_battery.txt": {
        "stress": ["Celsius", "Discharge_depth", "Recharge"],
        "pool": ["Discharge_time", "Charge", "Koh_percent", "Koh_volume", "Precharge"],
    },
}
HEAT, DAMP = Dimension(name="Temperature", unit="C"), Dimension(name="RH", unit="%")
PECK = LifeModel(distribution="weibull", relations=["arrhenius", "power"], coefficients=[-3.3, 0.7, -2.7], sigma=0.4)
GRID = [(t, h) for t in (85, 105, 125) for h in (50, 70, 90)]


def published(folder, name):
    return read_pilot(folder / name, ReadOptions(**COLUMNS[name]))


def simulated(levels, model=PECK, dimensions=(HEAT, DAMP), units=20):
    points = np.repeat(np.array(levels, dtype=float), units, axis=0)
    errors = model.law.draw(np.random.default_rng(1), (len(points),))
    lives = np.exp(model.location(points, dimensions) + model.sigma * errors)
    return replace(bounded(0, lives, lives), stress=points, dimensions=dimensions)


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['file']} {row['distribution']} {row['terms']}")
def test_every_fit_matches_survreg(data_folder, row):
    terms = row["terms"].split()[1:]
    relations = [{"a": "arrhenius", "l": "power", "I": "reciprocal"}[term[0]] for term in terms if ":" not in term]
    pilot = published(data_folder, row["file"])
    (found,) = fit(pilot, [row["distribution"]], [relations], len(terms) > len(relations)).models
    assert found.log_likelihood == pytest.approx(float(row["log_likelihood"]), abs=0.001)
    expected = [*map(float, row["coefficients"].split()), float(row["sigma"])]
    assert [*found.model.coefficients, found.model.sigma] == pytest.approx(expected, rel=1e-4)
    errors = np.sqrt(found.covariance.diagonal()[:-1])
    assert errors == pytest.approx([*map(float, row["standard_errors"].split())], rel=1e-4)


def test_the_published_b1_of_the_capacitors(data_folder):
    pilot = published(data_folder, "tantalum.txt")
    found = fit(pilot).suggested
    assert named_model(found.model, pilot.dimensions).label == "Temperature and voltage"
    assert found.life([85, 35], 0.01) == pytest.approx((378_546, 58_729, 2_439_969), rel=1e-4)
    assert ask_lifelines(pilot, found, [85, 35], 0.01).verdict == "agrees"


def test_three_cells_can_hold_no_interaction(data_folder):
    fits = fit(published(data_folder, "temperature_humidity.csv"), ["weibull"], ["arrhenius,reciprocal"])
    (model,), (skipped,) = [one.model for one in fits.models], fits.skipped
    assert (1 / model.sigma, model.coefficients[1] * KELVIN_PER_EV) == pytest.approx((5.8744, 5630.33), rel=1e-5)
    assert (skipped.label, "4 or more conditions" in skipped.reason) == (f"{model.label} with interaction", True)


@pytest.mark.parametrize("distribution", ["weibull", "exponential"])
def test_eyring_is_arrhenius_for_life_times_temperature(distribution):
    pilot = example("motors")
    kelvin = pilot.stress + 273.15
    (eyring,) = fit(pilot, [distribution], ["eyring"]).models
    scaled = replace(pilot, lower=pilot.lower * kelvin, upper=pilot.upper * kelvin)
    (plain,) = fit(scaled, [distribution], ["arrhenius"]).models
    assert eyring.model.coefficients == pytest.approx(plain.model.coefficients)
    assert eyring.log_likelihood == pytest.approx(plain.log_likelihood + np.log(kelvin[pilot.failed]).sum())
    assert eyring.life(130, 0.1) == pytest.approx(np.array(plain.life(130, 0.1)) / 403.15)
    assert ask_lifelines(pilot, eyring, 130, 0.1).verdict == "agrees"


def test_the_order_of_the_stresses_changes_nothing():
    pilot = simulated(GRID)
    swapped = replace(pilot, stress=pilot.stress[:, ::-1], dimensions=(DAMP, HEAT))
    ours, theirs = fit(pilot).models, fit(swapped).models
    assert len(ours) == 14
    for one, other in zip(ours, theirs, strict=True):
        assert one.life([40, 60], 0.1) == pytest.approx(other.life([60, 40], 0.1))


@pytest.mark.parametrize(
    ("name", "stresses", "slopes"),
    [
        ("peck", [("RH", "%"), ("T", "C")], {"Humidity exponent n": -2, "Activation energy": 0.5}),
        ("black", [("T", "C"), ("J", "MA/cm2")], {"Activation energy": 0.5, "Current exponent n": -2}),
        ("coffin-manson", [("Delta T", "C")], {"Swing exponent n": -2}),
        (
            "norris-landzberg",
            [("Tmax", "C"), ("ΔT", "K"), ("Cycles per day", None)],
            {"Activation energy": 0.12, "Swing exponent n": -1.9, "Frequency exponent m": 0.33},
        ),
    ],
)
def test_named_models_are_found_and_quote_their_own_parameters(name, stresses, slopes):
    dimensions = tuple(Dimension(name=title, unit=unit) for title, unit in stresses)
    relations = ["arrhenius" if "energy" in slope else "power" for slope in slopes]
    truth = LifeModel(distribution="weibull", relations=relations, coefficients=[1, *slopes.values()], sigma=0.1)
    pilot = simulated(np.random.default_rng(0).choice([30, 60, 95], (12, len(stresses))), truth, dimensions)
    (found,) = fit(pilot, ["weibull"], [name], False).models
    assert fit(pilot).find(found.model)
    quotes = {figure.name: figure.value.estimate for figure in quoted.parameters(found)[2:]}
    assert quotes == pytest.approx({slope: abs(value) for slope, value in slopes.items()}, rel=0.1)


def test_with_an_interaction_a_slope_is_quoted_where_it_holds():
    truth = PECK.replace(interactions=[["Temperature", "RH"]], coefficients=[9, 0.3, -6, 0.2])
    pilot = simulated(GRID, truth)
    found = fit(pilot).models[0]
    _, energy, _, product = found.model.coefficients
    figure = quoted.parameters(found, [40, 60])[2]
    assert (figure.name, figure.value.estimate) == (
        "Activation energy for Temperature, at 60 %",
        pytest.approx(energy + product * found.model.curve.scaled([40, 60], pilot.dimensions)[1]),
    )
    assert lack_of_fit_test(pilot, fit(pilot, ["weibull"], ["peck"], False).models[0]).rejected


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        ([(85, 50), (105, 70), (125, 90)], "Temperature and RH moved together"),
        ([(85, 85), (130, 70)], "Temperature and RH moved together"),
        ([(85, 85), (105, 85), (125, 85)], "Every failure has RH at 85 %"),
    ],
)
def test_stresses_that_cannot_be_told_apart_are_refused(levels, message):
    with pytest.raises(PilotError, match=message):
        fit(simulated(levels))


def test_stresses_that_nearly_moved_together_are_a_caution():
    def kinds(levels):
        fits = fit(pilot := simulated(levels))
        return {one.kind for one in cautions(pilot, fits, fits.suggested.model, [70, 50], 0.5)}

    assert "stresses_confounded" in kinds([(85, 50), (100, 60), (110, 80), (125, 90)])
    assert kinds(GRID) == set()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"relations": ["arrhenius"]}, "as in 'arrhenius,power'"),
        ({"relations": ["arrhenius,powr"]}, "Did you mean 'power'"),
        ({"relations": ["black"]}, "Black model is for temperature and current density"),
        ({"interactions": [["Temperature", "Volts"]]}, "must name two of the pilot's stresses"),
    ],
)
def test_a_wrong_candidate_is_explained(settings, message):
    with pytest.raises(StudyError, match=message):
        fit(simulated(GRID), **settings)
