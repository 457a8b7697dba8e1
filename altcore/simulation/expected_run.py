"""How the levels of a test will run, by the planning values: when they end, and what they see and tell until then.

A stopping rule makes a level's end random. A unit is still watched at some time if fewer than r of the other n − 1 have
failed by then, so what it gives on average is what it would give if the level ended at the r-th failure of the others.
"""

from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from altcore.arrays import Floats, Ints
from altcore.life.distributions import ErrorLaw
from altcore.life.information import read_information, unit_information
from altcore.life.modes import CompetingModes
from altcore.simulation.candidates import Candidates
from altcore.simulation.degradation import FullRun
from altcore.study.study import Study

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
_FAR = 40.0
_MANY, _FEW_TERMS = 2_000, 32
_TAILS = (1e-10, 1 - 1e-10)


def expected_run(study: Study, plans: Candidates) -> "ExpectedRun | FullRun":
    return FullRun(study, plans) if study.degradation else run_of_lives(study, plans)


def run_of_lives(study: Study, plans: Candidates) -> "ExpectedRun":
    return (ExpectedRun if study.model.is_plain else MixedRun)(study, plans)


class ExpectedRun:
    """Results have a row for each plan and a column for each level. They are 0 for padding."""

    def __init__(self, study: Study, plans: Candidates) -> None:
        self.plans, self.law, self.sigma = plans, study.model.law, study.model.sigma
        self.location = study.model.location(plans.stresses, study.factors)
        self.cut = (np.log(plans.ends) - self.location) / self.sigma
        self.read = plans.read_counts > 0
        # The failure that ends each level, be it only the last.
        self.last = np.where(plans.stop_after > 0, np.minimum(plans.stop_after, plans.units), plans.units)
        self.stops = bool((self.last < plans.units).any())

    def information(self) -> Floats:
        """The location, mixed and scale entries of sigma² × information, on a new first axis."""
        by_reads = timed = np.zeros(1)
        if self.read.any():
            by_reads = (np.array(read_information(self.law, self._cuts)) * self._reached_by_others).sum(axis=-1)
        if not self.read.all():
            ends, weights = self._ends_for_a_unit()
            timed = (np.array(unit_information(self.law, ends)) * weights).sum(axis=-1)
        return np.where(self.read, by_reads, timed) * self.plans.units.astype(float)

    def durations(self) -> Floats:
        """The mean time until a level is stopped, or all its units are known to have failed."""
        mean = (self._intervals * self._reached).sum(axis=-1)
        if not self.read.all():
            ends, weights = self._ends(self.plans.units)
            mean = np.where(self.read, mean, (self._time(ends) * weights).sum(axis=-1))
        return np.where(mean < self.plans.ends * (1 - 1e-8), mean, self.plans.ends) * (self.plans.units > 0)

    def duration_quantiles(self, shares: ArrayLike) -> Floats:
        """The times by which a level has ended in these ascending shares of tests, on a new last axis."""
        shares, used = np.ravel(shares), self.plans.units > 0
        if self.read.any():
            # Each read is the last for a run of the shares.
            before = np.searchsorted(shares, np.maximum.accumulate(1 - self._reached, axis=-1), side="right")
            before[..., 0] = 0
            runs = np.diff(before, append=shares.size)
            by_reads = np.repeat(self._times * used[..., None], runs.ravel()).reshape(*used.shape, -1)
            if self.read.all():
                return by_reads
        errors = _order_errors(self.law, self.plans.units, self.last, tuple(shares.tolist()))
        times = np.where(errors < self.cut[..., None], self._time(errors), self.plans.ends[..., None]) * used[..., None]
        return np.where(self.read[..., None], by_reads, times) if self.read.any() else times

    def failures_between_reads(self) -> Floats:
        """The mean number that each read finds, on the last axis of `plans.reads`, and NaN where that is."""
        found = np.diff(self.law.cdf(self._cuts), prepend=0) * self._reached_by_others
        return np.where(np.isnan(self.plans.reads), np.nan, self.plans.units[..., None] * found)

    def reads_made(self) -> Floats:
        """The mean number of reads, since none is made once the level has ended."""
        return (~np.isnan(self.plans.reads) * self._reached).sum(axis=-1) * (self.plans.units > 0)

    def time_on_test(self) -> Floats:
        """A unit's mean running time: it runs until it is known to have failed, or its level ends."""
        if self.read.any():
            by_reads = (self._intervals * (1 - self._failed_before) * self._reached_by_others).sum(axis=-1)
            if self.read.all():
                return by_reads
        ends, weights = self._ends_for_a_unit()
        log_means = np.interp(ends, *_running_table(self.law, self.sigma)) + self.sigma * np.minimum(ends + _FAR, 0)
        mean = (np.exp(self.location[..., None] + log_means) * weights).sum(axis=-1)
        return np.where(self.read, by_reads, mean) if self.read.any() else mean

    def _time(self, errors: Floats) -> Floats:
        return np.exp(self.location[..., None] + self.sigma * errors)

    @cached_property
    def _times(self) -> Floats:
        return self.plans.times

    @cached_property
    def _cuts(self) -> Floats:
        return (np.log(self._times) - self.location[..., None]) / self.sigma

    @cached_property
    def _intervals(self) -> Floats:
        return self._times - before_each(self._times, axis=-1)

    @cached_property
    def _failed_before(self) -> Floats:
        return before_each(self.law.cdf(self._cuts), axis=-1)

    @cached_property
    def _reached(self) -> Floats:
        """The chance that failures have not ended the level before each read."""
        return fewer_than(self.last[..., None], self.plans.units[..., None], self._failed_before)

    @cached_property
    def _reached_by_others(self) -> Floats:
        """The same, leaving one unit out."""
        return fewer_than(self.last[..., None], self.plans.units[..., None] - 1, self._failed_before)

    def _ends_for_a_unit(self) -> tuple[Floats, Floats]:
        if self.stops:
            return self._ends(self.plans.units - 1)
        return self.cut[..., None], np.ones(1)

    def _ends(self, among: Ints) -> tuple[Floats, Floats]:
        """Errors at which a level ends, and their weights: nodes for the last failure `among` so many, then the cut."""
        possible = (self.last >= 1) & (self.last <= among)
        n, r, cut = np.where(possible, among, 1), np.where(possible, self.last, 1), self.cut[..., None]
        limits = np.minimum(_order_errors(self.law, n, r, _TAILS), cut)
        half = np.diff(limits) / 2
        z, widths = limits[..., :1] + half * (_NODES + 1), half * _WEIGHTS
        n, r = n[..., None], r[..., None]
        log_density = special.xlogy(r - 1, self.law.cdf(z)) + (n - r) * self.law.log_survival(z)
        weights = np.exp(log_density + self.law.log_density(z) - special.betaln(r, n - r + 1)) * widths
        weights *= possible[..., None]
        rest = np.where(possible[..., None], fewer_than(r, n, self.law.cdf(cut)), 1)
        return np.concatenate([z, cut], axis=-1), np.concatenate([weights, rest], axis=-1)


