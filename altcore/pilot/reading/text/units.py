"""Units of stress and time: their spellings, and conversion between them."""

import re
from typing import NamedTuple

from altcore.life.relations import kelvin, temperature_unit
from altcore.pilot.reading.text.cells import plain

_TIME_KINDS = ("time", "cycles", "distance")


class _Unit(NamedTuple):
    kind: str
    size: float
    spellings: str = ""


_UNITS = {
    "ms": _Unit("time", 0.001),
    "s": _Unit("time", 1, "sec second sekunde sekunden"),
    "min": _Unit("time", 60, "minute minuten minuto"),
    "h": _Unit("time", 3600, "hr hour std stunde stunden heure hora"),
    "days": _Unit("time", 86_400, "d day tag tage jour día"),
    "weeks": _Unit("time", 604_800, "wk week woche wochen"),
    "months": _Unit("time", 2_629_800, "month monat monate"),
    "years": _Unit("time", 31_557_600, "yr year jahr jahre"),
    "cycles": _Unit("cycles", 1, "cyc cycle zyklen lastwechsel ciclo"),
    "kilocycles": _Unit("cycles", 1e3, "kcycle"),
    "megacycles": _Unit("cycles", 1e6),
    "km": _Unit("distance", 1, "kilometre kilometer"),
    "miles": _Unit("distance", 1.609344, "mile"),
    "mV": _Unit("voltage", 0.001),
    "V": _Unit("voltage", 1, "volt vdc"),
    "kV": _Unit("voltage", 1e3),
    "kV/mm": _Unit("field", 1),
    "µA": _Unit("current", 1e-6, "ua"),
    "mA": _Unit("current", 0.001),
    "A": _Unit("current", 1, "amp ampere"),
    "mW": _Unit("power", 0.001),
    "W": _Unit("power", 1, "watt"),
    "kW": _Unit("power", 1e3),
    "N": _Unit("force", 1, "newton"),
    "kN": _Unit("force", 1e3),
    "Nm": _Unit("torque", 1, "n·m n-m"),
    "Pa": _Unit("pressure", 1, "pascal"),
    "kPa": _Unit("pressure", 1e3),
    "MPa": _Unit("pressure", 1e6),
    "bar": _Unit("pressure", 1e5),
    "psi": _Unit("pressure", 6894.757293168),
    "ksi": _Unit("pressure", 6_894_757.293168),
    "Hz": _Unit("frequency", 1, "hertz"),
    "kHz": _Unit("frequency", 1e3),
    "rpm": _Unit("speed", 1),
    "Grms": _Unit("vibration", 1),
    "%": _Unit("share", 1, "percent"),
    "%RH": _Unit("share", 1, "%r.h %rf %hr"),
    **dict.fromkeys("CFK", _Unit("temperature", 1)),
}
# Case matters in these: MV is not mV, and the S of `500 S` is more likely a suspension than seconds.
_CASED = {"mV", "mA", "mW", "ms", "s", "A", "N", "Nm"}
_SPELLINGS = {
    spelling: name
    for name, unit in _UNITS.items()
    for spelling in unit.spellings.split() + ([] if name in _CASED else [name.lower()])
}
_PREFIXES = {"kilo": "k", "mega": "M", "giga": "G", "milli": "m", "micro": "µ"}
PREFIXED = re.compile(rf"(?:(?i:({'|'.join(_PREFIXES)}))[ _-]?|([kMmµ]))([A-Za-z]{{3,}})")
# What becomes of a degree sign that went through the wrong code page, or was typed as a letter.
_GARBLED_DEGREE = re.compile(r"^(?:[^\x00-\x7fµ]{1,2}|[?o]|[Gg]rad ?)(?=[CF]$)")


def known_unit(label: str) -> str | None:
    """The standard spelling, if the label is a unit."""
    text = plain(label).strip(" .")
    lower = text.lower()
    if text in _UNITS:
        return text
    singular = lower.removesuffix("s") if len(lower) > 2 else lower
    unit = temperature_unit(_GARBLED_DEGREE.sub("", text)) or _SPELLINGS.get(lower) or _SPELLINGS.get(singular)
    if unit or not (found := PREFIXED.fullmatch(text)):
        return unit
    base = _SPELLINGS.get(found[3].lower().removesuffix("s"), "")
    unit = (found[2] or _PREFIXES[found[1].lower()]) + base
    unit = {"kcycles": "kilocycles", "Mcycles": "megacycles"}.get(unit, unit)
    return unit if base in ("V", "A", "W", "N", "Pa", "Hz") or (base and unit in _UNITS) else None


def standard_unit(label: str | None) -> str | None:
    return (known_unit(label) or label.strip() or None) if label else None


def kind_of(unit: str | None) -> str | None:
    """What the unit measures, such as 'voltage'."""
    return _UNITS[unit].kind if unit in _UNITS else None


def measures_life(unit: str | None) -> bool:
    return unit in _UNITS and _UNITS[unit].kind in _TIME_KINDS


def alike(unit: str | None) -> list[str]:
    """The units to which this one converts."""
    return [name for name, other in _UNITS.items() if unit in _UNITS and other.kind == _UNITS[unit].kind]


def conversion(unit: str, target: str, swing: bool = False) -> tuple[float, float] | None:
    """The factor and the offset that lead from one unit to the other. A swing is a difference, so it has no offset."""
    if target not in alike(unit):
        return None
    if not temperature_unit(unit):
        return _UNITS[unit].size / _UNITS[target].size, 0.0
    (zero, one), (target_zero, target_one) = kelvin([0, 1], unit), kelvin([0, 1], target)
    degree = target_one - target_zero
    return float((one - zero) / degree), 0.0 if swing else float((zero - target_zero) / degree)
