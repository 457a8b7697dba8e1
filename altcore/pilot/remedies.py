"""What to do about a failed diagnostic: the other model, or the one level left out, with which it passes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from altcore.arrays import Floats
from altcore.errors import PilotError
from altcore.life.exposure import Exposure, Use
from altcore.life.stresses import condition
from altcore.pilot.coverage import failing_points
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Fit, Fits, fit_form
from altcore.pilot.ratio_tests import RatioTest, common_shape_test, lack_of_fit_test
from altcore.words import life_name, with_calendar

_MOST_TRIED = 12

Test = Callable[[Pilot, Fit], RatioTest]


def for_lack_of_fit(pilot: Pilot, fits: Fits, fit: Fit, design: Use | None, quantile: float) -> str:
    rivals = [one for one in fits.models if one.model.distribution == fit.model.distribution and one is not fit]
    better = next((one for one in rivals if one.aic < fit.aic and _passes(lack_of_fit_test(pilot, one))), None)
    switch = f"The {better.model.label} model passes this test, so consider planning with it. " if better else ""
    found = _odd_level(pilot, [fit], lack_of_fit_test)
    found = found or (None if better else _odd_level(pilot, rivals, lack_of_fit_test))
    if found is None:
        return switch.strip() or (
            "No one level can be shown to be the cause. Look at the failed units for a second failure mode, most "
            "likely at the harshest level, and test as near to the use condition as time allows."
        )
    point, mended = found
    text = f"{switch}Without the level at {condition(point, pilot.dimensions)}, the {mended.model.label} model fits"
    if design is not None and not mended.objection(design):
        life = with_calendar(mended.life(design, quantile).estimate, pilot.time_unit)
        text += f", and gives a {life_name(quantile)} of {life}"
    return f"{text}. {_leave_out(pilot, point, design)}"


def for_unequal_shapes(pilot: Pilot, fit: Fit, design: Use | None, said: str) -> str:
    """`said` is the remedy for a lack of fit, whose advice on a level is not repeated."""
    found = _odd_level(pilot, [fit], common_shape_test)
    if found is None:
        return "Find the odd level on the probability plot, look at how its units failed, and plan away from it."
    where = condition(found[0], pilot.dimensions)
    if f"level at {where}," in said:
        return f"Without the level at {where}, the others share one shape too."
    return f"Without the level at {where}, the others share one shape. {_leave_out(pilot, found[0], design)}"


def _leave_out(pilot: Pilot, point: Floats, design: Use | None) -> str:
    points = failing_points(pilot)
    if design is not None:
        distances = np.linalg.norm(
            (points - Exposure.of(design).points.mean(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300), axis=1
        )
        if np.array_equal(points[distances.argmin()], point):
            return (
                "But no failures are nearer to use than those, so it may be the harsher levels that mislead: find out "
                "how the units failed before you leave any out, and test further near that level."
            )
    return "If its units failed in another way, leave it out of the data, and keep further tests away from it."


def _passes(test: RatioTest) -> bool:
    return test.p_value is not None and not test.rejected


def _odd_level(pilot: Pilot, forms: Sequence[Fit], test: Test) -> tuple[Floats, Fit] | None:
    """The level without which one of the forms passes the test most clearly, and that fit."""
    passed = [
        (result.p_value or 0, point, fit) for point, fit, result in _trials(pilot, forms, test) if _passes(result)
    ]
    return max(passed, key=lambda trial: round(trial[0], 9))[1:] if passed else None


def _trials(pilot: Pilot, forms: Sequence[Fit], test: Test) -> Iterator[tuple[Floats, Fit, RatioTest]]:
    points = np.unique(pilot.points, axis=0)
    if len(points) > _MOST_TRIED:
        points = np.vstack([points[: _MOST_TRIED // 2], points[-_MOST_TRIED // 2 :]])
    for point in points:
        rest = pilot.at((pilot.points != point).any(axis=1))
        for form in forms:
            with suppress(PilotError):
                fit = fit_form(rest, form.model, form.known)
                yield point, fit, test(rest, fit)
