"""From bytes to a table of cells, with the user's corrections. No column has a meaning yet."""

from dataclasses import replace
from itertools import product

from altcore.errors import PilotError
from altcore.pilot.reading.files.decoding import decode
from altcore.pilot.reading.files.delimited import split_table
from altcore.pilot.reading.files.sheets import workbook_table
from altcore.pilot.reading.files.workbook import is_workbook
from altcore.pilot.reading.result import MendableError, PreviewRow, Reading, quoted, some_lines
from altcore.pilot.reading.table import MOST_SETTINGS, Table, names
from altcore.pilot.reading.text.cells import shown

_PREVIEW_ROWS = 1000


def parse(data: bytes, reading: Reading) -> Table:
    text = None if is_workbook(data) else decode(data, reading)
    if text is not None and not text.strip():
        raise PilotError("The file is empty. It needs a row of column names, then a row for each unit.")
    if not (table := workbook_table(data, reading) if text is None else split_table(text)):
        raise PilotError(
            "No table was found. The file needs a row of column names, then a stress and a time in each row, "
            "as in the template."
        )
    table = _corrected(table, reading)
    reading.columns, reading.rows = tuple(names(table.columns)), len(table.lines)
    reading.values = {column.name: [*map(shown, column.distinct[: 4 * MOST_SETTINGS])] for column in table.columns}
    cells = zip(*(map(shown, column.cells) for column in table.columns), strict=True)
    reading.preview = tuple(map(PreviewRow, table.lines[:_PREVIEW_ROWS], cells))
    # Only now, so that the cells can be shown beside the problem.
    for line, name, _ in reading.given.corrections:
        if name not in reading.columns:
            raise MendableError(f"A correction is for a column '{name}', but the table has {quoted(reading.columns)}.")
        if line not in table.lines:
            raise MendableError(f"A correction is for line {line}, which is not a row of data.")
    if not table.lines:
        raise MendableError("The table has column names but no rows. Add a row for each unit.")
    return table


def _corrected(table: Table, reading: Reading) -> Table:
    typed = {(line, name): text.strip() for line, name, text in reading.given.corrections}
    if not typed:
        return table
    reading.notes.append(f"Corrected by hand: {some_lines(line for line, _ in typed)}.")
    columns = [one.holding(map(typed.get, product(table.lines, [one.name]), one.cells)) for one in table.columns]
    return replace(table, columns=columns)
