"""Survivors that are known by a mark: on their time, or in place of their upper time."""

import re

import numpy as np

from altcore.arrays import Flags
from altcore.pilot.reading.evidence import largest, smallest
from altcore.pilot.reading.layouts.rewriting import Rewritten, swapped
from altcore.pilot.reading.result import AmbiguousError, Answers, Reading, quoted
from altcore.pilot.reading.table import Column, Table, only
from altcore.pilot.reading.text.cells import Cell, is_endless, is_error, is_missing, shown, split_mark
from altcore.pilot.reading.text.status_words import State, state_of, status_key, suggests_survival
from altcore.pilot.reading.text.units import known_unit, measures_life

_OPEN = ("open", "none", "never", "offen")
_HUGE = re.compile(r"9{4,}|10{6,}|1e\+?\d\d+")


def marked_times(table: Table, reading: Reading) -> Rewritten | None:
    """`5000*`, `(5000)`, `5000 S` or `-5000`."""
    time = table.one(("time",), lambda column: column.hint == "time" and column.is_numeric)
    if time is None:
        return None
    options, status = reading.given, table.status
    found = {cell: split for cell in time.distinct if (split := split_mark(cell)) and _is_mark(split[1], time, status)}
    # Among bare numbers, the s of `2000s` may be for suspended or for seconds.
    if not status and options.marked_times != "failed" and not time.mostly(lambda cell: shown(cell)[-1].isalpha(), 0.9):
        seconds = {cell: split for cell in time.distinct if (split := split_mark(cell)) and split[1] == "s"}
        found |= {} if options.is_complete and not options.marked_times else seconds
    meanings = {mark: None if mark == "s" else state_of(status_key(mark.strip("()[] "))) for _, mark in found.values()}
    unknown = [mark for mark, state in meanings.items() if state not in (State.FAILED, State.SURVIVED)]
    if not found or (options.drop_bad_rows and not options.marked_times and unknown):
        return None
    if unknown and not status and not options.marked_times:
        rows = time.where(lambda cell: cell in found and found[cell][1] in unknown)
        raise _what_became(table, time, rows, {"Failed, like the others": {"marked_times": "failed"}})
    meanings |= dict.fromkeys(unknown, State.SURVIVED if options.marked_times == "survived" else State.FAILED)
    plain = {cell: number + "+" * (meanings[mark] is State.SURVIVED) for cell, (number, mark) in found.items()}
    running = [shown(cell) for cell in plain if plain[cell].endswith("+")]
    note = f"Times written like '{running[0]}' are imported as suspended." if running else ""
    return Rewritten(swapped(table, time, [time.holding(plain.get(cell, cell) for cell in time.cells)]), {}, note)


def open_ends(table: Table, reading: Reading) -> Rewritten | None:
    """An upper time of -1, 0, 99999 or a word for a unit that has not failed; a lower time of -1 for none."""
    lower = table.one(("lower",), lambda column: column.hint == "lower")
    upper = table.one(("upper",), lambda column: column.hint == "upper")
    times = [column for column in table.open if column.looks_like_time]
    if lower and not upper and "last" in lower.header.words:
        upper, times = only(times), []
    if not lower or not upper or not lower.is_numeric or times:
        return None
    level = table.level
    latest = np.nanmax(np.append(lower.values, 0))
    endless = (upper.values > latest) & upper.where(lambda cell: _HUGE.fullmatch(shown(cell).lower()))
    marked = (upper.where(_is_word) | (upper.values <= 0) | endless) & (lower.values > 0)
    marked &= ~table.said(State.FAILED)
    last = lower.values >= largest(np.where(marked, np.nan, upper.values), level)
    known = upper.where(lambda cell: status_key(cell) in _OPEN or suggests_survival(status_key(cell)))
    # What marks the units that outlast every failure at their level marks survivors wherever it stands.
    trusted = np.isin(upper.keys, upper.keys[marked & (last | known | table.said(State.SURVIVED))])
    unsure = marked & ~trusted & ~endless
    if unsure.any() and not reading.given.marked_times and not reading.given.drop_bad_rows:
        raise _what_became(table, upper, unsure, {})
    marked &= trusted | (reading.given.marked_times == "survived")
    first = upper.values <= smallest(np.where(marked, np.nan, upper.values), level)
    early = (lower.values == -1) | (lower.where(_is_word) & first)
    if not marked.any() and not early.any():
        return None
    notes = []
    for column, rows, meaning in ((upper, marked, "suspended"), (lower, early, "failed by the first inspection")):
        if rows.any():
            table = swapped(table, column, [column.blank(rows)])
            marks = quoted(map(shown, column.at(rows).distinct))
            notes.append(f"In '{column.name}', {marks} is imported as {meaning}.")
    return Rewritten(table, {}, " ".join(notes))


def _is_mark(mark: str, time: Column, status: Column | None) -> bool:
    """Letters may also be a unit, a multiple or a slip. Beside a status, only a symbol is passed over."""
    if not re.search(r"[\w-]", mark):
        return True
    if status or measures_life(known_unit(mark)) or mark in ("k", "K", "M"):
        return False
    return bool(state_of(status_key(mark))) or not time.mostly(lambda cell: mark in shown(cell), 0.9)


def _is_word(cell: Cell) -> bool:
    worded = isinstance(cell, str) and not re.search(r"\d", cell) and state_of(status_key(cell)) is not State.FAILED
    return worded and not (is_missing(cell) or is_endless(cell) or is_error(cell))


def _what_became(table: Table, column: Column, rows: Flags, more: Answers) -> AmbiguousError:
    marks = quoted(map(shown, column.at(rows).distinct[:3]))
    text = f"'{column.name}' has {marks} ({table.lines_of(rows)}). What became of these units?"
    return AmbiguousError(text, {"Suspended": {"marked_times": "survived"}, **more})
