"""Tables with a column, or a group of columns, for each level, whose stress is in the name."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from altcore.pilot.reading.evidence import repeats
from altcore.pilot.reading.layouts.across import FRACTION, as_counts
from altcore.pilot.reading.layouts.rewriting import Rewritten, made, renamed, stacked, swapped
from altcore.pilot.reading.result import Reading, quoted
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.table import Column, Table, only
from altcore.pilot.reading.text.cells import Cell, is_missing, shown
from altcore.pilot.reading.text.headers import FAILURE_HEADERS, SUMMARIES, parse_header
from altcore.pilot.reading.text.labels import NamedLevel, level_in
from altcore.pilot.reading.text.units import known_unit, measures_life

# Each level's stress, and its columns.
Blocks = list[tuple[str, list[Column]]]
_SIZE_IN_NAME = re.compile(r"\b(?:n|ss) ?= ?(\d+)", re.IGNORECASE)
_ONE_NUMBER = re.compile(r"(\D*?)(-?\d+(?:\.\d+)?) ?([^\d\s()\[\]]*)(\D*)")


def times_for_each_level(table: Table, reading: Reading) -> Rewritten | None:
    """`85 °C, 105 °C, 125 °C` with times below, each perhaps with a status or a count beside it."""
    found, rest = _levels(table)
    spare = (one.hint == "label" or one.role == "unused" or _names_rows(one, table) for one in rest)
    if not found or not (table.mapped or all(spare)):
        return None
    if found[0][1][0].spells(FRACTION) or any(one.looks_like_time and one.role != "unused" for one in rest):
        return None
    blocks = [[renamed(column, _unlevelled(column), column.role) for column in block] for _, block in found]
    first, *beside = blocks[0]
    paired = any(column.is_numeric and column.hint in ("time", "upper", "status") for column in beside)
    if not (paired and (first.hint in ("lower", "time") or first.header.says(FAILURE_HEADERS))):
        # The word beside a percentage, as in `80% DoD`, says what the stress is.
        said = first.role == "times" or (first.hint is None and found[0][0].endswith("%"))
        if first.header.words and first.hint != "time" and not said:
            return None
        for block in blocks:
            block[0] = replace(made("Time", "time", block[0].cells, first.header.unit), sources=block[0].sources)
    elif first.role == "times":
        blocks[0][0] = replace(first, role=None)
    faults = _summary_rows(table, rest, [block[0] for block in blocks]) | table.faults
    table = replace(table.with_roles(dict.fromkeys(rest, "unused")), faults=faults)
    return _one_below_another(table, found, blocks, "times")


def counts_for_each_level(table: Table, reading: Reading) -> Rewritten | None:
    """The same names beside a column of reads. Each level's units are in its name, its cells, or a row of their own."""
    found, rest = _levels(table)
    time = only([column for column in rest if column.role in ("time", "read") or column.looks_like_time])
    time = time or only([column for column in rest if column.is_numeric and not column.header.words])
    stressed = any(column.role == "stress" or (not column.role and column.looks_like_stress) for column in rest)
    if not found or not time or len(found[0][1]) > 1 or stressed:
        return None
    sized = [row for row, cell in enumerate(time.cells[:3]) if parse_header(shown(cell)).hint in ("count", "tally")]
    blocks = []
    for _, (column,) in found:
        named = _SIZE_IN_NAME.search(column.name)
        size: list[Cell] = [named[1]] if named else [column.cells[row] for row in sized[:1]]
        counts = column.blank(np.isin(table.rows, sized))
        blocks.append([as_counts(counts), *[made("Units", "size", size * len(column.cells))] * len(size)])
    table = table if time.role or time.looks_like_time else swapped(table, time, [replace(time, role="read")])
    return _one_below_another(table, found, blocks, "failures") if len({*map(len, blocks)}) == 1 else None


def _one_below_another(table: Table, found: Blocks, blocks: list[list[Column]], role: Role) -> Rewritten:
    stress = parse_header("Stress")
    # A unit that the reader does not know is kept in the header, where any will do.
    if not level_in(found[0][0]):
        stress = stress._replace(unit=found[0][0].partition(" ")[2] or None)
        found = [(level.split()[0], block) for level, block in found]
    filled = []
    for (level, _), block in zip(found, blocks, strict=True):
        empty = np.all([column.where(is_missing) for column in block[:2] if column.role != "size"], axis=0)
        block.insert(0, Column(stress, (level,) * len(table.lines)))
        filled += [(row, block) for row in np.flatnonzero(~empty).tolist()]
    long = stacked(table, filled, blocks, [column for _, block in found for column in block])
    note = f"Each of {len(found)} columns is imported as the {role} at the stress in its name."
    return Rewritten(long, {block[0]: role for _, block in found}, note)


