"""Whether a few huge estimates decide the RMSE in time units. No answer here depends on the study's seed.

What matters is the upper tail of the estimate. The large-sample error settles the clear cases, and a fixed set of
simulated tests the others. docs/simulation.md says how the limits were chosen.
"""

import numpy as np

from altcore.arrays import Flags
from altcore.monitor import Monitor
from altcore.simulation.candidates import Candidates
from altcore.simulation.criteria import log_error
from altcore.simulation.engine import engine_for
from altcore.simulation.streams import Stream
from altcore.study.study import Study

_SURELY_STABLE, _SURELY_UNSTABLE = 0.25, 1.0  # Large-sample errors of log life.
_TESTS, _LARGEST = 4096, 16
_LONGEST_TAIL = np.log(8)


def unstable(study: Study, plans: Candidates) -> Flags:
    error = engine_for(study).large_sample(plans).log_life_se()
    erratic = error > _SURELY_UNSTABLE
    for row in np.flatnonzero(~erratic & ((error > _SURELY_STABLE) | (not study.well_specified))):
        erratic[row] = _tail(study, plans[row : row + 1]) > _LONGEST_TAIL
    return erratic


def _tail(study: Study, plan: Candidates) -> float:
    """How far the largest log estimates lie above the true life, or above their median if that is higher."""
    fixed = study.model_copy(update={"seed": 0})
    outcomes = engine_for(fixed).simulate(int(plan.total_units[0]), Stream.STABILITY, Monitor()).run(plan, 0, _TESTS)
    # Where the truth varies, a long true life makes an error large in time units too.
    logs = log_error(study, outcomes)[0] + outcomes.true_log_life - np.median(outcomes.true_log_life)
    logs = np.sort(logs[~np.isnan(logs)])
    return float(logs[-_LARGEST:].mean() - max(np.median(logs), 0)) if logs.size else np.inf


def settled(study: Study, plans: Candidates) -> Study:
    """The study with a criterion. If it names none: `rmse` where that is stable for these plans, else `log_rmse`."""
    if study.criterion:
        return study
    erratic = study.uncertainty or np.any(unstable(study, plans))
    return study.model_copy(update={"criterion": "log_rmse" if erratic else "rmse"})
