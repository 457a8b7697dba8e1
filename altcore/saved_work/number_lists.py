"""Lists of numbers as people type them into one field, whose label is `name`."""

import math
import re
from collections.abc import Iterable
from typing import Any

from altcore.errors import StudyError
from altcore.saved_work.fields import COUNT
from altcore.study import limits
from altcore.study.constraints import PinnedLevel
from altcore.words import setting

EVERY = re.compile(r"\bevery\s*(-?[\d.][\d.,]*)", re.IGNORECASE)


def read_numbers(text: str, name: str, until: float | None = None) -> list[float]:
    """With `until`, 'every 250' stands for each multiple up to that."""
    steps = [_step(found, name, until) for found in EVERY.findall(text)] if until else []
    listed = [_number(piece, name) for piece in _pieces(EVERY.sub(" ", text) if until else text, name)]
    return listed + [value for values in steps for value in values]


def _step(text: str, name: str, until: float) -> list[float]:
    step, *more = read_numbers(text.rstrip(","), name)
    if more or not until / limits.READS <= step <= until:
        least, most = (setting(end, None) for end in (until / limits.READS, until))
        raise StudyError(f"{name} has 'every {text:.30}', but the interval must be one number from {least} to {most}.")
    return [float(f"{step * count:.12g}") for count in range(1, int(until / step + 1e-9) + 1)]


def read_conditions(text: str, name: str, stresses: int = 1) -> list[Any]:
    """With several stresses, each condition has a value for each, as in '85/85; 130/70'."""
    return [_condition(piece, name, stresses) for piece in _pieces(re.sub(r"\s*/\s*", "/", text), name)]


def read_pins(text: str, name: str, stresses: int = 1) -> list[PinnedLevel]:
    """Conditions, each with an optional '× units'."""
    pins = []
    for piece in _pieces(re.sub(r"\s*/\s*", "/", re.sub(r"\s*[x×X*]\s*", "×", text)), name):
        stress, _, units = piece.partition("×")
        if units and not COUNT.holds(_number(units, name)):
            raise StudyError(f"{name} has {units:.30} units, but they must be {COUNT.words}.")
        pins.append(PinnedLevel(stress=_condition(stress, name, stresses), units=float(units) if units else None))
    return pins


def write_numbers(values: Iterable[float]) -> str:
    return ", ".join(repr(value).removesuffix(".0") for value in values)


def write_conditions(stresses: Iterable[Any]) -> str:
    return _joined([_written(stress) for stress in stresses])


def write_pins(pins: Iterable[PinnedLevel]) -> str:
    return _joined([_written(pin.stress) + (f" × {pin.units}" if pin.units else "") for pin in pins])


def _written(stress: Any) -> str:
    return write_numbers(stress if isinstance(stress, tuple) else [stress]).replace(", ", "/")


def _joined(pieces: list[str]) -> str:
    return ("; " if any("/" in piece for piece in pieces) else ", ").join(pieces)


def _condition(text: str, name: str, stresses: int) -> float | list[float]:
    if stresses == 1:
        return _number(text, name)
    if text.count("/") != stresses - 1:
        example = "85/85; 130/70" if stresses == 2 else "85/85/5; 130/70/4"
        raise StudyError(f"'{text:.30}' in {name} needs a value for each of the {stresses} stresses: {example}.")
    return [_number(value, name) for value in text.split("/")]


def _pieces(text: str, name: str) -> list[str]:
    # '12,500', '0,5 0,7' and '1,000,2,000' would otherwise be read as other numbers without a word.
    if pair := re.fullmatch(r"(-?\d+),(\d+)", text.strip()):
        one = f"{pair[1]}{'.' * (len(pair[2]) != 3)}{pair[2]}"
        raise StudyError(f"Is '{pair[0]:.30}' in {name} one number or two? Write {one}, or {pair[1]}, {pair[2]}.")
    if re.search(r"\d,\d", text) and re.search(r"[\s;]|,0\d|(^|,)-?0,|(^|,)\d,\d{3}|^\d\d,\d{3},\d\d,", text.strip()):
        raise StudyError(
            f"A comma in {name} could be part of a number. Write decimals with a point, leave out thousands "
            "separators, and put a space after each comma."
        )
    return [piece for piece in re.split(r"[\s,;]+", text) if piece]


def _number(text: str, name: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise StudyError(f"'{text:.30}' in {name} is not a number. List plain numbers, such as 85, 105, 125.")
