"""Failure modes that compete, or one whose scatter changes with stress, as a kind of test.

Each mode in use is fitted alone. Another mode's failure is a suspension, at that time or in the middle of its interval.
A mode's part of theta is (a, gamma, d). A unit that lies e true sigmas above the baseline has
z = exp(−d × x) × (gamma × e − basis · a), where x is the first term. Only changing scatter has a d.
"""

import math
from typing import NamedTuple

from altcore.arrays import Floats, Ints
from altcore.simulation.general import laws
from altcore.simulation.general.kind import Test
from altcore.simulation.kernels.elementary import exponentials, log
from altcore.simulation.kernels.lanes import Lanes, Mask, Rows, anywhere, compiled, double, minimum, where
from altcore.simulation.kernels.level import Sums
from altcore.simulation.kernels.newton import factorise

# Columns of `modes`. SPREADS counts its parameters after the terms, and FIRST_NOISE is the row of its first unit.
LAW, FIRST, TERMS, SPREADS, FIRST_NOISE = range(5)
# The record has these rows for each mode's target, then a square of the terms, and then the levels. A level has its
# survivors, each mode's failures, and each unit's log time and cause or else each readout's failures by cause.
_LOCATION, _SIGMA, _PULL, MODE_ROWS = range(4)
_SINGULAR = 1e-11


class Tables(NamedTuple):
    """The modes in use come first, and are `fitted` in number. Points are the levels, and then those of the targets.

    units, reads: plans × levels. log_times, log_middles: plans × levels × readouts, or just the end.
    true, baselines, sigmas: plans × modes × points. basis: the same × terms. x: plans × points.
    errors: of each mode, at the study's quantile, whose cumulative `hazard` all share.
    targets: for each, its first point, and NaN for the log life or else the log time of a chance of failing.
    """

    modes: Ints
    fitted: int
    units: Ints
    reads: Ints
    log_times: Floats
    log_middles: Floats
    true: Floats
    baselines: Floats
    sigmas: Floats
    basis: Floats
    x: Floats
    log_shares: Floats
    errors: Floats
    hazard: float
    targets: Floats


@compiled
def record(tables: Tables, test: Test, theta: Rows, failures: Rows) -> Mask:
    rows, unit, scattered = _levels(tables, test), 0, double(0.0)
    for level in range(tables.units.shape[1]):
        scattered += _watch(tables, test, level, unit, rows)
        failures[level] = double(0.0)
        for mode in range(tables.fitted):
            failures[level] += rows[1 + mode]
        rows, unit = _next(tables, test, level, rows), unit + tables.units[test.plan, level]
    usable = scattered >= (2.0 if tables.modes[0, SPREADS] > 1 else 0.0)
    for mode in range(tables.fitted):
        first, terms = tables.modes[mode, FIRST], tables.modes[mode, TERMS]
        for row in range(terms + tables.modes[mode, SPREADS]):
            theta[first + row] = double(1.0 if row == terms else 0.0)
        usable &= _enough_failures(tables, test, mode)
    return usable


@compiled
def _watch(tables: Tables, test: Test, level: int, first: int, rows: Rows) -> Lanes:
    """Fill in the level. It is 1 where that shows a scatter: by two failures, or by units in three intervals."""
    plan, count, reads = test.plan, len(tables.modes), tables.reads[test.plan, level]
    units, seen, end = tables.units[plan, level], rows + (1 + count), tables.log_times[plan, level, -1]
    for row in range(1 + count + count * reads):
        rows[row] = double(0.0)
    for unit in range(units):
        time, cause = double(end), double(-1.0)
        for mode in range(count):
            error = double(test.noise[tables.modes[mode, FIRST_NOISE] + first + unit])
            own = tables.true[plan, mode, level] + tables.sigmas[plan, mode, level] * error
            time, cause = minimum(own, time), where(own < time, double(mode), cause)
        for mode in range(-1, count):
            rows[1 + mode] += where(abs(cause - mode) < 0.5, double(1.0), 0.0)
        if reads == 0:
            seen[2 * unit], seen[2 * unit + 1] = time, cause
        waiting = cause >= 0.0
        for read in range(reads):
            found = waiting & (time <= tables.log_times[plan, level, read])
            waiting &= ~found
            for mode in range(count):
                seen[read * count + mode] += where(found & (abs(cause - mode) < 0.5), double(1.0), 0.0)
    intervals = minimum(rows[0], 1.0)
    for read in range(reads):
        intervals += minimum(seen[read * count], 1.0)
    return where(intervals >= 3.0 if reads else rows[1] >= 2.0, double(1.0), 0.0)


