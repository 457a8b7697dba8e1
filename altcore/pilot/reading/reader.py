"""The entry points: bytes → table → columns → rows → pilot."""

from pathlib import Path

from altcore.errors import PilotError
from altcore.pilot.data import Pilot
from altcore.pilot.reading.cells import shown
from altcore.pilot.reading.columns import choose_columns
from altcore.pilot.reading.decoding import decode
from altcore.pilot.reading.delimited import split_table
from altcore.pilot.reading.limits import MAX_BYTES, check_bytes
from altcore.pilot.reading.options import ReadOptions
from altcore.pilot.reading.reshape import reshaped
from altcore.pilot.reading.result import AmbiguousError, Choice, MendableError, PreviewRow, Question, Reading
from altcore.pilot.reading.rows import build_pilot
from altcore.pilot.reading.table import Table
from altcore.pilot.reading.workbook import is_workbook, workbook_table

_PREVIEW_ROWS = 20
_NO_OPTIONS = ReadOptions()


def inspect_pilot(data: bytes, options: ReadOptions = _NO_OPTIONS) -> Reading:
    """Read as far as the options allow. Raises PilotError only if there is no table, or a limit is passed."""
    check_bytes(len(data))
    reading = Reading(options)
    try:
        table, separator = _table(data, reading)
        # Twice, so that a table which cannot be rewritten is still shown.
        _describe(table, reading)
        table = reshaped(table, reading)
        _describe(table, reading)
        reading.pilot = build_pilot(table, choose_columns(table, reading), separator, reading)
    except AmbiguousError as doubt:
        choices = tuple(Choice(label, options.replace(**changes)) for label, changes in doubt.answers.items())
        reading.question = Question(str(doubt), doubt.flag, choices)
    except MendableError as problem:
        reading.problem, reading.problem_flag = str(problem), problem.flag
    return reading


def load_pilot(source: str | Path | bytes, options: ReadOptions = _NO_OPTIONS) -> tuple[Pilot, Reading]:
    """The pilot with its notes and summary. An open question or problem is a PilotError that names its flag."""
    reading = inspect_pilot(source if isinstance(source, bytes) else _file_bytes(Path(source)), options)
    if reading.question:
        raise PilotError(f"{reading.question.text} Settle it with {reading.question.flag}.")
    if reading.pilot is None:
        raise PilotError(f"{reading.problem}" + (f" Use {reading.problem_flag}." if reading.problem_flag else ""))
    return reading.pilot, reading


def read_pilot(source: str | Path | bytes, options: ReadOptions = _NO_OPTIONS) -> Pilot:
    """The pilot in a file, given its path or its bytes."""
    return load_pilot(source, options)[0]


def _file_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise PilotError(f"'{path}' is a folder. Name the file that holds the pilot.")
        with path.open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise PilotError(f"There is no file '{path}'. Check its name and folder.") from None
    except PermissionError:
        raise PilotError(f"'{path}' may not be read. If it is open in Excel, close it first.") from None
    except (OSError, ValueError) as error:
        raise PilotError(f"'{path}' cannot be opened: {error}.") from None


def _table(data: bytes, reading: Reading) -> tuple[Table, str | None]:
    if is_workbook(data):
        if table := workbook_table(data, reading):
            return table, None
    else:
        text = decode(data, reading)
        if not text.strip():
            raise PilotError("The file is empty. It needs a row of column names, then a row for each unit.")
        if found := split_table(text):
            return found
    raise PilotError(
        "No table was found. The file needs a row of column names, then a stress and a time in each row, "
        "as in the template."
    )


def _describe(table: Table, reading: Reading) -> None:
    reading.columns = tuple(column.name for column in table.columns)
    reading.preview = tuple(
        PreviewRow(line, tuple(shown(column.cells[row]) for column in table.columns))
        for row, line in enumerate(table.lines[:_PREVIEW_ROWS])
    )
    if not table.lines:
        raise MendableError("The table has column names but no rows. Add a row for each unit.")
