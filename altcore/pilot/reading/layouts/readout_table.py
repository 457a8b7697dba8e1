"""A row for each level at each read, with the units on test and the number failed."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from altcore.arrays import Ints
from altcore.pilot.reading.evidence import (
    groups,
    is_constant,
    largest,
    levels,
    members,
    repeats,
    said,
    status_column,
    stress_columns,
    total,
)
from altcore.pilot.reading.layouts.across import FRACTION
from altcore.pilot.reading.layouts.readout_counts import Series, lives_of, meaning_of_counts, with_schedules
from altcore.pilot.reading.layouts.rewriting import Group, Rewritten, from_groups, made, only, rebuilt, swapped
from altcore.pilot.reading.quantities import NumberReader
from altcore.pilot.reading.result import Answers, MendableError, Reading
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.table import Column, Table
from altcore.pilot.reading.text.cells import is_missing, shown
from altcore.pilot.reading.text.headers import FAILURE_HEADERS, PASSING_HEADERS
from altcore.pilot.reading.text.status_words import State

_NOTES = {
    "new": "the units newly found failed at each readout",
    "cumulative": "all the units failed so far",
    "surviving": "the units still working at each readout",
    "separate": "the failures in a separate sample at each readout",
}


class _Columns(NamedTuple):
    time: Column
    failures: Column | None
    survivors: Column | None
    size: Column | None


def fractions(table: Table, reading: Reading) -> Rewritten | None:
    """`2/77`, or `77/2`: the number failed and the units on test in one cell."""
    status = status_column(table)
    for column in table.having("failures", "survivors") + table.open:
        if not column.mostly(lambda cell: FRACTION.fullmatch(shown(cell)), 0.8):
            continue
        parts = [found.groups() if (found := FRACTION.fullmatch(shown(cell))) else (cell, "") for cell in column.cells]
        few, many = (replace(column, cells=cells, role=None) for cells in zip(*parts, strict=True))
        few, many = (many, few) if (few.values > many.values).any() else (few, many)
        told = (
            column.role or column.hint == "status" or (column.hint is None and is_constant(many.values, levels(table)))
        )
        if told and status in (None, column):
            role: Role = "survivors" if column.role == "survivors" or _is_passing(column) else "failures"
            split = [replace(few, role=role), replace(many, role="size")]
            return Rewritten(swapped(table, column, split), {column: role})
    return None


def passes_counted_again(table: Table, reading: Reading) -> Rewritten | None:
    """Rows with a status and a count, where those that pass one read are just those that fail or pass the next."""
    time, status = only(table.find(("time", "read"), lambda column: column.looks_like_time)), status_column(table)
    count = only(table.find(("count",), lambda column: column.hint in ("count", "tally") and column.is_whole))
    if not time or not status or not count or (reading.given.is_complete and not table.mapped):
        return None
    level, passes = levels(table), said(status, State.SURVIVED, len(table.lines))
    read = groups(level, time.cells)
    rows = np.unique(read, return_index=True)[1]
    rows = rows[np.lexsort((time.values[rows], level[rows]))]
    passed, failed = (total(np.where(which, count.values, 0), read)[rows] for which in (passes, ~passes))
    follows = np.diff(level[rows]) == 0
    if follows.sum() < 2 or (passed[:-1] != (passed + failed)[1:])[follows].any():
        return None
    counts = [made("Failed", "failures", failed.tolist()), made("Passed", "survivors", passed.tolist())]
    return Rewritten(rebuilt(table, rows.tolist(), [status, count], counts), {status: "status", count: "count"})


def readout_table(table: Table, reading: Reading) -> Rewritten | None:
    found = _columns(table, reading)
    if found is None:
        return None
    lower = only(table.find(("lower",), lambda column: column.hint == "lower" and column.is_numeric))
    times = [found.time, *filter(None, [lower])]
    numbers = NumberReader(table, [*times, *filter(None, found[1:])], reading)
    bounds, unit = numbers.times(times)
    lot, serial = _lots(table, found.time)
    faulty = np.array([line in table.faults or line in table.ragged for line in table.lines])
    counts = [numbers.bare(column) if column else None for column in found[1:]]
    for one in (bounds[0], *filter(None, counts)):
        blank = one.column.each(is_missing).astype(bool) & (one is not bounds[0])
        whole = (one.values == np.round(one.values)) | (one is bounds[0])
        for row in np.flatnonzero(~faulty & ~blank & ~(whole & (one.values >= 0)))[:1]:
            raise MendableError(f"On line {table.lines[row]}, {one.complaint(row)}. Mend that cell.")
    order = np.argsort(bounds[0].values, kind="stable")
    order = order[~faulty[order]]
    if not order.size:
        return None
    series = [Series.of(order[rows], bounds, counts, table.lines) for rows in members(lot[order])]
    counted = found.failures or found.survivors
    assert counted is not None
    meaning = meaning_of_counts(series, counted, both=bool(found.survivors), reading=reading)
    lives = [group for one in with_schedules(series, unit, reading) for group in lives_of(one, meaning)]
    lives += [Group(row, 0, None) for row in np.flatnonzero(faulty).tolist()]
    parts: tuple[Role, ...] = ("read", "failures", "survivors", "size", "lower")
    roles = {column: role for column, role in zip((*found, lower), parts, strict=True) if column}
    roles |= dict.fromkeys(serial, "serial")
    note = (
        f"This is imported as a readout table that counts {_NOTES[meaning if found.failures else 'surviving']}. "
        "Failures lie between two readouts, and the other units were suspended."
    )
    return Rewritten(from_groups(table, lives, roles, lot, unit), roles, note)


def _columns(table: Table, reading: Reading) -> _Columns | None:
    times = table.find(("read", "time", "upper"), lambda column: column.looks_like_time)
    time = only(times or [column for column in table.open if column.hint == "upper"])
    worded = any(column.holds_status for column in table.open) and not table.having("failures", "survivors")
    if not time or not time.is_numeric or worded or table.having("count", "status"):
        return None
    taken = [time, *stress_columns(table)]
    free = [
        one for one in table.open if one.is_whole and one not in taken and one.hint not in ("time", "lower", "stress")
    ]
    lot, _ = _lots(table, time)
    survivors = only(table.having("survivors") or [column for column in free if _is_passing(column)])
    # Of two, the larger is a running total that repeats the other.
    named = sorted((one for one in free if one.header.says(FAILURE_HEADERS)), key=lambda one: np.nansum(one.values))
    failures = next(iter(table.having("failures") or named), None)
    free = [column for column in free if column not in (*named, survivors)]
    if failures and not survivors:
        survivors = only([column for column in free if _remain_after(failures, column, time, lot)])
    if (counted := failures or survivors) is None:
        return _unnamed(table, time, free, lot, reading)
    if not (counted.role or np.nanmax(counted.values) > 1 or _is_schedule(table, time)):
        return None
    sizes = [column for column in free if column is not survivors and _could_be_size(column, counted, lot)]
    size = min(table.having("size") or sizes, key=lambda column: column.hint not in ("count", "tally"), default=None)
    found = _Columns(time, failures, survivors, size)
    if size:
        return found if counted.role or _has_reads(table, found, reading) else None
    if failures and survivors:
        return found if _counts_again(failures, survivors, time, lot) else None
    if counted.role or (counted.header.counts_failures and "0" in counted.keys and np.nanmax(counted.values) > 1):
        raise MendableError(
            "The file seems to count failures at each readout, but does not say how many units were on test. Add a "
            "column with the number of units at each level. If the numbers are measurements of a property "
            "(degradation data), they are not lives.",
            "--role COLUMN=size if a column already has that",
        )
    return None


def _remain_after(failures: Column, column: Column, time: Column, lot: Ints) -> bool:
    """Whether the column falls at each read by just the failures found there, or those so far."""
    falls, new, more = (
        np.concatenate([step(rows) for rows in _in_turn(time, lot)])
        for step in (
            lambda rows: -np.diff(column.values[rows]),
            lambda rows: failures.values[rows][1:],
            lambda rows: np.diff(failures.values[rows]),
        )
    )
    return bool(falls.any() and ((falls == new).all() or (falls == more).all()))


def _is_passing(column: Column) -> bool:
    return column.header.says(PASSING_HEADERS) and not column.header.says(FAILURE_HEADERS)


def _lots(table: Table, time: Column) -> tuple[Ints, list[Column]]:
    """Rows that follow the same units from read to read, and the columns that tell a level's lots apart."""
    serial = table.having("serial")
    level = groups(levels(table), *(column.cells for column in serial))
    if not repeats(level, time.cells).any():
        return level, serial
    for column in table.open:
        lot = groups(level, column.cells)
        is_label = column.hint == "label" or not column.is_numeric
        if is_label and repeats(lot).any() and not repeats(lot, time.cells).any():
            return lot, [*serial, column]
    turn = np.zeros(level.size, dtype=np.int64)
    for rows in members(groups(level, time.cells)):
        turn[rows] = np.arange(rows.size)
    return groups(level, turn), serial


