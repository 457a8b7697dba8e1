"""Compiled maximum-likelihood refits of simulated tests.

A unit's standardised log life is w = error + shift, and it fails if its error is at most its level's cut. The fit
maximises the likelihood of z = gamma × w − basis · a, which is concave in (a, gamma). Replicates lie side by side in
blocks of LANES, so that the inner loops vectorise on whatever processor compiles them.

All compiled code is in this one file because Numba's cache does not notice edits to another.
"""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from altcore.arrays import Floats, Ints

LANES = 64  # Loops much shorter than this are unrolled instead of vectorised.
EXTREME_VALUE, NORMAL, LOGISTIC = range(3)
# Rows of the output. The log-likelihood is filled in only by the exact path.
LOCATION, GAMMA, LINEARISED, LOG_LIKELIHOOD, OUTPUTS = range(5)

_ORDER = 12
_INVERSE_FACTORIALS = np.array([1 / math.factorial(k) for k in range(_ORDER + 1)])
_SERIES_TOLERANCE = 1e-8
_CONVERGED = 1e-8  # Of the Newton decrement; the step taken with it squares the error once more.
_FAST_STEPS = 12
_EXP_RANGE = 32.0

# Offsets into a level's statistics. Constant offsets into one flat array let the compiler rule out aliasing.
_CUT, _SHIFT, _CENTRE, _FAILED, _SUM, _POWERS = (row * LANES for row in range(6))
_LEVEL_SIZE = _POWERS + (_ORDER + 1) * LANES
# Offsets into the work array: a level's sums of l', l'w, -l'', -l''w and -l''w², then the state of each lane.
_A0, _A1, _B0, _B1, _B2, _ETA, _GAMMA, _DOUBT, _DECREMENT, _FAILURES, _LEVELS, _REACH, _WORK_SIZE = (
    row * LANES for row in range(13)
)


def _compiled(function: Callable[..., Any]) -> Any:
    # No full fastmath: it would remove the NaN checks that send a replicate to the exact path.
    # The kernels allocate nothing, and without the runtime their array views cost no reference counts.
    options: dict[str, Any] = {"nogil": True, "fastmath": {"contract"}, "error_model": "numpy", "_nrt": False}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No cache folder is writable.
        return numba.njit(**options)(function)


def scratch(levels: int, terms: int) -> tuple[Floats, Floats, Floats, Floats]:
    """Working memory for one call of `refit`."""
    size = terms + 1
    return (
        _aligned(levels, _LEVEL_SIZE),
        _aligned(_WORK_SIZE),
        _aligned(size + 3, size, LANES),
        _aligned(size + 4, size),
    )


def _aligned(*shape: int) -> Floats:
    """Zeros that start on a cache line, so that no vector store straddles two."""
    memory = np.zeros(math.prod(shape) + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + math.prod(shape)].reshape(shape)


