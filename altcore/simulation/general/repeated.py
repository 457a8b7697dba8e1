"""Repeated measurements, as a kind of test. Least squares reduces each unit's readings to one rate, of known variance.

Over the rate of a unit at the level's true location, that is y = exp(−tau × e) + nu × noise, where tau = m × sigma and
e is the unit's standardised error. A unit's likelihood is one integral. Where its rate is measured well that runs over
the noise, on a few Gauss–Hermite nodes, and otherwise over its life, on an even grid.

Theta is a, which adds basis · a sigmas to the location, and then c: the fitted sigma is hypot(c, floor) true ones.
Noise may explain all of the scatter, and the floor then keeps the fit from a sigma that is too small for the nodes.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy import special

from altcore.arrays import Floats
from altcore.life.distributions import NORMAL, ErrorLaw
from altcore.simulation.candidates import Candidates
from altcore.simulation.degradation import rate_errors, readings
from altcore.simulation.general import laws
from altcore.simulation.general.degrading import CURVE, ERROR, LOG_TIME, MOST_STEPS, POINT, Degrading
from altcore.simulation.general.in_use import along, fitted_location
from altcore.simulation.general.kind import Setup, Test
from altcore.simulation.kernels import refit
from altcore.simulation.kernels.elementary import exponentials, log
from altcore.simulation.kernels.lanes import Lanes, Mask, Rows, anywhere, compiled, double, maximum, minimum, where
from altcore.simulation.kernels.likelihood import UNITS
from altcore.simulation.kernels.refit import TRUE_SIGMA, true_value

_FEW, _MANY, _MOST_LIVES = 3, 7, 96
# The noise of a rate, over the scatter of rates there: below the first, few nodes do, and above the second none.
_SHARP, _BLURRED = 0.1, 0.7
_CLEAR = 4.0  # Noises above zero, which keep every node's rate positive.
_LEAST_FLOOR = 0.05
# The record has the rate at each node over life, the floor, each level's nu, and then the units.
_FLOOR, _NUS = _MOST_LIVES, _MOST_LIVES + 1
# A unit's rows of the record: its rate, its blur, and for each node an error and a weight.
_RATE, _BLUR, _NODES = range(3)
_ROWS = _NODES + 2 * _MANY
Sums = tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]  # A value, two slopes, and three negated second derivatives.


class Tables(NamedTuple):
    """`log_errors` are those of each level's rate, and `freedom` is that of each plan's estimate of the noise."""

    plans: refit.Plans
    log_errors: Floats
    freedom: Floats
    targets: Floats
    noises: Floats
    lives: Floats
    law: int
    exponent: float
    fixed_sigma: float


class Repeated(Degrading):
    @property
    def noise_rows(self) -> int:
        """That of the estimated noise, and then each unit's error and its noise."""
        return 1 + 2 * self.units

    def noise(self, normal: Floats) -> Floats:
        if (law := self.study.model.law) is not NORMAL:
            normal[:, 1::2] = law.quantile(special.ndtr(normal[:, 1::2].astype(float)))
        return normal

    def setup(self, plans: Candidates, bent: bool = False, probes: Floats | None = None) -> Setup:
        study, law, levels = self.study, self.study.fitted_form.law, plans.units.shape[1]
        arrays, names, targets = self.arrays(plans, bent, probes, float(law.quantile(study.target.quantile)))
        sigma = max(study.model.sigma, study.held_sigma, *(study.uncertainty and study.uncertainty.sigma) or ())
        tables = Tables(
            arrays,
            np.log(rate_errors(self.drift, plans)),
            (plans.units * (readings(plans) - 2.0)).sum(axis=1),
            targets,
            _noise_nodes(),
            _life_nodes(law, sigma * self.drift.exponent),
            laws.NUMBERS[law],
            float(self.drift.exponent),
            float(study.held_sigma),
        )
        rows = _NUS + levels + _ROWS * int(plans.total_units.max())
        parameters = arrays.basis.shape[2] + (not study.held_sigma)
        return Setup(tables, len(plans), parameters, rows, levels, names, most_steps=MOST_STEPS)


@lru_cache(maxsize=1)
def _noise_nodes() -> Floats:
    """The few and then the many, each with the middle one first, and their weights."""
    rules = (np.array(hermegauss(count)) for count in (_FEW, _MANY))
    both = [(rule / [[1], [rule[1].sum()]])[:, np.argsort(abs(rule[0]))] for rule in rules]
    return np.ascontiguousarray(np.hstack(both))


