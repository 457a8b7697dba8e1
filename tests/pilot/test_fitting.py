import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

from altcore.errors import PilotError, StudyError
from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.relations import RELATIONS
from altcore.life.stresses import Dimension
from altcore.pilot import quoted
from altcore.pilot.fitting import fit
from tests.pilot.pilots import HARD, censored, example, fit_of, published, weibull

REFERENCE = list(csv.DictReader((Path(__file__).parents[1] / "reference/fits.csv").read_text().splitlines()))
LAWS = {"weibull": stats.gumbel_l, "lognormal": stats.norm, "loglogistic": stats.logistic}


@pytest.mark.parametrize("name", sorted({row["file"] for row in REFERENCE}))
def test_every_fit_matches_survreg(data_folder, name):
    fits = fit(
        published(data_folder, name), DISTRIBUTIONS, [name for name in RELATIONS if name not in ("eyring", "logit")]
    )
    ours = {(one.model.distribution, one.model.relation): one for one in fits.models}
    theirs = {(row["distribution"], row["relation"]): row for row in REFERENCE if row["file"] == name}
    assert ours.keys() == theirs.keys()
    for form, row in theirs.items():
        assert ours[form].log_likelihood == pytest.approx(float(row["log_likelihood"]), abs=0.001), form
        expected = [*map(float, row["coefficients"].split()), float(row["sigma"])]
        assert [*ours[form].model.coefficients, ours[form].model.sigma] == pytest.approx(expected, rel=1e-4), form


def test_device_a_b10(data_folder):
    life = fit_of(published(data_folder, "device_a.txt"), "lognormal", "arrhenius").life(10, 0.1)
    assert life == pytest.approx((60_536, 25_583, 143_242), abs=1)


def test_mylar_without_its_top_level(data_folder):
    model = fit_of(published(data_folder, "mylar.txt", excluded_stresses=[361.4]), "lognormal", "power").model
    assert [*model.coefficients, model.sigma] == pytest.approx([27.492, -4.2891, 1.0498], rel=5e-5)


def test_covariance_and_quoted_figures_match_survreg():
    # s <- survreg(Surv(time, cens) ~ I(11604.518 / (temp + 273.15)), MASS::motors); vcov(s)
    # predict(s, data.frame(temp = 130), type = "uquantile", p = c(0.1, 0.5), se.fit = TRUE)
    covariance = [
        [2.25171821450, -0.089875262712, -0.041763838665],
        [-0.08987526271, 0.003599741296, 0.002000804165],
        [-0.04176383866, 0.002000804165, 0.044135313613],
    ]
    pilot, margins = example("motors"), 1.959964 * np.array([0, -1, 1])
    found = fit_of(pilot, "weibull", "arrhenius")
    assert found.covariance == pytest.approx(np.array(covariance), rel=1e-6)
    energy = 0.8379390704 + margins * math.sqrt(covariance[1][1])
    expected = [
        np.exp(margins * math.sqrt(covariance[2][2])) / 0.3254442913,
        np.exp(margins * math.sqrt(covariance[2][2])) * 0.3254442913,
        energy,
        np.exp(10.0343820544 + margins * 0.2464483585),
        np.exp(10.6474717168 + margins * 0.2389576145),
        np.exp(energy * 11604.518 * (1 / 403.15 - 1 / 423.15)),
    ]
    figures = quoted.parameters(found) + quoted.lives(pilot, found, 130, 0.5)
    figures += quoted.acceleration_factors(pilot, found, 130)[:1]
    assert np.array([figure.value for figure in figures]) == pytest.approx(np.array(expected), rel=1e-6)


def test_weights_follow_aic():
    models = fit(example("motors")).models
    assert (len(models), models[0].model.label) == (8, "Weibull quadratic")
    assert models[0].aic == pytest.approx(8 + 2 * 144.78201)
    evidence = np.exp([-one.aic / 2 for one in models])
    assert [one.weight for one in models] == pytest.approx(sorted(evidence / evidence.sum(), reverse=True))


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("factor", [1e-7, 3600])
def test_the_time_unit_shifts_only_the_intercept(distribution, factor):
    pilot = example("motors")
    before = fit_of(pilot, distribution, "quadratic")
    after = fit_of(replace(pilot, lower=pilot.lower * factor, upper=pilot.upper * factor), distribution, "quadratic")
    assert after.model.coefficients == pytest.approx(np.add(before.model.coefficients, [math.log(factor), 0, 0]))
    assert after.covariance == pytest.approx(before.covariance)
    assert after.log_likelihood == pytest.approx(before.log_likelihood - 17 * math.log(factor))