@_compiled
def refit(
    law: int,
    fixed_gamma: bool,
    exact_only: bool,
    errors: Floats,
    exp_errors: Floats,
    counts: Ints,
    basis: Floats,
    cut: Floats,
    shift: Floats,
    start_gamma: Floats,
    direction: Floats,
    out: Floats,
    stats: Floats,
    work: Floats,
    lanes: Floats,
    single: Floats,
) -> int:
    """Refit every plan to every replicate, and return how many fits took the exact path.

    errors: blocks × units × LANES. counts: plans × levels. basis: plans × (levels, then the design stress) × terms.
    cut, shift: plans × levels × (1 or replicates). out: OUTPUTS × plans × replicates, NaN where a test is unusable.
    LINEARISED is `direction` times the score at the start.
    """
    levels, terms = counts.shape[1], basis.shape[2]
    free = terms if fixed_gamma else terms + 1
    exact_fits = 0
    for block in range(errors.shape[0]):
        first = block * LANES
        for plan in range(counts.shape[0]):
            for lane in range(LANES):
                work[_FAILURES + lane] = work[_LEVELS + lane] = 0.0
                work[_GAMMA + lane] = start_gamma[(first + lane) * (start_gamma.size > 1)]
            unit = 0
            for level in range(levels):
                level_stats = stats[level]
                for lane in range(LANES):
                    column = (first + lane) * (cut.shape[2] > 1)
                    level_stats[_CUT + lane] = cut[plan, level, column]
                    level_stats[_SHIFT + lane] = shift[plan, level, column]
                _gather(law, errors[block], exp_errors[block], unit, counts[plan, level], level_stats)
                unit += counts[plan, level]
                for lane in range(LANES):
                    work[_FAILURES + lane] += level_stats[_FAILED + lane]
                    work[_LEVELS + lane] += min(level_stats[_FAILED + lane], 1.0)
            linearised = out[LINEARISED, plan, first : first + LANES]
            _fast_fit(
                law, free, errors[block], counts[plan], basis[plan], direction[plan], linearised, stats, work, lanes
            )
            for lane in range(LANES):
                location = gamma = log_likelihood = math.nan
                if work[_LEVELS + lane] >= terms and work[_FAILURES + lane] > terms:
                    estimate = single[0]
                    if _vouched(work, lane) and not exact_only:
                        for term in range(terms):
                            estimate[term] = lanes[0, term, lane]
                        estimate[terms] = work[_GAMMA + lane]
                    else:
                        estimate[terms] = start_gamma[(first + lane) * (start_gamma.size > 1)]
                        log_likelihood = _exact_fit(
                            law, free, errors[block], lane, counts[plan], basis[plan], stats, single
                        )
                        exact_fits += 1
                    location, gamma = _dot(basis[plan, levels], estimate, terms), estimate[terms]
                out[LOCATION, plan, first + lane] = location / gamma
                out[GAMMA, plan, first + lane] = gamma
                out[LOG_LIKELIHOOD, plan, first + lane] = log_likelihood
    return exact_fits


@_compiled
def _vouched(work: Floats, lane: int) -> bool:
    return work[_DECREMENT + lane] < _CONVERGED and work[_DOUBT + lane] < _SERIES_TOLERANCE


@_compiled
def _dot(left: Floats, right: Floats, size: int) -> float:
    total = 0.0
    for index in range(size):
        total += left[index] * right[index]
    return total


@_compiled
def _gather(law: int, errors: Floats, exp_errors: Floats, first: int, count: int, stats: Floats) -> None:
    """One pass over a level's units, for the sums through which its failures enter the likelihood."""
    for index in range(_FAILED, _LEVEL_SIZE):
        stats[index] = 0.0
    for lane in range(LANES):
        # The series is centred on the failures, which keeps it short under heavy censoring.
        stats[_CENTRE + lane] = min(stats[_CUT + lane], 1.0) - 1.0
    if law == EXTREME_VALUE:
        # Two units a turn halve the stores, which are what limits this loop.
        for unit in range(first, first + count, 2):
            other = min(unit + 1, first + count - 1)
            paired = 1.0 if other > unit else 0.0
            for lane in range(LANES):
                cut, centre = stats[_CUT + lane], stats[_CENTRE + lane]
                failed = 1.0 if errors[unit, lane] <= cut else 0.0
                other_failed = paired if errors[other, lane] <= cut else 0.0
                centred, power = errors[unit, lane] - centre, failed * exp_errors[unit, lane]
                other_centred, other_power = errors[other, lane] - centre, other_failed * exp_errors[other, lane]
                stats[_FAILED + lane] += failed + other_failed
                stats[_SUM + lane] += failed * centred + other_failed * other_centred
                for k in range(_ORDER + 1):
                    stats[_POWERS + k * LANES + lane] += power + other_power
                    power, other_power = power * centred, other_power * other_centred
    else:
        for unit in range(first, first + count):
            for lane in range(LANES):
                failed = 1.0 if errors[unit, lane] <= stats[_CUT + lane] else 0.0
                w = errors[unit, lane] + stats[_SHIFT + lane]
                stats[_FAILED + lane] += failed
                stats[_SUM + lane] += failed * w
                stats[_POWERS + lane] += failed * w * w


