"""The stresses at which a level may lie."""

import math
from decimal import Decimal

import numpy as np

from altcore.arrays import Floats
from altcore.errors import InfeasibleError
from altcore.study.study import Study
from altcore.words import setting


def stress_grid(study: Study) -> Floats:
    """Every usable stress, from the end of the range at which life is longest to the harsh end."""
    lab = study.constraints
    if lab.allowed_stresses:
        points = np.array(lab.allowed_stresses)
        if lab.stress_step:
            points = points[abs(points - np.round(points / lab.stress_step) * lab.stress_step) <= 1e-9 * lab.span]
    else:
        points = _lattice(study)
    points = np.unique(points[(points >= lab.min_stress) & (points <= lab.max_stress)])
    if not points.size:
        rules = ["is on the list of allowed stresses (allowed_stresses)"] * bool(lab.allowed_stresses)
        rules += [f"is a multiple of the stress step (stress_step), {lab.stress_step}"] * bool(lab.stress_step)
        raise InfeasibleError(
            f"No stress from {setting(lab.min_stress, None)} to {setting(lab.max_stress, study.stress_unit)} "
            f"{' and '.join(rules)}. Change that rule, or widen the range."
        )
    first, last = study.model.location(points[[0, -1]], study.stress_unit)
    return points if first >= last else points[::-1]


def steepness(study: Study) -> float:
    """By how many sigmas log life would change over the whole range, at its steepest slope."""
    lab = study.constraints
    location = study.model.location(np.linspace(lab.min_stress, lab.max_stress, 21), study.stress_unit)
    return float(20 * abs(np.diff(location)).max() / study.model.sigma)


def power_of_ten_below(value: float) -> float:
    return float(f"1e{math.floor(math.log10(value) + 1e-9)}")


def _lattice(study: Study) -> Floats:
    """Round numbers, so close together that nothing is lost by keeping to them."""
    lab = study.constraints
    fine = power_of_ten_below(lab.span / min(max(500, 50 * steepness(study)), 20_000))
    step = lab.stress_step or fine
    first, last = math.ceil(lab.min_stress / step - 1e-9), math.floor(lab.max_stress / step + 1e-9)
    if first > last:
        return np.empty(0)
    stride = max(1.0, power_of_ten_below(fine / step))
    multiples = np.append(np.arange(math.ceil(first / stride), last // stride + 1) * stride, [float(first), last])
    decimals = -int(Decimal(repr(step)).as_tuple().exponent)
    points = np.clip(np.round(multiples * step, decimals), lab.min_stress, lab.max_stress)
    if lab.stress_step:
        return points
    ends = np.array([lab.min_stress, lab.max_stress])
    gaps = math.floor(lab.span / max(lab.spacing, lab.span / 50) + 1e-9)
    if 1 < gaps < study.level_range[1] and lab.span - gaps * lab.spacing < (gaps + 1) * step:
        # The most levels fit only when evenly spread, which round numbers would miss.
        ends = np.linspace(lab.min_stress, lab.max_stress, gaps + 1)
    return np.append(points, ends)
