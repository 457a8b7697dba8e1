"""One cell: its text, and the number that it spells."""

import re
from typing import NamedTuple

# Workbooks hold true numbers. All else is text, already stripped.
Cell = str | float

# Narrower than NFKC, which would turn 10³ into 103.
_PLAIN = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f"), ""),
    **dict.fromkeys(map(ord, "−–"), "-"),
    **dict.fromkeys(map(ord, "º˚"), "°"),
    ord("’"): "'",
    ord("μ"): "µ",
}
_NUMBER = re.compile(
    r"(?P<before>[<>]?) ?(?P<sign>[+-]?)(?P<digits>[.,]?\d(?:[\d.,]|[ ']\d)*)(?P<exponent>[eE][+-]?\d+)?"
    r" ?(?P<plus>\+?) ?(?P<unit>(?:[^\W\d]|[°%℃℉])[^\d+]*[23]?)?(?P<last>\+?)"
)
_WITH_POINT = re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:[, '][0-9]{3})+)(?:\.[0-9]*)?")
_SWAPPED = str.maketrans(".,", ",.")
_UNGROUPED = str.maketrans("", "", ", '")
_MISSING = {"", "-", "--", "—", "*", ".", "•", "?", "na", "n/a", "#n/a", "nan", "null"}
_ENDLESS = re.compile(r"[+-]?(inf|infinity|∞)", re.IGNORECASE)


class Row(NamedTuple):
    line: int
    cells: list[Cell]


class Hours(float):
    """A workbook cell that is formatted as elapsed time."""


class Spelled(NamedTuple):
    """A number's value under each decimal mark that it allows. `bound` is '>' for `5000+` or `>5000`, or '<'."""

    with_point: float | None
    with_comma: float | None
    unit: str = ""
    bound: str = ""


def plain(text: str) -> str:
    return text if text.isascii() else text.translate(_PLAIN).strip()


def shown(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and plain(cell).lower() in _MISSING


def is_endless(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_ENDLESS.fullmatch(cell))


def spelled(cell: Cell) -> Spelled | None:
    if not isinstance(cell, str):
        return Spelled(float(cell), float(cell), "h" if isinstance(cell, Hours) else "")
    match = _NUMBER.fullmatch(plain(cell)) if len(cell) < 60 else None
    if not match:
        return None
    before, sign, digits, exponent, plus, unit, last = match.groups("")
    with_point = _value(sign, digits, exponent)
    # Nobody groups the thousands of a mantissa.
    if exponent and "," in digits:
        with_point = None
    with_comma = None if exponent and "." in digits else _value(sign, digits.translate(_SWAPPED), exponent)
    if (with_point is None and with_comma is None) or (before == "<" and (plus or last)):
        return None
    return Spelled(with_point, with_comma, unit.strip(), ">" if plus or last else before)


def _value(sign: str, digits: str, exponent: str) -> float | None:
    return float(sign + digits.translate(_UNGROUPED) + exponent) if _WITH_POINT.fullmatch(digits) else None
