"""Which of a study's constraints a plan breaks, in words."""

from collections.abc import Iterator

import numpy as np

from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.words import counted, number, percent, quantity, setting


def breaches(study: Study, plan: ScoredPlan) -> tuple[str, ...]:
    """Phrases that follow 'The plan …'."""
    return (*_of_stresses(study, plan), *_of_units(study, plan), *_of_outlook(study, plan))


def _of_stresses(study: Study, plan: ScoredPlan) -> Iterator[str]:
    lab, unit, stresses = study.constraints, study.stress_unit, np.array(plan.stresses)
    slack, (fewest, most) = 1e-9 * lab.span, study.level_range
    if stresses[0] < lab.min_stress - slack or stresses[-1] > lab.max_stress + slack:
        yield f"leaves the range of {setting(lab.min_stress, None)} to {setting(lab.max_stress, unit)}"
    if not fewest <= plan.levels <= most:
        yield f"has {counted(plan.levels, 'level')}, not {fewest if fewest == most else f'{fewest} to {most}'}"
    if np.any(np.diff(stresses) < lab.spacing - slack):
        yield f"has levels closer than {setting(lab.spacing, unit)}"
    if lab.stress_step and np.any(abs(stresses - np.round(stresses / lab.stress_step) * lab.stress_step) > slack):
        yield f"has a stress that is no multiple of {setting(lab.stress_step, unit)}"
    if lab.allowed_stresses and np.any(abs(stresses[:, None] - lab.allowed_stresses).min(axis=1) > slack):
        yield "has a stress that is not on the allowed list"
    for pin in lab.pinned_levels:
        found = [n for s, n in zip(plan.stresses, plan.units, strict=True) if abs(s - pin.stress) <= slack]
        if not found or pin.units not in (None, found[0]):
            yield f"does not keep the pinned level at {setting(pin.stress, unit)}"


def _of_units(study: Study, plan: ScoredPlan) -> Iterator[str]:
    lab = study.constraints
    if plan.total_units > lab.units or (plan.total_units < lab.units and not lab.budget):
        yield f"uses {counted(plan.total_units, 'unit')}, not {lab.units:,}"
    if min(plan.units) < lab.min_units:
        yield f"has fewer than {lab.min_units:,} units at a level"
    if lab.max_units and max(plan.units) > lab.max_units:
        yield f"has more than {counted(lab.max_units, 'unit')} at a level"
    if any(units % lab.batch_size for units in plan.units):
        yield f"does not keep to batches of {lab.batch_size:,}"
    if plan.duration and plan.duration > lab.duration:
        yield f"runs for longer than {setting(lab.duration, study.time_unit)}"


def _of_outlook(study: Study, plan: ScoredPlan) -> Iterator[str]:
    lab = study.constraints
    if plan.unusable > lab.max_unusable + 1e-12:
        limit = percent(lab.max_unusable)
        yield f"gives too few failures in {percent(plan.unusable)} of tests, above the limit of {limit}"
    if lab.min_failures and min(plan.expected_failures) < lab.min_failures - 1e-9:
        yield f"expects fewer than {number(lab.min_failures)} failures at a level"
    if lab.max_censoring is not None and 1 - plan.failures / plan.total_units > lab.max_censoring + 1e-9:
        yield f"leaves more than {percent(lab.max_censoring)} of the units running"
    if lab.budget and study.costs and plan.cost and plan.cost > lab.budget * (1 + 1e-9):
        yield f"costs more than the budget of {quantity(lab.budget, study.costs.currency)}"
