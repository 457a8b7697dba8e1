"""From a table to `Measurements`: choose the columns, turn each cell into a measurement, and follow the units."""

from dataclasses import replace

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.life.degradation import DESTRUCTIVE, REPEATED
from altcore.life.stresses import MOST_STRESSES, Dimension
from altcore.pilot.measured.columns import beside_measurements, choose_stresses, levels_table, name_leftovers
from altcore.pilot.measured.kinds import Cells, counted_once, followed
from altcore.pilot.measured.naming import measure_of, says_unaged
from altcore.pilot.measured.recognition import Found, ageing_times, find_measurements, is_run_sheet
from altcore.pilot.measurements import Measurements
from altcore.pilot.reading.layouts.respelled import elapsed_times
from altcore.pilot.reading.layouts.rewriting import made
from altcore.pilot.reading.quantities import NumberReader
from altcore.pilot.reading.result import AmbiguousError, Answers, BadRow, MendableError, Reading, quoted, some_lines
from altcore.pilot.reading.selection import name_unused
from altcore.pilot.reading.stresses import excluded_levels, excluded_lines, held_rows, read_stresses
from altcore.pilot.reading.table import Column, Faults, Table, names
from altcore.pilot.reading.text.cells import filled_down, is_missing
from altcore.words import counted

_NAMED = 5


def read_measurements(written: Table, reading: Reading) -> Measurements | None:
    """None, with nothing recorded in `reading`, if the table holds lives."""
    if not (found := find_measurements(written, reading)):
        return None
    table, sheet = beside_measurements(written, found, reading), is_run_sheet(written)
    by_level, faults = bool(found.time and found.at), Faults(table)
    used = [*found.values, *filter(None, [found.time]), *(one for one in table.columns if one.looks_like_stress)]
    numbers = NumberReader(table, used, reading)
    measure = measure_of(found.title, found.values)
    value, unreadable = _values(found, measure, numbers)
    time, time_unit = _times(found, table, numbers, faults, reading)
    # Both have a row for each row of the table and a column for each of the property's.
    time = np.broadcast_to(time, value.shape)

    if by_level:
        levels = levels_table(found, table, reading)
        stresses = levels.columns
        points, dimensions = read_stresses(stresses, NumberReader(levels, [], reading), Faults(levels), reading)
    else:
        aged = time.max(axis=1) > 0
        stresses = choose_stresses(table, aged, sheet, reading)
        points, dimensions = _points(stresses, aged, numbers, faults, reading)
    wanted = held_rows(table, numbers, faults, reading) & ~excluded_lines(table, reading)
    entered = ~np.isnan(value)
    bad = [(row, why) for row, why in faults.reasons.items() if entered[row].any()] + unreadable
    rows, columns = np.nonzero(entered & (wanted & faults.good)[:, None])
    _agree_on_bad([BadRow(table.lines[row], why) for row, why in sorted(bad) if wanted[row]], rows, stresses, reading)

    lines = np.array(table.lines, dtype=np.int64)[rows]
    own = points[columns if by_level else rows]
    data = Measurements(own, time[rows, columns], value[rows, columns], None, lines, measure, dimensions, time_unit)
    data = followed(data, Cells(table, found, rows, columns, sheet), reading)
    data = _without_excluded_levels(data if data.unit is not None else counted_once(data, reading), reading)
    name_leftovers(table, found, reading)
    _account(data, found, table, reading)
    return replace(data, stress_columns=tuple(names(stresses)), guesses=tuple(reading.guesses))


def _values(found: Found, measure: Dimension, numbers: NumberReader) -> tuple[Floats, list[tuple[int, str]]]:
    """NaN where a reading was missed, and also where the cell is no number, with its row and why."""
    values, unreadable = [], []
    for column in found.values:
        # The place after the last stress, since no option gives the property a unit.
        (read,), _ = numbers.measured(
            [replace(column, header=column.header._replace(unit=measure.unit))], MOST_STRESSES
        )
        values.append(np.where(read.bounds == "", read.values, np.nan))
        empty = np.flatnonzero(np.isnan(values[-1])).tolist()
        unreadable += [(row, column.complaint(row)) for row in empty if not is_missing(column.cells[row])]
    return np.column_stack(values), unreadable


