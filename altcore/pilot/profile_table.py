"""A mission profile from pasted cells or a file: a column for each stress, and one of times or shares."""

import csv
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from altcore.errors import PilotError, StudyError
from altcore.life.exposure import Exposure
from altcore.life.named import is_swing, kind_of
from altcore.life.stresses import Dimension, Dimensions
from altcore.pilot.reading import Reading, ReadOptions
from altcore.pilot.reading.files.decoding import decode
from altcore.pilot.reading.files.limits import check_bytes
from altcore.pilot.reading.files.workbook import is_workbook, open_workbook
from altcore.pilot.reading.text.cells import shown, spelled
from altcore.pilot.reading.text.headers import Header, parse_header
from altcore.pilot.reading.text.units import conversion, known_unit, measures_life, standard_unit
from altcore.words import counted, listed, number, symbol, titled

MOST_CHARACTERS = 20_000
_OFF = re.compile(r"((switched|powered|power) )?off|none|null|n/?a|non-?operating|[-–—]?", re.IGNORECASE)
_TOTAL = re.compile(r"(grand )?(total|sum|summe|gesamt)\b.*", re.IGNORECASE)
_SHARES = ("share", "shares", "fraction", "proportion", "percent", "percentage", "anteil", "weight", "duty", "%")


@dataclass(frozen=True)
class ProfileTable:
    """`text` is the table as it was understood, with its units. `notes` name what was not used."""

    use: Exposure
    text: str
    notes: tuple[str, ...]


def table_text(data: bytes) -> str:
    """The cells of a text file, or of a workbook's only filled sheet."""
    reading = Reading(ReadOptions(), ReadOptions())
    try:
        check_bytes(len(data))
        if not is_workbook(data):
            text = decode(data, reading)
        else:
            sheets = [sheet for sheet in open_workbook(data, reading) if sheet.visible and sheet.rows]
            sheets = [sheet for sheet in sheets if re.search("profil|mission", sheet.name.lower())] or sheets
            if len(sheets) != 1:
                raise PilotError(f"It has {counted(len(sheets), 'filled sheet')}. Copy the profile's cells alone.")
            lines = ([" ".join(shown(cell).split()) for cell in row.cells] for row in sheets[0].rows)
            text = "\n".join(map("\t".join, lines))
    except PilotError as error:
        raise StudyError(f"The mission profile cannot be read. {error}") from None
    if len(text) > MOST_CHARACTERS:
        raise StudyError("The file is too long for a mission profile, which has a row for each condition.")
    return text


def read_profile(text: str, dimensions: Dimensions, time_unit: str | None) -> ProfileTable:
    """Without column names the stresses come in their order, then the time, in the study's units."""
    lines, separator = _cells(text)
    first = next((place for place, cells in enumerate(lines) if any(map(spelled, cells))), None)
    if first is None:
        raise StudyError(f"The mission profile has no numbers. {_how(dimensions)}")
    body = [cells for cells in lines[first:] if not any(map(_TOTAL.fullmatch, cells[:2]))]
    names = _names(lines[:first])
    if names and (long := next((n for n, cells in enumerate(body, 1) if any(cells[len(names) :])), None)):
        raise StudyError(f"Row {long} of the mission profile has more cells than there are column names.")
    width = len(names) or max(map(len, body))
    body = [_padded(cells, width, number, dimensions) for number, cells in enumerate(body, start=1)]
    headers = [parse_header(name) for name in names or [""] * width]
    stresses, time = _columns(headers, body, dimensions)
    comma = _decimal_comma([cells[column] for cells in body for column in (*stresses, time)], separator)
    in_shares = _is_share(headers[time]) or any("%" in cells[time] for cells in body)
    rows: list[dict[str, Any]] = []
    for row, cells in enumerate(body, start=1):
        own = [cells[column] for column in stresses]
        stress = None
        if not all(map(_OFF.fullmatch, own)):
            each = zip(own, stresses, dimensions, strict=True)
            stress = [_value(cell, comma, headers[column], one, row) for cell, column, one in each]
        measure = Dimension(name="time", unit=None if in_shares else time_unit)
        rows.append({"stress": stress, "share": _value(cells[time], comma, headers[time], measure, row)})
    use, notes = Exposure.of(rows), []
    if unused := [one.name for place, one in enumerate(headers) if one.name and place not in (*stresses, time)]:
        notes.append(f"Not used in the mission profile: {listed(f'{name!r:.40}' for name in unused)}.")
    if in_shares:
        total = sum(row.share for row in use.rows)
        if min(abs(total - 1), abs(total / 100 - 1)) > 0.005:
            notes.append(
                f"The mission profile's shares add up to {number(total)}, and are taken as all of the time. If the "
                "unit is off for the rest, add a row for that."
            )
        use = Exposure.of([row.replace(share=float(f"{row.share / total:.12g}")) for row in use.rows])
    return ProfileTable(use, write_profile(use, dimensions, time_unit), tuple(notes))


