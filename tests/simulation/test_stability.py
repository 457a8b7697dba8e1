"""Whether the RMSE in time units is unstable must not depend on the seed."""

import pytest

from altcore import Plan, evaluate
from tests.studies import plan_of, reference, table


@pytest.mark.parametrize("units", [20, 30, 35, 40, 60])
def test_an_erratic_rmse_is_flagged_for_every_seed_and_not_chosen(units):
    plans = [Plan(stresses=[low, 120], units=[units - units // 3, units // 3]) for low in (95, 104)]
    for seed in range(4):
        study = reference("erratic_rmse", seed=seed)
        assert {(plan.unstable, plan.criterion) for plan in evaluate(study, plans, replicates=16)} == {
            (True, "log_rmse")
        }
    assert evaluate(study.replace(criterion="rmse"), plans, replicates=16)[0].criterion == "rmse"


def test_the_published_plans_are_stable():
    for row in table("published_plans.csv"):
        (plan,) = evaluate(reference(row["study"], criterion=None), [plan_of(row)], replicates=16)
        assert (plan.unstable, plan.criterion) == (False, "rmse"), row


def test_a_wide_error_with_a_short_upper_tail_is_stable():
    (plan,) = evaluate(reference("adjacent_levels"), [Plan(stresses=[161, 220], units=[6, 6])], replicates=16_000)
    assert plan.asymptotic_se > 0.4
    assert plan.rmse_se < 0.01 * plan.rmse
    assert not plan.unstable


def test_widely_differing_truths_make_it_unstable():
    study = reference("adhesive_bond", uncertainty={"slope": [0.4, 1.6]}, criterion="log_rmse")
    assert evaluate(study, [Plan(stresses=[110, 120], units=[1000, 1000])], replicates=16)[0].unstable
