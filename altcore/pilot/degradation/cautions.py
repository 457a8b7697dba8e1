"""Reasons to distrust a life that is extrapolated from drift, each with what to do about it."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

import numpy as np
from scipy import special

from altcore.caution import Caution
from altcore.errors import AltError
from altcore.life.degradation import EXPONENTS
from altcore.life.exposure import Exposure, Point, Use, in_use
from altcore.life.known import Known
from altcore.life.stresses import condition
from altcore.pilot.assumptions import assumption
from altcore.pilot.beyond_tested import beyond_tested
from altcore.pilot.cautions import (
    PLAUSIBLE_AIC,
    WIDE_FACTOR,
    confounded,
    curve_cautions,
    doubtful_unit,
    import_cautions,
)
from altcore.pilot.degradation.drift import starting_value
from altcore.pilot.degradation.fitted import DegradationFit
from altcore.pilot.degradation.fitting import DegradationFits, fit_path, other_powers
from altcore.pilot.degradation.likelihood import OWN
from altcore.pilot.degradation.residuals import residuals_of
from altcore.pilot.degradation.traditional import pseudo_failures
from altcore.pilot.fitting import Fits
from altcore.pilot.ratio_tests import lack_of_fit_test
from altcore.pilot.suggestion import REFUTED_AIC
from altcore.words import counted, life_name, number, percent, quantity, setting, with_calendar

_SURE = 0.01
_SHORT_WAY = 0.25  # Of the change to the limit.
_A_CHANGE = r"chang|increase|decrease|drift|shift|loss|drop|delta|[δ∆]|fade|growth"
Doubts = Iterator[tuple[str, str | None]]


@lru_cache(maxsize=32)
def degradation_cautions(
    fits: DegradationFits, fit: DegradationFit, design: Use | None, quantile: float, tested: tuple[Point, ...] = ()
) -> tuple[Caution, ...]:
    """The gravest first. `tested` spans the plan's points, by default the pilot's."""
    pilot, model = fit.drift.tested, fit.model
    start = pilot.points.min(axis=0) if design is None else Exposure.of(design).points.min(axis=0)
    reach = np.reshape(tested, (-1, len(start))) if tested else pilot.points
    lives = _Lives(fit, design, quantile)
    doubts = [
        ("no_such_life", fit.no_life(quantile)),
        # An activation energy of life may rightly be unusual, since it is the rate's over the power of time.
        *(("doubtful_unit", doubtful_unit(pilot, Fits((), ()), model, start, axis)) for axis in range(start.size)),
        *_of_noise(fit),
        *_of_shape(fit, lives),
        ("no_start", _no_start(fit, lives)),
        ("models_disagree", _disagreement(fits, lives)),
        ("stresses_confounded", confounded(pilot, model, fit.known)),
        *((one.kind, one.text) for one in curve_cautions(model, pilot.dimensions, design or start, reach)),
        ("profile_beyond_tested", beyond_tested(design, model, pilot.dimensions, pilot.points, "tested")),
        *_of_known(fit, lives),
        *_of_relation(fits, fit),
        ("failed_at_start", _failed_at_start(fit)),
    ]
    return (*import_cautions(pilot), *(Caution(kind=kind, text=text) for kind, text in doubts if text))


class _Lives:
    """The life that is asked for, by this fit or another."""

    def __init__(self, fit: DegradationFit, design: Use | None, quantile: float) -> None:
        self.fit, self.design, self.quantile, self.name = fit, design, quantile, life_name(quantile)

    def by(self, other: DegradationFit) -> float | None:
        if self.design is None or other.objection(self.design) or other.no_life(self.quantile):
            return None
        return other.life(self.design, self.quantile).estimate

    def words(self, life: float | None) -> str:
        return with_calendar(life, self.fit.drift.data.time_unit)


def _of_noise(fit: DegradationFit) -> Doubts:
    residuals, levels = residuals_of(fit), len(fit.drift.points)
    if (clear := residuals.clear_levels()) < fit.likelihood.terms.shape[1]:
        where = "every level" if not clear else f"{levels - clear} of the {levels} levels"
        text = (
            f"The drift is lost in the noise at {where}, so the life is little more than a guess: trust only the lower "
            "end of its interval. Age the units longer or harder, or measure them more precisely."
        )
        yield "drift_in_noise", text
    elif fit.drift.repeated and fit.likelihood.free[OWN] and not 0 < math.hypot(*fit.theta_root[OWN]) < 1:
        text = (
            "The noise hides the differences between units, so the scatter of life is not known, and an early B-life "
            "may be shorter than estimated. Age the units longer, or measure them more often."
        )
        yield "scatter_in_noise", text
    if (way := residuals.furthest()) < _SHORT_WAY:
        text = (
            f"At no level has the typical unit gone more than {percent(way)} of the way to the limit, so the life "
            "rests on the shape of the path far beyond the data. Keep some units on test until they are near the limit."
        )
        yield "far_from_limit", text


def _of_shape(fit: DegradationFit, lives: _Lives) -> Doubts:
    residuals, data, power = residuals_of(fit), fit.drift.data, fit.degradation.exponent
    if turn := residuals.turn():
        first, last = (quantity(time, data.time_unit) for time in turn[1:])
        text = (
            f"At {condition(fit.drift.points[turn[0]], data.dimensions)} the readings move away from the limit between "
            f"{first} and {last}, which no power of time can follow. Look for curing, recovery or a change in how they "
            "were measured, and leave out readings that do not belong."
        )
        yield "paths_turn", text
    if (bend := residuals.bend()) < 0:
        text = (
            "The paths level off, so a power of time only approximates them. If they do so short of the limit, units "
            "last longer than estimated. Compare the curves with the readings near the limit, and leave out those far "
            "past it."
        )
        yield "paths_level_off", text
    elif bend:
        text = (
            "The paths speed up more than the fitted curves do, so units may reach the limit sooner than estimated. "
            "Compare the curves with the latest readings, and keep some units on test up to the limit."
        )
        yield "paths_speed_up", text
    if fit.likelihood.assumed_exponent:
        text = (
            "The units were measured at too few times to show the shape of their paths, so these are taken as "
            "straight. Give the power of time if you know it, or measure at one more time."
        )
        yield "exponent_assumed", text
    elif fit.estimates_exponent and not 1.01 * EXPONENTS[0] < power < 0.99 * EXPONENTS[1]:
        text = (
            f"The power of time has run to {number(power)}, the end of its range, so the readings do not follow a "
            "power of time. Check the paths, and give the power if you know it."
        )
        yield "exponent_extreme", text
    elif not fit.estimates_exponent:
        free = next((one for one in other_powers(fit) if one.estimates_exponent), None)
        if free and special.chdtrc(1, max(2 * (free.log_likelihood - fit.log_likelihood), 0)) < _SURE:
            life = f", with a {lives.name} of {lives.words(lives.by(free))}" * bool(lives.by(free))
            text = (
                f"The data reject a power of time of {number(power)}, and give {number(free.degradation.exponent)}"
                f"{life}. Let it be estimated, unless you have a physical reason."
            )
            yield "exponent_refuted", text


def _no_start(fit: DegradationFit, lives: _Lives) -> str | None:
    drift, data = fit.drift, fit.drift.data
    late = int(data.aged[drift.first].sum())
    if 2 * late <= len(drift.first) if drift.repeated else not data.aged.all():
        return None
    start = quantity(fit.degradation.start, data.measure.unit)
    if not drift.repeated:
        return f"No unaged unit was measured, so the start, {start}, is extrapolated. Measure some, at time 0."
    which = "No unit has a" if late == len(drift.first) else f"{counted(late, 'unit')} have no"
    text = f"{which} reading at time 0, so each start is extrapolated (to about {start}), and the life depends on it."
    nominal = nominal_start(fit)
    if nominal is not None and lives.design is not None and lives.by(fit):
        own, held = (pseudo_failures(fit, one).fit for one in (None, nominal))
        if own and held:
            ours, theirs = (quantity(one.life(lives.design, lives.quantile)[0], data.time_unit) for one in (own, held))
            text += (
                f" By pseudo-failure times the {lives.name} is {ours}, but {theirs} if every unit began at "
                f"{setting(nominal, data.measure.unit)}."
            )
    return f"{text} If the starts are known, add them as readings at time 0."


def nominal_start(fit: DegradationFit) -> float | None:
    """Where a relative value, or a change, begins by definition."""
    data = fit.drift.data
    name, first = data.measure.name.lower(), starting_value(data)
    if re.search(_A_CHANGE, name):
        return 0.0 if fit.degradation.scale == "linear" else None
    relative = re.search("relativ|normali|ratio|retention|retained|maintenance", name) or data.measure.unit == "%"
    return next((one for one in (1.0, 100.0) if relative and 0.7 < first / one < 1.3), None)


def _disagreement(fits: DegradationFits, lives: _Lives) -> str | None:
    fit, best = lives.fit, fits.models[0].aic
    powers = other_powers(fit) if fit.estimates_exponent and lives.by(fit) else ()
    close = [one for one in (*fits.models, *powers) if one.aic - best <= PLAUSIBLE_AIC] + [fit]
    found = sorted((life, one.label) for one in close if (life := lives.by(one)))
    if not found or lives.design is None or found[-1][0] <= WIDE_FACTOR * found[0][0]:
        return None
    shortest, longest = (f"{lives.words(life)} by {label}" for life, label in (found[0], found[-1]))
    return (
        f"Models that fit the data about equally well disagree about the {lives.name} "
        f"{in_use(lives.design, fit.basis.dimensions)}: from {shortest}, to {longest}. Choose from the physics of the "
        "drift, and test as near to the use condition as time allows."
    )


def _of_known(fit: DegradationFit, lives: _Lives) -> Doubts:
    own, dimensions, costs = fit.likelihood, fit.basis.dimensions, []

    def refit(known: Known) -> DegradationFit:
        return fit_path(own.drift, own.form, own.scale, own.exponent, known)

    for alone in fit.known.each():
        with suppress(AltError):
            free = refit(fit.known.without(alone))
            if special.chdtrc(1, max(2 * (free.log_likelihood - fit.log_likelihood), 0)) < _SURE:
                theirs = (
                    alone.as_in(free.model) if own.drift.repeated or alone.slopes else Known(free.degradation.noise)
                )
                text = (
                    f"The data reject the known {alone.phrases(own.form, dimensions)[0]}, and give "
                    f"{theirs.values(own.form, dimensions, 2)[0]}. Let it be estimated, unless you can explain that."
                )
                yield "known_refuted", text
    for wrong in [one for pair in fit.known.errors(own.form) for one in pair] if lives.by(fit) else ():
        with suppress(AltError):
            life = quantity(lives.by(refit(fit.known.but(wrong))), own.drift.data.time_unit)
            costs.append(f"{life} with {wrong.phrases(own.form, dimensions)[0]}")
    if fit.known:
        cost = f" The {lives.name} would be {'; '.join(costs)}." * bool(costs)
        yield "known_values", assumption(fit.known, own.form, dimensions) + cost


def _of_relation(fits: DegradationFits, fit: DegradationFit) -> Doubts:
    best, levels, label = fits.models[0], len(fit.drift.points), fit.model.curve.label
    if (chance := residuals_of(fit).lack_of_fit()) is not None and chance < _SURE:
        text = (
            "The means of the pulls miss the curves by more than their units differ (p-value "
            f"{'under 0.001' if chance < 0.001 else number(chance, 2)}), so the interval is too narrow. Look in the "
            "residuals for a level that ages in another way, or for pulls that were measured differently."
        )
        yield "lack_of_fit", text
    if fit.drift.repeated and levels > fit.likelihood.terms.shape[1]:
        pseudo = pseudo_failures(fit)
        sharp = pseudo.fit and pseudo.lives.failed.all() and residuals_of(fit).clear_levels() == levels
        if pseudo.fit and sharp and (lack_of_fit_test(pseudo.lives, pseudo.fit).p_value or 1) < _SURE:
            text = (
                f"The levels' rates of drift do not follow the {label} model, so its life at the use condition may be "
                "far out, whatever its interval says. Try another life-stress model, or leave out the harshest level."
            )
            yield "lack_of_fit", text
    if levels == fit.likelihood.terms.shape[1] > 1:
        text = (
            f"Units were aged at only {levels} levels, and the {label} curve can pass through any {levels} points, so "
            "the data cannot check it. Choose it from the physics of the drift, and plan one more stress level."
        )
        yield "relation_untested", text
    if fit.aic - best.aic > REFUTED_AIC:
        text = (
            f"{fit.label}, fits the data much worse than {best.label}: its AIC is higher by "
            f"{number(fit.aic - best.aic)}. Keep it only if you have a physical reason."
        )
        yield "poor_model", text


def _failed_at_start(fit: DegradationFit) -> str | None:
    if not (count := fit.drift.failed_at_start):
        return None
    return (
        f"{counted(count, 'unit')} had reached the limit at time 0, and {'is' if count == 1 else 'are'} left out, so "
        "the life is that of units which start within it. Check the limit, or give failure as a change from the start."
    )
