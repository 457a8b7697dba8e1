"""What formulas say of a test with failure modes, or with scatter that changes: its failures, errors and risk."""

import math
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from altcore.arrays import Flags, Floats
from altcore.life.information import read_information, unit_information
from altcore.life.model import LifeModel
from altcore.simulation.candidates import Candidates
from altcore.simulation.expected_run import fewer_than
from altcore.simulation.large_sample import Basis
from altcore.simulation.risk import Risk
from altcore.study.study import Study

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)
_TAIL = 1e-7


def models_on_test(study: Study) -> tuple[list[LifeModel], int]:
    """Those in use first, and how many they are."""
    modes = sorted(study.modes, key=lambda mode: not mode.in_use)
    return [mode.model for mode in modes] or [study.model], max(sum(mode.in_use for mode in modes), 1)


def scatter_terms(study: Study) -> int:
    """The parameters of sigma that a study of one mode estimates."""
    return 2 if study.model.sigma_coefficients else int(not study.held_sigma)


def first_term(study: Study, plans: Candidates, probes: Floats) -> Floats:
    """At the levels and the probes, from the middle of the study's range and in half ranges."""
    points = np.concatenate([plans.stresses, np.broadcast_to(probes, (len(plans), *probes.shape))], axis=1)
    return 2 * study.positions(points)[..., 0] - 1


@dataclass(frozen=True)
class Watched:
    """One mode, while its `rivals` take units away."""

    study: Study
    model: LifeModel
    rivals: tuple[LifeModel, ...]

    @classmethod
    def each(cls, study: Study, models: list[LifeModel]) -> list["Watched"]:
        return [cls(study, model, (*models[:row], *models[row + 1 :])) for row, model in enumerate(models)]

    def chances(self, plans: Candidates) -> Floats:
        """Of failing in this way by each of the plans' times."""
        if not self.rivals:
            return self.model.failure_chance(plans.times, plans.stresses[:, :, None], self.study.factors)
        return np.maximum.accumulate(self._integrals(plans.stresses[:, :, None], plans.times)[0], axis=2)

    def information(self, plans: Candidates) -> Floats:
        """As `ExpectedRun.information`. With readouts it is rough, since a rival's time is then not known."""
        law, points, times, read = self.model.law, plans.stresses[:, :, None], plans.times, plans.read_counts > 0
        cuts = self.model.standardised(times, points, self.study.factors)
        timed: Floats
        by_reads = timed = np.zeros(1)
        if read.any():
            spared = self._spared(times - np.diff(times, prepend=0) / 2, points)
            by_reads = (np.array(read_information(law, cuts)) * spared).sum(axis=-1)
        if not read.all():
            alone = not self.rivals
            timed = (
                np.array(unit_information(law, cuts[..., -1]))
                if alone
                else self._integrals(plans.stresses, plans.ends)[1:]
            )
        return np.where(read, by_reads, timed) * plans.units

    def _spared(self, times: Floats, points: Floats) -> Floats:
        factors = self.study.factors
        return np.exp(sum(one.law.log_survival(one.standardised(times, points, factors)) for one in self.rivals))

    def _integrals(self, points: Floats, times: Floats) -> Floats:
        """The chance of this failure by each time, and the three entries of its information, on a new first axis."""
        model, law, factors = self.model, self.model.law, self.study.factors
        rows = np.concatenate([np.broadcast_to(points, (*times.shape, len(factors))), times[..., None]], axis=-1)
        rows, places = np.unique(rows.reshape(times.size, -1), axis=0, return_inverse=True)
        at = rows[:, None, :-1]
        ends = reduce(np.minimum, [one.log_life(at, factors, 1 - _TAIL) for one in (model, *self.rivals)])
        high = (np.minimum(ends, np.log(rows[:, -1:])) - model.location(at, factors)) / model.sigma
        high = np.maximum(high, -30)
        half = (high - law.quantile(_TAIL * law.cdf(high))) / 2
        z = high + half * (_NODES - 1)
        weights = half * _WEIGHTS * np.exp(law.log_density(z))
        weights *= self._spared(np.exp(np.clip(model.log_time(z, at, factors), -600, 600)), at)
        slope = law.density_slopes(z)[0] - law.survival_slopes(z)[0]
        scores = np.array([np.ones_like(z), slope**2, slope * (1 + z * slope), (1 + z * slope) ** 2])
        return (scores * weights).sum(axis=2)[:, places.reshape(times.shape)]


def failures_by_mode(study: Study, plans: Candidates) -> Floats:
    """Those expected, as the study's modes × plans × levels."""
    watched = Watched.each(study, [mode.model for mode in study.modes])
    return np.array([plans.units * one.chances(plans)[..., -1] for one in watched])


