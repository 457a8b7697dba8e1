"""Fits of degradation data, against published figures, identities and a likelihood that is written out in full."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special, stats

import altcore
from altcore import PilotError, Plan, Study, StudyError
from altcore.life.stresses import Dimension
from altcore.pilot.data import Pilot
from altcore.pilot.degradation.cautions import degradation_cautions
from altcore.pilot.degradation.profile import DegradationProfile
from altcore.pilot.degradation.traditional import pseudo_failures, thermal_index
from tests.drifts import published, simulated

BOND, LED = "destructive_bond", "repeated_led"
PER_EV = 11604.518


def arrhenius(data, law="lognormal", **options):
    return altcore.fit(data, law if data.unit is not None else None, "arrhenius", **options).models[0]


def doubts(data, use=55, law="lognormal", **options):
    fits = altcore.fit(data, law if data.unit is not None else None, "arrhenius", **options)
    return {one.kind: one.text for one in degradation_cautions(fits, fits.suggested, (use,), 0.1)}


@pytest.mark.usefixtures("data_folder")
class TestPublished:
    def test_the_adhesive_bond(self):
        fit = arrhenius(published("adhesive_bond_b"), limit=40, scale="log", exponent=0.5)
        assert (math.log(fit.degradation.start), fit.degradation.noise) == approx((4.471291, 0.157969), abs=1e-6)
        assert fit.model.coefficients[1] == approx(1.272844, abs=2e-6)
        assert (fit.scale_log_likelihood, fit.log_likelihood) == approx((34.966473, -288.842765), abs=1e-6)
        assert (fit.life(25, 0.01).estimate, fit.life(25, 0.5).estimate) == approx((757.103, 2692.11), rel=1e-5)
        assert fit.log_life(25, 0.01)[1] == approx(0.48917, abs=1e-5)

    def test_the_power_of_time_decides_the_insulations_life(self):
        data = published("insulation_breakdown")
        fits = [arrhenius(data, limit=2, scale="log", exponent=power) for power in (1, 0.5, None)]
        assert [fit.scale_log_likelihood for fit in fits] == approx([43.2367, 59.0545, 76.0100], abs=1e-4)
        assert fits[2].degradation.exponent == approx(0.6592, abs=1e-4)
        assert fits[1].life(150, 0.01).estimate / fits[0].life(150, 0.01).estimate == approx(160, rel=0.02)
        assert {"exponent_refuted", "no_start"} <= doubts(data, 150, limit=2, scale="log", exponent=1).keys()

    @pytest.mark.parametrize(
        ("name", "index"), [("adhesive_bond_b", 21.566), ("seal_strength", 52.473), ("polymer_y", 37.292)]
    )
    def test_the_traditional_thermal_index(self, name, index):
        fit = arrhenius(published(name), change="-30%")
        found = thermal_index(fit)
        assert found.traditional == approx(index, abs=1e-3)
        hours = 168 if fit.drift.data.time_unit == "weeks" else 1
        assert hours * fit.life(found.fitted.estimate, 0.5).estimate == approx(100_000, rel=1e-4)

    @pytest.mark.parametrize(
        ("given", "figures"),
        [(0.5, (0.5, 0.754811, 0.391594, 221_030)), (None, (0.615072, 0.703046, 0.360954, 156_938))],
    )
    def test_device_bs_pseudo_failure_times(self, given, figures):
        fit = arrhenius(published("device_b_power_drop"), limit=-0.5, exponent=given)
        pseudo = pseudo_failures(fit)
        model, life = pseudo.fit.model, pseudo.fit.life(80, 0.1).estimate
        assert (pseudo.exponent, model.coefficients[1], model.sigma, life) == approx(figures, rel=1e-5)
        assert fit.life(80, 0.1).estimate == approx(life, rel=0.03)

    def test_paths_that_level_off_or_turn_or_have_no_start_are_cautioned(self):
        assert "paths_level_off" in doubts(published("device_b_power_drop"), 80, limit=-0.5)
        assert "paths_turn" in doubts(published("seal_strength"), 100, change="-70%")
        assert "2,469 h, but 9,009 h" in doubts(published("led_luminosity"), 25, change="-30%")["no_start"]
        assert not doubts(published("adhesive_bond_b"), 25, limit=40)

    def test_a_percentage_of_a_property_that_is_a_change_in_percent_is_that_change(self):
        data = published("carbon_film_resistor")
        assert arrhenius(data, change="5%", scale="linear").model == arrhenius(data, change=5, scale="linear").model


@pytest.mark.parametrize("law", ["lognormal", "weibull"])
@pytest.mark.parametrize("failure", [{"limit": 70}, {"change": "-30%"}, {"change": -30}])
def test_with_no_noise_repeated_measurements_give_the_fit_of_the_exact_lives(law, failure):
    _, data = simulated(LED, noise=0, exponent=0.7)
    last = data.at(data.time == 3000)
    lives = 3000 * (math.log(0.7) / np.log(last.value / 100)) ** (1 / 0.7)
    ones = np.ones(30, dtype=int)
    exact = altcore.fit(Pilot(last.points[:, 0], lives, lives, ones, ones, data.dimensions), law, "arrhenius").models[0]
    fit = arrhenius(data, law, **failure)
    assert (fit.degradation.scale, fit.degradation.exponent, fit.degradation.noise) == ("log", approx(0.7), 0)
    assert (*fit.model.coefficients, fit.model.sigma) == approx((*exact.model.coefficients, exact.model.sigma), 1e-4)
    assert fit.life(55, 0.1) == approx(exact.life(55, 0.1), rel=1e-4)


@pytest.mark.parametrize("law", ["lognormal", "weibull"])
@pytest.mark.parametrize("noise", [0.003, 0.04])
def test_the_repeated_likelihood_is_the_integral_over_start_and_life_and_is_at_its_maximum(law, noise):
    _, data = simulated(LED, Plan(stresses=(70, 95, 115), units=(3, 3, 3)), noise=noise)
    data = data.at(np.arange(len(data.time)) % 5 != 3)  # Missed readings, some of them at the end or at time 0.
    data = data.at(np.isin(data.unit, data.unit[data.time == 0]))
    fit, z = arrhenius(data, law, limit=70, scale="log"), np.linspace(-14, 7, 8001)
    density = (stats.norm if law == "lognormal" else stats.gumbel_l).logpdf(z) + math.log(z[1] - z[0])

    def written_out(intercept, energy, sigma, power, spread):
        total = 0
        for unit in np.unique(data.unit):
            own = data.at(data.unit == unit)
            lives = np.exp(intercept + energy * PER_EV / (own.points[0, 0] + 273.15) + sigma * z)
            left, y = 1 - (own.time / lives[:, None]) ** power, np.log(own.value / 70)
            size = (left**2).sum(axis=1)
            logs = -(y @ y - (left @ y) ** 2 / size) / (2 * spread**2) - np.log(size) / 2
            total += special.logsumexp(logs + density) - (len(y) - 1) * math.log(spread * math.sqrt(2 * math.pi))
        return total

    best = np.array([*fit.model.coefficients, fit.model.sigma, fit.degradation.exponent, fit.degradation.noise])
    assert written_out(*best) == approx(fit.scale_log_likelihood, abs=1e-3)
    for step in np.diag([0.01, 3e-4, 0.01, 2e-3, 0.01 * noise]):
        assert max(written_out(*best + step), written_out(*best - step)) < written_out(*best)


def test_the_likelihood_ratio_bounds_are_not_bettered_by_a_direct_search():
    _, data = simulated(BOND)
    fit = arrhenius(data, limit=40, scale="log")
    heat = np.nan_to_num(PER_EV / (data.points[:, 0] + 273.15) - PER_EV / 298.15)

    def misfit(values, life):
        energy, start, noise, power = values
        change = start - math.log(40)
        if (room := 1 + special.ndtri(0.01) * noise / change) <= 0:
            return math.inf
        median = life - math.log(room) / power
        means = start - change * (data.time / np.exp(median + energy * heat)) ** power
        return -stats.norm.logpdf(np.log(data.value), means, noise).sum()

    profile = DegradationProfile(fit, 25, 0.01)
    for root in (1.96, -1.96):
        model, drift = fit.likelihood.described(profile.theta_at(profile.life_at(root)))
        guess = 1.02 * np.array([model.coefficients[1], math.log(drift.start), drift.noise, drift.exponent])
        options = {"fatol": 1e-7, "initial_simplex": guess + 0.01 * np.eye(5, 4), "maxfev": 3000}
        found = optimize.minimize(misfit, guess, (profile.life_at(root),), "Nelder-Mead", options=options)
        assert 2 * (fit.scale_log_likelihood + found.fun) == approx(1.96**2, abs=2e-3)


@pytest.mark.parametrize(("name", "limit"), [(BOND, 40), (LED, 70)])
class TestEitherKind:
    def test_the_true_scale_wins_in_any_unit_and_the_fit_is_ready_for_a_study(self, name, limit):
        study, data = simulated(name)
        fits, in_thousandths = (
            altcore.fit(replace(data, value=times * data.value), relations="arrhenius", limit=times * limit)
            for times in (1, 1000)
        )
        assert [fit.weight for fit in fits.models] == approx([fit.weight for fit in in_thousandths.models], abs=1e-5)
        fit, quantile = fits.suggested, study.target.quantile
        assert fit.degradation.scale == "log"
        life = fit.life(study.use, quantile)
        assert life.lower < study.design_life < life.upper
        planned = Study.from_dict(study.to_dict() | {"model": fit.model, "degradation": fit.degradation})
        assert planned.design_life == approx(life.estimate, rel=1e-7)
        assert fit.reliability(study.use, life.estimate).estimate == approx(1 - quantile)

    def test_a_property_that_rises_is_the_mirror_of_one_that_falls(self, name, limit):
        _, data = simulated(name)
        falls = arrhenius(data, limit=limit, scale="linear")
        rises = arrhenius(replace(data, value=-data.value), limit=-limit, scale="linear")
        assert rises.life(40, 0.1) == approx(falls.life(40, 0.1), rel=1e-5)

    def test_a_known_slope_at_its_estimate_changes_only_the_interval_and_needs_one_level(self, name, limit):
        _, data = simulated(name)
        free = arrhenius(data, limit=limit, scale="log")
        known = {"limit": limit, "scale": "log", "known": {"slope": free.model.coefficients[1]}}
        held = arrhenius(data, **known)
        assert held.life(25, 0.1).estimate == approx(free.life(25, 0.1).estimate, rel=1e-4)
        assert held.log_life(25, 0.1)[1] < free.log_life(25, 0.1)[1] / 2
        hottest = data.at(~data.aged | (data.points[:, 0] == np.nanmax(data.points)))
        assert "known_values" in doubts(hottest, **known)
        with pytest.raises(PilotError, match="2 or more stress levels"):
            arrhenius(hottest, limit=limit)

    def test_life_over_a_profile_is_that_of_the_summed_damage(self, name, limit):
        _, data = simulated(name)
        fit = arrhenius(data, limit=limit, scale="log")
        rows = [{"stress": 30, "share": 6}, {"stress": 60, "share": 1}, {"stress": None, "share": 3}]
        damage = 0.6 / fit.life(30, 0.1).estimate + 0.1 / fit.life(60, 0.1).estimate
        assert fit.life(rows, 0.1).estimate == approx(1 / damage)
        lower = altcore.life_interval(data, fit, rows, 0.1, calibrated=False).lower
        profile = DegradationProfile(fit, rows, 0.1)
        model, _ = fit.likelihood.described(profile.theta_at(math.log(lower)))
        assert model.log_life(profile.use, data.dimensions, 0.1) == approx(math.log(lower))
        assert profile.root(math.log(lower)) == approx(1.96, abs=1e-3)

    def test_two_stresses_are_told_apart(self, name, limit):
        (_, low), (_, high) = simulated(name), simulated(name, seed=1)
        both = {key: np.concatenate([getattr(low, key), getattr(high, key)]) for key in ("value", "line")}
        volts = np.repeat([1.0, 2.0], len(low.time))
        data = replace(
            low,
            **both,
            time=np.tile(low.time, 2) / volts**3,
            points=np.column_stack([np.tile(low.points[:, 0], 2), volts]),
            unit=None if low.unit is None else np.append(low.unit, high.unit + 100),
            dimensions=(Dimension(name="Temperature", unit="C"), Dimension(name="Voltage", unit="V")),
        )
        fit = altcore.fit(data, limit=limit, scale="log", interactions=False).suggested
        assert fit.model.relations == ("arrhenius", "power")
        assert fit.model.coefficients[2] == approx(-3, abs=3 * math.sqrt(fit.covariance[2, 2]))

    def test_bad_definitions_of_failure_are_refused_with_the_fix(self, name, limit):
        _, data = simulated(name)
        zero = replace(data, value=np.append(data.value[:-1], 0))
        for wrong, options, words in [
            (data, {"limit": 150}, "wrong side of the start. Give a limit below"),
            (data, {"change": "20%"}, "Change the sign"),
            (zero, {"limit": limit, "scale": "log"}, f"above zero, but line {data.line[-1]} reads 0"),
            (data, {}, "say what failure is"),
            (data, {"change": "a fifth"}, "must be like"),
            (data, {"limit": limit, "exponent": 0}, "from 0.05 to 10"),
        ]:
            with pytest.raises((PilotError, StudyError), match=words):
                altcore.fit(wrong, **options)
        assert arrhenius(zero, limit=limit).degradation.scale == "linear"

    def test_pure_noise_never_passes_for_a_life(self, name, limit):
        _, data = simulated(name)
        for seed in range(3):
            noise = replace(data, value=np.random.default_rng(seed).normal(90, 2, len(data.value)))
            try:
                assert "drift_in_noise" in doubts(noise, limit=limit, scale="linear")
            except PilotError as error:
                assert "lost in the noise" in str(error)


def test_units_that_fail_at_the_start_are_counted_and_two_readings_give_a_straight_path():
    _, data = simulated(LED)
    bad = replace(data, value=np.where(data.unit == 4, data.value - 40, data.value))
    assert doubts(bad, limit=70, scale="log")["failed_at_start"].startswith("1 unit had")
    assert "exponent_assumed" in doubts(data.at(np.isin(data.time, (0, 3000))), limit=70)
