"""Open a workbook within limits, and give each sheet's cells as the user sees them."""

import io
import json
import re
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from altcore.errors import PilotError
from altcore.pilot.reading.files.limits import MAX_CELLS, MAX_UNPACKED_BYTES, MEGABYTE, TOO_MANY_CELLS
from altcore.pilot.reading.result import Reading
from altcore.pilot.reading.text.cells import Cell, Formatted, Row, plain
from altcore.pilot.reading.text.units import known_unit

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SECONDS = 60
_UNREADABLE = "The file is damaged, or is not an Excel workbook. Open it in Excel and save it again as .xlsx or .csv."
# Cells that are only formatted close their own tag, and cost nothing.
_FILLED_CELL = re.compile(rb'<(?:\w{1,9}:)?c r="([A-Z]{1,3})(\d{1,9})"[^<>/]*>')
# In a number format: padding, colours and an exponent's sign, and then marks and text in quotes, escaped or bare.
_SHOWN = re.compile(r'[_*].|[eE][+-]|\[[^\]]*\]|"([^"]*)"|\\(.)|([+<>≥≤])')
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
_CONDITION = re.compile(r"\[([<>=]+) ?(-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)\]")


@dataclass(frozen=True, eq=False)
class Sheet:
    """`marks` says, by line, which rows are hidden or struck through."""

    name: str
    visible: bool
    rows: list[Row]
    marks: dict[int, str]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def open_workbook(data: bytes, reading: Reading) -> list[Sheet]:
    if data.startswith(_ZIP):
        _check_archive(data)
    unpacked = _unpacked(data)
    if unpacked["appearance"] is None:
        reading.doubt(
            "Error cells, percent formats and hidden rows can be seen only in an .xlsx workbook. If this one has any, "
            "save it as .xlsx."
        )
    looks = unpacked["appearance"] or {}
    if not reading.cell_units and any("%" in code for one in looks.values() for _, code in one.get("formats", ())):
        reading.notes.append(
            "Percent cells are imported as fractions (60% as 0.6), as when this work was saved. Load the file "
            "again to read them as percentages."
        )
    return [_sheet(sheet, looks.get(sheet["name"], {}), reading.cell_units) for sheet in unpacked["sheets"]]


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
    columns = [_column_number(letters.decode()) for letters in {letters for letters, _ in references}]
    if references and (max(rows) - min(rows) + 1) * (max(columns) - min(columns) + 1) > MAX_CELLS:
        raise PilotError(TOO_MANY_CELLS)


def _column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))


def _unpacked(data: bytes) -> dict[str, Any]:
    # -P keeps the script's folder off the import path.
    command = [sys.executable, "-P", str(Path(__file__).with_name("unpack.py")), str(MAX_CELLS)]
    try:
        output = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS, check=True).stdout
    except subprocess.CalledProcessError:
        raise PilotError(_UNREADABLE) from None
    except subprocess.TimeoutExpired:
        raise PilotError(f"The workbook did not open in {_SECONDS} seconds. Save its sheet as .csv.") from None
    unpacked = json.loads(output)
    if unpacked.get("refusal") == "password":
        raise PilotError("The workbook is protected by a password. Save a copy without one.")
    if unpacked.get("refusal") == "cells":
        raise PilotError(TOO_MANY_CELLS)
    return dict(unpacked)


def _sheet(sheet: dict[str, Any], appearance: dict[str, list[Any]], units: bool) -> Sheet:
    # An elapsed time comes as a list that holds its hours and their unit.
    rows = {line: [Formatted(*one) if type(one) is list else one for one in cells] for line, cells in sheet["rows"]}
    for kind in ("errors", "formats"):
        for address, text in appearance.get(kind, ()):
            letters = address.rstrip("0123456789")
            cells, place = rows.get(int(address[len(letters) :] or 0), []), _column_number(letters) - 1 - sheet["left"]
            if 0 <= place < len(cells):
                cells[place] = f"{text} in {address}" if kind == "errors" else _as_shown(cells[place], text, units)
    marks = dict.fromkeys(appearance.get("struck", ()), "struck through")
    marks |= dict.fromkeys(appearance.get("hidden", ()), "hidden")
    filled = [Row(line, cells) for line, cells in rows.items() if cells.count("") < len(cells)]
    return Sheet(sheet["name"], sheet["visible"], filled, marks)


def _applies(section: str, value: float) -> bool:
    """Whether the value meets the condition, such as `[>=3000000]`, of this section of a number format."""
    found = _CONDITION.search(section)
    return not found or ("<" if value < float(found[2]) else ">" if value > float(found[2]) else "=") in found[1]


def _as_shown(cell: Cell, code: str, units: bool) -> Cell:
    """A number with the percent sign, the unit or the mark that its format adds."""
    if type(cell) is not float:
        return cell
    code = next((section for section in _SECTION.findall(code) if _applies(section, cell)), "")
    digits, text = _SHOWN.sub("", code), plain("".join(map("".join, _SHOWN.findall(code))))
    mark = next((mark for mark in "+><*" if mark in text), "")
    if "%" in digits and units:
        return Formatted(float(f"{100 * cell:.12g}"), "%")
    # A comma after the digits shows thousands, so the unit is not that of the value.
    unit = "" if not units or digits.strip().endswith(",") else known_unit(text.strip("+><=* ")) or ""
    # A plus before the number is its sign.
    mark = "" if mark == "+" and re.match(r'["\\]?\+', code) else mark
    return Formatted(cell, unit, mark) if unit or mark else cell
