"""Suspicions that the units differ in another stress, or are of several kinds."""

from typing import Any

import numpy as np

from altcore.arrays import Floats
from altcore.life.stresses import MOST_STRESSES
from altcore.pilot.reading.columns import which_column
from altcore.pilot.reading.evidence import groups, is_constant, repeats
from altcore.pilot.reading.leftovers.units import Units
from altcore.pilot.reading.result import AmbiguousError, Answers, Choice, Reading, quoted
from altcore.pilot.reading.rows import Rows
from altcore.pilot.reading.table import MOST_SETTINGS, Column, names
from altcore.pilot.reading.text.cells import shown
from altcore.words import counted, listed, setting

# Standard errors by which one group's ranks must differ from the rest: by chance, about one file in a thousand.
_APART = 3.2


def offer_stresses(rows: Rows, reading: Reading) -> None:
    """Each column that could be a stress too, though it may now be held at one value or pooled."""
    table, cast, given = rows.table, rows.cast, reading.given
    choices = []
    for column in (*cast.spare, *table.having("held", "unused")) if len(cast.stresses) < MOST_STRESSES else ():
        if _is_setting(column) and len(column.distinct) > 1:
            freed: dict[str, Any] = {
                field: {name: value for name, value in entries.items() if column not in table.matching(name)}
                for field, entries in (
                    ("hold", given.hold),
                    ("roles", given.roles),
                    ("pool", dict.fromkeys(given.pool)),
                )
            }
            freed["pool"] = [*freed["pool"]]
            choices.append(Choice(column.name, given.replace(**freed, **_also(column, rows))))
    reading.other_stresses = tuple(choices)


def rival_stress(column: Column, units: Units, reading: Reading) -> None:
    """Numbers that set the same levels apart, where the stress has no better claim to its name, as `Lower load`."""
    stress, *more = units.rows.cast.stresses
    if more or stress.role or column.hint or not column.is_numeric or column.counts_up or column.is_numbering:
        return
    akin = any(word != own and word.startswith(own) for word in column.header.words for own in stress.header.words)
    lesser = stress.header.says(("lower", "low", "min", "minimum", "mean", "pre", "ambient", "room", "frequency"))
    if (
        (akin or lesser)
        and len(column.distinct) > 1
        and groups(units.level, column.keys).max() == groups(column.keys).max()
    ):
        raise which_column("stress", [column, stress])


def other_stress(column: Column, units: Units, reading: Reading) -> None:
    """Numbers that vary within a level, or under a stress's name in a way of their own."""
    if not _is_setting(column):
        return
    rows = units.rows
    values = rows.numbers.bare(column).values
    known, named = ~np.isnan(values), column.hint == "stress"
    values, level, points = values[known], units.level[known], rows.points[rows.kept][known]
    if np.unique(values).size < 2:
        return
    if _are_places(column, units):
        return
    in_step = [one for one, stress in zip(rows.cast.stresses, points.T, strict=True) if _moves_with(values, stress)]
    if not is_constant(values, level) or (named and not in_step):
        if len(reading.given.stresses) < MOST_STRESSES:
            raise _use_hold_or_pool(column, values, level, rows)
        reading.doubt(
            f"'{column.name}' also varies, but a model has three stresses at most: all rows are taken together."
        )
    elif named:
        reading.doubt(
            f"'{column.name}' moves in step with '{in_step[0].name}', so any effect that it has is counted as that of "
            "the stress."
        )


def _is_setting(column: Column) -> bool:
    """With no telling name, only a few repeated values look like a setting rather than a measurement."""
    return column.is_numeric and (column.hint == "stress" or (column.hint is None and column.is_setting))


