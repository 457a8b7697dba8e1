import pytest

from altcore import Plan
from altcore.simulation.costs import cost_parts, plan_cost
from benchmarks.common import reference

PRICES = {"per_unit": 100, "per_level": 250, "per_time": 7, "per_unit_time": 0.1, "per_read": 30}


@pytest.mark.parametrize("chambers", [None, 1, 2])
def test_the_parts_add_up_to_the_cost(chambers):
    study = reference("adhesive_bond_schedules", costs=PRICES, constraints={"chambers": chambers})
    for plan in study.plans:
        parts = cost_parts(study, plan)
        assert sum(parts.values()) == pytest.approx(plan_cost(study, plan), rel=1e-12)
        assert (parts["units"], parts["levels"]) == (30_000, 750)
        assert ("readouts" in parts) == bool(plan.read_times)


def test_what_has_no_price_is_no_part():
    plan = Plan(stresses=[80, 120], units=[20, 10])
    assert cost_parts(reference("adhesive_bond"), plan) == {}
    assert cost_parts(reference("adhesive_bond", costs={"per_time": 2}), plan) == {"time": 366}