def _could_be_size(column: Column, counted: Column, lot: Ints) -> bool:
    """Never less than the count, and either named as a number of units or never rising from read to read."""
    if (column.values < counted.values).any() or not np.nanmax(column.values) > 1 or column.is_in_order:
        return False
    if column.hint in ("count", "tally"):
        return True
    steady = all((np.diff(values[~np.isnan(values)]) <= 0).all() for values in map(column.values.take, members(lot)))
    return steady and (column.hint is None or column.header.says(("size", "sample", "samples", "tested")))


def _is_schedule(table: Table, time: Column) -> bool:
    """Whether each level lists a time once, and most times are also those of another level."""
    return not repeats(levels(table), time.cells).any() and repeats(time.cells).mean() > 0.5


def _has_reads(table: Table, found: _Columns, reading: Reading) -> bool:
    """Ask where the times could be those of the failures themselves."""
    time, failures, _, size = found
    if not failures or not size or time.role == "read" or repeats(time.cells).mean() > 0.5 or "0" in failures.keys:
        return True
    if (failures.keys == "1").mean() >= 0.5:
        reading.ask(
            f"'{failures.name}' seems to say how many of the '{size.name}' units failed.",
            f"Is '{time.name}' when they failed, or when a readout found them?",
            {
                "When they failed": {"count": failures.name, "roles": {size.name: "size"}},
                "When a readout found them": {"roles": {time.name: "read"}},
            },
        )
        return False
    return True


