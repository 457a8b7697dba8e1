"""One cheaper and one dearer test than the decision, among those that have been worked out."""

import math
from collections.abc import Iterator

from altcore.saved_work.decision import Decision, as_run, beside
from altcore.saved_work.project import Project
from altcore.simulation.breaches import breaches
from altcore.simulation.costs import plan_cost
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.study import Study

_APART = 1.02  # Any nearer in cost, and it is the same test to a manager.


def cheaper_and_dearer(project: Project, decided: Decision) -> tuple[ScoredPlan | None, ScoredPlan | None]:
    """The nearest on each side that no other test beats for the money. Without prices, units and time must agree."""
    study, ours = project.study, decided.plan
    plans = [plan for plan in _worked_out(project, decided) if plan.precision and _can_be_run(study, plan)]
    needs = {plan: _needs(study, plan) for plan in (ours, *plans)}

    def within(one: ScoredPlan, other: ScoredPlan) -> bool:
        return all(less <= more for less, more in zip(needs[one], needs[other], strict=True))

    def size(plan: ScoredPlan) -> float:
        return math.prod(needs[plan])

    def worthwhile(side: list[ScoredPlan]) -> list[ScoredPlan]:
        return [one for one in side if not any(within(other, one) and _better(study, other, one) for other in side)]

    below = [plan for plan in plans if within(plan, ours) and size(plan) * _APART < size(ours)]
    above = [plan for plan in plans if within(ours, plan) and size(ours) * _APART < size(plan)]
    above = [plan for plan in above if _better(study, plan, ours)]
    return max(worthwhile(below), key=size, default=None), min(worthwhile(above), key=size, default=None)


def time_taken(study: Study, plan: Plan) -> float:
    """From the start until the last chamber is free, at the latest."""
    return as_run(study, plan).duration or study.constraints.duration


def _needs(study: Study, plan: Plan) -> tuple[float, ...]:
    cost = plan_cost(study, plan)
    return (cost,) if cost else (plan.total_units, time_taken(study, plan))


def _better(study: Study, one: ScoredPlan, other: ScoredPlan) -> bool:
    if study.criterion == "pass_chance" and one.pass_chance is not None and other.pass_chance is not None:
        return one.pass_chance > other.pass_chance
    return bool(one.precision and (other.precision is None or one.precision < other.precision))


def _worked_out(project: Project, decided: Decision) -> Iterator[ScoredPlan]:
    if decided.best:
        yield decided.best
    if swept := project.current("sweep"):
        yield from (point.plan for point in swept.value.points if point.plan)
    for kind in ("fewest_units", "shortest_test", "budget"):
        if answer := project.current(kind):
            yield answer.value.recommended
    for plan in (one for one in project.study.plans if not one.is_pass_fail):
        yield beside(project.study, decided.best or decided.plan, plan)[0]


def _can_be_run(study: Study, plan: ScoredPlan) -> bool:
    """An option may ask for other units, time or money, but keeps the rest of the lab's rules."""
    granted = {"units": plan.total_units, "duration": time_taken(study, plan), "budget": None}
    return not breaches(study.model_copy(update={"constraints": study.constraints.model_copy(update=granted)}), plan)
