"""The compiled refit against the plain fit of the same lives, made here in hours and raw stresses."""

import numpy as np
import pytest

from altcore import Monitor, Plan, Study
from altcore.life.curve import Curve
from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.likelihood import maximise
from altcore.life.relations import RELATIONS
from altcore.simulation import simulator as simulator_module
from altcore.simulation.candidates import Candidates
from altcore.simulation.kernels import LANES
from altcore.simulation.simulator import Simulator
from altcore.simulation.streams import Stream
from tests.studies import small


def random_case(rng, distribution, wrong):
    """From four units up, sigma from 0.01 to 6, and from 2% failing to all."""
    relation = str(rng.choice([name for name in RELATIONS if name not in ("eyring", "logit")]))
    curve, law = Curve((RELATIONS[relation],)), DISTRIBUTIONS[distribution].law
    sigma = 1.0 if distribution == "exponential" else float(rng.choice([0.01, 0.3, 1, 6]))
    stresses = np.sort(rng.choice(np.arange(60.0, 161, 10), curve.size + rng.integers(0, 3), replace=False))
    anchors = np.linspace(stresses[0], stresses[-1], curve.size)
    chances = np.sort(rng.choice([0.02, 0.1, 0.4, 0.9, 1 - 1e-9], curve.size))
    coefficients = np.linalg.solve(curve.terms(anchors, "C"), np.log(1000) - sigma * law.quantile(chances))
    units = rng.integers(2, rng.choice([4, 12, 80]), stresses.size)
    other = {"distribution": str(rng.choice(list(DISTRIBUTIONS))), "relation": "linear"}
    return Study(
        format=1,
        stress_unit="C",
        model={"distribution": distribution, "relation": relation, "coefficients": coefficients, "sigma": sigma},
        analysis=other if wrong else None,
        target={"design_stress": stresses[0] - 5, "quantile": rng.choice([0.01, 0.5])},
        constraints={"units": units.sum(), "duration": 1000, "min_stress": stresses[0], "max_stress": stresses[-1]},
        seed=rng.integers(1000),
    ), Plan(stresses=stresses, units=units)


def plain_log_life(study, plan, errors):
    form, stress, end = study.fitted_form, np.repeat(plan.stresses, plan.units), np.log(study.constraints.duration)
    log_time = study.model.location(stress, study.stress_unit) + study.model.sigma * errors
    failed = log_time <= end
    if np.unique(stress[failed]).size < form.curve.size or failed.sum() <= form.curve.size:
        return np.nan
    terms = np.linalg.qr(form.curve.terms(np.append(stress, study.target.design_stress), study.stress_unit))[0]
    lower, ones = np.minimum(log_time, end), np.ones(stress.size, dtype=int)
    best = maximise(form.law, terms[:-1], lower, np.where(failed, lower, np.inf), ones, form.fixed_sigma)
    return terms[-1] @ best.coefficients + best.sigma * form.law.quantile(study.target.quantile)


def simulated(study, plan, replicates):
    simulator = Simulator(study, plan.total_units, Stream.REPORT, Monitor())
    outcomes = simulator.run(Candidates.of([plan], study), 0, replicates)
    return simulator, (outcomes.location + outcomes.sigma * study.fitted_form.law.quantile(study.target.quantile))[0]


@pytest.mark.parametrize("wrong", [False, True], ids=["right model", "wrong model"])
@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_each_replicate_agrees_with_the_plain_fit(distribution, wrong):
    rng, fitted = np.random.default_rng([len(distribution), wrong]), 0
    for _ in range(25):
        study, plan = random_case(rng, distribution, wrong)
        simulator, fast = simulated(study, plan, 24)
        plain = [plain_log_life(study, plan, errors) for errors in simulator.draws(0).errors[0].T[:24]]
        np.testing.assert_allclose(fast, plain, rtol=0, atol=1e-5, equal_nan=True, err_msg=f"{study} {plan}")
        fitted += np.isfinite(fast).sum()
    assert fitted > 200


def test_ordinary_tests_take_the_fast_path_and_hard_ones_the_exact():
    ordinary, lives = simulated(small(), Plan(stresses=[0.2, 0.9], units=[86, 14]), 4096)
    assert ordinary.exact_refits < 0.01 * lives.size
    tiny, lives = simulated(small(), Plan(stresses=[0.5, 0.9], units=[2, 2]), 4096)
    assert tiny.exact_refits > 0
    assert np.isfinite(lives).all()


def test_a_law_without_a_kernel_is_still_simulated(monkeypatch):
    plan = Plan(stresses=[0.2, 0.9], units=[12, 4])
    compiled = simulated(small(), plan, LANES)[1]
    monkeypatch.setattr(simulator_module, "_KERNEL_LAWS", {})
    np.testing.assert_allclose(simulated(small(), plan, LANES)[1], compiled, atol=1e-5)
