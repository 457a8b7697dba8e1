"""The true models that some data leave open, as weighted draws.

With few failures the likelihood is lopsided, and wider than its curvature says. So truths are drawn from normals of
several widths about the fit, and each is weighted by its likelihood over its chance of being drawn.
"""

import numpy as np
from scipy import special

from altcore.arrays import Floats
from altcore.life.distributions import ErrorLaw
from altcore.life.likelihood import log_chance_between
from altcore.pilot.data import Pilot
from altcore.pilot.profile import Profile
from altcore.simulation.truth import Truths
from altcore.study.uncertainty import Uncertainty, WeightedModel

_WIDTHS, _SHARES = np.array([1, 1.6, 3]), np.array([0.45, 0.4, 0.15])


def proposal(profile: Profile) -> Uncertainty:
    model, root = dict(profile.model), profile.covariance_root
    pairs = zip(_WIDTHS, _SHARES, strict=True)
    return Uncertainty(
        models=[WeightedModel(**model, weight=share, covariance_root=(width * root).tolist()) for width, share in pairs]
    )


def log_weights(profile: Profile, truths: Truths) -> Floats:
    """Of draws from the proposal, up to a constant. The prior is flat in the coefficients and ln sigma."""
    model, root = profile.model, profile.covariance_root
    moves = truths.moves_from(model)
    sizes = np.linalg.norm(root, axis=1, keepdims=True)
    sizes[sizes == 0] = 1
    steps = np.linalg.lstsq((root / sizes)[:, root.any(axis=0)], moves / sizes, rcond=1e-15)[0]
    widths = _WIDTHS[:, None]
    drawn = special.logsumexp(
        -(steps**2).sum(axis=0) / (2 * widths**2), axis=0, b=_SHARES[:, None] / widths ** len(steps)
    )
    return np.nan_to_num(log_likelihoods(profile.data, model.law, truths), nan=-np.inf, neginf=-np.inf) - drawn


def log_likelihoods(data: Pilot, law: ErrorLaw, truths: Truths) -> Floats:
    """Of each model, on the time scale, as a fit's is."""
    exact = data.lower == data.upper
    with np.errstate(all="ignore"):
        low, high = (truths.standardised(time, data.points) for time in (data.lower, data.upper))
        timed = truths.log_density(law, low[exact], data.lower[exact])
        return data.count[exact] @ timed + data.count[~exact] @ log_chance_between(law, low[~exact], high[~exact])
