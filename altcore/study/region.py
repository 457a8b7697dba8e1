"""Where a level may be: the ranges, the increments, the allowed list and the floor on life."""

import itertools
import math
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Flags, Floats
from altcore.errors import InfeasibleError
from altcore.study.study import Study
from altcore.words import listed, setting


def power_of_ten_below(value: float) -> float:
    return float(f"1e{math.floor(math.log10(value) + 1e-9)}")


@dataclass(frozen=True)
class Region:
    """Points have a last axis of stresses."""

    study: Study

    def allows(self, points: Floats) -> Flags:
        """Whether a level may be at each point. A required level need not lie on the increments."""
        study = self.study
        on_list = self.on_list(points) if study.constraints.allowed_stresses else True
        settable = self.on_steps(points) | study.pinned(points.reshape(-1, points.shape[-1])).reshape(points.shape[:-1])
        return self.in_range(points) & settable & on_list & ~self.too_harsh(points)

    def on_list(self, points: Floats) -> Flags:
        allowed = np.reshape(self.study.constraints.allowed_stresses or (), (-1, len(self.study.factors)))
        slack = [1e-9 * (factor.span or abs(factor.min)) for factor in self.study.factors]
        return (abs(points[..., None, :] - allowed) <= slack).all(axis=-1).any(axis=-1)

    def snap(self, points: ArrayLike, steps: ArrayLike | None = None) -> Floats:
        """The nearest conditions that the lab can set, or with `steps` the nearest multiples of those in range."""
        study, wanted = self.study, np.asarray(points, dtype=float)
        if steps is not None:
            tidy = np.vectorize(lambda value: float(f"{value:.12g}"))
            return np.clip(tidy(np.round(wanted / steps) * steps), *study.corners[[0, -1]])
        if study.constraints.allowed_stresses:
            listed, spans = self.listed_conditions(), [factor.span or 1 for factor in study.factors]
            return listed[(abs(wanted[..., None, :] - listed) / spans).sum(axis=-1).argmin(axis=-1)]
        grids = map(self.axis_grid, range(len(study.factors)))
        return np.stack([grid[abs(wanted[..., [n]] - grid).argmin(axis=-1)] for n, grid in enumerate(grids)], axis=-1)

    def harshest(self) -> Floats:
        """The allowed condition with the shortest life, which need not have every stress at its maximum."""
        study, points = self.study, self._outline()
        points = points[~self.too_harsh(points)]
        if not len(points):
            raise InfeasibleError(
                "Every allowed stress gives a median life under the least (min_median_life) of "
                f"{setting(study.constraints.min_median_life or 0, study.time_unit)}. Lower it, or test milder."
            )
        return points[study.model.location(points, study.factors).argmin()]

    def _outline(self) -> Floats:
        """The listed conditions, or each stress's whole grid with the others at a few values, their ends among them."""
        if self.study.constraints.allowed_stresses:
            return self.listed_conditions()
        grids = [self.axis_grid(axis)[::-1] for axis in range(len(self.study.factors))]
        few = [grid[np.unique(np.linspace(0, grid.size - 1, 5).astype(int))] for grid in grids]
        lines = (itertools.product(*few[:axis], grid, *few[axis + 1 :]) for axis, grid in enumerate(grids))
        return np.array([point for line in lines for point in line])

    def axis_grid(self, axis: int) -> Floats:
        """Every usable value of one stress, ascending."""
        factor = self.study.factors[axis]
        if self.study.constraints.allowed_stresses:
            return np.unique(self.listed_conditions()[:, axis])
        values = np.array([factor.min]) if factor.held else np.unique(self._lattice(axis))
        if not values.size:
            raise InfeasibleError(
                f"No stress from {self._range(axis)} is a multiple of the set-point increment (stress_step), "
                f"{setting(factor.step or 0, factor.unit)}. Change that rule, or widen the range."
            )
        return values

    def listed_conditions(self) -> Floats:
        """The allowed conditions that also keep to the ranges and the steps."""
        points = np.reshape(self.study.constraints.allowed_stresses or (), (-1, len(self.study.factors)))
        inside = self.in_range(points)
        if not (usable := inside & self.on_steps(points)).any():
            ranges = listed(self._range(axis) for axis in range(len(self.study.factors)))
            raise InfeasibleError(
                f"No stress from {ranges} is on the list of allowed stresses (allowed_stresses)"
                f"{' and is a multiple of the increment (stress_step)' * bool(inside.any())}. "
                "Change that rule, or widen the range."
            )
        return np.unique(points[usable], axis=0)

    def in_range(self, points: Floats) -> Flags:
        low, high = self.study.corners[[0, -1]]
        return ((points >= low) & (points <= high)).all(axis=-1)

    def on_steps(self, points: Floats) -> Flags:
        keeps = np.ones(points.shape[:-1], dtype=bool)
        for axis, factor in enumerate(self.study.factors):
            if factor.step and not factor.held:
                values = points[..., axis]
                keeps &= abs(values - np.round(values / factor.step) * factor.step) <= 1e-9 * factor.span
        return keeps

    def too_harsh(self, points: Floats) -> Flags:
        """Whether the median life is below the floor."""
        floor = self.study.constraints.min_median_life
        if floor is None:
            return np.zeros(points.shape[:-1], dtype=bool)
        return self.study.model.log_life(points, self.study.factors, 0.5) < math.log(floor) - 1e-10

    def steepness(self, axis: int) -> float:
        """By how many sigmas log life would change over one stress's whole range, at its steepest slope."""
        points = np.tile(self.study.corners[-1], (21, 1))
        points[:, axis] = np.linspace(self.study.factors[axis].min, self.study.factors[axis].max, 21)
        return float(20 * abs(np.diff(self.study.model.standardised(1, points, self.study.factors))).max())

    def _range(self, axis: int) -> str:
        factor = self.study.factors[axis]
        return f"{setting(factor.min, None)} to {setting(factor.max, factor.unit)}"

    def _lattice(self, axis: int) -> Floats:
        """Round numbers, so close together that nothing is lost by keeping to them."""
        factor, spacing = self.study.factors[axis], self.study.spacings[axis]
        fine = power_of_ten_below(factor.span / min(max(500, 50 * self.steepness(axis)), 20_000))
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
        if 1 < gaps < self.study.level_range[1] and factor.span - gaps * spacing < (gaps + 1) * step:
            # The most levels fit only when evenly spread, which round numbers would miss.
            ends = np.linspace(factor.min, factor.max, gaps + 1)
        return np.append(points, ends)
