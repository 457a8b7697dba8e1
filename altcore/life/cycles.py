"""A thermal cycle as a chamber is programmed, and the stresses that follow from it."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from altcore.errors import StudyError
from altcore.life.named import kind_of
from altcore.life.relations import temperature_unit
from altcore.life.stresses import Dimension, Dimensions
from altcore.record import Number, Positive, Record, optional
from altcore.words import number

MINUTES_A_DAY = 1440
_ZERO = -273.15
_DAYS_IN = {r"\bhz\b|/\s*s(ec)?\b": 86_400.0, "min": 1440.0, r"\b(h|hr|hour|cph)\b": 24.0, r"\b(d|day|cpd)\b": 1.0}
_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"
_ENDS = re.compile(rf"({_NUMBER})\s*°?\s*C?\s*(?:to|/|\.{{2,3}}|…|~|-)\s*({_NUMBER})\s*(?:°?\s*C\b|°)?", re.I)
_PART = re.compile(rf"({_NUMBER})\s*([^\d,]*)")
_EXAMPLE = "'-40 to 125 °C, 10 min, 15 K/min' or '20 to 80 °C, 2 a day'"


class Cycle(Record):
    """Set points in °C, with the `dwell` at each in minutes and the `ramp` in K/min, or else the cycles `per_day`."""

    low: Number
    high: Number
    dwell: Annotated[Number, Field(ge=0)] | None = optional(None)
    ramp: Positive | None = optional(None)
    per_day: Positive | None = optional(None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        subject = f"The cycle {self.ends}"
        if self.low >= self.high:
            raise ValueError(f"{subject} must have its low temperature first, and below its high one")
        if self.low <= _ZERO or self.high > 5000:
            raise ValueError(f"{subject} has a temperature that cannot be: give both in °C")
        if (self.dwell is None, self.ramp is None) != (self.per_day is not None,) * 2:
            raise ValueError(f"{subject} needs either a dwell and a ramp, or the cycles a day (per_day), and not both")
        if not 1e-6 <= self.frequency <= 1e7:
            raise ValueError(f"{subject} would run {number(self.frequency)} times a day: check its timing")
        return self

    @property
    def swing(self) -> float:
        return self.high - self.low

    @property
    def frequency(self) -> float:
        """In cycles a day."""
        return self.per_day or cycles_a_day(self.swing, self.dwell or 0, self.ramp or 1)

    @property
    def year(self) -> float:
        """The cycles of one year."""
        return 365.25 * self.frequency

    @property
    def ends(self) -> str:
        return ends_words(self.low, self.high)

    @property
    def words(self) -> str:
        """All of it, as `read_cycles` reads it."""
        if self.per_day:
            return f"{self.ends}, {self.per_day:.12g} a day"
        return f"{self.ends}, {self.dwell:.12g} min dwell, {self.ramp:.12g} K/min"

    def name_among(self, others: Sequence["Cycle"]) -> str:
        """Its set points, and its timing too where another has the same."""
        alike = any(other.ends == self.ends and other != self for other in others)
        return f"{self.words.replace(', ', ' (', 1)})" if alike else self.ends

    def point(self, dimensions: Dimensions) -> tuple[float, ...]:
        """Each of these stresses must be one that `follows_from_cycle`."""
        return tuple(stress_of(one, self.low, self.high, self.frequency) for one in dimensions)


def cycles_a_day(swing: float, dwell: float, ramp: float) -> float:
    return MINUTES_A_DAY / (2 * dwell + 2 * swing / ramp)


def ends_words(low: float, high: float) -> str:
    return f"{low + 0.0:.12g} to {high + 0.0:.12g} °C".replace("-", "−")


def per_day_in(unit: str | None) -> float | None:
    """The cycles a day that a frequency of 1 is in this unit."""
    return next((days for pattern, days in _DAYS_IN.items() if re.search(pattern, (unit or "").lower())), None)


def follows_from_cycle(one: Dimension) -> bool:
    kind = kind_of(one)
    if kind == "frequency":
        return bool(per_day_in(one.unit))
    return kind == "temperature" or (kind == "swing" and bool(not one.unit or temperature_unit(one.unit)))


def describes_cycles(dimensions: Dimensions) -> bool:
    """Whether set points would give every one of these stresses, a swing among them."""
    return "swing" in map(kind_of, dimensions) and all(map(follows_from_cycle, dimensions))


def stress_of(one: Dimension, low: float, high: float, per_day: float) -> float:
    """A temperature is the peak, unless its name says that it is the mean or the lowest."""
    kind, unit, name = kind_of(one), temperature_unit(one.unit), one.name.lower()
    if kind == "frequency":
        return float(f"{per_day / (per_day_in(one.unit) or 1):.6g}")
    if kind == "swing":
        return float(f"{(high - low) * (1.8 if unit == 'F' else 1):.9g}")
    value = (low + high) / 2 if re.search("mean|av[eg]|mid", name) else low if re.search("min|low|cold", name) else high
    return float(f"{1.8 * value + 32 if unit == 'F' else value - _ZERO * (unit == 'K'):.9g}")


def read_cycles(text: str) -> tuple[Cycle, ...]:
    """One on each line, or between semicolons. Bare numbers are the dwell and then the ramp."""
    return tuple(_read(line.strip()) for line in re.split(r"[;\n]", text) if line.strip())


def write_cycles(cycles: Sequence[Cycle], between: str = "\n") -> str:
    return between.join(cycle.words for cycle in cycles)


def _read(line: str) -> Cycle:
    plain = re.sub("[−–]", "-", line).replace("℃", "°C").replace("º", "°").replace("\t", ", ")
    wrong = StudyError(f"{line!r:.80} is not understood as a cycle. Write it as {_EXAMPLE}.")
    if not (ends := _ENDS.match(plain) or re.match(rf"({_NUMBER}),\s+({_NUMBER})", plain)):
        raise wrong
    rest = plain[ends.end() :].lower()
    if re.sub(r"[\s,()]|dwell|ramp|with|at", "", re.split(r"[-+\d]", rest)[0]):
        raise wrong
    values: dict[str, Any] = {"low": _value(ends[1]), "high": _value(ends[2])}
    for figure, words in _PART.findall(rest):
        unit = re.sub(r"dwells?|ramps?|cycles?|and|[\s°()]", "", re.sub(r"\b(an?|per)\b", "/", words))
        key, times = _UNITS.get(unit.removesuffix("s"), ("", 0)) if unit else (_bare(values, words), 1)
        if not key or key in values or ("," in figure and len(figure.split(",")[1]) > 1):
            raise wrong
        if _value(figure) < 0 or (_value(figure) == 0 and key != "dwell"):
            raise StudyError(f"{line!r:.80} has {figure}, but its timing must be above 0.")
        values[key] = float(f"{_value(figure) * times:.12g}")
    if values.keys() - {"low", "high"} not in ({"dwell", "ramp"}, {"per_day"}):
        raise StudyError(
            f"{line!r:.80} needs either a dwell and a ramp, or how often it comes. Write it as {_EXAMPLE}."
        )
    return Cycle.from_dict(values)


def _bare(values: dict[str, Any], words: str) -> str:
    return "" if "cycle" in words else "ramp" if "dwell" in values or "ramp" in words else "dwell"


def _value(text: str) -> float:
    return float(text.replace(",", "."))


_UNITS = {
    **dict.fromkeys(("min", "minute"), ("dwell", 1.0)),
    **dict.fromkeys(("h", "hr", "hour"), ("dwell", 60.0)),
    **{f"{degree}/{time}": ("ramp", 1.0) for degree in "kc" for time in ("min", "minute")},
    **dict.fromkeys(("/d", "/day"), ("per_day", 1.0)),
    **dict.fromkeys(("/h", "/hr", "/hour", "cph"), ("per_day", 24.0)),
    "/week": ("per_day", 1 / 7),
    "/year": ("per_day", 1 / 365.25),
}
