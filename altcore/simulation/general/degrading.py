"""What the two kinds of degradation test share: their set-up, and their targets."""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from altcore.arrays import Floats
from altcore.life.degradation import Degradation
from altcore.simulation.candidates import Candidates
from altcore.simulation.general.kind import Kind, Numbers
from altcore.simulation.kernel_inputs import KernelInputs, described
from altcore.simulation.kernels import refit
from altcore.simulation.kernels.lanes import LANES
from altcore.simulation.pooled_levels import PooledLevels
from altcore.simulation.truth import Truths, borderline_study, draw_truths, planning_truth
from altcore.study.study import Study

# A target is CURVE × the location at a POINT with the spread of an ERROR, or the chance of failing there by a LOG_TIME.
POINT, CURVE, ERROR, LOG_TIME = range(4)
MOST_STEPS = 60


@dataclass(frozen=True)
class Degrading(Kind):
    """No levels are pooled with a degradation test."""

    study: Study
    units: int
    earlier: PooledLevels | None
    bend: Floats | None

    @property
    def drift(self) -> Degradation:
        assert self.study.degradation is not None
        return self.study.degradation

    @abstractmethod
    def noise(self, normal: Floats) -> Floats:
        """From standard normal numbers."""

    def numbers(self, uniform: Floats) -> Numbers:
        return self._numbers(special.ndtri(uniform).astype(np.float32), planning_truth(self.study))

    def draw(self, rng: np.random.Generator, tests: int) -> Numbers:
        truths = draw_truths(self.study, rng, tests)
        return self._numbers(rng.standard_normal((tests // LANES, self.noise_rows, LANES), np.float32), truths)

    def _numbers(self, normal: Floats, truths: Truths) -> Numbers:
        rows, (log_life, probability) = described(self.study, self.bend, truths)
        return Numbers(self.noise(normal), rows, log_life, probability, truths if self.study.uncertainty else None)

    def making_true(self, life: float) -> Self:
        return replace(self, study=borderline_study(self.study, life), bend=None)

    def arrays(
        self, plans: Candidates, bent: bool, probes: Floats | None, error: float
    ) -> tuple[refit.Plans, tuple[str, ...], Floats]:
        """The plans, and the names and rows of the targets. `error` is that of the study's quantile."""
        study, nan, levels = self.study, math.nan, plans.units.shape[1]
        if plans.total_units.max() > self.units:
            raise ValueError("A plan has more units than were drawn.")
        points = study.use.points if probes is None else np.reshape(probes, (-1, len(study.factors)))
        bare = replace(plans, reads=plans.reads[..., :0])
        arrays = KernelInputs(study, None, self.bend, bare, bent, None, points).plans
        targets = [
            ("log_life", (levels + point, 1, error, nan)) for point in range(1 if probes is None else len(points))
        ]
        if probes is None:
            arrays = arrays._replace(log_shares=np.log(study.use.shares))
            targets += [("location", (levels, 1, 0, nan)), ("sigma", (levels, 0, 1, nan))]
            if study.target.mission_time:
                targets.append(("probability", (levels, 1, 0, math.log(study.target.mission_time))))
        names, rows = zip(*targets, strict=True)
        return arrays, names, np.array(rows, dtype=float)
