"""The kernels' job done by the plain NumPy fit: slow, but it serves a new error law before it has a kernel."""

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.life.distributions import ErrorLaw
from altcore.life.likelihood import maximise
from altcore.simulation import kernels


def plain_refit(
    law: ErrorLaw,
    fixed_gamma: bool,
    errors: Floats,
    counts: Ints,
    basis: Floats,
    cut: Floats,
    shift: Floats,
    start_gamma: Floats,
    out: Floats,
) -> None:
    """As `kernels.refit`, without the linearised error."""
    out[:], out[kernels.LINEARISED] = np.nan, 0
    terms = basis.shape[2]
    for plan, replicate in np.ndindex(out.shape[1:]):
        level = np.repeat(np.arange(counts.shape[1]), counts[plan])
        error = errors[replicate // kernels.LANES, : level.size, replicate % kernels.LANES]
        end, offset = (values[plan, level, replicate % values.shape[2]] for values in (cut, shift))
        failed = error <= end
        if np.unique(level[failed]).size >= terms and failed.sum() > terms:
            scale = start_gamma[replicate % start_gamma.size]
            lower = scale * (np.minimum(error, end) + offset)
            upper, ones = np.where(failed, lower, np.inf), np.ones(level.size, dtype=int)
            best = maximise(law, basis[plan, level], lower, upper, ones, fixed_gamma)
            out[kernels.LOCATION, plan, replicate] = basis[plan, -1] @ best.coefficients / scale
            out[kernels.GAMMA, plan, replicate] = scale / best.sigma
            out[kernels.LOG_LIKELIHOOD, plan, replicate] = best.log_likelihood