@numba.njit(inline="always")
def _exp(x: float) -> float:
    """exp to a relative 1e-10 within ±_EXP_RANGE, in arithmetic that vectorises, as the library's does not."""
    small = min(max(x, -_EXP_RANGE), _EXP_RANGE) * (1 / 128)
    value = 0.0
    for k in range(10):
        value = value * small + _INVERSE_FACTORIALS[9 - k]
    for _ in range(7):
        value *= value
    return value if x > -_EXP_RANGE else 0.0


@_compiled
def _extreme_value_sums(count: int, stats: Floats, work: Floats) -> None:
    for lane in range(LANES):
        gamma, eta, failed = work[_GAMMA + lane], work[_ETA + lane], stats[_FAILED + lane]
        delta, offset = gamma - 1.0, stats[_CENTRE + lane] + stats[_SHIFT + lane]
        # Horner's rule for the series of Σ exp(error) × exp(delta × centred), with two derivatives.
        t0 = t1 = t2 = 0.0
        # The last term of the score's series stands for all that is cut off.
        last = stats[_POWERS + _ORDER * LANES + lane] * _INVERSE_FACTORIALS[_ORDER - 1]
        for _ in range(_ORDER - 1):
            last *= abs(delta)
        for k in range(_ORDER + 1):
            t2 = t2 * delta + t1
            t1 = t1 * delta + t0
            t0 = t0 * delta + stats[_POWERS + (_ORDER - k) * LANES + lane] * _INVERSE_FACTORIALS[_ORDER - k]
        exponent = gamma * offset - eta - stats[_CENTRE + lane]
        factor = _exp(exponent)
        end = stats[_CUT + lane] + stats[_SHIFT + lane]
        survivors = (count - failed) * _exp(gamma * end - eta)
        e0 = factor * t0 + survivors
        e1 = factor * (t1 + offset * t0) + survivors * end
        work[_A0 + lane] = failed - e0
        work[_A1 + lane] = stats[_SUM + lane] + failed * offset - e1
        work[_B0 + lane], work[_B1 + lane] = e0, e1
        work[_B2 + lane] = factor * (2.0 * t2 + offset * (2.0 * t1 + offset * t0)) + survivors * end * end
        doubt = factor * last / max(failed, 1.0) if abs(exponent) < _EXP_RANGE else failed
        work[_DOUBT + lane] += doubt


@_compiled
def _normal_sums(count: int, stats: Floats, work: Floats) -> None:
    for lane in range(LANES):
        gamma, eta = work[_GAMMA + lane], work[_ETA + lane]
        failed, w1, w2 = stats[_FAILED + lane], stats[_SUM + lane], stats[_POWERS + lane]
        end = stats[_CUT + lane] + stats[_SHIFT + lane]
        slope = curvature = 0.0
        if failed < count:
            _, slope, curvature = _unit_terms(NORMAL, False, gamma * end - eta, False)
            slope, curvature = slope * (count - failed), curvature * (count - failed)
        work[_A0 + lane] = eta * failed - gamma * w1 + slope
        work[_A1 + lane] = eta * w1 - gamma * w2 + slope * end
        work[_B0 + lane] = failed + curvature
        work[_B1 + lane] = w1 + curvature * end
        work[_B2 + lane] = w2 + curvature * end * end


