"""Fits that hold known values, against R's figures and closed forms."""

import json
import math

import pytest
from scipy import stats

from altcore import PilotError, StudyError, fit, life_interval, read_pilot
from altcore.cli.main import main
from altcore.pilot.cautions import cautions
from tests.pilot.pilots import example

BOTH = {"slope": 0.7, "sigma": 0.5}
FACTOR = math.exp(0.7 * 11604.518 * (1 / 328.15 - 1 / 398.15))


def one_oven(*failures, survivors=77):
    rows = [f"125,{time},Failed,1" for time in failures] + [f"125,1000,Suspended,{survivors}"]
    return "\n".join(["Temp (C),Hours,Status,Count", *rows]).encode()


def test_a_known_energy_gives_the_fit_of_survreg_with_an_offset():
    fits = fit(example("motors"), ["weibull"], known={"slope": 0.7})
    [found] = fits.models
    assert (*found.model.coefficients, found.model.sigma) == pytest.approx((-9.821092, 0.7, 0.362684), abs=1e-5)
    assert (found.parameters, found.covariance[1].tolist()) == (2, [0, 0, 0])


def test_holding_the_fitted_values_changes_no_estimate():
    pilot = example("humidity")
    free = fit(pilot, ["weibull"], ["peck"], False).models[0]
    known = {"Humidity": free.model.coefficients[2], "sigma": free.model.sigma}
    held = fit(pilot, ["weibull"], ["peck"], False, known).models[0]
    assert held.model.coefficients == pytest.approx(free.model.coefficients)
    assert held.aic == pytest.approx(free.aic - 4)
    assert held.life([40, 60], 0.1).lower > free.life([40, 60], 0.1).lower


def test_one_temperature_and_known_values_give_the_weibayes_life():
    [found] = fit(read_pilot(one_oven(300, 700, 900)), ["weibull"], known=BOTH).models
    scale = math.sqrt((300**2 + 700**2 + 900**2 + 77e6) / 3)
    assert found.life(55, 1 - math.exp(-1)).estimate == pytest.approx(FACTOR * scale)


@pytest.mark.parametrize("failures", [(), (400,)])
def test_few_failures_have_the_chi_square_bound(failures):
    pilot = read_pilot(one_oven(*failures))
    [found] = fit(pilot, ["weibull"], known=BOTH).models
    total, confidence = 77e6 + sum(time**2 for time in failures), 0.975 if failures else 0.95
    scale = math.sqrt(2 * total / stats.chi2.ppf(confidence, 2 * len(failures) + 2))
    life = life_interval(pilot, found.model, 55, 1 - math.exp(-1), known=BOTH)
    assert life.lower == pytest.approx(FACTOR * scale)
    assert math.isnan(life.estimate) == math.isinf(life.upper) == (not failures)


def test_each_assumption_is_named_with_its_cost_and_the_data_may_reject_it():
    pilot = example("motors")

    def said(slope):
        fits = fit(pilot, ["weibull"], known={"slope": slope})
        return {one.kind: one.text for one in cautions(pilot, fits, fits.models[0].model, 130, 0.1)}

    lower = fit(pilot, ["weibull"], known={"slope": 0.6}).models[0].life(130, 0.1).estimate
    assert "activation energy 0.8 eV" in said(0.8)["known_values"]
    assert f"{lower:,.0f} h with activation energy 0.6 eV" in said(0.8)["known_values"]
    assert "known_refuted" not in said(0.8)
    assert "and give 0.84 eV" in said(0.4)["known_refuted"]


def test_what_is_missing_is_said():
    with pytest.raises(PilotError, match="With a known activation energy"):
        fit(read_pilot(one_oven(300, 700)))
    with pytest.raises(PilotError, match="Take the Weibull shape or sigma as known too"):
        fit(read_pilot(one_oven()), known={"slope": 0.7})
    for known, words in (({"sigma": 0}, "above zero"), ({"Volts": 2}, "Use 'sigma' or 'slope'")):
        with pytest.raises(StudyError, match=words):
            fit(example("motors"), known=known)


def test_the_command_line_bounds_life_over_a_profile(tmp_path, capsys):
    (tmp_path / "test.csv").write_bytes(one_oven())
    (tmp_path / "use.csv").write_text("Temperature (C),Hours\n55,1000\noff,3000")
    arguments = ["fit", str(tmp_path / "test.csv"), "--profile", str(tmp_path / "use.csv"), "--quantile", "0.1"]
    arguments += ["--known", "slope=0.7", "--known", "sigma=0.5", "--distribution", "weibull"]
    assert main([*arguments, "--json"]) == 0
    life = json.loads(capsys.readouterr().out)["models"][0]["design_life"]
    least = 4 * FACTOR * 1000 * math.sqrt(77 * math.log(0.9) / math.log(0.05))
    assert (life["estimate"], life["lower"], life["upper"]) == (None, pytest.approx(least), None)
    assert main(arguments) == 0
    assert f"over the mission profile is at least {least:,.0f} h" in " ".join(capsys.readouterr().out.split())
    assert main([*arguments, "--known", "0.7"]) == main([*arguments, "--design-stress", "55"]) == 2