def write_profile(use: Exposure, dimensions: Dimensions, time_unit: str | None) -> str:
    def cells(row: Any) -> list[str]:
        stresses = ["off"] * len(dimensions) if row.stress is None else np.ravel(row.stress).tolist()
        return [str(value).removesuffix(".0") for value in (*stresses, row.share)]

    names = [titled(re.sub(r"[\s,;()\[\]\"]+", " ", one.name), one.unit) for one in dimensions]
    header = [*names, titled("Time", time_unit) if use.mission else "Share"]
    return "\n".join(map(", ".join, [header, *map(cells, use.rows)]))


def _how(dimensions: Dimensions) -> str:
    stresses = listed(one.name for one in dimensions) if dimensions[1:] else "the stress"
    return (
        f"Each row needs {stresses}, and then its time. Write 'off' as the stress of time that does not age the unit."
    )


def _cells(text: str) -> tuple[list[list[str]], str]:
    lines = [line for line in text.splitlines() if line.strip(" \t,;") and not line.startswith(("#", "sep="))]
    separator = next(
        (one for one in ("\t", ";", ", ", ",") if 2 * sum(one in line for line in lines) >= len(lines)), ""
    )
    if separator == "," and all(re.fullmatch(r"[^,]+\s[\d,.]+", line) for line in lines if "," in line):
        separator = ""  # Such as '23 119,400'.
    if separator == ", " and '"' not in text:
        split = [line.split(", " if ", " in line else ",") for line in lines]
    elif separator:
        split = [next(csv.reader([line], delimiter=separator[0], skipinitialspace=True)) for line in lines]
    else:
        # A unit stays with the name or the number before it.
        split = [re.split(r"\s+(?![\s(\[°%]|(?:[CFKVh]|hours|%RH)\b)", line.strip()) for line in lines]
    return [[cell.strip() for cell in cells] for cells in split], separator


def _names(above: list[list[str]]) -> list[str]:
    """Lines above the names are titles. One below them may give the units."""
    above = [cells for cells in above if sum(map(bool, cells)) > 1]
    if len(above) > 1 and all(known_unit(cell.strip("()[]")) for cell in above[-1] if cell):
        pairs = zip(above[-2], [*above[-1], *[""] * len(above[-2])], strict=False)
        return [titled(name, unit.strip("()[]")) for name, unit in pairs]
    return above[-1] if above else []


def _padded(cells: list[str], width: int, row: int, dimensions: Dimensions) -> list[str]:
    if len(cells) == 2 < width == len(dimensions) + 1 and _OFF.fullmatch(cells[0]):
        return [cells[0]] * (width - 1) + cells[1:]
    if len(cells) <= len(dimensions) and len(cells) < width:
        raise StudyError(
            f"Row {row} of the mission profile has only {counted(len(cells), 'value')}. {_how(dimensions)}"
        )
    return [*cells, *[""] * width][:width]


def _is_share(header: Header) -> bool:
    if measures_life(header.unit) or (header.hint == "stress" and header.unit != "%"):
        return False
    return header.says(_SHARES) or (header.unit == "%" and kind_of(Dimension(name=header.name)) != "humidity")


