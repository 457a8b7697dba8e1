"""What a layout is, and the tools with which it builds a table."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from altcore.arrays import Ints
from altcore.pilot.reading.evidence import decides
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.roles import Role
from altcore.pilot.reading.table import Column, Picked, Table
from altcore.pilot.reading.text.cells import Cell
from altcore.pilot.reading.text.headers import Header, parse_header
from altcore.words import titled


class Rewritten(NamedTuple):
    """The new table, the roles of the columns that went into it, and the note that tells the user."""

    table: Table
    roles: dict[Column, Role]
    note: str = ""


Block = list[Column]
Layout = Callable[[Table, Reading], Rewritten | None]
# Units whose lives lie between two times: their row of the table, the times, and their number.
Group = tuple[int, float, float, float]


def made(name: str, role: Role | None, cells: Iterable[Cell], unit: str | None = None) -> Column:
    return Column(Header(titled(name, unit), (name.lower(),), unit, None), tuple(cells), (), role)


def rebuilt(table: Table, rows: Picked, used: Iterable[Column], new: Iterable[Column]) -> Table:
    """These rows of the table, with new columns in place of those used up."""
    gone = set(used)
    rest = replace(table, columns=[column for column in table.columns if column not in gone]).at(rows)
    return replace(rest, columns=[*rest.columns, *new])


def renamed(column: Column, name: str, role: Role | None) -> Column:
    return replace(column, header=parse_header(name), role=role)


def stacked(table: Table, filled: list[tuple[int, Block]], blocks: list[Block], used: Iterable[Column]) -> Table:
    """One row for each pair of a row and a block of columns, under the names of the first block."""
    columns = []
    for place, column in enumerate(blocks[0]):
        sources = tuple(name for block in blocks for name in block[place].sources)
        columns.append(replace(column, cells=tuple(block[place].cells[row] for row, block in filled), sources=sources))
    return rebuilt(table, [row for row, _ in filled], used, columns)


def swapped(table: Table, old: Column, new: Sequence[Column]) -> Table:
    return replace(table, columns=[one for column in table.columns for one in (new if column is old else [column])])


def from_groups(table: Table, found: Sequence[Group], used: Iterable[Column], series: Ints, unit: str | None) -> Table:
    """The plain table of these groups. A column that changes from read to read of a `series` says nothing of them."""
    gone = {*used, *(one for one in table.open if not one.looks_like_stress and not decides(series, one.cells))}
    rows, lower, upper, units = zip(*found, strict=True) if found else [()] * 4
    columns = [
        made("From", "lower", map(float, lower), unit),
        made("To", "upper", ("" if time == math.inf else float(time) for time in upper), unit),
        made("Status", "status", ("Survived" if time == math.inf else "Failed" for time in upper)),
    ]
    if not any("count" in (column.role, column.hint) for column in {*table.columns} - gone):
        columns.append(made("Count", "count", map(float, units)))
    return rebuilt(table, [*rows], gone, columns)
