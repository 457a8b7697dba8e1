"""The profile likelihood of the life by several failure modes, whose cumulative hazards add up."""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from altcore.arrays import Floats
from altcore.life.exposure import Exposure, UseLike
from altcore.life.likelihood import Sample
from altcore.life.model import LifeModel
from altcore.life.modes import Mode, model_of
from altcore.pilot.fitting import log_bounds
from altcore.pilot.modes.fitted import ModesFit, Part
from altcore.pilot.profile import SignedRoot

_WORST = 1e12
_HOPELESS = 10  # Times the least loss so far: a start so far down leads to no higher peak.
_LOG_SIGMAS = -20, 20


class _Mode:
    """One mode's likelihood and hazard, by how many standard errors each parameter lies from its estimate."""

    def __init__(self, part: Part, use: Exposure) -> None:
        assert part.data is not None
        self.part, self.use, self.law = part, use, part.fit.model.law
        basis, best, points = part.fit.basis, part.fit.maximum, part.data.points
        self.root = best.covariance_root[:, best.covariance_root.any(axis=0)]
        terms, self.use_terms = basis.terms(points), basis.terms(use.points)
        self.in_use = self.use_terms @ best.coefficients + basis.offset(use.points)
        lower, upper = (one - terms @ best.coefficients - basis.offset(points) for one in log_bounds(part.data))
        self.sample = Sample.of(self.law, terms, lower, upper, part.data.count.astype(float))
        self.best = 0.0
        self.best = -self.loss(np.zeros(self.root.shape[1]))[0]

    def _moved(self, steps: Floats) -> tuple[Floats, float]:
        change = self.root @ steps
        return change[:-1], self.part.fit.maximum.sigma * math.exp(min(max(change[-1], _LOG_SIGMAS[0]), _LOG_SIGMAS[1]))

    def loss(self, steps: Floats) -> tuple[float, Floats]:
        """Of log-likelihood, with its gradient."""
        shift, sigma = self._moved(steps)
        theta = np.append(shift, 1) / sigma
        value, score = self.sample.value(theta), self.sample.slopes(theta)[0]
        if not (self.best - value < _WORST and np.isfinite(score).all()):
            return _WORST, steps
        return self.best - value, -np.append(score[:-1] / sigma, -score @ theta) @ self.root

    def hazard(self, steps: Floats, life: float) -> tuple[float, Floats]:
        """The log of the cumulative hazard by that log life, with its gradient."""
        shift, sigma = self._moved(steps)
        locations = self.in_use + self.use_terms @ shift
        z = (life - self.use.location(locations)) / sigma
        near = np.clip(z, -30, 30)  # Beyond this it goes on as a straight line.
        lasting = self.law.log_survival(near)
        slope = float(np.exp(self.law.log_density(near) - lasting) / -lasting)
        gradient = -np.append(self.use.damage(locations) @ self.use_terms / sigma, z) @ self.root
        return math.log(-lasting) + slope * float(z - near), slope * gradient

    def model(self, steps: Floats) -> LifeModel:
        (shift, sigma), fit = self._moved(steps), self.part.fit
        return fit.model.with_values(np.array(fit.model.coefficients) + fit.basis.to_raw @ shift, sigma)


class ModesProfile(SignedRoot):
    def __init__(self, fit: ModesFit, stress: UseLike, quantile: float) -> None:
        self.fit, self.use, self.quantile, self.known = fit, Exposure.of(stress), quantile, fit.known
        self.estimate, slopes = fit.log_life(stress, quantile)
        self.error = math.hypot(*slopes)
        self._modes = [_Mode(part, self.use) for part in fit.used]
        ends = np.cumsum([0, *(mode.root.shape[1] for mode in self._modes)])
        self._places = [slice(*pair) for pair in pairwise(ends)]
        self._wanted = math.log(-math.log1p(-quantile))
        self._held = {self.estimate: (0.0, np.zeros(ends[-1]))}

    @property
    def freedom(self) -> int:
        return min(one.data.failures - one.fit.model.curve.size for one in self.fit.used if one.data)

    def root(self, life: float) -> float:
        if life not in self._held:
            loss, steps = math.inf, self._held[self.estimate][1]
            with np.errstate(all="ignore"):
                for start in self._starts(life):
                    if self._loss(start)[0] < _HOPELESS * (loss + 1):
                        loss, steps = min((loss, steps), self._keeping_to(life, start), key=lambda one: one[0])
                if loss >= _WORST:
                    loss, steps = self._keeping_to(
                        life, np.concatenate([self._alone(one, life) for one in self._modes])
                    )
            self._held[life] = math.copysign(math.sqrt(2 * max(loss, 0)), self.estimate - life), steps
        return self._held[life][0]

    def models_at(self, life: float) -> list[LifeModel]:
        """Each mode's likeliest, if that is the life of them all."""
        self.root(life)
        return [mode.model(self._held[life][1][at]) for mode, at in zip(self._modes, self._places, strict=True)]

    def model_at(self, life: float) -> LifeModel:
        pairs = zip(self.fit.used, self.models_at(life), strict=True)
        return model_of([Mode(name=part.name, model=model) for part, model in pairs])

    def weights_at(self, life: float) -> Floats:
        """Each mode's part in the error of that life. Their squares add up to 1."""
        self.root(life)
        gradient = self._gap(self._held[life][1], life)[1]
        return np.array([math.hypot(*gradient[at]) for at in self._places]) / math.hypot(*gradient)

    def _loss(self, steps: Floats) -> tuple[float, Floats]:
        values, slopes = zip(
            *(one.loss(steps[at]) for one, at in zip(self._modes, self._places, strict=True)), strict=True
        )
        return sum(values), np.concatenate(slopes)

    def _gap(self, steps: Floats, life: float) -> tuple[float, Floats]:
        each = [one.hazard(steps[at], life) for one, at in zip(self._modes, self._places, strict=True)]
        total = float(np.logaddexp.reduce([value for value, _ in each]))
        return total - self._wanted, np.concatenate([math.exp(value - total) * slope for value, slope in each])

    def _starts(self, life: float) -> list[Floats]:
        """A shorter life may be put down to any one mode, so the likelihood can have a peak for each."""
        nearest = self._held[min(self._held, key=lambda one: abs(one - life))][1]
        starts = [nearest, np.zeros(nearest.size)] if life > self.estimate and nearest.any() else [nearest]
        for mode, at in zip(self._modes, self._places, strict=True) if life < self.estimate else ():
            starts.append(np.zeros(nearest.size))
            starts[-1][at] = self._alone(mode, life)
        return starts

    def _alone(self, mode: _Mode, life: float) -> Floats:
        """The short way to where this mode by itself has that life."""
        steps = np.zeros(mode.root.shape[1])
        for _ in range(8):
            value, slope = mode.hazard(steps, life)
            steps += (self._wanted - value) * slope / max(float(slope @ slope), 1e-300)
        return np.nan_to_num(steps)

    def _keeping_to(self, life: float, start: Floats) -> tuple[float, Floats]:
        from scipy.optimize import minimize  # Slow to import.

        gap = lru_cache(maxsize=1)(lambda steps: self._gap(np.frombuffer(steps), life))
        claim = {"type": "eq", "fun": lambda at: gap(at.tobytes())[0], "jac": lambda at: gap(at.tobytes())[1]}
        found = minimize(self._loss, start, jac=True, method="SLSQP", constraints=claim, options={"ftol": 1e-9})
        kept = np.isfinite(found.x).all() and abs(self._gap(found.x, life)[0]) < 1e-5
        return (float(found.fun), found.x) if kept else (_WORST, np.zeros(start.size))
