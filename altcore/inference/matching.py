"""Observed lives in a study's own stresses and units."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np

from altcore.arrays import Floats
from altcore.errors import PilotError
from altcore.inference.set_points import at_set_points
from altcore.life.named import is_swing
from altcore.life.stresses import UNNAMED, Dimension, condition
from altcore.pilot.data import Pilot
from altcore.pilot.reading.text.units import conversion, standard_unit
from altcore.study.factor import Factor
from altcore.study.study import Study
from altcore.words import counted, listed, setting, symbol

_DIGITS = 9  # So that 438.15 K is the very level that 165 °C is.


def matched(study: Study, data: Pilot) -> tuple[Pilot, list[str]]:
    """The data as the study would have them, and a note on each thing that was converted or assumed."""
    notes: list[str] = []
    data = at_set_points(study, data)
    columns = _columns(study, data)
    stresses = []
    for factor, relation, column in zip(study.factors, study.model.curve.relations, columns, strict=True):
        if column is None:
            notes.append(
                f"The file gives no {factor.name}, which the study holds at {setting(factor.min, factor.unit)}."
            )
            stresses.append(np.full(len(data.count), factor.min))
            continue
        # A study need not name its stress, so the file's name counts too, unless the model needs a temperature.
        swing = is_swing(factor.name) or (is_swing(data.dimensions[column].name) and not relation.thermal)
        values, note = _in_unit(data.points[:, column], data.dimensions[column], factor, swing)
        stresses.append(values)
        notes += filter(None, [note])
        if len(columns) > 1 and not _same_name(data.dimensions[column], factor):
            notes.append(f"The column {data.dimensions[column].name!r} is taken as the study's {factor.name!r}.")
    points = np.column_stack(stresses)
    if objection := study.objection(np.unique(points, axis=0)[[0, -1]]) or study.fitted_form.curve.objection(
        points, study.factors
    ):
        raise PilotError(objection)
    scale, note = _time_scale(data.time_unit, study.time_unit)
    converted = replace(
        data,
        stress=points if len(columns) > 1 else points[:, 0],
        lower=_tidy(data.lower * scale) if scale != 1 else data.lower,
        upper=_tidy(data.upper * scale) if scale != 1 else data.upper,
        dimensions=tuple(Dimension(name=factor.name, unit=factor.unit) for factor in study.factors),
        time_unit=study.time_unit or data.time_unit,
    )
    return converted, [*notes, *filter(None, [note])]


def joined(one: Pilot, other: Pilot) -> Pilot:
    """Of data that have the same stresses and units."""
    rows = ("stress", "lower", "upper", "count", "line")
    both: dict[str, Any] = {name: np.concatenate([getattr(one, name), getattr(other, name)]) for name in rows}
    return replace(one, **both)


def without_held(study: Study, data: Pilot) -> tuple[Pilot, list[int]]:
    """Without the stresses that never leave their design value, and the axes that remain."""
    axes = np.flatnonzero(np.ptp(np.vstack([data.points, study.use.points]), axis=0)).tolist() or [0]
    return data.along(axes), axes


def _columns(study: Study, data: Pilot) -> tuple[int | None, ...]:
    """Which of the file's stresses is each of the study's: by name, by kind, by unit, then by its values."""
    factors, given = study.factors, data.dimensions
    varied = sum(not factor.held for factor in factors)
    if not varied <= len(given) <= len(factors):
        raise PilotError(
            f"The study has {counted(len(factors), 'stress', 'stresses')}, {listed(one.title for one in factors)}, "
            f"but the file is imported with {len(given)}: {listed(one.title for one in given)}. Choose one column for "
            "each of the study's stresses (--stress)."
        )

    def evidence(order: tuple[int | None, ...]) -> tuple[int, ...]:
        pairs = [(given[c], one, data.points[:, c]) for c, one in zip(order, factors, strict=True) if c is not None]
        return (
            sum(not (ours.unit and theirs.unit) or _conversion(ours, theirs) is not None for ours, theirs, _ in pairs),
            sum(_same_name(ours, theirs) for ours, theirs, _ in pairs),
            sum(is_swing(ours.name) and is_swing(theirs.name) for ours, theirs, _ in pairs),
            sum(_conversion(ours, theirs) is not None for ours, theirs, _ in pairs),
            sum(bool(_near(values, theirs, 0).all()) for _, theirs, values in pairs),
        )

    spare = [None] * (len(factors) - len(given))
    orders = dict.fromkeys(itertools.permutations([*range(len(given)), *spare]))
    possible = [
        order for order in orders if all(c is not None or one.held for c, one in zip(order, factors, strict=True))
    ]
    best, *others = sorted(possible, key=evidence, reverse=True)
    if others and evidence(best) == evidence(others[0]):
        raise PilotError(
            f"It is not clear which of the file's stresses, {listed(repr(one.name) for one in given)}, is which of "
            f"the study's. Give the columns the study's names: {listed(repr(one.name) for one in factors)}."
        )
    return best


def _same_name(ours: Dimension, theirs: Dimension) -> bool:
    return ours.name.casefold().strip() in (theirs.name.casefold(), theirs.title.casefold())


def _conversion(ours: Dimension, theirs: Dimension, swing: bool = False) -> tuple[float, float] | None:
    unit, target = standard_unit(ours.unit), standard_unit(theirs.unit)
    if not (unit and target):
        return None
    return (1.0, 0.0) if unit == target else conversion(unit, target, swing)


def _in_unit(values: Floats, given: Dimension, factor: Factor, swing: bool) -> tuple[Floats, str | None]:
    name = "stress" if factor.name == UNNAMED else factor.name
    note = None
    if given.unit and factor.unit:
        if (change := _conversion(given, factor, swing)) is None:
            raise PilotError(
                f"The file's {given.name!r} is in {symbol(given.unit)}, which cannot be converted to the study's "
                f"{symbol(factor.unit)}. Check that this is the right file and column, or correct its unit "
                "(--stress-unit)."
            )
        if change != (1, 0):
            values = _tidy(values * change[0] + change[1])
            note = f"The {name} is converted from {symbol(given.unit)} to the study's {symbol(factor.unit)}."
    elif standard_unit(factor.unit) in ("%", "%RH") and values.max() <= 1 < factor.min:
        values, note = _tidy(100 * values), f"The {name} is converted from a fraction to the study's percent."
    elif factor.unit:
        note = f"The file names no unit for the {name}, so it is taken to be the study's {symbol(factor.unit)}."
    if factor.held and not np.allclose(values, factor.min, rtol=1e-6, atol=0):
        raise PilotError(
            f"The study holds {factor.name!r} at {setting(factor.min, factor.unit)}, but the file has other values. "
            "Keep only the rows at that value (--hold), or give that stress a range in the study."
        )
    if factor.held:
        return np.full(len(values), factor.min), note
    if not _near(values, factor, 0.5).any():
        unit = given.unit and factor.unit
        span = " to ".join(condition(end, [factor]) for end in (factor.min, factor.max))
        raise PilotError(
            f"The file's {given.name!r} runs from {setting(values.min(), unit)} to "
            f"{setting(values.max(), unit)}, far from the study's {span}. Check that this is the right file "
            "and column, and its unit (--stress-unit)."
        )
    return values, note


def _near(values: Floats, factor: Factor, margin: float) -> Floats:
    ends = [factor.min, factor.max, factor.min if factor.design is None else factor.design]
    low, high = min(ends), max(ends)
    return np.abs(values - (low + high) / 2) <= (0.5 + margin + 1e-9) * (high - low)


def _time_scale(given: str | None, wanted: str | None) -> tuple[float, str | None]:
    unit, target = standard_unit(given), standard_unit(wanted)
    if unit == target:
        return 1.0, None
    if not target:
        return 1.0, f"The study names no unit of time, so it is taken to be the file's {given}."
    if not unit:
        return 1.0, f"The file names no unit of time, so it is taken to be the study's {wanted}."
    if (change := conversion(unit, target)) is None:
        raise PilotError(
            f"The file's times are in {given}, which cannot be converted to the study's {wanted}. Check that this is "
            "the right file, or correct its unit of time (--time-unit)."
        )
    return change[0], f"The times are converted from {given} to the study's {wanted}."


def _tidy(values: Floats) -> Floats:
    distinct, rows = np.unique(values, return_inverse=True)
    return np.array([float(f"{value:.{_DIGITS}g}") for value in distinct])[rows]
