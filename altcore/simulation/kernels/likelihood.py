"""The log-likelihood of a whole test in theta = (a, gamma), with its score and negated Hessian.

Since z = gamma × (e + shift) − basis · a, a level's Sums give all the derivatives. Survivors add −H at the level's cut,
and each failure at a known time adds ln gamma.
"""

from types import ModuleType
from typing import NamedTuple

from altcore.arrays import Ints
from altcore.simulation.kernels.elementary import log
from altcore.simulation.kernels.lanes import Lanes, Rows, anywhere, compiled, double, like, single, where
from altcore.simulation.kernels.level import CUT, FAILED, SHIFT, LevelInputs, Sums

# The columns of a layout, which has a row for each level.
FIRST_UNIT, UNITS, READS, STOP_AFTER, FIRST_ROW, COLUMNS = range(6)


class Test(NamedTuple):
    """One plan on one block of draws. Each level has its basis and then its own rows in `memory`."""

    errors: Rows
    exp_errors: Rows
    layout: Ints
    terms: int
    memory: Rows


@compiled
def level_of(test: Test, index: int) -> LevelInputs:
    layout = test.layout
    first, basis = layout[index, FIRST_UNIT], test.memory + layout[index, FIRST_ROW]
    units, reads, stop_after = layout[index, UNITS], layout[index, READS], layout[index, STOP_AFTER]
    return LevelInputs(
        test.errors + first, test.exp_errors + first, units, reads, stop_after, basis, basis + test.terms
    )


@compiled
def evaluate(
    law: ModuleType, reads: ModuleType | None, test: Test, theta: Rows, rough: bool, score: Rows, hessian: Rows
) -> Lanes:
    """The log-likelihood, to four digits if `rough`. Only the lower triangle of the square Hessian is filled in."""
    terms = test.terms
    size, gamma = terms + 1, theta[terms]
    total = timed = gamma_score = gamma_bend = zero = double(0.0)
    for row in range(size):
        score[row] = zero
        for column in range(row + 1):
            hessian[row * size + column] = zero
    for index in range(len(test.layout)):
        level = level_of(test, index)
        if level.units == 0:
            continue
        basis, shift = level.basis, level.rows[SHIFT]
        eta = -gamma * shift
        for term in range(terms):
            eta += basis[term] * theta[term]
        if reads is None and rough:
            value, a0, a1, b0, b1, b2 = _level_sums(law, None, level, single(gamma), single(eta))
        else:
            value, a0, a1, b0, b1, b2 = _level_sums(law, reads, level, gamma, eta)
        if level.reads == 0:
            timed += level.rows[FAILED]
        a1, b1, b2 = a1 + shift * a0, b1 + shift * b0, b2 + shift * (2.0 * b1 + shift * b0)
        total, gamma_score, gamma_bend = total + value, gamma_score + a1, gamma_bend + b2
        for row in range(terms):
            score[row] -= basis[row] * a0
            hessian[terms * size + row] -= basis[row] * b1
            for column in range(row + 1):
                hessian[row * size + column] += basis[row] * b0 * basis[column]
    # Without a failure at a known time, nothing keeps gamma positive.
    gamma = where(timed > 0.0, gamma, 1.0)
    inverse = 1.0 / gamma
    score[terms] = gamma_score + timed * inverse
    hessian[terms * size + terms] = gamma_bend + timed * inverse * inverse
    return total + timed * (double(log(single(gamma))) if rough else log(gamma))


@compiled
def _level_sums(law: ModuleType, reads: ModuleType | None, level: LevelInputs, gamma: Lanes, eta: Lanes) -> Sums:
    """Over its failures and survivors, worked out in the precision of gamma."""
    if reads is not None and level.reads > 0:
        value, a0, a1, b0, b1, b2 = reads.failures(law, level, gamma, eta)
    else:
        value, a0, a1, b0, b1, b2 = law.failures(level, gamma, eta)
    survivors = level.units - like(gamma, level.rows[FAILED])
    if anywhere(survivors > 0.0):
        e = where(survivors > 0.0, like(gamma, level.rows[CUT]), 0.0)
        cumulative, hazard, rise = law.tail(gamma * e - eta)
        slope = survivors * hazard
        bend = slope * rise
        value, a0, a1 = value - survivors * cumulative, a0 - slope, a1 - slope * e
        b0, b1, b2 = b0 + bend, b1 + bend * e, b2 + bend * e * e
    return double(value), double(a0), double(a1), double(b0), double(b1), double(b2)
