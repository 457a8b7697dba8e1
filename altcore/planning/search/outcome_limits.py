"""The constraints that a design does not meet by its form: above all its risk, its failures and its cost."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.planning.search.space import BATCHES, Space
from altcore.simulation.candidates import Candidates
from altcore.simulation.costs import cost
from altcore.simulation.engine import Risks
from altcore.simulation.token_levels import invites_tokens, token_penalty

_SPLITS = 24
_QUARTERS = np.arange(1, 5) / 4
_RISES = np.array([1 / 64, 1 / 16, 1 / 4, 1])

Demand = Callable[[Candidates, Floats], Floats]
"""A further constraint: from plans and their expected failures to a shortfall, which is at most 0 where it is met."""


@dataclass(frozen=True)
class OutcomeLimits:
    space: Space
    risk: Risks
    demand: Demand | None = None
    _known: dict[bytes, list[float]] = field(default_factory=dict, init=False)

    def violation(self, designs: Ints) -> Floats:
        """Zero for a design that meets every constraint, and sloping upwards away from those."""
        return self._assessed(designs)[:, 0]

    def token_penalty(self, designs: Ints) -> Floats:
        """A factor on each design's score."""
        return self._assessed(designs)[:, 1] if invites_tokens(self.space.study) else np.ones(len(designs))

    def _assessed(self, designs: Ints) -> Floats:
        keys = [design.tobytes() for design in designs]
        if new := {key: row for row, key in enumerate(keys) if key not in self._known}:
            study, plans = self.space.study, self.space.candidates(designs[list(new.values())])
            unusable, failures = self.risk.assess(plans)
            values = np.ones((len(new), 2))
            values[:, 0] = self._violation(plans, unusable, failures)
            if invites_tokens(study):
                values[:, 1] = token_penalty(study, plans, failures)
            self._known.update(zip(new, values.tolist(), strict=True))
        return np.array([self._known[key] for key in keys]).reshape(-1, 2)

    def _violation(self, plans: Candidates, unusable: Floats, failures: Floats) -> Floats:
        study = self.space.study
        lab = study.constraints
        excess = [np.log(unusable / (lab.max_unusable + 1e-12))]
        if not self.space.sites.on_a_line:
            excess.append(10 * self.space.sites.crowding(plans.stresses, plans.units > 0))
        if lab.min_failures:
            excess.append(1 - np.where(plans.units > 0, failures, np.inf).min(axis=1) / lab.min_failures)
        if lab.max_censoring is not None:
            excess.append(1 - failures.sum(axis=1) / plans.units.sum(axis=1) - lab.max_censoring - 1e-12)
        if lab.budget:
            excess.append(100 * (cost(study, plans) / lab.budget - 1 - 1e-10))
        if self.demand:
            excess.append(self.demand(plans, failures))
        return np.maximum(excess, 0).sum(axis=0)

    def meets(self, designs: Ints) -> Flags:
        return self.violation(designs) == 0

    def repaired(self, designs: Ints, within: int = 1) -> Ints:
        """Designs that fall short, with their mild levels raised far enough to `within` positions, if that will do."""
        space = self.space
        room = space.sites.headroom(designs[:, space.places])
        if not room.any():
            return designs[:0]
        reach = np.maximum(room.max(axis=(1, 2)), 1)

        def raised(rows: Ints, rise: Ints) -> Ints:
            changes = np.zeros_like(designs[rows])
            changes[:, space.places] = np.round(room[rows] * (rise / reach[rows])[:, None, None])
            return space.changed(designs[rows], changes)

        def narrowed(rows: Ints, low: Ints, high: Ints, shares: Floats) -> tuple[Ints, Ints, Ints]:
            """To the first of these shares of the range that will do. A call costs far more than a design in it."""
            rises = low[:, None] + np.ceil((high - low)[:, None] * shares).astype(np.int64)
            meets = self.meets(raised(np.repeat(rows, shares.size), rises.ravel())).reshape(rises.shape)
            some = np.flatnonzero(meets.any(axis=1))
            first = meets[some].argmax(axis=1)
            return rows[some], np.where(first > 0, rises[some, first - 1], low[some]), rises[some, first]

        # Not at once to the top: too high a level can be as risky as too low a one.
        rows, low, high = narrowed(np.arange(len(designs)), 0 * reach, reach, _RISES)
        while np.any(high - low > within):
            rows, low, high = narrowed(rows, low, high, _QUARTERS)
        return raised(rows, high) if rows.size else designs[:0]

    def resplit(self, designs: Ints) -> Ints:
        """The designs with as many units moved from the second free level to the first as they can bear."""
        space, low = self.space, self.space.sites.pins
        if designs.shape[2] < low + 2:
            return designs[:0]
        pooled = designs[:, BATCHES, low : low + 2].sum(axis=1, keepdims=True)
        least = np.maximum(space.least[-1], pooled - space.most[-1])
        first = least + np.round(np.linspace(0, 1, _SPLITS) * (pooled - 2 * least)).astype(np.int64)
        trials = np.repeat(designs[:, None], _SPLITS, axis=1)
        trials[:, :, BATCHES, low], trials[:, :, BATCHES, low + 1] = first, pooled - first
        meets = self.meets(trials.reshape(-1, *designs.shape[1:])).reshape(first.shape)
        return trials[meets & ~np.pad(meets[:, 1:], ((0, 0), (0, 1)))]
