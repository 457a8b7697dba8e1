"""How the true model may differ from the planning values."""

from math import isclose
from typing import Self

from pydantic import Field, model_validator

from altcore.life.model import LifeModel
from altcore.record import Number, Positive, Record, optional
from altcore.study import limits


class WeightedModel(LifeModel):
    """A candidate truth. `covariance_root` times its transpose is the covariance of the coefficients and ln sigma."""

    weight: Positive = 1
    covariance_root: tuple[tuple[Number, ...], ...] | None = None

    @model_validator(mode="after")
    def _check_root(self) -> Self:
        size = len(self.coefficients) + 1
        root = self.covariance_root
        if root is not None and (len(root) != size or len({len(row) for row in root}) != 1):
            raise ValueError(f"needs a covariance_root of {size} equally long rows: the coefficients, then ln sigma")
        return self


class Uncertainty(Record):
    """Either candidate `models`, or ranges around the study's model.

    `slope` is the coefficient after the intercept, and `top_life` the median life at the highest stress. `slopes` has
    a range, or None, for the first coefficient of each stress.
    """

    models: tuple[WeightedModel, ...] = Field((), max_length=limits.TRUTHS)
    sigma: tuple[Positive, Positive] | None = None
    slope: tuple[Number, Number] | None = None
    top_life: tuple[Positive, Positive] | None = None
    slopes: tuple[tuple[Number, Number] | None, ...] = optional(())

    @model_validator(mode="after")
    def _check(self) -> Self:
        ranges = {name: ends for name in ("sigma", "slope", "top_life") if (ends := getattr(self, name))}
        ranges |= {f"slope {number}": ends for number, ends in enumerate(self.slopes, start=1) if ends}
        if self.slope and self.slopes:
            raise ValueError("takes either slope or slopes, but not both")
        if bool(ranges) == bool(self.models):
            raise ValueError("needs either models, or ranges for sigma, slope or top_life, but not both")
        for name, (low, high) in ranges.items():
            if low > high:
                raise ValueError(f"The range of {name.replace('_', ' ')} runs from {low:g} down to {high:g}: swap them")
        return self

    def close_to(self, other: "Uncertainty") -> bool:
        """The same but for rounding, as when two machines fit one pilot."""
        if not self.models or len(self.models) != len(other.models):
            return self == other
        pairs = zip(self.models, other.models, strict=True)
        return all(
            ours.close_to(theirs) and isclose(ours.weight, theirs.weight, rel_tol=1e-6) for ours, theirs in pairs
        )
