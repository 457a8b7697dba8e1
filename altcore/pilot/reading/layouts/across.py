"""Tables that run across the page, with several units or several reads in a row."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np

from altcore.pilot.reading.evidence import groups
from altcore.pilot.reading.layouts.rewriting import Rewritten, made, renamed, stacked
from altcore.pilot.reading.questions import as_role
from altcore.pilot.reading.result import Reading, quoted
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.table import Column, Table, names
from altcore.pilot.reading.text.cells import is_missing, is_whole, shown
from altcore.pilot.reading.text.headers import SUMMARIES, folded
from altcore.pilot.reading.text.labels import read_in
from altcore.pilot.reading.text.status_words import CODES, status_key

FRACTION = re.compile(r"(\d+) ?(?:/|of|out of) ?(\d+)")
_SPAN = re.compile(r"^\d+ ?[a-z]|(day|week|wk|month|year|tag|woche|monat)[ _]?\d", re.IGNORECASE)
READOUT_TITLES = ("Readout at", "Read at")  # Run sheets of earlier releases have the second.


def side_by_side(table: Table, reading: Reading) -> Rewritten | None:
    """The same column names, repeated."""
    titles = [column.name.split(" #")[0] for column in table.columns]
    width = len(set(titles))
    hints = {column.hint for column in table.columns}
    if width == len(titles) or titles != titles[:width] * (len(titles) // width):
        return None
    if not table.mapped and (not hints >= {"stress", "time"} or any(column.role for column in table.columns[width:])):
        return None
    blocks = [table.columns[start : start + width] for start in range(0, len(titles), width)]
    filled = [(row, block) for block in blocks for row in table.rows if any(one.cells[row] != "" for one in block)]
    note = f"The {len(blocks)} tables side by side are imported as one."
    return Rewritten(stacked(table, filled, blocks, table.columns), {}, note)


def column_for_each_read(table: Table, reading: Reading) -> Rewritten | None:
    """`168 h, 500 h, 1000 h`, with a level's number failed or a unit's pass or fail below."""
    reads = {one: read for one in table.having("results") + table.open if (read := read_in(one.name, bool(one.role)))}
    timed = any(column.role in ("time", "lower") or column.looks_like_time for column in {*table.columns} - {*reads})
    numbered = are_numbered({column: read.stress for column, read in reads.items()})
    alone = len(reads) == 1 and not next(iter(reads)).name.startswith(READOUT_TITLES)
    if not reads or ((timed or numbered or alone) and not table.having("results")):
        _ask_if_readouts(table, reading)
        return None
    by_time: dict[str, list[Column]] = {}
    for column, read in reads.items():
        by_time.setdefault(read.stress, []).append(column)
    if len({len(columns) for columns in by_time.values()}) > 1:
        return None
    size = len(table.lines)
    blocks = [
        [made("Read", "read", [time] * size), *(renamed(one, reads[one].rest, None) for one in columns)]
        for time, columns in by_time.items()
    ]
    # A dash marks a read that the row's level does not have.
    filled = [(row, block) for row in table.rows for block in blocks if block[1].cells[row] not in ("-", "--", "—")]
    long = stacked(table, filled, blocks, reads)
    results = long.columns[1 - len(blocks[0]) :]
    if len(results) == 1:
        (result,) = results
        sized = any(one.role == "size" or one.hint in ("count", "tally") for one in table.columns if one not in reads)
        coded = not result.is_numeric or (not sized and {*map(status_key, result.distinct)} <= CODES)
        if (
            "readout-table" not in (reading.given.layouts or ())
            if table.mapped
            else coded and not result.spells(FRACTION)
        ):
            result = renamed(result, "Result", "status")
        else:
            result = as_counts(result)
        long = replace(long, columns=[*long.columns[:-1], result])
    long = replace(long, columns=[*long.columns, made("Row", "serial", (float(row) for row, _ in filled))])
    return Rewritten(long, dict.fromkeys(reads, "results"))


def are_numbered(times: dict[Column, str]) -> bool:
    """`Hours 1, Hours 2` number the units, but `Week 1, Week 2` and `1 h, 2 h` are times."""
    numbers = {time.split()[0].lstrip("0") or "0" for time in times.values()}
    in_turn = numbers in ({str(place + first) for place in range(len(times))} for first in (0, 1))
    return in_turn and not all(_SPAN.search(column.name) for column in times)


def _ask_if_readouts(table: Table, reading: Reading) -> None:
    """Under `W1, W2, W4`, passes and fails, or small counts that never pass the number in another column."""
    numbered = [one for one in table.open if re.fullmatch(r"\D+\d+", one.name) and one not in table.stresses]
    if len(numbered) < 2 or {*table.times} - {*numbered} or len({*map(_stem, numbered)}) > 1:
        return
    values = np.array([column.values for column in numbered])
    sizes = [one for one in table.columns if one not in (*numbered, *table.stresses) and one.is_whole]
    within = (values == 0).sum() > 1 or any(not (one.is_numbering or (values > one.values).any()) for one in sizes)
    if any(one.holds_status or one.spells(FRACTION) for one in numbered) or (
        within and all(map(holds_counts, numbered))
    ):
        question = "Is the number in each name the time of its readout? If not, write the times in the names."
        answers = {"Yes": as_role("results", *numbered), "No, each cell is a unit's life": as_role("times", *numbered)}
        reading.ask(f"{quoted(names(numbered))} seem to hold the results of readouts.", question, answers)


def times_along_the_row(table: Table, reading: Reading) -> Rewritten | None:
    """A row for each level, with its units' times side by side."""
    stresses = table.stresses or table.columns[:1]
    given = table.having("times") and table.having("time", "times")
    rest = [column for column in table.open if column not in stresses]
    run = _run_of_times(table, given[0] if given else next(iter(table.having("time")), None), [*given, *rest])
    if given:
        run += [column for column in given if column not in run]
    elif (
        len(run) < 3
        or groups(*(column.cells for column in stresses)).max() + 1 < 0.5 * len(table.lines)
        or any(column.looks_like_time and not column.header.says(SUMMARIES) for column in rest if column not in run)
    ):
        return None
    # The one name is in the first column, so that the rows seemed too long for it.
    table = replace(table, ragged={})
    blocks = [[made("Time", "time", column.cells, run[0].header.unit)] for column in run]
    filled = [(row, block) for row in table.rows for block in blocks if not is_missing(block[0].cells[row])]
    note = f"Each row is imported as a level, with its units' times in {len(run)} columns from '{run[0].name}'."
    return Rewritten(stacked(table, filled, blocks, run), dict.fromkeys(run, "times"), note)


