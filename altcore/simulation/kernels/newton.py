"""Newton's method with step halving. The likelihood is concave, so it finds the maximum from anywhere, if there is one.

With read points there may be none. The steps then stay long while the gain and the curvature fade together, which is
how such a test is recognised.

Without read points, the first steps use a rough likelihood. Every fit ends on an exact one.

A fit may be held to the plane normal · theta = target. Its step is H⁻¹(score + lambda × normal), with the lambda that
lands on the plane.
"""

import math
from types import ModuleType
from typing import NamedTuple

from altcore.simulation.kernels.lanes import (
    Lanes,
    Mask,
    Rows,
    anywhere,
    compiled,
    double,
    maximum,
    minimum,
    single,
    where,
)
from altcore.simulation.kernels.likelihood import Test, evaluate

# Of the Newton decrement; the step taken with it squares the error once more. The second does for a short step
# where a maximum is sure to exist.
_CONVERGED, _NEARLY_CONVERGED = 1e-8, 1e-5
_SHORT_STEP = 1e-4
_NEAR = 1e-2  # A step after which the next is usually short.
_ROUGH_STEPS = 12
_ROUGHNESS = 1e-3
_FLAT = 1e-11  # Well above what rounding leaves of the curvature along a ridge.
_ROUNDING = 1e-7
_MOST_STEPS = 1000

VECTORS = 7  # Those of a Fit, before its Hessian.


class Fit(NamedTuple):
    """Working memory. The first `free` entries of theta are estimated, which leaves out gamma if sigma is fixed."""

    free: int
    theta: Rows
    origin: Rows
    step: Rows
    score: Rows
    first_score: Rows
    normal: Rows
    pull: Rows
    hessian: Rows


@compiled
def climb(law: ModuleType, reads: ModuleType | None, test: Test, fit: Fit, running: Mask, target: float) -> Lanes:
    """Move theta to the maximum in the `running` lanes. Returns the log-likelihood there, or NaN.

    A `target` of NaN leaves the fit free.
    """
    theta, origin, step, score, pull, hessian = fit.theta, fit.origin, fit.step, fit.score, fit.pull, fit.hessian
    free, size, held = fit.free, test.terms + 1, not math.isnan(target)
    best, result, zero = double(-1e300), double(math.nan), double(0.0)
    for row in range(free):
        origin[row], step[row] = theta[row], zero
    rough = reads is None
    for iteration in range(_MOST_STEPS):
        value = evaluate(law, reads, test, theta, rough, score, hessian)
        if iteration == 0:
            for row in range(free):
                fit.first_score[row] = score[row]
        accepted = running & (value >= best - _ROUNDING * (1.0 + abs(best)))
        softest = factorise(hessian, size, free)
        forward(hessian, size, free, score)
        gap = zero
        if held:
            gap += target
            for row in range(size):
                gap -= fit.normal[row] * theta[row]
                pull[row] = fit.normal[row]
            forward(hessian, size, free, pull)
            along = length = zero
            for row in range(free):
                weighted = pull[row] * hessian[row * size + row]
                along, length = along + weighted * score[row], length + weighted * pull[row]
            multiplier = (gap - along) / length
            for row in range(free):
                score[row] += multiplier * pull[row]
        decrement = backward(hessian, size, free, score)

        # A long step is shortened, so that gamma stays positive and nothing overflows.
        reach = longest = single(0.0)
        for row in range(free):
            longest = maximum(abs(single(score[row])), longest)
            reach = maximum(abs(single(score[row])) / (2.0 + abs(single(theta[row]))), reach)
        if reads is None and free == size:
            reach = maximum(-2.0 * single(score[size - 1]) / single(theta[size - 1]), reach)
        share = 1.0 / maximum(reach, 1.0)
        for row in range(free):
            origin[row] = where(accepted, theta[row], origin[row])
            step[row] = where(accepted, share * score[row], 0.5 * step[row])
            theta[row] = where(running, origin[row] + step[row], theta[row])

        # Values off the plane are higher than any on it, and so are no standard for the next step.
        accepted &= abs(gap) < _ROUNDING
        best = where(accepted, value - _ROUGHNESS * rough * (1.0 + abs(value)), best)
        if rough:
            rough = iteration < _ROUGH_STEPS and anywhere(running & ~(accepted & (reach < _NEAR)))
            continue
        done = accepted & (decrement < _CONVERGED)
        if reads is None or held:
            done |= accepted & (decrement < _NEARLY_CONVERGED) & (reach < _SHORT_STEP)
        else:
            running &= ~(done & (softest < _FLAT))
            done &= running & (longest < 3 * _SHORT_STEP)
        result = where(done, value + 0.5 * decrement, result)
        running &= ~done
        if not anywhere(running):
            break
    return result


@compiled
def factorise(matrix: Rows, size: int, free: int) -> Lanes:
    """L D Lᵀ in place, with 1 / D on the diagonal and Lᵀ above it. Returns the smallest pivot, over its own scale."""
    softest = double(1.0)
    for row in range(free):
        diagonal = pivot = matrix[row * size + row]
        for column in range(row):
            entry = matrix[row * size + column]
            for inner in range(column):
                entry -= matrix[row * size + inner] * matrix[inner * size + column]
            matrix[row * size + column] = entry
            matrix[column * size + row] = multiplier = entry * matrix[column * size + column]
            pivot -= entry * multiplier
        softest = minimum(pivot / (1.0 + diagonal), softest)
        # The floor keeps a step uphill where the likelihood is flat to rounding.
        matrix[row * size + row] = 1.0 / maximum(pivot, 1e-15 * abs(diagonal) + 1e-18)
    return softest


@compiled
def forward(factors: Rows, size: int, free: int, vector: Rows) -> None:
    for row in range(1, free):
        for column in range(row):
            vector[row] -= factors[column * size + row] * vector[column]


@compiled
def backward(factors: Rows, size: int, free: int, vector: Rows) -> Lanes:
    """Finish the solution that `forward` began, and return the Newton decrement."""
    decrement = double(0.0)
    for row in range(free - 1, -1, -1):
        entry = vector[row] * factors[row * size + row]
        decrement += entry * vector[row]
        for column in range(row + 1, free):
            entry -= factors[row * size + column] * vector[column]
        vector[row] = entry
    return decrement
