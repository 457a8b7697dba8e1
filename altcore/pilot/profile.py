"""The profile likelihood of one life: a quantile at one point, or over a mission profile.

With the terms centred at the point and the times divided by a claimed life, the fit that keeps to the claim is an
ordinary one without an intercept, whose errors are measured from their own quantile. Over a mission profile the
centre is the mean by damage, which depends on the fit, so the two are found in turn.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from altcore.arrays import Flags, Floats
from altcore.errors import PilotError, StudyError
from altcore.life.curve import monomials
from altcore.life.distributions import ErrorLaw
from altcore.life.exposure import Exposure, UseLike
from altcore.life.known import NOTHING_KNOWN, Known
from altcore.life.likelihood import Maximum, maximise
from altcore.life.model import LifeModel
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import log_bounds
from altcore.words import counted

FARTHEST = math.log(1e30)  # A bound further than this factor from the estimate counts as open.
_ROOT_TOLERANCE = 1e-6
_SECANT_STEPS = 8
_FIRST_STEP, _CLOSE, _MOST_FITS = 2.0, 2e-5, 14
_ON_CLAIM, _MOST_TURNS = 1e-9, 60


class SignedRoot(ABC):
    """The profile of a log life."""

    estimate: float
    error: float
    use: Exposure
    quantile: float
    known: Known

    @property
    @abstractmethod
    def freedom(self) -> int: ...

    @abstractmethod
    def root(self, life: float) -> float:
        """The signed root of the likelihood-ratio statistic, which is positive where the estimate is the longer."""

    def life_at(self, root: float) -> float:
        """The life with this signed root, or an infinite one if the data rule out no life so firmly.

        It walks outwards, so that each fit starts from a near one, and then closes in by false position.
        """
        if not root or math.isinf(root):
            return self.estimate - root
        side, wanted = -math.copysign(1, root), abs(root)
        near, short, far = 0.0, -wanted, min(max(wanted * self.error, 1e-12), _FIRST_STEP)
        while (over := abs(self.root(self.estimate + side * far)) - wanted) < -_CLOSE:
            if far >= FARTHEST:
                return side * math.inf
            ahead = 1.2 * over * (near - far) / (over - short) if over > short else math.inf
            near, short, far = far, over, min(far + min(ahead, 1.5 * far), FARTHEST)
        at, miss, kept = far, over, 0
        for _ in range(_MOST_FITS):
            if abs(miss) < _CLOSE:
                break
            at = near + (far - near) * max(short / (short - over), 0.01)
            miss = abs(self.root(self.estimate + side * at)) - wanted
            # An end that stays twice running counts for half, or it might never move.
            if miss > 0:
                far, over, short, kept = at, miss, short / (1 + (kept < 0)), -1
            else:
                near, short, over, kept = at, miss, over / (1 + (kept > 0)), 1
        return self.estimate + side * at


class Profile(SignedRoot):
    """Fits the form of `model` to the data. Its values are kept only for a stress that never leaves its use value.

    Lives are on the log scale throughout. Raises PilotError if no estimate exists.
    """

    def __init__(
        self, data: Pilot, model: LifeModel, stress: UseLike, quantile: float, known: Known = NOTHING_KNOWN
    ) -> None:
        data = data.observed()
        self.data, self.quantile, self.use, self.known = data, quantile, Exposure.of(stress), known
        self.form, self._sigma = known.applied_to(model), known.held_sigma(model)
        self._check()
        if not data.failures:
            raise PilotError("No unit has failed.")
        curve, dimensions, rows = model.curve, data.dimensions, len(data.count)
        points, powers = np.vstack([data.points, self.use.points]), curve.powers(dimensions)
        scaled, offset = curve.scaled(points, dimensions), known.offset(curve, points, dimensions)
        held, spans = (scaled == scaled[rows]).all(axis=0), np.ptp(scaled[:rows], axis=0)
        self._estimated = [n for n, power in enumerate(powers) if known.estimates(power) and not np.dot(power, held)]
        terms = monomials((scaled - scaled[rows]) / np.where(spans > 0, spans, 1), powers)[:, self._estimated]
        groups = np.pad(data.group_terms, ((0, len(points) - rows), (0, 0)))
        self._terms, self._use_terms = np.split(np.column_stack([terms, groups]), [rows])
        self._offset, self._use_offset = np.split(offset - offset[rows], [rows])
        self._check_failures()
        self._lower, self._upper = log_bounds(data)
        self._z = float(model.law.quantile(quantile))
        self._best = self._fit(model.law, self._terms)
        self.estimate, self._damage = self._life(self._best)
        gradient = np.append(self._damage @ self._use_terms, self._best.sigma * self._z)
        self.error = math.hypot(*gradient @ self._best.covariance_root)
        self._law = _from_quantile(model.law, self._z)
        self._held: dict[float, tuple[float, Maximum | None]] = {self.estimate: (0.0, None)}

    def _check(self) -> None:
        if not 0 < self.quantile < 1:
            raise StudyError(f"The quantile is {self.quantile}, but must lie between 0 and 1: 0.1 is the B10 life.")
        use, dimensions, point = self.use, self.data.dimensions, self.use.conditions[0]
        if not use.rows and (len(point) != len(dimensions) or not np.isfinite(point).all()):
            wanted = counted(len(dimensions), "finite number")
            raise StudyError(f"The use condition is {list(point)}: give {wanted}, one for each stress.")
        undefined = partial(self.form.curve.objection, axes=dimensions)
        if objection := use.objection(undefined, dimensions) or self.known.objection(self.form, dimensions):
            raise StudyError(objection)
        if len(self.data.points) and (objection := undefined(self.data.points)):
            raise StudyError(objection)

    def _life(self, fit: Maximum) -> tuple[float, Floats]:
        """And each condition's share of the damage."""
        locations = self._use_terms @ fit.coefficients + self._use_offset
        return float(self.use.location(locations) + fit.sigma * self._z), self.use.damage(locations)

    def _check_failures(self) -> None:
        size, failures = self._terms.shape[1], self.data.failures
        if failures <= size - (self.parameters == 1) or np.linalg.matrix_rank(self._terms[self.data.failed]) < size:
            levels = len(np.unique(self.data.points[self.data.failed], axis=0))
            found = f"{counted(failures, 'failure')}, at {counted(levels, 'level')}"
            apart = ", among which every stress varies on its own" * (len(self.data.dimensions) > 1)
            raise PilotError(
                f"A fit needs at least {size + 1} failures, spread over {size} or more levels{apart}, "
                f"but the data hold {found}."
            )

    @property
    def log_likelihood(self) -> float:
        return self._best.log_likelihood

    @property
    def parameters(self) -> int:
        return self._terms.shape[1] + (not self._sigma)

    @property
    def freedom(self) -> int:
        return self.data.failures - self._terms.shape[1]

    def difference(self, rows: Flags) -> tuple[float, float]:
        """How many times longer these rows live than the others, and the p-value of that."""
        apart = self._fit(self.form.law, np.column_stack([self._terms, rows]))
        statistic = max(2 * (apart.log_likelihood - self._best.log_likelihood), 0)
        return math.exp(min(apart.coefficients[-1], FARTHEST)), float(special.chdtrc(1, statistic))

    @property
    def model(self) -> LifeModel:
        """The fit."""
        return self._model(self._best)

    @property
    def covariance_root(self) -> Floats:
        """Of the fit's coefficients and then ln sigma."""
        root = self._best.covariance_root
        return np.vstack([self._raw(self._curve(root[:-1])), root[-1]])

    def model_at(self, life: float) -> LifeModel:
        """The likeliest model with this life. Where none is likeliest, the fit itself."""
        fit = self._fit_at(life)[1]
        return self._model(fit or self._best)

    def log_ratios_at(self, life: float) -> Floats:
        """Of the other groups, in the likeliest model with this life."""
        return (self._fit_at(life)[1] or self._best).coefficients[len(self._estimated) :]

    def root(self, life: float) -> float:
        return self._fit_at(life)[0]

    def _curve(self, coefficients: Floats) -> Floats:
        """At each row, for the data's own group."""
        size = len(self._estimated)
        return self._terms[:, :size] @ coefficients[:size]

    def life_at(self, root: float) -> float:
        if not root:
            return self.estimate
        if math.isinf(root):
            return -root
        end = self.estimate - math.copysign(FARTHEST, root)
        if len(self._held) == 1:
            self.root(self.estimate - math.copysign(min(abs(root) * self.error, FARTHEST), root))
        # The root is nearly linear in the life, so secants through the fits already made need few new ones.
        for _ in range(_SECANT_STEPS):
            x0, x1 = sorted(self._held, key=lambda life: abs(self.root(life) - root))[:2]
            r0, r1 = self.root(x0), self.root(x1)
            if abs(r0 - root) < _ROOT_TOLERANCE:
                return x0
            guess = x0 + (root - r0) * (x1 - x0) / (r1 - r0) if r1 != r0 else end
            if not 0 < (guess - self.estimate) / (end - self.estimate) < 1:
                break
            self.root(guess)
        if abs(self.root(end)) < abs(root):
            return -math.copysign(math.inf, root)
        from scipy.optimize import brentq  # Slow to import, and seldom needed.

        return float(brentq(lambda life: self.root(life) - root, self.estimate, end, xtol=1e-8))

    def _fit(self, law: ErrorLaw, terms: Floats, shift: float = 0) -> Maximum:
        return maximise(law, terms, self._lower, self._upper, self.data.count, self._sigma, self._offset + shift)

    def _fit_at(self, life: float) -> tuple[float, Maximum | None]:
        if life not in self._held:
            try:
                fit = self._keeping_to(life)
                value = fit.log_likelihood
            except PilotError:
                fit, value = None, self._plateau()
            drop = max(self._best.log_likelihood - value, 0)
            self._held[life] = math.copysign(math.sqrt(2 * drop), self.estimate - life), fit
        return self._held[life]

    def _keeping_to(self, life: float) -> Maximum:
        """The location in use is the least, over all weights w, of w · locations + w · ln(w / shares)."""
        weights, step, last = self._damage, 1.0, math.inf
        for _ in range(_MOST_TURNS):
            centre = (weights @ self._use_terms)[1:]
            shift = life - weights @ self._use_offset - special.rel_entr(weights, self.use.shares).sum()
            fit = self._fit(self._law, self._terms[:, 1:] - centre, shift)
            intercept = shift - fit.sigma * self._z - centre @ fit.coefficients
            fit = replace(fit, coefficients=np.append(intercept, fit.coefficients))
            reached, damage = self._life(fit)
            if (gap := abs(reached - life)) < _ON_CLAIM:
                break
            # Above the estimate the weights can swing to and fro. Below it each turn only gains.
            step, last = step / (2 if life > self.estimate and gap > 0.8 * last else 1), gap
            weights = weights + max(step, 0.02) * (damage - weights)
        return fit

    def _plateau(self) -> float:
        """The log-likelihood as the scatter grows without limit: finite only if each unit was inspected just once."""
        if self._sigma or (np.isfinite(self._lower) & np.isfinite(self._upper)).any():
            return -1e12
        # All times are then alike. Exactly 0 would leave a unit at the point itself with a row of zeros.
        lower, upper = (np.where(np.isfinite(bound), 1e-12, bound) for bound in (self._lower, self._upper))
        terms = (self._terms - self._damage @ self._use_terms)[:, 1:]
        return maximise(self._law, terms, lower, upper, self.data.count, 1).log_likelihood

    def _model(self, fit: Maximum) -> LifeModel:
        curve, where = self.form.curve, (self.data.points, self.data.dimensions)
        kept = np.array(self.form.coefficients)
        kept[self._estimated] = 0
        rest = self._curve(fit.coefficients) + self._offset - curve.offset(*where) - curve.terms(*where) @ kept
        return self.form.with_values(kept + self._raw(rest[:, None])[:, 0], fit.sigma)

    def _raw(self, curves: Floats) -> Floats:
        """The model's own coefficients for curves that are given by their value at each row."""
        terms = self.form.curve.terms(self.data.points, self.data.dimensions)[:, self._estimated]
        sizes = np.linalg.norm(terms, axis=0)
        coefficients = np.zeros((self.form.curve.size, curves.shape[1]))
        coefficients[self._estimated] = np.linalg.lstsq(terms / sizes, curves, rcond=1e-15)[0] / sizes[:, None]
        return coefficients


def _from_quantile(law: ErrorLaw, z: float) -> ErrorLaw:
    return replace(
        law,
        log_density=lambda error: law.log_density(error + z),
        log_survival=lambda error: law.log_survival(error + z),
        density_slopes=lambda error: law.density_slopes(error + z),
    )
