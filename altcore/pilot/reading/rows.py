"""From a table's chosen columns to a pilot: check each row, and keep those that the user wants."""

from dataclasses import replace
from itertools import accumulate

import numpy as np

from altcore.arrays import Flags, Floats
from altcore.life.stresses import UNNAMED, Dimension
from altcore.pilot.data import Pilot
from altcore.pilot.reading.cells import shown
from altcore.pilot.reading.columns import Layout
from altcore.pilot.reading.faults import Faults
from altcore.pilot.reading.lives import Lives, flipped, lives_from_times, with_status
from altcore.pilot.reading.quantities import NumberReader
from altcore.pilot.reading.result import AmbiguousError, BadRow, MendableError, Reading
from altcore.pilot.reading.status import Evidence, read_status
from altcore.pilot.reading.status_words import BLANK, State, status_key
from altcore.pilot.reading.stresses import assumed_unit, check_other_stresses, held_rows, same_level
from altcore.pilot.reading.table import Column, Table
from altcore.words import counted, listed, setting

_MOST_UNITS_IN_A_ROW = 10**9
_LINES_NAMED = 5


def build_pilot(table: Table, layout: Layout, separator: str | None, reading: Reading) -> Pilot:
    options, faults, lines = reading.options, Faults(table), np.array(table.lines, dtype=np.int64)
    used = [layout.stress, *layout.times, *filter(None, [layout.count])]
    used += [column for column in table.columns if column.header.role == "stress" and column not in used]
    numbers = NumberReader(table, used, separator, reading)

    stress, stress_unit = _stresses(layout.stress, numbers, faults, reading)
    count = _counts(layout.count, numbers, faults, len(lines))
    times, time_unit = numbers.measured(layout.times, "time")
    reading.settle(time_unit=time_unit)
    lives = lives_from_times(times, time_unit, faults)

    # Tables of inspections list the intervals in which nothing failed.
    held = held_rows(table, layout, numbers, faults, reading) & (count != 0)
    if (count == 0).any():
        reading.notes.append(f"Left out for a count of zero: {_some_lines(lines[count == 0].tolist())}.")
    reading.stress_levels = tuple(np.unique(stress[held & faults.good]).tolist())
    considered = held & ~_excluded_lines(lines, reading)
    wanted = considered & ~_excluded_levels(stress, stress_unit, reading)
    check_other_stresses(layout, stress, wanted & faults.good, numbers, reading)

    if layout.status:
        evidence = Evidence(considered & faults.good, stress, lives.last_seen, count, lives.open_ended)
        lives = _with_status_column(lives, layout.status, evidence, faults, reading)
    else:
        reading.notes.append(_without_status(lives, wanted & faults.good, len(times)))
        if len(times) == 1 and _end_together(stress, lives, count, wanted & faults.good):
            reading.doubt(
                "Several units share the longest time at their stress, as survivors would. If they were still "
                "running, add a status column or write their times as 5000+."
            )
    if len(times) == 1 and {"inspection", "inspected", "readout"} & {*layout.times[0].header.words}:
        reading.doubt("Failures are taken at the inspection itself. Add a lower time to fit them as intervals.")
    kept = wanted & faults.good
    if options.flip_status:
        lives = flipped(lives, kept)
        reading.notes.append("The status is flipped: failures and survivors have changed places.")

    pilot = Pilot(stress[kept], lives.lower[kept], lives.upper[kept], count[kept].astype(np.int64), lines[kept])
    reading.summary = f"{pilot.failures:,} failed, {pilot.units - pilot.failures:,} still running"
    reading.bad_rows = tuple(
        BadRow(table.lines[row], why) for row, why in sorted(faults.reasons.items()) if wanted[row]
    )
    _agree_on_bad_rows(layout, reading, any_left=bool(kept.any()))
    stresses = (Dimension(name=layout.stress.name[:200] or UNNAMED, unit=stress_unit and stress_unit[:200]),)
    return replace(pilot, dimensions=stresses, time_unit=time_unit)


def _stresses(column: Column, numbers: NumberReader, faults: Faults, reading: Reading) -> tuple[Floats, str | None]:
    if reading.options.fill_down and "" in column.cells:
        column = _filled_down(column)
        reading.notes.append("A blank stress is read as the one above it.")
    (stress,), unit = numbers.measured([column], "stress")
    wanted = f"a stress in {unit}" if unit else "a number"
    faults.add(~np.isfinite(stress.values) | (stress.bounds != ""), lambda row: stress.complaint(row, wanted))
    unit = unit or assumed_unit(column, stress.values[faults.good], reading)
    reading.settle(stress_unit=unit)
    return stress.values, unit


