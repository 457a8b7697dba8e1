"""The values that each stress may take."""

import math
from decimal import Decimal

import numpy as np

from altcore.arrays import Flags, Floats
from altcore.errors import InfeasibleError
from altcore.study.study import Study
from altcore.words import listed, setting


def axis_grid(study: Study, axis: int) -> Floats:
    """Every usable value of one stress, ascending."""
    factor = study.factors[axis]
    if study.constraints.allowed_stresses:
        return np.unique(listed_conditions(study)[:, axis])
    values = np.array([factor.min]) if factor.held else np.unique(_lattice(study, axis))
    if not values.size:
        raise InfeasibleError(
            f"No stress from {_range(study, axis)} is a multiple of the set-point increment (stress_step), "
            f"{setting(factor.step or 0, factor.unit)}. Change that rule, or widen the range."
        )
    return values


def listed_conditions(study: Study) -> Floats:
    """The allowed conditions that also keep to the ranges and the steps."""
    points = np.reshape(study.constraints.allowed_stresses or (), (-1, len(study.factors)))
    inside = in_range(study, points)
    if not (usable := inside & on_steps(study, points)).any():
        ranges = listed(_range(study, axis) for axis in range(len(study.factors)))
        raise InfeasibleError(
            f"No stress from {ranges} is on the list of allowed stresses (allowed_stresses)"
            f"{' and is a multiple of the stress step (stress_step)' * bool(inside.any())}. "
            "Change that rule, or widen the range."
        )
    return np.unique(points[usable], axis=0)


def in_range(study: Study, points: Floats) -> Flags:
    low, high = study.corners[[0, -1]]
    return ((points >= low) & (points <= high)).all(axis=-1)


def on_steps(study: Study, points: Floats) -> Flags:
    keeps = np.ones(points.shape[:-1], dtype=bool)
    for axis, factor in enumerate(study.factors):
        if factor.step and not factor.held:
            values = points[..., axis]
            keeps &= abs(values - np.round(values / factor.step) * factor.step) <= 1e-9 * factor.span
    return keeps


def too_harsh(study: Study, points: Floats) -> Flags:
    """Whether the median life is below the floor."""
    floor = study.constraints.min_median_life
    if floor is None:
        return np.zeros(points.shape[:-1], dtype=bool)
    return study.model.log_life(points, study.factors, 0.5) < math.log(floor) - 1e-10


def steepness(study: Study, axis: int) -> float:
    """By how many sigmas log life would change over one stress's whole range, at its steepest slope."""
    points = np.tile(study.corners[-1], (21, 1))
    points[:, axis] = np.linspace(study.factors[axis].min, study.factors[axis].max, 21)
    return float(20 * abs(np.diff(study.model.location(points, study.factors))).max() / study.model.sigma)


def power_of_ten_below(value: float) -> float:
    return float(f"1e{math.floor(math.log10(value) + 1e-9)}")


def _range(study: Study, axis: int) -> str:
    factor = study.factors[axis]
    return f"{setting(factor.min, None)} to {setting(factor.max, factor.unit)}"


def _lattice(study: Study, axis: int) -> Floats:
    """Round numbers, so close together that nothing is lost by keeping to them."""
    factor, spacing = study.factors[axis], study.spacings[axis]
    fine = power_of_ten_below(factor.span / min(max(500, 50 * steepness(study, axis)), 20_000))
    step = factor.step or fine
    first, last = math.ceil(factor.min / step - 1e-9), math.floor(factor.max / step + 1e-9)
    if first > last:
        return np.empty(0)
    stride = max(1.0, power_of_ten_below(fine / step))
    multiples = np.append(np.arange(math.ceil(first / stride), last // stride + 1) * stride, [float(first), last])
    decimals = -int(Decimal(repr(step)).as_tuple().exponent)
    points = np.clip(np.round(multiples * step, decimals), factor.min, factor.max)
    if factor.step:
        return points
    ends = np.array([factor.min, factor.max])
    gaps = math.floor(factor.span / max(spacing, factor.span / 50) + 1e-9)
    if 1 < gaps < study.level_range[1] and factor.span - gaps * spacing < (gaps + 1) * step:
        # The most levels fit only when evenly spread, which round numbers would miss.
        ends = np.linspace(factor.min, factor.max, gaps + 1)
    return np.append(points, ends)
