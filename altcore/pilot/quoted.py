"""The figures that engineers quote from a fit, each with its 95% interval."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats
from altcore.life.curve import monomials
from altcore.life.exposure import Exposure, UseLike, in_use
from altcore.life.named import named_model, slopes_of
from altcore.life.stresses import condition
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Estimate, Fit
from altcore.words import capital, life_name

_MOST_FACTORS = 9  # For each stress.


@dataclass(frozen=True)
class Quoted:
    name: str
    value: Estimate
    unit: str | None = None
    known: bool = False


def parameters(fit: Fit, point: UseLike | None = None) -> list[Quoted]:
    return spread(fit, point) + effects(fit, point)


def spread(fit: Fit, use: UseLike | None = None) -> list[Quoted]:
    """The Weibull's shape, then sigma."""
    if fit.model.sigma_coefficients:
        return _changing_spread(fit, use)
    model, errors = fit.model, np.nan_to_num(np.linalg.norm(fit.covariance_root, axis=1))
    figures, known = [], fit.known.sigma is not None
    if model.distribution == "weibull":
        figures.append(
            Quoted("Weibull shape β", Estimate.normal(-math.log(model.sigma), errors[-1]).exp(), None, known)
        )
    if not model.fixed_sigma:
        sigma = Estimate.normal(math.log(model.sigma), errors[-1]).exp()
        figures.append(Quoted("Scatter of log life, sigma", sigma, None, known))
    return figures


def _changing_spread(fit: Fit, use: UseLike | None) -> list[Quoted]:
    """The shape or sigma at that condition, and then the line of ln sigma."""
    errors, figures = np.linalg.norm(fit.covariance_root, axis=1)[-2:], []
    if use is not None and not fit.objection(use):
        sigma, where = fit.sigma_at(use), in_use(use, fit.basis.dimensions)
        shape = Estimate(1 / sigma.estimate, 1 / sigma.upper, 1 / sigma.lower)
        weibull = fit.model.distribution == "weibull"
        figures.append(Quoted(f"Weibull shape β {where}", shape) if weibull else Quoted(f"Sigma {where}", sigma))
    names = "Intercept of ln sigma", f"Slope of ln sigma in {fit.model.curve.relations[0].symbol}"
    line = zip(names, fit.model.sigma_coefficients or (), errors.tolist(), strict=True)
    return figures + [Quoted(name, Estimate.normal(value, error)) for name, value, error in line]


def effects(fit: Fit, use: UseLike | None) -> list[Quoted]:
    """Each activation energy or exponent. One that interacts is quoted in use, and left out without that."""
    point = None if use is None else fit.equivalent(use)
    model, dimensions, figures = fit.model, fit.basis.dimensions, []
    for axis, slope in enumerate(slopes_of(model, dimensions)):
        relation, name = model.curve.relations[axis], slope.name
        partners = {one for pair in model.interactions if dimensions[axis].name in pair for one in pair}
        others = [index for index, one in enumerate(dimensions) if one.name in partners and index != axis]
        has_name = relation.thermal or slope.sign < 0
        if relation.degree > 1 or not (has_name or len(dimensions) > 1) or (others and point is None):
            continue
        if others and point is not None:
            name += f", at {condition(np.ravel(point)[others], [dimensions[index] for index in others])}"
        elif model.relation == "power" and not named_model(model, dimensions):
            name += " n, in life ∝ 1/stressⁿ"
        figures.append(Quoted(name, effect_of(fit, axis, point, slope.sign), slope.unit, axis in fit.known.axes))
    return figures


def effect_of(fit: Fit, axis: int, point: ArrayLike | None, sign: int = 1) -> Estimate:
    """The change of log life with one stress's term. The point matters only where that stress interacts."""
    curve, dimensions = fit.model.curve, fit.basis.dimensions
    scaled = np.zeros(len(dimensions)) if point is None else curve.scaled(np.ravel(point), dimensions)
    ends = np.where(np.arange(len(dimensions)) == axis, [[1.0], [0.0]], scaled)
    gradient = sign * np.subtract(*monomials(ends, curve.powers(dimensions)))
    error = float(np.linalg.norm(gradient @ fit.covariance_root[: curve.size])) if axis not in fit.known.axes else 0
    return Estimate.normal(gradient @ fit.model.coefficients, error)


def lives(pilot: Pilot, fit: Fit, design: UseLike, quantile: float) -> list[Quoted]:
    """B10, the median and the study's own quantile."""
    at = in_use(design, pilot.dimensions)
    return [
        Quoted(f"{capital(life_name(share))} {at}", fit.life(design, share), pilot.time_unit)
        for share in sorted({0.1, 0.5, quantile})
    ]


def acceleration_factors(pilot: Pilot, fit: Fit, design: UseLike) -> list[Quoted]:
    """For each of the pilot's levels, or for the first, middle and last of many."""
    points: Floats = np.unique(pilot.points, axis=0)
    if (use := Exposure.of(design)).is_constant:
        points = points[(points != use.points).any(axis=1)]
    if len(pilot.dimensions) > 1:
        points = points[np.argsort(-fit.model.location(points, pilot.dimensions), kind="stable")]
    if len(points) > _MOST_FACTORS * len(pilot.dimensions):
        points = points[[0, len(points) // 2, -1]]
    return [
        Quoted(f"Acceleration factor at {condition(point, pilot.dimensions)}", fit.acceleration(point, design))
        for point in points
    ]
