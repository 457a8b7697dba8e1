"""Watch each simulated test as its plan says, decide whether it can be fitted, fit it, and report.

A test is usable if it has more failures than coefficients, at levels whose terms have full rank, and its likelihood has
a finite maximum. The signed root of the likelihood-ratio statistic for "the life is w0" comes from a second fit, held
to design · a + quantile = gamma × w0. Over a mission profile that plane only touches the constraint, and is laid again.
"""

import math
from collections.abc import Callable
from types import ModuleType
from typing import NamedTuple

import numpy as np
from numba import types

from altcore.arrays import Floats, Ints
from altcore.life import distributions
from altcore.simulation.kernels import extreme_value, logistic, normal, read_points
from altcore.simulation.kernels.cache import Kernel
from altcore.simulation.kernels.elementary import exponentials, log
from altcore.simulation.kernels.lanes import (
    Lanes,
    Mask,
    Rows,
    anywhere,
    compiled,
    double,
    maximum,
    memory,
    minimum,
    rows_of,
    where,
)
from altcore.simulation.kernels.level import CUT, FAILED, KEPT, SHIFT, SUMMARY_ROWS
from altcore.simulation.kernels.likelihood import (
    COLUMNS,
    FIRST_ROW,
    FIRST_UNIT,
    READS,
    STOP_AFTER,
    UNITS,
    Test,
    level_of,
)
from altcore.simulation.kernels.newton import VECTORS, Fit, climb, factorise
from altcore.simulation.kernels.read_points import READ_CUT, READ_ROWS
from altcore.simulation.kernels.stopping import stop

LAWS = {distributions.EXTREME_VALUE: extreme_value, distributions.NORMAL: normal, distributions.LOGISTIC: logistic}
# Rows of the output. LOCATION is that in use, and is followed by one for each further probe.
SIGMA, LINEARISED, LOG_LIKELIHOOD, SIGNED_ROOT, LOCATION = range(5)
# Rows of a block's truths. COEFFICIENTS is the first of several.
TRUE_SIGMA, CLAIM, COEFFICIENTS = range(3)
_SINGULAR = 1e-11
_ON_CLAIM, _MOST_PLANES = 2e-4, 12  # In log life.


class Plans(NamedTuple):
    """What a kernel knows of the plans. Its points are the levels, the conditions in use, and any further probes.

    layout: plans × levels × COLUMNS. log_times: plans × levels × reads, or just the level's end for exact times.
    basis: plans × points × terms. direction: plans × (terms + 1), the weights of the score in LINEARISED.
    true_terms, missed: plans × points × true coefficients; they give the true location, and its part off the basis.
    log_shares: of the time in use, for each of those conditions.
    """

    layout: Ints
    log_times: Floats
    basis: Floats
    direction: Floats
    true_terms: Floats
    missed: Floats
    log_shares: Floats


class Task(NamedTuple):
    """Some of the plans, on some blocks of draws.

    errors: blocks × units × LANES. truths: (blocks, or one for all) × rows × LANES, where CLAIM is the log life to test
    at the standardised `quantile`. That is NaN for no test. `fixed_sigma` is 0 where sigma is estimated.
    """

    errors: Floats
    exp_errors: Floats
    truths: Floats
    fixed_sigma: float
    quantile: float
    first_plan: int
    last_plan: int
    first_block: int


def layout_of(units: Ints, reads: Ints, stop_after: Ints, terms: int) -> Ints:
    layout = np.empty((*units.shape, COLUMNS), dtype=np.int64)
    layout[..., UNITS], layout[..., READS], layout[..., STOP_AFTER] = units, reads, stop_after
    layout[..., FIRST_UNIT] = np.cumsum(units, axis=1) - units
    sizes = terms + KEPT + np.maximum(SUMMARY_ROWS, READ_ROWS * reads.max(axis=0))
    layout[..., FIRST_ROW] = np.cumsum(sizes) - sizes
    return layout


