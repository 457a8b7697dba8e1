"""The maximum-likelihood fit of ln T = terms · coefficients + sigma × error, in plain NumPy.

In the parameters theta = (coefficients / sigma, 1 / sigma) each standardised error z is linear in theta, so the
log-likelihood is concave: it has one maximum or none, and damped Newton steps find it from any start.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from altcore.arrays import Flags, Floats
from altcore.errors import PilotError
from altcore.life.distributions import ErrorLaw

_MOST_STEPS = 300
_ROUNDING = 1e-11
# Narrower than this share of the scatter, an interval's chance is lost in rounding, and equals density × width.
_NARROW = 1e-6

_NO_SCATTER = (
    "The curve can pass exactly through every failure time or inspection interval, so the scatter of life cannot be "
    "estimated. Add failures, inspect more often, or use the exponential distribution, whose scatter is fixed."
)
_UNBOUNDED = (
    "The data do not limit life at some of the stresses, so the curve cannot be estimated. "
    "Add failure times at those stresses, or choose a life-stress model with fewer coefficients."
)
_NO_TIME_EFFECT = (
    "The data do not show how unreliability grows with time, so the scatter of life cannot be estimated. "
    "Add failure times or more inspections, or use the exponential distribution, whose scatter is fixed."
)


@dataclass(frozen=True, eq=False)
class Maximum:
    """`covariance_root` has a row for each coefficient and then one for ln sigma, which is zero if sigma is fixed.

    Where scatter changes with stress, `trend` is the slope of ln sigma, and has the last row.
    """

    coefficients: Floats
    sigma: float
    log_likelihood: float
    covariance_root: Floats
    trend: float = 0.0

    @property
    def covariance(self) -> Floats:
        return self.covariance_root @ self.covariance_root.T


def maximise(
    law: ErrorLaw,
    terms: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    count: ArrayLike,
    fixed_sigma: float = 0.0,
    offset: Floats | float = 0.0,
) -> Maximum:
    """Fit rows of `count` units whose LOG lives lie between `lower` and `upper`.

    Equal bounds are an exact failure, an upper bound of +inf a suspension, and a lower bound of -inf a unit found
    failed at its first inspection. `offset` is the part of each row's location that has no coefficient. Sigma is
    estimated unless it is fixed. The log-likelihood is on the time scale. Raises PilotError if no estimate exists.
    """
    terms, lower, upper, count = (np.asarray(values, dtype=float) for values in (terms, lower, upper, count))
    telling = (count > 0) & (np.isfinite(lower) | np.isfinite(upper))
    log_times = lower[telling]
    terms, lower, upper, count = terms[telling], (lower - offset)[telling], (upper - offset)[telling], count[telling]
    if not np.isfinite(upper).any():
        raise PilotError("No unit failed, so life cannot be estimated. Test for longer or at a higher stress.")

    to_raw = _orthonormaliser(terms)
    basis = terms @ to_raw
    start, scale = _start(basis, lower, upper, fixed_sigma)
    sample = Sample.of(law, basis, (lower - basis @ start) / scale, (upper - basis @ start) / scale, count)
    free = basis.shape[1] + (not fixed_sigma)
    if free:
        _check_that_maximum_exists(sample, free)
        theta, value, root = _climb(sample, free)
    else:
        theta, value, root = np.ones(1), sample.value(np.ones(1)), np.zeros((1, 1))

    shift, sigma = theta[:-1], scale / theta[-1]
    # The derivatives of (coefficients, ln sigma) in theta.
    jacobian = np.zeros((theta.size, theta.size))
    jacobian[:-1, :-1], jacobian[-1, -1] = sigma * to_raw, -1 / theta[-1]
    jacobian[:-1, -1] = -sigma * to_raw @ shift / theta[-1]
    exact = lower == upper
    to_time_scale = count[exact] @ (log_times[exact] + np.log(scale))
    return Maximum(to_raw @ (start + sigma * shift), float(sigma), float(value - to_time_scale), jacobian @ root)


def log_chance_between(law: ErrorLaw, low: Floats, high: Floats) -> Floats:
    """ln P(low < error <= high), accurate in both tails. Either bound may be infinite."""
    with np.errstate(all="ignore"):
        from_low = law.log_survival(low)
        from_high = np.where(np.isposinf(high), -np.inf, law.log_survival(high))
        chance = from_low + np.log(-np.expm1(from_high - from_low))
        remote = from_high > -1e-280
        if remote.any():
            below_high = _log_remote_cdf(law, high[remote])
            below_low = np.where(np.isneginf(low[remote]), -np.inf, _log_remote_cdf(law, low[remote]))
            chance[remote] = below_high + np.log(-np.expm1(below_low - below_high))
    return chance


def _log_remote_cdf(law: ErrorLaw, z: Floats) -> Floats:
    """Mills' series, for where the lower tail underflows."""
    slope, bend = law.density_slopes(z)
    series = np.polynomial.polynomial.polyval(bend / slope**2, [1, 1, 3, 15, 105])
    return law.log_density(z) + np.log(series / slope)


