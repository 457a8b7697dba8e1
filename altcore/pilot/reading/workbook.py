"""Open a workbook within limits, and find the sheet that holds the pilot."""

import io
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from altcore.errors import PilotError
from altcore.pilot.reading.cells import Hours, Row
from altcore.pilot.reading.headers import folded
from altcore.pilot.reading.limits import MAX_CELLS, MAX_UNPACKED_BYTES, MEGABYTE, too_many_cells
from altcore.pilot.reading.result import AmbiguousError, MendableError, Reading, quoted
from altcore.pilot.reading.table import Heading, Table, build_table, find_heading

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_RUN_SHEET = "run sheet"
_SECONDS = 60
_UNREADABLE = "The file is damaged, or is not an Excel workbook. Open it in Excel and save it again as .xlsx or .csv."
# Cells that are only formatted close their own tag, and cost nothing.
_FILLED_CELL = re.compile(rb'<(?:\w{1,9}:)?c r="([A-Z]{1,3})(\d{1,9})"[^<>/]*>')


class _Sheet(NamedTuple):
    name: str
    visible: bool
    rows: list[Row]
    heading: Heading | None

    @property
    def merit(self) -> tuple[int, ...]:
        if self.heading is None:
            return (-1,)
        # A report also holds the pilot that it was planned from, which must never stand in for the new results.
        return folded(self.name) == _RUN_SHEET, self.visible, *self.heading.merit[:3]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def workbook_table(data: bytes, reading: Reading) -> Table | None:
    if data.startswith(_ZIP):
        _check_archive(data)
    sheets = _sheets(data)
    if not any(sheet.heading for sheet in sheets):
        return None
    reading.sheets = tuple(sheet.name for sheet in sheets)
    sheet = _named(sheets, reading.options.sheet) if reading.options.sheet else _likeliest(sheets, reading)
    reading.sheet = sheet.name
    reading.settle(sheet=sheet.name)
    if sheet.heading is None:
        raise MendableError(f"The sheet '{sheet.name}' holds no table of stresses and times.", "--sheet NAME")
    return build_table(sheet.rows, sheet.heading, {})


def _check_archive(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise PilotError(
                    f"The workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB. "
                    "Copy the table to a new workbook, or save its sheet as .csv."
                )
            for member in archive.infolist():
                with archive.open(member) as part:
                    _check_extent(part.read(member.file_size))
    except PilotError:
        raise
    except Exception:  # zipfile and its decompressors share no error type.
        raise PilotError(_UNREADABLE) from None


def _check_extent(xml: bytes) -> None:
    """The parser fills in the whole rectangle around the cells, so one far-away cell can take gigabytes."""
    references = _FILLED_CELL.findall(xml)
    rows = [int(row) for row in {row for _, row in references}]
    columns = [
        sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
        for letters in {letters for letters, _ in references}
    ]
    if references and (max(rows) - min(rows) + 1) * (max(columns) - min(columns) + 1) > MAX_CELLS:
        raise too_many_cells()


def _sheets(data: bytes) -> list[_Sheet]:
    # -P keeps the script's folder off the import path.
    command = [sys.executable, "-P", str(Path(__file__).with_name("unpack.py")), str(MAX_CELLS)]
    try:
        output = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS, check=True).stdout
    except subprocess.CalledProcessError:
        raise PilotError(_UNREADABLE) from None
    except subprocess.TimeoutExpired:
        raise PilotError(f"The workbook did not open in {_SECONDS} seconds. Save its sheet as .csv.") from None
    unpacked = json.loads(output, object_hook=_with_hours)
    if unpacked.get("refusal") == "password":
        raise PilotError("The workbook is protected by a password. Save a copy without one.")
    if unpacked.get("refusal") == "cells":
        raise too_many_cells()
    sheets = []
    for sheet in unpacked["sheets"]:
        rows = [Row(line, cells) for line, cells in sheet["rows"] if cells.count("") < len(cells)]
        sheets.append(_Sheet(sheet["name"], sheet["visible"], rows, find_heading(rows)))
    return sheets


def _with_hours(values: dict[str, Any]) -> Any:
    return Hours(values["hours"]) if "hours" in values else values


def _named(sheets: list[_Sheet], name: str) -> _Sheet:
    matches = [sheet for sheet in sheets if folded(sheet.name).strip() == folded(name).strip()]
    if not matches:
        names = quoted(sheet.name for sheet in sheets)
        raise MendableError(f"There is no sheet '{name}'. The workbook has {names}.", "--sheet NAME")
    return max(matches, key=lambda sheet: sheet.name == name)


def _likeliest(sheets: list[_Sheet], reading: Reading) -> _Sheet:
    best = max(sheets, key=lambda sheet: sheet.merit)
    names = [sheet.name for sheet in sheets if sheet.merit == best.merit]
    if len(names) > 1:
        raise AmbiguousError(
            f"Which sheet holds the pilot: {quoted(names, 'or')}?",
            "--sheet NAME",
            {name: {"sheet": name} for name in names},
        )
    if len(sheets) > 1:
        reading.notes.append(f"Of the workbook's {len(sheets)} sheets, '{best.name}' was read.")
    return best
