"""What failure is, for a property that drifts: a limit, or a change from the unit's own start."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats
from altcore.errors import StudyError
from altcore.words import setting

LIMIT, CHANGE, PERCENT = "limit", "change", "percent"


def on_scale(value: ArrayLike, scale: str) -> Floats:
    return np.log(np.maximum(value, 1e-300)) if scale == "log" else np.asarray(value, dtype=float)


def off_scale(value: ArrayLike, scale: str) -> Floats:
    return np.exp(np.clip(np.asarray(value), -600, 600)) if scale == "log" else np.asarray(value, dtype=float)


@dataclass(frozen=True)
class Failure:
    """`amount` is the limit itself, or a signed change: in the property's unit, or in percent of the start."""

    by: str
    amount: float

    @classmethod
    def of(cls, limit: float | None = None, change: float | str | None = None) -> "Failure":
        """A change is a number, or text such as '-20%'."""
        if (limit is None) == (change is None):
            raise StudyError(
                "These are degradation measurements, so say what failure is: either the value at which a unit has "
                "failed (--limit 40), or its change from the start (--change -20%)."
                + " Give only one of them."
                * (limit is not None)
            )
        given = change if limit is None else limit
        text = str(given).strip().replace("−", "-")
        by = LIMIT if change is None else PERCENT if text.endswith("%") else CHANGE
        try:
            amount = float(text.removesuffix("%") if by == PERCENT else text)
        except ValueError:
            amount = math.nan
        if not abs(amount) < 1e100:
            wanted = "limit is {}, but must be a number" if by == LIMIT else "change is {}, but must be like -5 or -20%"
            raise StudyError(f"The {wanted.format(f'{given!r:.60}')}.")
        if by != LIMIT and not amount:
            raise StudyError("The change is zero, so every unit would have failed at once. Give one such as -20%.")
        return cls(by, amount)

    @property
    def arguments(self) -> dict[str, float | str]:
        """The inverse of `of`."""
        return {CHANGE: f"{self.amount:.12g}%"} if self.by == PERCENT else {self.by: self.amount}

    @property
    def _gain(self) -> float:
        return {LIMIT: 0.0, CHANGE: 1.0, PERCENT: 1 + self.amount / 100}[self.by]

    def limit(self, start: ArrayLike) -> Floats:
        """Of a unit with this start. Both are in the property's own unit."""
        return self._gain * np.asarray(start, dtype=float) + self.amount * (self.by != PERCENT)

    def change(self, start: ArrayLike, scale: str) -> tuple[Floats, Floats]:
        """From a start to its limit, both on the scale, and how that changes with the start."""
        own = off_scale(start, scale)
        limit = self.limit(own)
        rise = self._gain * own / np.where(limit > 0, limit, np.inf) if scale == "log" else self._gain + 0 * own
        return on_scale(limit, scale) - np.asarray(start), rise - 1

    def words(self, unit: str | None, falls: bool) -> str:
        """'below 40 N', or 'down 20% from its start'."""
        if self.by == LIMIT:
            return f"{'below' if falls else 'above'} {setting(self.amount, unit)}"
        size = f"{abs(self.amount):.9g}%" if self.by == PERCENT else setting(abs(self.amount), unit)
        return f"{'down' if self.amount < 0 else 'up'} {size} from its start"
