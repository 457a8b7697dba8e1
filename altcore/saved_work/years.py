"""Requirements are often stated in years, and tests timed in hours."""

from altcore.pilot.reading.text.units import conversion, known_unit


def year_in(time_unit: str | None) -> float | None:
    """The length of a year, if this is another unit of the clock."""
    unit = known_unit(time_unit or "")
    factors = conversion("years", unit) if unit and unit != "years" else None
    return factors[0] if factors else None
