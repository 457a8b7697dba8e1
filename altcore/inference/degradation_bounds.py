"""Likelihood-ratio bounds on a life from degradation data, calibrated on the test's own layout."""

import math
from collections import Counter

import numpy as np
from scipy import special

from altcore.arrays import Floats
from altcore.errors import AltError
from altcore.inference.bounds import Calibrated
from altcore.inference.calibration import true_roots
from altcore.life.stresses import as_stress
from altcore.pilot.degradation.drift import Layout
from altcore.pilot.degradation.profile import DegradationProfile
from altcore.study.plan import Level

_MOST_UNITS = 100
_NORMAL_BEYOND = 2000  # Units, with which the root is as good as normal.


class DegradationBounds(Calibrated[DegradationProfile]):
    """The simulated tests take the power of time as known, and measure every unit of a repeated test at time 0."""

    def __init__(self, profile: DegradationProfile, seed: int = 0) -> None:
        super().__init__(profile, seed, min(1.0, _MOST_UNITS / len(profile.fit.drift.first)))

    def critical(self, chance: float) -> float:
        fit, freedom = self.profile.fit, max(self.profile.freedom, 1)
        if len(fit.drift.first) > _NORMAL_BEYOND:
            return float(special.ndtri(chance))
        # An estimated power of time takes one more degree of freedom from the noise of a destructive test.
        spent = fit.estimates_exponent and not fit.drift.repeated and not fit.known.sigma
        return super().critical(chance) * math.sqrt(1 + spent / freedom)

    def _simulate(self, life: float) -> Floats:
        profile, fit = self.profile, self.profile.fit
        try:
            model, degradation = fit.likelihood.described(profile.theta_at(life))
            study = self._study(fit.drift.tested, model=model, degradation=degradation)
        except AltError:  # No such truth can be simulated.
            return np.empty(0)
        return true_roots(study, *levels_of(fit.drift, self._share))


def levels_of(drift: Layout, share: float = 1) -> tuple[list[Level], int]:
    """The levels and the unaged units, of an even sample of the units."""
    time, first = drift.data.time, drift.first
    order = np.lexsort((time[drift.last], drift.level[first]))
    sample = order[np.linspace(0, len(order) - 1, round(share * len(order))).round().astype(int)]
    alike: Counter[tuple[int, tuple[float, ...]]] = Counter()
    for row, count in zip(first[sample], drift.counts[sample], strict=True):
        alike[int(drift.level[row]), tuple(sorted(set(time[row : row + count].tolist()) - {0}))] += 1
    unaged = alike.pop((-1, ()), 0)
    return [
        Level(as_stress(drift.points[level]), units, times[-1], times if drift.repeated else None)
        for (level, times), units in alike.items()
    ], unaged
