"""Whether a pilot's failures lie at enough conditions, far enough apart, to show the effect of each stress."""

import itertools
from typing import NamedTuple

import numpy as np

from altcore.arrays import Floats
from altcore.life.curve import Curve
from altcore.life.stresses import condition
from altcore.pilot.data import Pilot
from altcore.words import counted, listed, setting

# Beyond this correlation, only the assumed bend of each relation would share the effect out between the stresses.
_INSEPARABLE = 0.999


class Tie(NamedTuple):
    """Stresses that moved together, and the multiple correlation of one of them with the rest."""

    names: tuple[str, ...]
    correlation: float


def places(pilot: Pilot) -> str:
    """What the pilot's levels are called."""
    return "stresses" if len(pilot.dimensions) == 1 else "conditions"


def failing_points(pilot: Pilot) -> Floats:
    return np.unique(pilot.points[pilot.failed], axis=0)


def shortfall(pilot: Pilot, coefficients: int, subject: str) -> str | None:
    """Why the pilot is not a usable test for a curve of this size, if it is not."""
    points = failing_points(pilot)
    if len(points) >= coefficients and pilot.failures > coefficients:
        return None
    if not pilot.failures:
        found = "no failures"
    elif len(points) == 1:
        found = f"{counted(pilot.failures, 'failure')}, only at {condition(points[0], pilot.dimensions)}"
    else:
        found = f"{counted(pilot.failures, 'failure')} at {len(points)} {places(pilot)}"
    return (
        f"{subject} needs at least {coefficients + 1} failures, spread over {coefficients} or more {places(pilot)}, "
        f"but the pilot has {found}."
    )


def inseparable(pilot: Pilot, curve: Curve | None = None) -> str | None:
    """Why the effects of several stresses cannot be told apart, on the curve's scales or as they stand."""
    points = failing_points(pilot)
    if min(points.shape) < 2:
        return None
    for one, values in zip(pilot.dimensions, points.T, strict=True):
        if not np.ptp(values):
            return (
                f"Every failure has {one.name} at {setting(values[0], one.unit)}, so its effect cannot be estimated. "
                "Use only the units at that value, with the other stress alone, or add failures at another value."
            )
    tie = closest_tie(pilot, curve)
    if tie is None or tie.correlation < _INSEPARABLE:
        return None
    return (
        f"{listed(tie.names)} moved together in the pilot's conditions with failures, so their effects cannot be told "
        "apart. Add a condition that changes one of them alone. Or leave one out, which holds only if they also move "
        "together in use."
    )


def closest_tie(pilot: Pilot, curve: Curve | None = None) -> Tie | None:
    """Among the conditions with failures. A pair is named unless it takes all three to make the tie."""
    points = failing_points(pilot)
    values = curve.scaled(points, pilot.dimensions) if curve else points
    ties = []
    for size in range(2, values.shape[1] + 1):
        for axes in itertools.combinations(range(values.shape[1]), size):
            inverse = np.linalg.inv(np.corrcoef(values[:, axes].T) + 1e-12 * np.eye(size))
            correlation = float(np.sqrt(max(0.0, 1 - 1 / inverse.diagonal().max())))
            ties.append(Tie(tuple(pilot.dimensions[axis].name for axis in axes), correlation))
    # Three are always tied at least as closely as any two of them.
    return max(ties, key=lambda tie: max(1 - tie.correlation, 1e-6) ** -1 / 2 ** len(tie.names), default=None)
