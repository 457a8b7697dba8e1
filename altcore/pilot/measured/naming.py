"""What the names of columns say of a property, and of the time or the level at which it was measured."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from altcore.life.stresses import Dimension
from altcore.pilot.measurements import UNNAMED_PROPERTY
from altcore.pilot.reading.table import Column
from altcore.pilot.reading.text.cells import Cell, plain, shown, spelled
from altcore.pilot.reading.text.headers import folded, parse_header
from altcore.pilot.reading.text.labels import level_in, read_in
from altcore.pilot.reading.text.units import known_unit, measures_life

_UNAGED = re.compile(
    r"\b(un-?aged|not aged|no age?ing|unexposed|unstressed|initial|baseline|control|as[ -](received|made|new)|fresh"
    r"|virgin|before|pre(-?(test|stress))?|ungealtert|anfangswert)\b"
)
_AT = re.compile(r"(.+) at (\d[\d.]*(?:e[+-]?\d+)?)( [^\d()][^()]*?)?( \(.*\))?")
_JOINING = re.compile(r"(?i)(^|[ _])(at|after|nach|bei|@|t ?=?)(?=[ _]*($|[(\[]))|\(\s*\)|\[\s*\]| #\d+$")


class Titled(NamedTuple):
    """A column's time or level as its name writes it, and the property that the rest of the name gives."""

    at: str
    rest: str


def says_unaged(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_UNAGED.search(folded(cell[:60])))


def readout_in(column: Column, known: bool = False) -> Titled | None:
    """Of `168 h`, `Vf at 168 h (V)` or `Initial`. If the column is `known` to be a readout, any number will do."""
    name = plain(column.name)[:300]
    if (found := _AT.fullmatch(name)) and (known or measures_life(known_unit(found[3] or ""))):
        return Titled(found[2] + (found[3] or ""), found[1] + (found[4] or ""))
    if read := read_in(name, known):
        return Titled(read.stress, "" if len(rest := _tidy(read.rest)) < 2 and " " not in read.stress else rest)
    words = name.replace("_", " ")
    return Titled("0", _tidy(re.sub(f"(?i){_UNAGED.pattern}", "", words))) if says_unaged(words) else None


def level_named(column: Column) -> Titled | None:
    return Titled(level.stress, _tidy(level.rest)) if (level := level_in(column.name)) else None


def measure_of(title: str, columns: Sequence[Column]) -> Dimension:
    """The property's name and unit. A unit that the title lacks may be in the cells."""
    found = re.fullmatch(r"(.*?) ?[(\[]((?:[^()\[\]]|\([^()]*\))+)[)\]]", title)
    name, unit = (found[1], known_unit(found[2]) or found[2]) if found else (title, parse_header(title).unit)
    written = (number.unit for column in columns for cell in column.sample if (number := spelled(cell)))
    if unit is None and (carried := [*filter(None, written)]):
        most = max(dict.fromkeys(carried), key=carried.count)
        if 2 * carried.count(most) > sum(len(column.sample) for column in columns):
            unit = known_unit(most) or most
    return Dimension(name=shown(name)[:200] or UNNAMED_PROPERTY, unit=unit and unit[:200])


def _tidy(rest: str) -> str:
    return " ".join(_JOINING.sub(" ", rest).replace("_", " ").split()).strip(" ,:-=@")
