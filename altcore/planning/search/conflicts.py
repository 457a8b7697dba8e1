"""Constraints that no plan can meet, explained with the one to relax. Its key follows a setting's name in brackets."""

import math

import numpy as np

from altcore.arrays import Floats
from altcore.errors import InfeasibleError
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.words import counted, listed, number, percent, quantity, setting

_MORE_FAILURES = "lengthen the test (duration), raise the highest stress (max_stress)"


def check_totals(study: Study) -> None:
    lab, terms = study.constraints, study.fitted_form.curve.size
    batch, least = lab.batch_size, _least(study)
    if lab.units <= terms:
        raise InfeasibleError(
            f"The fit needs more than {terms} failures, which {counted(lab.units, 'unit')} cannot give. Use more units."
        )
    if lab.units % batch and not lab.budget:
        options = [f"{units:,}" for units in (lab.units // batch * batch, -(-lab.units // batch) * batch) if units]
        raise InfeasibleError(
            f"{lab.units:,} units do not divide into batches of {batch:,}. "
            f"Use {listed(options, 'or')} units, or another batch size (batch_size)."
        )
    if lab.max_units and lab.max_units < least:
        raise InfeasibleError(
            f"A level needs at least {least:,} units{_batches(study)}, but may hold only {lab.max_units:,}. Raise the "
            "most units at a level (max_units), or lower the least (min_units) or the batch size (batch_size)."
        )


def pinned_positions(study: Study, grid: Floats) -> Floats:
    """The pinned stresses, once each is known to be allowed."""
    lab, least = study.constraints, _least(study)
    for pin in lab.pinned_levels:
        subject = f"The pinned level (pinned_levels) at {setting(pin.stress, study.stress_unit)}"
        if not lab.min_stress <= pin.stress <= lab.max_stress:
            raise InfeasibleError(f"{subject} is outside the stress range. Move it, or widen the range.")
        steps = pin.stress / lab.stress_step if lab.stress_step else 0.0
        if abs(steps - round(steps)) > 1e-9 or (lab.allowed_stresses and pin.stress not in grid):
            raise InfeasibleError(
                f"{subject} is not a stress that the step (stress_step) or the list (allowed_stresses) permits. "
                "Move it, or drop that rule."
            )
        if pin.units and (pin.units % lab.batch_size or not least <= pin.units <= (lab.max_units or lab.units)):
            raise InfeasibleError(
                f"{subject} has {counted(pin.units, 'unit')}, but a level holds from {least:,} to "
                f"{lab.max_units or lab.units:,}{_batches(study)}. Change its units, or those limits."
            )
    stresses = np.array([pin.stress for pin in lab.pinned_levels])
    if np.any(np.diff(np.sort(stresses)) < max(lab.spacing - 1e-10 * lab.span, 1e-10 * lab.span)):
        raise InfeasibleError(
            f"Two pinned levels (pinned_levels) are closer than {setting(lab.spacing, study.stress_unit)}. "
            "Remove one, or lower the least spacing (min_spacing)."
        )
    return stresses


def level_conflict(study: Study, levels: int, room: int, units: int) -> str | None:
    """`room` is how many levels fit on the stress axis, and `units` how many units can be had."""
    lab, curve, name = study.constraints, study.fitted_form.curve, counted(levels, "level")
    if levels < curve.size:
        return f"{name} cannot fit the {curve.label} relation, which needs {curve.size}. Allow more levels."
    if levels < len(lab.pinned_levels):
        return f"{name} cannot hold the {len(lab.pinned_levels)} pinned levels. Allow more levels, or pin fewer."
    if room < levels:
        rules = ["lower the least spacing (min_spacing)"] * (lab.spacing > lab.span / 1000)
        rules += ["use a finer stress step (stress_step)"] * bool(lab.stress_step)
        rules += ["allow more stresses (allowed_stresses)"] * bool(lab.allowed_stresses)
        return (
            f"{name} do not fit from {setting(lab.min_stress, None)} to {setting(lab.max_stress, study.stress_unit)} "
            f"at usable stresses {quantity(lab.spacing, study.stress_unit)} or more apart. "
            f"{listed(['Widen the range', *rules, 'use fewer levels'], 'or')}."
        )
    fixed = [pin.units for pin in lab.pinned_levels if pin.units]
    pinned = f", with {sum(fixed):,} at pinned levels" if fixed else ""
    needed = sum(fixed) + (levels - len(fixed)) * _least(study)
    if needed > units:
        if lab.budget and needed <= lab.units:
            return f"The budget does not buy the {needed:,} units that {name} need. Raise the budget."
        each = f" of at least {lab.min_units:,} (min_units)" if lab.min_units > 1 else ""
        return (
            f"{units:,} units cannot fill {name}{each}{_batches(study)}{pinned}. "
            f"Use {needed:,} units, or fewer or smaller levels."
        )
    held = sum(fixed) + (levels - len(fixed)) * ((lab.max_units or lab.units) // lab.batch_size * lab.batch_size)
    if held < units and not lab.budget:
        capacity = ", raise the most units at a level (max_units)" if lab.max_units else ""
        return (
            f"{name} hold at most {held:,} of the {units:,} units{pinned}. Allow more levels{capacity}, or use fewer "
            "units."
        )
    return None


def outlook_conflict(study: Study, nearest: ScoredPlan) -> str:
    """Why even the plan that comes nearest fails the constraints on its outcome."""
    lab = study.constraints
    more = "Raise the budget" if lab.budget else "Add units"
    if lab.budget and study.costs and nearest.cost and nearest.cost > lab.budget:
        least = quantity(nearest.cost, study.costs.currency)
        return f"The smallest test costs {least}, which is above the budget. Raise the budget, or lower the costs."
    found = []
    if nearest.unusable > lab.max_unusable + 1e-12:
        found.append(
            "The nearest plan's chance of an unusable test, with too few failures to fit, is "
            f"{percent(nearest.unusable)}, and the limit is {percent(lab.max_unusable)}. "
            f"{more}, {_MORE_FAILURES}, or accept more risk (max_unusable)."
        )
    if lab.min_failures and min(nearest.expected_failures) < lab.min_failures:
        found.append(
            f"The nearest plan expects {number(min(nearest.expected_failures))} failures at its poorest level, not "
            f"{number(lab.min_failures)}. {more}, {_MORE_FAILURES}, or ask for fewer failures (min_failures)."
        )
    if lab.max_censoring is not None and (running := 1 - nearest.failures / nearest.total_units) > lab.max_censoring:
        found.append(
            f"The nearest plan leaves {percent(running)} of the units running, and the limit is "
            f"{percent(lab.max_censoring)}. Either {_MORE_FAILURES}, or allow more censoring (max_censoring)."
        )
    if found and lab.pinned_levels:
        found.append("The pinned levels (pinned_levels) may be the cause.")
    return " ".join(found) or f"No simulated test could be fitted. {more}, or {_MORE_FAILURES}."


def _least(study: Study) -> int:
    lab = study.constraints
    return math.ceil(lab.min_units / lab.batch_size) * lab.batch_size


def _batches(study: Study) -> str:
    size = study.constraints.batch_size
    return f" in batches of {size:,} (batch_size)" if size > 1 else ""