def _names_rows(column: Column, table: Table) -> bool:
    """Whether the column numbers the units or, as the first, names them. Rows of means may follow."""
    first = column is table.columns[0] and not repeats(column.cells[:3]).any()
    numbers = column.is_in_order or (first and (np.diff(column.values[:4]) == 1).all())
    return not column.looks_like_time and bool(numbers or (first and not column.is_numeric))


def _levels(table: Table) -> tuple[Blocks, list[Column]]:
    """The columns that name a stress, each with a status or a count after it, or else before it; and the others."""
    blocks = _blocks(table.columns) or _blocks(table.columns[::-1])[::-1]
    rest = [column for column in table.columns if not any(column in block for _, block in blocks)]
    return blocks, rest


def _blocks(columns: list[Column]) -> Blocks:
    blocks: Blocks = []
    for place, column in enumerate(columns):
        level = _level(column) if column.role not in ("stress", "held", "unused") else None
        stress, last = blocks[-1] if blocks and blocks[-1][1][-1] is columns[place - 1] else ("", [])
        beside = (column.role or column.hint) in ("status", "count") or not column.is_numeric
        if level and (level.stress != stress or _unlevelled(column) == _unlevelled(last[0])):
            blocks.append((level.stress, [column]))
        elif level or (last and beside and (len(blocks) == 1 or len(last) < len(blocks[0][1]))):
            last.append(column)
    for _, block in blocks:
        block.sort(key=lambda column: column.role != "times" if column.role else not column.is_numeric)
    alike = len({tuple(map(_unlevelled, block)) for _, block in blocks}) == 1
    numbered = {"1 ", "2 "} <= {level for level, _ in blocks}
    return blocks if alike and len(blocks) > 1 and not numbered else []


def _level(column: Column, name: str | None = None) -> NamedLevel | None:
    """A stress in a known unit, or else the one number in a name such as `Cycles at 60°`."""
    name = column.name if name is None else name
    if (level := level_in(name)) or not (found := _ONE_NUMBER.fullmatch(name)):
        return level
    told = column.role == "times" or (column.hint == "time" and re.search(r"(\bat|@|=) ?$", found[1]))
    if (told or found[3] == "°") and not measures_life(known_unit(found[3])):
        return NamedLevel(f"{found[2]} {found[3]}", found[1] + found[4])
    return None


def _unlevelled(column: Column) -> str:
    """The name without its stress, its number of units, or the number that tells it from its twins."""
    name = _SIZE_IN_NAME.sub("", column.name)
    name = level.rest if (level := _level(column, name)) else name
    return re.sub(r"\( ?\)|#\d+$|(?<=^Column) \d+$|(?<!\d)[ .]?\d$", "", name).strip()


def _summary_rows(table: Table, labels: list[Column], times: list[Column]) -> dict[int, str]:
    """Rows of means and the like: by their label, by not being numbered as those above, or by their values."""
    found = {}
    for column in labels[:1]:
        texts = [shown(cell) for cell in column.cells]
        shapes = [re.sub(r"\d+", "0", text) for text in texts]
        tally = Counter(shapes)
        usual = max(shapes[:9], key=tally.__getitem__)
        numbered = "0" in usual and tally[usual] > max(2, len(texts) / 3)
        first, last = shapes.index(usual), len(shapes) - 1 - shapes[::-1].index(usual)
        for row, (text, shape) in enumerate(zip(texts, shapes, strict=True)):
            label = parse_header(text)
            is_word = len(text) > 1 or text == "n" or not row
            summary = is_word and (label.says(SUMMARIES) or label.hint in ("count", "tally"))
            if (numbered and "0" not in shape and not first < row < last) or (summary and tally[shape] < 3):
                found[table.lines[row]] = f"it is a row of {quoted([text])}" if text else "it is not numbered as a unit"
    values = np.column_stack([column.values for column in times])
    means = np.nancumsum(values, axis=0) / np.maximum(1, np.cumsum(~np.isnan(values), axis=0))
    spread = np.fmax.accumulate(values) > 1.1 * means
    is_mean = (np.isclose(values[3:], means[2:-1], rtol=2e-3) & spread[2:-1]).all(axis=1)
    for row in np.flatnonzero(is_mean[-10:])[:1] + max(3, len(values) - 10):
        found = dict.fromkeys(table.lines[row:], "it is in a summary, which starts with the columns' means") | found
    return found
