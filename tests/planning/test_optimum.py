import numpy as np
import pytest

from altcore import CancelledError, InfeasibleError, Monitor, Plan, evaluate, optimise
from benchmarks.common import reference
from tests.studies import assert_as_good, plan_of, small, table

BEST = [row for row in table("best_plans.csv") if row["found_by"] == "simulation"]
LEVELS = {"linear": 2, "power": 2, "quadratic": 3, "case_study": 3}


def assert_obeys(study, plan):
    lab, stresses, units = study.constraints, np.array(plan.stresses), np.array(plan.units)
    assert study.level_range[0] <= plan.levels <= study.level_range[1]
    assert units.sum() <= lab.units if lab.budget else units.sum() == lab.units
    assert lab.min_stress <= stresses[0] and stresses[-1] <= lab.max_stress
    assert np.diff(stresses).min() >= lab.spacing - 1e-9
    assert lab.min_units <= units.min() and units.max() <= (lab.max_units or lab.units)
    assert not (units % lab.batch_size).any()
    assert not lab.stress_step or np.allclose(stresses / lab.stress_step, np.round(stresses / lab.stress_step))
    assert not lab.allowed_stresses or set(plan.stresses) <= set(lab.allowed_stresses)
    assert plan.unusable <= lab.max_unusable + 1e-12
    assert min(plan.expected_failures) >= (lab.min_failures or 0)
    assert 1 - plan.failures / plan.total_units <= (lab.max_censoring or 1) + 1e-9
    assert not lab.budget or (plan.cost <= lab.budget and plan.duration <= lab.duration)
    for pin in lab.pinned_levels:
        assert dict(zip(plan.stresses, plan.units, strict=True))[pin.stress] == pin.units or pin.units is None
    assert not plan.breaches


@pytest.mark.parametrize("row", BEST, ids=lambda row: row["study"])
@pytest.mark.slow
def test_as_good_as_the_best_plan_known(row):
    study = reference(row["study"])
    result = optimise(study)
    fewest, most = study.level_range
    assert [plan.levels for plan in result.plans[:-1]] == list(range(fewest, most + 1))
    assert result.recommended.levels == LEVELS.get(row["study"], result.recommended.levels)
    for plan in result.plans:
        assert_obeys(study, plan)
    ours = evaluate(study.replace(seed=99), [plan_of(row), result.recommended], replicates=300_000)[1]
    assert ours.excess < 0.005


def test_a_small_risky_test_matches_an_exhaustive_search():
    """The best of its 2,325 plans, as `benchmarks.exhaustive.finalists` finds it."""
    lab = {"units": 16, "stress_step": 5, "min_stress": 95}
    study = reference("adhesive_bond_24_units", constraints=lab)
    best = Plan(stresses=[100, 105, 120], units=[9, 3, 4])
    for seed in range(3):
        assert_as_good(study, optimise(study.replace(seed=seed)).recommended, best)


@pytest.mark.parametrize(
    "lab",
    [
        {"batch_size": 12, "stress_step": 2.5, "min_units": 25, "min_spacing": 15},
        {"allowed_stresses": [55, 85, 100, 105, 115, 200]},
        {"max_units": 110, "levels": (2, 4)},
        {"min_failures": 60},
        {"max_censoring": 0.4},
        {"pinned_levels": [{"stress": 70, "units": 20}, {"stress": 113.3}]},
        {"units": 20, "max_unusable": 0.002},
    ],
    ids=lambda lab: " ".join(lab),
)
@pytest.mark.usefixtures("hasty")
def test_every_plan_meets_every_constraint(lab):
    study = reference("adhesive_bond", constraints=lab)
    for plan in optimise(study).plans:
        assert_obeys(study, plan)


@pytest.mark.parametrize(
    ("lab", "named"),
    [
        ({"units": 12, "batch_size": 5}, "Use 10 or 15 units"),
        ({"units": 10, "batch_size": 5, "levels": (3, 3)}, "10 units cannot fill 3 levels"),
        ({"min_spacing": 100}, "min_spacing"),
        ({"allowed_stresses": [10, 500]}, "allowed_stresses"),
        ({"max_units": 20}, "max_units"),
        ({"duration": 1}, "max_unusable"),
        ({"min_failures": 200}, "min_failures"),
        ({"max_censoring": 0.01}, "max_censoring"),
        ({"pinned_levels": [{"stress": 130}]}, "outside the stress range"),
        ({"levels": (1, 1)}, "Allow more levels"),
    ],
)
def test_impossible_constraints_name_the_one_to_relax(lab, named):
    with pytest.raises(InfeasibleError, match=named):
        optimise(reference("adhesive_bond", constraints=lab))


