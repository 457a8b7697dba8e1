import pytest

from altcore import InfeasibleError, Plan, Uncertainty, size
from altcore.planning.alternatives import alternatives
from altcore.planning.lack_of_fit import WEAK_POWER, bend_power, without_near_twin
from benchmarks.common import reference

MOTORS = reference("token_level", constraints={"levels": (2, 3)})
BEST = Plan(stresses=[165, 220], units=[28, 12])


@pytest.mark.usefixtures("hasty")
def test_each_alternative_wins_on_its_own_ground():
    precise, checkable, robust = alternatives(MOTORS, BEST, Uncertainty(slope=(0.6, 1.1))).plans
    assert (precise.name, checkable.name, robust.name) == ("most_precise", "checkable", "robust")
    assert precise.log_rmse < min(checkable.log_rmse, robust.log_rmse)
    assert robust.uncertain.log_rmse < precise.uncertain.log_rmse
    assert precise.bend_power == 0 and checkable.bend_power > 0.5
    low, middle, high = checkable.stresses
    assert 0.25 < (middle - low) / (high - low) < 0.75 and checkable.units[1] >= 6


@pytest.mark.usefixtures("hasty")
def test_with_two_stresses_the_checkable_plan_can_test_an_interaction():
    study = reference("two_stress_insulation")
    precise, checkable = alternatives(study, study.plans[1]).plans
    crossed = study.replace(analysis={"interactions": [["Voltage stress", "Thickness"]]})
    assert crossed.terms == checkable.levels == 4
    assert precise.bend_power == 0 and checkable.bend_power > WEAK_POWER


@pytest.mark.parametrize(
    ("plan", "simpler"),
    [
        (Plan(stresses=[165, 190, 220], units=[27, 1, 12]), (28, 12)),
        (Plan(stresses=[165, 169, 220], units=[15, 13, 12]), (28, 12)),
    ],
    ids=["a stray unit", "twin levels"],
)
def test_a_token_level_checks_nothing(plan, simpler):
    assert 0.04 < bend_power(MOTORS, [plan])[0] < WEAK_POWER
    assert without_near_twin(MOTORS, plan).units == simpler
    assert without_near_twin(MOTORS, Plan(stresses=[165, 190, 220], units=[20, 10, 10])) is None


@pytest.mark.usefixtures("short_searches")
def test_sizing_finds_the_units_for_a_chance_of_passing():
    study = reference("motor_requirement", constraints={"levels": (2, 2)})
    found = size(study, pass_chance=0.806)
    assert 30 <= found.units <= 41  # An independent simulation gives that chance to a good plan of 40 units.
    assert 0.806 <= found.recommended.pass_chance < 0.825
    with pytest.raises(InfeasibleError, match="No test will demonstrate"):
        size(study.replace(target=study.target.replace(required_life=30_000)), pass_chance=0.8)


def test_a_merged_level_stops_at_the_same_share():
    plan = Plan(stresses=[165, 169, 220], units=[15, 13, 12], stop_after=[8, 7, 6])
    assert without_near_twin(MOTORS.constrained(stop_fraction=0.5), plan).stop_after == (14, 6)
