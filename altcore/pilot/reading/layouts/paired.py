"""Tables in which failures and survivors have a column each."""

import numpy as np

from altcore.pilot.reading.layouts.rewriting import Rewritten, made, rebuilt, stacked
from altcore.pilot.reading.questions import WHAT_TIME, two_times
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.table import Column, Table, only
from altcore.pilot.reading.text.cells import is_missing, is_whole, shown
from altcore.pilot.reading.text.headers import CENSOR_HEADERS, FAILURE_HEADERS, SURVIVAL_HEADERS
from altcore.pilot.reading.text.status_words import BLANK, State, is_no_time

_ENDED = SURVIVAL_HEADERS | CENSOR_HEADERS
_LENGTH = _ENDED | {"duration", "planned", "prufdauer"}


def failures_and_survivors_listed(table: Table, reading: Reading) -> Rewritten | None:
    """`Failures, Suspensions` with no other time: each cell is one unit's time."""
    if not (pair := _pair(table, "survivor-time", _ENDED)):
        return None
    failed, survived = pair
    both = ~np.isnan(failed.values + survived.values)
    # Each list may have stresses and a count of its own, in the same places beside it.
    shift = table.columns.index(survived) - table.columns.index(failed)
    beside = zip(table.columns[max(0, -shift) :], table.columns[max(0, shift) :], strict=False)
    kind = {one: one.hint if one.hint in ("stress", "count") else one.name.split(" #")[0] for one in table.columns}
    twins = {one: two for one, two in beside if kind[one] == kind[two] and one.header.unit == two.header.unit}
    twins = {one: two for one, two in twins.items() if not {one, two} & {*pair}}
    if not survived.role and not twins:
        others = [column for column in table.columns if column not in pair]
        if any(one.role in ("time", "upper") or one.looks_like_time or one.hint == "upper" for one in others):
            return None
        if failed.hint == survived.hint == "time":
            # Beside a failure time, a time for every unit is when the test ended.
            if both.any() and ("" in survived.cells or not survived.header.says(CENSOR_HEADERS | {"censored"})):
                reading.ask(f"Some rows have a '{failed.name}' and a '{survived.name}'.", WHAT_TIME, two_times(*pair))
            return None
    first = failed if failed.header.unit else survived
    times = [made("Time", "time", one.in_unit_of(first).cells, first.header.unit) for one in pair]
    fates = [made("Status", "status", [word] * len(table.lines)) for word in ("Failed", "Survived")]
    blocks = [[times[0], fates[0], *twins], [times[1], fates[1], *twins.values()]]
    filled = [(row, block) for row in table.rows for block in blocks if not is_missing(block[0].cells[row])]
    note = f"Each cell of '{failed.name}' is imported as a unit that failed, and of '{survived.name}' as a suspension."
    roles: dict[Column, Role] = {failed: "failure-time", survived: "survivor-time"}
    return Rewritten(stacked(table, filled, blocks, [*pair, *twins, *twins.values()]), roles, note)


def failure_time_or_test_length(table: Table, reading: Reading) -> Rewritten | None:
    """A failure time that is blank for survivors, beside the time at which the test ended."""
    if not (pair := _pair(table, "test-length", _LENGTH)):
        return None
    failed, length = pair
    survived = failed.where(is_no_time) | (table.said(State.SURVIVED) & ~(failed.values > 0))
    if not survived.any() and not (failed.role and length.role):
        return None
    if "" in failed.cells:
        survived &= failed.where(lambda cell: shown(cell).upper() != "#N/A")
    # A unit that is said to have failed needs its own time.
    survived &= ~table.said(State.FAILED)
    first = failed if failed.header.unit else length
    both = zip(survived, length.in_unit_of(first).cells, failed.cells, strict=True)
    columns = [made("Time", "time", (end if ran else life for ran, end, life in both), first.header.unit)]
    if table.status is None:
        columns.append(made("Status", "status", ("Survived" if one else "Failed" for one in survived)))
    note = f"Units with no '{failed.name}' are imported as suspended at their '{length.name}'." * bool(survived.any())
    rewritten = rebuilt(table, table.rows, [failed, length] if survived.any() else [failed], columns)
    return Rewritten(rewritten, {failed: "failure-time", length: "test-length"}, note)


def failed_and_survived_counts(table: Table, reading: Reading) -> Rewritten | None:
    """`Failures, Suspensions` beside a time: the units that failed, and that were taken off, at that time."""
    counts = [column for column in table.open if column.hint == "status" and column.mostly(is_whole, 1)]
    failed = table.one(("failures",), lambda one: one in counts and one.header.says(FAILURE_HEADERS))
    survived = table.one(("survivors",), lambda one: one in counts and one.header.says(SURVIVAL_HEADERS))
    others = {column.role or column.hint for column in table.columns if column not in (failed, survived)}
    if not failed or not survived or failed is survived or others & {"count", "status"}:
        return None
    fates = [made("Status", "status", [word] * len(table.lines)) for word in ("Failed", "Survived")]
    blocks = [[made("Count", "count", one.cells), fate] for one, fate in zip((failed, survived), fates, strict=True)]
    filled = [(row, block) for row in table.rows for block in blocks if block[0].keys[row] not in ("0", BLANK)]
    roles: dict[Column, Role] = {failed: "failures", survived: "survivors"}
    note = f"'{failed.name}' and '{survived.name}' are imported as the numbers of units that failed and were taken off."
    return Rewritten(stacked(table, filled, blocks, roles), roles, note)


def _pair(table: Table, role: Role, words: frozenset[str]) -> tuple[Column, Column] | None:
    """The one column of times that is named for failures, and the one that is named for survivors."""

    def holds_times(column: Column) -> bool:
        numeric = column.is_numeric or any(map(is_no_time, column.distinct[:5]))
        named = column.hint == "time" or (column.hint == "status" and role == "survivor-time")
        return named and numeric and np.nanmax(np.append(column.values, 0)) > (column.hint == "status")

    other = table.one((role,), lambda one: holds_times(one) and one.header.says(words - FAILURE_HEADERS))
    failed = table.find(("failure-time",), lambda one: holds_times(one) and one.header.says(FAILURE_HEADERS))
    if other and other.role and not failed and role == "survivor-time":
        failed = table.find(("time",), lambda one: one.looks_like_time)
    if not other and len(failed) == 1 and failed[0].role and role == "test-length":
        other = only([column for column in table.open if column.looks_like_time])
    return (failed[0], other) if other and len(failed) == 1 and failed[0] is not other else None
