"""The small questions that are asked of a model: a B-life, a reliability, the mean life and an acceleration factor."""

import math
from dataclasses import dataclass, replace

from altcore.life.exposure import Point, Use
from altcore.pilot.estimate import Estimate
from altcore.pilot.fitting import Fit


@dataclass(frozen=True)
class Questions:
    """About life at a condition or over a profile, `at`, and how much shorter it is at `test`."""

    at: Use
    test: Point | None = None
    quantile: float = 0.1
    time: float | None = None
    confidence: float = 0.95

    def with_a_time(self, fit: Fit) -> "Questions":
        """If none was asked for, a round one near the B10 life."""
        if self.time is not None or fit.objection(self.at):
            return self
        life, least, _ = fit.life(self.at, 0.1)
        life = least if math.isnan(life) else life
        return replace(self, time=float(f"{life:.1g}")) if 1e-300 < life < math.inf else self


@dataclass(frozen=True)
class Answers:
    life: Estimate
    mean_life: Estimate
    reliability: Estimate | None
    hazard: Estimate | None
    acceleration: Estimate | None


def calculate(fit: Fit, asked: Questions) -> Answers:
    """Raises StudyError if the model has no life at either condition."""
    at, time, confidence = asked.at, asked.time, asked.confidence
    return Answers(
        fit.life(at, asked.quantile, confidence),
        fit.mean_life(at, confidence),
        None if time is None else fit.reliability(at, time, confidence),
        None if time is None else fit.hazard(at, time, confidence),
        None if asked.test is None else fit.acceleration(asked.test, at, confidence),
    )
