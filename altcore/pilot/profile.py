"""The profile likelihood of one life: a quantile at one point.

With the terms centred at the point and the times divided by a claimed life, the fit that keeps to the claim is an
ordinary one without an intercept, whose errors are measured from their own quantile.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from altcore.arrays import Flags, Floats
from altcore.errors import PilotError, StudyError
from altcore.life.curve import monomials
from altcore.life.distributions import ErrorLaw
from altcore.life.likelihood import Maximum, maximise
from altcore.life.model import LifeModel
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import log_bounds
from altcore.words import counted

_FARTHEST = math.log(1e30)  # A bound further than this factor from the estimate counts as open.
_ROOT_TOLERANCE = 1e-6
_SECANT_STEPS = 8


class Profile:
    """Fits the form of `model` to the data. Its values are kept only for a stress that never leaves the point's.

    Lives are on the log scale throughout. Raises PilotError if no estimate exists.
    """

    def __init__(self, data: Pilot, model: LifeModel, stress: Any, quantile: float) -> None:
        data = data.observed()
        self.data, self.form, self.quantile = data, model, quantile
        self.point = np.atleast_1d(np.asarray(stress, dtype=float))
        self._check()
        if not data.failures:
            raise PilotError("No unit has failed.")
        curve, dimensions = model.curve, data.dimensions
        scaled = curve.scaled(data.points, dimensions)
        centre, spans = curve.scaled(self.point, dimensions), np.ptp(scaled, axis=0)
        held = (scaled == centre).all(axis=0)
        powers = curve.powers(dimensions)
        self._estimated = [column for column, power in enumerate(powers) if not np.dot(power, held)]
        self._terms = monomials((scaled - centre) / np.where(spans > 0, spans, 1), powers)[:, self._estimated]
        self._check_failures()
        self._offset = curve.offset(data.points, dimensions) - curve.offset(self.point, dimensions)
        self._lower, self._upper = log_bounds(data)
        self._z = float(model.law.quantile(quantile))
        self._best = self._fit(model.law, self._terms)
        gradient = np.zeros(len(self._estimated) + 1)
        gradient[0], gradient[-1] = 1, self._best.sigma * self._z
        self.estimate = float(self._best.coefficients[0] + gradient[-1])
        self.error = math.hypot(*gradient @ self._best.covariance_root)
        self._law = _from_quantile(model.law, self._z)
        self._held: dict[float, tuple[float, Maximum | None]] = {self.estimate: (0.0, None)}

    def _check(self) -> None:
        if not 0 < self.quantile < 1:
            raise StudyError(f"The quantile is {self.quantile}, but must lie between 0 and 1: 0.1 is the B10 life.")
        if self.point.shape != (len(self.data.dimensions),) or not np.isfinite(self.point).all():
            wanted = counted(len(self.data.dimensions), "finite number")
            raise StudyError(f"The use condition is {self.point.tolist()}: give {wanted}, one for each stress.")
        if objection := self.form.curve.objection(np.vstack([self.data.points, self.point]), self.data.dimensions):
            raise StudyError(objection)

    def _check_failures(self) -> None:
        size, failures = len(self._estimated), self.data.failures
        if failures <= size or np.linalg.matrix_rank(self._terms[self.data.failed]) < size:
            levels = len(np.unique(self.data.points[self.data.failed], axis=0))
            found = f"{counted(failures, 'failure')}, at {counted(levels, 'level')}"
            apart = ", among which every stress varies on its own" * (len(self.point) > 1)
            raise PilotError(
                f"A fit needs at least {size + 1} failures, spread over {size} or more levels{apart}, "
                f"but the data hold {found}."
            )

    @property
    def log_likelihood(self) -> float:
        return self._best.log_likelihood

    @property
    def parameters(self) -> int:
        return len(self._estimated) + (not self.form.fixed_sigma)

    @property
    def freedom(self) -> int:
        return self.data.failures - len(self._estimated)

    def difference(self, rows: Flags) -> tuple[float, float]:
        """How many times longer these rows live than the others, and the p-value of that."""
        apart = self._fit(self.form.law, np.column_stack([self._terms, rows]))
        statistic = max(2 * (apart.log_likelihood - self._best.log_likelihood), 0)
        return math.exp(min(apart.coefficients[-1], _FARTHEST)), float(special.chdtrc(1, statistic))

    @property
    def model(self) -> LifeModel:
        """The fit."""
        return self._model(self._terms @ self._best.coefficients, self._best.sigma)

    @property
    def covariance_root(self) -> Floats:
        """Of the fit's coefficients and then ln sigma."""
        root = self._best.covariance_root
        return np.vstack([self._raw(self._terms @ root[:-1]), root[-1]])

    def model_at(self, life: float) -> LifeModel:
        """The likeliest model with this life. Where none is likeliest, the fit itself."""
        fit = self._fit_at(life)[1]
        if fit is None:
            return self.model
        return self._model(life - fit.sigma * self._z + self._terms[:, 1:] @ fit.coefficients, fit.sigma)

    def root(self, life: float) -> float:
        """The signed root of the likelihood-ratio statistic, which is positive where the estimate is the longer."""
        return self._fit_at(life)[0]

    def life_at(self, root: float) -> float:
        """The life with this signed root, or an infinite one if the data rule out no life so firmly."""
        if not root:
            return self.estimate
        if math.isinf(root):
            return -root
        end = self.estimate - math.copysign(_FARTHEST, root)
        if len(self._held) == 1:
            self.root(self.estimate - math.copysign(min(abs(root) * self.error, _FARTHEST), root))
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

    def _fit(self, law: ErrorLaw, terms: Floats, life: float = 0) -> Maximum:
        rows = (self._lower, self._upper, self.data.count)
        return maximise(law, terms, *rows, self.form.fixed_sigma, self._offset + life)

    def _fit_at(self, life: float) -> tuple[float, Maximum | None]:
        if life not in self._held:
            try:
                fit = self._fit(self._law, self._terms[:, 1:], life)
                value = fit.log_likelihood
            except PilotError:
                fit, value = None, self._plateau()
            drop = max(self._best.log_likelihood - value, 0)
            self._held[life] = math.copysign(math.sqrt(2 * drop), self.estimate - life), fit
        return self._held[life]

    def _plateau(self) -> float:
        """The log-likelihood as the scatter grows without limit: finite only if each unit was inspected just once."""
        if self.form.fixed_sigma or (np.isfinite(self._lower) & np.isfinite(self._upper)).any():
            return -1e12
        # All times are then alike. Exactly 0 would leave a unit at the point itself with a row of zeros.
        lower, upper = (np.where(np.isfinite(bound), 1e-12, bound) for bound in (self._lower, self._upper))
        return maximise(self._law, self._terms[:, 1:], lower, upper, self.data.count, True).log_likelihood

    def _model(self, locations: Floats, sigma: float) -> LifeModel:
        where = (self.data.points, self.data.dimensions)
        offset = self.form.curve.offset(self.point, self.data.dimensions)
        kept = np.array(self.form.coefficients)
        kept[self._estimated] = 0
        coefficients = kept + self._raw((locations - offset - self.form.curve.terms(*where) @ kept)[:, None])[:, 0]
        form = {name: getattr(self.form, name) for name in ("distribution", "relations", "interactions")}
        return LifeModel(**form, coefficients=coefficients.tolist(), sigma=sigma)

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
