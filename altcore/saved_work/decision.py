"""The plan that will be run: the one that the user chose, or else the recommended one."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import count

from altcore.planning.search.effort import report_replicates
from altcore.saved_work.study_file import Project
from altcore.simulation.candidates import Candidates
from altcore.simulation.score import ScoredPlan
from altcore.simulation.scoring import evaluate
from altcore.study.plan import Plan
from altcore.study.study import Study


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
    if best:
        return Decision(beside(study, best, chosen)[0], best, True)
    [alone] = _scored(unlabelled(study), (chosen,), report_replicates(chosen.total_units))
    return Decision(alone.model_copy(update={"excess": None, "excess_se": None}), None, True)


def with_chosen(study: Study, plan: Plan, name: str) -> Study:
    """The plan joins the study's plans, unless it is among them, and stops following the lab's duration."""
    plans = list(study.plans)
    row = next((row for row, other in enumerate(plans) if run_alike(study, plan, other)), len(plans))
    name = (plans[row].name if row < len(plans) else "") or name[:190]
    taken = {other.name for index, other in enumerate(plans) if index != row}
    name = next(one for n in count(1) if (one := name if n == 1 else f"{name[:190]} ({n})") not in taken)
    plans[row : row + 1] = [as_run(study, plan).named(name)]
    return study.replace(plans=plans, chosen=name)


def as_run(study: Study, plan: Plan) -> Plan:
    """The bare, unnamed plan, with what it leaves to the lab's rules written out."""
    return Candidates.of([plan], study).plan(0)


def run_alike(study: Study, one: Plan, other: Plan) -> bool:
    return one.same_test(other) and as_run(study, one) == as_run(study, other)


def beside(study: Study, best: ScoredPlan, *plans: Plan) -> tuple[ScoredPlan, ...]:
    """Scored on the very draws on which `best` was, and by its criterion. Far larger plans get fewer of them."""
    largest = max(plan.total_units for plan in plans)
    replicates = min(best.replicates, report_replicates(largest)) if largest > best.total_units else best.replicates
    return _scored(judged_as(study, best), (best.named(""), *plans), replicates)[1:]


def judged_as(study: Study, best: ScoredPlan) -> Study:
    return unlabelled(study).model_copy(update={"criterion": study.criterion or best.criterion})


def unlabelled(study: Study) -> Study:
    """So that naming, pinning and choosing do not empty a cache."""
    return study.model_copy(update={"name": "", "plans": (), "chosen": None})


@lru_cache(maxsize=128)
def _scored(study: Study, plans: tuple[Plan, ...], replicates: int) -> tuple[ScoredPlan, ...]:
    return evaluate(study, plans, replicates=replicates)