@compiled
def _enough_failures(tables: Tables, test: Test, mode: int) -> Mask:
    """More than the mode has terms, at levels that tell those apart."""
    terms, gram, rows = tables.modes[mode, TERMS], test.record + MODE_ROWS * tables.fitted, _levels(tables, test)
    failures = levels = double(0.0)
    for entry in range(terms * terms):
        gram[entry] = failures
    for level in range(tables.units.shape[1]):
        some, basis = minimum(rows[1 + mode], 1.0), tables.basis[test.plan, mode, level]
        failures, levels = failures + rows[1 + mode], levels + some
        for row in range(terms):
            for column in range(row + 1):
                gram[row * terms + column] += some * (basis[row] * basis[column])
        rows = _next(tables, test, level, rows)
    return (failures > terms) & (levels >= terms) & (factorise(gram, terms, terms) > _SINGULAR)


@compiled
def log_likelihood(tables: Tables, test: Test, theta: Rows, score: Rows, information: Rows) -> Lanes:
    plan, size, total = test.plan, test.parameters, double(0.0)
    for mode in range(tables.fitted):
        first, terms, spreads = tables.modes[mode, FIRST], tables.modes[mode, TERMS], tables.modes[mode, SPREADS]
        slopes, bends, rows = score + first, information + first * (size + 1), _levels(tables, test)
        for level in range(tables.units.shape[1]):
            basis, x = tables.basis[plan, mode, level], tables.x[plan, level]
            eta, gamma, r = _at(tables, test, mode, level, theta)
            g, h = r * gamma, r * eta
            value, a0, a1, hh, b1, b2 = _sums(tables, test, mode, level, rows, g, h)
            timed = rows[1 + mode] * (0.0 if tables.reads[plan, level] else 1.0)
            positive = where(timed > 0.0, g, 1.0)
            total, rows = total + value + timed * log(positive), _next(tables, test, level, rows)
            by_g, by_h, gg, gh = a1 + timed / positive, -a0, b2 + timed / (positive * positive), -b1
            with_g, with_h = g * gg + h * gh - by_g, g * gh + h * hh - by_h
            for row in range(terms):
                slopes[row] += r * basis[row] * by_h
                for column in range(row + 1):
                    bends[row * size + column] += r * r * hh * (basis[row] * basis[column])
                if spreads > 0:
                    bends[terms * size + row] += r * r * gh * basis[row]
                if spreads > 1:
                    bends[(terms + 1) * size + row] -= r * with_h * (x * basis[row])
            if spreads > 0:
                slopes[terms] += r * by_g
                bends[terms * size + terms] += r * r * gg
            if spreads > 1:
                slopes[terms + 1] -= x * (g * by_g + h * by_h)
                bends[(terms + 1) * size + terms] -= x * r * with_g
                bends[(terms + 1) * (size + 1)] += x * x * (g * with_g + h * with_h)
    return total


@compiled
def _sums(tables: Tables, test: Test, mode: int, level: int, rows: Rows, g: Lanes, h: Lanes) -> Sums:
    """Of one mode at one level, with z = g × e − h: as in `kernels.level`."""
    plan, law, count, zero = test.plan, tables.modes[mode, LAW], len(tables.modes), double(0.0)
    base, scale = tables.baselines[plan, mode, level], 1.0 / tables.sigmas[plan, mode, level]
    seen, reads, times = rows + (1 + count), tables.reads[plan, level], tables.log_times[plan, level]
    sums = _lasting((zero, zero, zero, zero, zero, zero), law, rows[0], double((times[-1] - base) * scale), g, h)
    for unit in range(0 if reads else tables.units[plan, level]):
        e, cause = (seen[2 * unit] - base) * scale, seen[2 * unit + 1]
        own = abs(cause - mode) < 0.5
        sums = _lasting(sums, law, where(~own & (cause >= 0.0), double(1.0), 0.0), e, g, h)
        value, slope, bend = laws.density(law, g * e - h)
        sums = _added(sums, where(own, value, 0.0), where(own, slope, 0.0), where(own, bend, 0.0), e)
    e0, start = zero, (zero, zero, zero)
    for read in range(reads):
        found, e = seen[read * count + mode], double((times[read] - base) * scale)
        others, end = -found, laws.tail(law, g * e - h)
        for other in range(count):
            others += seen[read * count + other]
        sums = _lasting(sums, law, others, double((tables.log_middles[plan, level, read] - base) * scale), g, h)
        value, early, late, lower, upper = laws.between(start, end, found > 0.0)
        sums = _added(sums, found * value, found * early, found * lower, e0)
        value, a0, a1, b0, b1, b2 = _added(sums, zero, found * late, found * upper, e)
        across = found * early * late
        sums = value, a0, a1, b0 + 2.0 * across, b1 + across * (e0 + e), b2 + 2.0 * across * e0 * e
        e0, start = e, end
    return sums


@compiled
def _lasting(sums: Sums, law: int, count: Lanes, e: Lanes, g: Lanes, h: Lanes) -> Sums:
    if not anywhere(count > 0.0):
        return sums
    cumulative, hazard, rise = laws.tail(law, where(count > 0.0, g * e - h, 0.0))
    return _added(sums, -count * cumulative, -count * hazard, count * hazard * rise, e)


