"""Refit a model with lifelines, which shares no code with our fit, and compare the two."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from altcore.arrays import Floats
from altcore.errors import PilotError
from altcore.life.distributions import EXTREME_VALUE, LOGISTIC, NORMAL
from altcore.life.exposure import Exposure, UseLike
from altcore.life.model import ModelForm
from altcore.pilot import fitting
from altcore.pilot.coverage import failing_points
from altcore.pilot.data import Pilot
from altcore.pilot.quiet import quiet_lifelines
from altcore.words import number

MOST_ROWS = 4000
_SAME_LIKELIHOOD = 0.01
_SAME_FIGURE = 0.02
# For each error law: lifelines' fitter, its location, its log scatter, and the sign that makes that ln sigma.
_FITTERS = {
    EXTREME_VALUE: ("WeibullAFTFitter", "lambda_", "rho_", -1),
    NORMAL: ("LogNormalAFTFitter", "mu_", "sigma_", 1),
    LOGISTIC: ("LogLogisticAFTFitter", "alpha_", "beta_", -1),
}


@dataclass(frozen=True, eq=False)
class Figures:
    log_likelihood: float
    sigma: float
    log_life: float
    level_log_lives: Floats

    @property
    def life(self) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(self.log_life))


@dataclass(frozen=True)
class Opinion:
    """Both programs' figures for the same `rows` rows, which are a sample if the pilot has more than MOST_ROWS."""

    verdict: Literal["agrees", "disagrees", "could not fit"]
    sentence: str
    rows: int
    ours: Figures | None = None
    theirs: Figures | None = None


def ask_lifelines(pilot: Pilot, fit: fitting.Fit, stress: UseLike, quantile: float) -> Opinion:
    """Compare log-likelihood, sigma, and life at each level with failures and at a stress where it is defined."""
    rows = pilot.count.size
    if fit.model.law not in ([EXTREME_VALUE] if fit.model.fixed_sigma else _FITTERS):
        sentence = "lifelines does not have this distribution, so there is no second opinion."
        return Opinion("could not fit", sentence, rows)
    if fit.known:
        return Opinion("could not fit", "lifelines cannot hold a known value, so there is no second opinion.", rows)
    if rows > MOST_ROWS:
        pilot = _sample(pilot)
        rows = pilot.count.size
        try:
            fit = fitting.fit_form(pilot, fit.model)
        except PilotError:
            return Opinion("could not fit", "The pilot is too large for lifelines, and a sample too thin.", rows)

    def figures(coefficients: Floats, sigma: float, trend: float, log_likelihood: float) -> Figures:
        use = Exposure.of(stress)
        points = np.vstack([use.points, failing_points(pilot)])
        locations = fit.basis.terms(points) @ coefficients + fit.basis.offset(points)
        sigmas = sigma * np.exp(trend * fit.basis.terms(points)[:, 1])
        in_use, on_test = np.split(locations + sigmas * fit.model.law.quantile(quantile), [len(use.points)])
        return Figures(log_likelihood, float(sigmas[0]), float(use.location(in_use)), on_test)

    ours = figures(fit.maximum.coefficients, fit.maximum.sigma, fit.maximum.trend, fit.log_likelihood)
    try:
        with quiet_lifelines():
            theirs = figures(*_refit(pilot, fit.model, fit.basis))
    except (ValueError, TypeError, ArithmeticError):
        # lifelines' ConvergenceError is a ValueError; it raises TypeError for an infinity.
        sentence = "lifelines could not fit this model, so there is no second opinion: judge the fit by its plots."
        return Opinion("could not fit", sentence, rows, ours)
    return _compare(ours, theirs, rows)


def _compare(ours: Figures, theirs: Figures, rows: int) -> Opinion:
    shortfall = ours.log_likelihood - theirs.log_likelihood
    at_levels = np.abs(ours.level_log_lives - theirs.level_log_lives).max()
    apart = max(at_levels, abs(ours.log_life - theirs.log_life), abs(theirs.sigma / ours.sigma - 1))
    if abs(shortfall) <= _SAME_LIKELIHOOD and apart <= _SAME_FIGURE:
        return Opinion(
            "agrees", "lifelines, an independent program, agrees with this fit, at every level too.", rows, ours, theirs
        )
    if shortfall > _SAME_LIKELIHOOD:
        why = f"its log-likelihood is lower by {number(shortfall)}, which means that it stopped short of the best fit"
    elif shortfall < -_SAME_LIKELIHOOD:
        why = "it reports a higher log-likelihood, so check this fit in a third program before you rely on it"
    else:
        why = "both fit the data equally well, which means that the data say little about these figures"
    return Opinion("disagrees", f"lifelines disagrees with this fit: {why}.", rows, ours, theirs)


