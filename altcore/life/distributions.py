"""Life distributions, as the law of the error z in ln T = location + sigma × z."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from altcore.arrays import Floats

Curve = Callable[[Floats], Floats]
Slopes = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True)
class ErrorLaw:
    """A standardised error with a log-concave density. The slopes are first and second derivatives in z."""

    name: str
    log_density: Curve
    log_survival: Curve
    density_slopes: Slopes
    quantile: Callable[[Floats | float], Floats]
    draw: Callable[[np.random.Generator, tuple[int, ...]], Floats]

    def cdf(self, z: Floats) -> Floats:
        return -np.expm1(self.log_survival(z))

    def survival_slopes(self, z: Floats) -> tuple[Floats, Floats]:
        hazard = np.exp(self.log_density(z) - self.log_survival(z))
        return -hazard, -hazard * (self.density_slopes(z)[0] + hazard)


@dataclass(frozen=True)
class Distribution:
    """`log_mean` gives, for a sigma, ln(mean life) − location and its derivative. `scale` names exp(location)."""

    label: str
    law: ErrorLaw
    log_mean: Callable[[float], tuple[float, float]]
    scale: str = "median life"
    fixed_sigma: bool = False


def _exp(z: Floats) -> Floats:
    # Far beyond any probability that matters, and short of overflow.
    return np.exp(np.minimum(z, 600.0))


EXTREME_VALUE = ErrorLaw(
    name="extreme value",
    log_density=lambda z: z - _exp(z),
    log_survival=lambda z: -_exp(z),
    density_slopes=lambda z: (1 - _exp(z), -_exp(z)),
    quantile=lambda p: np.log(-np.log1p(-np.asarray(p))),
    draw=lambda rng, shape: np.log(rng.standard_exponential(shape)),
)
NORMAL = ErrorLaw(
    name="normal",
    log_density=lambda z: -0.5 * z * z - 0.5 * math.log(2 * math.pi),
    log_survival=lambda z: special.log_ndtr(-z),
    density_slopes=lambda z: (-z, -np.ones_like(z)),
    quantile=special.ndtri,
    draw=lambda rng, shape: rng.standard_normal(shape),
)
LOGISTIC = ErrorLaw(
    name="logistic",
    log_density=lambda z: special.log_expit(z) + special.log_expit(-z),
    log_survival=lambda z: special.log_expit(-z),
    density_slopes=lambda z: (-np.tanh(z / 2), -2 * special.expit(z) * special.expit(-z)),
    quantile=special.logit,
    draw=lambda rng, shape: rng.logistic(size=shape),
)


def _weibull_mean(sigma: float) -> tuple[float, float]:
    return math.lgamma(1 + sigma), float(special.digamma(1 + sigma))


def _loglogistic_mean(sigma: float) -> tuple[float, float]:
    if sigma >= 1:
        return math.inf, 0.0
    angle = math.pi * sigma
    return math.log(angle / math.sin(angle)), 1 / sigma - math.pi / math.tan(angle)


DISTRIBUTIONS = {
    "weibull": Distribution("Weibull", EXTREME_VALUE, _weibull_mean, "η"),
    "lognormal": Distribution("lognormal", NORMAL, lambda sigma: (sigma**2 / 2, sigma)),
    "loglogistic": Distribution("loglogistic", LOGISTIC, _loglogistic_mean),
    "exponential": Distribution("exponential", EXTREME_VALUE, _weibull_mean, "mean life", fixed_sigma=True),
}
