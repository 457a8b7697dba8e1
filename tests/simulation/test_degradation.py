"""The two kinds of degradation test, against published figures and fits of the same draws in plain SciPy."""

import math

import numpy as np
import pytest
from scipy import optimize, special

from altcore import Monitor, Plan, Study, StudyError, evaluate
from altcore.simulation.candidates import Candidates
from altcore.simulation.engine import engine_for
from altcore.simulation.streams import Stream
from tests.studies import reference

BOND, LED = reference("destructive_bond"), reference("repeated_led")
ROWS = [{"stress": 20, "share": 5}, {"stress": 45, "share": 1}, {"stress": None, "share": 2}]


def over_a_profile(study):
    return study.replace(target={"profile": ROWS, "quantile": study.target.quantile})


def simulated(study, plan, **options):
    simulator = engine_for(study).simulate(plan.total_units, Stream.REPORT, Monitor())
    return simulator.draws(0).noise[0].astype(float).T, simulator.run(Candidates.of([plan], study), 0, 16, **options)


def fitted(loss, start, claim):
    """`loss` takes the log life first, so that it can be held."""
    options = {"method": "Nelder-Mead", "options": {"xatol": 1e-6, "fatol": 1e-9, "maxfev": 5000}}
    free = optimize.minimize(loss, start, **options)
    held = optimize.minimize(lambda rest: loss([claim, *rest]), free.x[1:], **options)
    return free.x[0], math.copysign(math.sqrt(2 * (held.fun - free.fun)), free.x[0] - claim)


@pytest.mark.parametrize(
    ("study", "life", "errors", "tolerance"),
    [(BOND, 757.12, (0.3334, 0.4247), 0.015), (LED, 95028.3, (0.2302, 0.1754), 0.035)],
    ids=["destructive", "repeated"],
)
def test_the_published_plans(study, life, errors, tolerance):
    assert study.design_life == pytest.approx(life, rel=1e-5)
    plans = evaluate(study, replicates=100_000 if study.destructive else 16_000)
    assert [plan.log_rmse for plan in plans] == pytest.approx(errors, rel=tolerance)
    assert not any(plan.breaches or plan.unusable > 1e-4 for plan in plans)


def test_the_least_standard_error_of_the_bond():
    [plan] = evaluate(BOND, [Plan(stresses=[54.764, 70], units=[56, 14], unaged_units=18)], replicates=16)
    assert plan.asymptotic_se == pytest.approx(0.329990, rel=1e-4)


@pytest.mark.parametrize("study", [BOND, over_a_profile(BOND)], ids=["constant", "profile"])
def test_a_destructive_fit_is_that_of_the_readings(study):
    plan, drift = study.plans[1], study.degradation
    claim = math.log(study.design_life) - 0.3
    noise, outcomes = simulated(study, plan, life=math.exp(claim))
    points = np.repeat([*plan.points, [25]], [*plan.units, plan.unaged_units], axis=0)
    times = np.repeat([*plan.durations, 0], [*plan.units, plan.unaged_units])

    def fall(model):
        return drift.change * (times / np.exp(model.location(points, study.factors))) ** drift.exponent

    for test in range(2):
        readings = fall(study.model) + drift.noise * noise[test]

        def loss(values, readings=readings):
            life, slope, start, log_noise = values
            model = study.model.replace(coefficients=(0, slope))
            room = drift.change - start + math.exp(log_noise) * special.ndtri(study.target.quantile)
            intercept = life - math.log(room / drift.change) / drift.exponent - model.location(study.use, study.factors)
            off = readings - start - fall(model.replace(coefficients=(float(intercept), slope)))
            return len(off) * log_noise + 0.5 * off @ off / math.exp(2 * log_noise)

        plain = fitted(loss, [claim, 1.27, 0.01, -1.8], claim)
        assert (outcomes.log_life[0, test], outcomes.signed_root[0, test]) == pytest.approx(plain, abs=1e-4)