class ModesLargeSample:
    """The modes' estimates are independent, so their shares of the variance add up."""

    def __init__(self, study: Study, plans: Candidates, bent: bool = False) -> None:
        (models, fitted), levels = models_on_test(study), plans.units.shape[1]
        self.study, self.models, x = study, models[:fitted], first_term(study, plans, study.use.points)
        self.full_rank: Flags = np.ones(len(plans), dtype=bool)
        self._parts, self._log_volume = [], np.zeros(len(plans))
        for watched in Watched.each(study, models)[:fitted]:
            model, alone = watched.model, study.alone(watched.model)
            basis = Basis(alone, plans, bent and model.curve == study.plain_model.curve)
            sigmas = model.sigma_at(basis.stresses, study.factors) + 0 * x
            curve, spread = (
                basis.values / sigmas[..., None],
                np.stack([1 + 0 * x, x], axis=2)[..., : scatter_terms(alone)],
            )
            rows = [np.concatenate(pair, axis=2) for pair in ((curve, 0 * spread), (0 * curve, spread))]
            (a, b), (location, mixed, scale) = (one[:, :levels] for one in rows), watched.information(plans)[..., None]
            information = (a * location + b * mixed).transpose(0, 2, 1) @ a + (a * mixed + b * scale).transpose(
                0, 2, 1
            ) @ b
            # The ridge gives a plan with too few failures a huge variance instead of a singular matrix.
            ridge = 1e-13 * np.trace(information, axis1=1, axis2=2) + 1e-30
            in_use = [study.life_in_use.damage(model) @ one[:, levels:] for one in rows]
            self._parts.append((information + ridge[:, None, None] * np.eye(a.shape[2]), *in_use))
            self.full_rank &= basis.full_rank & ((plans.levels > 1) | (spread.shape[2] < 2))
            self._log_volume += basis.log_volume + curve.shape[2] * np.log(model.sigma_at(study.use, study.factors))

    def _hazard_error(self, time: float) -> tuple[Floats, float, float]:
        """The standard error of the summed cumulative hazard in use, that sum, and its slope in log time."""
        study, variance, total, slope = self.study, np.zeros(len(self.full_rank)), 0.0, 0.0
        for model, (information, curve, spread) in zip(self.models, self._parts, strict=True):
            z = np.minimum(model.standardised(time, study.use, study.factors), 30)
            hazard = -float(model.law.survival_slopes(z)[0])
            gradient = hazard * (curve + z * spread)
            variance += (np.linalg.solve(information, gradient[..., None])[..., 0] * gradient).sum(axis=1)
            total -= float(model.law.log_survival(z))
            slope += hazard / float(model.sigma_at(study.use, study.factors))
        return np.sqrt(np.maximum(variance, 1e-300)), total, slope

    def log_life_se(self) -> Floats:
        error, _, slope = self._hazard_error(self.study.design_life)
        return error / slope

    def probability_se(self) -> Floats:
        assert self.study.target.mission_time is not None
        error, total, _ = self._hazard_error(self.study.target.mission_time)
        return error * math.exp(-total)

    def generalised_se(self) -> Floats:
        log_determinant = sum(np.linalg.slogdet(part[0])[1] for part in self._parts) + 2 * self._log_volume
        return np.exp(-log_determinant / (2 * sum(part[0].shape[1] for part in self._parts)))


@dataclass(frozen=True)
class ModesRisk:
    """A mode's failures are those of a test of it alone, if that is watched until the same chances of failing.

    The modes' risks are added, which errs on the safe side: a mode that takes few units leaves more to the others.
    """

    study: Study
    parts: tuple[tuple[Watched, Risk], ...]

    @classmethod
    def of(cls, study: Study) -> "ModesRisk":
        models, fitted = models_on_test(study)
        plain = (study.alone(model.plain_at(study.use, study.factors)) for model in models[:fitted])
        return cls(study, tuple(zip(Watched.each(study, models), map(Risk.of, plain), strict=False)))

    def assess(self, plans: Candidates) -> tuple[Floats, Floats]:
        """The failures are those of the modes in use."""
        total, failures, factors = np.zeros(len(plans)), np.zeros(plans.units.shape), self.study.factors
        for watched, risk in self.parts:
            chances = watched.chances(plans).clip(1e-200, 1 - 1e-15)
            times = np.exp(risk.study.model.log_life(plans.stresses[:, :, None], factors, chances).clip(-600, 600))
            reads = np.where(np.isnan(plans.reads), np.nan, times[..., : plans.reads.shape[2]])
            unusable = risk.assess(replace(plans, ends=times[..., -1], reads=reads))[0]
            if watched.model.sigma_coefficients:
                unusable = np.maximum(unusable, _too_little_scatter(plans, chances))
            total += unusable
            failures += plans.units * chances[..., -1]
        return np.clip(total, 1e-300, 1), failures

    def sketch(self, probes: Candidates) -> "ModesRisk":
        return replace(self, parts=tuple((watched, risk.sketch(probes)) for watched, risk in self.parts))


def _too_little_scatter(plans: Candidates, chances: Floats) -> Floats:
    """The chance that fewer than two levels have two failures, or with readouts units in three intervals."""
    units, blind = plans.units[..., None], fewer_than(2, plans.units, chances[..., -1])
    if (read := plans.read_counts > 0).any():
        cells = np.diff(chances, prepend=0, append=1)
        first, second = np.triu_indices(cells.shape[2], 1)
        in_two = ((cells[..., first] + cells[..., second]) ** units).sum(axis=2)
        blind = np.where(read & (plans.units > 0), in_two - (cells.shape[2] - 2) * (cells**units).sum(axis=2), blind)
    none, one = np.ones(len(plans)), np.zeros(len(plans))
    for level in blind.clip(0, 1).T:
        none, one = none * level, one * level + none * (1 - level)
    return none + one
