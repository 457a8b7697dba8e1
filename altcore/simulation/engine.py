"""All that planning, inference and reporting may ask about how a kind of test turns out."""

from dataclasses import dataclass
from typing import Protocol

from altcore.arrays import Flags, Floats
from altcore.monitor import Monitor
from altcore.simulation.candidates import Candidates
from altcore.simulation.large_sample import LargeSample
from altcore.simulation.pooled_levels import PooledLevels
from altcore.simulation.risk import Risk
from altcore.simulation.simulator import Outcomes, Simulator
from altcore.simulation.streams import Stream
from altcore.simulation.truth import Truths
from altcore.study.study import Study


class Drawn(Protocol):
    @property
    def truths(self) -> Truths | None: ...


class Simulation(Protocol):
    """Refits on common draws, which come `chunk` tests at a time. `Simulator` says what each method gives."""

    chunk: int
    keeps_draws: bool

    def draws(self, chunk: int) -> Drawn: ...
    def run(
        self, plans: Candidates, start: int, stop: int, *, extra_terms: int = 0, life: float | None = None
    ) -> Outcomes: ...
    def judged(self, plans: Candidates, start: int, stop: int) -> Outcomes: ...
    def curves(self, plans: Candidates, count: int, points: Floats) -> Floats: ...


class Formula(Protocol):
    """Each plan's large-sample errors, which mean nothing unless its information has `full_rank`."""

    @property
    def full_rank(self) -> Flags: ...
    def log_life_se(self) -> Floats: ...
    def probability_se(self) -> Floats: ...
    def generalised_se(self) -> Floats: ...


class Risks(Protocol):
    """Each plan's chance that no model can be fitted, and its failures. A sketch is quicker, for a search."""

    def assess(self, plans: Candidates) -> tuple[Floats, Floats]: ...
    def sketch(self, probes: Candidates) -> "Risks": ...


class Engine(Protocol):
    """`units` is the most that a plan has. `earlier` levels, by default a pooled pilot's, join every plan."""

    def simulate(
        self,
        units: int,
        stream: Stream,
        monitor: Monitor,
        earlier: PooledLevels | None = None,
        bend: Floats | None = None,
    ) -> Simulation: ...
    def large_sample(self, plans: Candidates, bent: bool = False, earlier: PooledLevels | None = None) -> Formula: ...
    def risk(self) -> Risks: ...


@dataclass(frozen=True)
class TunedEngine:
    """The kernels for constant stress."""

    study: Study

    def simulate(
        self,
        units: int,
        stream: Stream,
        monitor: Monitor,
        earlier: PooledLevels | None = None,
        bend: Floats | None = None,
    ) -> Simulator:
        return Simulator(self.study, units, stream, monitor, earlier, bend)

    def large_sample(self, plans: Candidates, bent: bool = False, earlier: PooledLevels | None = None) -> LargeSample:
        return LargeSample(self.study, plans, bent, earlier)

    def risk(self) -> Risk:
        return Risk.of(self.study)


class GeneralStudy(Study):
    """For tests and benchmarks: a study that is denied the tuned engine, as are its copies, on any worker."""


def engine_for(study: Study) -> Engine:
    study.check_life()
    if study.degradation:
        from altcore.simulation.general.degradation_engine import DegradationEngine
        from altcore.simulation.general.destructive import Destructive
        from altcore.simulation.general.repeated import Repeated

        return DegradationEngine(study, Destructive if study.destructive else Repeated)
    if not study.model.is_plain:
        from altcore.simulation.general.competing_engine import Competing, CompetingEngine

        return CompetingEngine(study, Competing)
    if not isinstance(study, GeneralStudy):
        return TunedEngine(study)
    # Imported here, so that those who never need it do not wait for it.
    from altcore.simulation.general.constant_stress import ConstantStress
    from altcore.simulation.general.engine import GeneralEngine

    return GeneralEngine(study, ConstantStress)
