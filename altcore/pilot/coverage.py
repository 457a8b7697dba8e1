"""Whether a pilot's failures lie at enough conditions, far enough apart, to show the effect of each stress."""

import itertools
from typing import NamedTuple

import numpy as np

from altcore.arrays import Floats
from altcore.life.curve import Curve
from altcore.life.known import Known
from altcore.life.stresses import condition
from altcore.pilot.data import Pilot
from altcore.words import counted, listed, setting

# Beyond this correlation, only the assumed bend of each relation would share the effect out between the stresses.
_INSEPARABLE = 0.999
MOST_GROUPS = 8


class Tie(NamedTuple):
    """Stresses that moved together, and the multiple correlation of one of them with the rest."""

    names: tuple[str, ...]
    correlation: float


def places(pilot: Pilot) -> str:
    """What the pilot's levels are called."""
    return "stresses" if len(pilot.dimensions) == 1 else "conditions"


def failing_points(pilot: Pilot) -> Floats:
    return np.unique(pilot.points[pilot.failed], axis=0)


def shortfall_of(pilot: Pilot, curve: Curve | None, known: Known, coefficients: int, sigma_known: bool) -> str | None:
    """Why the pilot cannot give so many coefficients of this curve, or of any, beside what is known."""
    if coefficients == 1:
        if pilot.failures > 1 or (sigma_known and (pilot.failures or pilot.lower.any())):
            return None
        return (
            f"The pilot has {counted(pilot.failures, 'failure')}, and the scatter of life needs at least 2. Take the "
            "Weibull shape or sigma as known too (--known), and you get a lower bound on life."
        )
    rest = estimated_stresses(pilot, known)
    scales = curve and Curve(tuple(one for axis, one in enumerate(curve.relations) if axis not in known.axes))
    few = shortfall(rest, coefficients, f"The {curve.label} model" if curve else "A life-stress curve")
    problem = (few or inseparable(rest, scales)) if curve else (inseparable(rest) or few)
    if problem and not curve and len(failing_points(rest)) < 2:
        shape = ", and shape," * (pilot.failures < 2)
        problem += f" With a known activation energy or exponent{shape} that is enough (--known)."
    return problem


def groups_objection(pilot: Pilot) -> str | None:
    """Why the pilot's groups cannot be compared, if they cannot."""
    if len(pilot.groups) > MOST_GROUPS:
        return (
            f"There are {len(pilot.groups):,} groups, but at most {MOST_GROUPS} can be compared. Check that this is "
            "the right column, or leave some groups out of the file."
        )
    idle = [f"'{name:.60}'" for name in pilot.groups if pilot.groups[1:] and not pilot.of_group(name).failures]
    if not idle:
        return None
    return (
        f"No unit failed in the group{'s' * (len(idle) > 1)} {listed(idle)}, and a ratio of lives needs failures in "
        "each group. Run those units for longer, or leave out their rows, or fit one group alone (--hold COLUMN=VALUE)."
    )


def confounded_groups(pilot: Pilot, terms: Floats, sigma_known: bool) -> str | None:
    """`terms` are those of the curve and then of the groups."""
    size = terms.shape[1]
    if np.linalg.matrix_rank(terms[pilot.failed], 1e-9) < size:
        return (
            "The effect of stress cannot be told apart from that of the group, since each group failed at too few "
            f"{places(pilot)}. Test a group at one more, or take the activation energy or exponent as known (--known)."
        )
    if pilot.failures <= size - sigma_known:
        return f"With its groups it needs at least {size + 1} failures, but the pilot has {pilot.failures}."
    return None


def estimated_stresses(pilot: Pilot, known: Known) -> Pilot:
    """Without those whose slope is known, of which there must be fewer than all."""
    return pilot.along([axis for axis in range(len(pilot.dimensions)) if axis not in known.axes])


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
