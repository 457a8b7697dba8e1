"""Reading and fitting failure modes."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from altcore import PilotError, ReadOptions, fit, life_interval, read_pilot
from altcore.cli.main import main
from altcore.inference.rehearsal import simulated_results
from altcore.pilot.examples import EXAMPLES
from altcore.pilot.modes.cautions import unaccounted
from altcore.pilot.modes.profile import ModesProfile
from altcore.pilot.reading import load_pilot
from altcore.pilot.reading.reader import with_modes_proposed
from benchmarks.common import reference

MODULES = EXAMPLES["modes"].data()
SPLIT = ReadOptions(mode="Failure mode")
PHYSICAL = (["weibull"], ["arrhenius"])


def energy(celsius):
    return 11604.518 / (np.asarray(celsius) + 273.15)


@pytest.fixture
def altplan(capsys, tmp_path):
    def run(data, *arguments, status=0):
        (tmp_path / "pilot.csv").write_bytes(data)
        chosen = ["--relation", "arrhenius", "--quantile", "0.1", "--json"]
        assert main(["fit", str(tmp_path / "pilot.csv"), *map(str, arguments), *chosen]) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out, parse_constant=pytest.fail)

    return run


def test_a_time_for_every_mode_gives_nelsons_fits(altplan, data_folder):
    data = (data_folder / "class_h_modes.csv").read_bytes()
    found = altplan(data, "--mode", "Mode", "--distribution", "lognormal", "--design-stress", 180)
    figures = {
        mode["name"]: [*(best := mode["models"][0])["coefficients"], best["sigma"], best["log_likelihood"]]
        for mode in found["modes"]
    }
    assert figures == {
        "Turn": pytest.approx([-4.154250, 0.520763, 0.278782, -282.762046], abs=2e-6),
        "Phase": pytest.approx([-3.883502, 0.533222, 0.443041, -100.424674], abs=2e-6),
        "Ground": pytest.approx([-13.034051, 0.917616, 0.486095, -136.973964], abs=2e-6),
    }
    life = found["design_life"]
    assert (found["units"], found["leading_mode"], life["estimate"]) == (40, "Turn", pytest.approx(6648.16, abs=0.01))
    assert life["calibrated_lower"] < life["lr_lower"] < life["estimate"] < life["calibrated_upper"]
    alone = altplan(data, "--mode=Mode", "--ignore-mode=phase", "--ignore-mode=Ground", "--design-stress", 180)
    assert [mode["name"] for mode in alone["modes"]] == ["Turn"]
    assert alone["design_life"]["estimate"] == pytest.approx(6798.55, abs=0.01)


def test_each_mode_is_fitted_as_lifelines_fits_it():
    import pandas as pd
    from lifelines import WeibullAFTFitter

    pilot = read_pilot(MODULES, SPLIT)
    for part in fit(pilot, *PHYSICAL).suggested.parts:
        table = pd.DataFrame({"x": energy(pilot.stress) - 27, "t": pilot.lower, "e": pilot.mode == part.name})
        theirs = WeibullAFTFitter().fit(table, "t", "e")
        assert part.fit.log_likelihood == pytest.approx(theirs.log_likelihood_, abs=1e-4)
        assert part.fit.model.coefficients[1] == pytest.approx(theirs.params_["lambda_", "x"], rel=1e-3)


@pytest.mark.parametrize("use", [85, 151])
def test_the_interval_is_that_of_the_joint_likelihood(use):
    """At each bound, a search over the modes' shares of the hazard finds the same likelihood ratio."""
    pilot = read_pilot(MODULES, SPLIT)
    joint = fit(pilot, *PHYSICAL).suggested
    x, y = energy(pilot.stress) - energy(use), np.log(pilot.lower)

    def held(part, life, hazard):
        def loss(free):
            z = np.log(hazard) + (y - np.log(life) - free[0] * x) / np.exp(free[1].clip(-9, 9))
            return np.exp(z.clip(max=50)).sum() - (z - free[1] - y)[pilot.mode == part.name].sum()

        return optimize.minimize(loss, [part.fit.model.coefficients[1], 0.0]).fun + part.fit.log_likelihood

    for bound in life_interval(pilot, joint, use, 0.1, calibrated=False)[1:]:

        def drop(odds, bound=bound):
            shares = stats.logistic.cdf([odds, -odds]) * -np.log(0.9)
            return sum(held(part, bound, share) for part, share in zip(joint.parts, shares, strict=True))

        best = optimize.minimize_scalar(drop, bounds=(-15, 15), options={"xatol": 1e-3}).fun
        assert 2 * best == pytest.approx(stats.chi2.ppf(0.95, 1), abs=2e-3)


def test_the_figures_of_all_modes_follow_from_the_product_of_their_survivals():
    joint = fit(read_pilot(MODULES, SPLIT), *PHYSICAL).suggested
    laws = [
        stats.weibull_min(1 / one.sigma, scale=np.exp(one.coefficients[0] + one.coefficients[1] * energy(150)))
        for one in (part.fit.model for part in joint.parts)
    ]

    def lasting(time):
        return laws[0].sf(time) * laws[1].sf(time)

    life = joint.life(150, 0.1).estimate
    assert lasting(life) == pytest.approx(0.9, rel=1e-5)
    assert joint.mean_life(150).estimate == pytest.approx(integrate.quad(lasting, 0, 2e4)[0], rel=1e-4)
    assert joint.reliability(150, 900).estimate == pytest.approx(lasting(900), rel=1e-5)
    first = integrate.quad(lambda time: laws[0].pdf(time) * laws[1].sf(time), 0, life)[0]
    assert joint.shares(150, 0.1)[joint.parts[0].name] == pytest.approx(first / 0.1, abs=1e-3)
    [(point, before, after)] = joint.crossings(np.array([85]), np.array([185]), 0.1)
    lives = [part.fit.life(point, 0.1).estimate for part in joint.parts]
    assert (before, after, lives[0]) == ("Wire bond", "Die attach", pytest.approx(lives[1], rel=5e-3))


