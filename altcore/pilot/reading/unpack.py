"""A script that turns the workbook on standard input into JSON on standard output.

It runs in a process of its own, because the native parser aborts when a damaged file makes it ask for too much
memory, and that would end the server for everyone. It imports nothing from the library, so that it starts quickly.
"""

import contextlib
import datetime
import io
import json
import sys
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_MEMORY = 2**30
_LONGEST_TEXT = 200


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
        rows = [
            (line, list(map(_cell, cells)))
            for line, cells in enumerate(sheet.to_python(), sheet.start[0] + 1 if sheet.start else 1)
        ]
        sheets.append({"name": about.name, "visible": about.visible == SheetVisibleEnum.Visible, "rows": rows})
    return {"sheets": sheets}


def _cell(value: Any) -> Any:
    if type(value) in (int, float):
        return float(value)
    if isinstance(value, datetime.timedelta):
        return {"hours": value.total_seconds() / 3600}
    return str(value)[:_LONGEST_TEXT].strip()


def _limit_memory() -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))


if __name__ == "__main__":
    _limit_memory()
    sys.stdout.write(json.dumps(unpack(sys.stdin.buffer.read(), int(sys.argv[1]))))
