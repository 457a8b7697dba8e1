"""One cell: its text, and the number that it spells."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate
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
    **dict.fromkeys(map(ord, "≥≧⩾"), ">"),
    **dict.fromkeys(map(ord, "≤≦⩽"), "<"),
    ord("’"): "'",
    ord("μ"): "µ",
}
_NUMBER = re.compile(
    r"(?:(?P<before>[<>])=?)? ?(?P<sign>[+-]?)(?P<digits>[.,]?\d(?:[\d.,]|[ ']\d)*)(?P<exponent>[eE][+-]?\d+)?"
    r" ?(?P<plus>\+?) ?(?P<unit>(?:[^\W\d]|[°%℃℉])[^\d+]*[23]?)?(?P<last>\+?)"
)
# A chamber's tolerance, as in 85 ± 2 °C, says nothing of its setting. A unit may stand before it, after it, or both.
_TOLERANCE = re.compile(r"(?<=\d)( ?[^\d±+(]*?) ?\(?(?:±|\+ ?/? ?-) ?\d[\d.,]* ?([^\d/,;)]*)\)?")
_ERROR = re.compile(r"#(?:[A-Z][A-Z/0 _]{2,12}[!?]|\w[\w/]{1,12}(?= in ))(?: in [A-Z]+\d+)?|#{3,}|Err:\d{3}")
_MARKED = re.compile(r"([-*†#(\[]?) ?(\d(?:[\d.,]*\d)?)([)\]]| ?[*†‡#!^]+| ?[(\[][^\d()]+[)\]]| ?[^\W\d][^\d]*|)")
_DECIMAL = re.compile(r"-?[0-9]{1,15}\.(?:[0-9]{1,2}|[0-9]{4,20})")
_WHOLE = re.compile(r"\d+(\.0*|,0{1,2})?")
_WITH_POINT = re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:[, '][0-9]{3})+)(?:\.[0-9]*)?")
_SWAPPED = str.maketrans(".,", ",.")
_UNGROUPED = str.maketrans("", "", ", '")
_MISSING = {"", "-", "--", "—", "*", ".", "•", "?", "na", "n/a", "#n/a", "nan", "null"}
_ENDLESS = re.compile(r"[+-]?(inf|infinity|∞)", re.IGNORECASE)


class Row(NamedTuple):
    line: int
    cells: list[Cell]


class Formatted(float):
    """A number with a unit or a mark, such as a workbook shows through a cell's format."""

    unit: str
    mark: str

    def __new__(cls, value: float, unit: str = "", mark: str = "") -> "Formatted":
        number = super().__new__(cls, value)
        number.unit, number.mark = unit, mark
        return number

    # 2000 and 2000+ must stay two keys of a dictionary.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formatted) and shown(self) == shown(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((float(self), self.unit, self.mark))


class Spelled(NamedTuple):
    """A number's value under each decimal mark that it allows. `bound` is '>' for `5000+` or `>5000`, or '<'."""

    with_point: float | None
    with_comma: float | None
    unit: str = ""
    bound: str = ""


def plain(text: str) -> str:
    return text if text.isascii() else text.translate(_PLAIN).strip()


def shown(cell: Cell) -> str:
    if isinstance(cell, Formatted):
        before, after = (cell.mark, "") if cell.mark in ("<", ">") else ("", cell.mark)
        return f"{before}{cell:.15g}{after} {cell.unit}".strip()
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def filled_down(cells: Iterable[Cell]) -> tuple[Cell, ...]:
    """Each blank as the cell before it, as in a merged cell."""
    return tuple(accumulate(cells, lambda before, cell: before if cell == "" else cell))


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and plain(cell).lower() in _MISSING


def is_endless(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_ENDLESS.fullmatch(cell))


def is_whole(cell: Cell) -> bool:
    return bool(_WHOLE.fullmatch(shown(cell)))


def is_error(cell: Cell) -> bool:
    """Whether a spreadsheet failed to work the cell out."""
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


def without_tolerance(text: str) -> str:
    return _TOLERANCE.sub(lambda found: found[1].rstrip() or f" {found[2]}".rstrip(), text)


def split_mark(cell: Cell) -> tuple[str, str] | None:
    """The number and the mark of a cell such as `5000*`, `(5000)`, `-5000` or `5000 S`."""
    text = plain(shown(cell))
    found = _MARKED.fullmatch(text) if len(text) < 60 else None
    return (found[2], (found[1] + found[3]).strip()) if found and (found[1] or found[3]) else None


def is_number(cell: Cell) -> bool:
    """Whether the cell holds a number, though perhaps an endless one or one with a mark."""
    if spelled(cell) or is_endless(cell):
        return True
    return bool((split := split_mark(cell)) and not re.search(r"^#|[^\W_]{12}|-", split[1]))


def with_unit(cell: Cell, unit: str) -> Cell:
    """A bare number with its column's unit, so that it can join a column of another."""
    if type(cell) is float:
        return Formatted(cell, unit)
    return f"{cell} {unit}" if (number := spelled(cell)) and not number.unit else cell


def rough(cell: Cell) -> float:
    """The cell's likely value, or NaN: good enough for evidence, before the decimal mark and the unit are known."""
    if isinstance(cell, str) and cell.isascii() and cell.replace(".", "", 1).isdecimal():
        return float(cell)
    number = spelled(cell)
    if number is None:
        return math.nan
    return float(number.with_comma or 0 if number.with_point is None else number.with_point)


def spelled(cell: Cell) -> Spelled | None:
    if isinstance(cell, Formatted):
        bound = {"": "", "+": ">", ">": ">", "<": "<"}.get(cell.mark)
        return None if bound is None else Spelled(float(cell), float(cell), cell.unit, bound)
    if not isinstance(cell, str):
        return Spelled(cell, cell)
    if _DECIMAL.fullmatch(cell):  # Measurements are nearly all different, so the cache is no help.
        return Spelled(float(cell), None)
    return _spelled_in(cell) if len(cell) < 60 else None


@lru_cache(maxsize=4096)
def _spelled_in(text: str) -> Spelled | None:
    match = _NUMBER.fullmatch(without_tolerance(plain(text)))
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
