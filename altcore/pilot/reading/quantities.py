"""Whole columns as numbers: one decimal mark for the file, and one unit for each quantity."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from altcore.arrays import Floats
from altcore.life.named import is_swing
from altcore.pilot.reading.result import AmbiguousError, Reading, quoted
from altcore.pilot.reading.table import Column, Table, names
from altcore.pilot.reading.text.cells import Cell, Spelled, is_missing, shown, with_unit
from altcore.pilot.reading.text.units import alike, conversion, known_unit, measures_life, standard_unit
from altcore.words import listed, symbol


class Numbers(NamedTuple):
    """A column's values, NaN where there is none, and the '<' or '>' that qualifies each."""

    column: Column
    values: Floats
    bounds: np.ndarray


class NumberReader:
    """Reads the columns of one table, once it has settled the decimal mark from those in use."""

    def __init__(self, table: Table, used: list[Column], reading: Reading) -> None:
        self._table, self._reading = table, reading
        # A column of units serves all times, or the first stress that it could.
        self._unit_columns: dict[Column, int | None] = {}
        self._comma = (reading.options.decimal or self._decimal_mark(used)) == ","

    def bare(self, column: Column) -> Numbers:
        """The numbers as written, whatever unit follows them."""
        return _numbers(column, {cell: self._value(number) for cell, number in column.numbers.items()})

    def measured(self, columns: list[Column], place: int | None = None) -> tuple[list[Numbers], str | None]:
        """Columns of times, or the stress in this `place` among the pilot's, in the unit that is returned with them."""
        given = self._reading.given
        columns = [self._with_unit_column(column, place) for column in columns]
        chosen = standard_unit(given.time_unit if place is None else dict(enumerate(given.stress_units)).get(place))
        titled = next((column.header.unit for column in columns if column.header.unit), None)
        unit = chosen or titled or _unit_of_cells(columns, place, self._reading)
        if chosen and titled and chosen != titled:
            self._reading.notes.append(
                f"The header gives the {'time' if place is None else 'stress'} in {symbol(titled)}, but its numbers "
                f"are taken as {symbol(chosen)}."
            )
        # A chosen unit replaces the first header's; a second header that differs from the first is still converted.
        own = [column.header.unit if column.header.unit != titled else None for column in columns]
        return [self._converted(column, bare or unit, unit) for column, bare in zip(columns, own, strict=True)], unit

    def _value(self, number: Spelled) -> float:
        value = number.with_comma if self._comma else number.with_point
        return math.nan if value is None or math.isinf(value) else value

    def _decimal_mark(self, used: list[Column]) -> str | None:
        proof: dict[str, Cell] = {}
        doubt = ""
        for column in used:
            for cell, (point, comma, *_) in column.numbers.items():
                if point is None or comma is None:
                    proof.setdefault("," if point is None else ".", cell)
                elif point != comma and not doubt:
                    line = self._table.lines[column.cells.index(cell)]
                    doubt = f"'{cell}' on line {line} could be {point:g} or {comma:g}."
        # Where the comma is the decimal mark, spreadsheets do not use it to separate cells.
        mark = next(iter(proof), "." if self._table.separator == "," else None)
        if len(proof) == 2 or (doubt and not mark):
            doubt = f"The file has both '{proof['.']}' and '{proof[',']}'." if proof else doubt
            answers = {"A point, as in 1,234.5": {"decimal": "."}, "A comma, as in 1.234,5": {"decimal": ","}}
            raise AmbiguousError(f"{doubt} Which is the decimal mark?", answers, "--decimal point or --decimal comma")
        self._reading.settle(decimal=mark)
        return mark

    def _with_unit_column(self, column: Column, place: int | None) -> Column:
        """The column with each row's unit after its number, if another column holds the units."""
        for other in self._table.columns:
            named = other.role is None and other.header.says(("unit", "units", "uom", "einheit"))
            if not (named or other.role == "unit") or not 0 < len(other.distinct) <= 10:
                continue
            units = [known_unit(shown(cell)) for cell in other.distinct]
            fits = all(unit and measures_life(unit) == (place is None) for unit in units)
            if fits and self._unit_columns.setdefault(other, place) == place:
                self._reading.roles |= dict.fromkeys(other.sources, "unit")
                pairs = zip(column.cells, other.cells, strict=True)
                return column.holding(cell if is_missing(unit) else with_unit(cell, str(unit)) for cell, unit in pairs)
        return column

    def _converted(self, column: Column, bare_unit: str | None, target: str | None) -> Numbers:
        units = {text: standard_unit(text) or bare_unit for text in {number.unit for number in column.numbers.values()}}
        swing = is_swing(column.name)
        scales = {text: conversion(unit or "", target or "", swing) for text, unit in units.items() if unit != target}
        values = {}
        for cell, number in column.numbers.items():
            if number.unit not in scales:
                values[cell] = self._value(number)
            elif scale := scales[number.unit]:
                # Rounded so that 185 °F is the same level as 85 °C, and 32 °F is zero.
                value = self._value(number) * scale[0] + scale[1]
                value = float(f"{round(value, 8) if scale[1] else value:.12g}")
                values[cell] = value if math.isfinite(value) else math.nan
        if others := listed(sorted({symbol(units[text]) for text, scale in scales.items() if scale})):
            self._reading.notes.append(f"Values of '{column.name}' in {others} were converted to {symbol(target)}.")
        return _numbers(column, values)


def which_unit(finding: str, units: Iterable[str | None], place: int | None, reading: Reading) -> AmbiguousError:
    """Of the times, or of the stress in this place."""
    answers = {symbol(unit): reading.given.unit_answer(place, unit) for unit in units}
    flag = f"--{'time' if place is None else 'stress'}-unit UNIT" + ", after one for each earlier stress" * bool(place)
    return AmbiguousError(f"{finding} In which unit are they?", answers, flag)


def _numbers(column: Column, values: dict[Cell, float]) -> Numbers:
    bounds = [number.bound if (number := column.numbers.get(cell)) else "" for cell in column.cells]
    return Numbers(column, np.array([values.get(cell, math.nan) for cell in column.cells]), np.array(bounds))


def _unit_of_cells(columns: list[Column], place: int | None, reading: Reading) -> str | None:
    numbers = (column.numbers.get(cell) for column in columns for cell in column.cells)
    written = Counter(number.unit for number in numbers if number and number.with_point != 0)
    for text, rows in written.most_common():
        # Rare letters that are no unit are a slip, and the F of `500 F` is no unit of time: both make bad rows.
        known, unit = known_unit(text), standard_unit(text)
        suits = measures_life(known) if place is None else known or text == "g"
        if text and (suits if known or len(text) == 1 else 2 * rows > written.total()):
            if written[""]:
                finding = f"Some values of {quoted(names(columns))} are in {symbol(unit)}, but others have no unit."
                raise which_unit(finding, [unit, *alike(unit)], place, reading)
            return unit
    return None