class MixedRun(ExpectedRun):
    """With all of the failure modes on test, or with changing scatter. No level is stopped by a failure."""

    def __init__(self, study: Study, plans: Candidates) -> None:
        self.model = study.model.on_test if isinstance(study.model, CompetingModes) else study.model
        self.plans, self.law, self._at = plans, self.model.law, (plans.stresses[:, :, None], study.factors)
        self.cut, self.read = self._cuts[..., -1], plans.read_counts > 0
        self.last, self.stops = plans.units, False

    def information(self) -> Floats:
        raise ValueError("Each mode has an information of its own.")

    def time_on_test(self) -> Floats:
        by_reads = (self._intervals * (1 - self._failed_before)).sum(axis=-1)
        end = np.minimum(self._time(self.law.quantile(_TAILS[1])), self.plans.ends[..., None])
        root = (_NODES + 1) / 2  # Of the time, which puts more nodes early.
        lasting = 1 - self.model.failure_chance(end * root**2, *self._at)
        return np.where(self.read, by_reads, (end * root * lasting) @ _WEIGHTS)

    def _time(self, errors: Floats) -> Floats:
        return np.exp(np.minimum(self.model.log_time(errors, *self._at), 600))

    @cached_property
    def _cuts(self) -> Floats:
        return self.model.standardised(self._times, *self._at)


def fewer_than(count: ArrayLike, among: ArrayLike, chance: Floats) -> Floats:
    """The binomial chance of fewer than `count` failures. The costly function is called only where it is needed."""
    count, among = np.asarray(count), np.asarray(among)
    if chance.size > _MANY and count.max() <= _FEW_TERMS and among.max() <= 2 * _FEW_TERMS:
        return _summed(count, among, chance)
    count, among, chance = np.broadcast_arrays(count, among, chance)
    result = (count > 0).astype(float)
    unsure = (count > 0) & (count <= among) & (chance > 0)
    result[unsure] = special.bdtr(count[unsure] - 1, among[unsure], chance[unsure])
    return result


def _summed(count: Ints, among: Ints, chance: Floats) -> Floats:
    """`fewer_than` as a polynomial in the odds, which is several times faster for many chances and few units."""
    lasting = np.maximum(1 - chance, 1e-9)  # Keeps the powers of the odds finite.
    odds, sure = chance / lasting, count > among
    ranks = np.arange(np.where(sure, 0, count).max())[::-1].reshape(-1, *[1] * chance.ndim)
    total = np.zeros(np.broadcast(count, among, chance).shape)
    for ways in special.comb(among, ranks) * (ranks < count):
        total *= odds
        total += ways
    return np.where(sure, count > 0, np.minimum(total * np.exp(among * np.log(lasting)), 1))


def before_each(values: Floats, axis: int) -> Floats:
    """The value at the read before, which is 0 for the first."""
    moved = np.zeros_like(values)
    moved.swapaxes(axis, 0)[1:] = values.swapaxes(axis, 0)[:-1]
    return moved


@lru_cache(maxsize=16)
def _running_table(law: ErrorLaw, sigma: float) -> tuple[Floats, Floats]:
    """Errors at which a level may end, and the log of the integral of survival over exp(sigma × error) until then."""
    z, step = np.linspace(-_FAR, _FAR, 80_001, retstep=True)
    pieces = sigma * z[1:] + np.log(-np.expm1(-sigma * step)) + law.log_survival(z[1:] - step / 2)
    return z, np.logaddexp.accumulate(np.append(-sigma * _FAR, pieces))


def _order_errors(law: ErrorLaw, among: Ints, rank: Ints, shares: tuple[float, ...]) -> Floats:
    """Quantiles of the error at which the failure of that rank comes."""
    base = int(rank.max()) + 1
    pairs, places = np.unique(among * base + rank, return_inverse=True)
    chances = np.array([_beta_quantiles(*divmod(pair, base), shares) for pair in pairs.tolist()])
    return law.quantile(chances)[places.reshape(among.shape)]


@lru_cache(maxsize=4096)
def _beta_quantiles(among: int, rank: int, shares: tuple[float, ...]) -> Floats:
    return np.clip(special.betaincinv(max(rank, 1), max(among - rank + 1, 1), shares), 1e-300, 1 - 1e-15)
