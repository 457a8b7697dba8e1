"""One plan made larger or longer: a quick answer, since nothing is searched."""

from typing import Literal

from altcore.planning.nearby import rearranged, with_total
from altcore.planning.search.effort import report_replicates
from altcore.simulation.score import ScoredPlan
from altcore.simulation.scoring import evaluate
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.study.study import Study

TIMES = (0.5, 0.7, 1, 1.4, 2, 3, 4)


def scaled(study: Study, plan: Plan, vary: Literal["units", "duration"]) -> dict[float, ScoredPlan]:
    """The same stresses and shares, by the multiple of the plan's units or duration."""
    lab, plans = study.constraints, {}
    for times in TIMES:
        total = round(plan.total_units * times / lab.batch_size) * lab.batch_size
        if vary == "duration":
            duration = (plan.duration or lab.duration) * times
            plans[times] = rearranged(study, plan, plan.points, plan.units, duration)
        elif plan.levels <= total <= limits.UNITS:
            plans[times] = rearranged(study, plan, plan.points, with_total(plan.units, total, lab.batch_size))
    replicates = report_replicates(4 * plan.total_units) // 10
    return dict(zip(plans, evaluate(study, list(plans.values()), replicates=replicates), strict=True))
