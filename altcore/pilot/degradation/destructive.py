"""The likelihood of destructive measurements: normal noise about one curve for each stress."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import special

from altcore.arrays import Flags, Floats
from altcore.errors import PilotError
from altcore.life.degradation import Degradation
from altcore.life.known import Known
from altcore.life.model import LifeModel, ModelForm
from altcore.pilot.degradation.drift import Drift
from altcore.pilot.degradation.failure import on_scale
from altcore.pilot.degradation.likelihood import LEAST_NOISE, NOISE, OWN, POWER, Likelihood, first_rates
from altcore.words import counted

_MOST_STEPS = 200
_FEW_PULLS = 500  # More than one first guess is then cheap.


class Pulls:
    """The units of one level and time, which count by their mean. Readings are standardised, and rise to the limit."""

    def __init__(self, drift: Drift, scale: str) -> None:
        data, values = drift.data, on_scale(drift.data.value, scale)
        self.centre, self.size = float(values.mean()), float(values.std())
        times, when = np.unique(data.time, return_inverse=True)
        keys, self.of_row = np.unique((drift.level + 1) * len(times) + when, return_inverse=True)
        self.level, self.time = keys // len(times) - 1, times[keys % len(times)]
        readings, self.count = drift.direction * (values - self.centre) / self.size, np.bincount(self.of_row)
        self.mean = np.bincount(self.of_row, readings) / self.count
        self.squares = float(((readings - self.mean[self.of_row]) ** 2).sum())
        self.aged, self.units = self.time > 0, len(values)


pulls_of = lru_cache(maxsize=2)(Pulls)


class Destructive(Likelihood):
    """Its own parameter is the start. A known sigma is the noise."""

    def __init__(self, drift: Drift, form: ModelForm, scale: str, exponent: float | None, known: Known) -> None:
        super().__init__(drift, form, scale, exponent, known)
        self.pulls = pulls = pulls_of(drift, scale)
        self.rows = self.terms[pulls.level] * pulls.aged[:, None]
        ages = np.log(np.where(pulls.aged, pulls.time, 1)) - self.offset[pulls.level]
        self.shift = float(ages[pulls.aged].mean())
        self.ages, size = (ages - self.shift) * pulls.aged, self.terms.shape[1]
        if len(ages) <= size or pulls.units <= size + (not known.sigma):
            raise PilotError(
                f"It needs at least {size + 2} units, from {size + 1} or more pairs of stress and time, of which the "
                f"unaged units are one. There are {counted(pulls.units, 'unit')}, from {len(ages)}."
            )
        timed = np.linalg.matrix_rank(np.column_stack([self.rows, self.ages]), 1e-6) > size
        if exponent is None and not (timed and len(ages) > size + 1 and pulls.units > size + 2):
            self.exponent, self.assumed_exponent = 1.0, True

    @property
    def free(self) -> Flags:
        return np.array([True] * (self.terms.shape[1] + 1) + [not self.known.sigma, self.exponent is None])

    @property
    def jacobian(self) -> float:
        return -float(np.log(self.drift.data.value).sum()) if self.scale == "log" else 0.0

    def moved(self, theta: Floats) -> Floats:
        """Each pull's fitted change from the start."""
        return np.exp(np.minimum(self.rows @ theta[:OWN] + math.exp(theta[POWER]) * self.ages, 100)) * self.pulls.aged

    def evaluate(self, theta: Floats) -> tuple[float, Floats]:
        pulls, moved, weight = self.pulls, self.moved(theta), math.exp(-2 * theta[NOISE])
        off = pulls.mean - theta[OWN] - moved
        pull = weight * pulls.count * off
        squares, by_rate = weight * pulls.squares + pull @ off, pull * moved
        rest = [pull.sum(), squares - pulls.units, math.exp(theta[POWER]) * (by_rate @ self.ages)]
        value = -squares / 2 - pulls.units * (theta[NOISE] + math.log(pulls.size * math.sqrt(2 * math.pi)))
        return float(value), np.append(by_rate @ self.rows, rest)

    def starts(self) -> list[Floats]:
        pulls, aged = self.pulls, self.pulls.aged
        early = pulls.time <= (np.quantile(pulls.time, 0.1, method="lower") if aged.all() else 0)
        start = float(np.average(pulls.mean[early], weights=pulls.count[early])) - 0.3 * aged.all()
        noise, level, found = (self.known.sigma or 0.5 * pulls.size) / pulls.size, pulls.level[aged], []
        for power in [self.exponent] if self.exponent else [0.6, 1.2, 0.3][: 3 if len(aged) < _FEW_PULLS else 1]:
            age, count = np.exp(power * self.ages[aged]), pulls.count[aged]
            squares = np.bincount(level, count * age**2)
            rates = np.bincount(level, count * age * (pulls.mean[aged] - start)) / squares
            slopes = first_rates(self.terms, rates, 0.3 / np.sqrt(squares), np.zeros(len(rates)))[0]
            found.append(self._least_squares(np.append(slopes, [start, math.log(noise), math.log(power)])))
        return found

    def _least_squares(self, theta: Floats) -> Floats:
        """Marquardt's steps. With the noise among the parameters, Newton's would crawl wherever it is small."""
        pulls, free, damping, root = self.pulls, self.free, 1e-3, np.sqrt(self.pulls.count)
        free[NOISE] = False
        off = root * (pulls.mean - theta[OWN] - (moved := self.moved(theta)))
        for _ in range(_MOST_STEPS):
            rest = [np.ones(len(off)), np.zeros(len(off)), moved * math.exp(theta[POWER]) * self.ages]
            slopes = np.column_stack([self.rows * moved[:, None], *rest])[:, free] * root[:, None]
            bend, tried = slopes.T @ slopes, theta.copy()
            tried[free] += np.linalg.lstsq(bend + damping * np.diag(np.diag(bend)), off @ slopes)[0].clip(-2, 2)
            tried = np.clip(tried, *self.bounds)
            left = root * (pulls.mean - tried[OWN] - (further := self.moved(tried)))
            if (gain := off @ off - left @ left) > 0:
                theta, off, moved = tried, left, further
            damping = damping / 5 if gain > 0 else max(10 * damping, 1e-6)
            if abs(gain) < 1e-4 * (pulls.squares + off @ off) / pulls.units:
                break
        if not self.known.sigma:
            theta[NOISE] = math.log(max((pulls.squares + off @ off) / pulls.units, LEAST_NOISE**2)) / 2
        return theta

    def _start(self, theta: Floats) -> float:
        return self.pulls.centre + self.drift.direction * self.pulls.size * theta[OWN]

    def log_change(self, theta: Floats, quantile: float | None = None) -> tuple[float, Floats]:
        """NaN if more than the quantile start past the limit."""
        change, rise = self.drift.failure.change(self._start(theta), self.scale)
        spread, gradient = float(special.ndtri(quantile or 0.5)) * math.exp(theta[NOISE]), np.zeros(len(theta))
        room = self.drift.direction * float(change) / self.pulls.size + spread
        if room <= 0:
            return math.nan, gradient
        gradient[OWN], gradient[NOISE] = rise / room, spread / room
        return math.log(room), gradient

    def described(self, theta: Floats) -> tuple[LifeModel, Degradation]:
        noise = self.known.sigma or self.pulls.size * math.exp(theta[NOISE])
        degradation, form = self._degradation(theta, self._start(theta), noise), self.form
        curve = {"relations": form.relations, "interactions": form.interactions}
        model = degradation.life_model(
            curve | {"coefficients": (self.basis.to_raw @ self.coefficients(theta)).tolist()}
        )
        return replace(self.known, sigma=None).applied_to(model), degradation

    def fitted(self, theta: Floats) -> tuple[Floats, Floats]:
        start = np.full(self.pulls.units, self._start(theta))
        return start, start + self.drift.direction * self.pulls.size * self.moved(theta)[self.pulls.of_row]
