"""Lives at constant stresses, as a kind of test. It draws and watches them as the tuned kernels do.

Theta is (a, gamma), and a unit with the true error e has z = gamma × (e + shift) − basis · a: see `kernels`.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from altcore.arrays import Floats
from altcore.life.distributions import ErrorLaw
from altcore.simulation.candidates import Candidates
from altcore.simulation.draws import draw
from altcore.simulation.general import laws
from altcore.simulation.general.in_use import fitted_location
from altcore.simulation.general.kind import Kind, Numbers, Setup, Test
from altcore.simulation.kernel_inputs import KernelInputs, described
from altcore.simulation.kernels import likelihood, read_points, refit
from altcore.simulation.kernels.elementary import exponentials, log
from altcore.simulation.kernels.lanes import Lanes, Mask, Rows, compiled, double, maximum, single, where
from altcore.simulation.kernels.level import CUT, FAILED, SHIFT, LevelInputs, Sums, failed_by
from altcore.simulation.kernels.read_points import FOUND, READ_CUT, READ_ROWS
from altcore.simulation.kernels.refit import TRUE_SIGMA, true_value
from altcore.simulation.kernels.stopping import stop
from altcore.simulation.pooled_levels import PooledLevels
from altcore.simulation.truth import borderline_study, planning_truth
from altcore.study.study import Study

# The first point after the levels stands for all of the conditions in use.
# A target is CURVE × the location at a POINT + ERROR × sigma, or the chance of failing there by a LOG_TIME.
_POINT, _CURVE, _ERROR, _LOG_TIME = range(4)


class Tables(NamedTuple):
    plans: refit.Plans
    targets: Floats
    law: int
    fixed_sigma: float
    assumed: bool


@dataclass(frozen=True)
class ConstantStress(Kind):
    study: Study
    units: int
    earlier: PooledLevels | None
    bend: Floats | None
    is_assumed: bool = False

    @property
    def noise_rows(self) -> int:
        return self.units + (self.earlier.units if self.earlier else 0)

    @property
    def law(self) -> ErrorLaw:
        return (self.study.model if self.is_assumed else self.study.fitted_form).law

    def numbers(self, uniform: Floats) -> Numbers:
        rows, targets = described(self.study, self.bend, planning_truth(self.study))
        return Numbers(self.study.model.law.quantile(uniform).astype(np.float32), rows, *targets)

    def draw(self, rng: np.random.Generator, tests: int) -> Numbers:
        draws = draw(self.study, self.earlier, rng, tests, self.noise_rows)
        rows, (log_life, probability) = described(self.study, self.bend, draws.truths or planning_truth(self.study))
        return Numbers(draws.errors, rows, log_life, probability, draws.truths)

    def setup(self, plans: Candidates, bent: bool = False, probes: Floats | None = None) -> Setup:
        study, nan = self.study, math.nan
        points = study.use.points if probes is None else np.reshape(probes, (-1, len(study.factors)))
        inputs = KernelInputs(study, self.earlier, self.bend, plans, bent, None, points)
        log_shares = np.log(study.use.shares) if probes is None else np.zeros(1)
        if inputs.lives > self.noise_rows:
            raise ValueError("A plan has more units than were drawn.")
        arrays, z = inputs.plans._replace(log_shares=log_shares), float(self.law.quantile(study.target.quantile))
        levels, terms = arrays.layout.shape[1], arrays.basis.shape[2]
        targets = [("log_life", (levels + point, 1, z, nan)) for point in range(len(points) - len(log_shares) + 1)]
        if probes is None:
            targets += [("location", (levels, 1, 0, nan)), ("sigma", (levels, 0, 1, nan))]
            if study.target.mission_time:
                targets.append(("probability", (levels, 1, 0, math.log(study.target.mission_time))))
        names, rows = zip(*targets, strict=True)
        return Setup(
            Tables(arrays, np.array(rows, dtype=float), laws.NUMBERS[self.law], study.held_sigma, self.is_assumed),
            plans=len(plans),
            parameters=terms + (not study.held_sigma),
            record_rows=len(refit.scratch(arrays)),
            levels=levels,
            targets=names,
            sure=not arrays.layout[..., likelihood.READS].any(),
            log_volume=inputs.log_volume,
        )

    def making_true(self, life: float) -> "ConstantStress":
        return replace(self, study=borderline_study(self.study, life), bend=None)

    def assumed(self) -> "ConstantStress":
        return replace(self, study=self.study.model_copy(update={"uncertainty": None}), is_assumed=True)


@compiled
def record(tables: Tables, test: Test, theta: Rows, failures: Rows) -> Mask:
    plans, plan, levels = tables.plans, test.plan, _levels(tables, test)
    scale, farthest = 1.0 / test.truth[TRUE_SIGMA], double(1.0)
    for index in range(len(levels.layout)):
        level, location = likelihood.level_of(levels, index), true_value(plans.true_terms, plan, index, test.truth)
        for term in range(levels.terms):
            level.basis[term] = double(plans.basis[plan, index, term])
        level.rows[SHIFT] = _missed(tables, test, index) * scale
        level.rows[CUT] = (plans.log_times[plan, index, 0] - location) * scale
        for read in range(level.reads):
            level.rows[READ_CUT + READ_ROWS * read] = (plans.log_times[plan, index, read] - location) * scale
        if level.reads > 0:
            read_points.record(level)
        else:
            if level.stop_after > 0:
                stop(level)
            level.rows[FAILED] = failed_by(level, level.rows[CUT])
        failures[index] = level.rows[FAILED]
        if level.units > 0:
            farthest = maximum(abs(level.rows[SHIFT]), farthest)
    # Start from the truth, unless a badly wrong relation would make exp overflow there.
    for row in range(test.parameters):
        theta[row] = double(0.0) if row < levels.terms else 1.0 / farthest
    return refit.enough_failures(levels, test.record)


@compiled
def log_likelihood(tables: Tables, test: Test, theta: Rows, score: Rows, information: Rows) -> Lanes:
    levels, size, gamma = _levels(tables, test), test.parameters, _gamma(tables, test, theta)
    terms, total, timed = levels.terms, double(0.0), double(0.0)
    for index in range(len(levels.layout)):
        level = likelihood.level_of(levels, index)
        if level.units == 0:
            continue
        basis, shift = level.basis, level.rows[SHIFT]
        eta = -gamma * shift
        for term in range(terms):
            eta += basis[term] * theta[term]
        value, a0, a1, b0, b1, b2 = _sums(tables.law, level, gamma, eta)
        total, timed = total + value, timed + level.rows[FAILED] * (1.0 if level.reads == 0 else 0.0)
        for row in range(terms):
            score[row] -= basis[row] * a0
            for column in range(row + 1):
                information[row * size + column] += basis[row] * b0 * basis[column]
        if size > terms:
            score[terms] += a1 + shift * a0
            information[terms * size + terms] += b2 + shift * (2.0 * b1 + shift * b0)
            for row in range(terms):
                information[terms * size + row] -= basis[row] * (b1 + shift * b0)
    gamma = where(timed > 0.0, gamma, 1.0)  # Without a failure at a known time, nothing keeps gamma positive.
    if size > terms:
        score[terms] += timed / gamma
        information[terms * size + terms] += timed / (gamma * gamma)
    return total + timed * log(gamma)


@compiled
def target(tables: Tables, test: Test, which: int, theta: Rows, gradient: Rows) -> Lanes:
    wanted, terms, gamma = tables.targets[which], tables.plans.basis.shape[2], _gamma(tables, test, theta)
    sigma = test.truth[TRUE_SIGMA] / gamma
    location, eta = fitted_location(tables.plans, test, int(wanted[_POINT]), theta, sigma, gradient, tables.assumed)
    if math.isnan(wanted[_LOG_TIME]):
        value, by_eta = wanted[_CURVE] * location + wanted[_ERROR] * sigma, wanted[_CURVE] * sigma
        by_gamma = -(wanted[_CURVE] * eta + wanted[_ERROR]) * sigma / gamma
    else:
        z = (wanted[_LOG_TIME] - location) / sigma
        cumulative, hazard, _ = laws.tail(tables.law, z)
        survived, lost = exponentials(-cumulative)
        value, by_eta, by_gamma = -lost, -hazard * survived, hazard * survived * (z + eta) / gamma
    for row in range(test.parameters):
        gradient[row] = by_eta * gradient[row] if row < terms else by_gamma
    return where(gamma > 1e-9, value, math.nan)


@compiled
def _sums(law: int, level: LevelInputs, gamma: Lanes, eta: Lanes) -> Sums:
    """Over the level's survivors, and then its failures."""
    survivors, zero = level.units - level.rows[FAILED], double(0.0)
    e = where(survivors > 0.0, level.rows[CUT], 0.0)
    cumulative, hazard, rise = laws.tail(law, gamma * e - eta)
    value, a0, b0 = -survivors * cumulative, -survivors * hazard, survivors * hazard * rise
    a1, b1, b2, cut = a0 * e, b0 * e, b0 * e * e, single(level.rows[CUT])
    for unit in range(level.units if level.reads == 0 else 0):
        failed, e = level.errors[unit] <= cut, double(level.errors[unit])
        own, slope, bend = laws.density(law, gamma * e - eta)
        slope, bend = where(failed, slope, 0.0), where(failed, bend, 0.0)
        value, a0, a1 = value + where(failed, own, 0.0), a0 + slope, a1 + slope * e
        b0, b1, b2 = b0 + bend, b1 + bend * e, b2 + bend * e * e
    e0, start = zero, (zero, zero, zero)
    for read in range(level.reads):
        found, e = level.rows[FOUND + READ_ROWS * read], level.rows[READ_CUT + READ_ROWS * read]
        end = laws.tail(law, gamma * e - eta)
        own, early, late, lower, upper = laws.between(start, end, found > 0.0)
        across = early * late
        value, a0, a1 = value + found * own, a0 + found * (early + late), a1 + found * (early * e0 + late * e)
        b0 += found * (lower + upper + 2.0 * across)
        b1 += found * (lower * e0 + upper * e + across * (e0 + e))
        b2 += found * (lower * e0 * e0 + upper * e * e + 2.0 * across * e0 * e)
        e0, start = e, end
    return value, a0, a1, b0, b1, b2


@compiled
def _levels(tables: Tables, test: Test) -> likelihood.Test:
    """The record has room for a square of the terms, and then the levels."""
    terms = tables.plans.basis.shape[2]
    return likelihood.Test(test.noise, test.noise, tables.plans.layout[test.plan], terms, test.record + terms * terms)


@compiled
def _gamma(tables: Tables, test: Test, theta: Rows) -> Lanes:
    terms = tables.plans.basis.shape[2]
    if test.parameters > terms:
        return theta[terms]
    return double(1.0) if tables.assumed else test.truth[TRUE_SIGMA] / tables.fixed_sigma


@compiled
def _missed(tables: Tables, test: Test, point: int) -> Lanes:
    return double(0.0) if tables.assumed else true_value(tables.plans.missed, test.plan, point, test.truth)
