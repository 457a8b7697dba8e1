"""Several stresses and schedules, against worked examples, an independent simulation and closed forms."""

import numpy as np
import pytest
from scipy import stats

from altcore import Plan, Study, evaluate
from altcore.life.distributions import DISTRIBUTIONS
from altcore.simulation.candidates import Candidates
from altcore.simulation.costs import affordable, cost
from altcore.simulation.expected_run import ExpectedRun, fewer_than
from altcore.simulation.large_sample import LargeSample
from altcore.simulation.plain import watched
from altcore.simulation.risk import Risk
from tests.simulation.test_kernels import WAYS, random_case, simulated
from tests.studies import reference, table

COMPROMISE = Plan(stresses=[78, 98, 120], units=[156, 60, 84])
MIXED = Plan(
    stresses=[98, 110, 120], units=[20, 9, 8], read_times=[None, [30, 90], [20, 50, 99]], stop_after=[3, 4, None]
)


def formula(study, *plans):
    return LargeSample(study, Candidates.of(plans or study.plans, study))


@pytest.mark.parametrize("name", dict.fromkeys(row["study"] for row in table("lab_plans.csv")))
def test_figures_match_an_independent_simulation(name):
    scored = {plan.name: plan for plan in evaluate(reference(name), replicates=60_000)}
    for row in (row for row in table("lab_plans.csv") if row["study"] == name):
        plan = scored[row["plan"]]
        assert plan.log_rmse == pytest.approx(float(row["log_rmse"]), rel=0.012)
        assert plan.unusable == pytest.approx(float(row["unusable"]), abs=0.001)
        if row["pass_chance"]:
            assert plan.pass_chance == pytest.approx(float(row["pass_chance"]), abs=0.012)
            assert plan.uncorrected_false_pass == pytest.approx(float(row["uncorrected_false_pass"]), abs=0.006)
        if row["expected_durations"]:
            assert plan.expected_durations == pytest.approx(list(map(float, row["expected_durations"].split())), 0.002)


def test_large_sample_errors_match_the_worked_examples():
    study = reference("adhesive_bond_schedules")
    read = [COMPROMISE.replace(read_times=[np.linspace(0, 183, n + 1)[1:]] * 3) for n in (2, 3, 6, 12, 183)]
    found = formula(study, *read, COMPROMISE, *study.plans[1:3]).log_life_se()
    assert found == pytest.approx([0.499188, 0.461888, 0.444394, 0.439691, 0.437546, 0.43752, 0.441568, 0.292155], 1e-5)
    assert formula(reference("two_stress_30_units")).log_life_se() == pytest.approx([0.198376], 1e-5)
    assert formula(reference("two_stress_insulation")).log_life_se()[0] == pytest.approx(0.784605, 1e-5)


def test_determinants_match_seo_and_pan():
    factors = [{"name": name, "relation": "linear", "design": 1, "min": 0, "max": 1} for name in "ab"]
    model = {"distribution": "exponential", "coefficients": [0, 4.086, 1.476, -0.01], "sigma": 1}
    study = Study(
        format=1,
        factors=factors,
        model=model | {"interactions": [["a", "b"]]},
        constraints={"units": 100, "duration": 30},
    )
    published = Plan(stresses=[[0, 0], [0.835, 0], [0, 1], [0.639, 1]], units=[21, 28, 26, 25])
    corners = Plan(stresses=study.corners, units=[25] * 4)
    read = corners.replace(read_times=[[6, 12, 18, 24]] * 4)
    found = formula(study, published, published.replace(units=[25] * 4), read, corners).generalised_se() ** -8
    assert found == pytest.approx([27_153.9, 27_752.5, 1303.6957, 16_978.255], 1e-5)


def test_stopping_on_exponential_failures_has_its_exact_figures():
    study = reference(
        "adhesive_bond",
        model={"distribution": "exponential", "coefficients": [-8, 0.5 * 11605 / 11604.518], "sigma": 1},
        target={"design_stress": 45},
        constraints={"units": 30, "duration": 1e9, "max_stress": 125},
    )
    (plan,) = evaluate(study, [Plan(stresses=[85, 125], units=[20, 10], stop_after=[10, 5])])
    assert plan.log_rmse == pytest.approx(0.938049, abs=3 * plan.log_rmse_se)
    assert plan.log_bias == pytest.approx(0.014853, abs=0.002)
    assert plan.asymptotic_se == pytest.approx(0.905611, 1e-5)
    assert plan.expected_durations == pytest.approx([2438.16, 462.262], 1e-5)
    assert plan.expected_failures == pytest.approx([10, 5])


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_the_control_has_its_stated_moments(distribution):
    """Which also checks the expected information under each way of watching against the kernel's score."""
    study = reference("adhesive_bond_schedules", model={"distribution": distribution, "sigma": 1})
    control = simulated(study, MIXED, 60_000)[1].control
    assert (control.mean(), control.var()) == pytest.approx((0, 1), abs=0.02)


