"""The one check after any layout: could a column that is left over change the answer?

Each suspicion looks at one column's values beside the units as they were read, and asks if it finds its evidence.
A column in which none finds anything is named as unused, and raises no question.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from math import lgamma, log

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.life.stresses import MOST_STRESSES
from altcore.pilot.reading import other_stresses
from altcore.pilot.reading.columns import which_column
from altcore.pilot.reading.evidence import groups, is_constant, largest, members, repeats, total
from altcore.pilot.reading.layouts.across import MEASUREMENTS
from altcore.pilot.reading.marked_rows import is_tick, odd_ones
from altcore.pilot.reading.options import NO_COLUMN
from altcore.pilot.reading.result import TOO_SHORT, AmbiguousError, Answers, MendableError, Reading, quoted, some_lines
from altcore.pilot.reading.rows import Rows
from altcore.pilot.reading.table import Column
from altcore.pilot.reading.text.headers import FAILURE_HEADERS, SERIAL_HEADERS, START_HEADERS
from altcore.pilot.reading.text.status_words import BLANK, CODES, suggests_survival
from altcore.pilot.reading.text.units import known_unit, measures_life
from altcore.words import counted


@dataclass(frozen=True)
class Units:
    """The rows that would be fitted, as they have been read so far."""

    rows: Rows
    lines: Ints
    level: Ints
    lower: Floats
    time: Floats
    survived: Flags
    count: Floats

    @property
    def time_column(self) -> Column | None:
        """The file's own column of times, if there is just one."""
        times = self.rows.cast.times
        return times[0] if len(times) == 1 and len(times[0].sources) == 1 else None

    @property
    def seems_all_failed(self) -> bool:
        return self.rows.cast.status is None and not self.survived.any()


def check_leftovers(rows: Rows, reading: Reading) -> None:
    kept, lives, cast = rows.kept, rows.lives, rows.cast
    places = np.flatnonzero(kept)
    if not places.size:
        return
    lines = np.array(rows.table.lines)[kept]
    units = Units(
        rows,
        lines,
        rows.level[kept],
        lives.lower[kept],
        lives.last_seen[kept],
        lives.open_ended[kept],
        rows.count[kept],
    )
    spare = [column if kept.all() else column.at(places.tolist()) for column in cast.spare]
    spare = [column for column in spare if column.distinct and reading.roles.get(column.name) != "unit"]
    if len(cast.stresses) < MOST_STRESSES:
        other_stresses.offer(spare, rows, reading)
    for column in cast.spare:
        _survivor_times(column, units, reading)
    if cast.count and not cast.count.role:
        _size_of_level(cast.count.at(places.tolist()), units, reading)
    for suspicion in _SUSPICIONS:
        for column in spare:
            suspicion(column, units, reading)
    for column in spare:
        other_stresses.check(column, rows, reading)


def _unused(column: Column) -> Answers:
    return {f"No: leave '{column.name}' unused": {"roles": {column.name: "unused"}}}


def _could_be_times(column: Column) -> bool:
    unit = known_unit(column.header.unit or "") or column.unit_of_cells
    return column.is_numeric and column.hint not in ("stress", "count") and (not unit or measures_life(unit))


def _failure_times(column: Column, units: Units, reading: Reading) -> None:
    """Times up to a planned length, beside a 'time' at which failures and survivors alike seem to end."""
    time, filled = units.time_column, column.values > 0
    if (
        not time
        or not _could_be_times(column)
        or filled.sum() < 2
        or (filled & units.survived & (column.values != units.time)).any()
    ):
        return
    at_end = (units.time == largest(units.time, units.level)) & repeats(units.level, units.time)
    values = column.values[filled & ~units.survived]
    within = (column.values <= units.time)[filled].all() and (column.values > units.time / 200)[filled].mean() > 0.5
    if (
        within
        and at_end[filled].mean() > 0.8
        and np.unique(values).size > 1
        and np.ptp(values) >= min(values.size, 5) * 2
    ):
        reading.ask(
            f"The failures at each level all have the same '{time.name}', and '{column.name}' is never more than that.",
            f"Is '{column.name}' the time of failure?",
            {
                f"Yes, and '{time.name}' is the length of the test": {
                    "roles": {column.name: "failure-time", time.name: "test-length"}
                }
            }
            | _unused(column),
        )


