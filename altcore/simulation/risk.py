"""How many failures a plan will see, and the exact chance that they are too few to fit."""

from dataclasses import dataclass

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.simulation.candidates import Candidates
from altcore.simulation.streams import Stream, generator
from altcore.simulation.truth import Truths, draw_truths
from altcore.study.study import Study

_TRUTHS = 20_000
_SKETCH = 200
_MOST_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Risk:
    """Binomial chances, averaged over weighted truths."""

    truths: Truths
    weights: Floats
    terms: int

    @classmethod
    def of(cls, study: Study) -> "Risk":
        truths = draw_truths(study, generator(study.seed, Stream.RISK), _TRUTHS)
        return cls(truths, np.full(truths.sigma.size, 1 / truths.sigma.size), study.terms)

    def assess(self, plans: Candidates) -> tuple[Floats, Floats]:
        """Each plan's chance of an unusable test, and its expected failures at each level."""
        if len(plans) > 1 and plans.units.size * self.weights.size > _MOST_AT_ONCE:
            parts = [self.assess(plans[row : row + 1]) for row in range(len(plans))]
            return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
        log_survival = self._log_survival(plans)
        unusable = self._mean(unusable_chance(plans.units, log_survival, self.terms))
        return np.clip(unusable, 1e-300, 1), plans.units * self._mean(-np.expm1(log_survival))

    def sketch(self, probes: Candidates) -> "Risk":
        """A few truths that stand in for all, drawn mostly from those under which the probes go wrong."""
        if self.weights.size <= _SKETCH:
            return self
        chances = unusable_chance(probes.units, self._log_survival(probes), self.terms)
        importance = 1 + (chances / (chances.mean(axis=1, keepdims=True) + 1e-3)).mean(axis=0) * 4
        order = np.argsort(importance, kind="stable")
        ladder = np.cumsum(importance[order])
        chosen = order[np.searchsorted(ladder, (np.arange(_SKETCH) + 0.5) / _SKETCH * ladder[-1])]
        return Risk(self.truths[chosen], 1 / importance[chosen] / (1 / importance[chosen]).sum(), self.terms)

    def _mean(self, values: Floats) -> Floats:
        return np.einsum("...t,t->...", values, self.weights)

    def _log_survival(self, plans: Candidates) -> Floats:
        cut = self.truths.standardised(plans.ends, plans.stresses)
        return self.truths.by_law(lambda law: law.log_survival, cut)


def unusable_chance(units: Ints, log_survival: Floats, terms: int) -> Floats:
    """The chance of failures at fewer than `terms` levels, or of one failure at each of exactly that many."""
    count = units[..., None]
    none = np.exp(count * log_survival)
    one = count * -np.expm1(log_survival) * np.exp(np.maximum(count - 1, 0) * log_survival)
    # Entry i is the chance that i of the levels so far have failures; in `single`, exactly one each.
    some, single = np.zeros((2, terms + 1, *none[:, 0].shape))
    some[0] = single[0] = 1
    for level in range(units.shape[1]):
        for chances, step in ((some, 1 - none[:, level]), (single, one[:, level])):
            moved = chances[:-1] * step
            chances *= none[:, level]
            chances[1:] += moved
    return some[:terms].sum(axis=0) + single[terms]