@pytest.mark.parametrize(("unit", "factor", "offset"), [("K", 1, 273.15), ("F", 1.8, 32)])
def test_arrhenius_is_the_same_in_any_temperature_unit(unit, factor, offset):
    pilot = example("motors")
    other = replace(pilot, stress=pilot.stress * factor + offset, dimensions=(Dimension(unit=unit),))
    first, second = (fit_of(one, relation="arrhenius").model.coefficients for one in (pilot, other))
    assert second == pytest.approx(first)


def plain_log_likelihood(pilot, distribution, location, sigma):
    law, exact = LAWS[distribution], pilot.lower == pilot.upper
    with np.errstate(all="ignore"):
        low, high = ((np.log(bound) - location) / sigma for bound in (pilot.lower, pilot.upper))
        terms = np.where(exact, law.logpdf(low) - np.log(sigma * pilot.lower), np.log(law.sf(low) - law.sf(high)))
    return pilot.count @ terms


@pytest.mark.parametrize("name", HARD)
def test_hard_pilots_reach_the_maximum_of_a_plainly_written_likelihood(name):
    pilot, design_stress = HARD[name]
    for found in fit(pilot, LAWS, ["linear", "quadratic"]).models:
        model = found.model
        location = model.location(pilot.stress, None)
        assert plain_log_likelihood(pilot, model.distribution, location, model.sigma) == pytest.approx(
            found.log_likelihood, abs=1e-6
        )
        terms = model.sigma * np.vander(stats.zscore(pilot.stress), model.curve.size)

        def loss(shift, model=model, location=location, terms=terms):
            sigma = model.sigma * math.exp(shift[-1])
            return -plain_log_likelihood(pilot, model.distribution, location + terms @ shift[:-1], sigma)

        assert np.abs(optimize.approx_fprime(np.zeros(model.curve.size + 1), loss, 1e-7)).max() < 1e-3
        life = found.life(design_stress, 0.1)
        assert 0 < life.lower < life.estimate < life.upper < math.inf


@pytest.mark.parametrize("name", HARD)
def test_hard_pilots_fit_or_skip_every_model(name):
    fits = fit(HARD[name][0], DISTRIBUTIONS, RELATIONS)
    assert len(fits.models) + len(fits.skipped) == len(DISTRIBUTIONS) * len(RELATIONS)
    assert all(" needs " in skipped.reason for skipped in fits.skipped)


@pytest.mark.parametrize("sigma", [0.01, 6])
def test_extreme_scatter_is_recovered(sigma):
    model = fit_of(weibull([1, 2, 3], [30, 20, 10], sigma, units=2000)).model
    assert (*model.coefficients, model.sigma) == pytest.approx((40, -10, sigma), rel=0.03)


@pytest.mark.parametrize(
    ("lives", "found"),
    [
        ([200] * 6, "no failures"),
        ([200] * 5 + [9], "1 failure, only at 125 °C"),
        ([200, 200, 200, 7, 8, 9], "3 failures, only at 125 °C"),
        ([200, 200, 50, 200, 200, 9], "2 failures at 2 stresses"),
    ],
)
def test_a_thin_pilot_is_told_what_is_missing(lives, found):
    with pytest.raises(PilotError, match=f"at least 3 failures.*{found}.*typed planning values"):
        fit(censored([85] * 3 + [125] * 3, lives, 100, unit="C"))


def test_models_that_cannot_be_fitted_are_skipped_with_a_reason():
    fits = fit(weibull([-20, 10], [8, 6], unit="C"), ["weibull", "weibull"])
    assert [one.model.relation for one in fits.models] == ["arrhenius", "linear"]
    assert ["3 or more stresses" in fits.skipped[0].reason, "above zero" in fits.skipped[1].reason] == [True, True]
    with pytest.raises(StudyError, match="Did you mean 'weibull'"):
        fit(example("motors"), ["weibul"])
