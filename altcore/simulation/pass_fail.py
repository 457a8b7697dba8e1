"""A test that passes if few enough units fail. Each level's count is binomial, so nothing is simulated."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from altcore.arrays import Floats, Ints
from altcore.simulation.streams import Stream, generator
from altcore.simulation.truth import Truths, draw_truths
from altcore.study.plan import Plan
from altcore.study.schedule import scheduled
from altcore.study.study import Study

CLOSE_ENOUGH = 1 - 1e-5  # Of a life, since times are typed to six digits at best.
_TRUTHS = 40_000
_MOST_HELD = 2_000_000


@dataclass(frozen=True, eq=False)
class PassFail:
    """Groups of `units` that run at `points` for `times`, and pass with at most `allowed` failures among them all.

    A group's count cannot exceed its entry in `stops`. `effect` and `scatter` multiply the model's activation energies
    or exponents, and its sigma. Only the model's shape and acceleration count: its own life is used by `over_truths`.
    """

    study: Study
    points: Floats
    units: Ints
    times: Floats
    allowed: int
    stops: Ints | None = None
    effect: float = 1
    scatter: float = 1

    @classmethod
    def of(cls, study: Study, plan: Plan) -> "PassFail":
        whole = scheduled(study.constraints, plan)
        stops = np.array([level.stop_after or level.units for level in whole.each_level()])
        times = np.array(whole.durations)
        return cls(study, whole.points, np.array(whole.units), times, plan.allowed_failures or 0, stops)

    @cached_property
    def accelerations(self) -> Floats:
        study, model = self.study, self.study.model
        if self.effect != 1 and study.target.profile:
            # The rows' shares of the damage change too.
            slopes = (self.effect * slope for slope in model.coefficients[1:])
            weaker = model.model_copy(update={"coefficients": (model.coefficients[0], *slopes)})
            return np.ravel(study.life_in_use.acceleration(weaker, self.points))
        return np.ravel(study.life_in_use.acceleration(model, self.points)) ** self.effect

    @property
    def acceleration(self) -> float:
        """Time in use for each unit of time on test, over all the units."""
        if len(self.units) == 1:
            return float(self.accelerations[0])
        return float(np.average(self.accelerations, weights=self.units * self.times))

    @property
    def sigma(self) -> float:
        return float(self.study.model.log_ratio(self.scatter))

    def allowing(self, failures: int) -> "PassFail":
        return replace(self, allowed=failures)

    def failure_chances(self, lives: ArrayLike) -> Floats:
        """A row for each group, and a column for each true life in use."""
        law = self.study.model.law
        ahead = np.log(self.times * self.accelerations)[:, None] - np.log(np.ravel(lives))
        return law.cdf(law.quantile(self.study.target.quantile) + ahead / self.sigma)

    def pass_chance(self, lives: ArrayLike) -> Floats:
        return self.passing(self.failure_chances(lives))

    def shows(self, life: float) -> bool:
        """Whether a product with any shorter life passes as rarely as the confidence asks."""
        return bool(self.pass_chance(life * CLOSE_ENOUGH)[0] <= 1 - self.study.target.confidence)

    @property
    def shown_life(self) -> float | None:
        """The lower bound that a pass gives. None for a test that cannot be failed."""
        return self.life_passing(1 - self.study.target.confidence)

    def life_passing(self, chance: float) -> float | None:
        """The true life at which the test has this chance of passing."""
        if not 0 <= self.allowed < self._caps.sum():
            return None
        law, logs = self.study.model.law, np.log(self.times * self.accelerations)
        each = special.betaincinv(self.allowed + 1, self.units.sum() - self.allowed, 1 - chance)
        # Exact if all the units are alike, and otherwise the answer lies between the groups' own.
        logs = logs - self.sigma * (law.quantile(each) - law.quantile(self.study.target.quantile))
        low, high = float(logs.min()) - 100 * self.sigma * self._is_capped, float(logs.max())
        while high - low > 1e-11:
            middle = (low + high) / 2
            low, high = (middle, high) if self.pass_chance(math.exp(middle))[0] < chance else (low, middle)
        return math.exp(high)

    def over_truths(self) -> tuple[Truths, Floats]:
        """The study's true model, or draws from its uncertainty, and the failure chances under each."""
        count = min(_TRUTHS, _MOST_HELD // max(len(self.units), (self.allowed + 1) * (len(self.units) > 1)))
        truths = draw_truths(self.study, generator(self.study.seed, Stream.REPORT), count)
        return truths, truths.by_law(lambda law: law.cdf, truths.standardised(self.times, self.points))

    def passing(self, chances: Floats) -> Floats:
        """For each column of the groups' failure chances."""
        most = self.allowed
        if most >= self._caps.sum():
            return np.ones(chances.shape[1])
        if len(self.units) == 1:
            return special.betaincc(most + 1, self.units[0] - most, chances[0])
        if most == 0:
            return np.exp(special.xlog1py(self.units[:, None], -chances).sum(axis=0))
        counts, size = np.arange(most + 1)[:, None], 1 << (2 * most + 1).bit_length()
        so_far = (counts == 0) * np.ones(chances.shape[1])
        for units, cap, chance in zip(self.units, self._caps, chances, strict=True):
            at_most = np.where(counts >= cap, 1, special.bdtr(np.minimum(counts, units), units, chance))
            spectra = (np.fft.rfft(one, size, axis=0) for one in (so_far, np.diff(at_most, axis=0, prepend=0)))
            so_far = np.fft.irfft(math.prod(spectra), size, axis=0)[: most + 1]
        return so_far.sum(axis=0).clip(0, 1)

    def expected_failures(self, chances: Floats) -> list[float]:
        """Of each group, over the columns."""
        means = []
        for units, cap, chance in zip(self.units, self._caps, chances, strict=True):
            mean = units * chance
            if cap < units:
                short = special.bdtr(cap - 1, units - 1, chance)
                mean = mean * short + cap * special.bdtrc(cap, units, chance)
            means.append(float(mean.mean()))
        return means

    @property
    def _caps(self) -> Ints:
        return self.units if self.stops is None else self.stops

    @property
    def _is_capped(self) -> bool:
        """Whether a level stops before its failures alone could fail the test."""
        return bool((self._caps < np.minimum(self.units, self.allowed + 1)).any())