@lru_cache(maxsize=32)
def _life_nodes(law: ErrorLaw, tau: float) -> Floats:
    low, high = law.quantile(np.array([1e-5, 1 - 1e-5]))
    z = np.linspace(low, high, min(math.ceil((high - low) / min(0.7, 0.3 / tau)) + 1, _MOST_LIVES))
    return np.array([z, np.exp(law.log_density(z))])


@compiled
def record(tables: Tables, test: Test, theta: Rows, failures: Rows) -> Mask:
    plans, plan, sigma, freedom = tables.plans, test.plan, test.truth[TRUE_SIGMA], tables.freedom[test.plan]
    tau, levels, unit, estimated = tables.exponent * sigma, plans.layout.shape[1], 0, double(1.0)
    floor = double(_LEAST_FLOOR)
    if freedom > 0:  # Wilson and Hilferty's chi-square.
        root = maximum(1 - 2 / (9 * freedom) + math.sqrt(2 / (9 * freedom)) * double(test.noise[0]), 0.05)
        estimated = root * math.sqrt(root)
    for level in range(levels):
        location = true_value(plans.true_terms, plan, level, test.truth)
        true_nu = exponentials(minimum(tables.log_errors[plan, level] + tables.exponent * location, 50.0))[0]
        nu, cut, past = estimated * true_nu, (plans.log_times[plan, level, 0] - location) / sigma, double(0.0)
        test.record[_NUS + level] = nu
        for _ in range(plans.layout[plan, level, UNITS]):
            own, e = test.record + (_NUS + levels + _ROWS * unit), double(test.noise[1 + 2 * unit])
            own[_RATE] = rate = exponentials(-tau * e)[0] + true_nu * test.noise[2 + 2 * unit]
            own[_BLUR] = blur = where(rate > _CLEAR * nu, nu / (tau * rate), 1.0)
            floor = maximum(where(blur < _BLURRED, 0.5 * blur, 0.0), floor)
            first, count = _rule(blur)
            for node in range(count):
                exact = where(blur < _BLURRED, rate - nu * tables.noises[0, first + node], 1.0)
                own[_NODES + 2 * node] = -log(exact) / tau
                own[_NODES + 2 * node + 1] = tables.noises[1, first + node] * abs(rate) / exact
            unit, past = unit + 1, past + where(e < cut, double(1.0), 0.0)
        failures[level] = past
    test.record[_FLOOR] = floor
    for row in range(test.parameters):
        theta[row] = double(0.0) if row < plans.basis.shape[2] else math.sqrt(1.0 - floor * floor)
    return double(unit) >= test.parameters


@compiled
def _rule(blur: Lanes) -> tuple[int, int]:
    """Where the nodes over the noise begin, and how many they are."""
    if anywhere((blur > _SHARP) & (blur < _BLURRED)):
        return _FEW, _MANY
    return 0, _FEW if anywhere(blur < _BLURRED) else 0


@compiled
def log_likelihood(tables: Tables, test: Test, theta: Rows, score: Rows, information: Rows) -> Lanes:
    plans, plan, size, sigma = tables.plans, test.plan, test.parameters, test.truth[TRUE_SIGMA]
    terms, levels, tau, s = (
        plans.basis.shape[2],
        plans.layout.shape[1],
        tables.exponent * sigma,
        _ratio(tables, test, theta),
    )
    rise, by_s = theta[size - 1] / s, double(0.0)
    total, unit, log_s, zero = double(0.0), 0, log(s), double(0.0)
    for level in range(levels):
        eta = along(plans, test, level, theta) - true_value(plans.missed, plan, level, test.truth) / sigma
        sums, laid = (zero, zero, zero, zero, zero, zero), False
        for _ in range(plans.layout[plan, level, UNITS]):
            own, unit = test.record + (_NUS + levels + _ROWS * unit), unit + 1
            measured = own[_BLUR] < _BLURRED
            if anywhere(measured):
                sums = _added(sums, _over_noise(tables.law, own, eta, s, log_s), measured)
            if anywhere(~measured):
                for node in range(0 if laid else tables.lives.shape[1]):
                    test.record[node] = exponentials(minimum(-tau * (eta + s * tables.lives[0, node]), 100.0))[0]
                nu, laid = test.record[_NUS + level], True
                sums = _added(sums, _over_life(tables.lives, test.record, own[_RATE], nu, tau), ~measured)
        total += sums[0]
        for row in range(terms):
            value = plans.basis[plan, level, row]
            score[row] += value * sums[1]
            for column in range(row + 1):
                information[row * size + column] += value * plans.basis[plan, level, column] * sums[3]
            if size > terms:
                information[terms * size + row] += value * rise * sums[4]
        if size > terms:
            by_s += sums[2]
            information[terms * size + terms] += rise * rise * sums[5]
    if size > terms:
        score[terms] += rise * by_s
        information[terms * size + terms] -= by_s * (1.0 - rise * rise) / s
    return total


