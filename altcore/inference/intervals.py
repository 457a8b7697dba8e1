"""The interval of a life, from failure times or from degradation."""

from collections.abc import Mapping

from altcore.errors import StudyError
from altcore.inference.bounds import Bounds
from altcore.inference.degradation_bounds import DegradationBounds
from altcore.life.exposure import UseLike
from altcore.life.known import Known
from altcore.life.model import LifeModel
from altcore.pilot.data import Pilot
from altcore.pilot.degradation.fitted import DegradationFit
from altcore.pilot.degradation.profile import DegradationProfile
from altcore.pilot.fitting import Estimate, Fit, fit_form
from altcore.pilot.measurements import Measurements
from altcore.pilot.profile import Profile

__all__ = ["Bounds", "life_interval"]


def life_interval(
    pilot: Pilot | Measurements,
    model: LifeModel | Fit,
    stress: UseLike,
    quantile: float,
    confidence: float = 0.95,
    *,
    calibrated: bool = True,
    known: Mapping[str, float] | Known | None = None,
) -> Estimate:
    """Life at `stress`, or over a mission profile, by the model's form and the `known` values.

    The interval is two-sided, and an open bound is 0 or infinity. With no failure there is only a one-sided bound.
    For degradation, `model` is one of the fits, which also holds the failure, the scale and the known values.
    """
    if isinstance(model, DegradationFit):
        return DegradationBounds(DegradationProfile(model, stress, quantile)).interval(confidence, calibrated)
    if isinstance(pilot, Measurements):
        raise StudyError("A life model alone does not say how these units drift. Give one of the fits, not its model.")
    model, known = (model.model, known or model.known) if isinstance(model, Fit) else (model, known)
    known = Known.named(known, pilot.dimensions)
    if known and not pilot.failures:
        return fit_form(pilot.observed(), model, known).life(stress, quantile, confidence)
    return Bounds(Profile(pilot, model, stress, quantile, known)).interval(confidence, calibrated)
