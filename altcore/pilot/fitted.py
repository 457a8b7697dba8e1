"""One fitted model, and the figures that follow from it."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from altcore.arrays import Floats
from altcore.errors import StudyError
from altcore.life.curve import Curve, monomials
from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.exposure import Exposure, UseLike
from altcore.life.known import NOTHING_KNOWN, Known
from altcore.life.likelihood import Maximum
from altcore.life.model import LifeModel
from altcore.life.stresses import Dimensions
from altcore.pilot.changing import NO_PROFILE
from altcore.pilot.data import Pilot
from altcore.pilot.estimate import Estimate
from altcore.pilot.separate import SeparateFit, separate_fits
from altcore.words import counted, listed


@dataclass(frozen=True, eq=False)
class Basis:
    """A curve's terms with the pilot's stresses mapped onto -1 to 1. Raw powers of 20000 ± 10 would cancel."""

    curve: Curve
    dimensions: Dimensions
    centre: Floats
    half_range: Floats

    @classmethod
    def of(cls, curve: Curve, pilot: Pilot) -> "Basis":
        scaled = curve.scaled(pilot.points, pilot.dimensions)
        low, high = scaled.min(axis=0), scaled.max(axis=0)
        return cls(curve, pilot.dimensions, (high + low) / 2, np.where(high > low, (high - low) / 2, 1.0))

    def terms(self, points: ArrayLike) -> Floats:
        centred = (self.curve.scaled(points, self.dimensions) - self.centre) / self.half_range
        return monomials(centred, self.curve.powers(self.dimensions))

    def offset(self, points: ArrayLike) -> Floats:
        return self.curve.offset(points, self.dimensions)

    @property
    def to_raw(self) -> Floats:
        """The matrix that turns coefficients of these terms into those of the curve's own."""
        powers = np.array(self.curve.powers(self.dimensions))
        row, column = powers[:, None], powers[None, :]
        each = special.comb(column, row) * (-self.centre) ** np.maximum(column - row, 0) / self.half_range**column
        return each.prod(axis=-1)


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model. `maximum` is the same fit in the terms of `basis`, in which intervals are computed.

    With groups, the model is that of the pilot's own group, and `log_ratios` has the life of each other against it.
    """

    model: LifeModel
    basis: Basis
    maximum: Maximum
    weight: float = 1.0
    known: Known = NOTHING_KNOWN
    log_ratios: tuple[tuple[str, float], ...] = field(default=(), kw_only=True)

    @property
    def log_likelihood(self) -> float:
        return self.maximum.log_likelihood

    @property
    def parameters(self) -> int:
        coefficients = self.model.curve.size - len(self.known.slopes) + len(self.log_ratios)
        return coefficients + (not self.known.held_sigma(self.model)) + bool(self.model.sigma_coefficients)

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def covariance_root(self) -> Floats:
        """R with R @ R.T = covariance. Draw parameters as estimate + R @ standard normals."""
        return linalg.block_diag(self.basis.to_raw, self.scatter_to_raw) @ self.maximum.covariance_root

    @property
    def scatter_to_raw(self) -> Floats:
        """As `Basis.to_raw`, for ln sigma or its two coefficients."""
        if self.model.sigma_coefficients is None:
            return np.eye(1)
        centre, half_range = self.basis.centre[0], self.basis.half_range[0]
        return np.array([[1, -centre / half_range], [0, 1 / half_range]])

    @property
    def covariance(self) -> Floats:
        """Of the model's coefficients and then ln sigma, or the two coefficients of that."""
        return self.covariance_root @ self.covariance_root.T

    def life(self, stress: UseLike, quantile: float, confidence: float = 0.95) -> Estimate:
        """The time at which unreliability reaches `quantile`, with a Wald interval on the log scale.

        With several stresses, `stress` has a value for each. It may also be the rows of a mission profile.
        """
        if not 0 < quantile < 1:
            raise StudyError(f"The quantile is {quantile}, but must lie between 0 and 1: 0.1 is the B10 life.")
        (location, terms), (sigma, scatter) = self._location(stress), self._scatter(stress)
        spread = sigma * float(self.model.law.quantile(quantile))
        return self._exp_of(location + spread, np.append(terms, spread * scatter), confidence)

    def sigma_at(self, stress: UseLike, confidence: float = 0.95) -> Estimate:
        sigma, scatter = self._scatter(stress)
        return self._exp_of(math.log(sigma), np.append(np.zeros(self.model.curve.size), scatter), confidence)

    def acceleration(self, stress: UseLike, design_stress: UseLike, confidence: float = 0.95) -> Estimate:
        """How many times longer life is at the use condition than at `stress`: the median, if scatter changes."""
        (in_use, use_terms), (on_test, test_terms) = self._location(design_stress), self._location(stress)
        (use_sigma, use_scatter), (test_sigma, test_scatter) = self._scatter(design_stress), self._scatter(stress)
        z = float(self.model.law.quantile(0.5))
        gradient = np.append(use_terms - test_terms, z * (use_sigma * use_scatter - test_sigma * test_scatter))
        return self._exp_of(in_use - on_test + z * (use_sigma - test_sigma), gradient, confidence)

    def mean_life(self, stress: UseLike, confidence: float = 0.95) -> Estimate:
        """Infinite for a loglogistic whose sigma is 1 or more."""
        (location, terms), (sigma, scatter) = self._location(stress), self._scatter(stress)
        excess, slope = DISTRIBUTIONS[self.model.distribution].log_mean(sigma)
        return self._exp_of(location + excess, np.append(terms, sigma * slope * scatter), confidence)

    def reliability(self, stress: UseLike, time: float, confidence: float = 0.95) -> Estimate:
        """The chance of lasting this long. Its interval is the standardised log time's, so stays within 0 to 1."""
        z, gradient = self._standardised(stress, time)
        middle, early, late = Estimate.normal(z, self._error(gradient), confidence)
        return Estimate(*np.exp(self.model.law.log_survival(np.array([middle, late, early]))).tolist())

    def hazard(self, stress: UseLike, time: float, confidence: float = 0.95) -> Estimate:
        """The failure rate of units that have lasted this long, for each unit of time."""
        value, gradient = self._standardised(stress, time)
        law, z = self.model.law, np.array(value)
        log_rate = float(law.log_density(z) - law.log_survival(z))
        gradient = gradient * (law.density_slopes(z)[0] + math.exp(log_rate))
        sigma, scatter = self._scatter(stress)
        gradient[-scatter.size :] -= scatter
        return self._exp_of(log_rate - math.log(sigma * time), gradient, confidence)

    def separate_fits(self, pilot: Pilot, confidence: float = 0.95) -> list[SeparateFit]:
        """This distribution, fitted to each of the pilot's levels alone."""
        return separate_fits(pilot, self.model, confidence)

    def objection(self, stress: UseLike) -> str | None:
        """Why the model gives no life at this stress or point, if it does not."""
        use, dimensions = Exposure.of(stress), self.basis.dimensions
        if not use.rows and (size := len(use.conditions[0])) != len(dimensions):
            return (
                f"The stress has {counted(size, 'value')}, but needs one for each stress of the pilot: "
                f"{listed(one.name for one in dimensions)}."
            )
        if self.model.sigma_coefficients and use.conditions[1:]:
            return NO_PROFILE
        return use.objection(lambda points: self.model.curve.objection(points, dimensions), dimensions)

    def equivalent(self, stress: UseLike) -> Floats:
        """The constant condition that does the same damage."""
        return self.model.equivalent(Exposure.of(stress), self.basis.dimensions)

    def _location(self, stress: UseLike) -> tuple[float, Floats]:
        """And its gradient in the coefficients of the basis."""
        if objection := self.objection(stress):
            raise StudyError(objection)
        use = Exposure.of(stress)
        with np.errstate(over="ignore", invalid="ignore"):
            terms = self.basis.terms(use.points)
            locations = terms @ self.maximum.coefficients + self.basis.offset(use.points)
            return float(use.location(locations)), use.damage(locations) @ terms

    def _scatter(self, stress: UseLike) -> tuple[float, Floats]:
        """Sigma, and the gradient of its logarithm in the parameters that follow the coefficients."""
        if self.model.sigma_coefficients is None:
            return self.model.sigma, np.ones(1)
        use = Exposure.of(stress)
        return float(self.model.sigma_at(use, self.basis.dimensions)), self.basis.terms(use.points)[0, :2]

    def _exp_of(self, value: float, gradient: Floats, confidence: float) -> Estimate:
        return Estimate.normal(value, self._error(gradient), confidence).exp()

    def _error(self, gradient: Floats) -> float:
        with np.errstate(over="ignore", invalid="ignore"):
            return math.hypot(*gradient @ self.maximum.covariance_root)

    def _standardised(self, stress: UseLike, time: float) -> tuple[float, Floats]:
        """And its gradient in the coefficients of the basis and ln sigma."""
        if not 0 < time < math.inf:
            raise StudyError(f"The time is {time}, but must be a number above 0.")
        (location, terms), (sigma, scatter) = self._location(stress), self._scatter(stress)
        z = (math.log(time) - location) / sigma
        return z, -np.append(terms / sigma, z * scatter)


def without_error(model: LifeModel, dimensions: Dimensions) -> Fit:
    """Typed values, to be asked the same questions as a fit. Its intervals have no width."""
    count, size = len(dimensions), model.curve.size + 1 + bool(model.sigma_coefficients)
    maximum = Maximum(
        coefficients=np.array(model.coefficients),
        sigma=model.sigma,
        log_likelihood=math.nan,
        covariance_root=np.zeros((size, size)),
    )
    return Fit(model, Basis(model.curve, dimensions, np.zeros(count), np.ones(count)), maximum)