@compiled
def _added(sums: Sums, value: Lanes, slope: Lanes, bend: Lanes, e: Lanes) -> Sums:
    return (
        sums[0] + value,
        sums[1] + slope,
        sums[2] + slope * e,
        sums[3] + bend,
        sums[4] + bend * e,
        sums[5] + bend * e * e,
    )


@compiled
def target(tables: Tables, test: Test, which: int, theta: Rows, gradient: Rows) -> Lanes:
    point, given, time = int(tables.targets[which, 0]), tables.targets[which, 1], double(math.inf)
    sound, total, slope = time > 0.0, double(0.0), double(0.0)
    for mode in range(tables.fitted):
        own = test.record + MODE_ROWS * mode
        own[_LOCATION], own[_SIGMA] = _in_use(tables, test, mode, point, theta, gradient)
        time = minimum(own[_LOCATION] + own[_SIGMA] * tables.errors[mode], time)
        sound &= _at(tables, test, mode, point, theta)[1] > 1e-9
    time = time if math.isnan(given) else double(given)
    for _ in range(50):
        total = slope = double(0.0)
        for mode in range(tables.fitted):
            own = test.record + MODE_ROWS * mode
            cumulative, hazard, _rise = laws.tail(tables.modes[mode, LAW], (time - own[_LOCATION]) / own[_SIGMA])
            own[_PULL] = hazard / own[_SIGMA]
            total, slope = total + cumulative, slope + own[_PULL]
        step = log(total / tables.hazard) * total / slope if math.isnan(given) else double(0.0)
        time -= step
        if not anywhere(sound & (abs(step) > 1e-9)):
            break
    survived, lost = exponentials(-total)
    for mode in range(tables.fitted):
        own, terms = test.record + MODE_ROWS * mode, tables.modes[mode, TERMS]
        slopes, ahead = gradient + tables.modes[mode, FIRST], time - own[_LOCATION]
        if tables.modes[mode, SPREADS] > 0:
            slopes[terms] -= ahead / theta[tables.modes[mode, FIRST] + terms]
        if tables.modes[mode, SPREADS] > 1:
            slopes[terms + 1] = ahead * tables.x[test.plan, point]
        for row in range(terms + tables.modes[mode, SPREADS]):
            slopes[row] *= own[_PULL] * (1.0 / slope if math.isnan(given) else -survived)
    return where(sound, time if math.isnan(given) else -lost, math.nan)


@compiled
def _in_use(tables: Tables, test: Test, mode: int, first: int, theta: Rows, gradient: Rows) -> tuple[Lanes, Lanes]:
    """A mode's fitted location over the conditions from the `first` point on, with its gradient, and its sigma."""
    plan, terms, slopes = test.plan, tables.modes[mode, TERMS], gradient + tables.modes[mode, FIRST]
    start = total = weighted = scale = gamma = r = double(0.0)
    for row in range(len(tables.log_shares)):
        eta, gamma, r = _at(tables, test, mode, first + row, theta)
        scale = tables.sigmas[plan, mode, first + row] / gamma
        own = tables.baselines[plan, mode, first + row] + eta * scale - tables.log_shares[row]
        start, damage = (own, double(1.0)) if row == 0 else (start, exponentials(start - own)[0])
        total, weighted = total + damage, weighted + damage * eta
        for term in range(terms):
            slopes[term] = damage * tables.basis[plan, mode, first + row, term] + (slopes[term] if row else double(0.0))
    for term in range(terms):
        slopes[term] *= scale / total
    if tables.modes[mode, SPREADS] > 0:
        slopes[terms] = -weighted / total * scale / gamma
    return start - log(total), scale / r


@compiled
def _at(tables: Tables, test: Test, mode: int, point: int, theta: Rows) -> tuple[Lanes, Lanes, Lanes]:
    """basis · a, gamma, and exp(−d × x)."""
    own, terms, spreads = theta + tables.modes[mode, FIRST], tables.modes[mode, TERMS], tables.modes[mode, SPREADS]
    eta, one = double(0.0), double(1.0)
    for term in range(terms):
        eta += tables.basis[test.plan, mode, point, term] * own[term]
    r = exponentials(-tables.x[test.plan, point] * own[terms + 1])[0] if spreads > 1 else one
    return eta, own[terms] if spreads > 0 else one, r


@compiled
def _levels(tables: Tables, test: Test) -> Rows:
    return test.record + (MODE_ROWS * tables.fitted + tables.basis.shape[3] ** 2)


@compiled
def _next(tables: Tables, test: Test, level: int, rows: Rows) -> Rows:
    count, reads = len(tables.modes), tables.reads[test.plan, level]
    return rows + (1 + count + (count * reads if reads else 2 * tables.units[test.plan, level]))
