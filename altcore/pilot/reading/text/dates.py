"""Dates, with or without a time of day."""

import re
from datetime import UTC, datetime

from dateutil import parser

from altcore.pilot.reading.text.cells import Cell, plain, shown

_DATE = re.compile(
    r"(?:[A-Za-z]{3,9},? )?(?:\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}[-/ ][A-Za-z]{3,9}[-/ ]\d{2,4}"
    r"|[A-Za-z]{3,9}\.? \d{1,2},? \d{4})(?:[ T,].{0,30})?"
)
# Other spellings, and how the parser wants them.
_SPELLINGS = (
    (re.compile(r"^(19\d\d|20\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:[ T]|$)"), r"\1-\2-\3 "),  # 20250303
    (re.compile(r"^(\d{4})(?:[年년] ?|\. )(\d\d?)[月월.] ?(\d\d?)[日일.]? ?"), r"\1-\2-\3 "),  # 2025年3月3日
    (re.compile(r"^(\d\d)([A-Za-z]{3})(\d{4})(?::| |$)"), r"\1-\2-\3 "),  # 03MAR2025:08:00
    (re.compile(r"(?<=\d)(st|nd|rd|th)\b"), ""),
)
_CLOCK = re.compile(r"\d{1,2}:\d\d(:\d\d(\.\d+)?)?( ?[AaPp][Mm])?")
_ORIGIN = datetime(2000, 1, 1)


def is_date(cell: Cell) -> bool:
    return bool(_DATE.fullmatch(_respelled(cell)))


def _respelled(cell: Cell) -> str:
    text = plain(shown(cell))
    for spelling, usual in _SPELLINGS:
        text = spelling.sub(usual, text)
    return text.strip()


def is_clock(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_CLOCK.fullmatch(cell))


def hours_of(cell: Cell, day_first: bool) -> float | None:
    """The hours from a fixed moment to the date, if it can be read with day and month in this order."""
    if not is_date(cell):
        return None
    text = _respelled(cell)
    # Only a date that begins with two small numbers can be read in two ways.
    pair = re.search(r"(?<![\d/.-])(\d{1,2})[-/.](\d{1,2})[-/.]", text)
    if pair and int(pair[2 if day_first else 1]) > 12:
        return None
    try:
        moment = parser.parse(text, dayfirst=day_first and bool(pair), tzinfos=lambda _, offset: offset)
        moment = moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        return None
    return (moment - _ORIGIN).total_seconds() / 3600
