"""A figure with its confidence interval."""

from typing import NamedTuple

import numpy as np
from scipy import special

from altcore.errors import StudyError


class Estimate(NamedTuple):
    """A figure and its confidence interval."""

    estimate: float
    lower: float
    upper: float

    @classmethod
    def normal(cls, value: float, error: float, confidence: float = 0.95) -> "Estimate":
        if not 0 < confidence < 1:
            raise StudyError(f"The confidence is {confidence}, but must lie between 0 and 1, such as 0.95.")
        margin = special.ndtri((1 + confidence) / 2) * error
        return cls(float(value), float(value) - float(margin), float(value) + float(margin))

    def exp(self) -> "Estimate":
        with np.errstate(over="ignore"):
            return Estimate(*np.exp(self).tolist())
