"""Rules that no design can keep, explained with the one to relax. Its key follows a setting's name in brackets."""

import math

import numpy as np

from altcore.arrays import Floats
from altcore.errors import InfeasibleError
from altcore.life.stresses import condition
from altcore.study.region import Region
from altcore.study.study import Study
from altcore.words import counted, listed, setting


def check_totals(study: Study) -> None:
    lab, terms = study.constraints, study.terms
    batch, least = lab.batch_size, _least(study)
    if study.degradation and lab.units <= terms + study.destructive:
        needed = terms + study.destructive + 1
        raise InfeasibleError(f"The fit needs at least {needed} units, but there are {lab.units}. Use more units.")
    if lab.units <= terms and not study.pool_pilot:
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


def pinned_points(study: Study, gaps: Floats) -> Floats:
    """The pinned conditions, once each is known to be allowed. The stress step binds only the other levels."""
    lab, least = study.constraints, _least(study)
    points = np.reshape([pin.stress for pin in lab.pinned_levels], (-1, len(study.factors)))
    for pin, point in zip(lab.pinned_levels, points, strict=True):
        subject = f"The required level (pinned_levels) at {condition(point, study.factors)}"
        if not Region(study).in_range(point):
            raise InfeasibleError(f"{subject} is outside the stress range. Move it, or widen the range.")
        if lab.allowed_stresses and pin.stress not in lab.allowed_stresses:
            raise InfeasibleError(
                f"{subject} is not among the allowed stresses (allowed_stresses). Move it, or add it."
            )
        if Region(study).too_harsh(point):
            raise InfeasibleError(f"{subject} is below {_floor(study)}. Move it, or lower that floor.")
        if pin.units and (pin.units % lab.batch_size or not least <= pin.units <= (lab.max_units or lab.units)):
            raise InfeasibleError(
                f"{subject} has {counted(pin.units, 'unit')}, but a level holds from {least:,} to "
                f"{lab.max_units or lab.units:,}{_batches(study)}. Change its units, or those limits."
            )
    if np.any((abs(points[:, None] - points) < gaps).all(axis=2)[np.triu_indices(len(points), 1)]):
        raise InfeasibleError(
            f"Two required levels (pinned_levels) are closer than {condition(study.spacings, study.factors)}. "
            "Remove one, or lower the least spacing (min_spacing)."
        )
    return points


def check_sites(study: Study, usable: Floats) -> None:
    """Whether the usable conditions, all together, could fit the model."""
    if not len(usable):
        raise InfeasibleError(
            f"Even the mildest usable stress is below {_floor(study)}. Lower that floor, or allow milder stresses."
        )
    if study.cycling and not study.pool_pilot and np.linalg.matrix_rank(study.fitted_terms(usable), 1e-4) < study.terms:
        raise InfeasibleError(_too_few_profiles(study, usable))
    if study.pool_pilot or len(study.factors) == 1 or np.linalg.matrix_rank(study.fitted_terms(usable)) == study.terms:
        return
    fixed = [one.name for one, values in zip(study.factors, usable.T, strict=True) if not (np.ptp(values) or one.held)]
    fault = f"{listed(fixed)} never changes" if fixed else "they are too few, or the stresses move together"
    raise InfeasibleError(
        f"{_what_is_left(study, usable)}. That cannot fit the {study.fitted_form.curve.label} model, "
        f"because {fault}. {_ways_to_more(study)}."
    )


def _too_few_profiles(study: Study, usable: Floats) -> str:
    """It takes one for each coefficient, and stresses that do not move together."""
    own = zip(study.factors, usable.T, np.any(study.powers, axis=0), strict=True)
    fixed = [one.name.lower() for one, values, estimated in own if estimated and not np.ptp(values)]
    names, short = listed(condition(point, study.factors) for point in usable), study.terms - len(usable)
    if short > 0:
        fault, fix = f"that takes {study.terms} profiles", f"Add {counted(short, 'profile')}"
        fix += f" with another {listed(fixed)}" if fixed else ""
    elif fixed:
        fault, fix = f"they all have the same {listed(fixed)}", "Add a profile that differs in that"
    else:
        fault, fix = "their stresses move together", "Add a profile that differs from another in one stress alone"
    floor = f", lower {_floor(study)}" * (len(usable) < len(study.constraints.allowed_stresses or ()))
    return (
        f"The chamber profile{'s' * (len(usable) > 1)} {names} cannot give each exponent of the model, because "
        f"{fault}. {fix}{floor}, or take exponents as known (analysis.known)."
    )


