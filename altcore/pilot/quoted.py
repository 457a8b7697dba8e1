"""The figures that engineers quote from a fit, each with its 95% interval."""

import math
from dataclasses import dataclass

import numpy as np

from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Estimate, Fit
from altcore.words import capital, life_name, setting

_MOST_FACTORS = 9
# For each relation whose slope has a name: that name, its unit, and the sign with which it is quoted.
_SLOPES = {"arrhenius": ("Activation energy", "eV", 1), "power": ("Power exponent n, in life ∝ 1/stressⁿ", None, -1)}


@dataclass(frozen=True)
class Quoted:
    name: str
    value: Estimate
    unit: str | None = None


def parameters(fit: Fit) -> list[Quoted]:
    """The shape or scatter, and the activation energy or power exponent, where the model has them."""
    model, errors = fit.model, np.linalg.norm(fit.covariance_root, axis=1)
    figures = []
    if model.distribution == "weibull":
        figures.append(Quoted("Weibull shape β", Estimate.normal(-math.log(model.sigma), errors[-1]).exp()))
    if not model.fixed_sigma:
        figures.append(Quoted("Scatter of log life, sigma", Estimate.normal(math.log(model.sigma), errors[-1]).exp()))
    if model.relation in _SLOPES:
        name, unit, sign = _SLOPES[model.relation]
        figures.append(Quoted(name, Estimate.normal(sign * model.coefficients[1], errors[1]), unit))
    return figures


def lives(pilot: Pilot, fit: Fit, design_stress: float, quantile: float) -> list[Quoted]:
    """B10, the median and the study's own quantile."""
    at = setting(design_stress, pilot.stress_unit)
    return [
        Quoted(f"{capital(life_name(share))} at {at}", fit.life(design_stress, share), pilot.time_unit)
        for share in sorted({0.1, 0.5, quantile})
    ]


def acceleration_factors(pilot: Pilot, fit: Fit, design_stress: float) -> list[Quoted]:
    """For each of the pilot's stresses, or for the lowest, middle and highest of many."""
    stresses = np.setdiff1d(pilot.stress, design_stress)
    if stresses.size > _MOST_FACTORS:
        stresses = stresses[[0, stresses.size // 2, -1]]
    return [
        Quoted(f"Acceleration factor at {setting(stress, pilot.stress_unit)}", fit.acceleration(stress, design_stress))
        for stress in stresses.tolist()
    ]
