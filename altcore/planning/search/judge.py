"""Decide between designs: by simulation on common random numbers, unless the criterion is a formula."""

import numpy as np
from scipy import special

from altcore.arrays import Floats, Ints
from altcore.monitor import Monitor
from altcore.planning.search.effort import Effort
from altcore.planning.search.outlook import Outlook
from altcore.planning.search.space import BATCHES
from altcore.simulation.averages import row_dots
from altcore.simulation.criteria import Criterion
from altcore.simulation.large_sample import LargeSample
from altcore.simulation.simulator import Simulator
from altcore.simulation.streams import Stream

_MOST_RIVALS = 12
_LEVEL_PRICE = 1.5e-3  # Breaks ties in favour of fewer levels.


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

    def race(self, designs: Ints, effort: Effort) -> tuple[int, float]:
        """The best design, and its gain over the first. A design that promises too little drops out."""
        if not self.criterion.simulated:
            values = self.priced(self.scores(designs, 0), designs)
            return int(values.argmin()), float(1 - values.min() / values[0])
        plans, running = self.space.candidates(designs), np.arange(len(designs))
        replicates, most = effort.first_heat, effort.race_replicates
        outcomes = self.criterion.simulate(self.simulator, plans, 0, replicates)
        while True:
            average = self.criterion.measure(self.study, outcomes)
            values = self.priced(average.mean, designs[running])
            leader = int(values.argmin())
            size, gaps = abs(values[leader]) + 1e-300, average.noise - average.noise[leader]
            hopes = _expected_gain(values - values[leader], np.sqrt(row_dots(gaps, gaps))) / size
            rivals = np.argsort(-hopes, kind="stable")[: min(max(2, len(running) // 2), _MOST_RIVALS)]
            rivals = rivals[hopes[rivals] > effort.least_hope]
            if not rivals.size or replicates >= most:
                return int(running[leader]), float(min(values[0] - values[leader], size) / size)
            kept = np.unique([0, leader, *rivals])
            running, more = running[kept], min(4 * replicates, most)
            further = self.criterion.simulate(self.simulator, plans[running], replicates, more)
            outcomes, replicates = outcomes.keep(kept).extended(further), more


def _expected_gain(behind: Floats, error: Floats) -> Floats:
    """What knowing a design's true score would gain over the leader, on average, if its error is normal."""
    z = np.minimum(behind, 40 * error) / np.maximum(error, 1e-300)
    return error * (np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * special.ndtr(-z))
