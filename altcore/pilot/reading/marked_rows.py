"""Rows that the file itself sets aside: hidden, struck through, or marked in a column."""

import re
from collections import Counter
from typing import Any

import numpy as np

from altcore.arrays import Flags
from altcore.pilot.reading.result import TOO_SHORT, Answers, MendableError, Reading
from altcore.pilot.reading.table import Column, Table
from altcore.pilot.reading.text.cells import spelled
from altcore.pilot.reading.text.headers import vocabulary
from altcore.pilot.reading.text.status_words import BLANK, NO, YES, State
from altcore.words import counted, listed

_OMIT = re.compile(
    r"\b(exclu|omit|ignor|discard|disregard|invalid|not valid|void\b(?!.)|outlier|skip|(do not|don't|not) (use|count)"
    r"|(wiring|operator|set ?up|fixture|handling|tester|socket) (error|fault|damage|problem)|mishandled"
    r"|ausschl|ausgeschl|ungultig|ausrei|verworfen|descart)"
)
_KEEP = vocabulary("include included use used valid keep gultig verwenden valide valido inclure")
TICKS = {*YES, "1", "x", "*", "!", "✓", "✔"}


def without_marked_rows(table: Table, reading: Reading) -> Table:
    options, lines = reading.given, np.array(table.lines)
    hows = np.array([table.marks.get(line, "") for line in table.lines])
    marks = {f"{how} in the workbook": hows == how for how in set(hows) - {""}}
    flags = {column: rows for column in table.open if (rows := _says_omit(column)).any() and not rows.all()}
    marks |= {f"marked in '{column.name}'": rows for column, rows in flags.items()}
    omitted = np.any([np.zeros(lines.size, dtype=bool), *marks.values()], axis=0)
    if omitted.any() and not options.marked_rows:
        finding = listed(f"{table.lines_of(rows)} ({how})" for how, rows in sorted(marks.items()))
        keep = {"Use every row": {"marked_rows": "keep"}}
        ask_to_omit(f"The file sets aside {finding}.", table, omitted, {"marked_rows": "drop"}, keep, reading)
    if options.marked_rows == "drop":
        table = table.with_roles(dict.fromkeys(flags, "exclude"))
    else:
        omitted[:] = False
    for column in table.having("exclude"):
        reading.roles |= dict.fromkeys(column.sources, "exclude")
        omitted |= rows if (rows := _says_omit(column)).any() else odd_ones(column)
    if not omitted.any():
        return table
    if omitted.all():
        raise MendableError("Every row is marked to be left out.", "--marked-rows keep")
    reading.unused_lines |= {*lines[omitted].tolist()}
    note = f"Left out as marked: {table.lines_of(omitted)}."
    (reading.doubt if (cost := _survivors(table, omitted)) else reading.notes.append)(note + cost)
    return table.at(~omitted)


def ask_to_omit(
    finding: str, table: Table, rows: Flags, omit: dict[str, Any], other: Answers, reading: Reading
) -> None:
    question = f"Should {'it' if rows.sum() == 1 else 'they'} be left out?{_survivors(table, rows)}"
    reading.ask(finding, question, {f"Leave out {counted(int(rows.sum()), 'row')}": omit} | other)


def odd_ones(column: Column) -> Flags:
    """The rows that are filled in, or in a full column those that differ from most."""
    filled = np.array([cell not in ("", "-") for cell in column.cells])
    return filled if not filled.all() else column.keys != Counter(column.keys).most_common(1)[0][0]


def _says_omit(column: Column) -> Flags:
    if _OMIT.search(column.header.phrase) and column.hint in (None, "label"):
        return column.where(lambda cell: cell not in ("", "-")) & ~np.isin(column.keys, [*NO, "0", "ok"])
    if column.header.says(_KEEP) and column.hint in (None, "label") and {*column.keys} <= {*TICKS, *NO, "0", BLANK}:
        refused = np.isin(column.keys, [*NO, "0"])
        return refused if refused.any() else column.keys == BLANK
    if column.is_numeric or column.holds_status:
        return np.zeros(len(column.cells), dtype=bool)
    return np.isin(column.keys, [key for key in {*column.keys} if _OMIT.search(key)])


def _survivors(table: Table, rows: Flags) -> str:
    """What it costs to leave out these rows, if some are survivors."""
    survived = table.said(State.SURVIVED)
    for column in table.columns:
        survived |= column.where(lambda cell: (number := spelled(cell)) and number.bound == ">")
    if not (lost := int((survived & rows).sum())):
        return ""
    return f" That drops {counted(lost, 'row')} of suspensions: unless they are at fault, {TOO_SHORT}."
