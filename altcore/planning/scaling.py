"""One plan made larger or longer: a quick answer, since nothing is searched."""

from contextlib import suppress
from typing import Literal

from altcore.errors import AltError
from altcore.planning.nearby import rearranged, with_total
from altcore.planning.search.effort import report_replicates
from altcore.planning.standard import recipes, standard_plan
from altcore.simulation.score import ScoredPlan
from altcore.simulation.scoring import evaluate
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.study.study import Study

TIMES = (0.5, 0.7, 1, 1.4, 2, 3, 4)


def scaled(study: Study, plan: Plan, vary: Literal["units", "duration"]) -> dict[float, ScoredPlan]:
    """By the multiple of the plan's units or duration."""
    lab, replicates = study.constraints, report_replicates(study, 4 * plan.total_units) // 10
    if vary == "duration":
        return {times: _lasting(study, plan, times, replicates) for times in TIMES}
    totals = {times: round(plan.total_units * times / lab.batch_size) * lab.batch_size for times in TIMES}
    plans = {
        times: rearranged(study, plan, plan.points, with_total(plan.units, total, lab.batch_size))
        for times, total in totals.items()
        if plan.levels <= total <= limits.UNITS
    }
    return dict(zip(plans, evaluate(study, list(plans.values()), replicates=replicates), strict=True))


def _lasting(study: Study, plan: Plan, times: float, replicates: int) -> ScoredPlan:
    """Time is worth having because the low level can then be milder, so the formula's optimum is tried too."""
    duration = (plan.duration or study.constraints.duration) * times
    plans = [rearranged(study, plan, plan.points, plan.units, duration)]
    if times != 1:
        with suppress(AltError):
            study = study.constrained(units=plan.total_units, duration=duration, budget=None)
            optimum = next(name for name in recipes(study) if name.endswith("optimum"))
            plans.append(standard_plan(study, optimum).replace(duration=duration))
    kept, *moved = evaluate(study, plans, replicates=replicates)
    return next((one for one in moved if not one.breaches and (kept.breaches or (one.excess or 0) < 0)), kept)
