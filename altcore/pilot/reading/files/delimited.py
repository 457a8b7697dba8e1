"""Split text into rows and cells, whichever separator it uses."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from altcore.errors import PilotError
from altcore.pilot.reading.files.heading import build_table, find_heading
from altcore.pilot.reading.files.limits import HEAD_ROWS, MAX_ROWS, TOO_MANY_ROWS
from altcore.pilot.reading.table import Table
from altcore.pilot.reading.text.cells import Cell, Row, spelled
from altcore.pilot.reading.text.units import known_unit
from altcore.words import counted

_GAP, _SPACE = "  ", " "
# In order of preference: a comma or a space may also be part of a number or a name.
_SEPARATORS = ("\t", ";", ",", "|", _GAP, _SPACE)
# Excel's separator hint, and the fences and rules of a table copied from a document.
_DECORATION = re.compile(r"sep=.|```\w*|[|:+ ]*[-=]{3}[-=|:+ ]*")
_UNCLOSED = 'a quote (") is opened and never closed'
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^()\[\]]*[)\]])?)')


def split_table(text: str) -> Table | None:
    lines = re.findall(r"[^\r\n]*(?:\r\r?\n|\r|\n|\Z)", text)
    separator = max(_SEPARATORS, key=lambda candidate: _merit(lines, candidate))
    rows = list(islice(_rows(lines, separator), MAX_ROWS + HEAD_ROWS + 2))
    if len(rows) > MAX_ROWS + HEAD_ROWS + 1:
        raise PilotError(TOO_MANY_ROWS)
    heading = find_heading(rows)
    if not (heading and heading.names) and rows and lines[rows[0].line - 1].count('"') % 2:
        raise PilotError(f"On line {rows[0].line}, {_UNCLOSED}. Close it, or delete it.")
    if heading is None:
        return None
    body, width = rows[heading.start :], len(heading.names)
    # R writes row numbers without a name for them, so that every name stands one place too far left.
    numbered = all(row.cells[0] == str(number) and row.cells[-1] for number, row in enumerate(body, 1))
    if numbered and len(body) > 1 and all(len(row.cells) == width + 1 for row in body):
        heading = heading._replace(names=["", *heading.names])
    # A commented header, as NumPy and gnuplot write it.
    elif heading.names[:1] == ["#"] and all(len(row.cells) < width for row in body):
        heading = heading._replace(names=heading.names[1:])
    ragged = {}
    for line, cells in body:
        # A quote may open a cell that then takes in the rest of its line.
        open_quote = lines[line - 1].count('"') % 2 and lines[line - 1].rpartition('"')[2].strip() == cells[-1]
        if open_quote and len(cells) < len(heading.names) and separator in str(cells[-1]):
            ragged[line] = _UNCLOSED
        elif fault := _align(cells, heading.names or body[0].cells, separator):
            ragged[line] = fault
    comments = [number for number, line in enumerate(lines, 1) if line.startswith("# ")]
    skipped = set(comments) - {row.line for row in rows}
    table = build_table(rows, heading, ragged=ragged)
    return replace(table, separator=separator, titles=sorted({*table.titles, *skipped}))


def _merit(lines: list[str], separator: str) -> tuple[int, ...]:
    rows = list(islice(_rows(lines[: 10 * HEAD_ROWS], separator), HEAD_ROWS))
    heading = find_heading(rows)
    if heading is None or (separator == _SPACE and all(str(row.cells[0])[-1:] in (",", ";") for row in rows[-3:])):
        return (-1,)
    body = rows[heading.start :]
    # Only whether most rows split: counting them would let a few bad rows tip the choice.
    splits = 2 * sum(len(row.cells) > 1 and any(map(spelled, row.cells)) for row in body) >= len(body) > 0
    # Names such as `5 kV` would seem more telling if they were split at their spaces.
    tabbed = separator == "\t" and 2 * sum(len(row.cells) == len(heading.names) for row in body) > len(body)
    return splits, tabbed, heading.merit[0], bool(heading.names)


def _rows(lines: list[str], separator: str) -> Iterator[Row]:
    for line, cells in _words(lines, separator) if separator in (_GAP, _SPACE) else _records(lines, separator):
        stripped: list[Cell] = list(map(str.strip, cells))
        is_comment = any(stripped) and str(stripped[0]).startswith("# ") and not any(stripped[1:])
        if any(stripped) and not is_comment and not _DECORATION.fullmatch(lines[line - 1][:500].strip()):
            yield Row(line, stripped)


def _words(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines, 1):
        if separator == _GAP:
            yield number, [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]
        else:
            yield number, [inside or bare for inside, bare in _WORD.findall(line)]


def _records(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    while (start := reader.line_num) < len(lines):
        try:
            cells = next(reader)
        except csv.Error:
            cells = None
        span = lines[start : reader.line_num]
        # A stray quote or a ditto mark would swallow whole rows as if they were one long cell.
        if cells is None or (len(span) > 1 and all(line.count(separator) >= len(cells) - 1 for line in span[:2])):
            yield from ((number, _lone_record(line, separator)) for number, line in enumerate(span, start + 1))
        else:
            yield start + 1, cells


def _lone_record(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line.rstrip("\r\n")], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)


def _align(cells: list[Cell], names: list[str] | list[Cell], separator: str) -> str | None:
    """Put a row's cells under their names, in place, or say why that cannot be done."""
    spaced = separator in (_GAP, _SPACE)
    if len(cells) == len(names):
        return None
    if spaced and len(cells) > len(names):
        cells[:] = _with_units_joined(cells)
    places = [place for place, name in enumerate(names) if name]
    filled = [cell for cell in cells if cell]
    # Doubled separators. A nameless first column has cells of its own, which must not be moved.
    if not spaced and len(filled) == len(places) and (names[0] or not cells[0]):
        moved = dict(zip(places, filled, strict=True))
        cells[:] = [moved.get(place, "") for place in range(len(names))]
    if (len(cells) > len(names) and any(cells[places[-1] + 1 :])) or (spaced and len(cells) < len(names)):
        return f"it has {counted(len(filled), 'value')} for {len(places)} columns"
    return None


def _with_units_joined(cells: list[Cell]) -> list[Cell]:
    joined = cells[:1]
    for cell in cells[1:]:
        # F and C alone are statuses.
        if cell not in ("F", "C", "f", "c", "s") and known_unit(str(cell)) and spelled(joined[-1]):
            joined[-1] = f"{joined[-1]} {cell}"
        else:
            joined.append(cell)
    return joined
