"""The stresses and their units, and the rows that the user leaves out by level, line or a held column."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from altcore.arrays import Flags, Floats
from altcore.life.stresses import UNNAMED, Dimension, as_stress, condition
from altcore.pilot.reading.options import one_or_all
from altcore.pilot.reading.quantities import NumberReader, which_unit
from altcore.pilot.reading.result import MendableError, Reading, quoted, some_lines
from altcore.pilot.reading.table import MOST_SETTINGS, Column, Faults, Table, names
from altcore.pilot.reading.text.cells import Formatted, filled_down, rough, shown
from altcore.pilot.reading.text.headers import HUMIDITY
from altcore.pilot.reading.text.status_words import BLANK, status_key
from altcore.pilot.reading.text.units import kind_of
from altcore.words import counted, listed, setting

# -40 °C, the cold end of most chambers. Temperatures that are all above it could be kelvin.
_COLDEST_KELVIN = 233
_same: Callable[..., Any] = partial(np.isclose, rtol=1e-9, atol=0)
_HOLD = "--hold COLUMN=VALUE"


def read_stresses(
    columns: list[Column], numbers: NumberReader, faults: Faults, reading: Reading
) -> tuple[Floats, tuple[Dimension, ...]]:
    """Each row's point, and what its values are."""
    if len(reading.given.stress_units) > len(columns):
        given = counted(len(reading.given.stress_units), "stress unit")
        raise MendableError(f"{given} are given for only {quoted(names(columns))}.", "--stress COLUMN for each")
    if reading.given.fill_down and any("" in column.cells for column in columns):
        columns = [replace(column, cells=filled_down(column.cells)) for column in columns]
        reading.notes.append("A blank stress is imported as the one above it.")
    values, units = [], []
    for place, column in enumerate(columns):
        (stress,), unit = numbers.measured([column], place)
        wanted = f"a stress in {unit}" if unit else "a number"
        faults.demand(~np.isfinite(stress.values) | (stress.bounds != ""), stress.column, wanted)
        values.append(stress.values)
        units.append(_checked_unit(column, place, unit, stress.values[faults.good], reading))
    reading.settle(stress_unit=one_or_all(units))
    stems = [column.header.stem for column in columns]
    titles = stems if len(set(stems)) == len(stems) else [column.name for column in columns]
    dimensions = tuple(
        Dimension(name=title[:200] or UNNAMED, unit=unit and unit[:200])
        for title, unit in zip(titles, units, strict=True)
    )
    return np.column_stack(values), dimensions


def held_rows(table: Table, numbers: NumberReader, faults: Faults, reading: Reading) -> Flags:
    """The rows that are not at another value of a held column."""
    rows = np.ones(len(table.lines), dtype=bool)
    for name, value in reading.given.hold.items():
        for column in (one for one in table.matching(name) if one.role == "held"):
            if column.is_numeric:
                held, level = numbers.bare(column), rough(value)
                absent, at_value = np.isnan(held.values), _same(held.values, level)
                present = listed(f"{one:g}" for one in np.unique(held.values[~absent])[:MOST_SETTINGS])
                text = setting(level, column.header.unit) if level == level else f"'{value}'"
            else:
                absent, at_value = column.keys == BLANK, column.keys == status_key(value)
                present, text = quoted(map(shown, column.distinct)), f"'{shown(value)}'"
            faults.demand(absent, column)
            if not at_value.any():
                raise MendableError(f"No row has '{column.name}' at {text}. It has {present or 'no values'}.", _HOLD)
            rows &= at_value | absent
            reading.notes.append(f"Only the rows with '{column.name}' at {text} are used.")
    reading.notes += [f"Rows are taken together whatever their '{name}'." for name in reading.given.pool]
    return rows


def excluded_lines(table: Table, reading: Reading) -> Flags:
    excluded = set(reading.given.excluded_lines)
    if absent := excluded - set(table.lines) - reading.unused_lines:
        raise MendableError(f"Line {min(absent)} cannot be excluded: it is not a row of data.", "--exclude-line N")
    if excluded:
        reading.notes.append(f"Excluded: {some_lines(excluded)}.")
    return np.isin(table.lines, list(excluded))


def excluded_levels(points: Floats, dimensions: tuple[Dimension, ...], offered: Flags, reading: Reading) -> Flags:
    levels = np.unique(points[offered], axis=0)
    reading.stress_levels = tuple(levels[:, 0].tolist() if len(dimensions) == 1 else map(as_stress, levels))
    rows = np.zeros(len(points), dtype=bool)
    for level in map(np.atleast_1d, reading.given.excluded_stresses):
        fits = 0 < level.size <= len(dimensions)
        at_level = _same(points[:, : level.size], level).all(axis=1) if fits else np.zeros_like(rows)
        if not at_level.any():
            present = listed(_typed(point) for point in levels[:30])
            raise MendableError(f"There is no level {_typed(level)} to exclude, only {present}.", "--exclude-stress S")
        rows |= at_level
        what = "the level" if level.size == len(dimensions) else "every level"
        reading.notes.append(f"Excluded: {what} at {condition(level, dimensions[: level.size])}.")
    return rows


def _checked_unit(column: Column, place: int, unit: str | None, stress: Floats, reading: Reading) -> str | None:
    """The unit, which for a temperature that names none is assumed or asked."""
    if not stress.size:
        return unit
    if column.mostly(lambda cell: isinstance(cell, Formatted) and cell.unit == "%"):
        reading.notes.append(f"'{column.name}' is imported as the workbook shows it: give 50% as 50, not as 0.5.")
    elif column.header.says(HUMIDITY) and stress.max() <= 1:
        if kind_of(unit) == "share":
            reading.doubt(f"'{column.name}' is in percent, yet never above 1. If 0.6 means 60%, write 60 in the file.")
        else:
            reading.notes.append(f"'{column.name}' is a fraction: give its other values so too, such as 0.5 for 50%.")
    if unit or not column.header.is_temperature:
        return unit
    reading.bare_temperatures.add(column.name)
    if stress.min() >= _COLDEST_KELVIN:
        finding = f"The values of '{column.name}' run from {stress.min():g} to {stress.max():g} and have no unit."
        raise which_unit(finding, "KCF", place, reading)
    reading.notes.append(f"'{column.name}' has no unit, and is taken as °C. If it is not, set the stress unit.")
    reading.guess(f"'{column.name}' is taken to be in °C.")
    return "C"


def _typed(point: Floats) -> str:
    return "/".join(f"{value:.12g}" for value in point)
