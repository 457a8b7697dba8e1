"""A time on test that is the difference of two dates, or of two readings of an hour meter."""

import math
from dataclasses import replace
from itertools import permutations

import numpy as np

from altcore.arrays import Floats
from altcore.pilot.reading.evidence import is_constant, levels, members, status_column
from altcore.pilot.reading.layouts.rewriting import Rewritten, made, only, rebuilt
from altcore.pilot.reading.quantities import NumberReader
from altcore.pilot.reading.result import AmbiguousError, Reading, quoted
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.table import Column, Table, names
from altcore.pilot.reading.text.cells import Cell, Formatted, is_missing, shown
from altcore.pilot.reading.text.dates import hours_of, is_clock, is_date
from altcore.pilot.reading.text.headers import FAILURE_HEADERS, START_HEADERS

_BOUNDS = ("lower", "upper", "left", "right", "lo", "hi", "low", "high", "l", "r", "u", "last", "untere", "obere")
# A spreadsheet's numbers for the days of the years 1982 to 2064.
_DAY_NUMBERS = (30_000, 60_000)


def dates(table: Table, reading: Reading) -> Rewritten | None:
    """A start and an end, and perhaps a date of failure that is blank for survivors."""
    given = [column for column in table.having("start", "end", "failure-time") if _holds_dates(column)]
    found = given if len(given) > 1 else given + [column for column in table.open if _holds_dates(column)]
    if len(found) < 2:
        return None
    if not given and _has_times(table, found):
        _ask_if_time_is_planned(table, found, reading)
        return None
    clocks = {column: clock for column in found if (clock := _clock_after(table, column))}
    hours = dict(zip(found, _hours([_with_clock(one, clocks.get(one)) for one in found], table, reading), strict=True))
    start, *ends = sorted(found, key=lambda one: (one.role != "start", one.role is not None, np.nanmean(hours[one])))
    if named := only([column for column in found if column.header.says(START_HEADERS) and not given]):
        start, ends = named, [column for column in found if column is not named]
    ends.sort(key=lambda one: (one.role == "end", not one.header.says(FAILURE_HEADERS), len(one.sample)))
    if len(ends) > 2 or (len(ends) == 2 and not given and not np.isnan(hours[ends[0]]).any()):
        ends = _named_ends(start, ends)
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
    return Rewritten(rebuilt(table, range(len(table.lines)), roles, times), roles, note)


def meter_readings(table: Table, reading: Reading) -> Rewritten | None:
    start = only(table.find(("start",), lambda one: one.hint == "lower" and one.is_numeric))
    end = only(table.find(("end",), lambda one: one.hint == "upper" and one.is_numeric))
    if start and start.role and not end:
        end = only(table.find(("time",), lambda one: one.looks_like_time))
    if not start or not end:
        return None
    roles: dict[Column, Role] = {start: "start", end: "end"}
    if not start.role and not end.role:
        if not _has_times(table, [start, end]) and _overlap(table, start, end):
            raise AmbiguousError(
                f"'{start.name}' and '{end.name}' do not follow one schedule of inspections. What are they?",
                {
                    "Meter readings: the time on test is their difference": {
                        "roles": {column.name: role for column, role in roles.items()}
                    },
                    "Inspections: the unit failed between them": {"lower": start.name, "upper": end.name},
                },
            )
        return None
    (first, last), unit = NumberReader(table, [start, end], reading).times([start, end])
    cells = _elapsed(start, end, last.values - first.values, "")
    cells = [f"{shown(cell)}+" if bound == ">" else cell for cell, bound in zip(cells, last.bounds, strict=True)]
    rewritten = rebuilt(table, range(len(table.lines)), roles, [made("Time", "time", cells, unit)])
    return Rewritten(rewritten, roles, f"Times are '{end.name}' minus '{start.name}'.")


def inspections(table: Table, reading: Reading) -> Rewritten | None:
    """Two columns under any names, where each interval starts at zero or at a time at which others end."""
    if status_column(table):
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


def _named_ends(start: Column, dates: list[Column]) -> list[Column]:
    ends = [column for column in dates if column.hint == "upper" or column.header.says({"end", *FAILURE_HEADERS})]
    if 1 <= len(ends) <= 2:
        return ends
    raise AmbiguousError(
        f"If a unit's test began at '{start.name}', which date ends it: {quoted(names(dates), 'or')}?",
        {name: {"roles": {start.name: "start", name: "end"}} for name in names(dates)},
    )


