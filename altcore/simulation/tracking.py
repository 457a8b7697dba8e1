"""How much of a change in the true life a plan's estimate follows: about 1 if it measures, and 0 if it only guesses.

That share is the covariance of the estimate with the likelihood's score, so the tests at hand give it. An error that is
divided by it cannot lie below the large-sample error (Cramér and Rao), whatever the kind of test.
"""

from functools import cached_property

import numpy as np

from altcore.monitor import Monitor
from altcore.simulation.averages import Average, row_dots
from altcore.simulation.candidates import Candidates
from altcore.simulation.criteria import log_error
from altcore.simulation.engine import Simulation, engine_for
from altcore.simulation.simulator import Outcomes
from altcore.simulation.streams import Stream
from altcore.simulation.truth import borderline_study
from altcore.study.study import Study

_LEAST = 0.05
_MOVE = 0.25  # Of log life, up and down.


def can_be_aimed(study: Study) -> bool:
    """Whether the lab records less than every failure's time, so that the plan's own times can shape the estimate."""
    lab = study.constraints
    return bool(lab.reads or lab.read_times or lab.stop_fraction) and not study.degradation


class Tracking:
    """Where a study's own tests have no score for log life, so many `tests` of the fitted model stand in."""

    def __init__(self, study: Study, units: int, stream: Stream, monitor: Monitor, tests: int) -> None:
        self.study, self.tests, self.stand_in, self._drawing = study, tests, None, (units, stream, monitor)
        if not study.well_specified or study.criterion == "probability_rmse":
            self.study = borderline_study(study, study.design_life).model_copy(update={"criterion": "log_rmse"})
            self.stand_in = engine_for(self.study).simulate(units, stream, monitor)

    def of(self, plans: Candidates, outcomes: Outcomes) -> Average:
        """At most 1, since an estimate that overshoots already pays for it in its error."""
        if self.study.degradation:  # Its record is never coarse.
            return Average(np.ones(len(plans)), np.zeros((len(plans), 1)))
        if self.stand_in:
            outcomes = self.stand_in.run(plans, 0, self.tests)
        if not outcomes.control.any():
            return self._by_moving(plans)
        error, score = log_error(self.study, outcomes), outcomes.control - outcomes.control.mean(axis=1, keepdims=True)
        usable, size = ~np.isnan(error), row_dots(score, score)
        count = np.maximum(usable.sum(axis=1, keepdims=True), 1)
        error = np.where(usable, error - np.nansum(error, axis=1, keepdims=True) / count, 0) * error.shape[1] / count
        error /= engine_for(self.study).large_sample(plans).log_life_se()[:, None]
        share = np.where(size > 0, row_dots(error, score) / np.maximum(size, 1e-300), 1)
        noise = (error - share[:, None] * score) * score / np.maximum(size, 1e-300)[:, None]
        return Average(np.clip(share, _LEAST, 1), noise * ((share > _LEAST) & (share < 1))[:, None])

    def _by_moving(self, plans: Candidates) -> Average:
        """For an engine that gives no score: the same draws, with the life moved."""
        shorter, longer = (one.run(plans, 0, self.tests).log_life for one in self._moved)
        shares = (longer - shorter) / (2 * _MOVE)
        count = np.isfinite(shares).sum(axis=1)
        share = np.where(count, np.nansum(shares, axis=1) / np.maximum(count, 1), 1)
        noise = np.nan_to_num(shares - share[:, None]) / np.maximum(count, 1)[:, None]
        return Average(np.clip(share, _LEAST, 1), np.linalg.norm(noise, axis=1, keepdims=True))

    @cached_property
    def _moved(self) -> list[Simulation]:
        lives = self.study.design_life * np.exp([-_MOVE, _MOVE])
        return [engine_for(borderline_study(self.study, life)).simulate(*self._drawing) for life in lives]

    def corrected(self, score: Average, plans: Candidates, outcomes: Outcomes) -> Average:
        """The score as if the estimate were stretched until it follows the truth. A user's score may be negative."""
        tracking, size = self.of(plans, outcomes), abs(score.mean)
        share, noise = tracking.mean, score.noise / tracking.mean[:, None]
        if not self.stand_in and noise.shape == tracking.noise.shape:
            noise -= np.nan_to_num(size / share**2)[:, None] * tracking.noise
        return Average(score.mean + size * (1 / share - 1), noise)
