"""A row for each unit at each read, with its pass or fail."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.pilot.reading.evidence import groups, largest, levels, members, repeats, said, status_column
from altcore.pilot.reading.faults import NO_ENTRY
from altcore.pilot.reading.layouts.rewriting import Group, Rewritten, from_groups, only
from altcore.pilot.reading.quantities import NumberReader
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.status import Evidence, read_status
from altcore.pilot.reading.table import Column, Table
from altcore.pilot.reading.text.cells import is_error, shown
from altcore.pilot.reading.text.status_words import BLANK, State
from altcore.words import counted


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
    roles: dict[Column, Role] = {time: "read", status: "status", **dict.fromkeys(serial, "serial")}
    plain = from_groups(replace(table, faults=faults | table.faults), found, roles, unit, time_unit)
    note = (
        f"The readouts of {counted(len(found), 'unit')} are followed one unit at a time: each failed between its last "
        "pass and its first fail, or was suspended at its last pass."
    )
    return Rewritten(plain, roles, note)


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