def _ask_if_time_is_planned(table: Table, found: list[Column], reading: Reading) -> None:
    """Beside dates that differ from unit to unit, a time that is the same throughout each level is not a life."""
    time, level = only([column for column in table.open if column.looks_like_time]), levels(table)
    start, *_, end = sorted(found, key=lambda one: (not one.header.says(START_HEADERS), len(one.distinct)))
    if time and is_constant(time.values, level) and len(end.distinct) > level.max() + 1:
        roles = {start.name: "start", end.name: "failure-time", time.name: "test-length"}
        reading.ask(
            f"'{time.name}' is the same throughout each level, while '{end.name}' differs from unit to unit.",
            f"Is a unit's life the time from '{start.name}' to '{end.name}'?",
            {"Yes": {"roles": roles}, f"No: it is '{time.name}'": {"time": time.name}},
        )


def _has_times(table: Table, besides: list[Column]) -> bool:
    return bool(table.having("time", "lower", "upper", "read", "times")) or any(
        column.looks_like_time or (column.is_numeric and column.hint in ("lower", "upper"))
        for column in table.open
        if column not in besides
    )


def _overlap(table: Table, start: Column, end: Column) -> bool:
    """Whether most intervals have another's end inside them, which those between a level's inspections never do."""
    if start.header.says(_BOUNDS) or not (start.values > 0).any():
        return False
    crossed = closed = 0
    for rows in members(levels(table)):
        lower, upper = start.values[rows], end.values[rows]
        ends, proper = np.unique(np.append(lower, upper)), lower < upper
        crossed += (np.searchsorted(ends, upper[proper]) - np.searchsorted(ends, lower[proper]) > 1).sum()
        closed += proper.sum()
    return 2 * crossed > closed


def _elapsed(start: Column, end: Column, differences: Floats, unit: str) -> list[Cell]:
    """Where there is no difference, the cell that is to blame."""
    return [
        Formatted(round(value, 9), unit)
        if not math.isnan(value)
        else last
        if is_missing(last)
        else f"from {shown(first)} to {shown(last)}"
        for value, first, last in zip(differences.tolist(), start.cells, end.cells, strict=True)
    ]


def _holds_dates(column: Column) -> bool:
    return column.mostly(is_date) or _holds_day_numbers(column)


def _holds_day_numbers(column: Column) -> bool:
    named = column.is_numeric and column.header.says(("date", "datum"))
    return named and bool(_DAY_NUMBERS[0] < np.nanmin(column.values) <= np.nanmax(column.values) < _DAY_NUMBERS[1])


def _clock_after(table: Table, column: Column) -> Column | None:
    after = table.columns[table.columns.index(column) + 1 :][:1]
    return only([one for one in after if one.role in (None, column.role) and one.mostly(is_clock)])


def _with_clock(column: Column, clock: Column | None) -> Column:
    if clock is None:
        return column
    days = [shown(cell).removesuffix(" 00:00:00") for cell in column.cells]
    return replace(column, cells=tuple(f"{day} {time}".strip() for day, time in zip(days, clock.cells, strict=True)))


def _hours(columns: list[Column], table: Table, reading: Reading) -> Floats:
    """Each column in hours from a fixed moment, with day and month in the order that all the dates allow."""

    def read(day_first: bool) -> Floats:
        return np.array(
            [
                24 * one.values
                if _holds_day_numbers(one)
                else one.each(lambda cell: hours_of(cell, day_first)).astype(float)
                for one in columns
            ]
        )

    if reading.given.dates:
        return read(reading.given.dates == "day-first")
    day_first, month_first = read(True), read(False)
    lost = np.isnan(day_first).sum() - np.isnan(month_first).sum()
    if lost or np.array_equal(day_first - day_first[0], month_first - month_first[0], equal_nan=True):
        if lost:
            reading.settle(dates="month-first" if lost > 0 else "day-first")
        return month_first if lost > 0 else day_first
    place, row = np.argwhere(np.nan_to_num(day_first) != np.nan_to_num(month_first))[0]
    raise AmbiguousError(
        f"Day and month could be swapped in the dates, as in '{columns[place].cells[row]}' on line "
        f"{table.lines[row]}. Which comes first?",
        {"The day": {"dates": "day-first"}, "The month": {"dates": "month-first"}},
    )
