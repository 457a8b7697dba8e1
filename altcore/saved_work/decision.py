"""The plan that will be run: the one that the user chose, or else the recommended one."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from typing import Any

from altcore.errors import StudyError
from altcore.planning.search.effort import report_replicates
from altcore.saved_work.document import DecisionRecord, Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.entries import milder
from altcore.saved_work.project import Project
from altcore.simulation.candidates import Candidates
from altcore.simulation.score import ScoredPlan
from altcore.simulation.scoring import evaluate
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.study.study import Study

FIXED = "Results are loaded, so the plan being run is fixed. To choose another, first remove them on the Results page."


@dataclass(frozen=True)
class Decision:
    """Scored for the present inputs. `best` is the search's plan, if that is current; `plan.excess` is over it."""

    plan: ScoredPlan
    best: ScoredPlan | None
    chosen: bool


def decide(project: Project) -> Decision | None:
    """None while no plan is chosen and no search answers the inputs."""
    study, search = project.study, project.current("optimise")
    best = search.value.recommended if search else None
    if (chosen := study.chosen_plan) is None:
        return Decision(best, best, False) if best else None
    if chosen.is_pass_fail:
        return Decision(counted_alone(study, chosen), best, True)
    if best:
        return Decision(beside(study, best, chosen)[0], best, True)
    [alone] = _scored(study.unlabelled, (chosen,), report_replicates(study, chosen.total_units))
    return Decision(alone.model_copy(update={"excess": None, "excess_se": None}), None, True)


def choose(document: Document, plan: Plan, name: str, sized: bool = False, budget: float | None = None) -> Document:
    """The plan is also pinned, so that it stays listed once another is chosen.

    The lab's units and duration become the plan's if it was `sized` for a goal or a `budget`, or does not fit them.
    A pass-or-fail test may leave units over, so that choosing one does not outdate the search.
    """
    _check_not_running(document)
    study = Draft(document).study()
    plan, lab = as_run(study, plan), study.constraints
    if study.life_unknown:
        # No page lists this study's other tests, so a new one takes the place of its namesake.
        others = tuple(other for other in document.plans if other.name != name)
        document, sized = document.enter(_range_around(Draft(document), plan)).but(plans=others), True
    leaves_some = plan.total_units < lab.units and not (lab.budget or plan.is_pass_fail)
    if sized or plan.total_units > lab.units or leaves_some:
        document = document.enter({"constraints.units": plan.total_units})
    if sized or (plan.duration or 0) > lab.duration * (1 + 1e-9):
        document = document.enter({"constraints.duration": plan.duration})
    if budget and lab.budget:
        document = document.enter({"constraints.budget": budget})
    plans = list(document.plans)
    row = next((row for row, other in enumerate(plans) if other in study.plans and run_alike(study, plan, other)), None)
    if row is None:
        plan = plan.named(_free_name(document.but(decision=None), name))
        plans += [plan] * (len(plans) < limits.PLANS - 1)
    else:
        plan = plans[row] = plan.named(plans[row].name or _free_name(document, name))
    return recorded(document.but(plans=tuple(plans)), plan, budget=budget)


def _range_around(draft: Draft, plan: Plan) -> dict[str, float]:
    """Without a life no lab has been described, and the range follows the stress being tried until a test is chosen."""
    if draft.cycled:
        return {}
    ends = {"min": [milder(value) for value in plan.points.min(axis=0)], "max": plan.points.max(axis=0).tolist()}
    return {draft.key(end, axis): value for end, values in ends.items() for axis, value in enumerate(values)}


def recorded(document: Document, plan: Plan, **more: Any) -> Document:
    """With the plan as its decision, under the present inputs."""
    record = DecisionRecord(plan=plan, study=Draft(document).study().unlabelled, **more)
    decided = decide(Project.of(Draft(document.but(decision=record))))
    return document.but(decision=record.model_copy(update={"figures": decided and decided.plan}))


def follow_the_search(document: Document) -> Document:
    _check_not_running(document)
    return document.but(decision=None)


def _check_not_running(document: Document) -> None:
    if document.is_running:
        raise StudyError(FIXED)


def pin(document: Document, plan: Plan, name: str = "") -> Document:
    study, decided = Draft(document).study(), document.decision
    alike = next((other for other in study.plans if run_alike(study, plan, other)), None)
    if alike and any(other.name == alike.name for other in document.plans):
        return document
    name = decided.plan.name if alike and decided else _free_name(document, name)
    return document.but(plans=(*document.plans, plan.named(name)))


def unpin(document: Document, plan: Plan) -> Document:
    """A decision stays, pinned or not."""
    return document.but(plans=tuple(other for other in document.plans if other != plan))


def _free_name(document: Document, name: str) -> str:
    taken = {plan.name for plan in document.plans} | ({document.decision.plan.name} if document.decision else set())
    names = (f"{name[:190]} ({n})" if name else f"Saved plan {n}" for n in count(1 + bool(name)))
    return name[:190] if name and name[:190] not in taken else next(one for one in names if one not in taken)


def as_run(study: Study, plan: Plan) -> Plan:
    """The bare, unnamed plan, with what it leaves to the lab's rules written out."""
    return Candidates.of([plan], study).plan(0).judged_like(plan)


def run_alike(study: Study, one: Plan, other: Plan) -> bool:
    return one.same_test(other) and as_run(study, one) == as_run(study, other)


def beside(study: Study, best: ScoredPlan, *plans: Plan) -> tuple[ScoredPlan, ...]:
    """Scored on the very draws on which `best` was, and by its criterion. Far larger plans get fewer of them."""
    if all(plan.is_pass_fail for plan in plans):
        return tuple(counted_alone(study, plan) for plan in plans)
    largest = max(plan.total_units for plan in plans)
    replicates = (
        min(best.replicates, report_replicates(study, largest)) if largest > best.total_units else best.replicates
    )
    return _scored(judged_as(study, best), (best.named(""), *plans), replicates)[1:]


def counted_alone(study: Study, plan: Plan) -> ScoredPlan:
    """A pass-or-fail plan needs no draws, and no other plan to be set against."""
    return _scored(study.unlabelled, (plan.named(plan.name),), 1)[0]


def judged_as(study: Study, best: ScoredPlan) -> Study:
    return study.unlabelled.model_copy(update={"criterion": study.criterion or best.criterion})


@lru_cache(maxsize=128)
def _scored(study: Study, plans: tuple[Plan, ...], replicates: int) -> tuple[ScoredPlan, ...]:
    return evaluate(study, plans, replicates=replicates)
