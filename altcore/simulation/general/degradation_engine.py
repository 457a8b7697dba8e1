"""The general engine for degradation, with formulas in place of its simulated information and of most of its risk."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from altcore.arrays import Flags, Floats
from altcore.simulation.candidates import Candidates
from altcore.simulation.degradation import changes, relative_errors
from altcore.simulation.general.engine import GeneralEngine
from altcore.simulation.general.risk import GeneralRisk
from altcore.simulation.large_sample import Basis, LargeSample
from altcore.simulation.pooled_levels import PooledLevels
from altcore.simulation.streams import Stream, generator
from altcore.simulation.truth import draw_truths
from altcore.study.study import Study

_SCENARIOS = 12
_REMOTE = 1e-5  # A chance of no fit that no simulation would show.


class DegradationEngine(GeneralEngine):
    def large_sample(  # type: ignore[override]
        self, plans: Candidates, bent: bool = False, earlier: PooledLevels | None = None
    ) -> LargeSample:
        return (DestructiveLargeSample if self.study.destructive else LargeSample)(self.study, plans, bent)

    def risk(self) -> "DegradationRisk":
        return DegradationRisk(self.study, self._kind)


class DestructiveLargeSample(LargeSample):
    """In the parameters of `destructive`: the curve's, the start, and the log of the noise."""

    def __init__(self, study: Study, plans: Candidates, bent: bool = False) -> None:
        assert study.degradation is not None
        self.study, self.basis, self._scatter = study, Basis(study, plans, bent), study.degradation.scatter
        self.values, in_use = np.split(self.basis.values, [plans.units.shape[1]], axis=1)
        self._in_use, self.terms = study.life_in_use.damage(study.model) @ in_use, self.values.shape[2]
        means = changes(study, plans.stresses, plans.ends).clip(max=1e50) / self._scatter
        slopes = np.concatenate([-means[..., None] * self.values, np.ones((*means.shape, 1))], axis=2)
        self.size = self.terms + 1 + (not study.held_sigma)
        information = np.zeros((len(plans), self.terms + 2, self.terms + 2))
        information[:, :-1, :-1] = (slopes * plans.units[..., None]).transpose(0, 2, 1) @ slopes
        information[:, -2, -2], information[:, -1, -1] = plans.total_units, 2 * plans.total_units
        information = information[:, : self.size, : self.size]
        ridge = 1e-13 * np.trace(information, axis1=1, axis2=2) + 1e-30
        self.information = information + ridge[:, None, None] * np.eye(self.size)
        self._identified = np.linalg.eigvalsh(self.information)[:, 0] > 3 * ridge

    @property
    def full_rank(self) -> Flags:
        """Without unaged units, the start takes one more level."""
        return self.basis.full_rank & self._identified

    def influence(self, z: float) -> tuple[Floats, Floats]:
        share = np.exp(self._scatter * z)
        rest = np.broadcast_to([-1 / share, (1 - 1 / share) / self._scatter], (len(self._in_use), 2))
        gradient = np.hstack([self._in_use / self._scatter, rest])[:, : self.size]
        weights = np.linalg.solve(self.information, gradient[..., None])[..., 0]
        return weights, np.maximum((weights * gradient).sum(axis=1), 1e-300)

    def signals(self) -> tuple[Floats, Floats]:
        """In their standard errors: each level's change, and the room between the limit and the unaged quantile."""
        covariance, z = np.linalg.inv(self.information), float(special.ndtri(self.study.target.quantile))
        of_levels = np.einsum("pli,pij,plj->pl", self.values, covariance[:, : self.terms, : self.terms], self.values)
        of_room = covariance[:, self.terms, self.terms] + z * z * covariance[:, -1, -1] * (self.size > self.terms + 1)
        return 1 / np.sqrt(np.maximum(of_levels, 1e-300)), (1 / self._scatter + z) / np.sqrt(abs(of_room))


@dataclass(frozen=True)
class DegradationRisk(GeneralRisk):
    """There is no fit if too few levels show a drift towards the limit. Only a chance that may matter is simulated."""

    def assess(self, plans: Candidates) -> tuple[Floats, Floats]:
        study = self.study
        failures = plans.units * study.model.failure_chance(plans.ends, plans.stresses, study.factors)
        chance = np.mean([_roughly(one, plans) for one in _scenarios(study)], axis=0)
        if not self.rough and (rows := (chance > _REMOTE) & (chance < 1)).any():
            chance[rows] = super().assess(plans[rows])[0]
        return np.clip(chance, 1e-300, 1), failures


def _roughly(study: Study, plans: Candidates) -> Floats:
    if study.destructive:
        formula = DestructiveLargeSample(study, plans)
        (signals, room), identified = formula.signals(), formula.full_rank
        other, needed = special.ndtr(-room), formula.size
    else:
        signals, identified = np.sqrt(plans.units) / relative_errors(study, plans), Basis(study, plans).full_rank
        other, needed = np.zeros(len(plans)), study.terms + (not study.held_sigma)
    clearest = np.sort(np.where(plans.units > 0, signals, 0), axis=1)[:, -study.terms :]
    chance = np.minimum(special.ndtr(-clearest).sum(axis=1) + other, 0.999)
    return np.where(identified & (plans.total_units >= needed), chance, 1.0)


@lru_cache(maxsize=16)
def _scenarios(study: Study) -> list[Study]:
    """The study itself, or a few of those that its ranges allow."""
    if not study.uncertainty:
        return [study]
    truths, drift = draw_truths(study, generator(0, Stream.RISK), _SCENARIOS), study.degradation
    assert drift is not None
    found = []
    for coefficients, sigma in zip(truths.coefficients[:-1].T, truths.sigma.tolist(), strict=True):
        noise = drift.noise * (sigma / study.model.sigma if drift.destructive else 1)
        own = {"model": study.model.with_values(coefficients, sigma), "degradation": drift.replace(noise=noise)}
        found.append(study.model_copy(update=own | {"uncertainty": None}))
    return found
