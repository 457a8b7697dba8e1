import numpy as np
import pytest

from altcore import InfeasibleError, Monitor, Plan, StudyError, compare, evaluate, optimise, size, sweep
from altcore.planning.nearby import rounded_neighbours, with_units
from benchmarks.common import reference
from tests.studies import small

BOND = reference("adhesive_bond")


def test_standard_plans_follow_their_recipes():
    plans = {plan.name: plan for plan in compare(BOND, pilot_layout=Plan(stresses=[80, 120], units=[2, 1])).plans}
    best = plans.pop("two_level_optimum")
    assert (np.round(best.stresses).tolist(), best.units) == ([95, 120], (212, 88))
    assert best.asymptotic_se == pytest.approx(0.37946, abs=1e-4)
    assert plans.pop("pilot_layout").units == (200, 100)
    assert plans["compromise"].units[1] == 60
    assert plans["four_two_one"].units == (171, 86, 43)
    assert plans["equal_allocation"].units == (100, 100, 100)
    assert np.ptp(plans["equal_failures"].expected_failures) < 1
    for plan in plans.values():
        low, middle, high = 1 / (np.array(plan.stresses) + 273.15)
        assert middle == pytest.approx((low + high) / 2, rel=2e-4)
        assert plan.asymptotic_se > best.asymptotic_se


def test_the_extra_units_do_buy_the_same_precision():
    result = compare(BOND, BOND.plans[0])
    equal = next(plan for plan in result.plans if plan.name == "equal_allocation")
    grown = Plan(stresses=equal.stresses, units=[round(100 * (1 + equal.extra_units))] * 3)
    assert equal.extra_units > 0.1
    assert evaluate(BOND, [grown])[0].log_rmse == pytest.approx(result.recommended.log_rmse, rel=0.006)


def test_a_standard_plan_that_cannot_fit_is_left_out_with_the_reason():
    (omission,) = compare(reference("quadratic")).skipped
    assert omission.name == "two_level_optimum"
    assert "needs 3" in omission.reason


@pytest.mark.parametrize(("vary", "less"), [("units", 0.96), ("duration", 0.9)])
@pytest.mark.usefixtures("short_searches")
def test_sizing_reaches_the_precision_and_less_does_not(vary, less):
    found = size(BOND, 2.3, vary=vary)
    assert 2.25 < found.recommended.precision <= 2.3
    assert optimise(BOND.constrained(**{vary: int(less * getattr(found, vary))})).recommended.precision > 2.3


@pytest.mark.parametrize("vary", ["units", "duration"])
@pytest.mark.usefixtures("hasty")
def test_an_unreachable_precision_says_what_is_reachable(vary):
    with pytest.raises(InfeasibleError, match=r"out of reach.* reaches ×/÷ 1\.\d"):
        size(small(), 1.001, vary=vary)


@pytest.mark.usefixtures("short_searches")
def test_the_papers_sweep():
    seen = []
    points = sweep(small(), [100, 200], [4380, 8760], monitor=Monitor(seen.append)).points
    plans = {(point.units, point.duration): point.plan for point in points}
    assert plans[200, 8760].rmse / plans[100, 8760].rmse == pytest.approx(0.70, abs=0.015)
    assert plans[100, 4380].stresses[0] == pytest.approx(0.23, abs=0.005)
    assert [len(step.partial.points) for step in seen if step.partial] == [1, 2, 3, 4]


@pytest.mark.usefixtures("hasty")
def test_a_sweep_keeps_going_past_an_impossible_point_and_refuses_a_huge_grid():
    impossible, possible = sweep(BOND, [2, 100], [183]).points
    assert (impossible.plan, possible.reason) == (None, None)
    assert "more units" in impossible.reason
    with pytest.raises(StudyError, match="grid has 1,000 points"):
        sweep(BOND, range(10, 1010), [183])


def test_neighbours_and_slider_moves_keep_the_total():
    neighbours = rounded_neighbours(small(), Plan(stresses=[0.196, 0.9], units=[86, 14]))
    assert {plan.total_units for plan in neighbours} == {100}
    assert any(plan.stresses == (0.2, 0.9) for plan in neighbours)
    assert len({plan.units for plan in neighbours}) >= 5
    assert with_units([60, 30, 10], 0, 20, 5) == [20, 60, 20]
