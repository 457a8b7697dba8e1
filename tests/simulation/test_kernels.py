"""The compiled refits against the plain fit of the same lives."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from altcore import Monitor, Plan, Study
from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.relations import RELATIONS
from altcore.simulation.candidates import Candidates
from altcore.simulation.draws import draw
from altcore.simulation.kernels import LANES, refit
from altcore.simulation.kernels.sampling import BITS, SAMPLERS
from altcore.simulation.plain import fitted, watched
from altcore.simulation.pooled_levels import PooledLevels
from altcore.simulation.simulator import Simulator
from altcore.simulation.streams import Stream, generator
from tests.studies import reference, small

WAYS = ("exact", "stopped", "read", "read and stopped", "mixed")


def schedule(rng, way, units):
    if way == "exact":
        return {}
    ends = rng.choice([500.0, 1000.0], len(units))
    reads = [(end * rng.uniform(0.05, 1, rng.choice([1, 2, 7]))).tolist() for end in ends]
    stops = [int(rng.integers(1, count + 1)) for count in units]
    if way == "mixed":
        reads, stops = ([one if rng.random() < 0.5 else None for one in each] for each in (reads, stops))
    return {
        "durations": ends,
        "read_times": None if way == "stopped" else reads,
        "stop_after": None if way == "read" else stops,
    }


def random_case(rng, distribution, wrong, way="exact"):
    """From four units up, sigma from 0.01 to 6, and from 2% failing to all."""
    relation = str(rng.choice([name for name in RELATIONS if name != "logit"]))
    kind, law = {"distribution": distribution, "relation": relation}, DISTRIBUTIONS[distribution].law
    size = RELATIONS[relation].degree + 1
    sigma = 1.0 if distribution == "exponential" else float(rng.choice([0.01, 0.3, 1, 6]))
    stresses = np.sort(rng.choice(np.arange(60.0, 161, 10), size + rng.integers(0, 3), replace=False))
    curve = small().model.replace(**kind, coefficients=[0] * size, sigma=1).curve
    anchors = np.linspace(stresses[0], stresses[-1], size)
    chances = np.sort(rng.choice([0.02, 0.1, 0.4, 0.9, 1 - 1e-9], size))
    locations = np.log(1000) - sigma * law.quantile(chances) - curve.offset(anchors, "C")
    units = rng.integers(2, rng.choice([4, 12, 80]), stresses.size)
    other = {"distribution": str(rng.choice(list(DISTRIBUTIONS))), "relation": "linear"}
    return Study(
        format=1,
        stress_unit="C",
        model=kind | {"coefficients": np.linalg.solve(curve.terms(anchors, "C"), locations), "sigma": sigma},
        analysis=other if wrong else None,
        target={"design_stress": stresses[0] - 5, "quantile": rng.choice([0.01, 0.5])},
        constraints={"units": units.sum(), "duration": 1000, "min_stress": stresses[0], "max_stress": stresses[-1]},
        seed=rng.integers(1000),
    ), Plan(stresses=stresses, units=units, **schedule(rng, way, units))


def plain_log_life(study, plan, errors):
    """Made here in hours and raw stresses, so that it shares no set-up with the simulator."""
    form, points = study.fitted_form, np.vstack([np.repeat(plan.points, plan.units, axis=0), study.design_point])
    lives = study.model.location(points[:-1], study.factors) + study.model.sigma * errors
    bounds = []
    for level, own in zip(plan.each_level(), np.split(lives, np.cumsum(plan.units)), strict=False):
        end = level.duration or study.constraints.duration
        bounds.append(watched(own, np.log([*(level.read_times or ()), end]), bool(level.read_times), level.stop_after))
    terms, offset = np.linalg.qr(form.curve.terms(points, study.factors))[0], form.curve.offset(points, study.factors)
    best = fitted(form.law, form.fixed_sigma, terms[:-1], *(np.concatenate(bounds, axis=1) - offset[:-1]))
    if best is None:
        return np.nan
    return terms[-1] @ best.coefficients + offset[-1] + best.sigma * form.law.quantile(study.target.quantile)


def simulated(study, plan, replicates=LANES, **options):
    simulator = Simulator(study, plan.total_units, Stream.REPORT, Monitor())
    return simulator, simulator.run(Candidates.of([plan], study), 0, replicates, **options)


def log_lives(study, outcomes):
    return (outcomes.location + outcomes.sigma * study.fitted_form.law.quantile(study.target.quantile))[0]


def check_against_plain(study, plan, replicates):
    simulator, outcomes = simulated(study, plan, replicates)
    plain = [
        plain_log_life(study, plan, errors) for errors in simulator.draws(0).errors[0].T[:replicates].astype(float)
    ]
    fast = log_lives(study, outcomes)
    np.testing.assert_allclose(fast, plain, rtol=0, atol=1e-5, equal_nan=True, err_msg=f"{study} {plan}")
    return np.isfinite(fast).sum()


@pytest.mark.parametrize("wrong", [False, True], ids=["right model", "wrong model"])
@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_each_replicate_agrees_with_the_plain_fit(distribution, wrong):
    rng = np.random.default_rng([len(distribution), wrong])
    assert sum(check_against_plain(*random_case(rng, distribution, wrong), 16) for _ in range(25)) > 130


@pytest.mark.parametrize("way", WAYS[1:])
@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_every_way_of_watching_agrees_with_the_plain_fit(distribution, way):
    rng = np.random.default_rng([len(distribution), len(way)])
    assert sum(check_against_plain(*random_case(rng, distribution, case % 3 == 2, way), 6) for case in range(20)) > 5


def test_two_stresses_agree_with_the_plain_fit():
    study = reference("two_stress_30_units")
    # The first three lie on one line, so the test stands or falls by the last.
    plan = Plan(stresses=[[330, 10], [345, 10], [360, 10], [325, 4]], units=[4, 4, 4, 4])
    assert 0 < check_against_plain(study, plan, LANES) < LANES
    on_a_line = Plan(stresses=plan.stresses[1:], units=[9, 9, 9])
    assert np.isnan(simulated(study, on_a_line)[1].location).all()


@pytest.mark.parametrize("way", ["exact", "mixed"])
@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_the_signed_root_and_the_bend_agree_with_the_plain_fit(distribution, way):
    """This is also how a law without a kernel is simulated."""
    study = reference("motor_requirement", model={"distribution": distribution, "sigma": 1})
    mixed = {"read_times": [[2000, 4000], None, [100, 200, 400]], "stop_after": [None, 5, 6]} if way == "mixed" else {}
    plan = Plan(stresses=[165, 190, 220], units=[12, 8, 8], **mixed)

    def outcomes():
        return simulated(study, plan, life=3000)[1], simulated(study, plan, extra_terms=1)[1]

    straight, bent = outcomes()
    with mock.patch.dict(refit.KERNELS, clear=True):
        plain_straight, plain_bent = outcomes()
    assert np.isfinite(straight.signed_root).sum() > 10
    np.testing.assert_allclose(straight.location, plain_straight.location, atol=1e-5)
    np.testing.assert_allclose(straight.signed_root, plain_straight.signed_root, atol=1e-5)
    gain = bent.log_likelihood - straight.log_likelihood
    np.testing.assert_allclose(gain, plain_bent.log_likelihood - plain_straight.log_likelihood, atol=1e-5)


def test_the_smallest_tests_are_fitted():
    assert np.isfinite(simulated(small(), Plan(stresses=[0.5, 0.9], units=[2, 2]), 40_960)[1].location).all()


def test_ever_more_reads_tend_to_exact_times():
    study = reference("adhesive_bond")
    plan = Plan(stresses=[78, 98, 120], units=[156, 60, 84])
    exact = log_lives(study, simulated(study, plan, 64)[1])
    gaps = []
    for reads in (4, 20, 180):
        read = plan.replace(read_times=[np.linspace(0, 183, reads + 1)[1:]] * 3)
        gaps.append(np.abs(log_lives(study, simulated(study, read, 64)[1]) - exact).mean())
    assert gaps[0] > 3 * gaps[1] > 9 * gaps[2]
    assert gaps[2] < 0.01


def test_whole_curves_pass_through_the_estimates_at_use():
    study, plan = small(), Plan(stresses=[0.2, 0.9], units=[30, 10])
    simulator, outcomes = simulated(study, plan, 20)
    stresses = study.design_point + np.array([0.4, 0, 0.8])
    curves = simulator.curves(Candidates.of([plan], study), 20, stresses)[0]
    np.testing.assert_allclose(curves[:, 1], log_lives(study, outcomes))
    np.testing.assert_allclose(curves[:, 0], curves[:, 1:].mean(axis=1))


@pytest.mark.parametrize("law", SAMPLERS, ids=lambda law: law.name)
def test_a_draw_is_the_quantile_at_its_bits(law):
    """From the lowest that can be drawn to the highest."""
    ends = np.arange(4 * LANES)
    bits = np.concatenate([ends, np.arange(0, 2**BITS, 2**10), 2**BITS - 1 - ends]).astype(np.uint32)
    errors = bits.view(np.float32).reshape(1, -1, LANES).copy()
    SAMPLERS[law](np.zeros(4, np.uint64), np.empty(0, np.uint64), errors, np.empty_like(errors))
    np.testing.assert_allclose(errors.ravel(), law.quantile((bits + 0.5) / 2**BITS), rtol=3e-6, atol=1e-6)


def test_the_bits_are_numpys_and_its_generator_goes_on_from_there():
    study, ours, numpys = reference("linear"), generator(5, Stream.REPORT), generator(5, Stream.REPORT)
    errors = draw(study, None, ours, 4 * LANES, 7).errors.ravel()
    bits = numpys.bit_generator.random_raw(errors.size // 2).view(np.uint32) >> (32 - BITS)
    np.testing.assert_allclose(errors, study.model.law.quantile((bits + 0.5) / 2**BITS), rtol=3e-6, atol=1e-6)
    assert ours.random() == numpys.random()


def test_a_large_test_agrees_with_the_plain_fit():
    """Its sums are long, and in single precision."""
    assert check_against_plain(reference("linear"), Plan(stresses=[0.2, 0.9], units=[8500, 1500]), 4) == 4


def test_a_tiny_scatter_does_not_hide_that_a_level_is_unbounded():
    """The hot level has all failed by its first read, and the cool one's failures come just before its end."""
    plan = Plan(stresses=[170, 220], units=[3, 4], durations=[4000, 1000], read_times=[None, [100]])
    study, cool = reference("motor_requirement"), np.array([[3960, 3990, 4000], [3960, 3990, np.inf]])
    known = PooledLevels(Candidates.of([plan], study), *np.hstack([cool, [[0] * 4, [100] * 4]]))
    nothing = replace(known.levels, units=0 * known.levels.units)
    assert np.isnan(Simulator(study, 0, Stream.RESULTS, Monitor(), known).run(nothing, 0, LANES).location).all()
