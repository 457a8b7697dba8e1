"""Life-stress relations: how the location of log life depends on stress."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats
from altcore.words import setting

KELVIN_PER_EV = 11604.518
_TO_KELVIN = {"C": (1.0, 273.15), "F": (5 / 9, 459.67 * 5 / 9), "K": (1.0, 0.0)}
_SPELLINGS = {"celsius": "C", "centigrade": "C", "℃": "C", "fahrenheit": "F", "℉": "F", "kelvin": "K"}


def temperature_unit(label: str | None) -> str | None:
    """'C', 'F' or 'K' if the label spells one of them."""
    text = (label or "").lower().replace("degrees", "").replace("deg", "").strip(" .°º")
    return text.upper() if text.upper() in _TO_KELVIN else _SPELLINGS.get(text)


def kelvin(stress: ArrayLike, unit: str | None) -> Floats:
    factor, offset = _TO_KELVIN[temperature_unit(unit) or ""]
    return np.asarray(stress, dtype=float) * factor + offset


@dataclass(frozen=True)
class Relation:
    """A polynomial of the given degree in a monotone scale of stress. `offset` is added to log life as it is."""

    label: str
    symbol: str
    scale: Callable[[Floats], Floats]
    degree: int = 1
    positive: bool = False
    thermal: bool = False
    percentage: bool = False
    offset: Callable[[Floats], Floats] | None = None

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return self.degree + 1

    def absolute(self, stress: ArrayLike, unit: str | None) -> Floats:
        return kelvin(stress, unit) if self.thermal else np.asarray(stress, dtype=float)

    def scaled(self, stress: ArrayLike, unit: str | None) -> Floats:
        return self.scale(self.absolute(stress, unit))

    def objection(self, stress: ArrayLike, unit: str | None) -> str | None:
        """Why the relation is undefined at one of these stresses, if it is."""
        lowest = float(np.min(np.asarray(stress, dtype=float)))
        if self.thermal and not temperature_unit(unit):
            return f"The {self.label} model needs a temperature: set the stress unit to C, F or K."
        if self.thermal and kelvin(lowest, unit) <= 0:
            return f"{setting(lowest, unit)} is not above absolute zero: check the stress and its unit."
        if self.percentage and not 0 < lowest <= np.max(np.asarray(stress, dtype=float)) < 100:
            return f"The {self.label} model needs percentages above 0 and below 100: choose another life-stress model."
        if self.positive and lowest <= 0:
            return (
                f"The {self.label} model needs stresses above zero, but one is {setting(lowest, unit)}: "
                "choose another life-stress model or stress scale."
            )
        return None


RELATIONS = {
    "linear": Relation("linear", "S", lambda s: s),
    "quadratic": Relation("quadratic", "S", lambda s: s, degree=2),
    "power": Relation("power", "ln S", np.log, positive=True),
    "sqrt": Relation("square-root", "√S", np.sqrt, positive=True),
    "reciprocal": Relation("reciprocal", "1/S", np.reciprocal, positive=True),
    "arrhenius": Relation("Arrhenius", "1/kT", lambda t: KELVIN_PER_EV / t, thermal=True),
    "eyring": Relation("Eyring", "1/kT", lambda t: KELVIN_PER_EV / t, thermal=True, offset=lambda t: -np.log(t)),
    "logit": Relation("logit", "ln(S/(100 − S))", lambda s: np.log(s / (100 - s)), percentage=True),
}