def _survivor_times(column: Column, units: Units, reading: Reading) -> None:
    """Times in just the rows that have none in the time column."""
    rows, time = units.rows, units.time_column
    if (
        time
        and _could_be_times(column)
        and (untimed := rows.untimed & rows.wanted).any()
        and (column.values[untimed] > 0).all()
    ):
        listed = np.isnan(column.values[~untimed]).all()
        if listed or (column.values >= time.values)[~untimed & rows.kept].all():
            roles = {time.name: "failure-time", column.name: "survivor-time" if listed else "test-length"}
            answers: Answers = {"Yes": {"roles": roles}}
            if listed:
                answers["No: it is the other way round"] = {
                    "roles": {column.name: "failure-time", time.name: "survivor-time"}
                }
            reading.ask(
                f"'{column.name}' has a value wherever '{time.name}' has none.",
                "Were those units still running at that time?",
                answers | _unused(column),
            )


def _start_of_test(column: Column, units: Units, reading: Reading) -> None:
    """A meter that did not start at zero, unless another column shows that the time is already a difference."""
    time, start = units.time_column, column.values
    if not time or not _could_be_times(column) or not column.header.says(START_HEADERS) or column.hint == "label":
        return
    ends = [other.values[units.rows.kept] for other in units.rows.cast.spare if other.is_numeric]
    if (start < units.time).all() and start.any() and not any(np.allclose(end - start, units.time) for end in ends):
        reading.ask(
            f"'{column.name}' is always less than '{time.name}'.",
            "Are they readings of one meter?",
            {"Yes: the time on test is their difference": {"roles": {column.name: "start", time.name: "end"}}}
            | _unused(column),
        )


def _further_times(column: Column, units: Units, reading: Reading) -> None:
    """Numbers like the times, next to them, with no name of their own."""
    time, columns = units.time_column, [one.name for one in units.rows.table.columns]
    if not time or not column.is_numeric or columns.index(column.name) != columns.index(time.name) + 1:
        return
    ratio = np.nanmedian(column.values / units.time)
    if re.fullmatch(r"Column \d+", column.name) and time.header.words and 0.1 < ratio < 10:
        reading.ask(
            f"Next to '{time.name}' are more numbers like it, with no name.",
            "Is each of them another unit's time?",
            {"Yes": {"roles": {time.name: "times"}}} | _unused(column),
        )


def _measurements(column: Column, units: Units, reading: Reading) -> None:
    """With no status, a few times that come again and again, and a value that drifts with them."""
    if not units.seems_all_failed or not units.time_column or not column.is_numeric or column.is_numbering:
        return
    if repeats(units.time).mean() < 0.8 or len(column.distinct) <= np.unique(units.time).size or column.hint == "label":
        return
    known = ~np.isnan(column.values)
    series = [rows for rows in members(units.level[known]) if np.unique(units.time[known][rows]).size > 1]
    trends = [_rank_correlation(units.time[known][rows], column.values[known][rows]) for rows in series]
    if trends and abs(np.mean(trends)) > 0.5:
        if not reading.given.is_complete:
            raise MendableError(
                f"'{column.name}' {MEASUREMENTS}", f'--role "{column.name}=unused" only if each row is a failure'
            )
        reading.doubt(f"'{column.name}' {MEASUREMENTS}")


