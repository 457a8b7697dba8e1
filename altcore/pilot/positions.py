"""What the pilot shows without a model: plotting positions. And how far it lies from one: residuals."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats, Ints
from altcore.life.model import LifeModel
from altcore.pilot.data import Pilot
from altcore.pilot.quiet import quiet_lifelines

# Turnbull's estimate takes time in proportion to the cube of this.
_MOST_INSPECTIONS = 30


@dataclass(frozen=True, eq=False)
class Positions:
    """The share of units failed by each time, strictly between 0 and 1 so that it fits on probability paper."""

    time: Floats
    share: Floats
    method: str


def plotting_positions(pilot: Pilot) -> Positions:
    """Of all the pilot's rows as one sample.

    Exact failures go at the middle of their Kaplan–Meier step, and inspections at Turnbull's estimate for their time.
    """
    exact = pilot.lower == pilot.upper
    if np.array_equal(exact, pilot.failed):
        time, share = _kaplan_meier(pilot)
        method, at_middle = "Kaplan–Meier", np.ones(time.size, dtype=bool)
    else:
        time, share = _turnbull(pilot) if _overlaps(pilot) else _kaplan_meier(pilot)
        method, at_middle = "Turnbull", np.isin(time, pilot.upper[exact])
    share = np.where(at_middle, share - np.diff(share, prepend=0) / 2, share)
    drawable = (share > 0) & (share < 1 - 1e-9)
    return Positions(time[drawable], share[drawable], method)


def residuals(pilot: Pilot, model: LifeModel) -> tuple[Floats, Floats]:
    """The bounds of each row's standardised error, (ln time - location) / sigma. They are equal for a failure time."""
    with np.errstate(divide="ignore"):
        return (
            model.standardised(pilot.lower, pilot.points, pilot.dimensions),
            model.standardised(pilot.upper, pilot.points, pilot.dimensions),
        )


def moved_to(pilot: Pilot, model: LifeModel, point: ArrayLike) -> Pilot:
    """The times that the model says the same units would have shown at one common point."""
    stress = np.broadcast_to(point, pilot.points.shape).reshape(pilot.stress.shape)
    if model.scatter_changes:
        lower, upper = (np.exp(model.log_time(z, point, pilot.dimensions)) for z in residuals(pilot, model))
        return replace(pilot, stress=stress, lower=lower, upper=upper)
    factor = np.exp(model.location(point, pilot.dimensions) - model.location(pilot.points, pilot.dimensions))
    return replace(pilot, stress=stress, lower=pilot.lower * factor, upper=pilot.upper * factor)


def level_numbers(pilot: Pilot) -> Ints:
    """Each row's place among `pilot.levels()`."""
    return np.unique(pilot.points, axis=0, return_inverse=True)[1].ravel()


def _kaplan_meier(pilot: Pilot) -> tuple[Floats, Floats]:
    """Written out, since loading lifelines would hold up the page for a second or two."""
    times, rank = np.unique(pilot.last_seen, return_inverse=True)
    failures, leaving = np.bincount(rank, pilot.count * pilot.failed), np.bincount(rank, pilot.count)
    steps, at_risk = failures > 0, np.cumsum(leaving[::-1])[::-1]
    return times[steps], 1 - np.cumprod(1 - failures[steps] / at_risk[steps])


def _overlaps(pilot: Pilot) -> bool:
    """Whether any recorded time is inside an interval. If none is, Turnbull's estimate is Kaplan and Meier's."""
    times = np.unique(np.append(pilot.lower, pilot.upper))
    return bool(np.any((np.searchsorted(times, pilot.upper) - np.searchsorted(times, pilot.lower))[pilot.failed] > 1))


def _turnbull(pilot: Pilot) -> tuple[Floats, Floats]:
    from lifelines.fitters.npmle import npmle

    times = np.unique(np.append(pilot.lower, pilot.upper[pilot.failed]))
    if times.size > _MOST_INSPECTIONS:
        ends = np.quantile(pilot.upper[pilot.failed], np.linspace(0, 1, _MOST_INSPECTIONS), method="nearest")
        times = np.unique(ends)
    # Cell k holds the lives above times[k - 1] and up to times[k]. lifelines counts both ends as inside an interval,
    # so given the times themselves it would put all failures of (1, 10) and (10, 100) at exactly 10.
    last = np.searchsorted(times, pilot.upper)
    first = np.minimum(np.searchsorted(times, pilot.lower, side="right"), last)
    spans, span = np.unique(np.column_stack([first, last]), axis=0, return_inverse=True)
    with quiet_lifelines():
        masses, cells = npmle(*spans.T, weights=np.bincount(span, pilot.count), max_iter=300)
    ends = np.array([cell.right for cell in cells])
    shown = (ends < times.size) & (masses > 0.01 / pilot.units)
    return times[ends[shown]], (np.cumsum(masses) / masses.sum())[shown]
