"""Likelihood-ratio bounds on life, with the usual critical values or with simulated ones."""

import math
from abc import ABC, abstractmethod
from typing import Any, Generic, TypeVar

import numpy as np
from scipy import special

from altcore.arrays import Floats
from altcore.errors import StudyError
from altcore.inference.calibration import critical_value, true_roots
from altcore.inference.layout import layout
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Estimate
from altcore.pilot.profile import Profile, SignedRoot
from altcore.pilot.weibayes import intercept_shift
from altcore.study.study import Study

_MOST_FAILURES = 200
_ANCHOR = 1.96
Profiled = TypeVar("Profiled", bound=SignedRoot)


class Calibrated(ABC, Generic[Profiled]):
    """Each side is calibrated once, on the data's own layout, with the likeliest model near that bound as the truth."""

    def __init__(self, profile: Profiled, seed: int, share: float) -> None:
        self.profile, self.seed = profile, seed
        self._roots: dict[bool, Floats] = {}
        # A large test is simulated in part. What its root lacks of being normal shrinks as the root of its size.
        self._share = share

    def interval(self, confidence: float = 0.95, calibrated: bool = True) -> Estimate:
        if not 0 < confidence < 1:
            raise StudyError(f"The confidence is {confidence}, but must lie between 0 and 1, such as 0.95.")
        ends = (self._log_bound((1 + side * confidence) / 2, calibrated) for side in (1, -1))
        return Estimate(self.profile.estimate, *ends).exp()

    def bound(self, chance: float, calibrated: bool = True) -> float:
        """The true life is above this with the given confidence: so 0.1 gives the upper bound at 90%."""
        with np.errstate(over="ignore"):
            return float(np.exp(self._log_bound(chance, calibrated)))

    def critical(self, chance: float) -> float:
        """The signed root at that bound."""
        usual, lower = float(special.ndtri(chance)), chance >= 0.5
        if lower not in self._roots:
            anchor = self.profile.estimate - math.copysign(_ANCHOR * self.profile.error, usual)
            self._roots[lower] = self._simulate(anchor)
        simulated = critical_value(self._roots[lower], chance, self.profile.freedom)
        return usual + (simulated - usual) * math.sqrt(self._share)

    def _log_bound(self, chance: float, calibrated: bool) -> float:
        return self.profile.life_at(self.critical(chance) if calibrated else float(special.ndtri(chance)))

    @abstractmethod
    def _simulate(self, life: float) -> Floats:
        """The signed roots of tests like this one, if that is the true log life."""

    def _study(self, data: Pilot, **truth: Any) -> Study:
        profile = self.profile
        use, known = profile.use, profile.known.names(data.dimensions)
        reach = np.vstack([data.points, use.points])
        low, high = reach.min(axis=0), reach.max(axis=0)
        # A study must vary some stress, though with known slopes the data need not.
        high[0] += 1e-9 * (abs(high[0]) + 1) * (low == high).all()
        ranges = zip(data.dimensions, use.points[0], low, high, strict=True)
        values = {
            "format": 1,
            "factors": [
                {"name": one.name, "unit": one.unit, "design": None if use.rows else design, "min": low, "max": high}
                for one, design, low, high in ranges
            ],
            "analysis": {"known": list(known)} if known else None,
            "target": {"quantile": profile.quantile, "profile": use.rows or None},
            "constraints": {"units": 1, "duration": 1},
            "seed": self.seed,
        }
        return Study.from_dict(values | truth)


class Bounds(Calibrated[Profile]):
    """From failure times."""

    def __init__(self, profile: Profile, seed: int = 0) -> None:
        super().__init__(profile, seed, min(1.0, _MOST_FAILURES / profile.data.failures))

    def _log_bound(self, chance: float, calibrated: bool) -> float:
        profile = self.profile
        if calibrated and profile.data.failures == 1:  # No simulated test like this one would be fitted.
            return profile.estimate + intercept_shift(profile.data, profile.model, chance)
        return super()._log_bound(chance, calibrated)

    def _simulate(self, life: float) -> Floats:
        try:
            study = self._study(self.profile.data, model=self.profile.model_at(life))
        except StudyError:  # Lives beyond any number, of which nothing can be simulated.
            return np.empty(0)
        return true_roots(study, layout(self.profile.data, self._share).each_level())
