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
_UNIT_FIRST = re.compile(r"(?<![a-z])(day|week|wk|month|year|hour|cycle|tag|woche|monat)[ _]?(\d+(?:\.\d+)?)\b", re.I)
_DEGREES = r" ?(?:° ?|deg ?)?[CFK℃℉](?![a-z])"
_RANGE = re.compile(
    rf"(?<![\d.])([+-]?\d+(?:\.\d+)?)({_DEGREES})? ?(to|bis|\.\.+|…|~|↔|[/-]) ?([+-]?\d+(?:\.\d+)?)({_DEGREES})"
)
_HUMIDITY = re.compile(r"%? ?(r\.?[hf]\.?)", re.IGNORECASE)


class Written(NamedTuple):
    """A number as it is written, its standard unit, and the text that they come from. A range has a `swing`."""

    number: str
    unit: str
    text: str
    swing: float | None = None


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


def read_in(name: str, known: bool = False) -> NamedLevel | None:
    """The time in a name such as `Read at 168 h`, `168`, `T168` or `Week4`, or any if it is `known`, and the rest."""
    text = _tidy(name)
    if len(found := [one for one in _quantities(name) if measures_life(one.unit)]) == 1:
        return NamedLevel(f"{found[0].number} {found[0].unit}", text.replace(found[0].text, "").strip())
    if first := _UNIT_FIRST.search(text):
        return NamedLevel(f"{first[2]} {known_unit(first[1])}", text.replace(first[0], "").strip())
    bare = _BARE_READ.fullmatch(text) or (known and _BARE_READ.fullmatch(re.sub(r"^\D+", "", text)))
    if not bare or (bare[3] and not measures_life(known_unit(bare[3]))):
        return None
    return NamedLevel(f"{bare[2]} {bare[3] or ''}".strip(), bare[1] or "")


def _tidy(text: str) -> str:
    return without_tolerance(plain(text)[:200])


def _quantities(label: str) -> list[Written]:
    found, label = [], _tidy(label)
    if (span := _RANGE.search(label)) and (unit := known_unit(span[5].replace(" ", ""))):
        low, high = float(span[1]), float(span[4])
        # The number before a dash or a slash may be that of a lot or an oven.
        if span[3] not in "/-" or (low < high and (low <= 0 or span[2] or (low >= 10 and span[0] == label))):
            found.append(Written(f"{max(low, high):g}", unit, span[0], abs(high - low)))
            label = label.replace(span[0], " ")
    for match in _QUANTITY.finditer(label):
        text = match["unit"].strip()
        if unit := "%RH" if _HUMIDITY.fullmatch(text) else known_unit(text.replace("° ", "°")):
            found.append(Written(match[0].removesuffix(match["unit"]), unit, match[0]))
    return found
