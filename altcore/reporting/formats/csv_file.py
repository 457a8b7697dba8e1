"""A table as a CSV file that Excel opens correctly and never runs."""

import csv
import io
import re

from altcore import words
from altcore.reporting.appearance import cell_number, printable
from altcore.reporting.content import Cell, Table, cell_text

# Where the list separator is a semicolon, Excel also starts a cell after each one.
_FORMULA_START = re.compile(r"^(?=[\t\r]|\s*[=+\-@])|(?<=;)(?=[=+\-@])")
_NEGATIVE_OR_DASH = re.compile(r"-(\d+(\.\d+)?)?")


def render_csv(table: Table) -> bytes:
    """The header and rows. Text that could be read as a formula gets an apostrophe in front."""
    text = io.StringIO()
    csv.writer(text).writerows([_field(cell) for cell in row] for row in [table.columns, *table.rows])
    return text.getvalue().encode("utf-8-sig")


def _field(cell: Cell) -> str:
    number = cell_number(cell)
    if number is not None:
        return str(number).removesuffix(".0")
    text = cell_text(cell)
    if text == words.number(None):
        # The dash for a missing number would turn its column into text for other programs.
        return ""
    return text if _NEGATIVE_OR_DASH.fullmatch(text) else printable(_FORMULA_START.sub("'", text))