def scratch(plans: Plans) -> Floats:
    """Working memory for one call of a kernel: a Fit, and then the levels."""
    size = plans.basis.shape[2] + 1
    last = size + KEPT + max(SUMMARY_ROWS, READ_ROWS * plans.log_times.shape[2])
    return memory((VECTORS + size) * size + int(plans.layout[0, -1, FIRST_ROW]) + last)


def _specialised(law: ModuleType, reads: ModuleType | None) -> Callable[..., None]:
    def refit(plans: Plans, task: Task, out: Floats, work: Floats) -> None:
        """Fill in the task's part of `out` (rows × plans × blocks × LANES), with NaN where a test is unusable."""
        levels, terms = plans.layout.shape[1], plans.basis.shape[2]
        n, at, stride = terms + 1, rows_of(work), out.shape[1] * out.shape[2]
        free, quantile, testing = terms if task.fixed_sigma > 0 else n, task.quantile, not math.isnan(task.quantile)
        fit = Fit(free, at, at + n, at + 2 * n, at + 3 * n, at + 4 * n, at + 5 * n, at + 6 * n, at + VECTORS * n)
        theta, uses = fit.theta, len(plans.log_shares)
        for block in range(len(task.errors)):
            truth = rows_of(task.truths) + (block if len(task.truths) > 1 else 0) * task.truths.shape[1]
            sigma, unit = truth[TRUE_SIGMA], block * task.errors.shape[1]
            errors, exp_errors = rows_of(task.errors) + unit, rows_of(task.exp_errors) + unit
            for plan in range(task.first_plan, task.last_plan):
                result = rows_of(out) + (plan * out.shape[2] + task.first_block + block)
                test = Test(errors, exp_errors, plans.layout[plan], terms, fit.hessian + n * n)
                farthest = _watch(law, reads, test, truth, plans, plan)

                # Start from the truth, unless a badly wrong relation would make exp overflow there.
                for term in range(terms):
                    theta[term] = double(0.0)
                theta[terms] = sigma / task.fixed_sigma if free == terms else 1.0 / farthest
                top = climb(law, reads, test, fit, enough_failures(test, fit.hessian), math.nan)
                usable = (top > -math.inf) & (theta[terms] > 1e-9)
                fitted_sigma = where(usable, sigma / theta[terms], math.nan)
                linearised = double(0.0)
                for row in range(free):
                    linearised += plans.direction[plan, row] * fit.first_score[row]
                result[SIGMA * stride], result[LINEARISED * stride] = fitted_sigma, linearised
                result[LOG_LIKELIHOOD * stride] = where(usable, top, math.nan)
                for point in range(levels + uses, plans.basis.shape[1]):
                    baseline, eta = _parts(plans, plan, point, truth, theta)
                    result[(LOCATION + 1 + point - levels - uses) * stride] = baseline + eta * fitted_sigma
                location, baseline = in_use(plans, plan, truth, theta, fitted_sigma, fit.normal)
                result[LOCATION * stride] = location

                if testing:
                    above, held, running = location + quantile * fitted_sigma > truth[CLAIM], top, usable
                    for _ in range(_MOST_PLANES):
                        fit.normal[terms] = (baseline - truth[CLAIM]) / sigma
                        held = where(running, climb(law, reads, test, fit, running, -quantile), held)
                        if uses == 1:
                            break
                        fitted_sigma = sigma / theta[terms]
                        location, baseline = in_use(plans, plan, truth, theta, fitted_sigma, fit.normal)
                        running &= abs(location + quantile * fitted_sigma - truth[CLAIM]) > _ON_CLAIM
                        if not anywhere(running):
                            break
                    # A claim too remote to be reached is as far off as any can be.
                    root = math.sqrt(minimum(2.0 * abs(top - held), 1e6))
                    result[SIGNED_ROOT * stride] = where(usable, where(above, root, -root), math.nan)

    return refit


