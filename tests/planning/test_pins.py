"""A pinned level between the stress steps, which every other level keeps to."""

import numpy as np
import pytest

from altcore import Plan, evaluate, optimise, size
from altcore.planning.comparison import standard_comparison
from altcore.planning.nearby import rounded_neighbours, with_middle_level
from altcore.study.region import Region
from benchmarks.common import reference

pytestmark = pytest.mark.usefixtures("all_hasty")

ONE = reference(
    "motor_requirement", constraints={"stress_step": 1, "pinned_levels": [{"stress": 182.5}], "levels": (2, 3)}
)
TWO = reference("two_stress_30_units", constraints={"levels": (3, 4)})
TWO = TWO.replace(factors=[one.replace(step=step) for one, step in zip(TWO.factors, (5, 0.5), strict=True)])
TWO = TWO.constrained(pinned_levels=[{"stress": [342.5, 6.25]}])


def off_step(study, plan):
    return plan.points[~Region(study).on_steps(plan.points)].tolist()


@pytest.mark.parametrize("study", [ONE, TWO, ONE.constrained(allowed_stresses=[160, 170.5, 182.5, 220])])
def test_only_the_pin_leaves_the_step(study):
    pin, found = [np.ravel(study.constraints.pinned_levels[0].stress).tolist()], optimise(study)
    best = found.recommended
    assert all((off_step(study, plan), plan.breaches) == (pin, ()) for plan in found.plans)
    for plan in filter(None, [with_middle_level(study, best), *rounded_neighbours(study, best)]):
        assert study.pinned(plan.points).sum() == 1
    standard = standard_comparison(study).plans
    assert standard
    assert not any(off_step(study, plan) for plan in standard)


def test_sizing_keeps_the_pin():
    assert off_step(ONE, size(ONE, 1.6).recommended) == [[182.5]]


def test_another_level_off_the_step_is_still_a_breach():
    [plan] = evaluate(ONE, [Plan(stresses=[160.5, 182.5, 220], units=[20, 10, 10])], replicates=1)
    assert plan.breaches == ("has a stress that is no multiple of 1 °C",)
