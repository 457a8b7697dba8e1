"""From checked rows to the pilot: agree on those that cannot be used, and add survivors that are only counted."""

from dataclasses import replace

import numpy as np

from altcore.arrays import Floats
from altcore.pilot.data import Pilot
from altcore.pilot.reading.evidence import groups, is_constant, largest, total
from altcore.pilot.reading.lives import flipped
from altcore.pilot.reading.modes import with_modes
from altcore.pilot.reading.result import (
    TOO_SHORT,
    AmbiguousError,
    Answers,
    BadRow,
    MendableError,
    Reading,
    quoted,
    some_lines,
)
from altcore.pilot.reading.rows import Rows
from altcore.pilot.reading.table import NO_ENTRY, Column, Table, names
from altcore.pilot.reading.text.status_words import State
from altcore.pilot.reading.unsupported import failure_modes
from altcore.words import counted

_NAMED = 5
_AT_LAST: Answers = {"They were suspended at the last time recorded at their level": {"running_time": "last"}}
_RUNNING = "--running-time T (or --running-time last)"


def select_pilot(rows: Rows, reading: Reading) -> Pilot:
    kept, lives, lines = rows.kept, rows.lives, np.array(rows.table.lines, dtype=np.int64)
    if reading.given.flip_status:
        lives = flipped(lives, kept)
        reading.notes.append("The status is flipped: failures and suspensions have changed places.")
    if (rows.count == 0).any():
        reading.notes.append(f"Left out for a count of zero: {rows.table.lines_of(rows.count == 0)}.")
    reading.unused_lines |= {*lines[~kept].tolist()} - {*lines[kept].tolist()}
    _agree_on_bad_rows(rows, reading)

    table: list[np.ndarray] = [np.flatnonzero(kept), lives.lower[kept], lives.upper[kept], rows.count[kept]]
    for size in rows.table.having("size"):
        table = [np.append(*pair) for pair in zip(table, _unlisted(rows, size, reading), strict=True)]
    places, lower, upper, count = table
    stress = rows.points[places] if len(rows.dimensions) > 1 else rows.points[places, 0]
    pilot = Pilot(stress, lower, upper, count.astype(np.int64), lines[places], rows.dimensions, rows.time_unit)
    pilot = replace(pilot, stress_columns=tuple(names(rows.cast.stresses)), cycles=reading.cycles)
    pilot = with_modes(replace(pilot, failure_modes=failure_modes(rows.units)), rows.table, rows.level, places, reading)
    reading.summary = f"{pilot.failures:,} failed, {pilot.units - pilot.failures:,} suspended"
    name_unused(rows.table, reading)
    return replace(pilot, guesses=tuple(reading.guesses))


def name_unused(table: Table, reading: Reading) -> None:
    reading.unused_lines |= {*table.titles}
    unused = (("column", reading.unused_columns), ("sheet", reading.unused_sheets))
    parts = [f"the {noun}{'s' * (len(some) > 1)} {quoted(some)}" for noun, some in unused if some]
    if parts := parts + [f"the text on {some_lines(table.titles)}"] * bool(table.titles):
        reading.notes.append(f"Not used: {'; '.join(parts)}.")


def _unlisted(rows: Rows, size: Column, reading: Reading) -> list[np.ndarray]:
    """A row of survivors for each level that had more units than are listed: its place, bounds and count."""
    places = np.flatnonzero(rows.kept)
    level = rows.level[places]
    sizes = rows.numbers.bare(size).values[places]
    sizes = np.where(np.isnan(sizes), largest(sizes, level), sizes)
    lot = groups(level, sizes)
    # Units on lines that were left out are not survivors.
    lines = [*reading.given.excluded_lines, *(bad.line for bad in reading.bad_rows)]
    left_out = np.nan_to_num(rows.count, nan=1) * (~rows.kept & np.isin(rows.table.lines, lines))
    missing = sizes - total(rows.count[places], lot) - total(left_out, rows.level)[places]
    for row in places[~(missing >= 0) | (missing != np.round(missing))][:1]:
        raise MendableError(f"The level of line {rows.table.lines[row]} lists more units than its '{size.name}'.")
    first = np.unique(lot, return_index=True)[1]
    first = first[missing[first] > 0]
    if not first.size:
        return [first, *np.zeros((3, 0))]
    units = counted(int(missing[first].sum()), "unit")
    ends = _test_lengths(rows, largest(rows.lives.last_seen[places], lot), reading)
    if ends is None:
        text = f"By '{size.name}', the file does not list {units} that survived. For how long did they run?"
        raise AmbiguousError(text, _AT_LAST, _RUNNING)
    reading.notes.append(f"By '{size.name}', the suspensions include {units} that the file does not list.")
    return [places[first], ends[first], np.full(first.size, np.inf), missing[first]]


