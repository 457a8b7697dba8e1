"""How a degradation test runs: when its levels end and are measured, and what each unit's readings tell."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import special

from altcore.arrays import Floats, Ints
from altcore.life.degradation import Degradation
from altcore.life.distributions import ErrorLaw
from altcore.simulation.candidates import Candidates
from altcore.study import schedule
from altcore.study.study import Study

USUAL_CHANGE = 2.0
_BLURS = np.linspace(-6, 6, 31)  # Logs of a rate's noise over its scatter.


def changes(study: Study, points: Floats, times: Floats) -> Floats:
    """Of the median unit by then, as shares of the change to the limit."""
    assert study.degradation is not None
    return study.degradation.share(times, study.model.log_life(points, study.factors, 0.5))


def longest_ageing(study: Study, points: Floats) -> Floats:
    """The time at which the median unit has made the largest change that is allowed."""
    assert study.degradation is not None
    ratio = np.log(study.constraints.max_change or USUAL_CHANGE) / study.degradation.exponent
    return np.exp(np.minimum(study.model.log_life(points, study.factors, 0.5) + ratio, 600))


def within_change(study: Study, plans: Candidates, best_reads: bool = True) -> Candidates:
    """With no level aged too far. More change always tells more, so that also settles when each one ends."""
    if study.degradation is None:
        return plans
    lab, most = study.constraints, longest_ageing(study, plans.stresses)
    ends = schedule.on_read_step(lab, np.where(most < plans.ends, schedule.round_down(most), plans.ends))
    placed = _placed(study, ends) if lab.reads and best_reads else schedule.usual_reads(lab, ends)
    duration = plans.duration if lab.chambers else np.where(plans.units > 0, ends, 0).max(axis=1)
    return replace(plans, ends=ends, reads=placed, duration=duration)


def _placed(study: Study, ends: Floats) -> Floats:
    """Early and late readouts give the rate best. They keep half of an even spacing apart, to show the path's shape."""
    assert study.degradation is not None
    count = study.constraints.reads or 1
    steps = np.arange(1, count + 1)
    options = np.where(steps <= np.arange(count)[:, None], steps, count + steps) / (2 * count)
    best = options[np.var(np.pad(options, ((0, 0), (1, 0))) ** study.degradation.exponent, axis=1).argmax()]
    return schedule.placed_reads(study.constraints, ends, ends[..., None] * best[:-1])


def readings(plans: Candidates) -> Ints:
    """Of each unit of a level, which is also measured before it is aged."""
    return np.maximum(plans.read_counts, 1) + 1


def rate_errors(drift: Degradation, plans: Candidates) -> Floats:
    """The standard error of one unit's T^−m, from its own line through its readings."""
    ages, count = (plans.times / plans.ends[..., None]) ** drift.exponent, readings(plans)
    ages = ages * (np.arange(ages.shape[2]) < count[..., None] - 1)
    spread = (ages**2).sum(axis=2) - ages.sum(axis=2) ** 2 / count
    return max(drift.scatter, 1e-30) / np.sqrt(spread) / plans.ends**drift.exponent


def relative_errors(study: Study, plans: Candidates) -> Floats:
    """The same, over the rate at each level's location."""
    assert study.degradation is not None
    location = study.model.location(plans.stresses, study.factors)
    return rate_errors(study.degradation, plans) * np.exp(np.minimum(study.degradation.exponent * location, 300))


def level_information(study: Study, plans: Candidates) -> Floats:
    """As many exact lives as would tell as much of each level's location, roughly."""
    if study.destructive:
        return plans.units * changes(study, plans.stresses, plans.ends).clip(max=1e50) ** 2
    return FullRun(study, plans).information()[0]


class FullRun:
    """As `ExpectedRun`, for a test whose units all stay to the end of their level."""

    def __init__(self, study: Study, plans: Candidates) -> None:
        self.study, self.plans = study, plans

    def information(self) -> Floats:
        """Of repeated measurements."""
        assert self.study.degradation is not None
        tau = self.study.degradation.exponent * self.study.model.sigma
        blur = relative_errors(self.study, self.plans).clip(1e-100, 1e100) / tau
        table = _information(self.study.model.law, float(f"{tau:.3g}"))
        return np.array([np.interp(np.log(blur), _BLURS, row) for row in table]) / (1 + blur**2) * self.plans.units

    def durations(self) -> Floats:
        return self.plans.ends * (self.plans.units > 0)

    def time_on_test(self) -> Floats:
        return self.plans.ends

    def reads_made(self) -> Floats:
        """A destructive level is pulled once, and unaged units count as one more."""
        if not self.study.destructive:
            return 1.0 * readings(self.plans) * (self.plans.units > 0)
        made = 1.0 * (self.plans.units > 0)
        made[:, 0] += self.plans.total_units > self.plans.units.sum(axis=1)
        return made


@lru_cache(maxsize=32)
def _information(law: ErrorLaw, tau: float) -> Floats:
    """One unit's, at each blur and times 1 + blur², from the chances that its measured rate falls in narrow classes."""
    low, high = law.quantile(np.array([1e-6, 1 - 1e-6]))
    step = (high - low) / 400
    z = low + step * (np.arange(400) + 0.5)
    weights, slope = special.softmax(law.log_density(z)), law.density_slopes(z)[0]
    scores = np.array([-slope, -slope * z - 1])
    moves, rates = np.vstack([weights, weights * (scores - (scores @ weights)[:, None])]), np.exp(-tau * z)
    table = []
    for blur in np.exp(_BLURS):
        around = np.exp(-tau * law.quantile(0.5)) + tau * blur * np.linspace(-4.5, 4.5, 37)
        edges = np.sort([-np.inf, *np.exp(-tau * (low + step * np.arange(4, 400, 4))), *around, np.inf])
        chance, *slopes = moves @ np.diff(special.ndtr((edges - rates[:, None]) / (tau * blur)), axis=1)
        pairs = ((0, 0), (0, 1), (1, 1))
        table.append([(slopes[a] * slopes[b] / np.maximum(chance, 1e-14)).sum() * (1 + blur**2) for a, b in pairs])
    return np.array(table).T
