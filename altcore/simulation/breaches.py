"""Which of a study's constraints a plan breaks, in words."""

from collections.abc import Iterator

import numpy as np

from altcore.life.stresses import condition
from altcore.simulation.degradation import USUAL_CHANGE, changes
from altcore.simulation.score import ScoredPlan
from altcore.study.region import Region
from altcore.study.schedule import usual_stops
from altcore.study.study import Study
from altcore.words import counted, number, percent, quantity, setting


def breaches(study: Study, plan: ScoredPlan) -> tuple[str, ...]:
    """Phrases that follow 'The plan …'."""
    return (*_of_stresses(study, plan), *_of_units(study, plan), *_of_schedule(study, plan), *_of_outcome(study, plan))


def _of_stresses(study: Study, plan: ScoredPlan) -> Iterator[str]:
    lab, points, (fewest, most) = study.constraints, plan.points, study.level_range
    slack = np.array([1e-9 * (factor.span or abs(factor.min)) for factor in study.factors])
    free = ~study.pinned(points)
    for factor, values, near in () if study.cycling else zip(study.factors, points.T, slack, strict=True):
        if values.min() < factor.min - near or values.max() > factor.max + near:
            yield f"leaves the range of {setting(factor.min, None)} to {setting(factor.max, factor.unit)}"
        step = None if factor.held else factor.step
        if step and np.any(abs(values - np.round(values / step) * step)[free] > near):
            yield f"has a stress that is no multiple of {setting(step, factor.unit)}"
    points = np.unique(points, axis=0) if study.destructive else points  # Several pulls are one level.
    if not fewest <= len(points) <= most:
        yield f"has {counted(len(points), 'level')}, not {fewest if fewest == most else f'{fewest} to {most}'}"
    gaps = abs(points[:, None] - points)[np.triu_indices(len(points), 1)]
    if np.any(((gaps < study.spacings - slack) | (gaps == 0)).all(axis=1)):
        yield (
            "has one profile twice"
            if study.cycling
            else f"has levels closer than {condition(study.spacings, study.factors)}"
        )
    if lab.allowed_stresses and not Region(study).on_list(points).all():
        odd = "level that is no chamber profile" if study.cycling else "stress that is not on the allowed list"
        yield f"has a {odd}"
    for pin in lab.pinned_levels:
        found = np.array(plan.units)[(abs(plan.points - pin.stress) <= slack).all(axis=1)]
        if not found.size or pin.units not in (None, found[0]):
            yield f"does not keep the required level at {condition(pin.stress, study.factors)}"
    if lab.min_median_life and Region(study).too_harsh(points).any():
        yield f"has a level whose median life is under {setting(lab.min_median_life, study.time_unit)}"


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


def _of_schedule(study: Study, plan: ScoredPlan) -> Iterator[str]:
    lab, unit, levels = study.constraints, study.time_unit, plan.each_level()
    if plan.duration and plan.duration > lab.duration * (1 + 1e-9):
        waits = lab.chambers and lab.chambers < plan.levels
        yield f"runs for longer than {setting(lab.duration, study.calendar_unit)}" + (
            f" in {counted(lab.chambers or 0, 'chamber')}" if waits else ""
        )
    if study.degradation:
        ends, most = np.array(plan.durations or plan.duration), lab.max_change or USUAL_CHANGE
        if (worst := changes(study, plan.points, ends).max()) > most * (1 + 1e-9):
            yield f"ages a level to {number(worst)} times the change to the limit, where {number(most)} is allowed"
    elif (lab.reads or lab.read_times) and not all(level.read_times for level in levels):
        yield "needs exact failure times, though units are only inspected at readouts"
    reads = [np.array(level.read_times) for level in levels if level.read_times]
    if lab.read_times and not all(
        np.isclose(own[:-1, None], lab.read_times, 1e-9, 0).any(axis=1).all() for own in reads
    ):
        yield "has a readout that is not at one of the lab's readout times"
    if lab.reads and any(own.size > lab.reads for own in reads):
        yield f"has more than {counted(lab.reads, 'readout')} at a level"
    if (step := lab.read_step) and any(np.any(abs(own / step - np.round(own / step)) > 1e-9) for own in reads):
        yield f"has a readout that is no multiple of {setting(step, unit)}"
    stops = [level.stop_after or level.units for level in levels]
    if lab.stop_fraction and stops != usual_stops(lab, np.array(plan.units)).tolist():
        yield f"does not end each level when {percent(lab.stop_fraction)} of its units have failed"


def _of_outcome(study: Study, plan: ScoredPlan) -> Iterator[str]:
    lab = study.constraints
    if plan.unusable > lab.max_unusable + 1e-12:
        limit = percent(lab.max_unusable)
        lack = "too few failures, or too few between readouts," if plan.read_times else "too few failures"
        lack = "too little drift" if study.degradation else lack
        yield f"gives {lack} in {percent(plan.unusable)} of tests, above the limit of {limit}"
    if lab.min_failures and min(plan.expected_failures) < lab.min_failures - 1e-9:
        yield f"expects fewer than {number(lab.min_failures)} failures at a level"
    if lab.max_censoring is not None and 1 - plan.failures / plan.total_units > lab.max_censoring + 1e-9:
        yield f"leaves more than {percent(lab.max_censoring)} of the units suspended"
    if lab.budget and study.costs and plan.cost and plan.cost > lab.budget * (1 + 1e-9):
        yield over_budget(plan.cost, lab.budget, study.costs.currency)


def over_budget(cost: float, budget: float, currency: str) -> str:
    """'costs 11,200 EUR, over the budget of 9,000', with enough digits to tell the two apart."""
    digits = next((digits for digits in range(3, 12) if float(number(cost, digits).replace(",", "")) > budget), 12)
    return f"costs {quantity(cost, currency, digits)}, over the budget of {setting(budget, None)}"