@dataclass(frozen=True, eq=False)
class _Bounds:
    """One end of the censored units' intervals: z = rows @ theta where it is finite."""

    rows: Floats
    finite: Flags
    some: bool

    @classmethod
    def of(cls, basis: Floats, log_time: Floats) -> "_Bounds":
        finite = np.isfinite(log_time)
        return cls(np.where(finite[:, None], np.column_stack([-basis, log_time]), 0.0), finite, bool(finite.any()))


@dataclass(frozen=True, eq=False)
class Sample:
    """The data as matrices that turn theta into standardised errors."""

    law: ErrorLaw
    exact: Floats
    exact_count: Floats
    low: _Bounds
    high: _Bounds
    censored_count: Floats
    log_widths: float

    @classmethod
    def of(cls, law: ErrorLaw, basis: Floats, lower: Floats, upper: Floats, count: Floats) -> "Sample":
        width = upper - lower
        point = width < _NARROW
        narrow = point & (width > 0)
        return cls(
            law,
            np.column_stack([-basis[point], lower[point] + width[point] / 2]),
            count[point],
            _Bounds.of(basis[~point], lower[~point]),
            _Bounds.of(basis[~point], upper[~point]),
            count[~point],
            float(count[narrow] @ np.log(width[narrow])),
        )

    def log_chances(self, theta: Floats) -> Floats:
        if not self.high.some:  # Survivors alone, as in most tests.
            return self.law.log_survival(self.low.rows @ theta)
        low = np.where(self.low.finite, self.low.rows @ theta, -np.inf)
        return log_chance_between(self.law, low, np.where(self.high.finite, self.high.rows @ theta, np.inf))

    def value(self, theta: Floats) -> float:
        """The log-likelihood, or NaN where theta is impossible."""
        total = self.log_widths + self.censored_count @ self.log_chances(theta)
        if self.exact_count.size:
            total += self.exact_count @ (self.law.log_density(self.exact @ theta) + np.log(theta[-1]))
        return float(total)

    def slopes(self, theta: Floats) -> tuple[Floats, Floats]:
        """The score and the observed information."""
        slope, bend = self.law.density_slopes(self.exact @ theta)
        score = self.exact.T @ (self.exact_count * slope)
        information = -(self.exact.T * (self.exact_count * bend)) @ self.exact
        score[-1] += self.exact_count.sum() / theta[-1]
        information[-1, -1] += self.exact_count.sum() / theta[-1] ** 2

        log_chance, unit_scores = self.log_chances(theta), np.zeros_like(self.low.rows)
        for sign, end in ((-1, self.low), (1, self.high)):
            if not end.some:
                continue
            z = end.rows @ theta
            pull = sign * np.exp(np.where(end.finite, self.law.log_density(z) - log_chance, -np.inf))
            unit_scores += end.rows * pull[:, None]
            information -= (end.rows.T * (self.censored_count * pull * self.law.density_slopes(z)[0])) @ end.rows
        information += (unit_scores.T * self.censored_count) @ unit_scores
        return score + self.censored_count @ unit_scores, information


def _orthonormaliser(terms: Floats) -> Floats:
    """The matrix that makes the columns uncorrelated, with a mean square of one."""
    if not terms.shape[1]:
        return np.empty((0, 0))
    triangle = np.linalg.qr(terms, mode="r")
    if len(terms) < terms.shape[1] or np.any(np.abs(np.diag(triangle)) <= 1e-13 * np.linalg.norm(terms, axis=0)):
        raise PilotError(
            "There are too few distinct stresses for this life-stress model. Choose one with fewer coefficients."
        )
    return linalg.solve_triangular(triangle, np.eye(len(triangle))) * np.sqrt(len(terms))


