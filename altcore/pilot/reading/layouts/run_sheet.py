"""The run sheet of a plan, once the lab has begun to fill it in."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np

from altcore.life.stresses import MOST_STRESSES
from altcore.pilot.reading.files.heading import RUN_SHEET_START
from altcore.pilot.reading.layouts.across import READOUT_TITLES, column_for_each_read
from altcore.pilot.reading.layouts.readout_log import readout_log
from altcore.pilot.reading.layouts.rewriting import Rewritten, rebuilt
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.table import Column, Table, names
from altcore.pilot.reading.text.status_words import State

_NO_DATA = ("Run order", "Unit", "Chamber", "Chamber profile", "Instruction")
_AFTER_STRESSES = re.compile(r"Chamber|Time( \(.*\))?|Read(out)? at \d.*")


def run_sheet(table: Table, reading: Reading) -> Rewritten | None:
    """Whatever they are called, the columns after `Run order, Unit` are the stresses."""
    stresses = list(takewhile(lambda column: not _AFTER_STRESSES.fullmatch(column.name), table.columns[2:]))
    if names(table.columns[:2]) != RUN_SHEET_START or len(stresses) == len(table.columns) - 2:
        return None
    roles: dict[Column, Role] = {column: "unused" for column in table.open if column.name in _NO_DATA}
    stresses = [column for column in stresses if column.role is None and column.is_numeric]
    stresses = [column for column in stresses if len(column.distinct) > 1] or stresses[:1]
    if len(stresses) <= MOST_STRESSES and not reading.given.stresses:
        roles |= dict.fromkeys(stresses, "stress")
    return Rewritten(table.with_roles(roles), {})


def timed_and_read_levels(table: Table, reading: Reading) -> Rewritten | None:
    """Some levels have a time and a status, and the others reads. Each has a dash in the columns of the other."""
    reads = [column for column in table.having("results") + table.open if column.name.startswith(READOUT_TITLES)]
    time = table.one(("time",), lambda column: column.hint == "time" and column not in reads)
    status = table.one(("status",), lambda column: column.hint == "status")
    if not reads or not time or not status or not (is_read := np.array([cell == "-" for cell in time.cells])).any():
        return None
    across = column_for_each_read(rebuilt(table, is_read, [time, status], []), reading)
    if not (read := across and readout_log(across.table, reading)):
        return None
    long, rows = read.table, np.flatnonzero(~is_read)
    timed: dict[Role | None, tuple[str | float, ...]] = {
        "lower": time.at(rows).cells,
        "upper": time.blank(table.said(State.SURVIVED, status)).at(rows).cells,
        "status": status.at(rows).cells,
        "count": (1.0,) * len(rows),
    }
    others = {column.name: column.at(rows).cells for column in table.columns}
    columns = [one.holding(one.cells + (others[one.name] if one.sources else timed[one.role])) for one in long.columns]
    joined = replace(long, columns=columns, lines=long.lines + table.at(rows).lines)
    return Rewritten(joined, {time: "time", status: "status", **dict.fromkeys(reads, "results")}, read.note)
