"""Destructive degradation, as a kind of test: each unit is measured once.

Readings are counted towards the limit, from the true start and in true noises. The limit then lies at
K = 1 / (m × sigma), and a level's mean at K × (t/T)^m. Theta is b, which adds basis · b / m to ln T; then the start;
then the log of the noise. Each level's mean and the sum of squares within levels are all that a fit needs.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from altcore.arrays import Floats, Ints
from altcore.simulation.candidates import Candidates
from altcore.simulation.general.degrading import CURVE, ERROR, LOG_TIME, MOST_STEPS, POINT, Degrading
from altcore.simulation.general.in_use import along, fitted_location
from altcore.simulation.general.kind import Setup, Test
from altcore.simulation.kernels import normal, refit
from altcore.simulation.kernels.elementary import exponentials, log
from altcore.simulation.kernels.lanes import Lanes, Mask, Rows, compiled, double, maximum, minimum, where
from altcore.simulation.kernels.likelihood import UNITS
from altcore.simulation.kernels.refit import TRUE_SIGMA, true_value

# The record: the sum of squares, and the unaged units' mean. Then for each level its true mean, how far its readings'
# mean lies above that, and how far the log of the fitted mean does at b = 0.
_SQUARES, _UNAGED, _LEVELS = range(3)
_MEAN, _NOISE, _SHIFT, _ROWS = range(4)


class Tables(NamedTuple):
    plans: refit.Plans
    unaged: Ints
    targets: Floats
    exponent: float
    fixed_sigma: float
    rows: int


class Destructive(Degrading):
    @property
    def noise_rows(self) -> int:
        return self.units

    def noise(self, normal: Floats) -> Floats:
        return normal

    def setup(self, plans: Candidates, bent: bool = False, probes: Floats | None = None) -> Setup:
        study, levels = self.study, plans.units.shape[1]
        arrays, names, targets = self.arrays(plans, bent, probes, float(special.ndtri(study.target.quantile)))
        unaged = np.ascontiguousarray(plans.total_units - plans.units.sum(axis=1))
        tables = Tables(arrays, unaged, targets, float(self.drift.exponent), float(study.held_sigma), self.units)
        parameters = arrays.basis.shape[2] + 1 + (not study.held_sigma)
        return Setup(tables, len(plans), parameters, _LEVELS + _ROWS * levels, levels, names, most_steps=MOST_STEPS)


@compiled
def record(tables: Tables, test: Test, theta: Rows, failures: Rows) -> Mask:
    plans, plan, limit, unaged = tables.plans, test.plan, _limit(tables, test), tables.unaged[test.plan]
    # The unaged units take the last rows, so that their number moves no other unit's noise.
    test.record[_UNAGED], squares, _ = _summed(test.noise + (tables.rows - unaged), unaged, limit)
    first = 0
    for level in range(plans.layout.shape[1]):
        own, units = test.record + (_LEVELS + _ROWS * level), plans.layout[plan, level, UNITS]
        age = plans.log_times[plan, level, 0] - true_value(plans.true_terms, plan, level, test.truth)
        own[_MEAN] = limit * exponentials(minimum(tables.exponent * age, 100.0))[0]
        own[_NOISE], more, failures[level] = _summed(test.noise + first, units, limit - own[_MEAN])
        own[_SHIFT] = tables.exponent * true_value(plans.missed, plan, level, test.truth)
        first, squares = first + units, squares + more
    test.record[_SQUARES] = squares
    for row in range(test.parameters):
        theta[row] = double(0.0)
    return double(first + unaged) >= test.parameters


@compiled
def _summed(noise: Rows, units: int, room: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The mean, the sum of squares about it, and how many exceed `room`."""
    total = squares = past = double(0.0)
    for unit in range(units):
        own = double(noise[unit])
        total, squares, past = total + own, squares + own * own, past + where(own > room, double(1.0), 0.0)
    mean = total * (1.0 / max(units, 1))
    return mean, maximum(squares - mean * total, 0.0), past


@compiled
def log_likelihood(tables: Tables, test: Test, theta: Rows, score: Rows, information: Rows) -> Lanes:
    """The information leaves out what is zero on average and could make it negative. That only slows the fit."""
    plans, size, terms = tables.plans, test.parameters, tables.plans.basis.shape[2]
    log_noise, count = _log_noise(tables, test, theta), float(tables.unaged[test.plan])
    weight, off = exponentials(-2.0 * log_noise)[0], test.record[_UNAGED] - theta[terms]
    squares = test.record[_SQUARES] + count * off * off
    score[terms] += count * weight * off
    for level in range(plans.layout.shape[1]):
        own, units = test.record + (_LEVELS + _ROWS * level), plans.layout[test.plan, level, UNITS]
        ratio, gain = exponentials(own[_SHIFT] - along(plans, test, level, theta))
        mean, off = own[_MEAN] * ratio, own[_NOISE] - theta[terms] - own[_MEAN] * gain
        squares, count, pull = squares + units * off * off, count + units, units * weight * mean
        score[terms] += units * weight * off
        bend = pull * maximum(mean - off, mean)
        for row in range(terms):
            value = plans.basis[test.plan, level, row]
            score[row] -= value * pull * off
            information[terms * size + row] -= value * pull
            for column in range(row + 1):
                information[row * size + column] += value * plans.basis[test.plan, level, column] * bend
    information[terms * size + terms] += count * weight
    if size > terms + 1:
        score[size - 1] += squares * weight - count
        information[size * size - 1] += maximum(2.0 * squares * weight, count)
    return -count * log_noise - 0.5 * squares * weight


@compiled
def target(tables: Tables, test: Test, which: int, theta: Rows, gradient: Rows) -> Lanes:
    wanted, terms, root = tables.targets[which], tables.plans.basis.shape[2], 1.0 / tables.exponent
    location = fitted_location(tables.plans, test, int(wanted[POINT]), theta, double(root), gradient, False)[0]
    limit, noise = _limit(tables, test), exponentials(_log_noise(tables, test, theta))[0]
    if wanted[CURVE] == 0:
        value = noise * root / limit
        by_curve, by_start, by_noise = double(0.0), double(0.0), value
    elif math.isnan(wanted[LOG_TIME]):
        room = limit - theta[terms] + wanted[ERROR] * noise
        value, by_curve, by_start = location + root * log(room / limit), double(root), -root / room
        by_noise = -by_start * wanted[ERROR] * noise
    else:
        mean = limit * exponentials(tables.exponent * (wanted[LOG_TIME] - location))[0]
        z = (theta[terms] + mean - limit) / noise
        cumulative, hazard, _ = normal.tail(z)
        survived, lost = exponentials(-cumulative)
        value, by_start = -lost, hazard * survived / noise
        by_curve, by_noise = -by_start * mean, -by_start * noise * z
    for row in range(test.parameters):
        gradient[row] = by_curve * gradient[row] if row < terms else by_start if row == terms else by_noise
    return value


@compiled
def _limit(tables: Tables, test: Test) -> Lanes:
    return 1.0 / (tables.exponent * test.truth[TRUE_SIGMA])


@compiled
def _log_noise(tables: Tables, test: Test, theta: Rows) -> Lanes:
    if tables.fixed_sigma > 0:
        return log(tables.fixed_sigma / test.truth[TRUE_SIGMA])
    return theta[test.parameters - 1]
