"""A row for each level at each read, with the units on test and the number failed."""

from dataclasses import replace
from itertools import product

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.pilot.reading.evidence import groups, is_constant, largest, members, repeats, total
from altcore.pilot.reading.layouts.across import FRACTION
from altcore.pilot.reading.layouts.readout_counts import COUNTS, Series, lives_of, meaning_of_counts, with_schedules
from altcore.pilot.reading.layouts.rewriting import Rewritten, from_groups, made, rebuilt, swapped
from altcore.pilot.reading.quantities import NumberReader
from altcore.pilot.reading.questions import WHAT_TIME, as_role, unused
from altcore.pilot.reading.result import Answers, MendableError, Reading
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.table import Column, Faults, Table, only
from altcore.pilot.reading.text.cells import is_missing, shown
from altcore.pilot.reading.text.headers import FAILURE_HEADERS
from altcore.pilot.reading.text.status_words import State

# The columns that hold the numbers failed, surviving and on test, as far as there are any.
Counts = dict[Role, Column]


def fractions(table: Table, reading: Reading) -> Rewritten | None:
    """`2/77`, or `77/2`: the number failed and the units on test in one cell."""
    status = table.status
    for column in table.having("failures", "survivors") + table.open:
        if not column.spells(FRACTION, 0.8):
            continue
        parts = [found.groups() if (found := FRACTION.fullmatch(shown(cell))) else (cell, "") for cell in column.cells]
        few, many = (replace(column, cells=cells, role=None) for cells in zip(*parts, strict=True))
        few, many = (many, few) if (few.values > many.values).any() else (few, many)
        steady = column.hint is None and is_constant(many.values, table.level)
        if (column.role or column.hint == "status" or steady) and status in (None, column):
            role: Role = "survivors" if column.role == "survivors" or column.header.counts_passes else "failures"
            split = [replace(few, role=role), replace(many, role="size")]
            return Rewritten(swapped(table, column, split), {column: role})
    return None


def passes_counted_again(table: Table, reading: Reading) -> Rewritten | None:
    """Rows with a status and a count, where those that pass one read are just those that fail or pass the next."""
    time, status = only(table.times), table.status
    count = table.one(("count",), lambda column: column.hint in ("count", "tally") and column.is_whole)
    if not time or not status or not count or (reading.given.is_complete and not table.mapped):
        return None
    level, passes = table.level, table.said(State.SURVIVED)
    read = groups(level, time.cells)
    rows = np.unique(read, return_index=True)[1]
    rows = rows[np.lexsort((time.values[rows], level[rows]))]
    passed, failed = (total(np.where(which, count.values, 0), read)[rows] for which in (passes, ~passes))
    follows = np.diff(level[rows]) == 0
    if follows.sum() < 2 or (passed[:-1] != (passed + failed)[1:])[follows].any():
        return None
    counts = [made("Failed", "failures", failed.tolist()), made("Passed", "survivors", passed.tolist())]
    return Rewritten(rebuilt(table, rows, [status, count], counts), {status: "status", count: "count"})


