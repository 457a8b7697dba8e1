"""Where the Explore page's sliders stand, and the plan and the what-if that follow."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from altcore.planning.nearby import rearranged
from altcore.planning.what_if import what_if
from altcore.study.plan import Plan
from altcore.study.schedule import on_read_step
from altcore.study.study import Study

ENTRY = "explore"
SLOPES = [step / 20 for step in range(10, 31)]
SIGMAS = [2 ** (step / 8) for step in range(-8, 9)]
_TIMES = [2 ** (step / 8) for step in range(-16, 17) if step]
_what_if = lru_cache(maxsize=64)(what_if)


@dataclass(frozen=True)
class Settings:
    """Plain JSON values. Levels stay in slider order, even where they cross.

    They are watched `like` the plan that was last put on the sliders. `slopes` and `sigma` multiply the model's.
    `chosen` is the decision that they last started from.
    """

    best: dict[str, Any]
    stresses: list[Any]
    units: list[int]
    like: dict[str, Any] | None = None
    duration: float | None = None
    slopes: list[float] = field(default_factory=list)
    sigma: float = 1
    chosen: dict[str, Any] | None = None

    @classmethod
    def of(cls, entries: Mapping[str, Any], best: Plan) -> "Settings":
        """They are dropped when there is a new best plan."""
        kept, now = entries.get(ENTRY), best.to_dict()
        if kept and all(now.get(key) == value for key, value in kept["best"].items()):
            return cls(**kept)
        return cls(now, now["stresses"], now["units"])

    @property
    def points(self) -> list[list[float]]:
        return np.reshape(self.stresses, (len(self.units), -1)).tolist()

    def plan(self, study: Study) -> Plan:
        plan = rearranged(study, Plan.from_dict(self.like or self.best), self.stresses, self.units, self.duration)
        # Without a duration of its own, a pinned plan follows the study's.
        follows = plan.duration == study.constraints.duration and not (plan.durations or study.constraints.budget)
        return plan.model_copy(update={"duration": None}) if follows else plan

    def supposed(self, study: Study) -> Study:
        """The study itself, unless a what-if slider has moved."""
        return study if {*self.slopes, self.sigma} == {1} else _what_if(study, tuple(self.slopes), self.sigma)

    def durations(self, study: Study) -> tuple[float, list[float]]:
        """The present duration, and round ones from a quarter of the loaded plan's to four times it."""
        lab = study.constraints
        start = (self.like or self.best).get("duration") or lab.duration
        others = on_read_step(lab, np.array([float(f"{start * times:.2g}") for times in _TIMES])).tolist()
        return self.duration or start, sorted({start, self.duration or start, *others})
