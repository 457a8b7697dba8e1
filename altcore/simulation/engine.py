"""All that planning, inference and reporting may ask about how a kind of test turns out."""

from dataclasses import dataclass

from altcore.arrays import Floats
from altcore.monitor import Monitor
from altcore.simulation.candidates import Candidates
from altcore.simulation.large_sample import LargeSample
from altcore.simulation.pooled_levels import PooledLevels
from altcore.simulation.risk import Risk
from altcore.simulation.simulator import Simulator
from altcore.simulation.streams import Stream
from altcore.study.study import Study


@dataclass(frozen=True)
class Engine:
    """The tuned kernels for constant stress. `earlier` levels, by default a pooled pilot's, join every plan."""

    study: Study

    def simulate(
        self,
        units: int,
        stream: Stream,
        monitor: Monitor,
        earlier: PooledLevels | None = None,
        bend: Floats | None = None,
    ) -> Simulator:
        """For plans of up to this many units, on common draws."""
        return Simulator(self.study, units, stream, monitor, earlier, bend)

    def large_sample(self, plans: Candidates, bent: bool = False, earlier: PooledLevels | None = None) -> LargeSample:
        return LargeSample(self.study, plans, bent, earlier)

    def risk(self) -> Risk:
        """The failures to expect, and the chance that no model can be fitted."""
        return Risk.of(self.study)


def engine_for(study: Study) -> Engine:
    return Engine(study)
