"""Decide between designs: by simulation on common random numbers, unless the criterion is a formula."""

import numpy as np
from scipy import special

from altcore.arrays import Floats, Ints
from altcore.monitor import Monitor
from altcore.planning.search.effort import Effort
from altcore.planning.search.outcome_limits import OutcomeLimits
from altcore.planning.search.space import BATCHES, trimmed
from altcore.simulation.averages import Average, row_dots
from altcore.simulation.criteria import Criterion
from altcore.simulation.engine import engine_for
from altcore.simulation.simulator import Outcomes
from altcore.simulation.streams import Stream
from altcore.simulation.tracking import Tracking, can_be_aimed

_MOST_RIVALS = 12
_FEW, _CROWD = 7, 30  # Designs in a race.
_SHORTEST_TRIAL = 512  # Tests. Fewer have no control variate.
_REMEMBERED_TESTS = 600_000  # About 30 MB.
_LEVEL_PRICE = 1.5e-3  # Breaks ties in favour of fewer levels.


class Judge:
    def __init__(self, outcome_limits: OutcomeLimits, criterion: Criterion, monitor: Monitor) -> None:
        self.outcome_limits, self.space, self.criterion, self.monitor = (
            outcome_limits,
            outcome_limits.space,
            criterion,
            monitor,
        )
        self.study = self.space.study
        units = self.space.batches * self.study.constraints.batch_size
        self.simulator = engine_for(self.study).simulate(units, Stream.SEARCH, monitor)
        aimed = can_be_aimed(self.study)
        self.tracking = Tracking(self.study, units, Stream.SEARCH, monitor, _SHORTEST_TRIAL) if aimed else None
        self._remembered: dict[tuple[bytes, int, int], Outcomes] = {}

    def scores(self, designs: Ints, replicates: int) -> Floats:
        """The criterion, or NaN where no test was usable."""
        if not self.criterion.simulated:
            return self.criterion.formula(engine_for(self.study).large_sample(self.space.candidates(designs)))
        return self._measured(designs, self._simulated(designs, 0, replicates)).mean

    def priced(self, scores: Floats, designs: Ints) -> Floats:
        levels = np.count_nonzero(designs[:, BATCHES], axis=1)
        price = _LEVEL_PRICE * levels + (self.outcome_limits.token_penalty(designs) - 1)
        return np.nan_to_num(scores + abs(scores) * price, nan=1e200)

    def race(self, designs: Ints, effort: Effort) -> tuple[int, float]:
        """The best design, and its gain over the first. A design that promises too little drops out."""
        if not self.criterion.simulated:
            values = self.priced(self.scores(designs, 0), designs)
            return int(values.argmin()), float(1 - values.min() / values[0])
        running, most, trial = np.arange(len(designs)), effort.race_replicates, effort.first_replicates // 4
        # A crowd first runs a short trial, which only clear losers fail. Among coarse designs the best may fail it too.
        crowded = len(designs) >= _CROWD and trial >= _SHORTEST_TRIAL and not self.space.coarse
        replicates = trial if crowded else effort.first_replicates
        outcomes = self._outcomes(designs, 0, replicates)
        while True:
            average = self._measured(designs[running], outcomes)
            values = self.priced(average.mean, designs[running])
            leader = int(values.argmin())
            size, gaps = abs(values[leader]) + 1e-300, average.noise - average.noise[leader]
            hopes = _expected_gain(values - values[leader], np.sqrt(row_dots(gaps, gaps))) / size
            if replicates < effort.first_replicates:
                rivals = np.flatnonzero(hopes > effort.least_expected_gain / 2)
            else:
                rivals = np.argsort(-hopes, kind="stable")[: min(max(2, len(running) // 2), _MOST_RIVALS)]
                rivals = rivals[hopes[rivals] > effort.least_expected_gain]
            if not rivals.size or replicates >= most:
                return int(running[leader]), float(min(values[0] - values[leader], size) / size)
            kept = np.unique([0, leader, *rivals])
            running, more = running[kept], min(4 * replicates, most)
            further = self._outcomes(designs[running], replicates, more)
            outcomes, replicates = outcomes.keep(kept).extended(further), more

    def _measured(self, designs: Ints, outcomes: Outcomes) -> Average:
        score = self.criterion.measure(self.study, outcomes)
        return self.tracking.corrected(score, self.space.candidates(designs), outcomes) if self.tracking else score

    def _outcomes(self, designs: Ints, start: int, stop: int) -> Outcomes:
        """The few designs that last long in one race are usually in the next, so their outcomes are remembered."""
        if len(designs) > _FEW:
            return self._simulated(designs, start, stop)
        keys, known = [(trimmed(design).tobytes(), start, stop) for design in designs], self._remembered
        if new := [row for row, key in enumerate(keys) if key not in known]:
            fresh = self._simulated(designs[new], start, stop)
            known.update({keys[row]: fresh.keep(np.array([place])) for place, row in enumerate(new)})
        for key in keys:
            known[key] = known.pop(key)  # The least recently used come first.
        outcomes = Outcomes.stacked([known[key] for key in keys])
        while sum(last - first for _, first, last in known) > _REMEMBERED_TESTS:
            del known[next(iter(known))]
        return outcomes

    def _simulated(self, designs: Ints, start: int, stop: int) -> Outcomes:
        return self.criterion.simulate(self.simulator, self.space.candidates(designs), start, stop)


def _expected_gain(behind: Floats, error: Floats) -> Floats:
    """What knowing a design's true score would gain over the leader, on average, if its error is normal."""
    z = np.minimum(behind, 40 * error) / np.maximum(error, 1e-300)
    return error * (np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * special.ndtr(-z))