@compiled
def _added(a: Sums, b: Sums, wanted: Mask) -> Sums:
    return (
        a[0] + where(wanted, b[0], 0.0),
        a[1] + where(wanted, b[1], 0.0),
        a[2] + where(wanted, b[2], 0.0),
        a[3] + where(wanted, b[3], 0.0),
        a[4] + where(wanted, b[4], 0.0),
        a[5] + where(wanted, b[5], 0.0),
    )


@compiled
def _over_noise(law: int, own: Rows, eta: Lanes, s: Lanes, log_s: Lanes) -> Sums:
    inverse = 1.0 / s
    middle = p = a = b = aa = ab = bb = double(0.0)
    for node in range(_rule(own[_BLUR])[1]):
        z = (own[_NODES + 2 * node] - eta) * inverse
        value, slope, bend = laws.density(law, z)
        middle = middle if node else value
        weight = own[_NODES + 2 * node + 1] * (exponentials(value - middle)[0] if node else double(1.0))
        by_s = slope * z + 1.0
        p, a, b = p + weight, a - weight * slope, b - weight * by_s
        aa += weight * (bend - slope * slope)
        ab += weight * (bend * z - slope - slope * by_s)
        bb += weight * (bend * z * z - 2.0 * by_s + 1.0 - by_s * by_s)
    return _mixed(middle - log_s, p, a, b, aa, ab, bb, inverse)


@compiled
def _over_life(lives: Floats, rates: Rows, rate: Lanes, nu: Lanes, tau: Lanes) -> Sums:
    inverse, p = 1.0 / nu, double(1e-300)
    a = b = aa = ab = bb = double(0.0)
    for node in range(lives.shape[1]):
        z, off, rise = lives[0, node], (rate - rates[node]) * inverse, tau * rates[node] * inverse
        weight = lives[1, node] * exponentials(-0.5 * off * off)[0]
        pull = weight * off * rise
        bend = weight * rise * rise - pull * (tau + off * rise)
        p, a, b, aa, ab, bb = p + weight, a - pull, b - pull * z, aa + bend, ab + bend * z, bb + bend * (z * z)
    return _mixed(double(0.0), p, a, b, aa, ab, bb, double(1.0))


@compiled
def _mixed(base: Lanes, p: Lanes, a: Lanes, b: Lanes, aa: Lanes, ab: Lanes, bb: Lanes, scale: Lanes) -> Sums:
    """From the weighted sums over nodes to the log of the integral, and its derivatives."""
    first = scale / p
    a, b, second = a * first, b * first, first * scale
    return base + log(p), a, b, aa * second + a * a, ab * second + a * b, bb * second + b * b


@compiled
def target(tables: Tables, test: Test, which: int, theta: Rows, gradient: Rows) -> Lanes:
    wanted, terms, true_sigma = tables.targets[which], tables.plans.basis.shape[2], test.truth[TRUE_SIGMA]
    location = fitted_location(tables.plans, test, int(wanted[POINT]), theta, true_sigma, gradient, False)[0]
    s = _ratio(tables, test, theta)
    sigma, rise = true_sigma * s, true_sigma * theta[test.parameters - 1] / s
    if math.isnan(wanted[LOG_TIME]):
        value = wanted[CURVE] * location + wanted[ERROR] * sigma
        by_curve, by_s = wanted[CURVE] * true_sigma, wanted[ERROR] * rise
    else:
        z = (wanted[LOG_TIME] - location) / sigma
        cumulative, hazard, _ = laws.tail(tables.law, z)
        survived, lost = exponentials(-cumulative)
        slope = -hazard * survived / sigma
        value, by_curve, by_s = -lost, slope * true_sigma, slope * z * rise
    for row in range(test.parameters):
        gradient[row] = by_curve * gradient[row] if row < terms else by_s
    return value


@compiled
def _ratio(tables: Tables, test: Test, theta: Rows) -> Lanes:
    if tables.fixed_sigma > 0:
        return tables.fixed_sigma / test.truth[TRUE_SIGMA]
    c, floor = theta[test.parameters - 1], test.record[_FLOOR]
    return math.sqrt(c * c + floor * floor)
