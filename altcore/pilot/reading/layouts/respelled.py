"""Numbers that are written in another form than the fit needs: times as `12:30`, and voltages below zero."""

import re
from dataclasses import replace

from altcore.life.stresses import MAGNITUDE
from altcore.pilot.reading.layouts.rewriting import Rewritten, renamed, swapped
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.table import Column, Table, names
from altcore.pilot.reading.text.cells import Cell, Formatted, plain, shown
from altcore.pilot.reading.text.dates import is_date
from altcore.pilot.reading.text.headers import START_HEADERS
from altcore.pilot.reading.text.units import kind_of, measures_life
from altcore.words import titled

_ELAPSED = re.compile(r"(>?) ?(\d{1,9}):([0-5]\d(?:\.\d+)?)(?::([0-5]\d(?:\.\d+)?))? ?(\+?)")
_ELECTRIC = ("voltage", "current", "field")
_MINUTES_FIRST = re.compile(r"(?<![:a-z])(m+|min)\]?:s", re.IGNORECASE)


def elapsed_times(table: Table, reading: Reading) -> Rewritten | None:
    """`h:mm`, `h:mm:ss` or `mm:ss`. Beside dates or other times, or as a start, they are more likely times of day."""
    found = [one for one in table.columns if one.role not in ("unused", "stress", "held") and _is_elapsed(one)]
    others = [column for column in table.columns if column not in found]
    if found and not table.mapped:
        timed = any(one.role in ("time", "read") or one.looks_like_time for one in others)
        clocks = any(one.mostly(is_date) for one in others) or any(one.header.says(START_HEADERS) for one in found)
        long = any(re.match(r"\d{3}|[3-9]\d|2[5-9]", shown(cell)) for one in found for cell in one.sample)
        found = [one for one in found if one.role in ("time", "lower", "upper") or not (timed or (clocks and not long))]
    for column in found:
        minutes = _MINUTES_FIRST.search(column.name) or column.header.unit in ("min", "s")
        unit = "min" if minutes else "h"
        header = column.header if measures_life(column.header.unit) else column.header._replace(unit=unit)
        cells = tuple(_number(cell, unit) for cell in column.cells)
        table = swapped(table, column, [replace(column, header=header, cells=cells)])
        if not column.header.unit and (cell := next((one for one in column.sample if shown(one).count(":") == 1), "")):
            reading.guess(f"'{cell}' is taken as hours and minutes. If not, add (mm:ss) to the name '{column.name}'.")
    return Rewritten(table, {}) if found else None


def magnitudes(table: Table, reading: Reading) -> Rewritten | None:
    """A voltage, current or field that is never above zero: it is its size that wears a unit out."""
    # A run sheet's stresses are those of its plan, and work saved before mappings keeps its signs.
    if "Run order" in names(table.columns) or (reading.given.is_complete and not table.mapped):
        return None
    notes = []
    for column in (one for one in table.columns if one.role in (None, "stress") and (one.values < 0).any()):
        kind = kind_of(column.header.unit or column.unit_of_cells)
        electric = kind in _ELECTRIC if kind else column.header.says((*_ELECTRIC, "bias", "spannung", "strom"))
        if not electric or (column.values > 0).any() or not (column.distinct[1:] or table.mapped):
            continue
        name = titled(f"{column.header.stem} {MAGNITUDE}", column.header.unit)
        cells = tuple(
            plain(cell).removeprefix("-") if isinstance(cell, str) else Formatted(abs(cell), getattr(cell, "unit", ""))
            for cell in column.cells
        )
        table = swapped(table, column, [replace(renamed(column, name, column.role), cells=cells)])
        notes += [f"'{column.name}' is negative, and is imported as its size: give the use condition without a sign."]
    return Rewritten(table, {}, " ".join(notes)) if notes else None


def _is_elapsed(column: Column) -> bool:
    """A workbook's column turns from text to hours where its times pass a day."""
    written = ":" in column.name or any(_ELAPSED.fullmatch(shown(cell)) for cell in column.sample)
    return written and column.mostly(lambda cell: _ELAPSED.fullmatch(shown(cell)) or shown(cell).endswith(" h"))


def _number(cell: Cell, unit: str) -> Cell:
    if not (found := _ELAPSED.fullmatch(shown(cell))):
        return cell
    value = int(found[2]) + float(found[3]) / 60 + float(found[4] or 0) / 3600
    return Formatted(value, "h" if found[4] else unit, "+" * bool(found[1] or found[5]))
