"""Tests with failure modes or changing scatter, against reference figures, identities and plain fits."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, special

from altcore import Monitor, Plan, Study, StudyError, demonstrate, evaluate
from altcore.inference.rehearsal import simulated_results
from altcore.life.model import LifeModel
from altcore.pilot.modes.cautions import coarse_readouts
from altcore.reporting.sections.cautions import plan_cautions
from altcore.simulation.candidates import Candidates
from altcore.simulation.engine import engine_for
from altcore.simulation.expected_run import expected_run
from altcore.simulation.general.competing_engine import Competing
from altcore.simulation.general.large_sample import GeneralLargeSample
from altcore.simulation.streams import Stream
from tests.studies import reference

TWO, FIXTURE, PANEL = map(reference, ("two_modes", "test_only_mode", "varying_sigma"))
ROWS = [{"stress": 150, "share": 6}, {"stress": 200, "share": 1}, {"stress": None, "share": 3}]
MIXED = TWO.replace(
    modes=[TWO.modes[0], TWO.modes[1].replace(model=TWO.modes[1].model.as_distribution("weibull"))],
    target={"profile": ROWS, "quantile": 0.1, "mission_time": 20_000},
)
STUDIES = {
    "two": TWO,
    "fixture": FIXTURE,
    "panel": PANEL,
    "profile": MIXED,
    "read": TWO.constrained(read_times=[500, 1000, 2000, 3000, 4000, 6000]),
    "panel, read": PANEL.constrained(read_times=[30, 60, 100, 300, 1000, 3000, 6000]),
    "known": TWO.replace(analysis={"known": ["sigma", "slope"]}),
    "panel, known": PANEL.replace(analysis={"known": ["slope"]}),
}


@pytest.mark.parametrize(
    ("study", "life", "errors", "biases", "unusable"),
    [
        (TWO, 6795.92, (0.0804, 0.1129), (0.0062, 0.0007), (0, 0)),
        (FIXTURE, 9883.81, (0.5400, 0.4211), (-0.0257, 0.0399), (0.0364, 0)),
        (PANEL, 16860.1, (0.2479, 0.1989), (-0.0096, -0.0128), (0, 0)),
    ],
)
def test_the_reference_figures(study, life, errors, biases, unusable):
    plans = evaluate(study, replicates=24_000)
    assert study.design_life == pytest.approx(life, rel=1e-5)
    assert [plan.log_rmse for plan in plans] == pytest.approx(errors, rel=0.02)
    assert [plan.log_bias for plan in plans] == pytest.approx(biases, abs=0.025 * max(errors))
    assert [plan.unusable for plan in plans] == pytest.approx(unusable, abs=0.002)


def _plain_fit(study, plan, noise, claim=None):
    """By a general optimiser, in the models' own values. Also gives the log-likelihood."""
    models, plans = [mode.model for mode in study.modes] or [study.model], Candidates.of([plan], study)
    level = np.repeat(np.arange(plan.levels), plan.units)
    points, times = plan.points[level], plans.times[0, level]
    lives = np.exp(
        [m.log_time(e, points, study.factors) for m, e in zip(models, noise.reshape(len(models), -1), strict=True)]
    )
    life, cause = lives.min(axis=0), np.where(lives.min(axis=0) <= times[:, -1], lives.argmin(axis=0), -1)
    low = high = np.minimum(life, times[:, -1])
    if read := plans.read_counts.any():
        after = np.minimum((life[:, None] > times).sum(axis=1), times.shape[1] - 1)
        high = np.take_along_axis(times, after[:, None], 1)[:, 0]
        low = np.where(cause < 0, high, np.where(after, np.take_along_axis(times, after[:, None] - 1, 1)[:, 0], 1e-99))
    used = [row for row, model in enumerate(models) if not study.modes or study.modes[row].in_use]
    free = np.array([True, not study.known.slopes, not study.known.sigma, bool(study.model.sigma_coefficients)])

    def moved(values):
        found = list(models)
        for row, own in zip(used, values.reshape(len(used), -1), strict=True):
            (a, b, c, d), model = np.eye(4)[:, free] @ own, models[row]
            x = model.curve.scaled(points, study.factors)
            middle, unit, (b0, b1) = x.mean(), x.std(), model.coefficients
            c0, c1 = model.sigma_coefficients or (math.log(model.sigma), 0)
            line = {"sigma": None, "sigma_coefficients": (c0 + c - d * middle / unit, c1 + d / unit)}
            found[row] = model.replace(coefficients=(b0 + a - b * middle / unit, b1 + b / unit), **line)
        return found

    def loss(values):
        total = 0
        for row, model in [(row, moved(values)[row]) for row in used]:
            z0, z1, z = (model.standardised(one, points, study.factors) for one in (low, high, (low + high) / 2))
            timed = model.law.log_density(z) - np.log(model.sigma_at(points, study.factors))
            own = np.log(np.maximum(model.law.cdf(z1) - model.law.cdf(z0), 1e-300)) if read else timed
            total -= np.where(cause == row, own, model.law.log_survival(z)).sum()
        return total

    def log_life(values):
        def excess(y):
            own = [moved(values)[row] for row in used]
            return sum(
                m.law.log_survival(m.standardised(math.exp(y), study.use, study.factors)) for m in own
            ) - math.log(0.9)

        return optimize.brentq(excess, -30, 50, xtol=1e-13)

    held = [{"type": "eq", "fun": lambda values: log_life(values) - claim}] if claim else []
    start = np.zeros(len(used) * free.sum())
    best = optimize.minimize(
        loss, start, method="SLSQP", constraints=held, bounds=[(-0.7, 0.7)] * len(start), tol=1e-11
    )
    return log_life(best.x), -best.fun