def agrees_with_simulation(study, plan, tests=4096, flat=0):
    exact = Risk.of(study).assess(Candidates.of([plan], study))[0][0]
    share = np.isnan(simulated(study, plan, tests)[1].location).mean()
    noise = 4 * np.sqrt(exact * (1 - exact) / tests) + 3 / tests
    assert exact - noise <= share <= exact * (1 + flat) + noise, f"{study} {plan}"
    return 0.001 < exact < 0.999


@pytest.mark.parametrize("way", WAYS[:4])
def test_the_risk_is_the_share_of_unusable_tests(way):
    rng = np.random.default_rng(len(way))
    cases = (random_case(rng, distribution, False, way) for distribution in list(DISTRIBUTIONS) * 6)
    # In the smallest tests that stop at a read, a few likelihoods have a maximum in theory but are flat to rounding.
    assert sum(agrees_with_simulation(*case, flat=0.1 * (way == "read and stopped")) for case in cases) >= 4


@pytest.mark.parametrize("reads", [None, [300], [100, 300]], ids=["exact", "two reads", "three reads"])
@pytest.mark.parametrize(
    "stresses",
    [
        [[300, 10], [310, 10], [320, 10], [330, 4]],
        [[330, 4], [350, 4], [300, 8], [340, 7], [320, 6]],
        [[kelvin, volts] for kelvin in (300, 310, 320, 330) for volts in (4, 4.5, 5, 5.5)],
    ],
    ids=["three on a line", "five", "too many to sum"],
)
def test_the_risk_with_two_stresses(stresses, reads):
    study = reference("two_stress_30_units", constraints={"read_times": reads})
    assert agrees_with_simulation(
        study, Plan(stresses=stresses, units=[30 // len(stresses) // 2 + 1] * len(stresses)), 8192
    )


def test_a_search_errs_on_the_safe_side_of_a_simulated_risk():
    study = reference("fails_before_first_read", constraints={"read_times": None, "reads": 1})
    plans = [Plan(stresses=[100, 130, 175], units=[units] * 3, durations=[1850, 110, 18]) for units in (4, 8, 16)]
    risk, candidates = Risk.of(study), Candidates.of(plans, study)
    seen = np.array([plan.unusable_simulated for plan in evaluate(study, plans, replicates=16_000)])
    assert risk.assess(candidates)[0] == pytest.approx(seen, abs=0.02)
    assert all(risk.sketch(candidates).assess(candidates)[0] > np.minimum(seen, 0.01))


def test_two_levels_at_one_stress_cannot_fit_a_slope():
    study = reference("adhesive_bond_schedules")
    (plan,) = evaluate(study, [Plan(stresses=[120, 120], units=[9, 9], durations=[90, 183])], replicates=64)
    assert (plan.unusable, plan.log_rmse, plan.asymptotic_se) == (1, None, None)


def test_a_level_that_fails_before_its_first_read_is_a_risk():
    study = reference("fails_before_first_read")
    (plan,) = evaluate(study, [Plan(stresses=[115, 180], units=[58, 19])], replicates=2000)
    assert plan.unusable > 0.95
    assert "between readouts" in plan.breaches[0]


@pytest.mark.parametrize("chambers", [None, 2, 1])
def test_times_failures_and_costs_are_those_of_tests_run_by_hand(chambers):
    prices = {"per_time": 3, "per_unit_time": 0.2, "per_read": 40}
    study = reference("adhesive_bond_schedules", costs=prices, constraints={"chambers": chambers})
    plans, rng = (
        Candidates.of([MIXED.replace(durations=[183, 120, 110], stop_after=[3, 4, 8])], study),
        np.random.default_rng(0),
    )
    ends, running, reads, failures = np.zeros((4, 3, 2000))
    for index, level in enumerate(plans.plan(0).each_level()):
        times = np.log(level.read_times or [level.duration])
        for test in range(ends.shape[1]):
            lives = study.model.location(level.stress, "C") + 0.6 * np.log(rng.exponential(size=level.units))
            lower, upper = watched(lives, times, bool(level.read_times), level.stop_after)
            off = np.exp(np.where(np.isfinite(upper), upper, lower))
            made = np.sum(np.exp(times) <= off.max()) * bool(level.read_times)
            for values, value in zip(
                (ends, running, reads, failures), (off.max(), off.sum(), made, np.isfinite(upper).sum()), strict=True
            ):
                values[index, test] = value
    progress = ExpectedRun(study, plans)
    assert progress.durations()[0] == pytest.approx(ends.mean(axis=1), 0.025)
    assert progress.duration_quantiles([0.2, 0.8])[0] == pytest.approx(np.quantile(ends, [0.2, 0.8], axis=1).T, 0.05)
    assert Risk.of(study).assess(plans)[1][0] == pytest.approx(failures.mean(axis=1), 0.02)
    assert np.nansum(progress.failures_between_reads()[0, 1:], axis=1) == pytest.approx(failures[1:].mean(axis=1), 0.02)
    calendar = {None: ends.max(axis=0), 2: np.maximum(ends[0], ends[1] + ends[2]), 1: ends.sum(axis=0)}[chambers]
    spent = 3 * calendar + 0.2 * running.sum(axis=0) + 40 * reads.sum(axis=0)
    assert cost(study, plans)[0] == pytest.approx(spent.mean(), 0.015)


@pytest.mark.parametrize(
    "rules",
    [{"chambers": 1}, {"read_times": [30, 60, 90]}, {"reads": 3, "read_step": 2}, {"stop_fraction": 0.5}],
    ids=str,
)
def test_a_budget_shortens_a_schedule_no_more_than_it_must(rules):
    prices = {"per_time": 30, "per_unit_time": 0.2, "per_read": 40}
    study = reference("adhesive_bond_schedules", costs=prices, constraints=rules | {"budget": 6500})
    plan = affordable(study, Candidates.of([COMPROMISE], study)).plan(0)
    (scored,) = evaluate(study, [plan], replicates=16)
    assert 0.96 * 6500 < scored.cost <= 6500
    assert not [breach for breach in scored.breaches if "too few" not in breach]


@pytest.mark.parametrize(
    ("rules", "own", "words"),
    [
        ({"chambers": 1}, {"durations": [100, 60, 30]}, "longer than 183 days in 1 chamber"),
        ({"read_times": [61]}, {"read_times": [[61], [62], [61]]}, "not at one of the lab's readout times"),
        ({"read_times": [61]}, {"read_times": [[61], None, [61]]}, "needs exact failure times"),
        ({"reads": 2}, {"read_times": [[61], [30, 61], [61]]}, "more than 2 readouts"),
        ({"reads": 2, "read_step": 61}, {"read_times": [[61], [30], [61]]}, "no multiple of 61 days"),
        ({"stop_fraction": 0.5}, {"stop_after": [78, 30, None]}, "when 50% of its units"),
    ],
)
def test_a_broken_rule_of_the_schedule_is_named(rules, own, words):
    study = reference("adhesive_bond_schedules", constraints=rules)
    usual, broken = evaluate(study, [COMPROMISE, COMPROMISE.replace(**own)], replicates=16)
    assert not [breach for breach in usual.breaches if "too few" not in breach]
    assert words in broken.breaches[0]


def test_a_stress_that_is_held_changes_nothing():
    two = reference("two_stress_30_units", plans=[])
    heat, volts = two.factors
    held = two.replace(factors=[heat, volts.replace(max=4)])
    intercept, slope, exponent = two.model.coefficients
    model = {
        "distribution": "weibull",
        "coefficients": [intercept + exponent * np.log(4), slope],
        "sigma": two.model.sigma,
    }
    alone = reference("two_stress_30_units", plans=[], factors=[heat.to_dict()], model=model)
    (with_it,) = evaluate(held, [Plan(stresses=[[335, 4], [360, 4]], units=[20, 10])], replicates=1000)
    (without,) = evaluate(alone, [Plan(stresses=[335, 360], units=[20, 10])], replicates=1000)
    for figure in ("log_rmse", "asymptotic_se", "unusable"):
        assert getattr(with_it, figure) == pytest.approx(getattr(without, figure), 1e-6)


def test_many_binomial_chances_at_once_agree_with_scipy():
    count, among = np.array([[0, 1, 5, 32, 32, 7, 1], [4, 1, 9, 32, 64, 6, 0]])[..., None]
    chance = np.tile(np.linspace(0, 1, 1001), (len(count), 1))
    assert fewer_than(count, among, chance) == pytest.approx(stats.binom.cdf(count - 1, among, chance), abs=1e-7)
