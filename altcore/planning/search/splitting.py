"""Escobar and Meeker's plans for several stresses: a one-stress plan on the line from use to the harshest point, with
each milder level split into points of equal life on the edges of the ranges."""

import itertools

import numpy as np

from altcore.arrays import Floats
from altcore.planning.search.sites import Sites
from altcore.study.region import Region

_TRACE = np.linspace(0, 1, 201)


class Line:
    """A height runs from 0 at the longest life in the ranges to 1 at the shortest allowed, evenly in log life."""

    def __init__(self, sites: Sites) -> None:
        self.sites, self.study = sites, sites.study
        usable, corners = sites.usable, np.unique(self.study.corners, axis=0)
        lives = self._location(usable)
        self.top = self._harshest(usable[lives.argmin()], corners[self._location(corners).argmin()])
        self.ends = lives.max(), float(self._location(self.top))
        edges = [(a, b) for a, b in itertools.combinations(corners, 2) if np.count_nonzero(a != b) == 1]
        self.edges = [a + _TRACE[:, None] * (b - a) for a, b in edges]

    def split(self, heights: Floats, shares: Floats) -> tuple[Floats, Floats]:
        """Points and their shares. The last column of `shares` is the top's, and the others belong to `heights`."""
        parts = [self._equal_life(height) for height in heights.T]
        points = [*(part[0] for part in parts), np.broadcast_to(self.top, (len(heights), 1, self.top.size))]
        weights = [*(part[1] * shares[:, [level]] for level, part in enumerate(parts)), shares[:, -1:]]
        return np.concatenate(points, axis=1), np.concatenate(weights, axis=1)

    def unsplit(self, heights: Floats, depths: Floats) -> Floats:
        """For each height its point on the line, then side points and the top, as plans × levels × stresses.

        Each side point has one stress lowered from the top by a depth, as a share of its range. With few units, they
        only make the fit possible. The formula ranks such a plan below the split one, but a small test is less biased.
        """
        study, varied, low = self.study, self.sites.varied, self.study.corners[0]
        points, weights = self._equal_life(heights)
        centres, trace = (study.positions(points) * weights[..., None]).sum(axis=1), np.linspace(low, self.top, 201)
        along = zip(centres.T, study.positions(trace).T, trace.T, strict=True)
        mild = np.column_stack([np.interp(*one) for one in along])
        lowered = np.eye(self.top.size)[list(itertools.combinations(varied, len(varied) - 1))] * (low - self.top)
        sides = [self.top + depth * way for way in lowered for depth in depths]
        return np.array([[point, *side, self.top] for point in mild for side in sides])

    def _location(self, points: Floats) -> Floats:
        return self.study.model.location(points, self.study.factors)

    def _harshest(self, known: Floats, corner: Floats) -> Floats:
        if self.sites.axes == 1:
            return known
        line = np.clip(corner + _TRACE[:, None] * (self.study.design_point - corner), *self.study.corners[[0, -1]])
        allowed = line[~Region(self.study).too_harsh(line)]
        return allowed[0] if len(allowed) else known

    def _equal_life(self, heights: Floats) -> tuple[Floats, Floats]:
        """For each height, a point for each stress that varies, and the weights that put their centre on the line."""
        heights, repeats = np.unique(heights, return_inverse=True)
        wanted = self.ends[0] + heights * (self.ends[1] - self.ends[0])
        crossings, misses = [], []
        for edge in self.edges:
            order = np.argsort(lives := self._location(edge))
            crossings.append(np.column_stack([np.interp(wanted, lives[order], values) for values in edge[order].T]))
            misses.append(np.maximum(abs(wanted - np.clip(wanted, lives.min(), lives.max())) - 1e-9, 0))
        choices = np.array(list(itertools.combinations(range(len(self.edges)), len(self.sites.varied))))
        points = np.stack(crossings, axis=1)[:, choices]
        # The weights with which the points and the top extrapolate to use, as barycentric coordinates.
        simplex = np.concatenate([points, np.broadcast_to(self.top, (*points.shape[:2], 1, self.top.size))], axis=2)
        rows = self._affine(simplex).swapaxes(-1, -2)
        weights = abs(np.linalg.pinv(rows) @ self._affine(self.study.design_point))[..., :-1]
        volume = abs(np.linalg.det(rows))
        # Among points that lie on the edges, those that reach use with the least leverage and are furthest apart.
        fault = 1e6 * np.column_stack(misses)[:, choices].sum(axis=2) + weights.sum(axis=2) + 1e-3 / (volume + 1e-9)
        best = (repeats, fault.argmin(axis=1)[repeats])
        return points[best], (weights[best] + 1e-9) / (weights[best] + 1e-9).sum(axis=1, keepdims=True)

    def _affine(self, points: Floats) -> Floats:
        positions = self.study.positions(points)[..., self.sites.varied]
        return np.concatenate([np.ones_like(positions[..., :1]), positions], axis=-1)