def _filled_down(column: Column) -> Column:
    return Column(column.header, tuple(accumulate(column.cells, lambda above, cell: above if cell == "" else cell)))


def _counts(column: Column | None, numbers: NumberReader, faults: Faults, size: int) -> Floats:
    if column is None:
        return np.ones(size)
    count = numbers.bare(column)
    whole = (count.values >= 0) & (count.values <= _MOST_UNITS_IN_A_ROW) & (count.values == np.round(count.values))
    faults.add(~whole | (count.bounds != ""), lambda row: count.complaint(row, "a whole number of units"))
    return count.values


def _excluded_lines(lines: np.ndarray, reading: Reading) -> Flags:
    excluded = set(reading.options.excluded_lines)
    if absent := excluded - set(lines.tolist()):
        raise MendableError(f"Line {min(absent)} cannot be excluded: it is not a row of data.", "--exclude-line N")
    if excluded:
        reading.notes.append(f"Excluded: {_some_lines(sorted(excluded))}.")
    return np.isin(lines, list(excluded))


def _excluded_levels(stress: Floats, unit: str | None, reading: Reading) -> Flags:
    rows = np.zeros(stress.size, dtype=bool)
    for level in reading.options.excluded_stresses:
        at_level = same_level(stress, level)
        if not at_level.any():
            levels = listed(f"{value:.12g}" for value in reading.stress_levels[:30])
            raise MendableError(f"There is no level {level:.12g} to exclude, only {levels}.", "--exclude-stress S")
        rows |= at_level
        reading.notes.append(f"Excluded: the level at {setting(level, unit)}.")
    return rows


def _with_status_column(lives: Lives, column: Column, evidence: Evidence, faults: Faults, reading: Reading) -> Lives:
    states = read_status(column, evidence, reading)
    for row in np.flatnonzero(lives.open_ended & (states == State.UNKNOWN)):
        if status_key(column.cells[row]) == BLANK:
            states[row] = State.SURVIVED

    def complaint(row: int) -> str:
        text = shown(column.cells[row])
        return f"{column.name} is " + (f"'{text:.40}', neither failed nor still running" if text else "blank")

    faults.add(states == State.UNKNOWN, complaint)
    return with_status(lives, states, faults)


def _without_status(lives: Lives, rows: Flags, time_columns: int) -> str:
    if time_columns == 2:
        return "There is no status column: units with no upper time are taken as still running, the rest as failed."
    if lives.open_ended[rows].any():
        return "There is no status column: times marked + or > are taken as still running, the rest as failed."
    return "There is no status column: all units are taken as failed."


def _end_together(stress: Floats, lives: Lives, count: Floats, rows: Flags) -> bool:
    levels, level = np.unique(stress[rows], return_inverse=True)
    last = np.zeros(levels.size)
    np.maximum.at(last, level, lives.last_seen[rows])
    return bool((np.bincount(level, count[rows] * (lives.upper[rows] == last[level])) > 1).any())


def _agree_on_bad_rows(layout: Layout, reading: Reading, any_left: bool) -> None:
    bad = reading.bad_rows
    reasons = "; ".join(f"line {line}: {reason}" for line, reason in bad[:_LINES_NAMED])
    if len(bad) > _LINES_NAMED:
        reasons += f"; and {len(bad) - _LINES_NAMED:,} more"
    if bad and not any_left:
        raise MendableError(f"No row can be used ({reasons}). Mend the file, or choose other columns.")
    if not any_left:
        raise MendableError("No units are left. Exclude fewer levels or lines, and check the counts.")
    if bad and not reading.options.drop_bad_rows:
        text, flag = f"{counted(len(bad), 'row')} cannot be used ({reasons}). ", "--drop-bad-rows"
        answers = {f"Leave out {counted(len(bad), 'row')}": {"drop_bad_rows": True}}
        if any(row.reason.startswith(f"{layout.times[0].name} is") for row in bad):
            text += (
                "A unit that was still running must stay in: give it the time at which it was stopped, as in 5000+. "
            )
        if not reading.options.fill_down and any(row.reason == f"{layout.stress.name} is blank" for row in bad):
            answers["A blank stress is the one above it"] = {"fill_down": True}
            flag += ", or --fill-down if a blank stress is the one above it"
        raise AmbiguousError(
            f"{text}Mend the file, or go on without {'it' if len(bad) == 1 else 'them'}?", flag, answers
        )
    if bad:
        reading.notes.append(f"Left out as unusable: {_some_lines([row.line for row in bad])}.")


def _some_lines(lines: list[int]) -> str:
    more = [f"{len(lines) - _LINES_NAMED:,} more"] if len(lines) > _LINES_NAMED else []
    return ("line " if len(lines) == 1 else "lines ") + listed([*map(str, lines[:_LINES_NAMED]), *more])