@compiled
def _watch(law: ModuleType, reads: ModuleType | None, test: Test, truth: Rows, plans: Plans, plan: int) -> Lanes:
    """Fill in each level with what the lab would record. Returns the largest shift, or 1."""
    scale, farthest = 1.0 / truth[TRUE_SIGMA], double(1.0)
    for index in range(len(test.layout)):
        level = level_of(test, index)
        for term in range(test.terms):
            level.basis[term] = double(plans.basis[plan, index, term])
        location = true_value(plans.true_terms, plan, index, truth)
        level.rows[CUT] = (plans.log_times[plan, index, 0] - location) * scale
        level.rows[SHIFT] = true_value(plans.missed, plan, index, truth) * scale
        if level.units > 0:
            farthest = maximum(abs(level.rows[SHIFT]), farthest)
        if reads is not None and level.reads > 0:
            for read in range(level.reads):
                level.rows[READ_CUT + READ_ROWS * read] = (plans.log_times[plan, index, read] - location) * scale
            reads.record(level)
        else:
            if level.stop_after > 0:
                stop(level)
            law.summarise(level)
    return farthest


@compiled
def in_use(plans: Plans, plan: int, truth: Rows, theta: Rows, sigma: Lanes, normal: Rows) -> tuple[Lanes, Lanes]:
    """The fitted location in use, and the baseline with which it is baseline + normal · a × sigma nearby."""
    first, terms, total = plans.layout.shape[1], plans.basis.shape[2], double(1.0)
    baseline, eta = _parts(plans, plan, first, truth, theta)
    baseline -= plans.log_shares[0]
    location = baseline + eta * sigma
    for term in range(terms):
        normal[term] = double(plans.basis[plan, first, term])
    if len(plans.log_shares) == 1:
        return location, baseline
    for row in range(1, len(plans.log_shares)):
        own, own_eta = _parts(plans, plan, first + row, truth, theta)
        damage = exponentials(location - own - own_eta * sigma + plans.log_shares[row])[0]
        total, eta = total + damage, eta + damage * own_eta
        for term in range(terms):
            normal[term] += damage * plans.basis[plan, first + row, term]
    location, scale = location - log(total), 1.0 / total
    for term in range(terms):
        normal[term] *= scale
    return location, location - eta * scale * sigma


@compiled
def _parts(plans: Plans, plan: int, point: int, truth: Rows, theta: Rows) -> tuple[Lanes, Lanes]:
    """The fitted location at a point is the first plus the second times sigma."""
    eta = double(0.0)
    for term in range(plans.basis.shape[2]):
        eta += plans.basis[plan, point, term] * theta[term]
    return true_value(plans.true_terms, plan, point, truth) - true_value(plans.missed, plan, point, truth), eta


@compiled
def true_value(terms: Floats, plan: int, point: int, truth: Rows) -> Lanes:
    total = double(0.0)
    for term in range(terms.shape[2]):
        total += terms[plan, point, term] * truth[COEFFICIENTS + term]
    return total


@compiled
def enough_failures(test: Test, gram: Rows) -> Mask:
    """More failures than terms, at levels whose rows of the basis have full rank."""
    terms = test.terms
    failures = levels = double(0.0)
    for entry in range(terms * terms):
        gram[entry] = failures
    for index in range(len(test.layout)):
        level = level_of(test, index)
        some = minimum(level.rows[FAILED], 1.0)
        failures, levels = failures + level.rows[FAILED], levels + some
        for row in range(terms):
            for column in range(row + 1):
                gram[row * terms + column] += some * level.basis[row] * level.basis[column]
    return (failures > terms) & (levels >= terms) & (factorise(gram, terms, terms) > _SINGULAR)


def _array(dimensions: int, kind: types.Type = types.float64) -> types.Array:
    return types.Array(kind, dimensions, "C")


_SIGNATURE = (
    types.NamedTuple((_array(3, types.int64), _array(3), _array(3), _array(2), _array(3), _array(3), _array(1)), Plans),
    types.NamedTuple(
        (*(_array(3, types.float32),) * 2, _array(3), types.float64, types.float64, *(types.int64,) * 3), Task
    ),
    _array(4),
    _array(2),
)
# By law, and by whether any level has read points. Each is compiled when it is first needed.
KERNELS = {
    (law, bool(reads)): Kernel(f"{law.name} {watched}", _specialised(module, reads), _SIGNATURE)
    for watched, reads in (("exact", None), ("read", read_points))
    for law, module in LAWS.items()
}
