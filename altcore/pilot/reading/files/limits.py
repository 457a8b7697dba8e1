"""The largest pilot that is read."""

from altcore.errors import PilotError

MEGABYTE = 2**20
MAX_BYTES = 10 * MEGABYTE
MAX_UNPACKED_BYTES = 100 * MEGABYTE
MAX_ROWS = 200_000
MAX_COLUMNS = 200
MAX_CELLS = 5_000_000
# The header, and so the separator and the sheet, is looked for in this many rows that are not empty.
HEAD_ROWS = 200

TOO_MANY_ROWS = f"The table has more than {MAX_ROWS:,} rows. Group equal rows with a count column."
TOO_MANY_CELLS = (
    f"The data spreads over more than {MAX_COLUMNS} columns or {MAX_CELLS:,} cells. "
    "Look for a stray cell far from the table (Ctrl+End in Excel), or copy the table to a new file."
)


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise PilotError(
            f"The file is larger than the limit of {MAX_BYTES // MEGABYTE} MB. "
            "Remove other sheets and columns, or group equal rows with a count column."
        )
