"""Downhill from a design, by whatever way of choosing among its neighbours."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.planning.search import moves
from altcore.planning.search.outcome_limits import OutcomeLimits
from altcore.planning.search.space import distinct

WORTHWHILE = 5e-4  # A smaller gain, as a share of the score, is not worth more effort.
_COARSEST = 1 / 16
_SCREENED = 12
_MOST_REPAIRS = 4

Choose = Callable[[Ints], tuple[int, float]]
"""From designs to the row of the best, and its gain over the first."""


@dataclass(frozen=True)
class Descent:
    """It ends at steps finer than `finest`. Where it is stuck, it tries up to `leaps` designs further off.

    `ranked` puts designs in a likely order, so that those can be picked from many more. A `formula` picks the
    neighbours that are worth repairing and, if the descent is `guided`, those that are worth trying at all.
    """

    outcome_limits: OutcomeLimits
    choose: Choose
    finest: float
    leaps: int
    rng: np.random.Generator
    ranked: Callable[[Ints], Ints] | None = None
    formula: Callable[[Ints], Floats] | None = None
    most_moves: int = 40
    guided: bool = False

    def run(self, design: Ints, nearby: bool = False) -> Ints:
        """Move to the best neighbour, and take smaller steps once that gains little. `nearby` skips the largest."""
        space, scale, leaping, visited = self.outcome_limits.space, _COARSEST / (3 if nearby else 1), False, set()
        for _ in range(self.most_moves):
            visited.add(design.tobytes())
            others = self._beyond(design, scale) if leaping else self._around(design, scale)
            entrants = np.array([design, *(one for one in others if one.tobytes() not in visited)])
            winner, gain = self.choose(entrants) if len(entrants) > 1 else (0, 0.0)
            design, stuck = entrants[winner], gain < WORTHWHILE
            smallest = moves.steps(space, scale).max() == 1 and 2 * scale * space.batches < 1.5
            last = scale < self.finest or (smallest and (not space.timing.rows or scale < _COARSEST / 5))
            leaping = stuck and not leaping and bool(self.leaps) and (scale == _COARSEST or smallest)
            if stuck and not leaping:
                if last:
                    break
                scale /= 3
        return design

    def _around(self, design: Ints, scale: float) -> Ints:
        """Neighbours that meet the constraints, among them those on the edge of the allowed risk."""
        outcome_limits, space = self.outcome_limits, self.outcome_limits.space
        if self.formula and self.guided and outcome_limits.meets(design[None])[0]:
            near = moves.downhill(space, design, scale, self.formula)
        else:
            near = distinct(np.concatenate([design[None], moves.near(space, design, scale)]))
        meets = outcome_limits.meets(near)
        if not meets[0] or meets.all():
            return near
        lower = moves.milder(space, design, scale, _COARSEST)[: 1 if self.formula else None]
        short = distinct(np.concatenate([near[~meets], lower[~outcome_limits.meets(lower)]]))
        if self.formula and len(short) > _MOST_REPAIRS:
            values = self.formula(np.concatenate([design[None], short]))
            loss = (values[1:] - values[0]) / outcome_limits.violation(short)
            short = short[np.argsort(loss, kind="stable")[:_MOST_REPAIRS]]
        edge = outcome_limits.repaired(short, max(1, moves.steps(space, scale).min() // (3 if self.formula else 6)))
        if space.sites.axes == 1 and space.coarse:
            # Stress steps are too coarse to follow the edge, so units must.
            edge = np.concatenate([edge, outcome_limits.resplit(near)])
        return distinct(np.concatenate([near[meets], edge]))

    def _beyond(self, design: Ints, scale: float) -> Ints:
        screened = 1 if not self.ranked else _SCREENED // (3 if self.formula else 1)
        far = moves.far(self.outcome_limits.space, design, scale, self.rng, self.leaps * screened)
        if self.ranked and len(far):
            far = self.ranked(far)[: self.leaps]
        meets = self.outcome_limits.meets(np.concatenate([design[None], far]))
        return far[meets[1:]] if meets[0] else far
