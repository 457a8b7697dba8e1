"""Where a search starts: the best designs by a formula, which needs no simulation."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.monitor import Monitor
from altcore.planning.search.descent import Descent
from altcore.planning.search.outcome_limits import OutcomeLimits
from altcore.planning.search.space import BATCHES, Space, distinct
from altcore.planning.search.splitting import Line
from altcore.simulation.candidates import Candidates

PENALTY = 1e3  # Above the logarithm of any score.
_SAMPLES = 400
_VALLEYS = 3
_LEAPS = 150
_LAYOUT_SAMPLES = 2_500
_TUNING = (0.25,) * 4 + (0.12,) * 6 + (0.06,) * 4  # Shares of the units that are tried at another level.


@dataclass(frozen=True)
class Starts:
    outcome_limits: OutcomeLimits
    formula: Callable[[Candidates], Floats]
    rng: np.random.Generator
    monitor: Monitor

    def values(self, designs: Ints) -> Floats:
        """The log of the formula's score, or a penalty."""
        self.monitor.check()
        violation, plans = self.outcome_limits.violation(designs), self.outcome_limits.space.candidates(designs)
        scores = self.formula(plans) * self.outcome_limits.token_penalty(designs)
        return np.where(violation > 0, PENALTY + violation, np.log(np.maximum(scores, 1e-300)))

    def unconstrained(self, designs: Ints) -> Floats:
        return np.log(np.maximum(self.formula(self.outcome_limits.space.candidates(designs)), 1e-300))

    def best(self, levels: int, parent: Ints | None = None, thorough: bool = True) -> Ints:
        """The formula's optimum, then `parent` with a level added, then other good designs."""
        space = self.outcome_limits.space
        grown = self.ranked_by_formula(self._grown(parent, levels)) if parent is not None else self._sampled(levels, 0)
        samples = _SAMPLES * (1 if space.simple or space.laborious else 2) // (1 if thorough else 4)
        ranked = self.ranked_by_formula(np.concatenate([self._sampled(levels, samples), self._split(levels), grown]))
        valleys = 1 if space.simple or not thorough else _VALLEYS
        descent = Descent(
            self.outcome_limits, self._choose, 0 if thorough else 0.01, 0 if valleys == 1 else _LEAPS, self.rng
        )
        if space.laborious:
            valleys, moves = (min(valleys, 2), 16) if parent is None else (1, 8 if thorough else 4)
            descent = replace(descent, finest=0.003, leaps=descent.leaps // 5, most_moves=moves)
            descent = replace(descent, formula=self.unconstrained, guided=True)
        optima = self.ranked_by_formula(np.array([descent.run(design) for design in ranked[: 8 * valleys : 8]]))
        return distinct(np.concatenate([optima, grown[:6], ranked[:60:4]]))

    def other_layouts(self, levels: int, most: int) -> Ints:
        space = self.outcome_limits.space
        if space.sites.on_a_line or not most:
            return self._sampled(levels, 0)
        return self._layouts(levels, most) if space.coarse else self._unsplit(levels, most // 2)

    def _layouts(self, levels: int, most: int) -> Ints:
        """The best designs that differ in their conditions, each with its units roughly tuned."""
        space = self.outcome_limits.space
        designs = _one_of_each(space, self.ranked_by_formula(self._sampled(levels, _LAYOUT_SAMPLES)))[: 4 * most]
        values, rows = self.values(designs), np.arange(len(designs))
        for share in _TUNING:
            step, changes = max(1, round(share * space.batches)), np.zeros_like(designs)
            giver = self.rng.integers(levels, size=len(designs))
            changes[rows, BATCHES, giver] = -step
            changes[rows, BATCHES, (giver + self.rng.integers(1, max(levels, 2), len(designs))) % levels] += step
            changes[~space.holds((designs + changes)[:, BATCHES])] = 0
            better = (tried := self.values(designs + changes)) < values
            designs[better], values[better] = (designs + changes)[better], tried[better]
        order = np.argsort(values, kind="stable")[:most]
        return designs[order[values[order] < PENALTY]]

    def _unsplit(self, levels: int, most: int) -> Ints:
        """The best designs that keep nearly all their units on the line from use to the harshest point."""
        space = self.outcome_limits.space
        if not self._splits(levels):
            return self._sampled(levels, 0)
        points = Line(space.sites).unsplit(np.linspace(0.1, 0.7, 13), np.array([0.4, 0.7, 0.85, 1]))
        shares = np.array([[0.75, *[side] * (levels - 2), 0.25] for side in (0, 0.03, 0.08)])
        designs = self.ranked_by_formula(
            self._placed(np.repeat(points, len(shares), axis=0), np.tile(shares, (len(points), 1)))
        )[:most]
        return designs[self.outcome_limits.meets(designs)]

    def _choose(self, designs: Ints) -> tuple[int, float]:
        """Gains are magnified, since a formula has no noise to chase."""
        values = self.values(designs)
        return int(values.argmin()), float(
            (values[0] - values.min()) * (100 if self.outcome_limits.space.simple else 3)
        )

    def ranked_by_formula(self, designs: Ints) -> Ints:
        designs = distinct(designs)
        return designs[np.argsort(self.values(designs), kind="stable")]

    def _sampled(self, levels: int, count: int) -> Ints:
        space = self.outcome_limits.space
        if not count:
            return np.empty((0, space.rows, levels), dtype=np.int64)
        genes = self.rng.random((count, space.gene_count(levels)))
        table = space.table(genes, levels)
        table[: count // 2, space.places, -1] = 1  # Good plans nearly always use the harsh end.
        table[: count // 2, space.rows - bool(space.timing.anchors) :] = 1
        # The safest plan has equal levels as near to the harsh end as can be.
        genes[0], table[0, BATCHES], table[0, space.ticks] = 1, 0.5, table[1, space.ticks]
        return space.decode(genes, levels, levels)

    def _split(self, levels: int) -> Ints:
        """Theory's plans for several stresses: the harshest point, and milder ones of equal life."""
        space = self.outcome_limits.space
        if not self._splits(levels):
            return self._sampled(levels, 0)
        height, share = (grid.ravel() for grid in np.meshgrid(np.linspace(0.02, 0.98, 25), [0.55, 0.7, 0.85]))
        return self._placed(*Line(space.sites).split(height[:, None], np.column_stack([share, 1 - share])))

    def _splits(self, levels: int) -> bool:
        sites = self.outcome_limits.space.sites
        return not (sites.on_a_line or sites.pins) and levels == len(sites.varied) + 1

    def _placed(self, points: Floats, shares: Floats) -> Ints:
        space, levels = self.outcome_limits.space, points.shape[1]
        genes = self.rng.random((len(points), space.gene_count(levels)))
        table = space.table(genes, levels)
        table[:, BATCHES], table[:, space.places] = shares, space.sites.encode(space.sites.nearest(points))
        table[:, space.ticks] = np.linspace(0, 1, space.timing.rows + 1)[1:, None]
        return space.decode(genes, levels, levels)

    def _grown(self, parent: Ints, levels: int) -> Ints:
        """New levels beside the old ones and all over the ranges, with few units or a fair share."""
        space, had = self.outcome_limits.space, parent.shape[1]
        anywhere = space.sites.lattice({1: 15, 2: 5, 3: 3}[space.sites.axes])[0]
        places = space.sites.encode(np.hstack([parent[space.places, space.sites.pins :], anywhere])).T
        genes = np.tile(space.encode(parent, levels), (2 * len(places), 1))
        table = space.table(genes, levels)
        table[:, space.places, had:] = np.repeat(places, 2, axis=0)[..., None]
        table[:, BATCHES, had:] = np.tile([0, 0.15], len(places))[:, None]
        table[:, space.ticks, had:] = table[:, space.ticks, had - 1 : had]
        return space.decode(genes, levels, levels)


def _one_of_each(space: Space, designs: Ints) -> Ints:
    """The first design with each set of conditions."""
    first: dict[frozenset[tuple[int, ...]], int] = {}
    for row, levels in enumerate(designs[:, space.places].transpose(0, 2, 1).tolist()):
        first.setdefault(frozenset(map(tuple, levels)), row)
    return designs[list(first.values())]
