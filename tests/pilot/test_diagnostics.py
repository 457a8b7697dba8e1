from dataclasses import replace

import numpy as np
import pytest

from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.model import ModelForm
from altcore.life.stresses import Dimension
from altcore.pilot import second_opinion
from altcore.pilot.cautions import cautions
from altcore.pilot.fitting import fit
from altcore.pilot.positions import plotting_positions
from altcore.pilot.ratio_tests import common_shape_test, lack_of_fit_test
from altcore.pilot.second_opinion import ask_lifelines
from tests.pilot.pilots import HARD, bounded, example, fit_of, published, weibull


def ratio_tests(pilot, *form):
    found = fit_of(pilot, *form)
    return common_shape_test(pilot, found), lack_of_fit_test(pilot, found)


# Twice the gain in survreg's log-likelihood: a fit for each level over ~ factor(stress), and that over the relation.
@pytest.mark.parametrize(
    ("distribution", "statistics"),
    [("weibull", (7.142222, 4.176003)), ("lognormal", (9.690761, 6.679295)), ("loglogistic", (7.992706, 4.916946))],
)
def test_ratio_tests_of_the_motors_match_r(distribution, statistics):
    shape, relation = ratio_tests(example("motors"), distribution, "arrhenius")
    assert (shape.statistic, relation.statistic) == pytest.approx(statistics, abs=1e-5)
    assert (shape.degrees, shape.plain_p_value) == pytest.approx((2, np.exp(-statistics[0] / 2)), abs=1e-6)
    assert shape.p_value > shape.plain_p_value


def test_ratio_tests_of_the_insulating_fluid_match_r(data_folder):
    shape, relation = ratio_tests(published(data_folder, "insulating_fluid.csv"), "weibull", "power")
    assert (shape.statistic, relation.statistic) == pytest.approx((8.794086, 2.339077), abs=1e-5)
    assert (shape.degrees, relation.degrees, shape.rejected, relation.rejected) == (6, 5, False, False)


def test_the_other_failure_mode_of_mylar_is_found(data_folder):
    pilots = [published(data_folder, "mylar.txt", excluded_stresses=levels) for levels in ([], [361.4])]
    assert [ratio_tests(pilot, "lognormal", "power")[1].rejected for pilot in pilots] == [True, False]


def test_each_ratio_test_finds_its_own_fault():
    funnel = weibull([1, 2, 3], [8, 7, 6], sigma=[0.2, 0.2, 1], units=30)
    assert ratio_tests(funnel)[0].rejected
    assert [test.rejected for test in ratio_tests(weibull([1, 2, 3], [8, 6, 6], units=30))] == [False, True]


def test_small_samples_raise_about_one_false_alarm_in_twenty():
    pilots = (weibull(range(5), np.arange(5.0), units=4, seed=seed) for seed in range(200))
    alarms = np.sum([[test.rejected for test in ratio_tests(pilot)] for pilot in pilots], axis=0)
    # The central 99% of a binomial with 200 trials and a chance of 0.05.
    assert ((alarms >= 3) & (alarms <= 19)).all()


def test_ratio_tests_that_cannot_be_made_say_why():
    shape, relation = ratio_tests(weibull([1, 2], [8, 7]), "exponential")
    assert (shape.p_value, relation.p_value) == (None, None)
    assert "fixes the shape" in shape.meaning
    assert "one more stress level" in relation.meaning


def test_positions_are_the_middles_of_kaplan_meier_steps():
    # survfit(Surv(time, cens) ~ 1, subset(MASS::motors, temp == 190)) gives survival 0.8, 0.6 and 0.5.
    pilot = example("motors")
    positions = plotting_positions(pilot.at(pilot.stress == 190))
    assert (positions.time.tolist(), positions.method) == ([408, 1344, 1440], "Kaplan–Meier")
    assert positions.share == pytest.approx([0.1, 0.3, 0.45])