def count_conflict(study: Study, levels: int) -> str | None:
    name, pins = counted(levels, "level"), len(study.constraints.pinned_levels)
    if levels < study.terms and not study.pool_pilot:
        label = study.fitted_form.curve.label
        return f"{name} cannot fit the {label} model, which needs {study.terms}. Allow more levels."
    return (
        f"{name} cannot hold the {pins} required levels. Allow more levels, or require fewer."
        if levels < pins
        else None
    )


def room_conflict(study: Study, levels: int, usable: Floats) -> str:
    fewer = ["use fewer levels"] * (levels > study.terms)
    if study.cycling:
        fix = listed(["Add a chamber profile", *fewer], "or")
        return f"{counted(len(usable), 'chamber profile')} can be used, which is too few for {levels} levels. {fix}."
    if len(usable) < levels:
        return f"{_what_is_left(study, usable)}, which is too few for {levels} levels. {_ways_to_more(study, *fewer)}."
    ends = (condition(end, study.factors) for end in (usable.min(axis=0), usable.max(axis=0)))
    return (
        f"{levels} levels do not fit from {' to '.join(ends)} at usable stresses "
        f"{condition(np.round(study.spacings, 9), study.factors)} or more apart. "
        f"{listed(['Lower the least spacing (min_spacing)', 'widen the range', *fewer], 'or')}."
    )


def time_conflict(study: Study, levels: int) -> str:
    lab = study.constraints
    return (
        f"{counted(lab.chambers or 1, 'chamber')} cannot give each of {levels} levels "
        f"{counted(lab.reads or 1, 'readout')} within {setting(lab.duration, study.calendar_unit)}. Use more chambers "
        "(chambers), fewer readouts (reads) or a finer step for them (read_step), or lengthen the test."
    )


def _thinning_rules(study: Study) -> dict[str, str]:
    """The rules that thin out the stresses, each with the way to relax it."""
    lab, rules = study.constraints, {}
    stepped = any(factor.step for factor in study.factors)
    if lab.allowed_stresses:
        points = np.reshape(lab.allowed_stresses, (-1, len(study.factors)))
        stepped = not Region(study).on_steps(points[Region(study).in_range(points)]).all()
        rules["the list of allowed stresses (allowed_stresses)"] = "allow more stresses"
    if stepped:
        rules["the set-point increment (stress_step)"] = "use a finer step"
    ends = [Region(study).axis_grid(axis)[[0, -1]] for axis in range(len(study.factors))]
    if Region(study).too_harsh(np.stack(np.meshgrid(*ends), axis=-1)).any():
        rules[_floor(study)] = "lower that floor"
    return rules


def _what_is_left(study: Study, usable: Floats) -> str:
    left = (
        listed(condition(point, study.factors) for point in usable) if len(usable) <= 4 else f"{len(usable)} conditions"
    )
    rules = _thinning_rules(study)
    return f"Within the stress range, {listed(rules or ['the range'])} leave{'s' * (len(rules) < 2)} only {left}"


def _ways_to_more(study: Study, *others: str) -> str:
    return listed(["Widen the range", *_thinning_rules(study).values(), *others], "or")


def _floor(study: Study) -> str:
    life = setting(study.constraints.min_median_life or 0, study.time_unit)
    return f"the least median life (min_median_life) of {life}"


def unit_conflict(study: Study, levels: int, units: int) -> str | None:
    """`units` is how many can be had."""
    lab, name = study.constraints, counted(levels, "level")
    fixed = [pin.units for pin in lab.pinned_levels if pin.units]
    pinned = f", with {sum(fixed):,} at required levels" if fixed else ""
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


def _least(study: Study) -> int:
    lab = study.constraints
    return math.ceil(lab.min_units / lab.batch_size) * lab.batch_size


def _batches(study: Study) -> str:
    size = study.constraints.batch_size
    return f" in batches of {size:,} (batch_size)" if size > 1 else ""
