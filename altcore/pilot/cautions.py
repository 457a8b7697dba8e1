"""Reasons to distrust a model's life at the design stress."""

import math
import re

import numpy as np

from altcore.life.model import LifeModel
from altcore.life.relations import temperature_unit
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fits
from altcore.words import life_name, number, quantity, setting, symbol

PLAUSIBLE_AIC = 4
REFUTED_AIC = 10
WIDE_FACTOR = 3
USUAL_ENERGY = (0.15, 2.5)
_UNIT_IN_NAME = {"C": r"celsius|centigrade|°\s*c\b", "F": r"fahrenheit|°\s*f\b", "K": r"kelvin"}


def warnings(
    pilot: Pilot,
    fits: Fits,
    chosen: LifeModel,
    design_stress: float | None,
    quantile: float,
    top_stress: float | None = None,
) -> list[str]:
    """`chosen` may hold edited values. `top_stress` is the plan's highest stress, by default the pilot's."""
    top = float(pilot.stress.max()) if top_stress is None else top_stress
    start = float(pilot.stress.min()) if design_stress is None else design_stress
    found = [
        _doubtful_unit(pilot, fits, start),
        chosen.curve.objection([start, top], pilot.stress_unit) or wrong_way(chosen, pilot.stress_unit, start, top),
        None if design_stress is None else _disagreement(pilot, fits, design_stress, quantile),
        _relations_alike(pilot, chosen),
        _refuted(fits, chosen),
    ]
    return [text for text in found if text]


def _disagreement(pilot: Pilot, fits: Fits, design_stress: float, quantile: float) -> str | None:
    lives = sorted(
        (fit.life(design_stress, quantile).estimate, fit.model.label)
        for fit in fits.models
        if fit.aic - fits.models[0].aic <= PLAUSIBLE_AIC
        and not fit.model.curve.objection(design_stress, pilot.stress_unit)
    )
    if not lives or lives[-1][0] <= WIDE_FACTOR * lives[0][0]:
        return None
    shortest, longest = (f"{quantity(life, pilot.time_unit)} ({label})" for life, label in (lives[0], lives[-1]))
    return (
        f"Models that fit the pilot about equally well disagree about the {life_name(quantile)} at "
        f"{setting(design_stress, pilot.stress_unit)}: from {shortest} to {longest}. Choose the relation from the "
        "physics of the failure, and test as near to the design stress as time allows."
    )


def wrong_way(model: LifeModel, unit: str | None, start: float, top: float) -> str | None:
    low, high = sorted((start, top))
    turn = model.turning_point(low, high, unit)
    if turn is not None:
        digits = max(3, 2 + math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))))
        return (
            f"The {model.curve.label} curve turns at about {quantity(turn, unit, digits)}, between "
            f"{setting(low, unit)} and {setting(high, unit)}: on one side of that, more stress gives longer life. "
            "That is rarely physical, so prefer another relation, or keep the test and the design stress on one side."
        )
    if start < top and model.location(top, unit) > model.location(start, unit):
        return (
            f"In this model life is longer at {setting(top, unit)} than at {setting(start, unit)}, so the higher "
            "stress does not accelerate failure. Check the typed values, or the stresses and statuses in the pilot."
        )
    return None


def _relations_alike(pilot: Pilot, chosen: LifeModel) -> str | None:
    levels = np.unique(pilot.stress[pilot.failed]).size
    if levels == 2:
        return (
            "Units failed at only 2 stresses, and every relation can pass through two points, so AIC cannot tell the "
            "relations apart. Choose one from the physics of the failure, and plan a third level to check it."
        )
    if levels == chosen.curve.size:
        return (
            f"Units failed at only {levels} stresses, and a {chosen.curve.label} curve can pass through any {levels} "
            "points, so its close fit is no evidence that it holds beyond them."
        )
    return None


def _refuted(fits: Fits, chosen: LifeModel) -> str | None:
    fit, best = fits.find(chosen), fits.models[0]
    if fit is None or fit.aic - best.aic <= REFUTED_AIC:
        return None
    return (
        f"{chosen.label} fits the pilot much worse than {best.model.label}: its AIC is higher by "
        f"{number(fit.aic - best.aic)}. Keep it only if you have a physical reason."
    )


def _doubtful_unit(pilot: Pilot, fits: Fits, design_stress: float) -> str | None:
    unit, name = temperature_unit(pilot.stress_unit), pilot.stress_name.lower()
    named = next((key for key, pattern in _UNIT_IN_NAME.items() if re.search(pattern, name)), None)
    if unit is None:
        if not pilot.stress_unit and (named or "temp" in name):
            return "The stress looks like a temperature, but has no unit. Set it to °C, °F or K to try Arrhenius."
        return None
    lowest = float(pilot.stress.min())
    energy = next((fit.model.coefficients[1] for fit in fits.models if fit.model.relation == "arrhenius"), None)
    if named and named != unit:
        doubt = f"The stress column's name suggests {symbol(named)}"
    elif unit == "K" and lowest < 200:
        doubt = f"{setting(lowest, unit)} is colder than -73 °C, so these may be °C or °F"
    elif unit == "C" and min(lowest, design_stress) >= 273 and pilot.stress.max() <= 700:
        doubt = "Every temperature is 273 or more, so these may be kelvin"
    elif energy is not None and energy > 0 and not USUAL_ENERGY[0] <= energy <= USUAL_ENERGY[1]:
        doubt = (
            f"The activation energy, {quantity(energy, 'eV')}, is outside the usual "
            f"{USUAL_ENERGY[0]} to {USUAL_ENERGY[1]} eV"
        )
    else:
        return None
    return f"{doubt}. Check that the temperatures are really in {symbol(unit)}: the Arrhenius model depends on it."
