"""Tables that run across the page, with several units or several reads in a row."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from altcore.pilot.reading.evidence import groups, stress_columns
from altcore.pilot.reading.layouts.rewriting import Rewritten, made, rebuilt
from altcore.pilot.reading.result import MendableError, Reading, quoted
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.table import Column, Table, names
from altcore.pilot.reading.text.cells import is_missing, shown
from altcore.pilot.reading.text.headers import FAILURE_HEADERS, folded, parse_header, vocabulary
from altcore.pilot.reading.text.labels import level_in, read_in
from altcore.pilot.reading.text.status_words import CODES, state_of, status_key
from altcore.words import counted

_SUMMARIES = vocabulary(
    "mean average avg median mttf mtbf std stdev stddev sd deviation dev variance var cv min max minimum maximum range "
    "sum total count n b1 b10 b50 t50 l10 beta eta sigma mu shape scale slope failures mittelwert moyenne media"
)
_SIZE_IN_NAME = re.compile(r"\b(?:n|ss) ?= ?(\d+)", re.IGNORECASE)
FRACTION = re.compile(r"(\d+) ?(?:/|of|out of) ?(\d+)")
MEASUREMENTS = (
    "seems to hold repeated measurements of a property (degradation data), which are not lives. Choose the value at "
    "which a unit counts as failed, and give each unit the last time before it and the first time after it, as lower "
    "and upper columns."
)


def side_by_side(table: Table, reading: Reading) -> Rewritten | None:
    """The same column names, repeated."""
    titles = [column.name.split(" #")[0] for column in table.columns]
    width = len(set(titles))
    hints = {column.hint for column in table.columns}
    if width == len(titles) or titles != titles[:width] * (len(titles) // width) or not hints >= {"stress", "time"}:
        return None
    if any(column.role for column in table.columns[width:]):
        return None
    blocks = [table.columns[start : start + width] for start in range(0, len(titles), width)]
    filled = [(row, block) for block in blocks for row in _rows(table) if any(one.cells[row] != "" for one in block)]
    return Rewritten(_stacked(table, filled, blocks), {}, f"The {len(blocks)} tables side by side are read as one.")


def column_for_each_level(table: Table, reading: Reading) -> Rewritten | None:
    """`85 °C, 105 °C, 125 °C`, each perhaps with a status or a count beside it."""
    found = _level_blocks(table)
    used = [column for _, block in found for column in block]
    if len(found) < 2 or len({tuple(map(_unlevelled, block)) for _, block in found}) > 1:
        return None
    rest = [column for column in table.columns if column not in used]
    first, size = found[0][1][0], len(table.lines)
    header = parse_header(_unlevelled(first))
    if any(column.role in ("time", "read") or column.looks_like_time for column in rest):
        # Beside a column of times, the cells are numbers failed, or else measurements.
        if len(used) > len(found) or not all(map(_holds_counts, used)):
            return None
        blocks = [[_renamed(block[0], "Result", _count_role(block[0])), *_size_in(block[0])] for _, block in found]
        role: Role = "failures"
    elif (header.words and header.hint not in ("time", "lower")) or any(
        column.hint != "label" and column.role != "unused" and not column.is_in_order for column in rest
    ):
        return None
    else:
        blocks = [[_renamed(column, _unlevelled(column), column.role) for column in block] for _, block in found]
        if header.hint != "lower" and all(column.hint != "time" for column in blocks[0][1:]):
            for block in blocks:
                block[0] = replace(made("Time", "time", block[0].cells, header.unit), sources=block[0].sources)
        role, table = "times", replace(table, faults=_summary_rows(table, rest, used) | table.faults)
        table = table.with_roles(dict.fromkeys(rest, "unused"))
    if len({len(block) for block in blocks}) > 1:
        return None
    blocks = [[made("Stress", None, [level] * size), *block] for (level, _), block in zip(found, blocks, strict=True)]
    for block in blocks:
        block[0] = replace(block[0], header=block[0].header._replace(hint="stress"))
    filled = [(row, block) for row in _rows(table) for block in blocks if _any_filled(block[1:3], row, role)]
    filled.sort(key=lambda pair: blocks.index(pair[1]))
    what = "times" if role == "times" else "results"
    note = f"Each of {len(found)} columns is read as the {what} at the stress in its name."
    return Rewritten(_stacked(table, filled, blocks, used), {block[0]: role for _, block in found}, note)


def column_for_each_read(table: Table, reading: Reading) -> Rewritten | None:
    """`168 h, 500 h, 1000 h`, with a level's number failed or a unit's pass or fail below."""
    reads = {column: read for column in table.having("results") + table.open if (read := read_in(column.name))}
    timed = any(column.role in ("time", "lower") or column.looks_like_time for column in {*table.columns} - {*reads})
    numbered = [read.stress for read in reads.values()] == [str(place + 1) for place in range(len(reads))]
    alone = len(reads) == 1 and not next(iter(reads)).name.startswith("Read at")
    if not reads or ((timed or numbered or alone) and not table.having("results")):
        return None
    by_time: dict[str, list[Column]] = {}
    for column, read in reads.items():
        by_time.setdefault(read.stress, []).append(column)
    if len({len(columns) for columns in by_time.values()}) > 1:
        return None
    size = len(table.lines)
    blocks = [
        [made("Read", "read", [time] * size), *(_renamed(one, reads[one].rest, None) for one in columns)]
        for time, columns in by_time.items()
    ]
    # A dash marks a read that the row's level does not have.
    filled = [(row, block) for row in _rows(table) for block in blocks if block[1].cells[row] not in ("-", "--", "—")]
    long = _stacked(table, filled, blocks, reads)
    results = long.columns[1 - len(blocks[0]) :]
    if len(results) == 1:
        (result,) = results
        sized = any(one.role == "size" or one.hint in ("count", "tally") for one in table.columns if one not in reads)
        coded = not result.is_numeric or (not sized and {*map(status_key, result.distinct)} <= CODES)
        if coded and not result.mostly(lambda cell: FRACTION.fullmatch(shown(cell))):
            result = _renamed(result, "Result", "status")
        elif _holds_counts(result):
            result = _renamed(result, result.name if result.hint else "Result", _count_role(result))
        else:
            raise MendableError(f"The file {MEASUREMENTS}")
        long = replace(long, columns=[*long.columns[:-1], result])
    long = replace(long, columns=[*long.columns, made("Row", "serial", (float(row) for row, _ in filled))])
    return Rewritten(long, dict.fromkeys(reads, "results"))


def times_along_the_row(table: Table, reading: Reading) -> Rewritten | None:
    """A row for each level, with its units' times side by side."""
    stresses = stress_columns(table) or table.columns[:1]
    given, rest = table.having("times"), [column for column in table.open if column not in stresses]
    run = _run_of_times(table, given[0] if given else next(iter(table.having("time")), None), [*given, *rest])
    if given:
        run += [column for column in given if column not in run]
    elif (
        len(run) < 3
        or groups(*(column.cells for column in stresses)).max() + 1 < 0.5 * len(table.lines)
        or any(column.looks_like_time and not column.header.says(_SUMMARIES) for column in rest if column not in run)
    ):
        return None
    # The one name is in the first column, so that the rows seemed too long for it.
    table = replace(table, ragged={})
    blocks = [[made("Time", "time", column.cells, run[0].header.unit)] for column in run]
    filled = [(row, block) for row in _rows(table) for block in blocks if not is_missing(block[0].cells[row])]
    note = f"Each row is read as a level, with its units' times in {counted(len(run), 'column')} from '{run[0].name}'."
    return Rewritten(_stacked(table, filled, blocks, run), dict.fromkeys(run, "times"), note)