@_compiled
def _logistic_sums(errors: Floats, first: int, count: int, stats: Floats, work: Floats) -> None:
    """The logistic law has no short summary of its failures, so each step visits every unit."""
    for index in range(_A0, _ETA):
        work[index] = 0.0
    for unit in range(first, first + count):
        error = errors[unit]
        for lane in range(LANES):
            failed = 1.0 if error[lane] <= stats[_CUT + lane] else 0.0
            w = min(error[lane], stats[_CUT + lane]) + stats[_SHIFT + lane]
            odds = _exp(work[_GAMMA + lane] * w - work[_ETA + lane])
            survival = 1.0 / (1.0 + odds)
            weight = (1.0 + failed) * odds * survival
            work[_A0 + lane] += failed - weight
            work[_A1 + lane] += (failed - weight) * w
            work[_B0 + lane] += weight * survival
            work[_B1 + lane] += weight * survival * w
            work[_B2 + lane] += weight * survival * w * w


@_compiled
def _add_multiple(target: Floats, factor: float, source: Floats) -> None:
    for lane in range(LANES):
        target[lane] += factor * source[lane]


@_compiled
def _subtract_product(target: Floats, left: Floats, right: Floats) -> None:
    for lane in range(LANES):
        target[lane] -= left[lane] * right[lane]


@_compiled
def _fast_fit(
    law: int,
    free: int,
    errors: Floats,
    counts: Ints,
    basis: Floats,
    direction: Floats,
    linearised: Floats,
    stats: Floats,
    work: Floats,
    lanes: Floats,
) -> None:
    """Newton from the truth, in all lanes at once. It leaves `a` in lanes[0], and gamma and its doubts in `work`."""
    terms = basis.shape[1]
    estimate, score, step, hessian = lanes[0], lanes[1], lanes[2], lanes[3:]
    for term in range(terms):
        for lane in range(LANES):
            estimate[term, lane] = 0.0
    for iteration in range(_FAST_STEPS):
        _derivatives(law, errors, counts, basis, stats, work, lanes)
        if iteration == 0:
            for lane in range(LANES):
                linearised[lane] = 0.0
            for row in range(free):
                _add_multiple(linearised, direction[row], score[row])
        _solve_lanes(free, hessian, score, step, work)
        for lane in range(LANES):
            work[_REACH + lane] = 2.0 * abs(step[terms, lane]) / work[_GAMMA + lane] if free > terms else 0.0
        for term in range(terms):
            for lane in range(LANES):
                work[_REACH + lane] = max(work[_REACH + lane], 0.5 * abs(step[term, lane]))
        # Long steps are shortened, so that gamma stays positive and nothing overflows.
        for lane in range(LANES):
            work[_REACH + lane] = -1.0 / max(work[_REACH + lane], 1.0)
        for term in range(terms):
            _subtract_product(estimate[term], step[term], work[_REACH:])
        if free > terms:
            _subtract_product(work[_GAMMA:], step[terms], work[_REACH:])
        waiting = 0
        for lane in range(LANES):
            usable = (work[_LEVELS + lane] >= terms) & (work[_FAILURES + lane] > terms)
            waiting += usable & (work[_DECREMENT + lane] >= _CONVERGED) & (work[_DOUBT + lane] < 1e-3)
        if waiting == 0:
            break


@_compiled
def _derivatives(
    law: int, errors: Floats, counts: Ints, basis: Floats, stats: Floats, work: Floats, lanes: Floats
) -> None:
    """Each lane's score, and the lower triangle of its negated Hessian."""
    terms = basis.shape[1]
    estimate, score, hessian = lanes[0], lanes[1], lanes[3:]
    for row in range(terms + 1):
        for lane in range(LANES):
            score[row, lane] = 0.0
        for column in range(row + 1):
            for lane in range(LANES):
                hessian[row, column, lane] = 0.0
    for lane in range(LANES):
        work[_DOUBT + lane] = 0.0
        score[terms, lane] = work[_FAILURES + lane] / work[_GAMMA + lane]
        hessian[terms, terms, lane] = score[terms, lane] / work[_GAMMA + lane]
    unit = 0
    for level in range(counts.size):
        count = counts[level]
        if count == 0:
            continue
        for lane in range(LANES):
            work[_ETA + lane] = 0.0
        for term in range(terms):
            _add_multiple(work[_ETA:], basis[level, term], estimate[term])
        if law == EXTREME_VALUE:
            _extreme_value_sums(count, stats[level], work)
        elif law == NORMAL:
            _normal_sums(count, stats[level], work)
        else:
            _logistic_sums(errors, unit, count, stats[level], work)
        unit += count
        for row in range(terms):
            _add_multiple(score[row], -basis[level, row], work[_A0:])
            _add_multiple(hessian[terms, row], -basis[level, row], work[_B1:])
            for column in range(row + 1):
                _add_multiple(hessian[row, column], basis[level, row] * basis[level, column], work[_B0:])
        _add_multiple(score[terms], 1.0, work[_A1:])
        _add_multiple(hessian[terms, terms], 1.0, work[_B2:])


