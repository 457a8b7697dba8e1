"""A row for each unit at each read, with its pass or fail."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.pilot.reading.evidence import groups, largest, levels, members, repeats, said, status_column
from altcore.pilot.reading.faults import NO_ENTRY
from altcore.pilot.reading.layouts.rewriting import Group, Rewritten, from_groups, only
from altcore.pilot.reading.quantities import NumberReader
from altcore.pilot.reading.result import AmbiguousError, Reading
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.status import Evidence, read_status
from altcore.pilot.reading.table import Column, Table
from altcore.pilot.reading.text.cells import is_error, shown
from altcore.pilot.reading.text.status_words import BLANK, State
from altcore.words import counted, listed, setting


def readout_log(table: Table, reading: Reading) -> Rewritten | None:
    time = only(table.find(("read", "time"), lambda column: column.looks_like_time))
    status = status_column(table)
    if not time or not status or reading.given.declines("status"):
        return None
    level = levels(table)
    serial = table.having("serial") or _serial_numbers(table, time, status, level)
    unit = groups(level, *(column.cells for column in serial))
    if not serial or not (repeats(unit).any() or time.role == "read"):
        return None
    (reads,), time_unit = NumberReader(table, [time], reading).times([time])
    times, nobody = reads.values, np.zeros(unit.size, dtype=bool)
    entered = (status.keys != BLANK) | status.each(is_error).astype(bool)
    sound = np.array([line not in table.faults and line not in table.ragged for line in table.lines])
    evidence = Evidence(entered & sound & (status.keys != BLANK), level, times, np.ones(unit.size), nobody, nobody)
    states = read_status(status, evidence, reading, are_reads=True)
    running = reading.given.running_time
    so_far = largest(np.where(entered, times, 0), level) if running == "last" else np.full(unit.size, running or 0.0)
    # Where nobody has written a pass, only failures are entered.
    if not (states == State.SURVIVED).any():
        earlier = times < largest(np.where(entered, times, 0), unit)
        states[~entered & earlier], entered = State.SURVIVED, entered | earlier

    found, faults = [], {}
    for rows in members(unit):
        rows = rows[np.argsort(times[rows], kind="stable")]
        known = rows[entered[rows]]
        if wrong := _fault(known[~sound[known]], known, time, status, times, states, table):
            faults[table.lines[wrong[0]]] = wrong[1]
            found.append(Group(wrong[0], 0, None))
        elif known.size:
            found.append(_life(known, times, states))
        else:
            found.append(Group(rows[0], times[rows][times[rows] <= so_far[rows]].max(initial=0), None))
            faults |= {} if running else {table.lines[rows[0]]: NO_ENTRY}
    if (written := (states == State.SURVIVED) & (status.keys != BLANK) & (times > 0)).any():
        found = _with_unmarked_passes(found, times, level, np.where(written, times, 0), time_unit, reading)
    roles: dict[Column, Role] = {time: "read", status: "status", **dict.fromkeys(serial, "serial")}
    plain = from_groups(replace(table, faults=faults | table.faults), found, roles, unit, time_unit)
    note = (
        f"The readouts of {counted(len(found), 'unit')} are followed one unit at a time: each failed between its last "
        "pass and its first fail, or was suspended at its last pass."
    )
    return Rewritten(plain, roles, note)


def _with_unmarked_passes(
    lives: list[Group], times: Floats, level: Ints, passes: Floats, unit: str | None, reading: Reading
) -> list[Group]:
    """After a level's last pass, a lab may mark only the new failures. `passes` is each row's time if it passed."""
    last, found = largest(passes, level), {(level[one.row], one.upper) for one in lives if one.upper}
    # A readout at which no unit anywhere has a pass may also have found nothing at a level.
    unmarked = np.isin(times, [time for _, time in found if time > passes.max()])
    late = (times > last) & (unmarked | np.array([pair in found for pair in zip(level, times, strict=True)]))
    reads = {level[rows[0]]: np.unique(times[rows][late[rows]]) for rows in members(level)}
    waiting = {one for one in lives if one.lower == last[one.row] > 0}
    stopped = {level[one.row] for one in waiting if one.upper is None}
    doubtful = sorted({time for place, time in found if place in stopped and time in reads[place]})
    if not doubtful or reading.given.reads == "own":
        return lives
    if not reading.given.reads:
        raise AmbiguousError(
            f"At the readout at {listed(setting(time, unit) for time in doubtful[:5])}, failures are marked, but "
            "units that passed the one before have no entry. Did they pass?",
            {"Yes: only failures were marked": {"reads": "shared"}, "No: they were not inspected": {"reads": "own"}},
        )

    def latest(one: Group) -> float:
        return max((time for time in reads[level[one.row]] if time < (one.upper or np.inf)), default=one.lower)

    return [one._replace(lower=latest(one)) if one in waiting else one for one in lives]


def _life(rows: Ints, times: Floats, states: Ints) -> Group:
    passes, fails = rows[states[rows] == State.SURVIVED], rows[states[rows] != State.SURVIVED]
    lower = times[passes].max(initial=0)
    return Group(fails[0], lower, times[fails[0]]) if fails.size else Group(passes[-1], lower, None)


def _fault(
    unsound: Ints, rows: Ints, time: Column, status: Column, times: Floats, states: Ints, table: Table
) -> tuple[int, str] | None:
    """The first of a unit's rows that keeps its life from being known, and why."""
    for row in unsound[:1]:
        return row, (table.ragged | table.faults)[table.lines[row]]
    failed = False
    for row in rows.tolist():
        if not times[row] >= 0:
            return row, f"{time.name} is '{shown(time.cells[row]):.40}', not a time"
        if states[row] == State.UNKNOWN:
            return (
                row,
                f"the readout at {shown(time.cells[row])} is '{shown(status.cells[row]):.40}', not a pass or a fail",
            )
        if failed and states[row] == State.SURVIVED:
            return row, f"the unit passes at {shown(time.cells[row])}, after it has failed"
        failed |= states[row] != State.SURVIVED
    return None


def _serial_numbers(table: Table, time: Column, status: Column, level: Ints) -> list[Column]:
    """The column, or the two, by which the rows fall into units that are read on a common schedule."""
    passes = said(status, State.SURVIVED, level.size)
    if repeats(level, time.cells).mean() < 0.7 or len(time.distinct) < 2:
        return []
    labels = [
        column for column in table.open if column not in (time, status) and column.hint in ("label", "tally", None)
    ]
    for columns in [*combinations(labels, 1), *combinations(labels[:6], 2)]:
        unit = groups(level, *(column.cells for column in columns))
        if repeats(unit, time.cells).any() or repeats(unit).mean() < 0.5:
            continue
        earlier = time.values < largest(time.values, unit)
        # Before its last read, a unit passes: or else it has failed, and goes on failing.
        if passes.any():
            recovers = (
                ~passes & (status.keys != BLANK) & (time.values < largest(np.where(passes, time.values, 0), unit))
            )
            if (passes & earlier).sum() > max(1, 5 * recovers.sum()):
                return list(columns)
        elif not status.holds_status and len({*status.keys[earlier]}) == 1 < len(status.distinct):
            return list(columns)
    return []
