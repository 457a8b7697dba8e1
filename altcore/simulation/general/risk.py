"""The chance that any kind of test leaves no estimate, and its failures, as the shares seen in simulated tests."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from altcore.arrays import Floats
from altcore.monitor import Monitor
from altcore.simulation.candidates import Candidates
from altcore.simulation.general.kernel import Job
from altcore.simulation.general.kind import Kind
from altcore.simulation.general.runner import Runner
from altcore.simulation.streams import Stream
from altcore.study.study import Study

_TESTS, _ROUGH_TESTS, _GLANCE = 16_384, 2_048, 64


@dataclass(frozen=True)
class GeneralRisk:
    """`kind` gives the kind of test for a number of units."""

    study: Study
    kind: Callable[[int], Kind]
    rough: bool = False
    _runners: dict[int, Runner] = field(default_factory=dict)

    def assess(self, plans: Candidates) -> tuple[Floats, Floats]:
        """A rough share is raised by a standard error, since a search would else settle on a lucky one."""
        lab = self.study.constraints
        # The study's units if they will do, so that a plan's draws do not depend on its company.
        units = max(lab.units, int(plans.total_units.max()))
        if units not in self._runners:
            self._runners[units] = Runner(self.kind(units), self.study.seed, Stream.RISK, Monitor())
        runner = self._runners[units]
        means = runner.means(Job.RISK, runner.kind.setup(plans), _GLANCE if self.rough else _TESTS)
        if self.rough and (rows := means[:, 0] < 3 * lab.max_unusable + 0.1).any():
            means[rows] = runner.means(Job.RISK, runner.kind.setup(plans[rows]), _ROUGH_TESTS)
            means[rows, 0] += np.sqrt(means[rows, 0] * (1 - means[rows, 0]) / _ROUGH_TESTS)
        return np.clip(means[:, 0], 1e-300, 1), means[:, -plans.units.shape[1] :]

    def sketch(self, probes: Candidates) -> "GeneralRisk":
        return replace(self, rough=True)
