"""From a table's chosen columns to numbers: each row's stresses, life and count, and what is wrong with it."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.life.stresses import Dimension
from altcore.pilot.reading.columns import Cast
from altcore.pilot.reading.evidence import largest, said, total
from altcore.pilot.reading.faults import Faults
from altcore.pilot.reading.lives import Lives, lives_from_times, with_status
from altcore.pilot.reading.quantities import NumberReader, Numbers
from altcore.pilot.reading.result import Reading, some_lines
from altcore.pilot.reading.status import Evidence, read_status
from altcore.pilot.reading.stresses import excluded_levels, excluded_lines, held_rows, read_stresses
from altcore.pilot.reading.table import Column, Table
from altcore.pilot.reading.text.cells import is_error, shown
from altcore.pilot.reading.text.status_words import BLANK, State, is_no_time
from altcore.words import counted, setting

_MOST_UNITS_IN_A_ROW = 10**9


@dataclass(frozen=True)
class Rows:
    """Every row of the table. `wanted` ones are neither excluded nor at another value of a held column.

    `untimed` rows have no time, and may be units that are still running.
    """

    table: Table
    cast: Cast
    numbers: NumberReader
    faults: Faults
    dimensions: tuple[Dimension, ...]
    points: Floats
    level: Ints
    time_unit: str | None
    lives: Lives
    count: Floats
    wanted: Flags
    untimed: Flags

    @cached_property
    def kept(self) -> Flags:
        return self.wanted & self.faults.good


def read_rows(table: Table, cast: Cast, reading: Reading) -> Rows:
    faults = Faults(table)
    used = [*cast.stresses, *cast.times, *filter(None, [cast.count])]
    numbers = NumberReader(table, used + [column for column in table.columns if column.hint == "stress"], reading)
    for column in (*used, *filter(None, [cast.status])):
        errors = column.each(is_error).astype(bool)
        faults.add(errors, partial(_shows_error, column))

    points, dimensions = read_stresses(cast.stresses, numbers, faults, reading)
    level = np.unique(np.nan_to_num(points), axis=0, return_inverse=True)[1]
    count = _counts(cast.count, numbers, faults, reading, level.size)
    times, time_unit = numbers.times(cast.times)
    reading.settle(time_unit=time_unit)
    untimed = _untimed(cast)
    if reading.given.running_time:
        times[0] = _running(times, untimed, level, time_unit, table, reading)
    lives = lives_from_times(times, time_unit, faults, may_be_unseen=bool(reading.given.running_time))

    # Tables of inspections list the intervals in which nothing failed.
    held = held_rows(table, numbers, faults, reading) & (count != 0)
    considered = held & ~excluded_lines(table, reading)
    wanted = considered & ~excluded_levels(points, dimensions, held & faults.good, reading)
    if cast.status:
        between = (lives.lower < lives.upper) & ~lives.open_ended
        # A row that lacks only its time still shows which words the status has.
        usable = considered & (faults.good | (untimed & (cast.status.keys != BLANK)))
        evidence = Evidence(usable, level, lives.last_seen, count, lives.open_ended, between)
        lives = _with_status_column(lives, cast.status, evidence, faults, reading)
    rows = Rows(table, cast, numbers, faults, dimensions, points, level, time_unit, lives, count, wanted, untimed)
    _note_assumptions(rows, reading)
    return rows


def _shows_error(column: Column, row: int) -> str:
    return f"a cell shows the error {column.cells[row]}"


def _counts(column: Column | None, numbers: NumberReader, faults: Faults, reading: Reading, size: int) -> Floats:
    if column is None:
        return np.ones(size)
    count = numbers.bare(column)
    # Some write a count only where it is more than one.
    if "" in column.cells and "1" not in column.keys and not reading.given.drop_bad_rows:
        count = replace(count, values=np.where([cell == "" for cell in column.cells], 1, count.values))
        reading.doubt(f"A blank '{column.name}' is imported as one unit.")
        reading.guess(f"A blank '{column.name}' is taken as one unit.")
    whole = (count.values >= 0) & (count.values <= _MOST_UNITS_IN_A_ROW) & (count.values == np.round(count.values))
    faults.add(~whole | (count.bounds != ""), lambda row: count.complaint(row, "a whole number of units"))
    return np.where(whole, count.values, 1)  # A faulty row still enters the tallies that questions quote.


def _untimed(cast: Cast) -> Flags:
    untimed = np.all([column.each(is_no_time).astype(bool) for column in cast.times], axis=0)
    return untimed & ~said(cast.status, State.FAILED, untimed.size)


def _running(
    times: list[Numbers], untimed: Flags, level: Ints, unit: str | None, table: Table, reading: Reading
) -> Numbers:
    """The first column of times, with the running time for units that have none."""
    running, first = reading.given.running_time, times[0]
    recorded = np.fmax.reduce([one.values for one in times])
    so_far = largest(recorded, level) if running == "last" else np.full(level.size, running)
    filled = untimed & np.isfinite(so_far)
    if filled.any():
        when = setting(running, unit) if isinstance(running, float) else "the last time recorded at their level"
        reading.notes.append(f"Units with no time ({counted(int(filled.sum()), 'row')}) are still running at {when}.")
        if later := [table.lines[row] for row in np.flatnonzero(recorded > so_far)]:
            reading.doubt(f"Some units have a time after the running time of {when} ({some_lines(later)}): check it.")
    bounds = np.where(filled, ">" * (len(times) == 1), first.bounds)
    return replace(first, values=np.where(filled, so_far, first.values), bounds=bounds)


def _with_status_column(lives: Lives, column: Column, evidence: Evidence, faults: Faults, reading: Reading) -> Lives:
    states = read_status(column, evidence, reading)
    states[lives.open_ended & (states == State.UNKNOWN) & (column.keys == BLANK)] = State.SURVIVED

    def complaint(row: int) -> str:
        text = shown(column.cells[row])
        return f"{column.name} is " + (f"'{text:.40}', neither failed nor suspended" if text else "blank")

    faults.add(states == State.UNKNOWN, complaint)
    return with_status(lives, states, faults)


def _note_assumptions(rows: Rows, reading: Reading) -> None:
    cast, lives, kept = rows.cast, rows.lives, rows.wanted & rows.faults.good
    if cast.status is None and not rows.table.having("size"):
        running = "times marked + or >" if len(cast.times) == 1 else "units with no upper time"
        taken = f"{running} are taken as suspended, the rest" if lives.open_ended[kept].any() else "all units are taken"
        reading.notes.append(f"There is no status column: {taken} as failed.")
        at_end = kept & (lives.upper == largest(np.where(kept, lives.last_seen, 0), rows.level))
        if len(cast.times) == 1 and (total(np.where(at_end, rows.count, 0), rows.level) > 1).any():
            reading.doubt(
                "Several units share the longest time at their stress, as suspensions would. If they were still "
                "running, add a status column or write their times as 5000+."
            )
    if len(cast.times) == 1 and cast.times[0].header.says(("inspection", "inspected", "readout")):
        reading.doubt("Failures are taken at the inspection itself. Add a lower time to fit them as intervals.")
