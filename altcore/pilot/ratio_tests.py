"""Likelihood-ratio tests of a fit's two assumptions: one scatter at all stresses, and the relation."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from altcore.arrays import Floats, Ints
from altcore.errors import PilotError
from altcore.life.changing_scatter import ChangingSample
from altcore.life.distributions import EXTREME_VALUE
from altcore.life.likelihood import Maximum, log_chance_between, maximise
from altcore.life.model import ModelForm
from altcore.pilot.coverage import places
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Basis, Fit, as_one_group, log_bounds
from altcore.pilot.positions import level_numbers, residuals

SIGNIFICANCE = 0.05
_MOST_LEVELS = 50
_FEWEST_FAILURES = 3


@dataclass(frozen=True)
class RatioTest:
    """`meaning` is one sentence: what the result means for the plan, or why the test cannot be made.

    The statistic is the plain one. The p-value is corrected for small samples by Bartlett's method.
    """

    name: str
    meaning: str
    statistic: float | None = None
    degrees: int | None = None
    p_value: float | None = None

    @property
    def plain_p_value(self) -> float | None:
        """Without the correction, as most other programs print it."""
        return None if self.statistic is None else float(special.chdtrc(self.degrees, self.statistic))

    @property
    def rejected(self) -> bool:
        return self.p_value is not None and self.p_value < SIGNIFICANCE


def common_shape_test(pilot: Pilot, fit: Fit) -> RatioTest:
    """A sigma for each level against one for all. Each level keeps its own location, so the relation plays no part.

    Where the model's scatter changes with stress, that line stands in place of the one sigma.
    """
    pilot, fit = as_one_group(pilot, fit)
    form, changes = fit.model, fit.model.scatter_changes
    name = "Change of shape with stress" if changes else "Common shape"
    if form.fixed_sigma:
        return not_made(name, "the exponential distribution fixes the shape at 1, so compare it with Weibull by AIC")
    levels = {index: level for index, level in enumerate(pilot.levels()) if level.failures >= _FEWEST_FAILURES}
    if len(levels) > _MOST_LEVELS:
        return not_made(
            name, f"there are over {_MOST_LEVELS} {places(pilot)}, so look for a funnel in the residual plot"
        )
    apart = {}
    for index in levels:
        # Tied failures, or failures all in one interval, say nothing about their level's own scatter.
        with suppress(PilotError):
            apart[index] = _free_locations(pilot, form, [index]).log_likelihood
    if len(apart) < 2 + changes:
        some = f"{'three' if changes else 'two'} {places(pilot)}"
        return not_made(name, f"it needs {some} that each have {_FEWEST_FAILURES} or more failures at different times")
    try:
        statistic = max(0.0, 2 * (sum(apart.values()) - _free_locations(pilot, form, list(apart)).log_likelihood))
    except PilotError:
        return not_made(name, "these levels do not limit how the scatter changes")
    failures = np.array([levels[index].failures for index in apart])
    # A failure tells as much about scatter as two normal observations if the lower tail is exponential, as Weibull's
    # is, and as the others' nearly are under heavy censoring.
    worth = 2 - failures / [levels[index].units for index in apart] * (form.law is not EXTREME_VALUE)
    expected = log_variance_loss(worth * failures, worth).sum() - log_variance_loss(worth @ failures, worth.sum())
    degrees = len(apart) - 1
    p_value = float(special.chdtrc(degrees - changes, statistic * degrees / expected))
    if changes:
        follows = "does not follow" if p_value < SIGNIFICANCE else "follows"
        meaning = f"The scatter at the {len(apart)} {places(pilot)} with enough failures {follows} the model's line."
        return RatioTest(name, meaning, statistic, degrees - 1, p_value)
    meaning = (
        f"The scatter of life differs between {places(pilot)}, which often means a second failure mode."
        if p_value < SIGNIFICANCE
        else f"The {len(apart)} {places(pilot)} with enough failures show no clear difference in scatter, "
        "so it is reasonable to plan with one shape."
    )
    return RatioTest(name, meaning, statistic, degrees, p_value)


def lack_of_fit_test(pilot: Pilot, fit: Fit) -> RatioTest:
    """A free life at each level against the relation, both with the model's kind of sigma."""
    pilot, fit = as_one_group(pilot, fit)
    name, form = "Fit of the life-stress model", fit.model
    located, degrees = _located_levels(pilot, fit)
    failures = int(pilot.count[pilot.failed & np.isin(level_numbers(pilot), located)].sum())
    if degrees < 1 and _coefficients(fit) == 1:
        return not_made(name, "units failed at only one level, so give the plan another if you want to check it")
    if degrees < 1:
        return not_made(
            name,
            f"the {form.curve.label} model can pass through any {_coefficients(fit)} {places(pilot)}, "
            "and no more than that have failures, so give the plan one more stress level if you want to check it",
        )
    if failures - located.size < _FEWEST_FAILURES:
        return not_made(name, "too few failures share a level, so look for curvature in the residual plot")
    if located.size > _MOST_LEVELS:
        return not_made(
            name, f"there are over {_MOST_LEVELS} {places(pilot)}, so look for curvature in the residual plot"
        )
    try:
        statistic = max(
            0.0, 2 * (_free_locations(pilot, form, located, fit.known.sigma).log_likelihood - fit.log_likelihood)
        )
    except PilotError:
        return not_made(name, "the failures within each level show no scatter against which to judge the curve")
    expected = log_variance_loss(failures, located.size) - log_variance_loss(failures, located.size - degrees)
    p_value = float(
        special.chdtrc(degrees, statistic if fit.known.held_sigma(form) else statistic * degrees / expected)
    )
    meaning = (
        f"The {form.curve.label} model misses some {places(pilot)} by more than chance explains, so its life at the "
        "use condition is in doubt."
        if p_value < SIGNIFICANCE
        else f"The {form.curve.label} model agrees with the tested {places(pilot)}, so it is reasonable to plan "
        "with it, although no test can vouch for it beyond them."
    )
    return RatioTest(name, meaning, statistic, degrees, p_value)


