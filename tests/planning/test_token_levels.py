"""Every level of a recommended plan gives data."""

import pytest

from altcore import optimise
from benchmarks.common import reference

pytestmark = pytest.mark.usefixtures("short_searches")
COSTS = {"per_unit": 100, "per_time": 0.5}


def motors(costs=None, **lab):
    return reference("token_level", constraints=lab, costs=costs, criterion="log_rmse")


@pytest.mark.parametrize(
    "lab",
    [
        {},
        {"chambers": 2, "stop_fraction": 0.5},
        {"levels": (2, 4), "stop_fraction": 0.3},
        {"levels": (2, 3), "pinned_levels": [{"stress": 190}]},
        {"levels": (2, 3), "pinned_levels": [{"stress": 158}]},
    ],
    ids=["three levels", "two chambers", "stopping rule", "required level", "mild required level"],
)
def test_each_level_has_units_and_failures(lab):
    best = optimise(motors(**lab)).recommended
    assert min(best.units) >= 3 and min(best.expected_failures) > 0.95


def test_no_level_is_added_to_round_a_stop_up():
    best = optimise(motors(COSTS, levels=(2, 3), stop_fraction=0.3, budget=7000, units=60)).recommended
    assert best.levels == 2


def test_a_demanded_level_that_cannot_fail_still_leaves_a_plan():
    best = optimise(motors(min_stress=100, allowed_stresses=[100, 170, 220])).recommended
    assert best.stresses == (100, 170, 220) and best.units[0] == 3


def test_a_required_count_is_kept_and_costs_nothing():
    best = optimise(motors(levels=(2, 4), pinned_levels=[{"stress": 150, "units": 1}])).recommended
    assert (best.levels, best.units[0]) == (3, 1)


def test_an_ordinary_table_keeps_its_token_levels():
    result = optimise(reference("linear", constraints={"levels": (2, 3)}))
    assert (result.recommended.levels, min(result.plans[1].units)) == (2, 1)