def _repeated_serial(column: Column, units: Units, reading: Reading) -> None:
    """One unit in several rows, where the rows do not make a log of reads."""
    again = repeats(units.level, column.cells) & (column.keys != BLANK)
    if not again.any() or column.hint not in ("label", None) or not units.time_column:
        return
    unit = groups(units.level, column.cells)
    named = (
        set(column.header.words) <= SERIAL_HEADERS
        and column.header.words
        and len(column.distinct) > max(3, np.unique(units.level).size)
    )
    # With no status, every unit is read at the same few times.
    tracked = units.seems_all_failed and again.all() and repeats(units.level, units.time).mean() > 0.9
    if (repeats(unit, units.time).mean() > 0.1 and not (named and again.mean() < 0.5)) or not (named or tracked):
        return
    measured = [
        one.name for one in units.rows.cast.spare if one.is_numeric and one.name != column.name and one.hint != "label"
    ]
    if tracked and measured and not reading.given.is_complete:
        raise MendableError(
            f"'{measured[-1]}' {MEASUREMENTS}", f'--role "{column.name}=unused" only if each row is a failure'
        )
    log: Answers = {"Yes: they are reads of one unit": {"roles": {column.name: "serial"}}}
    reading.ask(
        f"'{column.name}' repeats at one level, as on {some_lines(units.lines[unit == unit[again][0]].tolist())}.",
        "Are such rows the same unit? If one is a slip, mend the file.",
        ({} if units.seems_all_failed else log) | {"No: each row is another unit": {"roles": {column.name: "unused"}}},
    )


def _size_of_level(column: Column, units: Units, reading: Reading) -> None:
    """A whole number that is the same throughout each level, and at least the units listed there."""
    is_count = column.name == getattr(units.rows.cast.count, "name", None)
    listed = total(np.ones(units.level.size) if is_count else units.count, units.level)
    sizes = largest(column.values, units.level)
    if units.rows.table.having("size") or not column.is_whole or not is_constant(column.values, units.level):
        return
    if (
        not (sizes >= listed).all()
        or np.count_nonzero(np.bincount(units.level[~repeats(units.level, units.time)]) > 1) < 1
        or len(units.rows.cast.times) > 1 > len(units.rows.cast.times[0].sources)
    ):
        return
    named = column.hint in ("count", "tally")
    unlisted = (sizes > listed).any() and (
        named or (column.hint is None and not units.survived.any() and (sizes <= 20 * listed).all())
    )
    if is_count or unlisted:
        answers: Answers = {"The units at the level": {"roles": {column.name: "size"}}}
        if named and (is_count or not units.rows.cast.count):
            answers["The units in each row"] = {"count": column.name}
        reading.ask(
            f"'{column.name}' is the same throughout each level.",
            "What is it? If it is the units at the level, any that are not listed are added as survivors.",
            answers | {"Something else: leave it unused": {"roles": {column.name: "unused"}}},
        )


def _status(column: Column, units: Units, reading: Reading) -> None:
    """With no status column: remarks or codes that tell of survivors, or that mark the longest times."""
    if units.rows.cast.status or reading.given.declines("status") or column.hint not in ("status", "label", None):
        return
    keys = list(dict.fromkeys(column.keys))
    survivors = [key for key in keys if suggests_survival(key) and (key != "ok" or len(keys) > 1)]
    if column.header.says(FAILURE_HEADERS):
        # A unit with no failure mode may not have failed.
        survivors += [key for key in keys if key in (BLANK, "none", "0")]
    if units.survived.any() and units.survived[np.isin(column.keys, survivors)].all():
        return
    coded = len(keys) == 2 and set(keys) <= CODES and (column.hint is None or column.header.says(["code"]))
    if not survivors and not column.is_numeric:
        survivors = _outlasting(column, units)
    if survivors and not coded and len(survivors) < len(keys):
        failed = [key for key in keys if key not in survivors]
        guess = {"status": column.name, "survived_values": survivors}
        guess |= {"failed_values": failed} if BLANK in failed else {}
        raise AmbiguousError(
            f"Does the column '{column.name}' hold the status (failed or still running)?",
            {
                f"Yes: {quoted(survivors)} means still running": guess,
                "Yes, but in another way": {"status": column.name},
                "No: all units failed": {"status": NO_COLUMN},
            },
        )
    if survivors or coded or (column.hint == "status" and not column.header.counts_failures):
        raise which_column("status", [column])


