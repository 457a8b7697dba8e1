"""Tables in which failures and survivors have a column each."""

import re
from itertools import permutations

import numpy as np

from altcore.pilot.reading.evidence import said, status_column
from altcore.pilot.reading.layouts.rewriting import Rewritten, made, only, rebuilt, stacked
from altcore.pilot.reading.result import Answers, Reading
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.table import MOST_SETTINGS, Column, Table, names
from altcore.pilot.reading.text.cells import Cell, is_missing, is_whole, shown, with_unit
from altcore.pilot.reading.text.headers import CENSOR_HEADERS, FAILURE_HEADERS, SUMMARIES, SURVIVAL_HEADERS
from altcore.pilot.reading.text.status_words import State, is_no_time
from altcore.pilot.reading.text.units import measures_life

_ENDED = SURVIVAL_HEADERS | CENSOR_HEADERS
_LENGTH = _ENDED | {"duration", "planned", "prufdauer"}


def failures_and_survivors_listed(table: Table, reading: Reading) -> Rewritten | None:
    """`Failures, Suspensions` with no other time: each cell is one unit's time."""
    if not (pair := _pair(table, ("survivor-time",), _ENDED, ("status", "time"))):
        return None
    failed, survived = pair
    both = ~np.isnan(failed.values + survived.values)
    # Each list may have stresses and a count of its own, in the same places beside it.
    shift = table.columns.index(survived) - table.columns.index(failed)
    twins = {
        one: other
        for place, one in enumerate(table.columns)
        for other in table.columns[max(0, place + shift) : max(0, place + shift + 1)]
        if abs(shift) > 1 and one not in pair and other not in pair and _are_twins(one, other)
    }
    if not survived.role and not twins:
        others = [column for column in table.columns if column not in pair]
        if any(one.role in ("time", "upper") or one.looks_like_time or one.hint == "upper" for one in others):
            return None
        if failed.hint == survived.hint == "time":
            # Beside a failure time, a time for every unit is when the test ended.
            if both.any() and ("" in survived.cells or not survived.header.says(CENSOR_HEADERS | {"censored"})):
                _ask_if_listed(failed, survived, reading)
            return None
    unit, size = failed.header.unit or survived.header.unit, len(table.lines)
    blocks = [
        [
            made("Time", "time", (_in_unit(cell, times, failed) for cell in times.cells), unit),
            made("Status", "status", [status] * size),
            *beside,
        ]
        for times, status, beside in ((failed, "Failed", [*twins]), (survived, "Survived", [*twins.values()]))
    ]
    filled = [(row, block) for row in range(size) for block in blocks if not is_missing(block[0].cells[row])]
    note = f"Each cell of '{failed.name}' is imported as a unit that failed, and of '{survived.name}' as a suspension."
    roles: dict[Column, Role] = {failed: "failure-time", survived: "survivor-time"}
    return Rewritten(stacked(table, filled, blocks, [*pair, *twins, *twins.values()]), roles, note)


def failure_time_or_test_length(table: Table, reading: Reading) -> Rewritten | None:
    """A failure time that is blank for survivors, beside the time at which the test ended."""
    if not (pair := _pair(table, ("test-length",), _LENGTH, ("time",))):
        return None
    failed, length = pair
    status, size = status_column(table), len(table.lines)
    survived = failed.each(is_no_time).astype(bool) | (said(status, State.SURVIVED, size) & ~(failed.values > 0))
    if not survived.any() and not (failed.role and length.role):
        return None
    if "" in failed.cells:
        survived &= failed.each(lambda cell: shown(cell).upper() != "#N/A").astype(bool)
    # A unit that is said to have failed needs its own time.
    survived &= ~said(status, State.FAILED, size)
    times = [_in_unit(length.cells[row], length, failed) if survived[row] else failed.cells[row] for row in range(size)]
    columns = [made("Time", "time", times, failed.header.unit or length.header.unit)]
    if status is None:
        columns.append(made("Status", "status", ("Survived" if one else "Failed" for one in survived)))
    note = f"Units with no '{failed.name}' are imported as suspended at their '{length.name}'." * bool(survived.any())
    rewritten = rebuilt(table, range(size), [failed, length] if survived.any() else [failed], columns)
    return Rewritten(rewritten, {failed: "failure-time", length: "test-length"}, note)


