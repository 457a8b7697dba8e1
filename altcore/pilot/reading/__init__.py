"""Read pilot data from text files, workbooks and pasted cells. `reader.py` is the outline."""

from altcore.pilot.reading.files.limits import MAX_BYTES, MAX_ROWS
from altcore.pilot.reading.options import ALL_SHEETS, NO_COLUMN, ReadOptions
from altcore.pilot.reading.reader import file_bytes, inspect_pilot, load_pilot, read_pilot
from altcore.pilot.reading.result import BadRow, Choice, Question, Reading
from altcore.pilot.reading.roles import ROLES, Role
from altcore.pilot.reading.template import template_csv

__all__ = [
    "ALL_SHEETS",
    "MAX_BYTES",
    "MAX_ROWS",
    "NO_COLUMN",
    "ROLES",
    "BadRow",
    "Choice",
    "Question",
    "ReadOptions",
    "Reading",
    "Role",
    "file_bytes",
    "inspect_pilot",
    "load_pilot",
    "read_pilot",
    "template_csv",
]
