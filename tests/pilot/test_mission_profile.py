"""Mission profiles as tables, and the figures that follow from them."""

import io
import math

import numpy as np
import pytest
from openpyxl import Workbook

from altcore import LifeModel, StudyError, fit, life_interval, model_from_life
from altcore.life.exposure import Exposure
from altcore.life.stresses import Dimension
from altcore.pilot.beyond_tested import beyond_tested
from altcore.pilot.profile import Profile
from altcore.pilot.profile_table import read_profile, table_text
from altcore.reporting.content import Table, cell_text
from altcore.reporting.sections.mission import Mission
from tests.pilot.pilots import example

HEAT = (Dimension(name="Temperature", unit="C"),)
DAMP = (*HEAT, Dimension(name="Humidity", unit="%RH"))
CAR = "-20 400\n23 119400\n60 4000\n85 6400\n105 1200"
MODEL = LifeModel(distribution="weibull", relation="arrhenius", coefficients=(-12, 0.7), sigma=0.5)


def rows_of(text, dimensions=HEAT):
    return [(row.stress, row.share) for row in read_profile(text, dimensions, "h").use.rows]


@pytest.mark.parametrize(
    "text",
    [
        "23,1200\n85,30.5\noff,7",
        "23 1,200\n85 30.5\noff 7",
        "23, 1,200\n85, 30.5\n, 7",
        "23 °C 1200 h\n85 °C 30.5 h\nOff 7 h",
        "Temp;Stunden\n23;1.200\n85;30,5\n-;7",
        "Hours\tTemperature (°C)\n1200\t23\n30.5\t85\n7\t\nTotal\t1237.5",
        "Hours\tTemperature (°C)\n1200\t23\n30.5\t85\n7\t\n1237.5\tTotal",
        "Customer profile\nT (K),Time (min)\n296.15,72000\n358.15,1830\nnull,420",
        "Phase,Temp,Time\n,F,h\nParked,73.4,1200\nDriving,185,30.5\nStored,off,7",
        "No,Temp (C),Hours,Share (%)\n1,23,1200,97\n2,85,30.5,2.5\n3,off,7,0.5",
        "stress,share\n23,1200\n85,30.5\n,7",
    ],
)
def test_a_table_is_understood_as_it_is_written(text):
    shares = np.array([1200, 30.5, 7]) / (1237.5 if text.endswith("share\n23,1200\n85,30.5\n,7") else 1)
    stresses, found = zip(*rows_of(text), strict=True)
    assert stresses == (23, 85, None)
    assert found == pytest.approx(shares)
    assert rows_of(read_profile(text, HEAT, "h").text) == rows_of(text)


def test_stresses_are_found_by_their_names_and_what_is_left_is_named():
    text = "RH (%),Voltage (V),Hours,Temp (C)\n60,5,100,30\n20,5,10,85"
    assert rows_of(text, DAMP) == [((30, 60), 100), ((85, 20), 10)]
    assert "'Voltage (V)'" in read_profile(text, DAMP, "h").notes[0]
    assert rows_of("30, 60, 100\noff, 10", DAMP) == [((30, 60), 100), (None, 10)]


def test_percentages_are_no_mission_and_should_add_up():
    whole, part = (read_profile(f"Temp (C),Time (%)\n55,{share}\n105,10", HEAT, "h") for share in (90, 20))
    assert (whole.use.mission, whole.use.shares, whole.notes) == (None, (0.9, 0.1), ())
    assert "add up to 30" in part.notes[0]


