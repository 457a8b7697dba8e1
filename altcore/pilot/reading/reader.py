"""The entry points, and the outline: bytes → table → layout → columns → units → what is left over → pilot."""

from dataclasses import replace
from pathlib import Path

from altcore.errors import PilotError
from altcore.pilot.data import Pilot
from altcore.pilot.reading.columns import choose_columns
from altcore.pilot.reading.files.decoding import decode
from altcore.pilot.reading.files.delimited import split_table
from altcore.pilot.reading.files.limits import MAX_BYTES, check_bytes
from altcore.pilot.reading.files.sheets import workbook_table
from altcore.pilot.reading.files.workbook import is_workbook
from altcore.pilot.reading.layouts import in_plain_layout
from altcore.pilot.reading.leftovers import check_leftovers
from altcore.pilot.reading.marked_rows import without_marked_rows
from altcore.pilot.reading.options import ReadOptions
from altcore.pilot.reading.result import (
    AmbiguousError,
    MendableError,
    PreviewRow,
    Question,
    Reading,
    quoted,
    some_lines,
)
from altcore.pilot.reading.role_overrides import RoleOverrides
from altcore.pilot.reading.rows import read_rows
from altcore.pilot.reading.selection import select_pilot
from altcore.pilot.reading.table import MOST_SETTINGS, Table, names
from altcore.pilot.reading.text.cells import shown

_PREVIEW_ROWS = 20
_NO_OPTIONS = ReadOptions()


def inspect_pilot(data: bytes, options: ReadOptions = _NO_OPTIONS, cell_units: bool = True) -> Reading:
    """Read as far as the options allow. Raises PilotError only if there is no table, or a limit is passed.

    Without `cell_units`, a workbook's numbers are taken as stored: 60% is 0.6, and a format adds no unit.
    """
    check_bytes(len(data))
    reading = Reading(options, options, cell_units)
    try:
        reading.pilot = _read(data, reading)
    except AmbiguousError as doubt:
        choices = tuple(reading.choice(label, answer) for label, answer in doubt.answers.items())
        reading.question = Question(str(doubt), doubt.flag, choices)
    except MendableError as problem:
        reading.problem, reading.problem_flag = str(problem), problem.flag
    return reading


def load_pilot(source: str | Path | bytes, options: ReadOptions = _NO_OPTIONS) -> tuple[Pilot, Reading]:
    """The pilot with its notes and summary. An open question or problem is a PilotError that names its flag."""
    reading = inspect_pilot(source if isinstance(source, bytes) else file_bytes(Path(source)), options)
    if reading.question:
        raise PilotError(f"{reading.question.text} Settle it with {reading.question.flag}.")
    if reading.pilot is None:
        raise PilotError(f"{reading.problem}" + (f" Use {reading.problem_flag}." if reading.problem_flag else ""))
    return reading.pilot, reading


def read_pilot(source: str | Path | bytes, options: ReadOptions = _NO_OPTIONS) -> Pilot:
    """The pilot in a file, given its path or its bytes."""
    return load_pilot(source, options)[0]


def _read(data: bytes, reading: Reading) -> Pilot:
    table, overrides = _table(data, reading), RoleOverrides(reading)
    _describe(table, reading)
    table = without_marked_rows(overrides.apply_before_layout(table), reading)
    table = overrides.apply_after_layout(in_plain_layout(table, reading))
    rows = read_rows(table, choose_columns(table, reading), reading)
    check_leftovers(rows, reading)
    pilot = select_pilot(rows, reading)
    _name_unused(table, reading)
    return replace(pilot, guesses=tuple(reading.guesses))


def file_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise PilotError(f"'{path}' is a folder. Name the file that holds the pilot.")
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise PilotError(f"There is no file '{path}'. Check its name and folder.") from None
    except PermissionError:
        raise PilotError(f"'{path}' may not be opened. If it is open in Excel, close it first.") from None
    except (OSError, ValueError) as error:
        raise PilotError(f"'{path}' cannot be opened: {error}.") from None


def _table(data: bytes, reading: Reading) -> Table:
    if is_workbook(data):
        table = workbook_table(data, reading)
    else:
        text = decode(data, reading)
        if not text.strip():
            raise PilotError("The file is empty. It needs a row of column names, then a row for each unit.")
        table = split_table(text)
    if table is None:
        raise PilotError(
            "No table was found. The file needs a row of column names, then a stress and a time in each row, "
            "as in the template."
        )
    return table


def _describe(table: Table, reading: Reading) -> None:
    reading.columns, reading.rows = tuple(names(table.columns)), len(table.lines)
    reading.values = {column.name: [*map(shown, column.distinct[: 4 * MOST_SETTINGS])] for column in table.columns}
    reading.preview = tuple(
        PreviewRow(line, tuple(shown(column.cells[row]) for column in table.columns))
        for row, line in enumerate(table.lines[:_PREVIEW_ROWS])
    )
    if not table.lines:
        raise MendableError("The table has column names but no rows. Add a row for each unit.")


def _name_unused(table: Table, reading: Reading) -> None:
    reading.unused_lines |= {*table.titles}
    parts = [
        f"the {noun}{'s' * (len(unused) > 1)} {quoted(unused)}"
        for noun, unused in (("column", reading.unused_columns), ("sheet", reading.unused_sheets))
        if unused
    ]
    if table.titles:
        parts.append(f"the text on {some_lines(table.titles)}")
    if parts:
        reading.notes.append(f"Not used: {'; '.join(parts)}.")