def _are_places(column: Column, units: Units) -> bool:
    """Numbers that count up, and have no effect on life. Counts would be mostly ones."""
    values, cast = column.values, units.rows.cast
    steps, sizes = np.unique(values, return_counts=True)
    if column.hint or not column.counts_up or is_constant(values, units.level) or (steps.size == 2 and not cast.status):
        return False
    # Where equal rows are written out, none stands for several units.
    uncounted = cast.count or repeats(units.level, units.lower, units.time, units.survived).any()
    even = np.ptp(sizes) <= 1 or (units.seem_all_failed and (values == 1).mean() < 1.5 / steps.size)
    return bool(uncounted or even) and all(abs(units.outlive(values > step)) <= _APART for step in steps[:-1])


def _moves_with(values: Floats, stress: Floats) -> bool:
    pairs = np.unique(np.column_stack([stress, values]), axis=0)
    steps = np.diff(pairs[:, 1])
    return bool(np.diff(pairs[:, 0]).all() and ((steps > 0).all() or (steps < 0).all()))


def _also(column: Column, rows: Rows) -> dict[str, Any]:
    return {"stress": [*names(rows.cast.stresses), column.name]}


def _use_hold_or_pool(column: Column, values: Floats, level: np.ndarray, rows: Rows) -> AmbiguousError:
    cast, answers = rows.cast, Answers()
    flag = f'--hold "{column.name}=VALUE" or --pool "{column.name}"'
    if room := len(cast.stresses) < MOST_STRESSES:
        answers["Use both stresses" if len(cast.stresses) == 1 else "Use all three stresses"] = _also(column, rows)
        flag = " ".join(f'--stress "{name}"' for name in _also(column, rows)["stress"]) + f", {flag}"
    settings, sizes = np.unique(values, return_counts=True)
    for value in np.sort(settings[np.argsort(-sizes, kind="stable")[:MOST_SETTINGS]]).tolist():
        left = counted(np.unique(level[values == value]).size, "level")
        label = f"Hold at {setting(value, column.header.unit)} ({left} of {listed(names(cast.stresses))})"
        answers[label] = {"hold": {column.name: value}}
    answers["Ignore it and use all rows"] = {"pool": [column.name]}
    if cast.count is None and column.hint is None and settings[0] == 1:
        answers["It is the number of units in each row"] = {"count": column.name}
    if cast.status is None and column.hint is None and settings.size == 2:
        answers["It is the status"] = {"status": column.name}
    span = (
        listed(f"{value:g}" for value in settings)
        if settings.size <= MOST_SETTINGS
        else f"{settings[0]:g} to {settings[-1]:g}"
    )
    asked = "Is it a further stress, or should it be held at one value?" if room else "At which value is it held?"
    return AmbiguousError(f"'{column.name}' also varies ({span}). {asked}", answers, flag)


def groups_in_words(column: Column, units: Units, reading: Reading) -> None:
    """A humidity given as Low and High, or a material."""
    if column.is_numeric or column.hint not in ("stress", None) or not column.is_setting:
        return
    varies = f"'{column.name}' also varies ({quoted(map(shown, column.distinct))})"
    answers: Answers = {f"Keep only '{shown(cell)}'": {"hold": {column.name: shown(cell)}} for cell in column.distinct}
    answers["Ignore it and use all rows"] = {"pool": [column.name]}
    if units.rows.cast.status is None and len(column.distinct) == 2 and column.hint is None:
        answers["It is the status"] = {"status": column.name}
    if column.hint == "stress":
        raise AmbiguousError(f"{varies}, but not as numbers. Keep the rows of one value, or use all rows?", answers)
    # What only failures have, or only survivors, tells what became of a unit and not what it was.
    failed = ~units.survived
    describes_fate = (
        failed.any() and not failed.all() and groups(column.keys, failed).max() == groups(column.keys).max()
    )
    if not describes_fate and any(abs(units.outlive(column.keys == key)) > _APART for key in {*column.keys}):
        reading.ask(f"{varies}, and its groups differ in life.", "Keep one group, or use all rows?", answers)
    else:
        reading.doubt(f"{varies}, but all rows are taken together.")