def _sample(pilot: Pilot) -> Pilot:
    """Failures and suspensions are drawn apart, and weighted back, so that rare failures are all kept."""
    rng = np.random.default_rng(0)
    kept, count = np.zeros(pilot.count.size, dtype=bool), pilot.count.copy()
    for kind in (pilot.failed, ~pilot.failed):
        step = max(1, math.ceil(2 * kind.sum() / MOST_ROWS))
        chosen = rng.permutation(np.flatnonzero(kind))[::step]
        kept[chosen] = True
        count[chosen] *= step
    return replace(pilot, count=count).at(kept)


@lru_cache(maxsize=8)  # Another use condition or quantile needs no new fit.
def _refit(pilot: Pilot, form: ModelForm, basis: fitting.Basis) -> tuple[Floats, float, float, float]:
    """lifelines' coefficients of the basis, sigma, its trend and log-likelihood.

    It neither centres nor scales, and stalls on raw data. So it gets log times less a least-squares line and divided
    by their spread, which owes nothing to our fit and is undone afterwards.
    """
    import pandas as pd

    terms, offset = np.column_stack([basis.terms(pilot.points), pilot.group_terms]), basis.offset(pilot.points)
    lower, upper = (bound - offset for bound in fitting.log_bounds(pilot))
    typical = np.where(pilot.failed, np.where(pilot.lower > 0, (lower + upper) / 2, upper), lower)
    line = np.linalg.lstsq(terms[pilot.failed], typical[pilot.failed])[0]
    left = typical - terms @ line
    spread = 1.0 if form.fixed_sigma else float(np.sqrt(np.mean(left[pilot.failed | (left > 0)] ** 2))) or 1.0
    low, high = (np.exp(np.clip((bound - terms @ line) / spread, -55, 55)) for bound in (lower, upper))
    names = [f"x{power}" for power in range(1, terms.shape[1])]
    table = pd.DataFrame(terms[:, 1:], columns=names).assign(low=low, count=pilot.count)
    exact = pilot.lower == pilot.upper

    fitter, location, settings = _fitter(form, " + ".join(names))
    if np.array_equal(exact, pilot.failed):
        fitter.fit(table.assign(failed=exact), "low", "failed", weights_col="count", **settings)
    else:
        high = np.where(pilot.failed, high, np.inf)
        fitter.fit_interval_censoring(table.assign(high=high), "low", "high", weights_col="count", **settings)

    coefficients = line + spread * fitter.params_[location][["Intercept", *names]].to_numpy()
    sigma, trend = 1.0, 0.0
    if not form.fixed_sigma:
        *_, scatter, sign = _FITTERS[form.law]
        sigma = spread * math.exp(sign * fitter.params_[scatter]["Intercept"])
        trend = sign * float(fitter.params_[scatter].get("x1", 0))
    to_our_times = pilot.count[exact] @ (np.log(low[exact] / spread) - (lower + offset)[exact])
    log_likelihood = float(fitter.log_likelihood_ + to_our_times)
    if not np.isfinite([*coefficients, sigma, log_likelihood]).all():
        raise ArithmeticError
    return coefficients[: form.curve.size], sigma, trend, log_likelihood


def _fitter(form: ModelForm, formula: str) -> tuple[Any, str, dict[str, Any]]:
    """The fitter, the name of its location, and the settings of its fit."""
    import lifelines

    if form.fixed_sigma:
        return _exponential_fitter(), "lambda_", {"regressors": {"lambda_": formula}}
    name, location, *_ = _FITTERS[form.law]
    settings = {"formula": formula, "ancillary": None if form.is_plain else "x1", "fit_options": {"ftol": 1e-12}}
    return getattr(lifelines, name)(), location, settings


def _exponential_fitter() -> Any:
    """lifelines has no exponential regression, but fits any model that is given as a cumulative hazard."""
    from autograd import numpy as traced
    from lifelines.fitters import ParametricRegressionFitter

    class Exponential(ParametricRegressionFitter):
        _fitted_parameter_names = ("lambda_",)

        def _cumulative_hazard(self, params: Any, times: Any, terms: Any) -> Any:
            return times * traced.exp(-traced.dot(terms["lambda_"], params["lambda_"]))

    return Exponential()
