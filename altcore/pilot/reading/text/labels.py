"""Stresses and times that are written within a label or a name: `85C/85RH`, `Hours at 85 °C`, `Read at 168 h`."""

import re
from typing import NamedTuple

from altcore.pilot.reading.text.cells import plain, without_tolerance
from altcore.pilot.reading.text.units import known_unit, measures_life

_QUANTITY = re.compile(
    r"(?:(?<![\w.,])-|(?<![\d.])(?<!\d,))\d+(?:[.,]\d+)?"
    r"(?P<unit> ?(?:kV/mm|% ?[Rr]\.?[HhFf]\.?|%|(?:° ?|deg ?)?[^\W\d_]+|[℃℉]))"
)
_BARE_READ = re.compile(
    r"((?:t|h|r|rp|read|fail\w*?|rej\w*?) ?[=_]? ?|.*(?:@| at| after) ?)?(\d+(?:[.,]\d+)?)(?: ?[(\[](\w+)[)\]])?", re.I
)
_HUMIDITY = re.compile(r"%? ?(r\.?[hf]\.?)", re.IGNORECASE)


class Written(NamedTuple):
    """A number as it is written, its standard unit, and the text that they come from."""

    number: str
    unit: str
    text: str


class NamedLevel(NamedTuple):
    stress: str
    rest: str


def stresses_in(label: str) -> list[Written]:
    return [found for found in _quantities(label) if not measures_life(found.unit)]


def level_in(name: str) -> NamedLevel | None:
    """The stress in a name such as `Hours at 85 °C`, or its stresses as one label, and the name without them."""
    found, rest = stresses_in(name), _tidy(name)
    for one in found:
        rest = rest.replace(one.text, "")
    return NamedLevel(" / ".join(one.text for one in found), rest.strip(" /_,@")) if found else None


def read_in(name: str) -> NamedLevel | None:
    """The time in a name such as `Read at 168 h`, `168` or `T168`, and the name without it."""
    text = _tidy(name)
    if len(found := [one for one in _quantities(name) if measures_life(one.unit)]) == 1:
        return NamedLevel(f"{found[0].number} {found[0].unit}", text.replace(found[0].text, "").strip())
    bare = _BARE_READ.fullmatch(text)
    if not bare or (bare[3] and not measures_life(known_unit(bare[3]))):
        return None
    return NamedLevel(f"{bare[2]} {bare[3] or ''}".strip(), bare[1] or "")


def _tidy(text: str) -> str:
    return without_tolerance(plain(text)[:200])


def _quantities(label: str) -> list[Written]:
    found = []
    for match in _QUANTITY.finditer(_tidy(label)):
        text = match["unit"].strip()
        if unit := "%RH" if _HUMIDITY.fullmatch(text) else known_unit(text.replace("° ", "°")):
            found.append(Written(match[0].removesuffix(match["unit"]), unit, match[0]))
    return found
