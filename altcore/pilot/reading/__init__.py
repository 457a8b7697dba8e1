"""Read pilot data from text files, workbooks and pasted cells. `reader.py` is the outline."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from altcore.pilot.reading.files.limits import MAX_BYTES, MAX_ROWS
from altcore.pilot.reading.options import ALL_SHEETS, NO_COLUMN, ReadOptions
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.roles import ROLES, Role
from altcore.pilot.reading.template import template_csv

if TYPE_CHECKING:
    from altcore.pilot.reading.reader import file_bytes, inspect_pilot, load_pilot, read_pilot

__all__ = [
    "ALL_SHEETS",
    "MAX_BYTES",
    "MAX_ROWS",
    "NO_COLUMN",
    "ROLES",
    "ReadOptions",
    "Reading",
    "Role",
    "file_bytes",
    "inspect_pilot",
    "load_pilot",
    "read_pilot",
    "template_csv",
]


def __getattr__(name: str) -> Any:
    """The reader is loaded on first use, so that a command without a pilot does not wait for it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.reader"), name)