def _test_lengths(rows: Rows, last: Floats, reading: Reading) -> Floats | None:
    """For each kept row, when its level was stopped, if the user or a column says."""
    if running := reading.given.running_time:
        return last if running == "last" else np.full(last.size, running)
    for column in rows.table.having("test-length") + [one for one in rows.cast.spare if one.looks_like_time]:
        ends = rows.numbers.measured([*rows.cast.times, column])[0][-1].values[rows.kept]
        if (ends >= last).all() and is_constant(ends, rows.level[rows.kept]):
            reading.roles |= dict.fromkeys(column.sources, "test-length")
            return ends
    return None


def _agree_on_bad_rows(rows: Rows, reading: Reading) -> None:
    reasons = {row: why for row, why in sorted(rows.faults.reasons.items()) if rows.wanted[row]}
    bad = reading.bad_rows = tuple(dict.fromkeys(BadRow(rows.table.lines[row], why) for row, why in reasons.items()))
    named = "; ".join(f"line {line}: {reason}" for line, reason in bad[:_NAMED])
    named += f"; and {len(bad) - _NAMED:,} more" * (len(bad) > _NAMED)
    # Rows of totals hold no units.
    held = [row for row, why in reasons.items() if why == NO_ENTRY or rows.table.lines[row] not in rows.table.faults]
    untimed = [row for row in held if reasons[row] == NO_ENTRY or rows.untimed[row]]
    if not rows.kept.any():
        if not bad:
            raise MendableError("No units are left. Exclude fewer levels or lines, and check the counts.")
        if len(untimed) == len(reasons):
            raise MendableError("No unit has an entry yet. Give the time for which they have run.", "--running-time T")
        raise MendableError(f"No row can be used ({named}). Mend the file, or choose other columns.")
    if not bad:
        return
    cost = _cost(rows, held, untimed)
    if reading.given.drop_bad_rows:
        note = f"Left out as unusable: {some_lines(row.line for row in bad)}.{cost}"
        (reading.doubt if cost else reading.notes.append)(note)
        return
    answers: Answers = {f"Leave out {counted(len(bad), 'row')}": {"drop_bad_rows": True}}
    flag = "--drop-bad-rows"
    if untimed and not reading.given.running_time:
        answers, flag = _AT_LAST | answers, f"{_RUNNING} if units with no time are still running, or {flag}"
    if not reading.given.fill_down and any(f"{one.name} is blank" in reasons.values() for one in rows.cast.stresses):
        answers["A blank stress is the one above it"] = {"fill_down": True}
        flag += ", or --fill-down if a blank stress is the one above it"
    them = "it" if len(bad) == 1 else "them"
    text = f"{counted(len(bad), 'row')} cannot be used ({named}).{cost} Mend the file, or go on without {them}?"
    raise AmbiguousError(text, answers, flag)


def _cost(rows: Rows, bad: list[int], untimed: list[int]) -> str:
    """How many survivors go with the bad rows."""
    table, status, lives = rows.table, rows.cast.status, rows.lives
    survived = table.said(State.SURVIVED, status) | (lives.open_ended & (lives.lower > 0))
    unsure = ~table.said(State.FAILED, status) if status else np.isnan(lives.last_seen)
    unsure[untimed] = True
    count = rows.count.clip(1)[bad]
    sure, possible = int(count[survived[bad]].sum()), int(count[(survived | unsure)[bad]].sum())
    lost = counted(sure, "suspension") if sure == possible else f"{counted(possible, 'unit')} that may be suspended"
    them = "it" if len(bad) == 1 else "them"
    return f" Leaving {them} out drops {lost}, and without suspensions {TOO_SHORT}." * bool(possible)
