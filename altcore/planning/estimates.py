"""Where the estimates of simulated tests fall against the true life."""

from collections.abc import Sequence

import numpy as np

from altcore.arrays import Floats
from altcore.monitor import Monitor
from altcore.record import Record
from altcore.simulation.candidates import Candidates
from altcore.simulation.criteria import log_error
from altcore.simulation.simulator import Simulator
from altcore.simulation.streams import Stream
from altcore.study.plan import Plan
from altcore.study.study import Study

_REPLICATES = 6_400


class Range(Record):
    """The median error in log life, and the ends between which 95% of usable tests lie."""

    low: float
    middle: float
    high: float

    @classmethod
    def of(cls, errors: Floats) -> "Range | None":
        usable = np.sort(errors[np.isfinite(errors)])
        if not usable.size:
            return None
        low, middle, high = usable[(np.array([0.025, 0.5, 0.975]) * usable.size).astype(int)].tolist()
        return cls(low=low, middle=middle, high=high)


def ranges(study: Study, plans: Sequence[Plan], monitor: Monitor) -> list[Range | None]:
    simulator = Simulator(study, max(plan.total_units for plan in plans), Stream.REPORT, monitor)
    return [Range.of(row) for row in log_error(study, simulator.run(Candidates.of(plans, study), 0, _REPLICATES))]