def _start(basis: Floats, lower: Floats, upper: Floats, fixed_sigma: float) -> tuple[Floats, float]:
    """A least-squares curve through the failures, and a scale that leaves no unit in a far tail."""
    failed = np.isfinite(upper)
    middle = np.where(np.isfinite(lower), (lower + upper) / 2, upper)[failed]
    start = np.linalg.lstsq(basis[failed], middle, rcond=1e-9)[0]
    curve = basis @ start
    above, below = np.max(lower - curve), np.max(curve - upper)
    if fixed_sigma:
        # Down an exponential wall Newton gains only one unit of z a step, so start above the longest life.
        return start + max(above, 0) * basis.mean(axis=0), float(fixed_sigma)
    scale = max(above, below)
    if scale > _ROUNDING * max(1, np.abs(curve).max()):
        return start, float(scale)
    raise PilotError(_NO_SCATTER if np.isfinite(lower[failed]).any() else _NO_TIME_EFFECT)


def _check_that_maximum_exists(sample: Sample, free: int) -> None:
    """Look for a direction of theta that no unit objects to, along which an optimiser would stop only from fatigue.

    It must leave each exact z alone, lower no upper bound, raise no lower bound, and not lower 1 / sigma.
    """
    exact = sample.exact[:, :free]
    directions = linalg.null_space(np.linalg.qr(exact, mode="r"), 1e-10) if len(exact) else np.eye(free)
    if not directions.size:
        return
    sharper = np.eye(sample.exact.shape[1])[-1:]
    limits = np.vstack([-sample.low.rows[sample.low.finite], sample.high.rows[sample.high.finite], sharper])
    limits = (limits / np.linalg.norm(limits, axis=1, keepdims=True))[:, :free] @ directions
    limits[np.abs(limits) < _ROUNDING] = 0
    # Stiemke's lemma: there is no such direction if positive weights balance the limits. If none do, what is left over
    # is the direction. Huge weights balance only rounding errors.
    from scipy.optimize import nnls  # Slow to import, and most fits have returned by now.

    pull = limits.mean(axis=0)
    weights, left_over = nnls(limits.T, -pull)
    if left_over > _ROUNDING or weights.sum() > 1e9:
        direction = directions @ (pull + limits.T @ weights)
        sigma_shrinks = free == sharper.size and (weights.sum() > 1e9 or direction[-1] > 1e-6 * left_over)
        raise PilotError(_NO_SCATTER if sigma_shrinks else _UNBOUNDED)


def _climb(sample: Sample, free: int) -> tuple[Floats, float, Floats]:
    """Theta at the maximum, the log-likelihood there, and a square root of theta's covariance."""
    size = sample.exact.shape[1]
    theta, root, gain = np.eye(size)[-1], np.zeros((size, size)), np.inf
    with np.errstate(all="ignore"):
        value = sample.value(theta)
        for _ in range(_MOST_STEPS):
            score, information = sample.slopes(theta)
            if not np.isfinite(information).all():
                break
            sizes, axes = np.linalg.eigh(information[:free, :free])
            root[:free, :free] = axes / np.sqrt(np.maximum(sizes, 1e-14 * max(sizes[-1], 1)))
            if gain < 1e-13:
                if sizes[0] > 1e-13 * sizes[-1] and theta[-1] > 1e-9:
                    return theta, value, root
                break
            step = root @ (root.T @ score)
            gain = float(score @ step)
            theta, value = _advance(sample, theta, value, step)
    no_widths = not sample.exact.size and not np.any(sample.low.finite & sample.high.finite)
    raise PilotError(_NO_TIME_EFFECT if no_widths and free == size else _UNBOUNDED)


def _advance(sample: Sample, theta: Floats, value: float, step: Floats) -> tuple[Floats, float]:
    """Halve the step until the log-likelihood does not fall by more than its own rounding."""
    for _ in range(80):
        reached = sample.value(theta + step)
        if reached >= value - 1e-10 * (1 + abs(value)):
            return theta + step, reached
        step = step / 2
    return theta, value
