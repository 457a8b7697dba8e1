"""Likelihood-ratio bounds on the life by several failure modes, calibrated on the test's own layout."""

import numpy as np

from altcore.arrays import Floats
from altcore.errors import AltError
from altcore.inference.bounds import MOST_FAILURES, Bounds, Calibrated
from altcore.inference.calibration import true_roots
from altcore.inference.layout import layout, without_stops
from altcore.life.exposure import UseLike
from altcore.pilot.modes.fitted import ModesFit
from altcore.pilot.modes.profile import ModesProfile
from altcore.pilot.profile import Profile


def bounds_of(fit: ModesFit, stress: UseLike, quantile: float, seed: int = 0) -> "Bounds | ModeBounds":
    first, *others = fit.used
    assert first.data is not None
    if others:
        return ModeBounds(ModesProfile(fit, stress, quantile), seed)
    return Bounds(Profile(first.data, first.fit.model, stress, quantile, first.fit.known), seed)


class ModeBounds(Calibrated[ModesProfile]):
    """Units that failed in any other way came off test, as far as the simulated tests are concerned."""

    def __init__(self, profile: ModesProfile, seed: int = 0) -> None:
        rarest = min(one.data.failures for one in profile.fit.used if one.data)
        super().__init__(profile, seed, min(1.0, MOST_FAILURES / rarest))

    def _simulate(self, life: float) -> Floats:
        fit, pilot = self.profile.fit, self.profile.fit.pilot
        assert pilot is not None
        try:
            if pilot.each_mode:
                return self._side_by_side(life)
            # The middle of an interval would pass for a readout.
            data = pilot.failing_by(*(one.name for one in fit.used), into_interval=0).observed()
            study = self._study(data, model=self.profile.model_at(life))
            return true_roots(study, without_stops(layout(data, self._share)))
        except AltError:  # No such truth can be simulated.
            return np.empty(0)

    def _side_by_side(self, life: float) -> Floats:
        """No mode hides another, so each is a test of its own. To first order, the root is a weighted sum of theirs."""
        profile, rng, each = self.profile, np.random.default_rng(self.seed), []
        for part, model in zip(profile.fit.used, profile.models_at(life), strict=True):
            assert part.data is not None
            chance = float(model.failure_chance(np.exp(life), profile.use, part.data.dimensions))
            study = self._study(part.data, model=model)
            study = study.replace(target=study.target.replace(quantile=max(chance, 1e-6)))
            each.append(rng.permutation(true_roots(study, layout(part.data, self._share).each_level())))
        size = min(map(len, each))
        return profile.weights_at(life) @ np.array([roots[:size] for roots in each])