def test_over_a_profile_and_with_a_known_shape_the_held_models_have_the_claimed_life():
    use = [{"stress": 85, "share": 90}, {"stress": 160, "share": 10}]
    joint = fit(read_pilot(MODULES, SPLIT), *PHYSICAL, known={"sigma": 0.4}).suggested
    profile = ModesProfile(joint, use, 0.1)
    model = profile.model_at(life := profile.life_at(1.5))
    assert model.log_life(profile.use, joint.basis.dimensions, 0.1) == pytest.approx(life, abs=1e-5)
    assert [mode.model.sigma for mode in model.modes] == [0.4, 0.4]
    assert profile.root(profile.estimate - 0.02 * profile.error) == pytest.approx(0.02, rel=0.01)


def test_another_modes_failure_is_a_suspension_in_the_middle_of_its_interval():
    study = reference("two_modes")
    plan = study.plans[0].replace(read_times=((500, 1000, 2000, 4000, 8000),) * 4)
    pilot = simulated_results(study, plan, np.random.default_rng(1))
    turn, ground = pilot.failing_by("Turn"), pilot.mode == "Ground"
    assert turn.lower[ground].tolist() == ((pilot.lower + pilot.upper)[ground] / 2).tolist() != []
    assert not turn.failed[ground].any()
    joint = fit(pilot, ["lognormal"], ["arrhenius"]).suggested
    estimate, lower, upper = life_interval(pilot, joint, 180, 0.1)
    assert lower < min(estimate, study.design_life) < max(estimate, study.design_life) < upper


def test_one_mode_gives_the_results_of_a_plain_file(altplan):
    data = MODULES.replace(b"Die attach", b"wire Bond")
    plain, split = (altplan(data, "--design-stress", 85, *more) for more in ((), ("--mode", "Failure mode")))
    assert split["models"] == plain["models"] == split["modes"][0]["models"]
    assert split["design_life"] == plain["models"][plain["suggested"]]["design_life"]


def test_without_the_flag_the_modes_are_pooled_with_a_caution(altplan):
    found = altplan(MODULES)
    assert (bool(found["models"]), "modes" in found) == (True, False)
    assert "--mode" in next(one["text"] for one in found["cautions"] if one["kind"] == "failure_modes")
    assert "only 'Wire bond' and" in altplan(MODULES, "--mode", "Failure mode", "--ignore-mode", "Bond", status=2)
    assert "--mode COLUMN" in altplan(MODULES, "--ignore-mode", "Wire bond", status=2)


def test_a_rare_mode_and_an_unknown_cause_are_named_until_they_are_settled():
    data = MODULES + b"150,700,Failed,Socket\n170,300,Failed,\n170,310,Failed,unknown\n"
    rare, unknown = sorted(unaccounted(fit(read_pilot(data, SPLIT), *PHYSICAL)), key=lambda one: one.kind)
    assert (rare.kind, "'Socket'" in rare.text, "line 102" in rare.text) == ("mode_not_fitted", True, True)
    assert (unknown.kind, "2 failures, on lines 103 and 104" in unknown.text) == ("unknown_cause", True)
    settled = SPLIT.replace(ignored_modes=["socket"], merged_modes={"Unknown cause": "die attach"})
    fits = fit(read_pilot(data, settled), *PHYSICAL)
    assert [one.kind for one in unaccounted(fits)] == ["modes_ignored"]
    assert fits.pilot.causes == {"Wire bond": 27, "Die attach": 59, "Socket": 1}


def test_too_many_modes_are_refused_with_the_fix():
    pilot = read_pilot(MODULES + b"".join(b"150,70%d,Failed,Other %d\n" % (n, n) for n in range(4)), SPLIT)
    with pytest.raises(PilotError, match=r"6 modes, and at most 5.*--merge-mode"):
        fit(pilot)
    assert fit(replace(pilot, ignored_modes=("Other 0",)), *PHYSICAL).suggested.model.modes[1:]


@pytest.mark.parametrize("options", [{}, {"status": "Result"}])
def test_the_status_column_may_hold_the_modes(options):
    data = b"Temp (C),Hours,Result\n100,10,Bond\n100,20,Socket\n100,30,Suspended\n120,5,bond\n120,7,?\n"
    pilot, reading = load_pilot(data, ReadOptions(mode="Result", **options))
    assert (pilot.causes, pilot.units) == ({"Bond": 2, "Socket": 1, "Unknown cause": 1}, 5)
    assert read_pilot(data, reading.mapping).causes == pilot.causes


def test_only_a_column_that_plainly_holds_failure_modes_is_proposed():
    assert with_modes_proposed(MODULES, ReadOptions()) == SPLIT
    assert with_modes_proposed(MODULES.replace(b"Die attach", b"Wire bond"), ReadOptions()).mode is None
    driven = b"Temp (C),Hours,Status,Mode\n100,10,F,AC\n100,20,F,DC\n100,30,S,AC\n120,5,F,AC\n120,7,F,DC\n120,9,F,DC\n"
    assert with_modes_proposed(driven, ReadOptions()).mode is None