@_compiled
def _solve_lanes(size: int, hessian: Floats, score: Floats, step: Floats, work: Floats) -> None:
    """The Newton step and decrement by elimination. A pivot that is not positive gives NaN."""
    for lane in range(LANES):
        work[_DECREMENT + lane] = 0.0
    for pivot in range(size):
        for lane in range(LANES):
            diagonal = hessian[pivot, pivot, lane]
            hessian[pivot, pivot, lane] = 1.0 / diagonal if diagonal > 0.0 else math.nan
        for lane in range(LANES):
            step[pivot, lane] = score[pivot, lane] * hessian[pivot, pivot, lane]
        for lane in range(LANES):
            work[_DECREMENT + lane] += score[pivot, lane] * step[pivot, lane]
        for row in range(pivot + 1, size):
            # The multipliers are kept in the unused upper triangle.
            for lane in range(LANES):
                hessian[pivot, row, lane] = hessian[row, pivot, lane] * hessian[pivot, pivot, lane]
            _subtract_product(score[row], hessian[pivot, row], score[pivot])
            for column in range(pivot + 1, row + 1):
                _subtract_product(hessian[row, column], hessian[pivot, row], hessian[column, pivot])
    for pivot in range(size - 2, -1, -1):
        for row in range(pivot + 1, size):
            _subtract_product(step[pivot], hessian[pivot, row], step[row])


@_compiled
def _unit_terms(law: int, failed: bool, z: float, with_value: bool) -> tuple[float, float, float]:
    """A unit's log-likelihood (up to a constant, and only if asked for), its slope and its negated curvature."""
    if law == EXTREME_VALUE:
        hazard = math.exp(z)
        return (z - hazard, 1.0 - hazard, hazard) if failed else (-hazard, -hazard, hazard)
    if law == LOGISTIC:
        tail, weight = math.exp(-abs(z)), 2.0 if failed else 1.0
        chance = (1.0 if z > 0 else tail) / (1.0 + tail)
        value = (weight - 1.0) * z - weight * (max(z, 0.0) + math.log1p(tail))
        return value, weight - 1.0 - weight * chance, weight * tail / (1.0 + tail) ** 2
    if failed:
        return -0.5 * z * z, -z, 1.0
    if z > 30.0:  # erfc underflows; the continued fraction is exact to rounding here.
        excess = 1.0 / (z + 2.0 / (z + 3.0 / (z + 4.0 / (z + 5.0 / z))))
        return -0.5 * z * z - math.log((z + excess) * math.sqrt(2.0 * math.pi)), -z - excess, (z + excess) * excess
    survival = 0.5 * math.erfc(z * math.sqrt(0.5))
    hazard = math.exp(-0.5 * z * z) / (survival * math.sqrt(2.0 * math.pi))
    return math.log(survival) if with_value else 0.0, -hazard, hazard * (hazard - z)