@pytest.mark.parametrize(
    ("lower", "upper", "count", "expected"),
    [
        ([1, 10, 100, 1000], [10, 100, 1000, np.inf], [1, 3, 4, 2], {10: 0.1, 100: 0.4, 1000: 0.8}),
        # The four units seen only at 100 are shared out as the others are, one to three.
        ([0, 10, 0, 100], [10, 100, 100, np.inf], [1, 3, 4, 2], {10: 0.2, 100: 0.8}),
    ],
)
def test_positions_of_inspections_are_turnbulls(lower, upper, count, expected):
    positions = plotting_positions(bounded(1, lower, upper, count))
    assert dict(zip(positions.time, positions.share, strict=True)) == pytest.approx(expected, abs=1e-4)


def warned(pilot, relation, design_stress):
    fits = fit(pilot)
    chosen = fits.find(ModelForm(distribution="weibull", relation=relation)).model
    return " ".join(one.text for one in cautions(pilot, fits, chosen, design_stress, 0.5))


MOTORS = example("motors")


@pytest.mark.parametrize(
    ("pilot", "relation", "design_stress", "warning"),
    [
        (MOTORS, "arrhenius", 130, "disagree about the median life at 130 °C"),
        (MOTORS, "quadratic", 130, "can pass through any 3"),
        (weibull([1, 2, 3, 4], [8, 6, 6, 8]), "linear", 0.5, "much worse than"),
        (weibull([1, 2, 3], [6, 7, 8]), "linear", 0.5, "does not accelerate"),
        (weibull([1, 2, 3], [8, 7, 6]), "power", 0, "needs stresses above zero"),
        (replace(MOTORS, dimensions=(Dimension(name="T", unit="K"),)), "arrhenius", 130, "may be °C or °F"),
        (replace(MOTORS, stress=MOTORS.stress + 273), "arrhenius", 403, "may be kelvin"),
        (
            replace(MOTORS, dimensions=(Dimension(name=MOTORS.stress_name, unit="F"),)),
            "arrhenius",
            130,
            "name suggests °C",
        ),
        (replace(MOTORS, dimensions=(Dimension(name=MOTORS.stress_name),)), "linear", 130, "has no unit"),
        (weibull([100, 105, 110], [12, 9, 6], unit="C"), "arrhenius", 99, "outside the usual"),
    ],
)
def test_warnings(pilot, relation, design_stress, warning):
    assert warning in warned(pilot, relation, design_stress)


def test_a_turning_curve_is_located():
    pilot = weibull([1, 2, 3, 4], [8, 6, 6, 8])
    _, slope, bend = fit_of(pilot, relation="quadratic").model.coefficients
    assert f"turns at about {-slope / (2 * bend):.2f}," in warned(pilot, "quadratic", 0.5)


def test_aic_cannot_tell_relations_apart_for_the_ic_device(data_folder):
    assert "AIC cannot tell them apart" in warned(published(data_folder, "ic_device.txt"), "arrhenius", 100)


def test_a_sound_pilot_has_no_warning():
    assert warned(weibull([60, 80, 100, 120], [10, 8.6, 7.4, 6.3], units=40, unit="C"), "arrhenius", 50) == ""


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_lifelines_agrees_on_the_motors(distribution):
    opinion = ask_lifelines(MOTORS, fit_of(MOTORS, distribution, "arrhenius"), 130, 0.1)
    assert opinion.verdict == "agrees"
    assert opinion.theirs.log_likelihood == pytest.approx(opinion.ours.log_likelihood, abs=0.001)


@pytest.mark.parametrize("name", HARD)
def test_lifelines_agrees_on_hard_pilots(name):
    pilot, design_stress = HARD[name]
    assert ask_lifelines(pilot, fit_of(pilot), design_stress, 0.1).verdict == "agrees"


def test_lifelines_would_notice_a_wrong_fit():
    found = fit_of(MOTORS)
    wrong = replace(found, maximum=replace(found.maximum, log_likelihood=found.log_likelihood - 1))
    assert "higher log-likelihood" in ask_lifelines(MOTORS, wrong, 130, 0.5).sentence


def test_a_large_pilot_is_compared_on_a_sample(monkeypatch):
    monkeypatch.setattr(second_opinion, "MOST_ROWS", 100)
    pilot = weibull([1, 2, 3], [8, 7, 6], units=200, end=1000)
    opinion = ask_lifelines(pilot, fit_of(pilot), 0.5, 0.5)
    assert (opinion.verdict, opinion.rows <= 100) == ("agrees", True)
