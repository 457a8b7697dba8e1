"""The fits of several failure modes, taken together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from altcore.arrays import Floats
from altcore.errors import StudyError
from altcore.life.exposure import Exposure, UseLike
from altcore.life.modes import Mode, model_of
from altcore.pilot.data import Pilot
from altcore.pilot.estimate import Estimate
from altcore.pilot.fitted import Fit


@dataclass(frozen=True, eq=False)
class Part:
    """One mode's fit. `data` is None for typed values."""

    name: str
    fit: Fit
    data: Pilot | None = None
    in_use: bool = True


@dataclass(frozen=True, eq=False, kw_only=True)
class ModesFit(Fit):
    """The life by all the modes in use. `basis` and `maximum` are those of the first, and say nothing of that life."""

    parts: tuple[Part, ...]
    pilot: Pilot | None = None

    @classmethod
    def of(cls, parts: Sequence[Part], pilot: Pilot | None = None) -> "ModesFit":
        model = model_of([Mode(name=one.name, model=one.fit.model, in_use=one.in_use) for one in parts])
        first = next(one.fit for one in parts if one.in_use)
        return cls(model, first.basis, first.maximum, known=first.known, parts=tuple(parts), pilot=pilot)

    @property
    def used(self) -> list[Part]:
        return [one for one in self.parts if one.in_use]

    @property
    def log_likelihood(self) -> float:
        return sum(one.fit.log_likelihood for one in self.used)

    @property
    def parameters(self) -> int:
        return sum(one.fit.parameters for one in self.used)

    @property
    def covariance_root(self) -> Floats:
        raise StudyError("Each failure mode has a covariance of its own: ask the fit of one of the parts.")

    def objection(self, stress: UseLike) -> str | None:
        return next(filter(None, (one.fit.objection(stress) for one in self.used)), None)

    def life(self, stress: UseLike, quantile: float, confidence: float = 0.95) -> Estimate:
        value, slopes = self.log_life(stress, quantile)
        return Estimate.normal(value, math.hypot(*slopes), confidence).exp()

    def log_life(self, stress: UseLike, quantile: float) -> tuple[float, Floats]:
        """And its slope in each of the fits' standardised parameters."""
        self.used[0].fit.life(stress, quantile)  # Refuses a wrong quantile.
        if objection := self.objection(stress):
            raise StudyError(objection)
        value = float(self.model.log_life(Exposure.of(stress), self.basis.dimensions, quantile))
        _, rate, slopes = self._hazard(stress, np.array([value]))
        return value, -slopes[0] / rate[0]

    def acceleration(self, stress: UseLike, design_stress: UseLike, confidence: float = 0.95) -> Estimate:
        """Of the median life, since each mode has a factor of its own."""
        (in_use, use_slopes), (on_test, test_slopes) = self.log_life(design_stress, 0.5), self.log_life(stress, 0.5)
        return Estimate.normal(in_use - on_test, math.hypot(*use_slopes - test_slopes), confidence).exp()

    def mean_life(self, stress: UseLike, confidence: float = 0.95) -> Estimate:
        logs = np.linspace(self.log_life(stress, 1e-9)[0], self.log_life(stress, 1 - 1e-12)[0], 2001)
        total, _, slopes = self._hazard(stress, logs)
        area = np.exp(logs - logs[-1] - total) * (logs[1] - logs[0])
        area[0] = area[0] / 2 + math.exp(logs[0] - logs[-1])
        if area[-1] > 1e-6 * area.sum():  # The tail is too heavy.
            return Estimate(math.inf, math.inf, math.inf)
        return Estimate.normal(
            logs[-1] + math.log(area.sum()), math.hypot(*area @ slopes) / area.sum(), confidence
        ).exp()

    def reliability(self, stress: UseLike, time: float, confidence: float = 0.95) -> Estimate:
        self.used[0].fit.reliability(stress, time)  # Refuses a wrong time.
        total, _, slopes = self._hazard(stress, np.log([time]))
        size = max(float(total[0]), 1e-300)
        middle, low, high = Estimate.normal(math.log(size), math.hypot(*slopes[0]) / size, confidence).exp()
        return Estimate(*np.exp([-middle, -high, -low]).tolist())

    def hazard(self, stress: UseLike, time: float, confidence: float = 0.95) -> Estimate:
        each = [one.fit.hazard(stress, time, confidence) for one in self.used]
        total = sum(one.estimate for one in each)
        spread = math.hypot(
            *(one.estimate / total * math.log(one.upper / one.estimate) for one in each if one.estimate)
        )
        return Estimate(*(total * factor for factor in Estimate(0, -spread, spread).exp()))

    def shares(self, stress: UseLike, quantile: float) -> dict[str, float]:
        """Of the units that fail by the B-life, those that fail by each mode."""
        logs = self.model.log_life(Exposure.of(stress), self.basis.dimensions, quantile * (np.arange(200) + 0.5) / 200)
        rates = np.array([_hazard(one.fit, stress, logs)[1] for one in self.used])
        return dict(
            zip((one.name for one in self.used), (rates / rates.sum(axis=0)).mean(axis=1).tolist(), strict=True)
        )

    def without(self, name: str) -> "ModesFit":
        """As if that mode were designed out."""
        return self.of([one for one in self.used if one.name != name])

    def crossings(self, start: Floats, end: Floats, quantile: float) -> list[tuple[Floats, str, str]]:
        """The points on a line at which another mode takes the lead, each with the mode before it and the one after."""
        points, dimensions, used = np.linspace(start, end, 2001), self.basis.dimensions, self.used
        if any(one.fit.model.curve.objection(points, dimensions) for one in used):
            return []
        lead = np.argmin([one.fit.model.log_life(points, dimensions, quantile) for one in used], axis=0)
        return [(points[n + 1], used[lead[n]].name, used[lead[n + 1]].name) for n in np.flatnonzero(np.diff(lead))]

    def _hazard(self, stress: UseLike, logs: Floats) -> tuple[Floats, Floats, Floats]:
        total, rate, slopes = zip(*(_hazard(one.fit, stress, logs) for one in self.used), strict=True)
        return np.sum(total, axis=0), np.sum(rate, axis=0), np.hstack(slopes)


def _hazard(fit: Fit, stress: UseLike, logs: Floats) -> tuple[Floats, Floats, Floats]:
    """The cumulative hazard at these logs of times, its slope in them, and those in the standardised parameters."""
    (location, terms), law, sigma = fit._location(stress), fit.model.law, fit.model.sigma
    z = (logs - location) / sigma
    lasting = law.log_survival(z)
    rate = np.exp(law.log_density(z) - lasting)
    slopes = -rate[:, None] * np.column_stack([np.tile(terms / sigma, (z.size, 1)), z])
    return -lasting, rate / sigma, slopes @ fit.maximum.covariance_root
