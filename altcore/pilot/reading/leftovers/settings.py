"""Suspicions that the units differ in another stress, or are of several kinds."""

from collections import Counter
from typing import Any

import numpy as np
from scipy.stats import rankdata

from altcore.life.stresses import MOST_STRESSES
from altcore.pilot.coverage import MOST_GROUPS
from altcore.pilot.reading.evidence import decides, is_constant
from altcore.pilot.reading.options import as_flags
from altcore.pilot.reading.questions import as_stresses, which_column
from altcore.pilot.reading.result import AmbiguousError, Choice, Reading, quoted
from altcore.pilot.reading.rows import Rows
from altcore.pilot.reading.table import MOST_SETTINGS, Column, names
from altcore.pilot.reading.text.cells import shown
from altcore.words import counted, listed, setting

# Standard errors by which one group's ranks must differ from the rest: by chance, about one file in a thousand.
_APART = 3.2


def offer_stresses(rows: Rows, reading: Reading) -> None:
    """Each column that could be a stress too, though it may now be held at one value or pooled."""
    table, cast, given = rows.table, rows.cast, reading.given
    told = (*given.hold, *given.roles, *given.pool)
    for column in (*cast.spare, *table.having("held", "unused")) if len(cast.stresses) < MOST_STRESSES else ():
        if _is_setting(column) and len(column.distinct) > 1:
            freed = given.without(name for name in told if column in table.matching(name))
            reading.other_stresses += (Choice(column.name, freed.replace(stress=names([*cast.stresses, column]))),)


def rival_stress(column: Column, units: Rows, reading: Reading) -> None:
    """Numbers that set the same levels apart, where the stress has no better claim to its name, as `Lower load`."""
    stress, *more = units.cast.stresses
    if more or stress.role or column.hint or not column.is_numeric or column.counts_up or column.is_numbering:
        return
    akin = any(word != own and word.startswith(own) for word in column.header.words for own in stress.header.words)
    lesser = stress.header.says(("lower", "low", "min", "minimum", "mean", "pre", "ambient", "room", "frequency"))
    if (akin or lesser) and len(column.distinct) > 1 and decides(column.keys, units.level):
        raise which_column("stress", [column, stress])


def other_setting(column: Column, units: Rows, reading: Reading) -> None:
    """A further stress, or groups in words such as materials."""
    if _is_setting(column):
        _other_stress(column, units, reading)
    elif not column.is_numeric and column.hint in ("stress", None) and column.is_setting:
        # What only failures have, or only survivors, tells what became of a unit and not what it was.
        is_fate = 0 < units.survived.mean() < 1 and decides(column.keys, units.survived)
        differ = not is_fate and any(abs(units.outlive(column.keys == key)) > _APART for key in {*column.keys})
        if column.hint == "stress" or (differ and not reading.given.is_complete):
            kept = {f"Keep only '{shown(cell)}'": shown(cell) for cell in column.distinct}
            how = ", and its groups differ in life" if differ else ", but not as numbers"
            raise _hold_or_pool(column, f"({quoted(kept.values())}){how}", kept, units)
        reading.doubt(f"'{column.name}' also varies ({quoted(map(shown, column.distinct))}), but all rows are pooled.")


def _other_stress(column: Column, units: Rows, reading: Reading) -> None:
    """Numbers that vary within a level, or under a stress's name in a way of their own."""
    values = units.numbers.bare(column).values
    known, named = ~np.isnan(values), column.hint == "stress"
    values, level, points = values[known], units.level[known], units.points[known]
    if np.unique(values).size < 2 or _are_places(column, units):
        return
    orders = [rankdata(values, "dense").tolist(), rankdata(-values, "dense").tolist()]
    in_step = [one for one, at in zip(units.cast.stresses, points.T, strict=True) if [*rankdata(at, "dense")] in orders]
    if is_constant(values, level) and (in_step or not named):
        if named:
            reading.doubt(f"'{column.name}' moves in step with '{in_step[0].name}', which is given any effect of it.")
    elif len(reading.given.stresses) == MOST_STRESSES:
        reading.doubt(f"'{column.name}' also varies, but a model has three stresses at most: all rows are pooled.")
    else:
        held, stresses = {}, listed(names(units.cast.stresses))
        for value, _ in sorted(Counter(values.tolist()).most_common(MOST_SETTINGS)):
            left = counted(np.unique(level[values == value]).size, "level")
            held[f"Hold at {setting(value, column.header.unit)} ({left} of {stresses})"] = value
        raise _hold_or_pool(column, f"(from {values.min():g} to {values.max():g})", held, units)


def _is_setting(column: Column) -> bool:
    """With no telling name, only a few repeated values look like a setting rather than a measurement."""
    return column.is_numeric and (column.hint == "stress" or (column.hint is None and column.is_setting))


def _are_places(column: Column, units: Rows) -> bool:
    """Numbers that count up, and have no effect on life. Counts would be mostly ones."""
    values, cast = column.values, units.cast
    steps, sizes = np.unique(values, return_counts=True)
    if column.hint or not column.counts_up or is_constant(values, units.level) or (steps.size == 2 and not cast.status):
        return False
    even = np.ptp(sizes) <= 1 or (units.seem_all_failed and (values == 1).mean() < 1.5 / steps.size)
    no_count = bool(cast.count or not units.are_grouped or even)
    return no_count and all(abs(units.outlive(values > step)) <= _APART for step in steps[:-1])


def _hold_or_pool(column: Column, how: str, values: dict[str, Any], units: Rows) -> AmbiguousError:
    cast, name = units.cast, column.name
    answers = as_stresses([*cast.stresses, column]) if column.is_numeric else {}
    asked = "Is it a further stress, or should it be held at one value?" if answers else "Keep one value, or all rows?"
    flag = ", ".join([*map(as_flags, answers.values()), f'--hold "{name}=VALUE" or --pool "{name}"'])
    answers |= {label: {"hold": {name: value}} for label, value in values.items()}
    if not column.is_numeric and column.hint is None and len(values) <= MOST_GROUPS:
        answers["Compare them as groups"], asked = {"group": name}, "Keep one, compare them, or pool all rows?"
    answers["Ignore it and use all rows"] = {"pool": [name]}
    if not cast.count and not column.hint and "1" in column.keys:
        answers["It is the number of units in each row"] = {"count": name}
    if not cast.status and not column.hint and len(values) <= 5:
        answers["It is the status"] = {"status": name}
    return AmbiguousError(f"'{name}' also varies {how}. {asked}", answers, flag if column.is_numeric else None)
