"""A time on test that is the difference of two dates, or of two readings of an hour meter."""

import math
from functools import partial
from itertools import pairwise, permutations

import numpy as np

from altcore.arrays import Floats
from altcore.pilot.reading.evidence import is_constant, members
from altcore.pilot.reading.layouts.rewriting import Rewritten, made, rebuilt
from altcore.pilot.reading.quantities import NumberReader
from altcore.pilot.reading.questions import WHAT_TIME, two_times
from altcore.pilot.reading.result import AmbiguousError, Answers, Reading, quoted
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.table import Column, Table, names, only
from altcore.pilot.reading.text.cells import Cell, Formatted, is_missing, shown
from altcore.pilot.reading.text.dates import hours_of, is_clock, is_date
from altcore.pilot.reading.text.headers import FAILURE_HEADERS, START_HEADERS

_BOUNDS = ("lower", "upper", "left", "right", "lo", "hi", "low", "high", "l", "r", "u", "last", "untere", "obere")
# A spreadsheet's numbers for the days of the years 1982 to 2064.
_DAY_NUMBERS = (30_000, 60_000)


def dates(table: Table, reading: Reading) -> Rewritten | None:
    """A start and an end, and perhaps a date of failure that is blank for survivors."""
    dated = [column for column in table.columns if column.mostly(is_date) or _holds_day_numbers(column)]
    # Before the first failure, its column of dates is empty.
    dated += [column for column in table.having("failure-time") if dated and not column.distinct]
    given = [column for column in table.having("start", "end", "failure-time") if column in dated]
    found = given if len(given) > 1 else given + [column for column in table.open if column in dated]
    if len(found) < 2:
        return None
    if not given and _has_times(table, found):
        _ask_if_time_is_planned(table, found, reading)
        return None
    after = (pair for pair in pairwise(table.columns) if pair[0] in found and pair[1].role in (None, pair[0].role))
    clocks = {column: clock for column, clock in after if clock.mostly(is_clock)}
    hours = dict(zip(found, _hours(found, clocks, table, reading), strict=True))
    start, *ends = sorted(found, key=lambda one: (one.role != "start", np.inf if one.role else np.nanmean(hours[one])))
    if named := only([column for column in found if column.header.says(START_HEADERS) and not given]):
        start, ends = named, [column for column in found if column is not named]
    ends.sort(key=lambda one: (one.role == "end", not one.header.says(FAILURE_HEADERS), len(one.sample)))
    if len(ends) > 2 or (len(ends) == 2 and not given and not np.isnan(hours[ends[0]]).any()):
        answers = {f"Up to {name}": {"roles": {start.name: "start", name: "end"}} for name in names(ends)}
        ends = [column for column in ends if column.hint == "upper" or column.header.says({"end", *FAILURE_HEADERS})]
        if not 1 <= len(ends) <= 2:
            raise AmbiguousError(f"If a unit's test began at '{start.name}', what is its time?", answers)
    parts: list[Role] = ["failure-time", "test-length"] if len(ends) == 2 else ["time"]
    if table.having("test-length"):
        ends, parts = ends[:1], ["failure-time"]
    times = [
        made(f"Time to {end.name}", role, _elapsed(start, end, hours[end] - hours[start], "h"))
        for end, role in zip(ends, parts, strict=True)
    ]
    roles: dict[Column, Role] = {ends[0]: "failure-time", ends[-1]: "end", start: "start"}
    roles |= {clock: roles[column] for column, clock in clocks.items() if column in roles}
    note = f"Times are the hours from '{start.name}' to {quoted(names(ends), 'or')}."
    return Rewritten(rebuilt(table, table.rows, roles, times), roles, note)


def meter_readings(table: Table, reading: Reading) -> Rewritten | None:
    start = table.one(("start",), lambda one: one.hint == "lower" and one.is_numeric)
    end = table.one(("end",), lambda one: one.hint == "upper" and one.is_numeric)
    if start and start.role and not end:
        end = table.one(("time",), lambda one: one.looks_like_time)
    if not start or not end:
        return None
    roles: dict[Column, Role] = {start: "start", end: "end"}
    if not start.role and not end.role:
        if not _has_times(table, [start, end]) and _overlap(table, start, end):
            finding = f"'{start.name}' and '{end.name}' do not follow one schedule of inspections."
            reading.ask(finding, WHAT_TIME, two_times(start, end))
        return None
    (first, last), unit = NumberReader(table, [start, end], reading).measured([start, end])
    cells = _elapsed(start, end, last.values - first.values, "")
    cells = [f"{shown(cell)}+" if bound == ">" else cell for cell, bound in zip(cells, last.bounds, strict=True)]
    rewritten = rebuilt(table, table.rows, roles, [made("Time", "time", cells, unit)])
    return Rewritten(rewritten, roles, f"Times are '{end.name}' minus '{start.name}'.")


