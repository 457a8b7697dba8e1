"""Newton's method with step halving, on any kind's likelihood. It finds the maximum that lies uphill of the start.

Where there is none, the steps stay long while the gain and the curvature fade together, and the fit is given up.

A fit may be held to a value of the target. Its step is H⁻¹(score + lambda × gradient), with the lambda that would close
the gap if the target were linear. It need not be, so each trial is then moved along H⁻¹ gradient to where the target is
as the step promised.
"""

import math
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from altcore.simulation.general.kind import Test
from altcore.simulation.kernels.lanes import Lanes, Mask, Rows, anywhere, compiled, double, maximum, where
from altcore.simulation.kernels.newton import backward, factorise, forward

_CONVERGED = 1e-9  # Of the Newton decrement; the step taken with it squares the error once more.
_SHORT_STEP = 3e-4
_FLAT = 1e-11  # Well above what rounding leaves of the curvature along a ridge.
_ROUNDING = 1e-10
_ON_TARGET = 1e-9
_MOST_HELD_STEPS, _MOST_CORRECTIONS = 300, 8

LIFE = np.int64(0)  # The first target. A plain 0 would have its function compiled once more, for that literal.
VECTORS = 7  # Those of a Fit, before its matrix.


class Fit(NamedTuple):
    """Working memory."""

    theta: Rows
    origin: Rows
    step: Rows
    score: Rows
    gradient: Rows
    pull: Rows
    way: Rows
    information: Rows


@compiled
def evaluate(kind: ModuleType, tables: Any, test: Test, fit: Fit) -> Lanes:
    for row in range(test.parameters):
        fit.score[row] = double(0.0)
        for column in range(test.parameters):
            fit.information[row * test.parameters + column] = double(0.0)
    return kind.log_likelihood(tables, test, fit.theta, fit.score, fit.information)


@compiled
def climb(kind: ModuleType, tables: Any, test: Test, fit: Fit, running: Mask, sure: bool, most_steps: int) -> Lanes:
    """Move theta to the maximum in the `running` lanes. Returns the log-likelihood there, or NaN if there is none."""
    size, floor, result = test.parameters, double(-1e300), double(math.nan)
    _rest(fit, size)
    for _ in range(most_steps):
        value = evaluate(kind, tables, test, fit)
        accepted = running & (value >= floor)
        softest = factorise(fit.information, size, size)
        forward(fit.information, size, size, fit.score)
        decrement = backward(fit.information, size, size, fit.score)
        longest = _advance(fit, size, running, accepted)[1]
        floor = where(accepted, value - _ROUNDING * (1.0 + abs(value)), floor)
        done = accepted & (decrement < _CONVERGED)
        if not sure:
            running &= ~(done & (softest < _FLAT))
            done &= running & (longest < _SHORT_STEP)
        result = where(done, value + 0.5 * decrement, result)
        running &= ~done
        if not anywhere(running):
            break
    return result


@compiled
def hold(kind: ModuleType, tables: Any, test: Test, fit: Fit, running: Mask, claim: float, most_steps: int) -> Lanes:
    """From the maximum, the highest log-likelihood found with the first target at `claim`. NaN if not reached."""
    size, floor, result = test.parameters, double(-1e300), double(math.nan)
    start = goal = kind.target(tables, test, LIFE, fit.theta, fit.gradient)
    _rest(fit, size)
    for _ in range(min(most_steps, _MOST_HELD_STEPS)):
        reached = _correct(kind, tables, test, fit, running, goal)
        value = evaluate(kind, tables, test, fit)
        accepted = running & reached & (value >= floor)
        gap = claim - goal
        multiplier, decrement = _held_step(fit, size, gap)
        share = _advance(fit, size, running, accepted)[0]
        for row in range(size):
            fit.way[row] = where(accepted, fit.pull[row], fit.way[row])
        start = where(accepted, goal, start)
        goal = where(accepted, goal + share * gap, 0.5 * (start + goal))
        # On its way to the claim the likelihood must fall, but not far more than the step foresaw.
        there = abs(gap) < _ON_TARGET
        loss = where(there, _ROUNDING * (1.0 + abs(value)), 1.0 + 2.0 * share * (decrement + abs(multiplier * gap)))
        floor = where(accepted, value - loss, floor)
        done = accepted & there & (decrement < _CONVERGED)
        result = where(accepted & there, value + where(done, 0.5 * decrement, 0.0), result)
        running &= ~done
        if not anywhere(running):
            break
    return result


@compiled
def _rest(fit: Fit, size: int) -> None:
    for row in range(size):
        fit.origin[row], fit.step[row], fit.way[row] = fit.theta[row], double(0.0), double(0.0)


@compiled
def _advance(fit: Fit, size: int, running: Mask, accepted: Mask) -> tuple[Lanes, Lanes]:
    """Take the step in `score`, or half of the last if that was rejected. Returns the share taken, and its length."""
    reach = longest = double(0.0)
    for row in range(size):
        longest = maximum(abs(fit.score[row]), longest)
        reach = maximum(abs(fit.score[row]) / (2.0 + abs(fit.theta[row])), reach)
    share = 1.0 / maximum(reach, 1.0)  # So that nothing overflows.
    for row in range(size):
        fit.origin[row] = where(accepted, fit.theta[row], fit.origin[row])
        fit.step[row] = where(accepted, share * fit.score[row], 0.5 * fit.step[row])
        fit.theta[row] = where(running, fit.origin[row] + fit.step[row], fit.theta[row])
    return share, longest


@compiled
def _held_step(fit: Fit, size: int, gap: Lanes) -> tuple[Lanes, Lanes]:
    """Leave the step in `score`, and H⁻¹ gradient in `pull`. Returns lambda and the Newton decrement."""
    factors, score, pull = fit.information, fit.score, fit.pull
    for row in range(size):
        pull[row] = fit.gradient[row]
    factorise(factors, size, size)
    forward(factors, size, size, score)
    forward(factors, size, size, pull)
    along = length = double(0.0)
    for row in range(size):
        weighted = pull[row] * factors[row * size + row]
        along, length = along + weighted * score[row], length + weighted * pull[row]
    multiplier = (gap - along) / length
    for row in range(size):
        score[row] += multiplier * pull[row]
    backward(factors, size, size, pull)
    return multiplier, backward(factors, size, size, score)


@compiled
def _correct(kind: ModuleType, tables: Any, test: Test, fit: Fit, running: Mask, goal: Lanes) -> Mask:
    """Move theta along `way` until the target is at its goal, and say where it is. Leaves the gradient there."""
    size, corrections = test.parameters, 0
    while True:
        gap = goal - kind.target(tables, test, LIFE, fit.theta, fit.gradient)
        moving = running & (abs(gap) > 1e-3 * _ON_TARGET)
        if corrections == _MOST_CORRECTIONS or not anywhere(moving):
            return abs(gap) < _ON_TARGET
        slope, corrections = double(0.0), corrections + 1
        for row in range(size):
            slope += fit.gradient[row] * fit.way[row]
        for row in range(size):
            fit.theta[row] += where(moving, gap / slope * fit.way[row], 0.0)
