"""Reasons to distrust a model's life at the use condition, each with what to do about it."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats
from altcore.caution import Caution
from altcore.errors import PilotError
from altcore.life.exposure import Exposure, Use, UseLike, in_use
from altcore.life.known import Known
from altcore.life.model import LifeModel
from altcore.life.named import kind_of
from altcore.life.relations import temperature_unit
from altcore.life.stresses import Dimensions, condition
from altcore.pilot import remedies
from altcore.pilot.assumptions import refutation, with_cost_of_error
from altcore.pilot.beyond_tested import beyond_tested
from altcore.pilot.coverage import closest_tie, estimated_stresses, failing_points, places
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fit, Fits, fit_form
from altcore.pilot.quoted import effect_of
from altcore.pilot.ratio_tests import RatioTest, common_shape_test, lack_of_fit_test
from altcore.pilot.suggestion import REFUTED_AIC
from altcore.words import counted, life_name, listed, number, percent, quantity, setting, symbol, with_calendar

PLAUSIBLE_AIC = 4
WIDE_FACTOR = 3
CLOSE_CORRELATION = 0.9
USUAL_ENERGY = (0.15, 2.5)
_UNIT_IN_NAME = {"C": r"celsius|centigrade|°\s*c\b", "F": r"fahrenheit|°\s*f\b", "K": r"kelvin"}


def cautions(
    pilot: Pilot,
    fits: Fits,
    chosen: LifeModel,
    design: UseLike | None,
    quantile: float,
    tested: ArrayLike | None = None,
    left_out: Sequence[str] = (),
) -> list[Caution]:
    """The gravest first. `chosen` may hold edited values. `tested` spans the plan's points, by default the pilot's.

    `left_out` holds the labels of models that the user has ruled out.
    """
    point = None if design is None else Exposure.of(design).simplest
    start = pilot.points.min(axis=0) if point is None else Exposure.of(point).points.min(axis=0)
    reach = pilot.points if tested is None else np.reshape(tested, (-1, len(pilot.dimensions)))
    doubts = [
        *(("doubtful_unit", doubtful_unit(pilot, fits, chosen, start, axis)) for axis in range(start.size)),
        ("known_refuted", refutation(pilot, fits.known, chosen)),
        *_failed_tests(pilot, fits, chosen, point, quantile),
        ("stresses_confounded", confounded(pilot, chosen, fits.known)),
        *((one.kind, one.text) for one in curve_cautions(chosen, pilot.dimensions, point or start, reach)),
        ("profile_beyond_tested", beyond_tested(point, chosen, pilot.dimensions, pilot.points, "tested")),
        ("known_values", with_cost_of_error(pilot, fits.find(chosen), point, quantile)),
        ("models_disagree", None if point is None else _disagreement(pilot, fits.without(left_out), point, quantile)),
        ("models_left_out", _left_out(fits, left_out)),
        ("beyond_data", None if point is None or fits.known.sigma else _beyond_data(pilot, quantile)),
        ("relation_untested", None if fits.known.slopes else _relations_alike(pilot, chosen)),
        ("poor_model", _refuted(fits, chosen)),
    ]
    return import_cautions(pilot) + [Caution(kind=kind, text=text) for kind, text in doubts if text]


def import_cautions(data: Pilot, source: str = "the file") -> list[Caution]:
    """Those that come with the file, whatever model is fitted to it."""
    found = []
    if data.guesses:
        text = f"How {source} is imported has not been confirmed. {' '.join(data.guesses)} Check that, and confirm it."
        found.append(Caution(kind="unconfirmed_import", text=text))
    if modes := data.failure_modes:
        named = listed([*(f"'{mode:.40}'" for mode in modes[:5]), *["others"] * (len(modes) > 5)])
        text = (
            f"In {source}, units failed in {len(modes):,} modes ({named}), which are fitted as one. Stress may "
            "accelerate each differently, so life at the use condition may be far out. Fit one mode at a time, with "
            "the failures of the others as suspensions."
        )
        found.append(Caution(kind="failure_modes", text=text))
    return found


def curve_cautions(model: LifeModel, dimensions: Dimensions, use: UseLike, tested: Floats) -> list[Caution]:
    """Those that need no pilot: each stress is moved alone from its value in use to the far end of its range."""
    low, top = tested.min(axis=0), tested.max(axis=0)
    use, undefined = Exposure.of(use), partial(model.curve.objection, axes=dimensions)
    if objection := use.objection(undefined, dimensions) or undefined([low, top]):
        return [Caution(kind="undefined_relation", text=objection)]
    design = use.points.min(axis=0)
    found, far = [], np.where(design - low > top - design, low, top)
    for axis, one in enumerate(dimensions):
        # A test that lowers a stress, such as a frequency, may well be accelerated that way.
        lowered = low[axis] < design[axis] or (len(dimensions) > 1 and kind_of(one) == "frequency")
        start, end = design, np.where(np.arange(design.size) == axis, far, design)
        if (turn := model.turning_point(start, end, dimensions)) is not None and model.curve.relations[axis].degree > 1:
            first, last = sorted((start[axis], end[axis]))
            digits = max(3, 2 + math.ceil(math.log10(max(abs(first), abs(last)) / (last - first))))
            text = (
                f"The {model.curve.label} curve turns at about {quantity(turn[axis], one.unit, digits)}, between "
                f"{setting(first, one.unit)} and {setting(last, one.unit)}: on one side of that, more stress gives "
                "longer life. That is rarely physical, so prefer another life-stress model, or keep the test and the "
                "use condition on one side."
            )
            found.append(Caution(kind="curve_turns", text=text))
        elif start[axis] < end[axis] and model.location(end, dimensions) > model.location(start, dimensions):
            text = (
                f"In this model life is longer at {condition(end, dimensions)} than at {condition(start, dimensions)}, "
                "so the higher stress does not accelerate failure. Check the typed values, or the stresses and "
                "statuses in the data."
            )
            found += [Caution(kind="not_accelerated", text=text)] * (len(dimensions) == 1 or not lowered)
    return found


def _failed_tests(
    pilot: Pilot, fits: Fits, chosen: LifeModel, design: Use | None, quantile: float
) -> Iterator[tuple[str, str]]:
    with suppress(PilotError):
        fit, remedy = fits.find(chosen) or fit_form(pilot, chosen, fits.known), ""
        if (test := lack_of_fit_test(pilot, fit)).rejected:
            remedy = remedies.for_lack_of_fit(pilot, fits, fit, design, quantile)
            yield (
                "lack_of_fit",
                f"The {chosen.label} model does not fit the data ({_evidence(test)}), so its life at the use "
                f"condition may be far out, whatever its interval says. {remedy}",
            )
        if (test := common_shape_test(pilot, fit)).rejected:
            yield (
                "unequal_shapes",
                f"The scatter of life differs between the tested {places(pilot)} ({_evidence(test)}), but the model "
                f"takes it as the same. {remedies.for_unequal_shapes(pilot, fit, design, remedy)}",
            )


def _evidence(test: RatioTest) -> str:
    chance = "under 0.001" if (test.p_value or 0) < 0.001 else number(test.p_value, 2)
    freedom = counted(test.degrees or 0, "degree")
    return f"chi-square {number(test.statistic, 2)} on {freedom} of freedom, p-value {chance}"


def confounded(pilot: Pilot, chosen: LifeModel, known: Known) -> str | None:
    if len(pilot.dimensions) - len(known.slopes) < 2:
        return None
    plain = known.slopes or chosen.curve.objection(pilot.points, pilot.dimensions)
    tie = closest_tie(estimated_stresses(pilot, known), None if plain else chosen.curve)
    if tie is None or tie.correlation < CLOSE_CORRELATION:
        return None
    return (
        f"{listed(tie.names)} moved together in the data (correlation {number(tie.correlation)}), so their effects "
        "can hardly be told apart, and life at any other mix of them is a guess. Check each effect against what is "
        "known of the failure, and test a condition that changes one of them alone."
    )


def _disagreement(pilot: Pilot, fits: Fits, design: Use, quantile: float) -> str | None:
    lives = sorted(
        (fit.life(design, quantile).estimate, fit.model.label)
        for fit in fits.models
        if pilot.failures and fit.aic - fits.models[0].aic <= PLAUSIBLE_AIC and not fit.objection(design)
    )
    if not lives or lives[-1][0] <= WIDE_FACTOR * lives[0][0]:
        return None
    shortest, longest = (f"{with_calendar(life, pilot.time_unit)} by {label}" for life, label in (lives[0], lives[-1]))
    return (
        f"Models that fit the data about equally well disagree about the {life_name(quantile)} "
        f"{in_use(design, pilot.dimensions)}: from {shortest} to {longest}. Choose the life-stress model from the "
        "physics of the failure, and test as near to the use condition as time allows."
    )


def _left_out(fits: Fits, labels: Sequence[str]) -> str | None:
    if not labels:
        return None
    weight = sum(fit.weight for fit in fits.models if fit.model.label in labels)
    return (
        f"Ruled out by choice: {listed(labels)} ({percent(min(weight, 1))} of the AIC weight). No figure that allows "
        "for uncertainty in the model counts them."
    )


def _beyond_data(pilot: Pilot, quantile: float) -> str | None:
    most = max(level.failures / level.units for level in pilot.levels())
    if WIDE_FACTOR * most >= quantile:
        return None
    return (
        f"At no level tested so far have more than {percent(most)} failed, so the {life_name(quantile)} rests on the "
        "shape of the distribution far beyond the data. If early failures are what matters, estimate an earlier life, "
        "such as B10 or B1."
    )


def _relations_alike(pilot: Pilot, chosen: LifeModel) -> str | None:
    points = failing_points(pilot)
    if twice := [one.name for one, values in zip(pilot.dimensions, points.T, strict=True) if len(set(values)) == 2]:
        where = "stresses" if len(pilot.dimensions) == 1 else f"values of {listed(twice, 'and of')}"
        return (
            f"Units failed at only 2 {where}, and every life-stress model can pass through two points, so AIC "
            "cannot tell them apart. Choose one from the physics of the failure, and plan a third stress level to "
            "check it."
        )
    if len(points) == chosen.curve.size:
        return (
            f"Units failed at only {len(points)} {places(pilot)}, and the {chosen.curve.label} curve can pass through "
            f"any {len(points)} points, so its close fit is no evidence that it holds beyond them. Plan one more "
            "stress level to check it."
        )
    return None


def _refuted(fits: Fits, chosen: LifeModel) -> str | None:
    fit, best = fits.find(chosen), fits.models[0]
    if fit is None or fit.aic - best.aic <= REFUTED_AIC:
        return None
    return (
        f"{chosen.label} fits the data much worse than {best.model.label}: its AIC is higher by "
        f"{number(fit.aic - best.aic)}. Keep it only if you have a physical reason."
    )


def doubtful_unit(pilot: Pilot, fits: Fits, chosen: LifeModel, design: Floats, axis: int) -> str | None:
    one, values = pilot.dimensions[axis], pilot.points[:, axis]
    unit, name, relation = temperature_unit(one.unit), one.name.lower(), chosen.curve.relations[axis]
    subject = "The stress" if design.size == 1 else one.name
    named = next((key for key, pattern in _UNIT_IN_NAME.items() if re.search(pattern, name)), None)
    if relation.percentage and values.max() <= 1:
        return f"{subject} looks like a fraction, but the {relation.label} model takes percent. Multiply it by 100."
    if kind_of(one) == "swing":
        swing = f"{subject} looks like a temperature swing, but the {relation.label} model takes it as a temperature."
        return f"{swing} Use the power model (Coffin–Manson)." if relation.thermal else None
    if unit is None:
        if not one.unit and (named or "temp" in name):
            return f"{subject} looks like a temperature, but has no unit. Set it to °C, °F or K to try Arrhenius."
        return None
    energy = _energy(pilot, fits, axis)
    if named and named != unit:
        doubt = f"The stress column's name suggests {symbol(named)}"
    elif unit == "K" and values.min() < 200:
        doubt = f"{setting(values.min(), unit)} is colder than -73 °C, so these may be °C or °F"
    elif unit == "C" and min(values.min(), design[axis]) >= 273 and values.max() <= 700:
        doubt = "Every temperature is 273 or more, so these may be kelvin"
    elif energy > 0 and not USUAL_ENERGY[0] <= energy <= USUAL_ENERGY[1]:
        doubt = (
            f"The activation energy, {quantity(energy, 'eV')}, is outside the usual "
            f"{USUAL_ENERGY[0]} to {USUAL_ENERGY[1]} eV"
        )
    else:
        return None
    return f"{doubt}. Check that the temperatures are really in {symbol(unit)}: the Arrhenius model depends on it."


def _energy(pilot: Pilot, fits: Fits, axis: int) -> float:
    """By the best plain Arrhenius fit, or 0. The peak of a thermal cycle rightly has a small one."""

    def plain(fit: Fit) -> bool:
        return fit.model.relations[axis] == "arrhenius" and not fit.model.interactions

    fit = next(filter(plain, fits.models), None)
    return effect_of(fit, axis, None).estimate if fit and "swing" not in map(kind_of, pilot.dimensions) else 0.0
