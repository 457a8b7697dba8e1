import numpy as np
import pytest
from scipy import stats

from altcore.errors import PilotError
from altcore.inference.intervals import life_interval
from altcore.inference.layout import layout
from altcore.life.model import LifeModel
from altcore.life.stresses import Dimension
from altcore.pilot.data import Pilot
from altcore.pilot.profile import Profile
from tests.pilot.pilots import HARD, bounded, censored, example, fit_of, published
from tests.studies import table

FILES = {
    "class_b": ("class_b.csv", "arrhenius"),
    "device_a": ("device_a.txt", "arrhenius"),
    "ic_device": ("ic_device.txt", "arrhenius"),
    "insulating_fluid": ("insulating_fluid.csv", "power"),
}


def tantalum(folder):
    rows = np.genfromtxt(folder / "tantalum.txt", names=True, dtype=None, encoding="utf-8")
    time, status, count, volts, celsius = (rows[name] for name in rows.dtype.names)
    upper = np.where(np.char.find(np.char.lower(status), "fail") >= 0, time, np.inf)
    dimensions = (Dimension(name="Volts", unit="V"), Dimension(name="Temperature", unit="C"))
    pilot = Pilot(np.column_stack([volts, celsius]), time.astype(float), upper, count, np.arange(len(rows)), dimensions)
    return pilot, LifeModel(distribution="weibull", relations=["power", "arrhenius"], coefficients=[0] * 3, sigma=1)


@pytest.mark.parametrize("row", table("profile_intervals.csv"), ids=lambda row: f"{row['data']} {row['quantile']}")
def test_the_usual_interval_matches_a_brute_force_profile(row, data_folder):
    if row["data"] in FILES:
        name, relation = FILES[row["data"]]
        pilot = published(data_folder, name, stress_unit="C" if relation == "arrhenius" else None)
        model = fit_of(pilot, row["distribution"], relation).model
    else:
        pilot, model = tantalum(data_folder)
    goal = (pilot, model, [float(value) for value in row["use"].split()], float(row["quantile"]))
    found = (*life_interval(*goal, calibrated=False), life_interval(*goal, 0.9, calibrated=False).lower)
    wanted = [float(row[key]) for key in ("estimate", "lr_lower", "lr_upper", "lr_one_sided_95_lower")]
    assert found == pytest.approx(wanted, rel=1e-5)


@pytest.mark.parametrize("name", HARD)
def test_the_likeliest_model_with_a_life_has_that_life(name):
    pilot, stress = HARD[name]
    fit = fit_of(pilot)
    profile = Profile(pilot, fit.model, stress, 0.1)
    life = profile.life_at(1.5)
    assert profile.root(life) == pytest.approx(1.5, abs=1e-5)
    assert profile.model_at(life).log_life(stress, pilot.stress_unit, 0.1) == pytest.approx(life)
    assert profile.covariance_root @ profile.covariance_root.T == pytest.approx(fit.covariance, rel=1e-4)


def test_a_bound_that_the_data_do_not_give_is_open():
    """Each unit is seen once, and the share failed barely grows with time: B1 may be as short as you like."""
    stress, time = np.repeat([1, 1, 2, 2], 2), np.repeat([100, 200, 100, 200], 2)
    failed = np.tile([True, False], 4)
    pilot = bounded(stress, np.where(failed, 0, time), np.where(failed, time, np.inf), [3, 7, 4, 6, 5, 5, 7, 3])
    life = life_interval(pilot, fit_of(pilot).model, 1, 0.01, calibrated=False)
    assert life.lower == 0 < life.estimate < life.upper < 100


def test_an_exponential_life_at_a_level_of_its_own_has_the_closed_form():
    pilot = censored([1, 1, 1, 2, 2], [100, 250, np.inf, 20, 30], 400)
    profile = Profile(pilot, fit_of(pilot, "exponential").model, 1, stats.expon.cdf(1))
    ratio = (750 / 2) / 200
    assert profile.root(np.log(200)) == pytest.approx(np.sqrt(2 * 2 * (ratio - 1 - np.log(ratio))))


def test_too_few_failures_are_refused_with_what_is_needed():
    pilot = censored([1, 1, 2, 2], [np.inf, np.inf, 100, 300], 1000)
    with pytest.raises(PilotError, match="at least 3 failures, spread over 2 or more levels"):
        Profile(pilot, fit_of(HARD["tiny sigma"][0]).model, 0.5, 0.1)


def test_a_layout_has_the_levels_and_ends_of_its_data():
    plan = layout(example("motors"))
    assert (plan.stresses, plan.units) == ((150, 170, 190, 220), (10,) * 4)
    assert (plan.durations, plan.read_times, plan.stop_after) == ((8064, 5448, 1680, 528), None, None)


def test_a_layout_finds_reads_and_stops():
    read = bounded([1, 1, 2, 2, 2], [168, 1000, 0, 168, 500], [500, np.inf, 168, 500, 1000])
    assert layout(read).read_times == ((168, 500, 1000),) * 2
    stopped = bounded([1, 1, 1, 2, 2], [50, 80, 80, 5, 9], [50, 80, np.inf, 5, np.inf], [1, 1, 3, 1, 2])
    assert layout(stopped).stop_after == (2, None)


def test_failed_units_share_the_ends_of_those_that_outlasted_them():
    pilot = bounded([1] * 4, [10, 100, 150, 200], [10, np.inf, 150, np.inf], [4, 2, 1, 1])
    assert (layout(pilot).durations, layout(pilot).units) == ((100, 200), (4, 4))


@pytest.mark.parametrize("name", HARD)
def test_a_layout_keeps_every_unit(name):
    assert layout(HARD[name][0]).total_units == HARD[name][0].units