def _run_of_times(table: Table, first: Column | None, free: list[Column]) -> list[Column]:
    """The first column, or else the best start, and those after it that have no name or the same but for a number."""

    def run_from(start: Column) -> list[Column]:
        after = table.columns[table.columns.index(start) + 1 :]
        alike = takewhile(lambda one: one in free and _stem(one) in (_stem(start), "column", ""), after)
        return [start, *(column for column in alike if column.is_numeric)]

    starts = [first] if first else [one for one in free if one.is_numeric and one.hint not in ("stress", "status")]
    return max(map(run_from, starts), key=len, default=[])


def _stem(column: Column) -> str:
    return re.sub(r"[\W\d_]+", "", folded(column.header.stem))


def _rows(table: Table) -> range:
    return range(len(table.lines))


def _any_filled(columns: Sequence[Column], row: int, role: Role) -> bool:
    return not all(is_missing(column.cells[row]) for column in columns[: 1 if role == "failures" else None])


def _stacked(
    table: Table, filled: list[tuple[int, list[Column]]], blocks: list[list[Column]], used: Sequence[Column] | dict = ()
) -> Table:
    """One row for each pair of a row and a block, under the names of the first block."""
    columns = [
        replace(
            column,
            cells=tuple(block[place].cells[row] for row, block in filled),
            sources=tuple(name for block in blocks for name in block[place].sources),
        )
        for place, column in enumerate(blocks[0])
    ]
    return rebuilt(table, [row for row, _ in filled], used or table.columns, columns)


