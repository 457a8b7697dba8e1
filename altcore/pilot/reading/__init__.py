"""Read pilot data from text files, workbooks and pasted cells."""

from altcore.pilot.reading.limits import MAX_BYTES, MAX_ROWS
from altcore.pilot.reading.options import NO_COLUMN, ReadOptions
from altcore.pilot.reading.reader import inspect_pilot, load_pilot, read_pilot
from altcore.pilot.reading.result import BadRow, Choice, Question, Reading
from altcore.pilot.reading.template import template_csv

__all__ = [
    "MAX_BYTES",
    "MAX_ROWS",
    "NO_COLUMN",
    "BadRow",
    "Choice",
    "Question",
    "ReadOptions",
    "Reading",
    "inspect_pilot",
    "load_pilot",
    "read_pilot",
    "template_csv",
]
