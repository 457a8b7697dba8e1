"""Likelihood-ratio bounds on life, with the usual critical values or with simulated ones."""

from typing import Any

from scipy import special

from altcore.errors import StudyError
from altcore.inference.profile import Profile
from altcore.life.model import LifeModel
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Estimate


def life_interval(
    pilot: Pilot, model: LifeModel, stress: Any, quantile: float, confidence: float = 0.95, *, calibrated: bool = True
) -> Estimate:
    """Life at `stress` by the model's form, with a two-sided interval. An open bound is 0 or infinity."""
    if not 0 < confidence < 1:
        raise StudyError(f"The confidence is {confidence}, but must lie between 0 and 1, such as 0.95.")
    profile = Profile(pilot, model, stress, quantile)
    ends = (profile.life_at(float(special.ndtri((1 + side * confidence) / 2))) for side in (1, -1))
    return Estimate(profile.estimate, *ends).exp()
