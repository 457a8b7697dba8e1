"""The kernels' job done by the plain NumPy fit: their readable definition, and what serves a law that has no kernel."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
from scipy import optimize

from altcore.arrays import Floats
from altcore.errors import PilotError
from altcore.life.distributions import ErrorLaw
from altcore.life.likelihood import Maximum, log_chance_between, maximise
from altcore.simulation.kernels import refit
from altcore.simulation.kernels.lanes import LANES
from altcore.simulation.kernels.likelihood import READS, STOP_AFTER, UNITS


def watched(log_lives: Floats, log_times: Floats, read: bool, stop_after: int) -> tuple[Floats, Floats]:
    """The bounds that the lab records for one level's log lives. `log_times` are its reads, or just its end."""
    if stop_after and (trigger := np.sort(log_lives)[stop_after - 1]) <= log_times[-1]:
        log_times = log_times[: np.searchsorted(log_times, trigger) + 1] if read else np.array([trigger])
    if read:
        edges, cell = np.array([-np.inf, *log_times, np.inf]), np.searchsorted(log_times, log_lives)
        return edges[cell], edges[cell + 1]
    return np.minimum(log_lives, log_times[-1]), np.where(log_lives <= log_times[-1], log_lives, np.inf)


def fitted(law: ErrorLaw, fixed_sigma: float, terms: Floats, lower: Floats, upper: Floats) -> Maximum | None:
    """The estimate from a row for each unit, or None if the test is unusable."""
    failed, size = np.isfinite(upper), terms.shape[1]
    if failed.sum() > size and np.linalg.matrix_rank(terms[failed], 1e-7) == size:
        with suppress(PilotError):
            return maximise(law, terms, lower, upper, np.ones(len(terms)), fixed_sigma)
    return None


def held_log_likelihood(
    law: ErrorLaw,
    fixed_sigma: float,
    terms: Floats,
    lower: Floats,
    upper: Floats,
    z: float,
    excess: Callable[[Floats], float],
) -> float:
    """The most that keeps to a claim. For any slopes, `excess` is the location in use less the claimed log life."""
    exact = lower == upper

    def loss(theta: Floats) -> float:
        gamma = 1 / fixed_sigma if fixed_sigma else np.exp(theta[0])
        shift = excess(np.append(0, theta[1:] / gamma))
        low, high = (gamma * (end + shift) + z - terms[:, 1:] @ theta[1:] for end in (lower, upper))
        timed = law.log_density(low[exact]) + np.log(gamma) - lower[exact]
        return -float(timed.sum() + log_chance_between(law, low[~exact], high[~exact]).sum())

    start = np.zeros(terms.shape[1])
    start[0] = -np.log1p(np.abs(np.where(np.isfinite(lower), lower, upper) + excess(start)).max())
    with np.errstate(all="ignore"):
        rough = optimize.minimize(loss, start, method="Nelder-Mead")
        return -min(rough.fun, optimize.minimize(loss, rough.x, method="BFGS", jac="3-point").fun)


def plain_refit(law: ErrorLaw, plans: refit.Plans, task: refit.Task, out: Floats) -> None:
    """As a kernel of `kernels.refit`, without the linearised error."""
    layout, log_times, basis, _, true_terms, missed, log_shares = plans
    errors, _, truths, fixed_sigma, quantile, first_plan, last_plan, first_block = task
    levels, uses = layout.shape[1], len(log_shares)
    for plan in range(first_plan, last_plan):
        units, reads, stops = layout[plan][:, [UNITS, READS, STOP_AFTER]].T
        terms = np.repeat(basis[plan, :levels], units, axis=0)
        for block, lane in np.ndindex(len(errors), LANES):
            truth, result = truths[block % len(truths), :, lane], out[:, plan, first_block + block, lane]
            result[:], result[refit.LINEARISED] = np.nan, 0
            location = true_terms[plan] @ truth[refit.COEFFICIENTS :]
            # Times are taken from the curve of the fitted form that lies nearest to the truth, offset and all.
            baseline = location - missed[plan] @ truth[refit.COEFFICIENTS :]
            own_errors = np.split(errors[block, :, lane].astype(float), np.cumsum(units))
            bounds = []
            for level in np.flatnonzero(units):
                lives = location[level] + truth[refit.TRUE_SIGMA] * own_errors[level]
                times = log_times[plan, level, : max(reads[level], 1)]
                bounds.append(np.array(watched(lives, times, reads[level] > 0, stops[level])) - baseline[level])
            lower, upper = np.concatenate(bounds, axis=1)
            if (best := fitted(law, fixed_sigma, terms, lower, upper)) is None:
                continue
            in_use = partial(_in_use, baseline[levels:][:uses] - log_shares, basis[plan, levels:][:uses])
            result[refit.LOCATION] = in_use(best.coefficients)
            result[refit.LOCATION + 1 :] = (baseline + basis[plan] @ best.coefficients)[levels + uses :]
            result[refit.SIGMA], result[refit.LOG_LIKELIHOOD] = best.sigma, best.log_likelihood
            if not np.isnan(quantile):
                excess = partial(in_use, less=truth[refit.CLAIM])
                held = held_log_likelihood(law, fixed_sigma, terms, lower, upper, quantile, excess)
                side = np.sign(result[refit.LOCATION] + quantile * best.sigma - truth[refit.CLAIM])
                result[refit.SIGNED_ROOT] = side * np.sqrt(2 * max(best.log_likelihood - held, 0))


def _in_use(baselines: Floats, terms: Floats, coefficients: Floats, less: float = 0) -> float:
    return -float(np.logaddexp.reduce(-baselines - terms @ coefficients)) - less
