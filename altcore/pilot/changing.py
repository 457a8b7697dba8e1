"""When a pilot can be fitted with scatter that changes with stress."""

import numpy as np

from altcore.life.known import Known
from altcore.pilot.data import Pilot

_MANY_LEVELS = 8
NO_PROFILE = (
    "Scatter that changes with stress cannot be used with a mission profile, since damage adds up only with one shape. "
    "Give one use condition, or choose a model with one sigma."
)


def refusal(pilot: Pilot, known: Known) -> str | None:
    """Why no such model is tried on this pilot."""
    refused = {
        "several stresses": pilot.dimensions[1:],
        "a known shape or sigma": known.sigma,
        "groups, which are compared with one sigma": pilot.groups[1:],
        "failure modes, each of which has one sigma": pilot.has_modes,
    }
    what = next((words for words, found in refused.items() if found), None)
    return what and f"Scatter that changes with stress cannot be fitted with {what}. Leave out one or the other."


def too_few(pilot: Pilot) -> str | None:
    """Two levels must each show a scatter, unless nearly every unit has a stress of its own, as in fatigue."""
    if showing_scatter(pilot) >= 2 or len(np.unique(pilot.points[pilot.failed])) >= _MANY_LEVELS:
        return None
    return (
        "Scatter that changes with stress needs two levels that each have two failures at different times, or with "
        "readouts units in three different intervals, of which the suspensions count as one."
    )


def showing_scatter(pilot: Pilot) -> int:
    """The levels with two failure times, or with units in three intervals."""
    ends = np.where(pilot.failed, pilot.lower, np.inf), pilot.upper
    stress, lower, upper = np.unique(np.column_stack([pilot.points[:, 0], *ends])[pilot.count > 0], axis=0).T
    level = np.unique(stress, return_inverse=True)[1]
    timed = np.bincount(level, (lower == upper) & np.isfinite(upper))
    return int(np.sum((timed >= 2) | (np.bincount(level) >= 3)))
