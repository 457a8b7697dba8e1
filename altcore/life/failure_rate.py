"""The failure rate in FIT, failures in 10⁹ device hours of use. It takes the hazard as constant."""

import math
from numbers import Real

from scipy import special

from altcore.errors import StudyError
from altcore.record import Record

_HOURS = {
    **dict.fromkeys(("s", "sec", "second"), 1 / 3600),
    **dict.fromkeys(("min", "minute"), 1 / 60),
    **dict.fromkeys(("h", "hr", "hour"), 1),
    **dict.fromkeys(("d", "day"), 24),
    **dict.fromkeys(("wk", "week"), 168),
    **dict.fromkeys(("month",), 730.5),
    **dict.fromkeys(("y", "yr", "year"), 8766),
}


class FailureRate(Record):
    """`device_hours` are those on test. `fit` is the estimate, and `upper_fit` the one-sided chi-square bound."""

    device_hours: float
    acceleration_factor: float
    failures: int
    confidence: float
    fit: float
    upper_fit: float

    @classmethod
    def of(cls, device_hours: float, failures: int, acceleration: float, confidence: float) -> "FailureRate | None":
        """None without any time in use."""
        if not 1e-100 < (in_use := device_hours * acceleration) < 1e200:
            return None
        return cls(
            device_hours=device_hours,
            acceleration_factor=acceleration,
            failures=failures,
            confidence=confidence,
            fit=1e9 * failures / in_use,
            upper_fit=1e9 * special.gammaincinv(failures + 1, confidence) / in_use,
        )

    def upper_at(self, confidence: float, acceleration: float) -> float:
        return 1e9 * float(special.gammaincinv(self.failures + 1, confidence)) / (self.device_hours * acceleration)


def failure_rate(
    units: int, hours: float, failures: int = 0, acceleration: float = 1, confidence: float = 0.6
) -> FailureRate:
    """Of `units` that each ran for `hours`, where an hour on test stands for `acceleration` hours of use."""
    wanted = [
        ("number of units", units, lambda n: n >= 1 and n == int(n), "a whole number, 1 or more"),
        ("time on test", hours, lambda time: time > 0, "above 0"),
        ("number of failures", failures, lambda n: 0 <= n <= units and n == int(n), "from 0 to the number of units"),
        ("acceleration factor", acceleration, lambda factor: factor > 0, "above 0"),
        ("confidence", confidence, lambda share: 0.5 <= share <= 0.999, "from 0.5 to 0.999: write 60% as 0.6"),
    ]
    for name, value, holds, words in wanted:
        if isinstance(value, bool) or not (isinstance(value, Real) and math.isfinite(value) and holds(value)):
            raise StudyError(f"The {name} is {value!r:.60}, but must be {words}.")
    if rate := FailureRate.of(float(units) * hours, int(failures), acceleration, confidence):
        return rate
    raise StudyError("These device hours are too many or too few to work with. Check the time and the acceleration.")


def hours_in(time_unit: str | None) -> float | None:
    """None for a unit that is not of the clock, such as cycles."""
    name = (time_unit or "").strip(" .").lower()
    return _HOURS.get(name.removesuffix("s") if len(name) > 2 else name)
