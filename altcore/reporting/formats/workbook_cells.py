"""Cells of an Excel sheet: numbers that look as they do in the report, and text that stays text."""

import math
import re
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.format import Format

from altcore import words
from altcore.reporting.appearance import cell_number, printable
from altcore.reporting.content import Cell, Value, cell_text

_LEAST_SHARE = 1e-6
_ONE_NUMBER = re.compile(r'([^\d"\\%-]{0,24})(-?\d[\d,]*(?:\.(\d+))?)(%?)([^\d"\\%]{0,24})')


class Cells:
    """A new sheet, written only through methods that cannot make a formula or a link."""

    def __init__(self, book: Workbook, name: str) -> None:
        self.sheet = book.add_worksheet(name)
        self._book = book
        self._formats: dict[tuple[tuple[str, Any], ...], Format] = {}

    def write(self, row: int, column: int, cell: Cell, **look: Any) -> None:
        number = cell_number(cell)
        if number is not None:
            pattern = number_format(cell) if isinstance(cell, Value) else "#,##0"
            self.sheet.write_number(row, column, number, self._format(num_format=pattern, **look))
            return
        text = printable(cell_text(cell))
        if not text:
            self.sheet.write_blank(row, column, None, self._format(**look))
        elif text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own rich-text XML and store it unescaped.
            self.sheet.write_rich_string(row, column, "<", "r", text[2:], self._format(**look))
        else:
            # Without the prefix, editing the cell would turn '=1+1' into a formula after all.
            self.sheet.write_string(row, column, text, self._format(quote_prefix=text[0] in "=+-@", **look))

    def write_across(self, row: int, first: int, last: int, text: str, **look: Any) -> None:
        self.sheet.merge_range(row, first, row, last, "", self._format(**look))
        self.write(row, first, text, **look)

    def _format(self, **look: Any) -> Format:
        key = tuple(look.items())
        if key not in self._formats:
            self._formats[key] = self._book.add_format({"valign": "top", **look})
        return self._formats[key]


def number_format(value: Value) -> str:
    """The format that shows the value's text if there is one, and otherwise a few significant digits."""
    return format_as_written(value) or _plain_format(value)


def format_as_written(value: Value) -> str | None:
    """The format for text such as '1,250 hours': the number itself, rounded, with a few words around it."""
    if value.is_share and 0 < (value.number or 0) < _LEAST_SHARE and value.text == words.percent(value.number):
        return f'[<0.0001]"{value.text}";0.00%'  # Its digits would all be zeros.
    match = _ONE_NUMBER.fullmatch(printable(value.text))
    if not match or value.number is None:
        return None
    before, digits, decimals, percent, after = match.groups("")
    shown = value.number * (100 if value.is_share else 1)
    # The words of 'under 0.01%' belong to a bound, and would be false beside the number.
    bounded = value.is_share and before
    if (
        bounded
        or bool(percent) != value.is_share
        or abs(float(digits.replace(",", "")) - shown) > 0.51 / 10 ** len(decimals)
    ):
        return None
    before, after = (f'"{part}"' if part else "" for part in (before, after))
    pattern = _decimals_format(len(decimals)) + percent
    # With one section, Excel would put the minus sign in front of the words.
    return f"{before}{pattern}{after};{before}-{pattern}{after}" if before else pattern + after


def _plain_format(value: Value) -> str:
    shown = (value.number or 0) * (100 if value.is_share else 1)
    # Extra digits keep a near certainty from showing as 100%.
    text = words.number(shown, 7 if value.is_share and math.isclose(shown, 100, abs_tol=0.1) else 3)
    if "e" in text and not value.is_share:
        return "0.00E+00"
    return _decimals_format(6 if "e" in text else len(text.partition(".")[2])) + ("%" if value.is_share else "")


def _decimals_format(decimals: int) -> str:
    return f"#,##0.{'0' * decimals}".rstrip(".")
