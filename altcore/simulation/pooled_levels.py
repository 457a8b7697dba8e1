"""Levels that are fitted together with every plan, but are no part of it: a pilot, or a test that is under way."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from altcore.arrays import Floats
from altcore.life.distributions import ErrorLaw
from altcore.simulation.candidates import Candidates
from altcore.simulation.truth import Truths
from altcore.study import schedule
from altcore.study.constraints import Constraints
from altcore.study.plan import Plan
from altcore.study.study import Study


@dataclass(frozen=True)
class PooledLevels:
    """`levels` has one row. Its units are simulated afresh, unless `lower` and `upper` bound each one's life.

    Equal bounds are a failure in hand, and an upper bound of infinity is a unit known to have survived so far.
    """

    levels: Candidates
    lower: Floats | None = None
    upper: Floats | None = None

    @staticmethod
    def of(study: Study) -> "PooledLevels | None":
        """The pilot, if the study counts it. It is simulated again, since held fixed it would look exact."""
        if not (study.pool_pilot and study.pilot_layout):
            return None
        return _pilot(study.pilot_layout, study.constraints.duration)

    @property
    def units(self) -> int:
        return int(self.levels.units.sum())

    def restrict(self, errors: Floats, truths: Truths) -> None:
        """Turn free errors (units × replicates) into errors given the bounds, each at its own quantile."""
        if self.lower is None or self.upper is None:
            return
        points = np.repeat(self.levels.stresses[0], self.levels.units[0], axis=0)
        with np.errstate(divide="ignore"):
            ends = [np.broadcast_to(truths.standardised(end, points), errors.shape) for end in (self.lower, self.upper)]
        for index, law in enumerate(truths.laws):
            own = np.broadcast_to(truths.law_index == index, errors.shape[1])
            errors[:, own] = _between(law, errors[:, own], ends[0][:, own], ends[1][:, own])


def simulated_again(earlier: PooledLevels | None) -> bool:
    """Whether nothing is known of any unit's life."""
    return earlier is None or earlier.lower is None


def pooled(plans: Candidates, earlier: PooledLevels | None) -> Candidates:
    """Each plan, with the earlier levels before its own."""
    return plans if earlier is None else plans.after(earlier.levels)


@lru_cache(maxsize=16)
def _pilot(layout: Plan, duration: float) -> PooledLevels:
    # The lab's rules for the new test say nothing of how the pilot was watched.
    bare = Constraints(units=layout.total_units, duration=duration)
    return PooledLevels(Candidates.written_out([schedule.scheduled(bare, layout)]))


def _between(law: ErrorLaw, errors: Floats, low: Floats, high: Floats) -> Floats:
    with np.errstate(all="ignore"):
        start, end = law.log_survival(low), law.log_survival(high)
        drawn = law.quantile(-np.expm1(start + np.log1p(law.cdf(errors) * np.expm1(end - start))))
        # Rounding, also to single precision, must not carry a unit across its own level's end or read.
        low, high = low * (1 + 1e-6 * np.sign(low)) + 1e-9, high - 1e-9
    inside = np.minimum(np.where(np.isfinite(drawn), np.maximum(drawn, low), low), high)
    return np.where(np.isfinite(inside), inside, np.minimum(errors, high))