@pytest.mark.parametrize("name", STUDIES)
def test_a_refit_is_the_plain_fit_of_the_same_draws(name):
    study = STUDIES[name]
    plan, claim = study.plans[name == "fixture"], 0.9 * study.design_life
    simulator = engine_for(study).simulate(plan.total_units, Stream.REPORT, Monitor())
    outcomes = simulator.run(Candidates.of([plan], study), 0, 16, life=claim)
    noise = simulator.draws(0).noise[0, :, 3].astype(float)
    (log_life, top), held = _plain_fit(study, plan, noise), _plain_fit(study, plan, noise, math.log(claim))[1]
    assert outcomes.log_life[0, 3] == pytest.approx(log_life, abs=2e-5)
    assert outcomes.signed_root[0, 3] ** 2 == pytest.approx(2 * (top - held), abs=1e-4)


@pytest.mark.parametrize("name", [name for name in STUDIES if name != "read"])
def test_the_formula_is_the_mean_information_of_simulated_tests(name):
    study = STUDIES[name]
    plans = Candidates.of(study.plans, study)
    formula = engine_for(study).large_sample(plans)
    simulated = GeneralLargeSample(Competing(study, 80, None, None), plans)
    assert formula.log_life_se() == pytest.approx(simulated.log_life_se(), rel=0.02)
    if study.target.mission_time:
        assert formula.probability_se() == pytest.approx(simulated.probability_se(), rel=0.02)


def test_coarse_readouts_leave_a_bias_that_units_do_not_mend():
    """A suspension in the middle of an interval only stands for the unknown time."""
    study = STUDIES["read"]
    [plan] = evaluate(study, [study.plans[0].replace(units=[200] * 4)], replicates=1024)
    assert math.sqrt(plan.log_rmse**2 - plan.log_bias**2) == pytest.approx(plan.asymptotic_se, rel=0.06)
    results = simulated_results(study, plan, np.random.default_rng(0))
    assert [one.kind for one in coarse_readouts(results)] == ["coarse_readouts"]
    assert not coarse_readouts(simulated_results(TWO, TWO.plans[0], np.random.default_rng(0)))
    assert "More readouts" in {one.kind: one.text for one in plan_cautions(study, plan)}["biased"]
    [plan] = evaluate(
        study.constrained(read_times=range(100, 8000, 100)), [plan.named("").replace(read_times=None)], replicates=256
    )
    assert abs(plan.log_bias) < 0.006


