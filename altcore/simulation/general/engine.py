"""All that planning asks of an engine, for any kind of test."""

from collections.abc import Callable
from dataclasses import dataclass

from altcore.arrays import Floats
from altcore.monitor import Monitor
from altcore.simulation.candidates import Candidates
from altcore.simulation.general.kind import Kind
from altcore.simulation.general.large_sample import GeneralLargeSample
from altcore.simulation.general.risk import GeneralRisk
from altcore.simulation.general.simulator import GeneralSimulator
from altcore.simulation.pooled_levels import PooledLevels
from altcore.simulation.streams import Stream
from altcore.study.study import Study


@dataclass(frozen=True)
class GeneralEngine:
    """`kind` takes the study, the most units of a plan, the earlier levels and the true bend."""

    study: Study
    kind: Callable[[Study, int, PooledLevels | None, Floats | None], Kind]

    def simulate(
        self,
        units: int,
        stream: Stream,
        monitor: Monitor,
        earlier: PooledLevels | None = None,
        bend: Floats | None = None,
    ) -> GeneralSimulator:
        return GeneralSimulator(self.study, self._kind(units, earlier, bend), stream, monitor)

    def large_sample(
        self, plans: Candidates, bent: bool = False, earlier: PooledLevels | None = None
    ) -> GeneralLargeSample:
        return GeneralLargeSample(self._kind(int(plans.units.sum(axis=1).max()), earlier), plans, bent)

    def risk(self) -> GeneralRisk:
        return GeneralRisk(self.study, self._kind)

    def _kind(self, units: int, earlier: PooledLevels | None = None, bend: Floats | None = None) -> Kind:
        return self.kind(self.study, units, earlier or PooledLevels.of(self.study), bend)
