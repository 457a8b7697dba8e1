"""A script that turns the workbook on standard input into JSON on standard output.

It runs in a process of its own, because the native parser aborts when a damaged file makes it ask for too much
memory, and that would end the server for everyone. It imports nothing from the library, so that it starts quickly.
The parser gives values only, so errors, number formats, and hidden or struck rows are taken from an .xlsx file's XML.
"""

import contextlib
import datetime
import io
import json
import re
import sys
import zipfile
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_MEMORY = 2**30
_LONGEST_TEXT = 200
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}


def unpack(data: bytes, max_cells: int) -> dict[str, Any]:
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        return {"refusal": "password"}
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        max_cells -= sheet.height * sheet.width
        if max_cells < 0:
            return {"refusal": "cells"}
        top, left = sheet.start or (0, 0)
        rows = [(line, list(map(_cell, cells))) for line, cells in enumerate(sheet.to_python(), top + 1)]
        visible = about.visible == SheetVisibleEnum.Visible
        sheets.append({"name": about.name, "visible": visible, "rows": rows, "left": left})
    return {"sheets": sheets, "appearance": _appearance(data)}


def _cell(value: Any) -> Any:
    if type(value) in (int, float):
        return float(value)
    # Under h:mm, a time of more than a day comes as a date in 1900, a year that Excel takes for a leap year.
    if isinstance(value, datetime.date) and value.year < 1910:
        moment = datetime.datetime.fromisoformat(str(value))
        value = moment - datetime.datetime(1899, 12, 31 if moment < datetime.datetime(1900, 3, 1) else 30)
    if isinstance(value, datetime.timedelta):
        return [value.total_seconds() / 3600, "h"]
    return str(value)[:_LONGEST_TEXT].strip()


def _appearance(data: bytes) -> dict[str, Any] | None:
    """What each sheet shows beyond its values, or None for another kind of workbook than .xlsx."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            parts = {link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/xl/") for link in links}
            styles = _styles(archive)
            return {
                sheet.get("name", ""): _sheet_appearance(archive.open(parts[link]), styles)
                for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
                for key, link in sheet.items()
                if key.endswith("}id")
            }
    except (KeyError, ValueError, zipfile.BadZipFile, ElementTree.ParseError):
        return None


def _styles(archive: zipfile.ZipFile) -> dict[str, tuple[str, bool]]:
    """Each style's number format, and whether it is struck through."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {one.get("numFmtId", ""): one.get("formatCode", "") for one in root.iterfind("{*}numFmts/{*}numFmt")}
    struck = {
        str(place)
        for place, font in enumerate(root.iterfind("{*}fonts/{*}font"))
        if any(one.get("val") not in ("0", "false") for one in font.iterfind("{*}strike"))
    }
    return {
        str(place): ((_BUILT_IN_FORMATS | codes).get(style.get("numFmtId", ""), ""), style.get("fontId") in struck)
        for place, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    }


def _sheet_appearance(xml: Any, styles: dict[str, tuple[str, bool]]) -> dict[str, list[Any]]:
    found: dict[str, list[Any]] = {"hidden": [], "struck": [], "errors": [], "formats": []}
    for _, row in ElementTree.iterparse(xml):
        if not row.tag.endswith("}row"):
            continue
        line = int(row.get("r", 0))
        if row.get("hidden") in ("1", "true"):
            found["hidden"].append(line)
        for cell in row:
            address, value = cell.get("r"), cell.findtext("{*}v")
            code, struck = styles.get(cell.get("s", "0"), ("", False))
            unworked = not value and cell.get("t", "n") == "n" and cell.find("{*}f") is not None
            if address and (cell.get("t") == "e" or unworked):
                found["errors"].append((address, value or "#NO VALUE!"))
            elif address and value and re.search(r'[%"\\+<>≥*]', code):
                found["formats"].append((address, code))
            if struck and len(cell):
                found["struck"].append(line)
        row.clear()
    return found


if __name__ == "__main__":
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    sys.stdout.write(json.dumps(unpack(sys.stdin.buffer.read(), int(sys.argv[1]))))