def own_medians(pilot: Pilot, fit: Fit) -> dict[int, float]:
    """By each level's place: its median life without the relation, where its units can tell that."""
    pilot, fit = as_one_group(pilot, fit)
    located = _located_levels(pilot, fit)[0]
    if not 0 < located.size <= _MOST_LEVELS:
        return {}
    try:
        free = _free_locations(pilot, fit.model, located)
    except PilotError:
        return {}
    with np.errstate(over="ignore"):
        medians = np.exp(free.coefficients + free.sigma * fit.model.law.quantile(0.5))
    return dict(zip(located.tolist(), medians.tolist(), strict=True))


def _coefficients(fit: Fit) -> int:
    return fit.model.curve.size - len(fit.known.slopes)


def not_made(name: str, reason: str) -> RatioTest:
    return RatioTest(name, f"This test cannot be made: {reason}.")


def _located_levels(pilot: Pilot, fit: Fit) -> tuple[Ints, int]:
    """The levels whose life the data bound on both sides, and the test's degrees of freedom.

    A free life explains any other level perfectly. Such a level is a degree of freedom only if the relation does not
    also explain it: for a level without failures, if the curve expects half a failure or more.
    """
    level = level_numbers(pilot)
    located = (np.bincount(level, pilot.failed) > 0) & (np.bincount(level, pilot.lower > 0) > 0)
    rows = ~located[level]
    log_chances = log_chance_between(fit.model.law, *residuals(pilot.at(rows), fit.model))
    surprise = -np.bincount(level[rows], pilot.count[rows] * log_chances)
    return np.flatnonzero(located), int(located.sum() + np.sum(surprise >= 0.5)) - _coefficients(fit)


def _free_locations(pilot: Pilot, form: ModelForm, levels: ArrayLike, sigma: float | None = None) -> Maximum:
    """The fit of these levels with a location each and one sigma."""
    terms = level_numbers(pilot)[:, None] == np.asarray(levels)
    rows = terms.any(axis=1)
    part, terms = pilot.at(rows), terms[rows]
    found = maximise(form.law, terms, *log_bounds(part), part.count, sigma or form.fixed_sigma)
    if not form.scatter_changes or terms.shape[1] < 2:
        return found
    first = Basis.of(form.curve, part).terms(part.points)[:, 1]
    return ChangingSample(form.law, terms * 1.0, first, *log_bounds(part), part.count * 1.0).maximum(found)


def log_variance_loss(size: ArrayLike, locations: ArrayLike) -> Floats:
    """The mean of -n ln(estimated / true variance) in a normal sample, from which a statistic's mean follows.

    Uncorrected, nine levels of five failures are found to differ in scatter about three times too often.
    """
    size = np.asarray(size)
    return size * (np.log(size / 2) - special.digamma((size - np.asarray(locations)) / 2))