def readout_table(table: Table, reading: Reading) -> Rewritten | None:
    timed = table.find(("read", "time", "upper"), lambda column: column.looks_like_time)
    time = only(timed or [column for column in table.open if column.hint == "upper"])
    worded = any(column.holds_status for column in table.open) and not table.having("failures", "survivors")
    if not time or not time.is_numeric or worded or table.having("count", "status"):
        return None
    (lot, serial), good = _lots(table, time), Faults(table).good
    if not (found := _counts(table, time, lot, reading)) or not good.any():
        return None
    lower = table.one(("lower",), lambda column: column.hint == "lower" and column.is_numeric)
    numbers = NumberReader(table, [*filter(None, [time, lower]), *found.values()], reading)
    bounds, unit = numbers.measured([*filter(None, [time, lower])])
    counts = [numbers.bare(column) for column in found.values()]
    faults = Faults(table)
    faults.demand(~(bounds[0].values >= 0), bounds[0].column)
    for column, values, _ in counts:
        faults.demand(~(column.where(is_missing) | ((values >= 0) & (values % 1 == 0))), column)
    for row in np.flatnonzero(good & ~faults.good)[:1]:
        raise MendableError(f"On line {table.lines[row]}, {faults.reasons[row]}. Mend that cell.")
    order = np.flatnonzero(good)[np.argsort(bounds[0].values[good], kind="stable")]
    by_role = {role: one.values for role, one in zip(found, counts, strict=True)}
    series = [Series.of(order[rows], bounds, by_role, table.lines[order[rows[0]]]) for rows in members(lot[order])]
    meaning = meaning_of_counts(series, counts[0].column, both="survivors" in found, reading=reading)
    lives = [group for one in with_schedules(series, unit, reading) for group in lives_of(one, meaning)]
    lives += [(row, 0, np.inf, 1) for row in np.flatnonzero(~good).tolist()]
    parts: dict[Role, Column | None] = {"read": time, **found, "lower": lower}
    roles = {column: role for role, column in parts.items() if column}
    roles |= dict.fromkeys(serial, "serial")
    what = COUNTS[meaning if "failures" in found else "surviving"].lower()
    note = (
        f"This is imported as a readout table that counts {what}. "
        "Failures lie between two readouts, and the other units were suspended."
    )
    return Rewritten(from_groups(table, lives, roles, lot, unit), roles, note)


def _counts(table: Table, time: Column, lot: Ints, reading: Reading) -> Counts | None:
    others = [one for one in table.open if one.hint not in ("time", "lower", "stress") and one is not time]
    free = [column for column in others if column.is_whole and column not in table.stresses]
    survivors = only(table.having("survivors") or [column for column in free if column.header.counts_passes])
    # Of two, the larger is a running total that repeats the other.
    named = sorted((one for one in free if one.header.says(FAILURE_HEADERS)), key=lambda one: np.nansum(one.values))
    failures = next(iter(table.having("failures") or named), None)
    free = [column for column in free if column not in (*named, survivors)]
    if failures and not survivors:
        survivors = only([column for column in free if _remain_after(failures, column, time, lot)])
    # On a schedule, each level lists a time once, and most times are also those of another level.
    once, shared = not repeats(table.level, time.cells).any(), repeats(time.cells).mean()
    if (counted := failures or survivors) is None:
        lots = table.status is None and shared > 0.9 and any("0" in column.keys for column in free)
        scheduled = lots or (once and (shared > 0.5 or (table.status is None and table.having("size"))))
        return _unnamed(table, time, free, lot, reading) if scheduled else None
    # `Event` 0, 1 and 2, beside a count that changes from row to row, is a status.
    coded = counted.header.says(["event"]) and not counted.header.counts_failures and len(counted.distinct) > 2
    coded &= any(one.hint in ("count", "tally") and not is_constant(one.values, table.level) for one in free)
    # With a row for each level, 0 or 1 beside many units is a number failed too.
    many = [one for one in free if one.hint in ("count", "tally") and (one.values > 1).all() and not one.is_numbering]
    many = [one for one in many if not one.header.says(("count", "counts", "freq", "frequency"))]
    tallied = np.nanmax(counted.values) > 1 or (once and shared > 0.5) or (many and not repeats(table.level).any())
    if not counted.role and (coded or not tallied):
        return None
    sizes = [column for column in free if column is not survivors and _could_be_size(column, counted, time, lot)]
    size = min(table.having("size") or sizes, key=lambda column: column.hint not in ("count", "tally"), default=None)
    parts: dict[Role, Column | None] = {"failures": failures, "survivors": survivors, "size": size}
    found = {role: column for role, column in parts.items() if column}
    may_be_exact = shared <= 0.5 and "0" not in counted.keys and (counted.keys == "1").mean() >= 0.5
    if failures and size and not counted.role and time.role != "read" and may_be_exact:
        exact = {f"'{time.name}', when it failed": {"count": failures.name} | as_role("size", size)}
        answers = exact | {f"Up to '{time.name}', when a readout found it failed": as_role("read", time)}
        reading.ask(f"'{failures.name}' seems to say how many of the '{size.name}' units failed.", WHAT_TIME, answers)
        return None
    if len(found) > 1 and (size or time.role == "read"):
        return found
    if failures and survivors:
        # The survivors may be the same units at each read, or ones that were taken off.
        seen, falling = survivors.values > 0, not _rises(np.nan_to_num(survivors.values), time, lot)
        again = seen.sum() > np.unique(lot[seen]).size and np.nanmax(survivors.values) > 1
        return found if again and (falling or 2 * seen.sum() > seen.size) else None
    if counted.role or (counted.header.counts_failures and "0" in counted.keys and np.nanmax(counted.values) > 1):
        raise MendableError(
            "The file seems to count failures at each readout, but does not say how many units were on test. Add a "
            "column with the number of units at each level. If the numbers are measurements of a property "
            "(degradation data), give them the role of the measurement.",
            "--role COLUMN=size if a column already has that, or --measure COLUMN",
        )
    return None


