"""A row for each unit at each read, with its pass or fail."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.pilot.reading.evidence import groups, largest, repeats, smallest, total
from altcore.pilot.reading.layouts.readout_counts import unrecorded_passes
from altcore.pilot.reading.layouts.rewriting import Rewritten, from_groups
from altcore.pilot.reading.lives import Lives
from altcore.pilot.reading.modes import has_every_mode
from altcore.pilot.reading.quantities import NumberReader
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.status import Evidence, read_status
from altcore.pilot.reading.table import NO_ENTRY, Column, Faults, Table, only
from altcore.pilot.reading.text.cells import is_error
from altcore.pilot.reading.text.status_words import BLANK, State
from altcore.words import counted, listed, setting


def readout_log(table: Table, reading: Reading) -> Rewritten | None:
    time, status = only(table.times), table.status
    if not time or not status or reading.given.declines("status") or has_every_mode(table):
        return None
    level = table.level
    serial = table.having("serial") or _serial_numbers(table, time, status, level)
    unit = groups(level, *(column.cells for column in serial))
    if not serial or not (repeats(unit).any() or time.role == "read"):
        return None
    (reads,), time_unit = NumberReader(table, [time], reading).measured([time])
    times, faults, written = reads.values, Faults(table), status.keys != BLANK
    evidence = Evidence(written & faults.good, level, Lives(times, times), np.ones(unit.size))
    states, entered = read_status(status, evidence, reading, are_reads=True), written | status.where(is_error)
    passed = entered & (states == State.SURVIVED)
    # Where nobody has written a pass, only failures are entered.
    if not (states == State.SURVIVED).any():
        passed = ~entered & (times < largest(np.where(entered, times, 0), unit))
    failed = entered & ~passed
    lower, upper = largest(np.where(passed, times, 0), unit), smallest(np.where(failed, times, np.inf), unit)

    faults.demand(entered & ~(times >= 0), reads.column, "a time")
    faults.demand(failed & (states == State.UNKNOWN), status, "a pass or a fail")
    faults.add(passed & (times >= upper), lambda row: f"the unit passes at {times[row]:g}, after it has failed")
    wrong, unread = entered & ~faults.good, total(entered, unit) == 0
    # A unit goes by the row of its first fault, or else of its first fail, or else of its last pass.
    order = np.lexsort((np.where(passed & ~wrong, -times, times), ~passed, ~failed, ~wrong))
    rows = order[np.unique(unit[order], return_index=True)[1]]
    running = reading.given.running_time
    so_far = largest(np.where(entered, times, 0), level) if running == "last" else running or 0
    lower = np.where(unread, largest(np.where(times <= so_far, times, 0), unit), lower)
    if (marked := passed & written & (times > 0)).any():
        lower = _with_unmarked_passes(Lives(lower, upper), times, level, np.where(marked, times, 0), time_unit, reading)
    reasons = {table.lines[row]: NO_ENTRY for row in rows[unread[rows]] if not running}
    reasons |= {table.lines[row]: faults.reasons[row] for row in rows[wrong[rows]]}
    found = [(row, 0, np.inf, 1) if wrong[row] else (row, lower[row], upper[row], 1) for row in rows.tolist()]
    roles: dict[Column, Role] = {time: "read", status: "status", **dict.fromkeys(serial, "serial")}
    note = (
        f"The readouts of {counted(len(found), 'unit')} are followed one unit at a time: each failed between its last "
        "pass and its first fail, or was suspended at its last pass."
    )
    table = replace(table, faults=reasons | table.faults)
    return Rewritten(from_groups(table, found, roles, unit, time_unit), roles, note)


def _with_unmarked_passes(
    lives: Lives, times: Floats, level: Ints, passes: Floats, unit: str | None, reading: Reading
) -> Floats:
    """After a level's last pass, a lab may mark only the new failures. `passes` is each row's time if it passed."""
    last, finds = largest(passes, level), times == lives.upper
    found_here = total(finds, groups(level, times)) > 0
    # A readout at which no unit anywhere has a pass may also have found nothing at a level.
    late = (times > last) & (found_here | np.isin(times, times[finds & (times > passes.max())]))
    waiting = (lives.lower == last) & (last > 0)
    doubtful = np.unique(times[late & found_here & (total(waiting & lives.open_ended, level) > 0)])
    if not doubtful.size or reading.given.reads == "own":
        return lives.lower
    if not reading.given.reads:
        when = listed(setting(time, unit) for time in doubtful[:5])
        raise unrecorded_passes(f"At the readout at {when}, only failures are marked.")
    lower = lives.lower
    for time in np.unique(times[late]):
        lower = np.where(waiting & (total(late & (times == time), level) > 0) & (time < lives.upper), time, lower)
    return lower


def _serial_numbers(table: Table, time: Column, status: Column, level: Ints) -> list[Column]:
    """The column, or the two, by which the rows fall into units that are read on a common schedule."""
    if repeats(level, time.cells).mean() < 0.7 or len(time.distinct) < 2:
        return []
    passes = table.said(State.SURVIVED)
    is_unknown = not (passes.any() or status.holds_status)
    labels = [one for one in table.open if one not in (time, status) and one.hint in ("label", "tally", None)]
    for columns in [*combinations(labels, 1), *combinations(labels[:6], 2)]:
        unit = groups(level, *(column.cells for column in columns))
        if repeats(unit, time.cells).any() or repeats(unit).mean() < 0.5:
            continue
        # Before its last read, a unit passes: or else it has failed, and goes on failing.
        earlier = time.values < largest(time.values, unit)
        recovers = ~passes & (status.keys != BLANK) & (time.values < largest(np.where(passes, time.values, 0), unit))
        one_word = len({*status.keys[earlier]}) == 1 < len(status.distinct)
        if (one_word and is_unknown) or (passes & earlier).sum() > max(1, 5 * recovers.sum()):
            return list(columns)
    return []