@pytest.mark.parametrize(
    ("name", "binding", "innocent"),
    [("coarse_step", "stress_step", "max_stress"), ("one_allowed_stress", "allowed_stresses", "min_spacing")],
)
@pytest.mark.usefixtures("hasty")
def test_a_refusal_names_the_rule_that_binds(name, binding, innocent):
    study = reference(name)
    with pytest.raises(InfeasibleError, match=binding) as refusal:
        optimise(study)
    assert innocent not in str(refusal.value)
    assert not optimise(study.constrained(**{binding: None, "levels": (2, 2)})).recommended.breaches


@pytest.mark.slow
def test_an_erratic_rmse_gives_way_to_log_rmse_for_every_seed():
    results = [optimise(reference("erratic_rmse", seed=seed)) for seed in range(4)]
    assert {result.criterion for result in results} == {"log_rmse"}
    assert [result.recommended.precision for result in results] == pytest.approx([9.43] * 4, rel=0.01)
    assert optimise(small().replace(criterion=None)).criterion == "rmse"


def test_threads_change_no_digit(monkeypatch):
    results = []
    for threads in ("1", "5"):
        monkeypatch.setenv("ALTPLAN_THREADS", threads)
        results.append(optimise(small(levels=(2, 3), units=30)))
    assert results[0] == results[1]


def test_d_optimality_without_censoring_splits_the_units_between_the_ends():
    plan = optimise(small(duration=1e12).replace(criterion="d_optimal")).recommended
    assert (plan.stresses, plan.units) == ((0.1, 0.9), (50, 50))


def test_extrapolation_without_censoring_follows_hoel_and_levine():
    study = reference("linear", model={"distribution": "lognormal"}, criterion="log_rmse")
    plan = optimise(study.constrained(duration=1e12, min_stress=0.5, units=130, levels=(2, 3))).recommended
    assert plan.stresses == (0.5, 0.9)
    assert plan.units[0] == pytest.approx(130 * 0.85 / (0.85 + 0.45), abs=4)


@pytest.mark.usefixtures("short_searches")
def test_a_users_criterion_is_minimised():
    def shape_error(estimates):
        return float(np.mean((estimates.sigma - 0.505051) ** 2))

    usual, custom = optimise(small()).recommended, optimise(small(), criterion=shape_error).recommended
    assert custom.failures > usual.failures
    assert evaluate(small(), [usual, custom], criterion=shape_error)[1].excess < -0.03


def test_an_error_in_a_users_criterion_reaches_them():
    with pytest.raises(ValueError, match="my mistake"):
        optimise(small(), criterion=lambda _: int("my mistake"))


@pytest.mark.usefixtures("short_searches")
def test_the_failure_probability_criterion_wins_by_its_own_measure():
    study = reference("adhesive_bond", target={"mission_time": 3650}, criterion="probability_rmse")
    best = optimise(study).recommended
    assert best.score == best.probability_rmse
    assert all(plan.excess > -0.005 for plan in evaluate(study, [best, *study.plans]))


def test_a_budget_chooses_the_units_and_the_duration():
    lab = {"budget": 30_000, "units": 2000, "duration": 3000, "levels": (2, 2)}
    study = reference("adhesive_bond", constraints=lab, costs={"per_unit": 100, "per_time": 40})
    best = optimise(study).recommended
    assert_obeys(study, best)
    assert best.cost > 0.99 * 30_000
    for units in (100, 150, 200, 250):
        rival = optimise(study.constrained(budget=None, units=units, duration=(30_000 - 100 * units) / 40)).recommended
        assert best.log_rmse < 1.005 * rival.log_rmse


def test_progress_rises_and_cancelling_stops_the_search():
    steps = []

    def watch(step):
        steps.append(step)
        if len(steps) == 3:
            monitor.cancel.set()

    monitor = Monitor(watch)
    with pytest.raises(CancelledError):
        optimise(reference("linear"), monitor=monitor)
    assert len(steps) == 3
    assert steps[0].fraction < steps[2].fraction
    assert isinstance(steps[2].partial, Plan)


@pytest.mark.usefixtures("hasty")
def test_the_formulas_plan_is_shown_while_the_kernel_is_compiled(monkeypatch):
    steps = []
    monkeypatch.setattr("altcore.planning.optimum.ready", lambda _: False)
    optimise(small(), monitor=Monitor(steps.append))
    assert ["first time only" in step.message for step in steps[:3]] == [True, False, False]
    assert type(steps[0].partial) is Plan
    assert steps[0].partial.units == pytest.approx(steps[1].partial.units, abs=3)
    assert steps[1].partial.score > 0
