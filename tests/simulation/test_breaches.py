from altcore import evaluate
from altcore.simulation.breaches import over_budget
from benchmarks.common import reference


def test_a_breach_of_the_budget_names_both_amounts():
    study = reference("motor_requirement").replace(costs={"currency": "EUR", "per_unit": 280}).constrained(budget=9000)
    [plan] = evaluate(study, study.plans[:1], replicates=1)
    assert plan.breaches == ("costs 11,200 EUR, over the budget of 9,000",)
    assert over_budget(9000.4, 9000, "") == "costs 9,000.4, over the budget of 9,000"
