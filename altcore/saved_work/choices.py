"""The plans that the user chooses among, all rated alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from altcore.errors import InfeasibleError
from altcore.monitor import Monitor
from altcore.planning.alternatives import MOST_PRECISE, ROBUST, RatedPlan, rate
from altcore.planning.lack_of_fit import without_near_twin
from altcore.planning.optimum import Omission
from altcore.planning.standard import LABELS, PILOT_LAYOUT, rescaled
from altcore.planning.starting_values import layout_of
from altcore.saved_work.decision import judged_as, run_alike
from altcore.saved_work.model_cautions import same_stresses
from altcore.saved_work.project import Project
from altcore.saved_work.qualification import offered_test
from altcore.saved_work.requests import Request
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty

SIMPLER = "Simpler"


@dataclass(frozen=True)
class Choices:
    """The alternatives, the study's own plans, the pilot's layout and a pass-or-fail test. `decided` is a row."""

    plans: list[RatedPlan]
    decided: int | None
    skipped: tuple[Omission, ...]


def choices(project: Project, best: ScoredPlan) -> Choices:
    """Until the alternatives have been found, the recommended plan stands for them."""
    study, found = project.study, project.current("alternatives")
    judged, uncertainty = judged_as(study, best), project.uncertainty
    plans = as_named(study, found.value.plans) if found else [_rated(judged, (best.named("Recommended"),), uncertainty)]
    decided = study.chosen_plan or best
    first, simpler = plans[0].named(""), None if decided.is_pass_fail else without_near_twin(study, decided)
    further = simpler and simpler.named(SIMPLER), _pilot_plan(project, best), offered_test(project)
    offered = [plan for plan in further if plan]
    for plan in [*own_plans(study), *offered]:
        # Choosing a plan pins a copy of it, which must not be listed twice.
        alike = [LABELS.get(other.name, other.name) for other in plans if run_alike(study, plan, other)]
        if not (alike and (plan.name in (study.chosen, "Recommended", *alike) or plan in offered)):
            plans.append(_rated(judged, (plan,) if plan.is_pass_fail else (first, plan), uncertainty))
    rows = [row for row, plan in enumerate(plans) if run_alike(study, plan, decided)]
    return Choices(plans, rows[0] if rows else None, found.value.skipped if found else ())


def as_named(study: Study, alternatives: Sequence[RatedPlan]) -> list[RatedPlan]:
    """For a study that allows for uncertainty, the robust plan is the recommended one."""
    names = {MOST_PRECISE: "Best if the model is right", ROBUST: "Recommended"} if study.uncertainty else {}
    return [plan.model_copy(update={"name": names.get(plan.name, plan.name)}) for plan in alternatives]


def own_plans(study: Study) -> list[Plan]:
    return [plan.named(plan.name or f"Saved plan {row + 1}") for row, plan in enumerate(study.plans)]


def pilot_layout(project: Project) -> Plan | None:
    study, pilot = project.study, project.evidence.pilot
    layout = layout_of(pilot) if pilot and same_stresses(pilot.dimensions, study.factors) else study.pilot_layout
    return layout.named(PILOT_LAYOUT) if layout and not study.objection(layout.stresses) else None


def alternatives_request(project: Project, best: Plan) -> Request:
    return Request(kind="alternatives", study=project.study, plans=[best.named("")], uncertainty=project.uncertainty)


def completed(project: Project, monitor: Monitor) -> Project:
    """With the search and its alternatives, which are run unless the project holds them for its present inputs."""
    search = project.current("optimise") or Request(kind="optimise", study=project.study).run(monitor)
    others = project.current("alternatives") or alternatives_request(project, search.value.recommended).run(monitor)
    return replace(project, results=project.results | {"optimise": search, "alternatives": others})


def _pilot_plan(project: Project, best: Plan) -> Plan | None:
    """The pilot's stresses and proportions, with the recommended plan's units and time."""
    study, layout = project.study, pilot_layout(project)
    if layout is None:
        return None
    try:
        return rescaled(study.constrained(units=best.total_units), layout).replace(duration=best.duration)
    except InfeasibleError:
        return None


@lru_cache(maxsize=128)
def _rated(study: Study, plans: tuple[Plan, ...], uncertainty: Uncertainty | None) -> RatedPlan:
    """The last of these plans, against the first."""
    return rate(study, plans, uncertainty)[-1]
