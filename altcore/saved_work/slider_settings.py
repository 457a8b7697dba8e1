"""Where the Explore page's sliders stand, and the plan and the what-if that follow."""

from functools import lru_cache
from typing import Self

import numpy as np

from altcore.planning.nearby import rearranged, with_total
from altcore.planning.what_if import what_if
from altcore.record import Number, Positive, Record
from altcore.study.plan import Plan, UnitCount
from altcore.study.schedule import on_read_step
from altcore.study.study import Study

SLOPES = [step / 20 for step in range(10, 31)]
SIGMAS = [2 ** (step / 8) for step in range(-8, 9)]
_TIMES = [2 ** (step / 8) for step in range(-16, 17) if step]
_what_if = lru_cache(maxsize=64)(what_if)


class Sliders(Record):
    """Levels stay in slider order, even where they cross, and are watched `like` the plan last put on the sliders.

    `start` is the decision, or else the best plan, when they were first moved. `total` scales the `shares`, which are
    kept apart so that rounding does not add up. `slopes` and `sigma` multiply the model's.
    """

    start: Plan
    like: Plan
    points: tuple[tuple[Number, ...], ...]
    shares: tuple[UnitCount, ...]
    total: UnitCount | None = None
    duration: Positive | None = None
    slopes: tuple[Number, ...] = ()
    sigma: Positive = 1

    @classmethod
    def of(cls, kept: "Sliders | None", start: Plan) -> "Sliders":
        """They begin afresh from a new decision, or without one from a new best plan."""
        start = start.named("")
        if kept and kept.start == start:
            return kept
        return cls(start=start, like=start, points=start.points.tolist(), shares=start.units)

    def showing(self, plan: Plan) -> Self:
        return self.replace(
            like=plan.named(""), points=plan.points.tolist(), shares=plan.units, total=None, duration=None
        )

    def units(self, study: Study) -> list[int]:
        return with_total(self.shares, self.total, study.constraints.batch_size) if self.total else list(self.shares)

    def plan(self, study: Study) -> Plan:
        plan = rearranged(study, self.like, self.points, self.units(study), self.duration)
        # Without a duration of its own, a pinned plan follows the study's.
        follows = plan.duration == study.constraints.duration and not (plan.durations or study.constraints.budget)
        return plan.model_copy(update={"duration": None}) if follows else plan

    def with_unaged(self, study: Study, count: int, keep_total: bool) -> Self:
        units = self.units(study)
        aged = sum(units) + ((self.like.unaged_units or 0) - count) * keep_total
        shares = with_total(units, aged, study.constraints.batch_size) if keep_total else units
        return self.replace(like=self.like.with_unaged(count), shares=shares, total=None)

    def supposed(self, study: Study) -> Study:
        """The study itself, unless a what-if slider has moved."""
        return study if {*self.slopes, self.sigma} == {1} else _what_if(study, self.slopes, self.sigma)

    def durations(self, study: Study) -> tuple[float, list[float]]:
        """The present duration, and round ones from a quarter of the loaded plan's to four times it."""
        lab = study.constraints
        start = self.like.duration or lab.duration
        others = [float(f"{start * times:.2g}") for times in _TIMES]
        others = others if study.cycling else on_read_step(lab, np.array(others)).tolist()
        return self.duration or start, sorted({start, self.duration or start, *others})
