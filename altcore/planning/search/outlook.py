"""The constraints on how a test turns out: its risk, its failures and its cost."""

from dataclasses import dataclass

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.planning.search.space import BATCHES, POSITION, Space
from altcore.simulation.candidates import Candidates
from altcore.simulation.costs import cost
from altcore.simulation.risk import Risk

_SPLITS = 24


@dataclass(frozen=True)
class Outlook:
    space: Space
    risk: Risk

    def violation(self, plans: Candidates) -> Floats:
        """Zero for a plan that meets every constraint, and sloping upwards away from those."""
        study = self.space.study
        lab = study.constraints
        unusable, failures = self.risk.assess(plans)
        excess = [np.log(unusable / (lab.max_unusable + 1e-12))]
        if lab.min_failures:
            excess.append(1 - np.where(plans.units > 0, failures, np.inf).min(axis=1) / lab.min_failures)
        if lab.max_censoring is not None:
            excess.append(1 - failures.sum(axis=1) / plans.units.sum(axis=1) - lab.max_censoring - 1e-12)
        if lab.budget:
            excess.append(100 * (cost(study, plans) / lab.budget - 1 - 1e-10))
        return np.maximum(excess, 0).sum(axis=0)

    def meets(self, designs: Ints) -> np.ndarray:
        return self.violation(self.space.candidates(designs)) == 0

    def repaired(self, designs: Ints) -> Ints:
        """Designs that fall short, with the mildest level raised just far enough, where that is all they need."""
        level = self.space.pins
        if designs.shape[2] == level or not len(designs):
            return designs[:0]
        low, trial = designs[:, POSITION, level], designs.copy()
        trial[:, POSITION, level] = self.space.highest_start(designs)
        curable = self.meets(trial)
        low, trial = low[curable], trial[curable]
        high = trial[:, POSITION, level].copy()
        while np.any(high - low > 1):
            trial[:, POSITION, level] = middle = (low + high + 1) // 2
            meets = self.meets(trial)
            low, high = np.where(meets, low, middle), np.where(meets, middle, high)
        trial[:, POSITION, level] = high
        return trial

    def resplit(self, designs: Ints) -> Ints:
        """The designs with as many units moved from the second mildest level to the mildest as they can bear."""
        space, low = self.space, self.space.pins
        if designs.shape[2] < low + 2:
            return designs[:0]
        pooled = designs[:, BATCHES, low : low + 2].sum(axis=1, keepdims=True)
        least = np.maximum(space.least[0], pooled - space.most[0])
        first = least + np.round(np.linspace(0, 1, _SPLITS) * (pooled - 2 * least)).astype(np.int64)
        trials = np.repeat(designs[:, None], _SPLITS, axis=1)
        trials[:, :, BATCHES, low], trials[:, :, BATCHES, low + 1] = first, pooled - first
        meets = self.meets(trials.reshape(-1, *designs.shape[1:])).reshape(first.shape)
        return trials[meets & ~np.pad(meets[:, 1:], ((0, 0), (0, 1)))]