def _columns(headers: list[Header], body: list[list[str]], dimensions: Dimensions) -> tuple[list[int], int]:
    """Those of the stresses, and that of the time."""
    numeric = [place for place in range(len(headers)) if any(spelled(cells[place]) for cells in body)]
    if len(numeric) > len(dimensions) + 1:
        counting = [str(row) for row in range(1, len(body) + 1)]
        numeric = [place for place in numeric if [cells[place] for cells in body] != counting or len(body) < 2]
    shares = [
        place for place in numeric if _is_share(headers[place]) and headers[place].name not in _titles(dimensions)
    ]
    times = [place for place in numeric if headers[place].hint == "time" and place not in shares]
    if len(times or shares) > 1:
        names = listed(f"{headers[place].name!r:.40}" for place in times or shares)
        raise StudyError(f"The mission profile has several columns of times: {names}. Keep one.")
    time = (times or shares or numeric[-1:])[0]
    rest = [place for place in numeric if place != time and place not in shares]
    if len(rest) < len(dimensions) and len(headers) == len(dimensions) + 1:  # Left for the rows' own errors.
        time = (times or shares or [len(dimensions)])[0]
        rest = [place for place in range(len(headers)) if place != time]
    found = [_matching(one, rest, headers) for one in dimensions]
    left = [place for place in rest if place not in found]
    if (len(left) != found.count(None) and None in found) or len(set(found) - {None}) < len(found) - found.count(None):
        raise StudyError(
            f"The mission profile has {counted(len(rest), 'column')} of stresses, but the model has "
            f"{len(dimensions)}. {_how(dimensions)}"
        )
    return [left.pop(0) if place is None else place for place in found], time


def _titles(dimensions: Dimensions) -> list[str]:
    return [one.title for one in dimensions]


def _matching(one: Dimension, places: list[int], headers: list[Header]) -> int | None:
    """The one column with this stress's name, or else its kind, or else its unit."""
    named = [(place, headers[place]) for place in places if headers[place].name]
    for test in (
        lambda header: header.stem.casefold() == one.name.casefold(),
        lambda header: kind_of(one) and _kind(header) == kind_of(one),
        lambda header: one.unit and header.unit == standard_unit(one.unit),
    ):
        if len(found := [place for place, header in named if test(header)]) == 1:
            return found[0]
    return None


def _kind(header: Header) -> str | None:
    return kind_of(Dimension(name=header.name[:200], unit=header.unit)) or "temperature" * header.is_temperature


def _decimal_comma(cells: list[str], separator: str) -> bool:
    """Excel separates by semicolons where the comma is the decimal mark."""
    numbers = list(filter(None, map(spelled, cells)))
    if any(one.with_comma is None for one in numbers):
        return False
    return separator == ";" or any(one.with_point is None for one in numbers)


def _value(cell: str, comma: bool, header: Header, wanted: Dimension, row: int) -> float:
    subject, found = f"Row {row} of the mission profile", spelled(cell)
    value = found and not found.bound and (found.with_comma if comma else found.with_point)
    if (
        not found
        or not isinstance(value, float)
        or (found.unit and not known_unit(found.unit) and found.unit != wanted.unit)
    ):
        what = "time or share" if wanted.name == "time" else "stress"
        fault = f"has {cell!r:.40} as its {what}" if cell else f"has no {what}"
        raise StudyError(f"{subject} {fault}. Give one number" + (", or 'off'." if what == "stress" else "."))
    unit, target = standard_unit(found.unit) or header.unit, standard_unit(wanted.unit)
    if not (target and unit and known_unit(unit) and known_unit(target)) or unit == target:
        return value
    if (change := conversion(unit, target, is_swing(wanted.name))) is None:
        raise StudyError(f"{subject} is in {symbol(unit)}, which cannot be converted to the model's {symbol(target)}.")
    return float(f"{value * change[0] + change[1]:.12g}")
