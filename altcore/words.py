"""Numbers, units and lists as they are written for people."""

import math
from collections.abc import Iterable

_SYMBOLS = {"C": "°C", "F": "°F"}
_DAYS = {"s": 1 / 86_400, "min": 1 / 1440, "d": 1, "day": 1, "days": 1} | dict.fromkeys(
    ("h", "hr", "hrs", "hours"), 1 / 24
)


def number(value: float | None, digits: int = 3) -> str:
    """At least `digits` significant digits, thousands separated, and an exponent only at the extremes."""
    if value is None or math.isnan(value):
        return "–"
    if value == 0 or math.isinf(value) or not 1e-4 <= abs(value) < 1e9:
        return f"{value + 0.0:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def percent(share: float | None) -> str:
    """A chance or share, never rounded to a certainty that it is not."""
    if share is None:
        return "–"
    if 0 < share < 1e-4:
        return "under 0.01%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{number(100 * share, 3 if 0.99 < share < 1 else 2)}%"


def symbol(unit: str | None) -> str:
    return _SYMBOLS.get(unit or "", unit or "")


def quantity(value: float | None, unit: str | None, digits: int = 3) -> str:
    return f"{number(value, digits)} {symbol(unit)}".rstrip()


def setting(value: float, unit: str | None) -> str:
    """A stress or duration that someone will dial in, so with all of its digits."""
    return quantity(value, unit, 9)


def titled(name: str, unit: str | None) -> str:
    """An axis or column title, such as 'Stress (°C)'."""
    return f"{name} ({symbol(unit)})" if unit else name


def life_name(quantile: float) -> str:
    return "median life" if quantile == 0.5 else f"B{number(100 * quantile, 6)} life"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[str], last: str = "and") -> str:
    *rest, final = list(items) or [""]
    return f"{', '.join(rest)} {last} {final}" if rest else final


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def in_calendar(time: float | None, unit: str | None, year: float | None = None) -> str:
    """'48 weeks' or '4.8 years', or nothing for a time that is short, or not of the clock and without a `year`."""
    days = (time or 0) * (365.25 / year if year else _DAYS.get((unit or "").lower(), 0))
    if not 14 <= days < 1e9:
        return ""
    value, name = (days / 7, "week") if days < 365 else (days / 365.25, "year")
    return f"{(text := number(value, 2))} {name}{'s' * (text != '1')}"


def with_calendar(time: float | None, unit: str | None, digits: int = 3, year: float | None = None) -> str:
    """'42,086 h (4.8 years)'."""
    calendar = in_calendar(time, unit, year)
    return quantity(time, unit, digits) + f" ({calendar})" * bool(calendar)