def _remain_after(failures: Column, column: Column, time: Column, lot: Ints) -> bool:
    """Whether the column falls at each read by just the failures found there, or those so far."""
    (before, after), (earlier, found) = _in_turn(column.values, time, lot), _in_turn(failures.values, time, lot)
    falls = before - after
    return bool(falls.any() and ((falls == found).all() or (falls == found - earlier).all()))


def _lots(table: Table, time: Column) -> tuple[Ints, list[Column]]:
    """Rows that follow the same units from read to read, and the columns that tell a level's lots apart."""
    serial = table.having("serial")
    level = groups(table.level, *(column.cells for column in serial))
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


def _could_be_size(column: Column, counted: Column, time: Column, lot: Ints) -> bool:
    """Never less than the count, and either named as a number of units or never rising from read to read."""
    if (column.values < counted.values).any() or not np.nanmax(column.values) > 1 or column.is_in_order:
        return False
    likely = column.hint is None or column.header.says(("size", "sample", "samples", "tested"))
    return column.hint in ("count", "tally") or (likely and not _rises(column.values, time, lot))


def _unnamed(table: Table, time: Column, free: list[Column], lot: Ints, reading: Reading) -> Counts | None:
    """Two columns of whole numbers on a schedule of times, one of which never exceeds the other."""
    pairs = [
        (few, many, remain)
        for few, many in product([one for one in free if one.hint != "label"], table.having("size") or free)
        if few is not many
        if (remain := _remain_after(few, many, time, lot))
        or (len(few.distinct) > 1 and not few.is_in_order and _could_be_size(many, few, time, lot))
    ]
    for few, many, remain in pairs[:1]:
        other: Role = "survivors" if remain else "size"
        # Survivors never grow in number, and a measurement would not keep its sum within the units on test.
        within = (total(np.nan_to_num(few.values), lot) <= largest(many.values, lot)).all()
        alone = len(pairs) == 1 and not table.status and not few.header.unit and not reading.given.is_complete
        if alone and repeats(time.cells).mean() > 0.5 and (remain or (within and _rises(few.values, time, lot))):
            return {"failures": few, other: many}
        answers: Answers = {"Yes: those that failed": (failed := {"roles": {few.name: "failures", many.name: other}})}
        if not remain:
            answers["Yes: those that failed, of a separate sample in each row"] = failed | {"counts": "separate"}
            answers["Yes: those still working"] = {"roles": {few.name: "survivors", many.name: other}}
        finding = f"'{few.name}' and '{many.name}' look like a readout table."
        reading.ask(finding, f"Is '{few.name}' a number of units?", answers | unused(few))
    return None


def _in_turn(values: Floats, time: Column, lot: Ints) -> tuple[Floats, Floats]:
    """The value at each read of a lot, and at its next."""
    order = np.lexsort((time.values, lot))
    follows = np.diff(lot[order]) == 0
    return values[order[:-1][follows]], values[order[1:][follows]]


def _rises(values: Floats, time: Column, lot: Ints) -> bool:
    return bool(np.less(*_in_turn(values, time, lot)).any())
