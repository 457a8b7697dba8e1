"""Decide between designs: by simulation on common random numbers, unless the criterion is a formula."""

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.monitor import Monitor
from altcore.planning.search.descent import WORTHWHILE
from altcore.planning.search.outlook import Outlook
from altcore.planning.search.space import BATCHES
from altcore.simulation.averages import row_dots
from altcore.simulation.criteria import Criterion
from altcore.simulation.large_sample import LargeSample
from altcore.simulation.simulator import Simulator
from altcore.simulation.streams import Stream

_MOST_RIVALS = 16
_LEVEL_PRICE = 1e-3  # Breaks ties in favour of fewer levels.


class Judge:
    def __init__(self, outlook: Outlook, criterion: Criterion, monitor: Monitor) -> None:
        self.outlook, self.space, self.criterion, self.monitor = outlook, outlook.space, criterion, monitor
        self.study = self.space.study
        units = self.space.batches * self.study.constraints.batch_size
        self.simulator = Simulator(self.study, units, Stream.SEARCH, monitor)

    def scores(self, designs: Ints, replicates: int) -> Floats:
        """The criterion, or NaN where no test was usable."""
        plans = self.space.candidates(designs)
        if not self.criterion.simulated:
            return self.criterion.formula(LargeSample(self.study, plans))
        return self.criterion.measure(self.study, self.criterion.simulate(self.simulator, plans, 0, replicates)).mean

    def priced(self, scores: Floats, designs: Ints) -> Floats:
        levels = np.count_nonzero(designs[:, BATCHES], axis=1)
        return np.nan_to_num(scores + abs(scores) * _LEVEL_PRICE * levels, nan=1e200)

    def race(self, designs: Ints, replicates: int, most: int) -> tuple[int, float]:
        """The best design, and its gain over the first. Only designs that might still win get more replicates."""
        if not self.criterion.simulated:
            values = self.priced(self.scores(designs, 0), designs)
            return int(values.argmin()), float(1 - values.min() / values[0])
        plans, running = self.space.candidates(designs), np.arange(len(designs))
        outcomes = self.criterion.simulate(self.simulator, plans, 0, replicates)
        while True:
            average = self.criterion.measure(self.study, outcomes)
            values = self.priced(average.mean, designs[running])
            leader = int(values.argmin())
            size = abs(values[leader]) + 1e-300
            gaps = average.noise - average.noise[leader]
            error = np.sqrt(row_dots(gaps, gaps))
            rivals = np.flatnonzero(values - 2.5 * error < values[leader] - WORTHWHILE * size)
            if not rivals.size or replicates >= most:
                return int(running[leader]), float(min(values[0] - values[leader], size) / size)
            rivals = rivals[
                np.argsort((values - error)[rivals], kind="stable")[: min(max(2, len(running) // 3), _MOST_RIVALS)]
            ]
            kept = np.unique([0, leader, *rivals])
            running, more = running[kept], min(4 * replicates, most)
            outcomes = outcomes.keep(kept).extended(
                self.criterion.simulate(self.simulator, plans[running], replicates, more)
            )
            replicates = more
