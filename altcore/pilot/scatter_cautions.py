"""Reasons to distrust scatter that changes with stress: B-lives that turn back, and a second mode in disguise."""

import math
from functools import lru_cache

import numpy as np
from scipy import special

from altcore.arrays import Floats
from altcore.caution import Caution
from altcore.life.exposure import Exposure, Use, UseLike, in_use
from altcore.life.model import LifeModel
from altcore.life.stresses import Dimensions
from altcore.pilot.changing import NO_PROFILE
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fit, log_bounds
from altcore.pilot.suggestion import ALIKE_AIC
from altcore.words import life_name, number, quantity, with_calendar

_USUAL_QUANTILES = (0.1, 0.9, 0.01)
_NARROWEST = 4  # Times less than the fit's least sigma. A narrower mode only threads a few failures.
_MOST_ROWS = 5_000


def turning_back(
    model: LifeModel, dimensions: Dimensions, use: UseLike, tested: Floats, quantile: float
) -> list[Caution]:
    """Where the scatter grows so fast that a B-life moves against the median."""
    if not model.sigma_coefficients:
        return []
    if (exposure := Exposure.of(use)).conditions[1:]:
        return [Caution(kind="undefined_relation", text=NO_PROFILE)]
    ends = np.append(exposure.points, tested)
    stresses, unit = np.linspace(ends.min(), ends.max(), 1001)[:, None], dimensions[0].unit
    if dimensions[1:] or model.curve.objection(stresses, dimensions):
        return []
    usual = np.sign(np.diff(model.location(stresses, dimensions)))
    for share in (quantile, *_USUAL_QUANTILES):
        against = np.flatnonzero(np.diff(model.log_life(stresses, dimensions, share)) * usual < 0)
        if against.size > 10:  # A quadratic's own turn, which has its caution, moves a little with the quantile.
            low, high = (quantity(float(stresses[place, 0]), unit, 3) for place in (against[0], against[-1] + 1))
            text = (
                f"The curve of the {life_name(share)} turns back: from {low} to {high} the scatter changes so fast "
                "that less stress gives a shorter life. That is not physical, so do not trust this model there. Keep "
                "the use condition near the tested range, or choose a model with one sigma."
            )
            return [Caution(kind="b_life_turns", text=text)]
    return []


def second_mode(pilot: Pilot, fit: Fit | None, use: Use | None, quantile: float) -> str | None:
    """If two competing modes, each with one sigma, do about as well by AIC."""
    if fit is None or not fit.model.sigma_coefficients or (found := _two_modes(pilot, fit)) is None:
        return None
    modes, log_likelihood = found
    if (aic := 2 * modes.size - 2 * log_likelihood) > fit.aic + ALIKE_AIC:
        return None
    text = (
        f"Two failure modes, each with one sigma, explain the data at least about as well as changing scatter does "
        f"(AIC {aic:,.1f} against {fit.aic:,.1f})"
    )
    if use is not None and not fit.objection(use):
        life = with_calendar(_life(fit, modes, Exposure.of(use), quantile), pilot.time_unit)
        ours = number(fit.life(use, quantile).estimate)
        text += f", and give a {life_name(quantile)} {in_use(use, pilot.dimensions)} of {life} in place of {ours}"
    return f"{text}. Look at how the units failed before you rely on this model, and record each one's mode."


def _life(fit: Fit, modes: Floats, use: Exposure, quantile: float) -> float:
    from scipy.optimize import brentq  # Slow to import.

    law, sigmas = fit.model.law, np.exp(modes[:, -1])
    places = modes[:, :-1] @ fit.basis.terms(use.points)[0] + use.location(fit.basis.offset(use.points))
    early, late = ((places + sigmas * law.quantile(share)).min() for share in (quantile / 2, quantile))

    def excess(log_time: float) -> float:
        return float(law.log_survival((log_time - places) / sigmas).sum() - math.log1p(-quantile))

    return math.exp(min(brentq(excess, early - 1e-6, late + 1e-6), 700))


@lru_cache(maxsize=16)
def _two_modes(pilot: Pilot, fit: Fit) -> tuple[Floats, float] | None:
    """The likeliest, with no cause known: a row of coefficients and ln sigma for each. Both must cause failures."""
    from scipy.optimize import minimize

    if (pilot := pilot.observed()).count.size > _MOST_ROWS:
        return None
    law, terms, size = fit.model.law, fit.basis.terms(pilot.points), fit.model.curve.size
    times, exact = log_bounds(pilot), pilot.lower == pilot.upper
    lower, upper = (bound - fit.basis.offset(pilot.points) for bound in times)
    between, last = pilot.failed & ~exact, np.where(pilot.failed, upper, lower)

    def hazards(modes: Floats) -> tuple[Floats, Floats, Floats]:
        """Each mode's log survival to both bounds, and its log hazard at the last."""
        place, sigma = modes[:, :-1] @ terms.T, np.exp(modes[:, -1:])
        z = (last - place) / sigma
        ended = law.log_survival(z)
        begun = law.log_survival((lower - place) / sigma) if between.any() else ended
        return begun, ended, law.log_density(z) - ended - modes[:, -1:]

    def loss(values: Floats) -> float:
        begun, ended, rate = hazards(values.reshape(2, -1))
        each = begun.sum(axis=0) + np.where(exact, np.logaddexp(*rate) - times[0], 0)
        each[between] += np.log(-np.expm1((ended - begun).sum(axis=0)[between]))
        return -total if math.isfinite(total := float(pilot.count @ each)) else 1e12

    sigmas, own = fit.model.sigma_at(pilot.points, pilot.dimensions), fit.maximum.coefficients
    least, most = math.log(sigmas.min()), math.log(sigmas.max())
    bounds = [*[(None, None)] * size, (least - math.log(_NARROWEST), most + 3)] * 2
    best = None
    with np.errstate(all="ignore"):
        for tilt, lift in ((1, 1), (-1, 1), (2, 2), (-2, 2), (0, 1)):
            move = fit.maximum.sigma * np.eye(size)[:2]
            narrow, wide = own + 0.3 * move[0] - 0.3 * tilt * move[1], own + lift * move[0] + tilt * move[1]
            found = minimize(loss, [*narrow, least, *wide, most], method="L-BFGS-B", bounds=bounds)
            shares = special.softmax(hazards(modes := found.x.reshape(2, -1))[2], axis=0)
            failures = shares[:, pilot.failed] @ pilot.count[pilot.failed]
            if failures.min() > size + 1 and (best is None or -found.fun > best[1]):
                best = modes, -float(found.fun)
    return best