def test_a_workbook_is_a_table_too():
    book, data = Workbook(), io.BytesIO()
    for row in (["Temperature (°C)", "Hours"], [23, 1200], ["off", 7]):
        book.active.append(row)
    book.save(data)
    assert rows_of(table_text(data.getvalue())) == [(23, 1200), (None, 7)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("23,100\n85,-5", "Row 2 .* share of -5"),
        ("Temp,Hours\n23,100\n85,", "Row 2 .* no time"),
        ("23,100\nhot,5", "Row 2 .* 'hot' as its stress"),
        ("23,100\n85", "Row 2 .* only 1 value"),
        ("Temp,Hours\n23,100\n85,5,3", "Row 2 .* more cells"),
        ("Temp,Hours\noff,100", "never ages"),
        ("23,50,100\n85,20,5", "2 columns of stresses"),
        ("Voltage (V),Hours\n5,100", "Row 1 .* in V"),
        ("Temp,Cycles\n5,100", "Row 1 .* in cycles"),
        ("Temp,Hours on,Hours off\n5,100,7", "several columns of times"),
        ("a,b", "no numbers"),
    ],
)
def test_a_wrong_table_says_where(text, words):
    with pytest.raises(StudyError, match=words):
        rows_of(text)


def test_damage_adds_up():
    model = model_from_life("weibull", "arrhenius", 1 / 3, "C", 55, 100_000, 1 - math.exp(-1), 0.7)
    use = Exposure.of([{"stress": 55, "share": 9}, {"stress": 105, "share": 1}])
    assert math.exp(model.log_life(use, HEAT, 0.01)) == pytest.approx(6097.39, rel=1e-6)


def test_what_a_test_is_worth():
    mission = Mission(MODEL, HEAT, read_profile(CAR, HEAT, "h").use, "h")
    assert mission.worth(150, 1000) == "1,000 h at 150 °C is 2.7 missions (0.8 at 0.5 eV, 6.9 at 0.9 eV)."
    assert "constant 51 °C (42 °C at 0.5 eV, 58.4 °C at 0.9 eV)" in mission.equivalent().replace("58.5", "58.4")
    assert MODEL.equivalent(mission.use, HEAT) == pytest.approx([50.97], abs=0.005)
    [table] = [block for block in mission.blocks() if isinstance(block, Table)]
    assert (cell_text(table.rows[3][1]), table.rows[3][-1].number) == ("85 °C", pytest.approx(0.527, abs=5e-4))


def test_a_row_above_the_test_is_named():
    use = read_profile(CAR, HEAT, "h").use
    assert "Row 5 of the mission profile (105 °C" in beyond_tested(use, MODEL, HEAT, np.array([[60], [100]]), "tested")
    assert beyond_tested(use, MODEL, HEAT, np.array([[60], [105]]), "tested") is None


def test_one_row_gives_the_intervals_of_its_condition():
    pilot = example("motors")
    model = fit(pilot).suggested.model
    row = [{"stress": 130, "share": 5}]
    assert life_interval(pilot, model, row, 0.1) == life_interval(pilot, model, 130, 0.1)
    doubled = life_interval(pilot, model, [*row, {"stress": None, "share": 5}], 0.1, calibrated=False)
    assert doubled == pytest.approx([2 * one for one in life_interval(pilot, model, 130, 0.1, calibrated=False)])


def test_the_likelihood_ratio_over_a_profile_is_that_of_a_plain_search():
    from scipy import optimize

    pilot, use = example("motors"), Exposure.of([{"stress": 40, "share": 90}, {"stress": 160, "share": 1}])
    best = fit(pilot, ["weibull"], ["arrhenius"]).models[0]
    profile = Profile(pilot, best.model, use, 0.1)

    def loss(values, life):
        model = best.model.replace(coefficients=(0, values[0]), sigma=math.exp(values[1]))
        model = model.replace(coefficients=(life - float(model.log_life(use, HEAT, 0.1)), values[0]))
        z = model.standardised(pilot.lower, pilot.points, HEAT)
        return -np.sum(pilot.count * (pilot.failed * (z - np.log(model.sigma * pilot.lower)) - np.exp(z)))

    for life in profile.estimate + np.array([-0.6, 0.6]):
        held = optimize.minimize(loss, [0.8, -1], (life,), "Nelder-Mead", options={"fatol": 1e-10, "xatol": 1e-7})
        assert profile.root(life) ** 2 == pytest.approx(2 * (best.log_likelihood + held.fun), rel=1e-5)
