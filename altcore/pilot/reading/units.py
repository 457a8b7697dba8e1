"""The units that other packages convert between."""

from altcore.pilot.reading.text.units import conversion, known_unit, standard_unit

__all__ = ["conversion", "known_unit", "standard_unit"]
