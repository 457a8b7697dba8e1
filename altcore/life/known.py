"""Values that an analysis takes as known, and so holds instead of estimating."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats
from altcore.errors import StudyError
from altcore.life.curve import Curve, Power
from altcore.life.degradation import DestructiveModel
from altcore.life.model import LifeModel, ModelForm
from altcore.life.named import slope_places, slopes_of
from altcore.life.stresses import Dimensions
from altcore.words import listed, number, quantity

SIGMA, SLOPE = "sigma", "slope"
_SIGMA_ERROR = 1.5


@dataclass(frozen=True)
class Known:
    """`slopes` has, by the stress's place, its coefficient as the model writes it."""

    sigma: float | None = None
    slopes: tuple[tuple[int, float], ...] = ()

    def __bool__(self) -> bool:
        return self.sigma is not None or bool(self.slopes)

    @classmethod
    def named(cls, values: "Mapping[str, float] | Known | None", dimensions: Dimensions) -> "Known":
        """By 'sigma', and by 'slope' or the name of a stress."""
        if isinstance(values, Known):
            return values
        found: dict[int | None, float] = {}
        for name, value in (values or {}).items():
            axis = axis_named(name, dimensions)
            if isinstance(value, bool) or not isinstance(value, int | float | np.number) or not math.isfinite(value):
                raise StudyError(f"The known {name!r:.60} is {value!r:.60}, but must be a number.")
            if axis is None and not 1e-6 <= value <= 1e6:
                raise StudyError(f"The known sigma is {value:g}, but must be above zero. It is 1 / the Weibull shape.")
            if found.setdefault(axis, float(value)) != value:
                raise StudyError(f"The known {name!r:.60} is given twice, with different values. Keep one.")
        return cls(found.pop(None, None), tuple(sorted((axis or 0, value) for axis, value in found.items())))

    def names(self, dimensions: Dimensions) -> dict[str, float]:
        """The inverse of `named`."""
        slopes = {dimensions[axis].name if dimensions[1:] else SLOPE: value for axis, value in self.slopes}
        return ({} if self.sigma is None else {SIGMA: self.sigma}) | slopes

    @property
    def axes(self) -> list[int]:
        return [axis for axis, _ in self.slopes]

    def of_stresses(self, axes: list[int]) -> "Known":
        """For a model of only these."""
        return Known(self.sigma, tuple((axes.index(axis), value) for axis, value in self.slopes if axis in axes))

    def held_sigma(self, form: ModelForm) -> float:
        """The sigma that a fit of this form holds, or 0 if it estimates one."""
        return 1.0 if form.fixed_sigma else self.sigma or 0.0

    def estimates(self, power: Power) -> bool:
        return not any(power[axis] for axis in self.axes)

    def offset(self, curve: Curve, points: ArrayLike, dimensions: Dimensions) -> Floats:
        """The part of log life that is not estimated."""
        offset = curve.offset(points, dimensions)
        for axis, value in self.slopes:
            offset = offset + value * curve.scaled(points, dimensions)[..., axis]
        return offset

    def objection(self, form: ModelForm, dimensions: Dimensions) -> str | None:
        if form.fixed_sigma and self.sigma not in (None, 1):
            return f"The exponential distribution has sigma 1, and not the known {number(self.sigma)}."
        for axis in self.axes:
            name = dimensions[axis].name
            if form.curve.relations[axis].degree > 1 or any(name in pair for pair in form.interactions):
                return (
                    f"In the {form.curve.label} model the effect of {name if dimensions[1:] else 'stress'} is not one "
                    "number, so it cannot be taken as known. Choose another life-stress model, or let it be estimated."
                )
        return None

    def applied_to(self, model: LifeModel) -> LifeModel:
        """The model with these values in place of its own."""
        coefficients, places = list(model.coefficients), slope_places(model)
        for axis, value in self.slopes:
            coefficients[places[axis]] = value
        return model.model_copy(update={"coefficients": tuple(coefficients), "sigma": self.sigma or model.sigma})

    def each(self) -> list["Known"]:
        """The values one at a time, with sigma last."""
        return [Known(None, (slope,)) for slope in self.slopes] + [Known(self.sigma)] * (self.sigma is not None)

    def but(self, other: "Known") -> "Known":
        return Known(other.sigma or self.sigma, tuple(sorted((dict(self.slopes) | dict(other.slopes)).items())))

    def without(self, other: "Known") -> "Known":
        return Known(None if other.sigma else self.sigma, tuple(one for one in self.slopes if one[0] not in other.axes))

    def as_in(self, model: LifeModel) -> "Known":
        """The same values, as this model has them."""
        places = slope_places(model)
        return Known(self.sigma and model.sigma, tuple((axis, model.coefficients[places[axis]]) for axis in self.axes))

    def errors(self, form: ModelForm) -> list[list["Known"]]:
        """Each value alone, wrong to either side by as much as is usual."""
        found = [
            [Known(None, ((axis, end),)) for end in usual_range(value, form.curve.relations[axis].thermal)]
            for axis, value in self.slopes
        ]
        if self.sigma and not form.fixed_sigma:
            found.append([Known(self.sigma * _SIGMA_ERROR), Known(self.sigma / _SIGMA_ERROR)])
        return found

    def phrases(self, form: ModelForm, dimensions: Dimensions) -> list[str]:
        """Such as 'activation energy 0.7 eV' and 'Weibull shape 2'."""
        slopes = slopes_of(form, dimensions)
        names = [slopes[axis].name[0].lower() + slopes[axis].name[1:] for axis in self.axes]
        names.append("Weibull shape" if form.distribution == "weibull" else "sigma")
        phrases = [f"{name} {value}" for name, value in zip(names, self.values(form, dimensions), strict=False)]
        return [*phrases[:-1], "the noise"] if self.sigma and isinstance(form, DestructiveModel) else phrases

    def values(self, form: ModelForm, dimensions: Dimensions, digits: int = 3) -> list[str]:
        """As engineers quote them."""
        slopes = slopes_of(form, dimensions)
        found = [quantity(slopes[axis].sign * value, slopes[axis].unit, digits) for axis, value in self.slopes]
        if self.sigma:
            found.append(number(1 / self.sigma if form.distribution == "weibull" else self.sigma, digits))
        return found


NOTHING_KNOWN = Known()


def usual_range(slope: float, is_energy: bool) -> tuple[float, float]:
    """Flatter and steeper, by as much as handbook values differ: 0.2 eV, or else a fifth."""
    return (slope - 0.2, slope + 0.2) if is_energy and slope >= 0.5 else (0.8 * slope, 1.2 * slope)


def axis_named(name: str, dimensions: Dimensions) -> int | None:
    """The place of the stress whose slope this names, or None for sigma."""
    for axis, one in enumerate(dimensions):
        if name == one.name and name != SIGMA:
            return axis
    wanted = str(name).strip().casefold()
    spellings = [(one.name.casefold(), one.title.casefold(), *[SLOPE] * (len(dimensions) == 1)) for one in dimensions]
    if wanted == SIGMA or (axis := next((n for n, names in enumerate(spellings) if wanted in names), -1)) >= 0:
        return None if wanted == SIGMA else axis
    choices = [SIGMA, *([one.name for one in dimensions] if dimensions[1:] else [SLOPE])]
    raise StudyError(f"{name!r:.60} is no value that can be known. Use {listed(map(repr, choices), 'or')}.")


def value_in(model: LifeModel, name: str, dimensions: Dimensions) -> float:
    axis = axis_named(name, dimensions)
    return model.sigma if axis is None else model.coefficients[slope_places(model)[axis]]