def _counts_again(failures: Column, survivors: Column, time: Column, lot: Ints) -> bool:
    """Whether the survivors are the same units at each read, and not ones taken off."""
    seen = survivors.values > 0
    falling = all((np.diff(np.nan_to_num(survivors.values[rows])) <= 0).all() for rows in _in_turn(time, lot))
    again = seen.sum() > np.unique(lot[seen]).size and np.nanmax(survivors.values) > 1
    return bool((again and (falling or 2 * seen.sum() > seen.size)) or time.role == "read")


def _unnamed(table: Table, time: Column, free: list[Column], lot: Ints, reading: Reading) -> _Columns | None:
    """Two columns of whole numbers on a schedule of times, one of which never exceeds the other."""
    plain = status_column(table) is None
    several_lots = repeats(time.cells).mean() > 0.9 and any("0" in column.keys for column in free)
    sized = plain and table.having("size") and not repeats(levels(table), time.cells).any()
    if not _is_schedule(table, time) and not (several_lots and plain) and not sized:
        return None
    pairs = [
        (few, many)
        for few, many in product([one for one in free if one.hint != "label"], table.having("size") or free)
        if few is not many
        and (
            _remain_after(few, many, time, lot)
            or (len(few.distinct) > 1 and not few.is_in_order and _could_be_size(many, few, lot))
        )
    ]
    for few, many in pairs[:1]:
        remain = _remain_after(few, many, time, lot)
        # Survivors never grow in number, and a measurement would not keep its sum within the units on test.
        rises = any((np.diff(few.values[rows]) > 0).any() for rows in _in_turn(time, lot))
        fits = (total(np.nan_to_num(few.values), lot) <= largest(many.values, lot)).all()
        sure = (
            len(pairs) == 1
            and plain
            and repeats(time.cells).mean() > 0.5
            and not few.header.unit
            and not reading.given.is_complete
        )
        if sure and (remain or (rises and fits)):
            return _Columns(time, few, many, None) if remain else _Columns(time, few, None, many)
        roles: dict[str, tuple[Role, Role]] = {
            "Yes: those that failed": ("failures", "survivors" if remain else "size")
        }
        roles |= {} if remain else {"Yes: those still working": ("survivors", "size")}
        answers: Answers = {
            label: {"roles": {few.name: one, many.name: other}} for label, (one, other) in roles.items()
        }
        reading.ask(
            f"'{few.name}' and '{many.name}' look like a readout table.",
            f"Is '{few.name}' a number of units, {'beside' if remain else 'out of'} '{many.name}' on test?",
            answers | {f"No: '{few.name}' is something else": {"roles": {few.name: "unused"}}},
        )
    return None


def _in_turn(time: Column, lot: Ints) -> list[Ints]:
    """Each lot's rows, in order of time."""
    return [rows[np.argsort(time.values[rows])] for rows in members(lot)]