def _run_of_times(table: Table, first: Column | None, free: list[Column]) -> list[Column]:
    """The first column, or else the best start, and those after it that have no name or the same but for a number."""

    def run_from(start: Column) -> list[Column]:
        after = table.columns[table.columns.index(start) + 1 :]
        # Columns that are only numbered follow a time or a numbered name, but not the level's size.
        numbered = first or start.hint == "time" or re.search(r"\d", start.name)
        stems = (_stem(start), "column", "" if numbered else "column")
        alike = takewhile(lambda one: one in free and _stem(one) in stems, after)
        return [start, *(column for column in alike if column.is_numeric)]

    starts = [first] if first else [one for one in free if one.is_numeric and one.hint not in ("stress", "status")]
    return max(map(run_from, starts), key=len, default=[])


def _stem(column: Column) -> str:
    return re.sub(r"(?<=\w) [a-z]$|[\W\d_]+", "", folded(column.header.stem))


def holds_counts(column: Column) -> bool:
    return column.mostly(lambda cell: is_whole(cell) or FRACTION.fullmatch(shown(cell)), 0.8)


def as_counts(column: Column) -> Column:
    """Numbers failed, unless the name says that they passed."""
    role: Role = "survivors" if column.header.counts_passes else "failures"
    return renamed(column, column.name if column.hint == "status" else "Result", role)
