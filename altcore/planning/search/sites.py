"""The conditions at which a level may lie, as whole-number positions along axes that run from mild to harsh.

Each stress that varies is an axis, and a list of conditions is a single one. Positions are arrays of designs × axes ×
levels. Pinned levels come first, at positions beyond the end of each axis.
"""

import math

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.planning.search.conflicts import check_sites, pinned_points
from altcore.study.region import Region
from altcore.study.study import Study

# Levels are ordered across the direction of harshness, along which those of a good plan would keep changing places.
_ACROSS = np.array([1, -0.83, 0.29])


class Sites:
    def __init__(self, study: Study) -> None:
        self.study, self.varied = study, [axis for axis, one in enumerate(study.factors) if not one.held]
        spans = np.array([factor.span or 1 for factor in study.factors])
        self.gaps = np.maximum(study.spacings - 1e-10 * spans, 1e-10 * spans)
        self.pinned = pinned_points(study, self.gaps)
        self.pins, self.on_a_line = len(self.pinned), len(self.varied) == 1
        if self.on_a_line or study.constraints.allowed_stresses:
            points = self._mild_to_harsh()
            self.usable = points[~Region(study).too_harsh(points)]
            free = self.usable[self._apart(self.usable[:, None], self.pinned).all(axis=1)]
            self._columns, self._values = [slice(None)], [free]
        else:
            self._columns = [slice(axis, axis + 1) for axis in self.varied]
            self._values = [self._along(axis)[:, self._columns[index]] for index, axis in enumerate(self.varied)]
        self.sizes = np.array([len(values) for values in self._values])
        self._last = self.sizes[:, None] - 1
        self._tables = [np.vstack([v, self.pinned[:, c]]) for v, c in zip(self._values, self._columns, strict=True)]
        if self.axes > 1:
            points = self.points(self.lattice(12))[0]
            self.usable = points[~Region(study).too_harsh(points)]
        check_sites(study, self.usable)
        if self.on_a_line:
            distance, gap = abs(free - self.usable[0])[:, self.varied[0]], self.gaps[self.varied[0]]
            self._next = np.searchsorted(distance, distance + gap)
            self._previous = np.searchsorted(distance, distance - gap, side="right") - 1
        # Best plans often use the very ends of a range, so genes overshoot them.
        self._margin = np.maximum(0.499, (0.03 if self.axes == 1 else 0.15) * self.sizes)[:, None]

    @property
    def axes(self) -> int:
        return len(self.sizes)

    @property
    def count(self) -> int:
        return math.prod(self.sizes.tolist())

    def room(self, wanted: int) -> int:
        """How many of the wanted levels fit."""
        if not self.on_a_line:
            beside = self.pins if self.axes == 1 else int((~Region(self.study).on_steps(self.pinned)).sum())
            return min(wanted, beside + min(self.count, len(self.usable)))
        room, position = self.pins, 0
        while position < self.sizes[0] and room < wanted:
            room, position = room + 1, self._next[position]
        return room

    def lattice(self, most: int) -> Ints:
        """Up to `most` evenly spread positions on each axis, in every combination, as the levels of one design."""
        spread = [np.unique(np.linspace(0, size - 1, most).round().astype(np.int64)) for size in self.sizes]
        return np.stack(np.meshgrid(*spread, indexing="ij")).reshape(1, self.axes, -1)

    def points(self, positions: Ints) -> Floats:
        points = np.tile(self.study.corners[0], (len(positions), positions.shape[2], 1))
        for axis, (columns, table) in enumerate(zip(self._columns, self._tables, strict=True)):
            points[..., columns] = table[positions[:, axis]]
        return points

    def nearest(self, points: Floats) -> Ints:
        """The free positions nearest to points (designs × levels × stresses), and not too harsh."""
        found = []
        for columns, values in zip(self._columns, self._values, strict=True):
            if values.shape[1] == 1:
                order = np.argsort(values[:, 0])
                found.append(np.round(np.interp(points[..., columns][..., 0], values[order, 0], order)).astype(int))
            else:
                spans = np.maximum(np.ptp(values, axis=0), 1e-300)
                found.append((((points[..., None, :] - values) / spans) ** 2).sum(axis=-1).argmin(axis=-1))
        return self._gentled(np.stack(found, axis=1))

    def decode(self, genes: Floats) -> Ints:
        """Free positions, yet to be put in `order` and `arranged`."""
        return np.round(genes * (self._last + 2 * self._margin) - self._margin).astype(np.int64)

    def encode(self, positions: Ints) -> Floats:
        return (positions + self._margin) / np.maximum(self._last + 2 * self._margin, 1e-9)

    def order(self, genes: Floats) -> Ints:
        """Of the levels, given their genes for the axes. The pinned ones stay first."""
        key = np.einsum("dal,a->dl", genes, _ACROSS[: self.axes])
        key[:, : self.pins] = np.arange(self.pins) - 1e3
        return np.argsort(key, axis=1)

    def arranged(self, positions: Ints, lowered: Flags | None = None) -> Ints:
        """Within the axes and the floor on life. On a line, levels push their neighbours up, or down if `lowered`."""
        free = np.clip(positions[..., self.pins :], 0, self._last)
        if self.on_a_line:
            line = free[:, 0]
            if lowered is not None:
                line[lowered] = self._pushed_down(line[lowered])
            for level in range(1, line.shape[1]):
                line[:, level] = np.minimum(np.maximum(self._next[line[:, level - 1]], line[:, level]), self._last[0])
            self._pushed_down(line)
        pinned = np.broadcast_to(self.sizes[:, None] + np.arange(self.pins), (len(free), self.axes, self.pins))
        return np.concatenate([pinned, self._gentled(free)], axis=2)

    def headroom(self, positions: Ints) -> Ints:
        """How far the mild levels can rise, for more failures, while the plan keeps its shape."""
        room, free = np.zeros_like(positions), positions[..., self.pins :]
        if self.axes > 1:
            inside = (free > 0) & (free < self._last)
            rising = np.where(inside.any(axis=1, keepdims=True), inside, True)
            life = self.study.model.location(self.points(free), self.study.factors)
            room[..., self.pins :] = (self._last - free) * rising * (life > life.min(axis=1, keepdims=True))[:, None]
        elif free.size:
            top = self._previous[free[:, 0, 1]] if self.on_a_line and free.shape[2] > 1 else self._last[0]
            room[:, 0, self.pins] = np.maximum(top - free[:, 0, 0], 0)
        return room

    def crowding(self, points: Floats, used: Flags) -> Floats:
        """How many pairs of levels are too close, which only a line rules out by itself."""
        close = ~self._apart(points[:, :, None], points[:, None]) & used[:, :, None] & used[:, None]
        return (close.sum(axis=(1, 2)) - used.sum(axis=1)) / 2

    def _apart(self, left: Floats, right: Floats) -> Flags:
        return (abs(left - right) >= self.gaps).any(axis=-1)

    def _along(self, axis: int) -> Floats:
        values = Region(self.study).axis_grid(axis)
        points = np.tile(self.study.corners.mean(axis=0), (values.size, 1))
        points[:, axis] = values
        first, last = self.study.model.location(points[[0, -1]], self.study.factors)
        return points if first >= last else points[::-1]

    def _mild_to_harsh(self) -> Floats:
        if self.on_a_line:
            points = self._along(self.varied[0])
            return np.where([factor.held for factor in self.study.factors], self.study.corners[0], points)
        points = Region(self.study).listed_conditions()
        return points[np.argsort(-self.study.model.location(points, self.study.factors), kind="stable")]

    def _pushed_down(self, line: Ints) -> Ints:
        for level in range(line.shape[1] - 2, -1, -1):
            line[:, level] = np.maximum(np.minimum(self._previous[line[:, level + 1]], line[:, level]), 0)
        return line

    def _gentled(self, free: Ints) -> Ints:
        """Levels in the excluded corner, drawn back to its edge. A stress at its top stays there if it can."""
        if self.axes == 1 or not (harsh := Region(self.study).too_harsh(self.points(free))).any():
            return free
        levels = free.transpose(0, 2, 1).copy()
        start = levels[harsh].T[None]
        at_top, low, high = start == self._last, np.zeros(start.shape[2]), np.full(start.shape[2], 2.0)

        def drawn_back(far: Floats) -> Ints:
            return np.floor(start * np.clip(1 + at_top - far, 0, 1)).astype(np.int64)

        for _ in range(int(self.sizes.max()).bit_length() + 2):
            middle = (low + high) / 2
            still = Region(self.study).too_harsh(self.points(drawn_back(middle)))[0]
            low, high = np.where(still, middle, low), np.where(still, high, middle)
        levels[harsh] = drawn_back(high)[0].T
        return levels.transpose(0, 2, 1)