@_compiled
def _exact_derivatives(
    law: int, errors: Floats, lane: int, counts: Ints, basis: Floats, stats: Floats, single: Floats
) -> float:
    """The log-likelihood of one replicate at single[0], with its score and negated Hessian."""
    terms = basis.shape[1]
    estimate, score, hessian = single[0], single[1], single[4:]
    gamma, total, first = estimate[terms], 0.0, 0
    for row in range(terms + 1):
        score[row] = 0.0
        for column in range(terms + 1):
            hessian[row, column] = 0.0
    for level in range(counts.size):
        cut, shift, failures = stats[level, _CUT + lane], stats[level, _SHIFT + lane], stats[level, _FAILED + lane]
        eta, last = _dot(basis[level], estimate, terms), first + counts[level]
        a0 = a1 = b0 = b1 = b2 = 0.0
        # The extra turn takes all the survivors at once.
        for unit in range(first, last + 1):
            failed = unit < last
            weight = (1.0 if errors[unit, lane] <= cut else 0.0) if failed else counts[level] - failures
            if weight > 0.0:
                w = (errors[unit, lane] if failed else cut) + shift
                value, slope, curvature = _unit_terms(law, failed, gamma * w - eta, True)
                total += weight * value
                a0, a1 = a0 + weight * slope, a1 + weight * slope * w
                b0, b1, b2 = b0 + weight * curvature, b1 + weight * curvature * w, b2 + weight * curvature * w * w
        first = last
        total += failures * math.log(gamma)
        score[terms] += a1 + failures / gamma
        hessian[terms, terms] += b2 + failures / gamma**2
        for row in range(terms):
            score[row] -= basis[level, row] * a0
            hessian[terms, row] -= basis[level, row] * b1
            for column in range(row + 1):
                hessian[row, column] += basis[level, row] * basis[level, column] * b0
    return total


@_compiled
def _exact_fit(
    law: int, free: int, errors: Floats, lane: int, counts: Ints, basis: Floats, stats: Floats, single: Floats
) -> float:
    """Newton with step halving on one replicate, into single[0]. Concavity makes it converge from anywhere."""
    terms = basis.shape[1]
    estimate, score, step, previous, hessian = single[0], single[1], single[2], single[3], single[4:]
    for term in range(terms):
        estimate[term] = 0.0
    if free > terms:
        for level in range(counts.size):
            if counts[level] > 0:  # A badly wrong relation would otherwise start where exp overflows.
                estimate[terms] = min(estimate[terms], 1.0 / max(1.0, stats[level, _SHIFT + lane]))
    value = _exact_derivatives(law, errors, lane, counts, basis, stats, single)
    for _ in range(1000):
        decrement = _solve_one(free, hessian, score, step)
        for row in range(free):
            previous[row] = estimate[row]
        length, before = 1.0, value
        for _halving in range(100):
            for row in range(free):
                estimate[row] = previous[row] + length * step[row]
            if decrement < 1e-14:
                return value
            if estimate[terms] > 0.0:
                value = _exact_derivatives(law, errors, lane, counts, basis, stats, single)
                # Close to the top, rounding in the value would reject good steps.
                if value > before or (decrement < 1e-6 and value > before - 1e-6):
                    break
            length *= 0.5
        if decrement < 1e-6 and not value > before:
            break
    return value


@_compiled
def _solve_one(size: int, hessian: Floats, score: Floats, step: Floats) -> float:
    decrement = 0.0
    for pivot in range(size):
        # The floor keeps the step uphill where the likelihood is flat to rounding.
        diagonal = max(hessian[pivot, pivot], 1e-18)
        step[pivot] = score[pivot] / diagonal
        decrement += score[pivot] * step[pivot]
        for row in range(pivot + 1, size):
            hessian[pivot, row] = hessian[row, pivot] / diagonal
            score[row] -= hessian[pivot, row] * score[pivot]
            for column in range(pivot + 1, row + 1):
                hessian[row, column] -= hessian[pivot, row] * hessian[column, pivot]
    for pivot in range(size - 2, -1, -1):
        for row in range(pivot + 1, size):
            step[pivot] -= hessian[pivot, row] * step[row]
    return decrement
