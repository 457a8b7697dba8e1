"""The test that gave some data, as a plan that can be simulated again: its levels, inspections and stops."""

from dataclasses import replace

import numpy as np

from altcore.arrays import Flags, Floats, Ints
from altcore.pilot.data import Pilot
from altcore.study import limits
from altcore.study.plan import Level, Plan

_MOST_READS = 40
_GATHERED = 4
_MOST_ENDS = 4  # For each condition, where units came off test at many times.
_NEVER = 1e6  # Times the last failure: as good as running until every unit has failed.


def layout(data: Pilot, share: float = 1.0) -> Plan:
    """With this share of the units. Conditions and stopping times that are too many for a plan are grouped."""
    group, points = conditions(data)
    ends_each = min(_MOST_ENDS, limits.PLAN_LEVELS // len(points))
    inspected = data.failed & (data.lower < data.upper)
    all_reads = _times(data, inspected | ~data.failed)
    longest = data.last_seen.max() * (1 if (~data.failed).any() or inspected.any() else _NEVER)
    levels = []
    for index, point in enumerate(points):
        rows = (group == index) & (data.count > 0)
        failed = rows & data.failed
        judged = failed if failed.any() else data.failed
        read = 2 * data.count[judged & inspected].sum() > data.count[judged].sum()
        reads = _reads(data, rows, all_reads) if read else np.empty(0)
        ends, units = due_ends(data, rows, longest, ends_each)
        for end, count in zip(ends.tolist(), units.tolist(), strict=True):
            times = (*reads[reads < end].tolist(), end) if read else None
            level = Level(point, count, end, times)
            if not read and len(ends) == 1 and _stopped_by_failure(data, rows):
                level = replace(level, duration=_NEVER * end, stop_after=int(data.count[failed].sum()))
            levels.append(level)
    return Plan.of(_thinned(levels, min(share, limits.UNITS / data.units)), "As tested")


def for_changing_scatter(data: Pilot, share: float) -> list[Level]:
    """As that is simulated: each level ends at a time, and units with a stress each are gathered into levels."""
    stresses, level = np.unique(data.points[:, 0], return_inverse=True)
    if data.failures < 2 * len(np.unique(level[data.failed])):
        gathered = np.unique(np.cumsum(np.bincount(level, data.count)) // _GATHERED, return_inverse=True)[1][level]
        means = np.bincount(gathered, data.count * stresses[level]) / np.bincount(gathered, data.count)
        data = replace(data, stress=means[gathered])
    return without_stops(layout(data, share))


def without_stops(plan: Plan) -> list[Level]:
    """A level that ended at a failure ends at that time instead."""
    return [
        replace(one, duration=(one.duration or 0) / _NEVER, stop_after=None) if one.stop_after else one
        for one in plan.each_level()
    ]


def conditions(data: Pilot) -> tuple[Ints, Floats]:
    """Each row's group, and each group's mean point. Ever coarser cells are tried until few enough hold units."""
    points = data.points
    distinct, group = np.unique(points, axis=0, return_inverse=True)
    positions = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300)
    if len(distinct) <= limits.PLAN_LEVELS:
        return group, distinct
    for cells in (24, 12, 6, 4, 3, 2):
        distinct, group = np.unique(np.round(positions * cells), axis=0, return_inverse=True)
        if len(distinct) <= limits.PLAN_LEVELS:
            break
    units = np.bincount(group, data.count)
    return group, np.column_stack([np.bincount(group, data.count * values) / units for values in points.T])


def _times(data: Pilot, rows: Flags) -> Floats:
    times = np.unique([data.lower[rows], data.upper[rows]])
    return times[(times > 0) & np.isfinite(times)]


def _reads(data: Pilot, rows: Flags, all_reads: Floats) -> Floats:
    """A read that found nothing leaves no trace, so other levels' reads count too, where no interval spans them."""
    failed = rows & data.failed
    lower, upper = np.sort(data.lower[failed]), np.sort(data.upper[failed])
    spanned = np.searchsorted(lower, all_reads, "left") > np.searchsorted(upper, all_reads, "right")
    reads = np.union1d(_times(data, rows), all_reads[~spanned])
    # Where each unit has inspections of its own, a typical interval spans many of these times.
    steps = np.searchsorted(reads, data.upper[failed], "right") - np.searchsorted(reads, data.lower[failed], "right")
    stride = max(int(np.median(steps)) if steps.size else 1, -(-len(reads) // _MOST_READS), 1)
    return reads[stride - 1 :: stride]


def due_ends(data: Pilot, rows: Flags, longest: float, most: int) -> tuple[Floats, Ints]:
    """When the units were due to come off test, and how many at each time.

    A failed unit would have come off as those did that outlasted it: this is Kaplan and Meier's estimate, reversed.
    """
    times, count, survived = data.last_seen[rows], data.count[rows], ~data.failed[rows]
    ends, which = np.unique(times[survived], return_inverse=True)
    removed = np.bincount(which, count[survived], len(ends))
    order = np.argsort(times)
    later = np.append(np.cumsum(count[order][::-1])[::-1], 0)[np.searchsorted(times[order], ends, "right")]
    gone = np.append(1 - np.cumprod(later / (later + removed)), 1)
    total = int(count.sum())
    parts = total if len(ends) + (gone[-2:][0] < 1) <= most else min(most, total)
    chosen = np.append(ends, longest)[np.searchsorted(gone, (np.arange(parts) + 0.5) / parts)]
    distinct, part = np.unique(chosen, return_inverse=True)
    return distinct, np.bincount(part, np.diff(np.arange(parts + 1) * total // parts)).astype(np.int64)


def _stopped_by_failure(data: Pilot, rows: Flags) -> bool:
    failed, running = rows & data.failed, rows & ~data.failed
    return bool(failed.any() and running.any() and (data.lower[running] == data.upper[failed].max()).all())


def _thinned(levels: list[Level], share: float) -> list[Level]:
    if share >= 1:
        return levels
    units = np.diff(np.floor(np.cumsum([0, *(level.units for level in levels)]) * share)).astype(int).tolist()
    return [
        replace(level, units=kept, stop_after=level.stop_after and -(-level.stop_after * kept // level.units))
        for level, kept in zip(levels, units, strict=True)
        if kept
    ]