def _outlasting(column: Column, units: Units) -> list[str]:
    """The value, if there is one, whose units outlast all others at their levels more surely than by chance."""
    for key in list(dict.fromkeys(column.keys))[:50]:
        rows = column.keys == key
        mixed = rows & (total(~rows, units.level) > 0)
        last = units.time >= largest(np.where(rows, 0, units.time), units.level)
        sizes, marked = (np.bincount(units.level, weights).astype(int).tolist() for weights in (rows | True, rows))
        chance = -sum(lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1) for n, k in zip(sizes, marked, strict=True))
        tied = mixed.any() and repeats(units.level, units.time)[mixed].all()
        if mixed.any() and last[rows].all() and (chance < log(0.02) or tied):
            return [key]
    return []


def _count(column: Column, units: Units, reading: Reading) -> None:
    """Whole numbers that are one for most failures, or that stand where equal rows would otherwise repeat."""
    if units.rows.cast.count or reading.given.declines("count") or not column.is_whole or column.is_in_order:
        return
    values = np.nan_to_num(column.values, nan=1)
    if (
        (values == 1).all()
        or column.hint in ("stress", "time", "lower", "upper")
        or (values == total(units.count, units.level)).all()
    ):
        return
    named = column.hint == "tally" or (column.header.counts_failures and "" not in column.cells and values.max() > 1)
    exact = ~units.survived & (units.lower == units.time)
    grouped = not repeats(units.level, units.lower, units.time, units.survived).any() and not is_constant(
        values, units.level
    )
    singles = (values[exact] == 1).mean() if exact.any() else 0
    sums = total(values, units.level)
    tied = not exact.any() or repeats(units.time).mean() > 0.7
    evident = singles >= (0.8 if column.hint else 0.6) or (
        tied
        and (not column.hint or (sums == sums[0]).all() or (values[units.survived] > np.median(values)).mean() > 0.5)
    )
    if named or (grouped and evident and (values > 0).mean() > 0.6 and not column.header.says(FAILURE_HEADERS)):
        raise which_column("count", [column])


def _ticks(column: Column, units: Units, reading: Reading) -> None:
    """A few rows ticked, under a name that says nothing."""
    ticked = odd_ones(column)
    if (
        column.hint is not None
        or not 0 < ticked.mean() <= 0.25
        or len({*column.keys}) > 2
        or not is_tick(column, ticked)
    ):
        return
    if not np.array_equal(ticked, units.survived) and not np.array_equal(ticked, ~units.survived):
        answers: Answers = {f"Yes: leave out {counted(int(ticked.sum()), 'row')}": {"roles": {column.name: "exclude"}}}
        if units.seems_all_failed:
            answers["No: it is the status"] = {"status": column.name}
        lost = int(units.count[ticked & units.survived].sum())
        reading.ask(
            f"'{column.name}' marks only {some_lines(units.lines[ticked].tolist())}.",
            "Does the mark mean that a row should be left out?"
            + f" That drops {counted(lost, 'survivor')}, and without survivors {TOO_SHORT}." * bool(lost),
            answers | _unused(column),
        )


def _rank_correlation(one: Floats, other: Floats) -> float:
    ranks = [np.unique(values, return_inverse=True)[1] for values in (one, other)]
    return float(np.corrcoef(*ranks)[0, 1]) if ranks[1].any() else 0.0


_SUSPICIONS: tuple[Callable[[Column, Units, Reading], None], ...] = (
    _failure_times,
    _start_of_test,
    _further_times,
    _repeated_serial,
    _measurements,
    _size_of_level,
    _status,
    _count,
    _ticks,
)
