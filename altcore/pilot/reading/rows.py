"""From a table's chosen columns to numbers: each row's stresses, life and count, and what is wrong with it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.life.stresses import Dimension
from altcore.pilot.reading.columns import Cast
from altcore.pilot.reading.evidence import largest, rank_trend, repeats, total
from altcore.pilot.reading.lives import Lives, lives_from_times, with_status
from altcore.pilot.reading.quantities import NumberReader, Numbers
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.status import Evidence, read_status
from altcore.pilot.reading.stresses import excluded_levels, excluded_lines, held_rows, read_stresses
from altcore.pilot.reading.table import MOST_SETTINGS, Column, Faults, Table, only
from altcore.pilot.reading.text.cells import is_error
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

    @cached_property
    def units(self) -> "Rows":
        """Only the rows that would be fitted, as evidence. Their faults, and which were wanted, no longer apply."""
        if self.kept.all():
            return self
        table = self.table.at(kept := self.kept)
        at: dict[Any, Column] = dict(zip(self.table.columns, table.columns, strict=True))
        old, lives = self.cast, Lives(self.lives.lower[kept], self.lives.upper[kept])
        stresses, times, spare = ([at[one] for one in part] for part in (old.stresses, old.times, old.spare))
        cast = Cast(stresses, times, at.get(old.status), at.get(old.count), spare)
        arrays = {name: getattr(self, name)[kept] for name in ("points", "level", "count")}
        return replace(self, table=table, cast=cast, lives=lives, **arrays)

    @cached_property
    def time(self) -> Floats:
        return self.lives.last_seen

    @property
    def survived(self) -> Flags:
        return self.lives.open_ended

    @property
    def time_column(self) -> Column | None:
        """The file's own column of times, if there is just one."""
        return time if (time := only(self.cast.times)) and len(time.sources) == 1 else None

    @property
    def seem_all_failed(self) -> bool:
        return self.cast.status is None and not self.survived.any()

    @property
    def may_be_means(self) -> bool:
        """Whether there is one row for each of a few levels, and no status."""
        return self.cast.status is None and self.level.size < MOST_SETTINGS and not repeats(self.level).any()

    @property
    def are_grouped(self) -> bool:
        """Where equal rows are written out, none stands for several units."""
        return not repeats(self.level, self.lives.lower, self.lives.upper).any()

    @cached_property
    def end_together(self) -> Flags:
        """The rows at their level's last time, where several units share it."""
        return (self.time == largest(self.time, self.level)) & (repeats(self.level, self.time) | (self.count > 1))

    def outlive(self, group: Flags) -> float:
        """Standard errors by which the group outlives the rest of its level, with a row as one unit."""
        return rank_trend(self.time, group, self.level)


def read_rows(table: Table, cast: Cast, reading: Reading) -> Rows:
    faults = Faults(table)
    used = [*cast.stresses, *cast.times, *filter(None, [cast.count])]
    numbers = NumberReader(table, used + [column for column in table.columns if column.hint == "stress"], reading)
    for column in (*used, *filter(None, [cast.status])):
        faults.demand(column.where(is_error), column)

    points, dimensions = read_stresses(cast.stresses, numbers, faults, reading)
    level = np.unique(np.nan_to_num(points), axis=0, return_inverse=True)[1]
    count = _counts(cast.count, numbers, faults, reading, level.size)
    times, time_unit = numbers.measured(cast.times)
    reading.settle(time_unit=time_unit)
    untimed = np.all([one.where(is_no_time) for one in cast.times], axis=0) & ~table.said(State.FAILED, cast.status)
    if reading.given.running_time:
        times[0] = _running(times, untimed, level, table, reading)
    lives = lives_from_times(times, time_unit, faults, may_be_unseen=bool(reading.given.running_time))

    # Tables of inspections list the intervals in which nothing failed.
    held = held_rows(table, numbers, faults, reading) & (count != 0)
    considered = held & ~excluded_lines(table, reading)
    wanted = considered & ~excluded_levels(points, dimensions, held & faults.good, reading)
    if cast.status:
        # A row that lacks only its time still shows which words the status has.
        usable = considered & (faults.good | (untimed & (cast.status.keys != BLANK)))
        states = read_status(cast.status, Evidence(usable, level, lives, count), reading)
        states[lives.open_ended & (states == State.UNKNOWN) & (cast.status.keys == BLANK)] = State.SURVIVED
        faults.demand(states == State.UNKNOWN, cast.status, "failed or suspended")
        lives = with_status(lives, states, faults)
    rows = Rows(table, cast, numbers, faults, dimensions, points, level, time_unit, lives, count, wanted, untimed)
    _note_assumptions(rows.units, reading)
    return rows


def _counts(column: Column | None, numbers: NumberReader, faults: Faults, reading: Reading, size: int) -> Floats:
    if column is None:
        return np.ones(size)
    count = numbers.bare(column)
    # Some write a count only where it is more than one.
    if "" in column.cells and "1" not in column.keys and not reading.given.drop_bad_rows:
        count = count._replace(values=np.where([cell == "" for cell in column.cells], 1, count.values))
        reading.assume(f"A blank '{column.name}' is taken as one unit.")
    whole = (count.values >= 0) & (count.values <= _MOST_UNITS_IN_A_ROW) & (count.values == np.round(count.values))
    faults.demand(~whole | (count.bounds != ""), count.column, "a whole number of units")
    return np.where(whole, count.values, 1)  # A faulty row still enters the tallies that questions quote.


def _running(times: list[Numbers], untimed: Flags, level: Ints, table: Table, reading: Reading) -> Numbers:
    """The first column of times, with the running time for units that have none."""
    running, unit, first = reading.given.running_time, reading.options.time_unit, times[0]
    recorded = np.fmax.reduce([one.values for one in times])
    so_far = largest(recorded, level) if running == "last" else np.full(level.size, running)
    filled = untimed & np.isfinite(so_far)
    if filled.any():
        when = setting(running, unit) if isinstance(running, float) else "the last time recorded at their level"
        reading.notes.append(f"Units with no time ({counted(int(filled.sum()), 'row')}) are still running at {when}.")
        if (later := recorded > so_far).any():
            reading.doubt(
                f"Some units have a time after the running time of {when} ({table.lines_of(later)}): check it."
            )
    bounds = np.where(filled, ">" * (len(times) == 1), first.bounds)
    return first._replace(values=np.where(filled, so_far, first.values), bounds=bounds)


def _note_assumptions(units: Rows, reading: Reading) -> None:
    cast = units.cast
    if cast.status is None and not units.table.having("size"):
        running = "times marked + or >" if len(cast.times) == 1 else "units with no upper time"
        taken = f"{running} are taken as suspended, the rest" if units.survived.any() else "all units are taken"
        reading.notes.append(f"There is no status column: {taken} as failed.")
        if (
            len(cast.times) == 1
            and (total(units.count * (units.end_together & ~units.survived), units.level) > 1).any()
        ):
            reading.doubt(
                "Several units share the longest time at their stress, as suspensions would. If they were still "
                "running, add a status column or write their times as 5000+."
            )
    if len(cast.times) == 1 and cast.times[0].header.says(("inspection", "inspected", "readout")):
        reading.doubt("Failures are taken at the inspection itself. Add a lower time to fit them as intervals.")