def _level_blocks(table: Table) -> list[tuple[str, list[Column]]]:
    """Each stress that is in a name, with its columns: those that name it, and a status or a count that follows."""
    blocks: list[tuple[str, list[Column]]] = []
    for place, column in enumerate(table.columns):
        level = level_in(column.name) if column.role in (None, "times", "failures") else None
        follows = bool(blocks) and blocks[-1][1][-1] is table.columns[place - 1]
        beside = column.role in ("status", "count") or column.hint in ("status", "count") or not column.is_numeric
        if level and not (
            follows and level.stress == blocks[-1][0] and _unlevelled(column) != _unlevelled(blocks[-1][1][0])
        ):
            blocks.append((level.stress, [column]))
        elif level or (follows and beside and (len(blocks) == 1 or len(blocks[-1][1]) < len(blocks[0][1]))):
            blocks[-1][1].append(column)
    return [(level, sorted(block, key=lambda column: not column.is_numeric)) for level, block in blocks]


def _unlevelled(column: Column) -> str:
    name = re.sub(r" #\d+$|(?<=^Column) \d+$|(?<=\D)[ .]?\d$", "", _SIZE_IN_NAME.sub("", column.name))
    return re.sub(r"\( ?\)", "", level.rest if (level := level_in(name)) else name).strip()


def _renamed(column: Column, name: str, role: Role | None) -> Column:
    return replace(column, header=parse_header(name), role=role)


def _holds_counts(column: Column) -> bool:
    return column.mostly(lambda cell: shown(cell).isdecimal() or FRACTION.fullmatch(shown(cell)), 0.8)


def _count_role(column: Column) -> Role:
    passed = any(state_of(word) and word not in FAILURE_HEADERS and len(word) > 1 for word in column.header.words)
    return "survivors" if passed else "failures"


def _size_in(column: Column) -> list[Column]:
    found = _SIZE_IN_NAME.search(column.name)
    return [made("n", "size", [found[1]] * len(column.cells))] if found else []


def _summary_rows(table: Table, labels: list[Column], times: list[Column]) -> dict[int, str]:
    """Rows of means and the like: by their label, by not being numbered as those above, or by their values."""
    found = {}
    for column in labels[:1]:
        texts = [shown(cell) for cell in column.cells]
        shapes = [re.sub(r"\d+", "0", text) for text in texts]
        numbered = len([*takewhile(shapes[0].__eq__, shapes)]) if "0" in shapes[0] else 0
        for row, text in enumerate(texts):
            unnumbered = row >= numbered > max(2, len(texts) / 3) and not re.search(r"\d", text) and text
            if unnumbered or (row > 1 and len(text) > 1 and parse_header(text).says(_SUMMARIES)) or text in ("n", "N"):
                found[table.lines[row]] = f"it is a row of {quoted([text])}"
    values = np.column_stack([column.values for column in times if column.is_numeric] or [times[0].values])
    for row in range(3, min(len(values), 2000)):
        above = np.nansum(values[:row], axis=0) / np.maximum(1, (~np.isnan(values[:row])).sum(axis=0))
        if np.allclose(values[row], above, rtol=2e-3) and (np.nanmax(values[:row], axis=0) > 1.1 * above).all():
            reason = f"it is in a summary, which starts with the means of {quoted(names(times[:1]))} and the others"
            return dict.fromkeys(table.lines[row:], reason) | found
    return found
