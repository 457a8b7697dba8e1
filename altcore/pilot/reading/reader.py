"""The entry points, and the outline: parse the bytes, propose a mapping unless one is confirmed, and convert."""

from pathlib import Path

from altcore.errors import PilotError
from altcore.pilot.data import Pilot
from altcore.pilot.measured.conversion import read_measurements
from altcore.pilot.measurements import Measurements
from altcore.pilot.reading.columns import choose_columns, with_given_roles
from altcore.pilot.reading.files.limits import MAX_BYTES, check_bytes
from altcore.pilot.reading.layouts import in_plain_layout
from altcore.pilot.reading.leftovers import check_leftovers
from altcore.pilot.reading.leftovers.settings import offer_stresses
from altcore.pilot.reading.marked_rows import without_marked_rows
from altcore.pilot.reading.options import ReadOptions
from altcore.pilot.reading.parsing import parse
from altcore.pilot.reading.result import AmbiguousError, MendableError, Question, Reading
from altcore.pilot.reading.rows import Rows, read_rows
from altcore.pilot.reading.selection import select_pilot
from altcore.pilot.reading.table import Table
from altcore.pilot.reading.unsupported import refuse_other_data

_NO_OPTIONS = ReadOptions()


def inspect_pilot(data: bytes, options: ReadOptions = _NO_OPTIONS, cell_units: bool = True) -> Reading:
    """Read as far as the options allow. Raises PilotError only if there is no table, or a limit is passed.

    Without `cell_units`, a workbook's numbers are taken as stored: 60% is 0.6, and a format adds no unit.
    """
    check_bytes(len(data))
    reading = Reading(options, options, cell_units)
    try:
        table = without_marked_rows(with_given_roles(parse(data, reading), reading), reading)
        reading.measurements = read_measurements(table, reading)
        if not reading.measurements:
            reading.pilot = select_pilot((_rows if options.is_mapping else propose)(table, reading), reading)
    except AmbiguousError as doubt:
        choices = tuple(reading.choice(label, answer) for label, answer in doubt.answers.items())
        reading.question = Question(str(doubt), doubt.flag, choices)
    except MendableError as problem:
        reading.problem, reading.problem_flag = str(problem), problem.flag
    return reading


def load_pilot(source: str | Path | bytes, options: ReadOptions = _NO_OPTIONS) -> tuple[Pilot | Measurements, Reading]:
    """The pilot with its notes and summary. An open question or problem is a PilotError that names its flag."""
    reading = inspect_pilot(source if isinstance(source, bytes) else file_bytes(Path(source)), options)
    if reading.question:
        raise PilotError(f"{reading.question.text} Settle it with {reading.question.flag}.")
    if reading.data is None:
        raise PilotError(f"{reading.problem}" + (f" Use {reading.problem_flag}." if reading.problem_flag else ""))
    return reading.data, reading


def read_pilot(source: str | Path | bytes, options: ReadOptions = _NO_OPTIONS) -> Pilot | Measurements:
    """The lives or the measurements of degradation in a file, given its path or its bytes."""
    return load_pilot(source, options)[0]


def propose(table: Table, reading: Reading) -> Rows:
    """The rows under the likeliest mapping, which is left in `reading` with what in it is a guess."""
    refuse_other_data(table, reading)
    rows = _rows(table, reading)
    if rows.kept.any():
        check_leftovers(table, rows, reading)
    return rows


def _rows(table: Table, reading: Reading) -> Rows:
    table = in_plain_layout(table, reading)
    rows = read_rows(table, choose_columns(table, reading), reading)
    offer_stresses(rows, reading)
    return rows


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