def inspections(table: Table, reading: Reading) -> Rewritten | None:
    """Two columns under any names, where each interval starts at zero or at a time at which others end."""
    if table.status:
        return None
    free = [one for one in table.open if one.could_be_times and one.hint != "label" and len(one.distinct) < 50]
    for lower, upper in permutations(free, 2):
        closed = upper.values > 0
        starts = np.unique(lower.values[lower.values > 0])
        shared = np.isin(starts, upper.values).sum()
        ordered = not (lower.values >= upper.values)[closed].any()
        if ordered and shared >= max(2, 0.6 * starts.size) and not _has_times(table, [lower, upper]):
            if (lower.hint, upper.hint) == ("lower", "upper") or _overlap(table, lower, upper):
                return None
            roles: dict[Column, Role] = {lower: "lower", upper: "upper"}
            note = f"Each failure is imported as lying between its '{lower.name}' and its '{upper.name}'."
            named = lower.hint == "lower" and "last" in lower.header.words
            return Rewritten(table.with_roles(roles), roles, "" if named else note)
    return None


def _ask_if_time_is_planned(table: Table, found: list[Column], reading: Reading) -> None:
    """Beside dates that differ from unit to unit, a time that is the same throughout each level is not a life."""
    time, level = only([column for column in table.open if column.looks_like_time]), table.level
    start, *_, end = sorted(found, key=lambda one: (not one.header.says(START_HEADERS), len(one.distinct)))
    if time and is_constant(time.values, level) and len(end.distinct) > level.max() + 1:
        roles = {start.name: "start", end.name: "failure-time", time.name: "test-length"}
        answers: Answers = {f"{end.name} minus {start.name}": {"roles": roles}, time.name: {"time": time.name}}
        reading.ask(f"'{time.name}' is the same throughout each level, but '{end.name}' is not.", WHAT_TIME, answers)


def _has_times(table: Table, besides: list[Column]) -> bool:
    others = [column for column in table.open if column.is_numeric and column not in besides]
    timed = (column.looks_like_time or column.hint in ("lower", "upper") for column in others)
    return bool(table.having("time", "lower", "upper", "read", "times")) or any(timed)


def _overlap(table: Table, start: Column, end: Column) -> bool:
    """Whether most intervals have another's end inside them, which those between a level's inspections never do."""
    if start.header.says(_BOUNDS) or not (start.values > 0).any():
        return False
    crossed = closed = 0
    for rows in members(table.level):
        lower, upper = start.values[rows], end.values[rows]
        ends, proper = np.unique(np.append(lower, upper)), lower < upper
        crossed += (np.searchsorted(ends, upper[proper]) - np.searchsorted(ends, lower[proper]) > 1).sum()
        closed += proper.sum()
    return 2 * crossed > closed


def _elapsed(start: Column, end: Column, differences: Floats, unit: str) -> list[Cell]:
    """Where there is no difference, the cell that is to blame."""
    pairs = zip(start.cells, end.cells, strict=True)
    blamed = (last if is_missing(last) else f"from {shown(first)} to {shown(last)}" for first, last in pairs)
    values = zip(differences.tolist(), blamed, strict=True)
    return [cell if math.isnan(value) else Formatted(round(value, 9), unit) for value, cell in values]


def _holds_day_numbers(column: Column) -> bool:
    named = column.is_numeric and column.header.says(("date", "datum"))
    return named and bool(_DAY_NUMBERS[0] < np.nanmin(column.values) <= np.nanmax(column.values) < _DAY_NUMBERS[1])


def _hours(columns: list[Column], clocks: dict[Column, Column], table: Table, reading: Reading) -> Floats:
    """Each column in hours from a fixed moment, with day and month in the order that all the dates allow."""

    def in_hours(column: Column, day_first: bool) -> Floats:
        if column in clocks:
            pairs = zip(column.cells, clocks[column].cells, strict=True)
            column = column.holding(f"{shown(day).removesuffix(' 00:00:00')} {time}".strip() for day, time in pairs)
        return 24 * column.values if _holds_day_numbers(column) else column.each(partial(hours_of, day_first=day_first))

    day_first, month_first = (np.array([in_hours(one, order) for one in columns], float) for order in (True, False))
    if reading.given.dates:
        return day_first if reading.given.dates == "day-first" else month_first
    if lost := np.isnan(day_first).sum() - np.isnan(month_first).sum():
        reading.settle(dates="month-first" if lost > 0 else "day-first")
    if lost or np.array_equal(day_first - day_first[0], month_first - month_first[0], equal_nan=True):
        return month_first if lost > 0 else day_first
    place, row = np.argwhere(np.nan_to_num(day_first) != np.nan_to_num(month_first))[0]
    text = f"'{columns[place].cells[row]}' on line {table.lines[row]} could start with the day or the month. Which?"
    raise AmbiguousError(text, {"The day": {"dates": "day-first"}, "The month": {"dates": "month-first"}})
