"""Life models from planning values as engineers know them, with no pilot."""

import math

from altcore.errors import StudyError
from altcore.life.model import LifeModel, ModelForm
from altcore.words import setting


def model_from_probabilities(
    distribution: str,
    relation: str,
    sigma: float,
    unit: str | None,
    duration: float,
    first: tuple[float, float],
    second: tuple[float, float],
) -> LifeModel:
    """From two pairs of (stress, chance that a unit has failed by `duration`). Weibull shape is 1 / sigma."""
    form = _form(distribution, relation, sigma, unit, [first[0], second[0]])
    _check_positive("test duration", duration)
    (x1, location1), (x2, location2) = (
        (float(form.curve.scaled(stress, unit)[0]), _location(form, sigma, duration, chance, "chance of failure"))
        for stress, chance in (first, second)
    )
    if x1 == x2:
        raise StudyError(f"Both chances of failure are at {setting(first[0], unit)}. Give two different stresses.")
    if first[1] == second[1]:
        raise StudyError(
            "The two chances of failure are equal, so stress would have no effect on life. "
            "Give a higher chance at the harsher stress."
        )
    slope = (location2 - location1) / (x2 - x1)
    return LifeModel(**dict(form), coefficients=(location1 - slope * x1, slope), sigma=sigma)


def model_from_life(
    distribution: str,
    relation: str,
    sigma: float,
    unit: str | None,
    stress: float,
    life: float,
    quantile: float,
    slope: float,
) -> LifeModel:
    """From the time by which the share `quantile` has failed at one stress.

    `slope` is the activation energy in eV for Arrhenius, and otherwise the relation's coefficient, with its sign:
    -n for life ∝ 1/stressⁿ.
    """
    form = _form(distribution, relation, sigma, unit, [stress])
    _check_positive("life", life)
    if form.curve.relations[0].thermal:
        _check_positive("activation energy", slope)
    elif slope == 0 or not math.isfinite(slope):
        raise StudyError(f"The slope is {slope}, but must be a number other than zero, so that stress changes life.")
    intercept = _location(form, sigma, life, quantile, "share failed") - slope * float(
        form.curve.scaled(stress, unit)[0]
    )
    return LifeModel(**dict(form), coefficients=(intercept, slope), sigma=sigma)


def _form(distribution: str, relation: str, sigma: float, unit: str | None, stresses: list[float]) -> ModelForm:
    form = ModelForm(distribution=distribution, relation=relation)
    if form.curve.size != 2:
        raise StudyError(
            f"These planning values fix two coefficients, but the {form.curve.label} relation has {form.curve.size}. "
            "Choose another relation, or type the coefficients."
        )
    _check_positive("Weibull shape or sigma", sigma)
    if not all(map(math.isfinite, stresses)):
        raise StudyError("Each stress must be a finite number.")
    if objection := form.curve.objection(stresses, unit):
        raise StudyError(objection)
    return form


def _location(form: ModelForm, sigma: float, time: float, share: float, name: str) -> float:
    if not 0 < share < 1:
        # The app's fields are in percent and stop at 100, so only a program can need the hint.
        hint = ": write 90% as 0.9" * (share > 1)
        raise StudyError(f"The {name} is {100 * share:g}%, but must be above 0% and below 100%{hint}.")
    return math.log(time) - sigma * float(form.law.quantile(share))


def _check_positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise StudyError(f"The {name} is {value:g}, but must be a number above zero.")