@pytest.mark.parametrize(("distribution", "sigma"), [("lognormal", 0.35), ("weibull", 0.8), ("loglogistic", 0.3)])
def test_a_repeated_fit_is_that_of_a_fine_integral(distribution, sigma):
    """Two readings of each unit, so that the noise is taken as known."""
    study = over_a_profile(LED.replace(model=LED.model.replace(distribution=distribution, sigma=sigma)))
    study, plan, drift = (
        study.constrained(read_times=None),
        Plan(stresses=[70, 90, 115], units=[5, 4, 4]),
        LED.degradation,
    )
    claim, law = math.log(study.design_life) - 0.3, study.model.law
    noise, outcomes = simulated(study, plan, life=math.exp(claim))
    points, error = np.repeat(plan.points, plan.units, axis=0), drift.scatter * math.sqrt(2) / 3000
    log_lives = np.linspace(2, 20, 6001)
    for test in range(2):
        lives = np.exp(study.model.log_time(noise[test, 1::2], points, study.factors))
        rates = 1 / lives + error * noise[test, 2::2]
        measured = np.exp(-0.5 * ((rates[:, None] - np.exp(-log_lives)) / error) ** 2)

        def loss(values, measured=measured):
            model = study.model.replace(coefficients=(0, values[1]), sigma=math.exp(values[2]))
            locations = model.location(points, study.factors) + values[0] - study.life_in_use.log_life(model)
            density = np.exp(law.log_density((log_lives - locations[:, None]) / model.sigma)) / model.sigma
            return -np.log((measured * density).sum(axis=1) + 1e-300).sum()

        plain = fitted(loss, [claim + 0.3, 0.6, math.log(sigma)], claim)
        assert (outcomes.log_life[0, test], outcomes.signed_root[0, test]) == pytest.approx(plain, abs=0.02)


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
def test_with_no_noise_repeated_measurements_are_exact_lives(distribution):
    quiet = LED.replace(
        degradation=LED.degradation.replace(noise=0), model=LED.model.replace(distribution=distribution)
    )
    exact = quiet.replace(degradation=None).constrained(duration=1e12, read_times=None)
    [ours], [theirs] = (evaluate(study, LED.plans[:1], replicates=16_000) for study in (quiet, exact))
    assert ours.log_rmse == pytest.approx(theirs.log_rmse, rel=0.02)
    assert ours.asymptotic_se == pytest.approx(theirs.asymptotic_se, rel=0.005)


@pytest.mark.parametrize("study", [BOND, LED], ids=["destructive", "repeated"])
@pytest.mark.parametrize("known", [[], ["slope"], ["sigma"]])
def test_a_large_test_has_the_error_of_the_formula(study, known):
    plan, times = study.plans[0], 40 if study.destructive else 8
    plan = plan.replace(units=[times * count for count in plan.units], unaged_units=plan.unaged_units and times * 18)
    target = study.target.replace(mission_time=study.design_life)
    [scored] = evaluate(study.replace(analysis={"known": known}, target=target), [plan], replicates=2_000)
    assert scored.log_rmse == pytest.approx(scored.asymptotic_se, rel=0.06)
    assert scored.probability_rmse == pytest.approx(scored.asymptotic_probability_se, rel=0.12)


def test_a_borderline_product_passes_as_often_as_the_confidence_allows():
    study = BOND.replace(target=BOND.target.replace(required_life=BOND.design_life))
    assert evaluate(study, replicates=16_000)[0].pass_chance == pytest.approx(0.1, abs=0.003)


def test_too_little_drift_is_a_risk_and_too_much_a_breach():
    faint = Plan(stresses=[35, 70], units=[5, 5], unaged_units=5)
    cooked, no_start = BOND.plans[0].replace(duration=40), BOND.plans[0].replace(unaged_units=0)
    faint, cooked, no_start = evaluate(BOND, [faint, cooked, no_start], replicates=16_000)
    assert 0.05 < faint.unusable == pytest.approx(faint.unusable_simulated, abs=0.02)
    assert any("ages a level to 3.14 times" in breach for breach in cooked.breaches)
    assert (no_start.unusable, no_start.asymptotic_se) == (1, None)


def test_every_measurement_has_its_price():
    costs = {"per_unit": 1, "per_level": 100, "per_read": 1000, "per_unit_time": 0.001}
    [grid], [led] = (evaluate(one.replace(costs=costs), one.plans[1:], replicates=16) for one in (BOND, LED))
    assert grid.cost == pytest.approx(88 + 300 + 10_000 + 0.001 * 81 * 14)
    assert led.cost == pytest.approx(30 + 200 + 14_000 + 0.001 * 30 * 3000)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"degradation": {"limit": 0}}, "log scale needs values above zero"),
        ({"degradation": {"limit": 87.4696}}, "must differ from the start"),
        ({"degradation": {"noise": 0.5}}, "start past the limit"),
        ({"model": {"sigma": 0.3}}, "no distribution or sigma"),
        ({"constraints": {"read_times": [4]}}, "measures each unit once"),
        ({"constraints": {"stop_fraction": 0.5}}, "needs no failure"),
        ({"degradation": None, "model": {"distribution": "weibull", "sigma": 1}}, "Only a destructive"),
    ],
)
def test_what_cannot_be_is_refused(changes, words):
    with pytest.raises(StudyError, match=words):
        reference("destructive_bond", **changes)


def test_a_study_is_written_as_it_is_read():
    assert set(BOND.to_dict()["model"]) == {"relation", "coefficients"}
    assert [Study.from_dict(study.to_dict()) for study in (BOND, LED)] == [BOND, LED]
