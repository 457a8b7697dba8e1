"""Whole columns as numbers: one decimal mark for the file, and one unit for each quantity."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from altcore.arrays import Floats
from altcore.life.named import is_swing
from altcore.pilot.reading.result import AmbiguousError, Reading, quoted
from altcore.pilot.reading.table import Column, Table
from altcore.pilot.reading.text.cells import Cell, Spelled, is_missing, shown, spelled
from altcore.pilot.reading.text.units import alike, conversion, known_unit, measures_life, standard_unit
from altcore.words import listed, symbol

Quantity = Literal["stress", "time"]
UnitAnswer = Callable[[str], dict[str, Any]]


@dataclass(frozen=True)
class Numbers:
    """A column's values, NaN where there is none, and the '<' or '>' that qualifies each."""

    column: Column
    values: Floats
    bounds: NDArray[np.str_]

    def complaint(self, row: int, wanted: str = "a number") -> str:
        cell = self.column.cells[row]
        return f"{self.column.name} is " + ("blank" if cell == "" else f"'{shown(cell):.40}', not {wanted}")


class NumberReader:
    """Reads the columns of one table, once it has settled the decimal mark from those in use."""

    def __init__(self, table: Table, used: list[Column], reading: Reading) -> None:
        self._table, self._reading = table, reading
        self._parsed: dict[Column, dict[Cell, Spelled]] = {}
        # A column of units serves all times, or the first stress that it could.
        self._unit_columns: dict[Column, Column | None] = {}
        self._comma = (reading.options.decimal or self._decimal_mark(used)) == ","

    def bare(self, column: Column) -> Numbers:
        """The numbers as written, whatever unit follows them."""
        return self._numbers(column, {cell: self._value(number) for cell, number in self._parse(column).items()})

    def times(self, columns: list[Column]) -> tuple[list[Numbers], str | None]:
        """Columns of times, converted to the unit that is returned with them."""
        return self._measured(columns, "time", self._reading.given.time_unit, lambda unit: {"time_unit": unit})

    def stress(self, column: Column, place: int) -> tuple[Numbers, str | None]:
        """The stress in this place among the pilot's, and its unit."""
        given = self._reading.given
        chosen = given.stress_units[place] if place < len(given.stress_units) else None
        (numbers,), unit = self._measured([column], "stress", chosen, partial(given.unit_answer, place))
        return numbers, unit

    def _measured(
        self, columns: list[Column], quantity: Quantity, chosen: str | None, answer: UnitAnswer
    ) -> tuple[list[Numbers], str | None]:
        columns = [self._with_unit_column(column, quantity) for column in columns]
        chosen = standard_unit(chosen)
        titled = next((column.header.unit for column in columns if column.header.unit), None)
        unit = chosen or titled or self._unit_of_cells(columns, quantity, answer)
        if chosen and titled and chosen != titled:
            self._reading.notes.append(
                f"The header gives the {quantity} in {symbol(titled)}, but its numbers are taken as {symbol(chosen)}."
            )
        # A chosen unit replaces the first header's; a second header that differs from the first is still converted.
        own = [column.header.unit if column.header.unit != titled else None for column in columns]
        return [self._converted(column, bare or unit, unit) for column, bare in zip(columns, own, strict=True)], unit

    def _parse(self, column: Column) -> dict[Cell, Spelled]:
        if column not in self._parsed:
            self._parsed[column] = {cell: number for cell in dict.fromkeys(column.cells) if (number := spelled(cell))}
        return self._parsed[column]

    def _value(self, number: Spelled) -> float:
        value = number.with_comma if self._comma else number.with_point
        return math.nan if value is None or math.isinf(value) else value

    def _numbers(self, column: Column, values: dict[Cell, float]) -> Numbers:
        bounds = {cell: number.bound for cell, number in self._parse(column).items()}
        return Numbers(
            column,
            np.array([values.get(cell, math.nan) for cell in column.cells]),
            np.array([bounds.get(cell, "") for cell in column.cells]),
        )

    def _decimal_mark(self, used: list[Column]) -> str | None:
        proof: dict[str, Cell] = {}
        doubtful = None
        for column in used:
            for cell, number in self._parse(column).items():
                if number.with_point is None or number.with_comma is None:
                    proof.setdefault("," if number.with_point is None else ".", cell)
                elif number.with_point != number.with_comma:
                    doubtful = doubtful or (column, cell, number)
        answers = {"A point, as in 1,234.5": {"decimal": "."}, "A comma, as in 1.234,5": {"decimal": ","}}
        flag = "--decimal point or --decimal comma"
        if len(proof) == 2:
            text = f"The file has both '{proof['.']}' and '{proof[',']}'. Which is the decimal mark?"
            raise AmbiguousError(text, answers, flag)
        # Where the comma is the decimal mark, spreadsheets do not use it to separate cells.
        mark = next(iter(proof), "." if self._table.separator == "," else None)
        if doubtful and not mark:
            column, cell, number = doubtful
            raise AmbiguousError(
                f"'{cell}' on line {self._table.lines[column.cells.index(cell)]} could be {number.with_point:g} or "
                f"{number.with_comma:g}. Which is the decimal mark?",
                answers,
                flag,
            )
        self._reading.settle(decimal=mark)
        return mark

    def _with_unit_column(self, column: Column, quantity: Quantity) -> Column:
        """The column with each row's unit after its number, if another column holds the units."""
        for other in self._table.columns:
            named = other.role is None and other.header.says(("unit", "units", "uom", "einheit"))
            if not (named or other.role == "unit") or len(other.distinct) > 10:
                continue
            units = [known_unit(shown(cell)) for cell in other.distinct]
            fits = all(unit and measures_life(unit) == (quantity == "time") for unit in units)
            if (
                units
                and fits
                and self._unit_columns.setdefault(other, column if quantity == "stress" else None) in (column, None)
            ):
                self._reading.roles |= dict.fromkeys(other.sources, "unit")
                cells = tuple(
                    cell if is_missing(cell) or is_missing(unit) else f"{self._written(cell)} {unit}"
                    for cell, unit in zip(column.cells, other.cells, strict=True)
                )
                return replace(column, cells=cells)
        return column

    def _written(self, cell: Cell) -> str:
        return shown(cell).replace(".", ",") if self._comma and not isinstance(cell, str) else shown(cell)

    def _unit_of_cells(self, columns: list[Column], quantity: Quantity, answer: UnitAnswer) -> str | None:
        written: Counter[str] = Counter()
        for column in columns:
            parsed = self._parse(column)
            written.update(
                parsed[cell].unit for cell in column.cells if cell in parsed and parsed[cell].with_point != 0
            )
        # Rare letters that are no unit are a slip, and the F of `500 F` is no unit of time: both make bad rows.
        units = [
            standard_unit(text)
            for text, rows in written.most_common()
            if text and (_suits(text, quantity) if known_unit(text) or len(text) == 1 else 2 * rows > written.total())
        ]
        if units and written[""]:
            raise AmbiguousError(
                f"Some values of {quoted(column.name for column in columns)} are in {symbol(units[0])} and others "
                "have no unit. In which unit are those?",
                {symbol(unit): answer(unit or "") for unit in [units[0], *alike(units[0])]},
                f"--{quantity}-unit UNIT",
            )
        return units[0] if units else None

    def _converted(self, column: Column, bare_unit: str | None, target: str | None) -> Numbers:
        parsed = self._parse(column)
        units = {text: standard_unit(text) or bare_unit for text in {number.unit for number in parsed.values()}}
        swing = is_swing(column.name)
        scales = {text: conversion(unit or "", target or "", swing) for text, unit in units.items() if unit != target}
        values = {}
        for cell, number in parsed.items():
            if number.unit not in scales:
                values[cell] = self._value(number)
            elif scale := scales[number.unit]:
                # Rounded so that 185 °F is the same level as 85 °C, and 32 °F is zero.
                value = self._value(number) * scale[0] + scale[1]
                value = float(f"{round(value, 8) if scale[1] else value:.12g}")
                values[cell] = value if math.isfinite(value) else math.nan
        if converted := sorted({symbol(units[text]) for text, scale in scales.items() if scale}):
            self._reading.notes.append(
                f"Values of '{column.name}' in {listed(converted)} were converted to {symbol(target)}."
            )
        return self._numbers(column, values)


def _suits(text: str, quantity: Quantity) -> bool:
    unit = known_unit(text)
    return measures_life(unit) if quantity == "time" else unit is not None or text == "g"
