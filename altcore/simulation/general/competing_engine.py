"""The general engine for failure modes and changing scatter, with formulas for its information and its risk."""

import math
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Self

import numpy as np

from altcore.arrays import Floats
from altcore.life.model import LifeModel
from altcore.simulation.candidates import Candidates
from altcore.simulation.general import competing, laws
from altcore.simulation.general.engine import GeneralEngine
from altcore.simulation.general.kind import Kind, Numbers, Setup
from altcore.simulation.kernels.lanes import LANES, memory
from altcore.simulation.large_sample import Basis
from altcore.simulation.modes import ModesLargeSample, ModesRisk, first_term, models_on_test, scatter_terms
from altcore.simulation.pooled_levels import PooledLevels
from altcore.study.study import Study

_MOST_STEPS = 100


class CompetingEngine(GeneralEngine):
    def large_sample(  # type: ignore[override]
        self, plans: Candidates, bent: bool = False, earlier: PooledLevels | None = None
    ) -> ModesLargeSample:
        return ModesLargeSample(self.study, plans, bent)

    def risk(self) -> ModesRisk:  # type: ignore[override]
        return ModesRisk.of(self.study)


@dataclass(frozen=True)
class Competing(Kind):
    """No levels are pooled, and none is stopped by a failure. A bend is in the mode that leads in use."""

    study: Study
    units: int
    earlier: PooledLevels | None
    bend: Floats | None

    @property
    def functions(self) -> ModuleType:
        return competing

    @property
    def models(self) -> list[LifeModel]:
        return models_on_test(self.study)[0]

    @property
    def noise_rows(self) -> int:
        return self.units * len(self.models)

    def numbers(self, uniform: Floats) -> Numbers:
        parts = zip(self.models, np.split(uniform, len(self.models), axis=1), strict=True)
        return self._numbers([model.law.quantile(part) for model, part in parts])

    def draw(self, rng: np.random.Generator, tests: int) -> Numbers:
        return self._numbers([model.law.draw(rng, (tests // LANES, self.units, LANES)) for model in self.models])

    def _numbers(self, errors: list[Floats]) -> Numbers:
        study, time = self.study, self.study.target.mission_time
        chance = float(study.model.failure_chance(time, study.use, study.factors)) if time else 0.0
        noise = np.concatenate(errors, axis=1, dtype=np.float32)
        return Numbers(noise, memory(1, 1), math.log(study.design_life), chance)

    def making_true(self, life: float) -> Self:
        return replace(self, study=self.study.with_life(life), bend=None)

    def setup(self, plans: Candidates, bent: bool = False, probes: Floats | None = None) -> Setup:
        study, (models, fitted), levels = self.study, models_on_test(self.study), plans.units.shape[1]
        if plans.total_units.max() > self.units:
            raise ValueError("A plan has more units than were drawn.")
        points = study.use.points if probes is None else np.reshape(probes, (-1, len(study.factors)))
        leading = models.index(study.plain_model) if study.modes else 0
        parts = [self._mode(model, plans, points, row == leading, bent) for row, model in enumerate(models)]
        true, baselines, sigmas, bases = zip(*parts, strict=True)
        terms, spreads = [one.shape[2] for one in bases], [scatter_terms(study.alone(model)) for model in models]
        firsts, width = np.cumsum([0, *np.add(terms, spreads)]), max(terms)
        columns = [laws.NUMBERS[one.law] for one in models], firsts[:-1], terms, spreads
        targets = [("log_life", (levels + row, math.nan)) for row in range(1 if probes is None else len(points))]
        if probes is None and study.target.mission_time:
            targets.append(("probability", (levels, math.log(study.target.mission_time))))
        names, rows = zip(*targets, strict=True)
        times, reads = plans.times, plans.read_counts
        tables = competing.Tables(
            np.column_stack([*columns, self.units * np.arange(len(models))]).astype(np.int64),
            fitted,
            np.ascontiguousarray(plans.units, dtype=np.int64),
            np.ascontiguousarray(reads, dtype=np.int64),
            np.ascontiguousarray(np.log(times)),
            np.ascontiguousarray(np.log(times - np.diff(times, prepend=0) / 2)),
            np.stack(true, axis=1),
            np.stack(baselines, axis=1),
            np.stack(sigmas, axis=1),
            np.stack([np.pad(one, ((0, 0), (0, 0), (0, width - one.shape[2]))) for one in bases], axis=1),
            np.ascontiguousarray(first_term(study, plans, points)),
            np.log(study.use.shares) if probes is None else np.zeros(1),
            np.array([model.law.quantile(study.target.quantile) for model in models]),
            -math.log1p(-study.target.quantile),
            np.array(rows, dtype=float),
        )
        size = (1 + len(models) + np.where(reads, len(models) * reads, 2 * plans.units)).sum(axis=1).max()
        size += competing.MODE_ROWS * fitted + width**2
        sure = bool(study.modes) and not reads.any()
        return Setup(tables, len(plans), int(firsts[fitted]), int(size), levels, names, sure, most_steps=_MOST_STEPS)

    def _mode(self, model: LifeModel, plans: Candidates, probes: Floats, leads: bool, bent: bool) -> tuple[Floats, ...]:
        """Its true locations, their part that the fit can follow, its sigmas, and its basis in those sigmas."""
        study = self.study
        basis = Basis(study.alone(model), plans, bent and leads, probes)
        location = model.location(basis.stresses, study.factors)
        bend = 0 * location
        if leads and self.bend is not None:
            bend = study.fitted_terms(basis.stresses, bent=True) @ self.bend
        sigmas = model.sigma_at(basis.stresses, study.factors) + 0 * location
        usual = (basis.weights * sigmas).sum(axis=1, keepdims=True)
        followed = bend - basis.residual(bend[..., None])[..., 0]
        return location + bend, location + followed, sigmas, basis.values * (usual / sigmas)[..., None]