def failed_and_survived_counts(table: Table, reading: Reading) -> Rewritten | None:
    """`Failures, Suspensions` beside a time: the units that failed, and that were taken off, at that time."""
    failed = only(table.find(("failures",), lambda one: _counts(one) and one.header.says(FAILURE_HEADERS)))
    survived = only(table.find(("survivors",), lambda one: _counts(one) and one.header.says(SURVIVAL_HEADERS)))
    if not failed or not survived or failed is survived:
        return None
    others = [column for column in table.columns if column not in (failed, survived)]
    if any((column.role or column.hint) in ("count", "status") for column in others):
        return None
    cells = [
        (row, status, column.cells[row])
        for row in range(len(table.lines))
        for column, status in ((failed, "Failed"), (survived, "Survived"))
        if not is_missing(column.cells[row]) and column.keys[row] != "0"
    ]
    columns = [made("Status", "status", (one[1] for one in cells)), made("Count", "count", (one[2] for one in cells))]
    roles: dict[Column, Role] = {failed: "failures", survived: "survivors"}
    note = f"'{failed.name}' and '{survived.name}' are imported as the numbers of units that failed and were taken off."
    return Rewritten(rebuilt(table, [one[0] for one in cells], roles, columns), roles, note)


def pairings(columns: list[Column]) -> Answers:
    """The ways in which several columns could give the times together, as far as their values allow."""
    answers: Answers = {}
    timed = [
        one
        for one in columns
        if not (one.is_numbering or one.header.says(SUMMARIES) or (one.hint and one.counts_up))
        and (measures_life(one.header.unit) or not one.header.unit)
        and (one.hint != "stress" or (not one.is_setting and len(one.header.words) > 1))
    ]
    if len(timed) > 2 and len(timed[0].cells) <= MOST_SETTINGS:
        answers["All of them, one for each unit"] = {"roles": dict.fromkeys(names(timed), "times")}
    # Names that differ only in a number, and do not count from one.
    if len(timed) > 1 == len({re.sub(r"(?<![\d.])(?!1\b)[\d.]+", "0", one.name) for one in timed}):
        answers = {"Each is a level, whose stress is in its name": {"roles": dict.fromkeys(names(timed), "times")}}
    timed = [column for column in timed if not column.counts_up]
    for early, late in permutations(timed if len(timed) < 4 else [], 2):
        one, other, both = early.name, late.name, ~np.isnan(early.values + late.values)
        # Columns of a different order of size are different things, and a time of -1 or 0 is a mark.
        if np.nanmax(early.values) <= np.nanmax(late.values) / 50:
            continue
        if not both.all():
            answers[f"{one} lists failures, and {other} suspensions"] = {
                "roles": {one: "failure-time", other: "survivor-time"}
            }
        if both.any() and not (early.values > late.values)[late.values > 0].any():
            if np.isnan(early.values).any():
                answers[f"{one}, or for suspensions {other}"] = {"roles": {one: "failure-time", other: "test-length"}}
            elif both.all():
                answers[f"{other} minus {one}"] = {"roles": {one: "start", other: "end"}}
            answers[f"Between {one} and {other}"] = {"lower": one, "upper": other}
    return answers


def _pair(
    table: Table, roles: tuple[Role, ...], words: frozenset[str], hints: tuple[str, ...]
) -> tuple[Column, Column] | None:
    """The one column of times that is named for failures, and the one that is named for survivors."""

    def holds_times(column: Column) -> bool:
        numeric = column.is_numeric or any(map(is_no_time, column.distinct[:5]))
        return column.hint in hints and numeric and np.nanmax(np.append(column.values, 0)) > (column.hint == "status")

    other = only(table.find(roles, lambda one: holds_times(one) and one.header.says(words - FAILURE_HEADERS)))
    failed = table.find(("failure-time",), lambda one: holds_times(one) and one.header.says(FAILURE_HEADERS))
    if other and other.role and not failed and roles == ("survivor-time",):
        failed = table.find(("time",), lambda one: one.looks_like_time)
    if not other and len(failed) == 1 and failed[0].role and roles == ("test-length",):
        other = only([column for column in table.open if column.looks_like_time])
    return (failed[0], other) if other and len(failed) == 1 and failed[0] is not other else None


def _ask_if_listed(failed: Column, survived: Column, reading: Reading) -> None:
    def answer(role: Role) -> dict[str, dict[str, Role]]:
        return {"roles": {failed.name: "failure-time", survived.name: role}}

    reading.ask(
        f"Some rows have both a '{failed.name}' and a '{survived.name}'.",
        "Is each of these rows two units, or one?",
        {"Two: one failed, and one survived": answer("survivor-time"), "One, which failed": answer("test-length")},
    )


def _are_twins(one: Column, other: Column) -> bool:
    same = one.name.split(" #")[0] == other.name.split(" #")[0] or (one.hint == other.hint in ("stress", "count"))
    return same and one.header.unit == other.header.unit


def _counts(column: Column) -> bool:
    return column.hint == "status" and column.mostly(is_whole, 1)


def _in_unit(cell: Cell, column: Column, first: Column) -> Cell:
    """A cell that joins the first column keeps the unit of its own."""
    unit = column.header.unit
    return with_unit(cell, unit) if unit and first.header.unit not in (None, unit) else cell
