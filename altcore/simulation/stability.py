"""Whether a few huge estimates decide the RMSE in time units, judged without simulation and so for every seed."""

import numpy as np

from altcore.arrays import Flags
from altcore.simulation.candidates import Candidates
from altcore.simulation.large_sample import LargeSample
from altcore.study.study import Study

_WIDEST_SE = 0.6


def unstable(study: Study, plans: Candidates) -> Flags:
    return LargeSample(study, plans).log_life_se() > _WIDEST_SE


def settled(study: Study, plans: Candidates) -> Study:
    """The study with a criterion. If it names none: `rmse` where that is stable for these plans, else `log_rmse`."""
    if study.criterion:
        return study
    erratic = study.uncertainty or np.any(unstable(study, plans))
    return study.model_copy(update={"criterion": "log_rmse" if erratic else "rmse"})
