"""Lists of numbers as people type them into one field."""

import math
import re
from collections.abc import Iterable

from altcore.errors import StudyError
from altcore.study.constraints import PinnedLevel


def read_numbers(text: str, name: str) -> list[float]:
    return [_number(piece, name) for piece in _pieces(text, name)]


def read_pins(text: str) -> list[PinnedLevel]:
    """Stresses, each with an optional '× units'."""
    name, pins = "pinned levels", []
    for piece in _pieces(re.sub(r"\s*[x×X*]\s*", "×", text), name):
        stress, _, units = piece.partition("×")
        pins.append(PinnedLevel(stress=_number(stress, name), units=_number(units, name) if units else None))
    return pins


def write_numbers(values: Iterable[float]) -> str:
    return ", ".join(repr(value).removesuffix(".0") for value in values)


def write_pins(pins: Iterable[PinnedLevel]) -> str:
    return ", ".join(write_numbers([pin.stress]) + (f" × {pin.units}" if pin.units else "") for pin in pins)


def _pieces(text: str, name: str) -> list[str]:
    # '0,5 0,7' and '1,000' would otherwise be read as other numbers without a word.
    if re.search(r"\d,\d", text) and re.search(r"[\s;]|,0\d|(^|,)-?0,|(^|,)\d,\d{3}", text.strip()):
        raise StudyError(
            f"A comma in the {name} could be part of a number. Write decimals with a point, leave out thousands "
            "separators, and put a space after each comma."
        )
    return [piece for piece in re.split(r"[\s,;]+", text) if piece]


def _number(text: str, name: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise StudyError(f"'{text:.30}' in the {name} is not a number. List plain numbers, such as 85, 105, 125.")
