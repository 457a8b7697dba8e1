"""The plans that the user chooses among, all rated alike."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

from altcore.errors import InfeasibleError
from altcore.monitor import Monitor
from altcore.planning.alternatives import RatedPlan, rate
from altcore.planning.checking import without_near_twin
from altcore.planning.optimum import Omission
from altcore.planning.standard import PILOT_LAYOUT, rescaled
from altcore.planning.starting_values import layout_of
from altcore.planning.truths import pilot_uncertainty
from altcore.saved_work.decision import judged_as, run_alike
from altcore.saved_work.model_cautions import same_stresses
from altcore.saved_work.requests import Request
from altcore.saved_work.study_file import Project
from altcore.simulation.score import ScoredPlan
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty

SIMPLER = "Simpler"


@dataclass(frozen=True)
class Choices:
    """The alternatives, then the study's own plans and the pilot's layout. `decided` is a row of `plans`."""

    plans: list[RatedPlan]
    decided: int | None
    skipped: tuple[Omission, ...]


def choices(project: Project, best: ScoredPlan) -> Choices:
    """Until the alternatives have been found, the recommended plan stands for them."""
    study, found = project.study, project.current("alternatives")
    judged, uncertainty = judged_as(study, best), left_open(project)
    plans = list(found.value.plans) if found else [_rated(judged, (best.named("Recommended"),), uncertainty)]
    decided = study.chosen_plan or best
    first, simpler = plans[0].named(""), without_near_twin(study, decided)
    offered = [plan for plan in (simpler and simpler.named(SIMPLER), _pilot_plan(project, best)) if plan]
    for plan in [*own_plans(study), *offered]:
        # Choosing a plan copies it into the study, which must not list it twice.
        copied = plan.name == study.chosen or plan in offered
        if not (copied and any(run_alike(study, plan, other) for other in plans)):
            plans.append(_rated(judged, (first, plan), uncertainty))
    rows = [row for row, plan in enumerate(plans) if run_alike(study, plan, decided)]
    return Choices(plans, rows[0] if rows else None, found.value.skipped if found else ())


def own_plans(study: Study) -> list[Plan]:
    return [plan.named(plan.name or f"Pinned plan {row + 1}") for row, plan in enumerate(study.plans)]


def left_open(project: Project) -> Uncertainty | None:
    """What else might be true: as the alternatives were asked, or else as the study or its pilot has it."""
    study, fits = project.study, project.fits
    if found := project.current("alternatives"):
        return found.request.uncertainty
    return study.uncertainty or (pilot_uncertainty(study, fits) if fits else None)


def as_saved(project: Project, kind: str, uncertainty: Uncertainty) -> Uncertainty:
    """Another machine fits the same pilot with other rounding, which must not outdate a saved result."""
    saved = project.current(kind)
    old = saved.request.uncertainty if saved else None
    if old is None or not old.models or len(old.models) != len(uncertainty.models):
        return uncertainty
    pairs = zip(old.models, uncertainty.models, strict=True)
    alike = all(one.close_to(other) and math.isclose(one.weight, other.weight, rel_tol=1e-6) for one, other in pairs)
    return old if alike else uncertainty


def pilot_layout(project: Project) -> Plan | None:
    study, pilot = project.study, project.evidence.pilot
    layout = layout_of(pilot) if pilot and same_stresses(pilot.dimensions, study.factors) else study.pilot_layout
    return layout.named(PILOT_LAYOUT) if layout and not study.objection(layout.stresses) else None


def alternatives_request(study: Study, best: Plan, uncertainty: Uncertainty | None) -> Request:
    return Request(kind="alternatives", study=study, plans=[best.named("")], uncertainty=uncertainty)


def completed(project: Project, monitor: Monitor) -> Project:
    """With the search and its alternatives, which are run unless the project holds them for its present inputs."""
    search = project.current("optimise") or Request(kind="optimise", study=project.study).run(monitor)
    request = alternatives_request(project.study, search.value.recommended, left_open(project))
    others = project.current("alternatives") or request.run(monitor)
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