@pytest.mark.parametrize("name", [name for name in STUDIES if name != "read"])
def test_the_risk_is_that_of_simulated_tests_or_above_it(name):
    study = STUDIES[name]
    plans, engine = Candidates.of(study.plans, study), engine_for(study)
    few = replace(plans, units=-(-plans.units // 8))
    seen = np.isnan(engine.simulate(80, Stream.RISK, Monitor()).run(few, 0, 4096).log_life).mean(axis=1)
    excess = engine.risk().assess(few)[0] - seen
    assert (excess > -0.035).all()
    assert (excess < 0.02 + seen**2 / 2).all()  # Two modes may both fall short in one test.


def test_exponential_modes_share_the_failures_by_their_rates():
    def mode(name, life, **more):
        values = {
            "distribution": "exponential",
            "relation": "linear",
            "coefficients": [math.log(life), -0.01],
            "sigma": 1,
        }
        return {"name": name, "model": values, **more}

    study = FIXTURE.replace(modes=[mode("A", 9000), mode("B", 3000), mode("C", 4500, in_use=False)])
    plan, rates = evaluate(study, replicates=64)[0], np.array([[1], [3], [2]]) / 9000 * np.exp([1.1, 1.5])
    failing = -np.expm1(-2000 * rates.sum(axis=0))
    assert study.design_life == pytest.approx(-math.log(0.9) * 9000 / 4 * math.exp(-0.7))
    assert np.array(plan.failures_by_mode) == pytest.approx(plan.units * failing * rates / rates.sum(axis=0), rel=1e-5)
    assert plan.expected_failures == pytest.approx(plan.units * failing * 4 / 6, rel=1e-5)
    run = expected_run(study, Candidates.of([plan], study))
    assert run.time_on_test()[0] == pytest.approx(failing / rates.sum(axis=0), rel=1e-6)
    last = integrate.quad(lambda t: 1 - (-math.expm1(-t * rates[:, 1].sum())) ** 20, 0, 2000)[0]
    assert plan.expected_durations[1] == pytest.approx(last, rel=1e-4)


def test_one_mode_and_a_level_sigma_are_the_plain_study():
    model = TWO.modes[0].model
    plain = TWO.replace(model=model)
    assert TWO.replace(modes=TWO.modes[:1]) == plain
    level = LifeModel.from_dict(model.to_dict() | {"sigma": None, "sigma_coefficients": [math.log(model.sigma), 0]})
    assert level.is_plain
    assert level.close_to(model)
    never = TWO.modes[1].replace(model=model.lengthened(30), in_use=False)
    [ours], [theirs] = (
        evaluate(one, TWO.plans[:1], replicates=16_000) for one in (TWO.replace(modes=[TWO.modes[0], never]), plain)
    )
    assert ours.asymptotic_se == pytest.approx(theirs.asymptotic_se, rel=1e-4)
    assert ours.log_rmse == pytest.approx(theirs.log_rmse, rel=0.02)


def test_a_product_that_only_just_meets_its_requirement_passes_one_time_in_ten():
    study = TWO.replace(target=TWO.target.replace(required_life=TWO.design_life / 1.2))
    assert evaluate(study.with_life(study.target.required_life), replicates=2048)[0].pass_chance == pytest.approx(
        0.1, abs=0.02
    )
    plan = evaluate(study, replicates=2048)[0]
    assert plan.pass_chance == pytest.approx(special.ndtr(math.log(1.2) / plan.asymptotic_se - 1.2816), abs=0.06)


def test_each_mode_takes_the_factors_models_unless_it_has_its_own():
    values = {"distribution": "weibull", "coefficients": [-9, 0.7, -1], "sigma": 0.5}
    factors = [
        {"name": "Heat", "unit": "C", "relation": "arrhenius", "design": 50, "min": 80, "max": 150},
        {"name": "Load", "unit": "V", "relation": "power", "design": 5, "min": 5, "max": 15},
    ]
    modes = [{"name": "A", "model": values}, {"name": "B", "model": values | {"relations": ["arrhenius", "linear"]}}]
    study = Study(format=1, factors=factors, modes=modes, constraints={"units": 60, "duration": 1000})
    assert [mode.model.relations[1] for mode in study.modes] == ["power", "linear"]
    assert Study.from_dict(study.to_dict()) == study == study.replace(factors=study.factors)
    assert "model" not in study.to_dict()


@pytest.mark.parametrize(
    ("study", "changes", "words"),
    [
        (TWO, {"modes": [*TWO.modes] * 3}, "at most 5"),
        (TWO, {"modes": [TWO.modes[0]] * 2}, "same name"),
        (TWO, {"modes": FIXTURE.modes[1:]}, "No failure mode occurs in use"),
        (TWO, {"modes": TWO.modes, "model": PANEL.model}, "replace the model"),
        (TWO, {"modes": [{"name": "A", "model": PANEL.model}]}, "has one sigma"),
        (TWO, {"uncertainty": {"slope": (0.4, 0.6)}}, "cannot allow for uncertainty"),
        (TWO, {"analysis": {"distribution": "weibull"}}, "cannot be analysed by another model"),
        (TWO, {"constraints": TWO.constraints.replace(stop_fraction=0.5)}, "cannot stop a level"),
        (PANEL, {"target": {"profile": ROWS}}, "cannot have a mission profile"),
        (PANEL, {"analysis": {"known": ["sigma"]}}, "cannot take the shape as known"),
        (PANEL, {"model": PANEL.model.to_dict() | {"sigma": 0.5}}, "both sigma and sigma_coefficients"),
    ],
)
def test_what_does_not_combine_is_refused(study, changes, words):
    with pytest.raises(StudyError, match=words):
        study.replace(**changes)


def test_a_plan_that_does_not_combine_is_refused():
    with pytest.raises(StudyError, match="cannot stop a level"):
        evaluate(TWO, [Plan(stresses=[200, 260], units=[9, 9], stop_after=[5, 5])])
    with pytest.raises(StudyError, match="cannot have a pass-or-fail test"):
        demonstrate(PANEL, vary="life")