def _times(
    found: Found, table: Table, numbers: NumberReader, faults: Faults, reading: Reading
) -> tuple[Floats, str | None]:
    if found.time is None:
        readouts = Table([made("Time", "time", found.at)], table.lines[:1] * len(found.at), separator=table.separator)
        (read,), unit = NumberReader(readouts, readouts.columns, reading).measured(readouts.columns)
        for place in np.flatnonzero(~(read.values >= 0)):
            raise MendableError(f"The name '{found.values[place].name}' must give its time in the unit of the others.")
        time = read.values[None, :]
    else:
        alone = Table([replace(found.time, role="time")], table.lines)
        (column,) = (elapsed.table if (elapsed := elapsed_times(alone, reading)) else alone).columns
        if reading.given.fill_down:
            column = column.holding(filled_down(column.cells))
        (read,), unit = numbers.measured([column])
        values = ageing_times(column, read.values)
        # An unaged unit may say so in place of its stress, and have no time.
        for other in (one for one in table.columns if np.isnan(values).any() and one.role != "serial"):
            values = np.where(column.where(is_missing) & other.where(says_unaged), 0, values)
        faults.demand(~(values >= 0) | (read.bounds != ""), column, "a time of 0 or more")
        time = values[:, None]
        reading.settle(time=found.time.name)
    reading.settle(time_unit=unit)
    return time, unit


def _points(
    columns: list[Column], aged: Flags, numbers: NumberReader, faults: Faults, reading: Reading
) -> tuple[Floats, tuple[Dimension, ...]]:
    """A row that was not aged needs no stress, and has NaN for one that it lacks."""
    lacking = ~aged & np.any([np.isnan(column.values) for column in columns], axis=0)
    if (given := np.flatnonzero(~lacking)).size and lacking.any():
        columns = [column.at(np.where(lacking, given[0], np.arange(len(aged)))) for column in columns]
    points, dimensions = read_stresses(columns, numbers, faults, reading)
    return np.where(lacking[:, None], np.nan, points), dimensions


def _agree_on_bad(bad: list[BadRow], good: Ints, stresses: list[Column], reading: Reading) -> None:
    reading.bad_rows = tuple(dict.fromkeys(bad))
    named = "; ".join(f"line {line}: {reason}" for line, reason in bad[:_NAMED])
    named += f"; and {len(bad) - _NAMED:,} more" * (len(bad) > _NAMED)
    if not good.size:
        if bad:
            raise MendableError(f"No measurement can be used ({named}). Mend the file, or choose other columns.")
        raise MendableError("No measurement has been entered yet, or all are left out. Fill in those made so far.")
    if bad and reading.given.drop_bad_rows:
        reading.notes.append(f"Left out as unusable: measurements on {some_lines(row.line for row in bad)}.")
    elif bad:
        cost = " Leaving out units that drifted too far to be measured makes the life too long."
        cost *= any(", not a number" in row.reason for row in bad)
        them = "it" if len(bad) == 1 else "them"
        answers: Answers = {f"Leave {them} out": {"drop_bad_rows": True}}
        blanks = {f"{name} is blank" for name in (*names(stresses), reading.options.time)}
        if not reading.given.fill_down and blanks & {row.reason for row in bad}:
            answers["A blank stress or time is the one above it"] = {"fill_down": True}
        raise AmbiguousError(
            f"{counted(len(bad), 'entry', 'entries')} cannot be used ({named}). Mend the file, or "
            f"go on without {them}?{cost}",
            answers,
        )


def _without_excluded_levels(data: Measurements, reading: Reading) -> Measurements:
    """Unaged units belong to no level, so they stay."""
    placed = ~np.isnan(data.points.sum(axis=1))
    data = data.at(~excluded_levels(data.points, data.dimensions, placed, reading))
    if not data.time.size:
        raise MendableError("No measurements are left. Exclude fewer levels.")
    return data if data.unit is None else _renumbered(data, data.unit)


def _renumbered(data: Measurements, unit: Ints) -> Measurements:
    kept, unit = np.unique(unit, return_inverse=True)
    return replace(data, unit=unit, unit_names=tuple(data.unit_names[one] for one in kept))


def _account(data: Measurements, found: Found, table: Table, reading: Reading) -> None:
    reading.unused_lines |= {*table.lines} - {*data.line.tolist()}
    reading.settle(degradation=data.kind, roles=reading.options.roles | reading.roles)
    units, unaged = counted(data.units, "unit"), int((~data.aged).sum())
    reading.summary = {
        REPEATED: f"{counted(len(data.time), 'measurement')} of {units}",
        DESTRUCTIVE: f"{units} measured once each, {f'{unaged:,}' if unaged else 'none'} of them unaged",
    }[data.kind]
    reading.notes.insert(0, f"The file holds degradation data on {quoted([data.measure.name])}: {reading.summary}.")
    name_unused(table, reading)
