"""The figures of a pass-or-fail plan. It estimates nothing, so it has no precision, and no fit to go without."""

import math
from collections.abc import Iterator

from altcore.life.failure_rate import FailureRate, hours_in
from altcore.simulation.breaches import breaches
from altcore.simulation.candidates import Candidates
from altcore.simulation.costs import plan_cost
from altcore.simulation.expected_run import expected_run
from altcore.simulation.pass_fail import PassFail
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import life_name, number, quantity

_NO_ESTIMATE = dict.fromkeys(
    (
        "rmse",
        "rmse_se",
        "log_rmse",
        "log_rmse_se",
        "bias",
        "log_bias",
        "precision",
        "asymptotic_se",
        "score",
        "score_se",
    )
)


def score_pass_fail(study: Study, plan: Plan) -> ScoredPlan:
    """Where the life is unknown, so are the chance of passing and the failures, and the cost is that of no failure."""
    test, candidates = PassFail.of(study, plan), Candidates.of([plan], study)
    figures: dict[str, object] = {"expected_failures": (), "replicates": 0}
    if not study.life_unknown:
        chances = test.over_truths()[1]
        passing = test.passing(chances)
        figures = {
            "pass_chance": passing.mean(),
            "pass_chance_se": passing.std() / math.sqrt(passing.size),
            "expected_failures": test.expected_failures(chances),
            "expected_durations": expected_run(study, candidates).durations()[0].tolist(),
            "replicates": passing.size * bool(study.uncertainty),
        }
    scored = ScoredPlan.from_dict(
        dict(candidates.plan(0, plan.name))
        | _NO_ESTIMATE
        | figures
        | {"unstable": False, "unusable": 0, "unusable_simulated": 0, "cost": plan_cost(study, plan)}
        | {"allowed_failures": test.allowed, "shown_life": test.shown_life, "failure_rate": rate_shown(test)}
    )
    return scored.model_copy(update={"breaches": (*_falls_short(test), *breaches(_for_counting(study, plan), scored))})


def rate_shown(test: PassFail) -> FailureRate | None:
    """By a pass with every failure that it allows. None where time is not of the clock."""
    if (hour := hours_in(test.study.time_unit)) is None:
        return None
    hours = hour * float(test.units @ test.times)
    return FailureRate.of(hours, test.allowed, test.acceleration, test.study.target.confidence)


def _falls_short(test: PassFail) -> Iterator[str]:
    target, shown, unit = test.study.target, test.shown_life, test.study.time_unit
    if shown is None:
        yield "stops its levels before enough units can fail, so it cannot be failed and demonstrates nothing"
    elif target.required_life and not test.shows(target.required_life):
        digits = 3 if shown < 0.99 * target.required_life else 7
        yield (
            f"does not demonstrate the required {quantity(target.required_life, unit, 6)}: at "
            f"{number(100 * target.confidence, 4)}% confidence, a pass shows a {life_name(target.quantile)} of only "
            f"{quantity(shown, unit, digits)}"
        )


def _for_counting(study: Study, plan: Plan) -> Study:
    """Without the rules that serve an estimate. Units may be left over."""
    rules = {"levels": (plan.levels, plan.levels), "min_spacing": 0, "pinned_levels": (), "min_units": 1}
    rules |= {"min_failures": None, "max_censoring": None, "units": min(study.constraints.units, plan.total_units)}
    return study.model_copy(update={"constraints": study.constraints.model_copy(update=rules)})
