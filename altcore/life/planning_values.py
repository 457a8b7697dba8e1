"""Life models from planning values as engineers know them, with no pilot.

With several stresses, each relation, unit, stress and slope becomes a list with an entry for each.
"""

import math
from collections.abc import Sequence

import numpy as np

from altcore.arrays import Floats
from altcore.errors import StudyError
from altcore.life.model import LifeModel, ModelForm
from altcore.life.stresses import UNNAMED, Dimension, Dimensions, condition
from altcore.words import counted

Relations = str | Sequence[str]
Units = str | Sequence[str | None] | None
Values = float | Sequence[float]


def model_from_probabilities(
    distribution: str,
    relation: Relations,
    sigma: float,
    unit: Units,
    duration: float,
    first: tuple[Values, float],
    second: tuple[Values, float],
    *further: tuple[Values, float],
) -> LifeModel:
    """From pairs of (stress, chance that a unit has failed by `duration`). Weibull shape is 1 / sigma.

    There is one pair more than there are stresses, such as one at use and one with each stress alone at its top.
    """
    stresses, chances = zip(first, second, *further, strict=True)
    form, dimensions, points = _checked(distribution, relation, sigma, unit, stresses)
    if len(points) != form.curve.size:
        raise StudyError(
            f"With {counted(len(dimensions), 'stress', 'stresses')}, give {form.curve.size} chances of failure, "
            f"not {len(points)}: one at use, and one with each stress alone at its top."
        )
    _check_positive("test duration", duration)
    locations = [_location(form, sigma, duration, chance, "chance of failure") for chance in chances]
    rises, scaled = locations - form.curve.offset(points, dimensions), form.curve.scaled(points, dimensions)
    steps = scaled[1:] - scaled[0]
    for point, step, chance in zip(points[1:], steps, chances[1:], strict=True):
        if not step.any():
            where = condition(point, dimensions)
            raise StudyError(f"Both chances of failure are at {where}. Give two different stresses.")
        if chance == chances[0]:
            raise StudyError(
                "The two chances of failure are equal, so stress would have no effect on life. "
                "Give a higher chance at the harsher stress."
            )
    if np.linalg.matrix_rank(steps / np.maximum(np.abs(steps).max(axis=0), 1e-300), 1e-9) < len(steps):
        raise StudyError(
            "At these conditions the stresses move together, so their effects cannot be told apart. "
            "Raise one stress at a time."
        )
    slopes = np.linalg.solve(steps, rises[1:] - rises[0])
    return LifeModel(**dict(form), coefficients=(float(rises[0] - slopes @ scaled[0]), *slopes.tolist()), sigma=sigma)


def model_from_life(
    distribution: str,
    relation: Relations,
    sigma: float,
    unit: Units,
    stress: Values,
    life: float,
    quantile: float,
    slope: Values,
) -> LifeModel:
    """From the time by which the share `quantile` has failed at one stress.

    `slope` is the activation energy in eV for Arrhenius, and otherwise the relation's coefficient, with its sign:
    -n for life ∝ 1/stressⁿ.
    """
    form, dimensions, (point,) = _checked(distribution, relation, sigma, unit, [stress])
    _check_positive("life", life)
    slopes = _one_each(slope, "value", len(dimensions))
    for one, value in zip(form.curve.relations, slopes, strict=True):
        if one.thermal:
            _check_positive("activation energy", value)
        elif value == 0 or not math.isfinite(value):
            raise StudyError(
                f"The activation energy or exponent is {value}, but must be a number other than zero, so that "
                "stress changes life."
            )
    effect = form.curve.scaled(point, dimensions) @ slopes + form.curve.offset(point, dimensions)
    intercept = _location(form, sigma, life, quantile, "unreliability") - float(effect)
    return LifeModel(**dict(form), coefficients=(intercept, *slopes), sigma=sigma)


def _checked(
    distribution: str, relation: Relations, sigma: float, unit: Units, stresses: Sequence[Values]
) -> tuple[ModelForm, Dimensions, Floats]:
    form = ModelForm(
        distribution=distribution, relations=relation.split(",") if isinstance(relation, str) else relation
    )
    count = len(form.relations)
    if form.curve.size != count + 1:
        raise StudyError(
            f"These planning values fix {('two', 'three', 'four')[count - 1]} coefficients, but the {form.curve.label} "
            f"model has {form.curve.size}. Choose another life-stress model, or type the coefficients."
        )
    _check_positive("Weibull shape or sigma", sigma)
    units = _one_each([None] * count if unit is None else unit, "unit", count)
    dimensions = [Dimension(name=f"{UNNAMED} {number}", unit=one) for number, one in enumerate(units, start=1)]
    points = np.array([_one_each(stress, "value", count) for stress in stresses], dtype=float)
    if not np.isfinite(points).all():
        raise StudyError("Each stress must be a finite number.")
    if objection := form.curve.objection(points, dimensions):
        raise StudyError(objection)
    return form, dimensions, points


def _one_each(given: object, name: str, stresses: int) -> list:
    values = np.ravel(np.array(given, dtype=object)).tolist()
    if len(values) != stresses:
        raise StudyError(
            f"{given!r:.60} gives {counted(len(values), name)}, but the model has "
            f"{counted(stresses, 'stress', 'stresses')}. Give one for each."
        )
    return values


def _location(form: ModelForm, sigma: float, time: float, share: float, name: str) -> float:
    if not 0 < share < 1:
        # The app's fields are in percent and stop at 100, so only a program can need the hint.
        hint = ": write 90% as 0.9" * (share > 1)
        raise StudyError(f"The {name} is {100 * share:g}%, but must be above 0% and below 100%{hint}.")
    return math.log(time) - sigma * float(form.law.quantile(share))


def _check_positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise StudyError(f"The {name} is {value:g}, but must be a number above zero.")
