"""When each level runs, is read and stops, where a plan leaves that to the lab's rules.

The array functions take a row for each plan and a column for each level. A level with no units is padding.
A level's duration and its reads are in the unit of life. Turns in a chamber are in calendar time, which is another unit
only for thermal cycles.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats, Ints
from altcore.study.constraints import Constraints
from altcore.study.plan import Plan

_EXACT_TIMETABLE = 12  # Levels, beyond which the longest simply go first.


class Slot(NamedTuple):
    """A level's chamber, counted from 0, and its start if each earlier one runs for its whole duration."""

    chamber: int
    start: float


def scheduled(lab: Constraints, plan: Plan) -> Plan:
    """The bare plan with every level's duration, reads and stop written out. Its `duration` is the calendar time."""
    units = np.array([plan.units])
    ends = np.array([plan.durations]) if plan.durations else shared_time(lab, units, plan.duration or lab.duration)
    ends = ends if plan.durations else on_test(lab, plan.points, ends)
    if not plan.durations and plan.read_times is None:
        ends = on_read_step(lab, ends)
    reads = plan.read_times or [row[~np.isnan(row)].tolist() for row in usual_reads(lab, ends)[0]]
    stops = plan.stop_after or usual_stops(lab, units)[0].tolist()
    levels = [
        replace(level, duration=end, read_times=_until(times, end), stop_after=stop or None)
        for level, end, times, stop in zip(plan.each_level(), ends[0].tolist(), reads, stops, strict=True)
    ]
    first, longest = _sharing(plan, ends[0])
    whole = whole_time(lab, plan.points[np.unique(first)], longest[np.unique(first)])
    return Plan.of(levels, plan.name, whole, plan.unaged_units)


def _sharing(plan: Plan, times: Floats) -> tuple[Ints, Floats]:
    """The first level in each one's chamber, and their longest time. Only a destructive test's pulls share one."""
    if plan.unaged_units is None:
        return np.arange(plan.levels), times
    same = (plan.points[:, None] == plan.points).all(axis=2)
    return same.argmax(axis=1), (same * times).max(axis=1)


def pace(lab: Constraints, points: ArrayLike) -> Floats:
    """The time on test that one unit of calendar time gives at each point."""
    return lab.pace.at(points) if lab.pace else np.ones(np.shape(points)[:-1])


def on_test(lab: Constraints, points: ArrayLike, calendar: Floats | float) -> Floats:
    """What these turns give at these points: the same time, or whole cycles."""
    return np.maximum(np.floor(calendar * lab.pace.at(points) + 1e-6), 1) if lab.pace else np.asarray(calendar)


def whole_time(lab: Constraints, points: Floats, ends: ArrayLike) -> float:
    """The calendar time of levels that last so long. Weeks are rounded up, but not past the lab's."""
    taken = calendar_time(tuple((np.asarray(ends) / pace(lab, points)).tolist()), lab.chambers)
    if not lab.pace:
        return taken
    scale = 10 ** max(2, 2 - math.floor(math.log10(taken)))
    rounded = math.ceil(taken * scale - 1e-4) / scale
    return min(rounded, lab.duration) if taken <= lab.duration * (1 + 1e-6) else rounded


def turns(lab: Constraints, plan: Plan) -> tuple[float, ...]:
    """The calendar time of each level of a scheduled plan."""
    return tuple((np.array(plan.durations) / pace(lab, plan.points)).tolist())


def slots_of(lab: Constraints, plan: Plan) -> tuple[Slot, ...]:
    """Of each level of a scheduled plan."""
    first, longest = _sharing(plan, np.array(turns(lab, plan)))
    firsts, places = np.unique(first, return_inverse=True)
    slots = timetable(tuple(longest[firsts].tolist()), lab.chambers)
    return tuple(slots[place] for place in places)


def _until(times: Sequence[float] | None, end: float) -> tuple[float, ...] | None:
    return (*(time for time in times if time < end), end) if times else None


def shared_time(lab: Constraints, units: Ints, duration: Floats | float) -> Floats:
    """Each level's duration, with a chamber's time split evenly. The first levels get the emptier chambers."""
    levels, whole = np.count_nonzero(units, axis=1)[:, None], np.reshape(duration, (-1, 1))
    if not lab.chambers:
        return whole * np.ones(units.shape)
    chambers = np.minimum(lab.chambers, levels)
    each, fuller = np.divmod(levels, chambers)
    mates = each + (np.arange(units.shape[1]) >= (chambers - fuller) * each) * (fuller > 0)
    return np.where(mates > 1, round_down(whole / mates), whole)


def on_read_step(lab: Constraints, ends: Floats) -> Floats:
    """A level ends with a read, so that too keeps to the step."""
    if not lab.read_step:
        return ends
    return np.minimum(tidy(np.maximum(np.floor(ends / lab.read_step + 1e-9), 1) * lab.read_step), ends)


def usual_reads(lab: Constraints, ends: Floats) -> Floats:
    """The lab's read times, or its number of reads evenly spread, on a new last axis."""
    if lab.reads:
        return placed_reads(lab, ends, ends[..., None] * np.arange(1, lab.reads) / lab.reads)
    if lab.read_times:
        return ending_at(ends, np.broadcast_to(lab.read_times, (*ends.shape, len(lab.read_times))))
    return np.empty((*ends.shape, 0))


def placed_reads(lab: Constraints, ends: Floats, wanted: Floats) -> Floats:
    """Reads before the last at distinct steps, as near to the ascending `wanted` times as there is room."""
    step = lab.read_step or 10.0 ** np.floor(np.log10(ends[..., None] / max(100, 10 * wanted.shape[-1])))
    step = np.maximum(step, 1) if lab.pace else step
    order = np.arange(wanted.shape[-1])
    steps = np.maximum.accumulate(np.maximum(np.round(wanted / step) - order, 1), axis=-1)
    room = np.maximum(np.ceil(ends[..., None] / step - 1e-9) - order.size, 1)
    return ending_at(ends, tidy((np.minimum(steps, room) + order) * step))


def ending_at(ends: Floats, times: Floats) -> Floats:
    """The times before each end, then the end itself, then NaN."""
    before = np.where(times < ends[..., None], times, np.nan)
    return np.sort(np.concatenate([before, ends[..., None]], axis=-1), axis=-1)


def usual_stops(lab: Constraints, units: Ints) -> Ints:
    """The failure that ends each level, or 0."""
    return np.ceil(units * (lab.stop_fraction or 0) - 1e-9).astype(np.int64)


def round_down(duration: Floats) -> Floats:
    """To three significant digits, as a duration would be scheduled."""
    scale = 10.0 ** np.floor(np.log10(duration) - 2)
    return tidy(np.floor(duration / scale + 1e-9) * scale)


def tidy(times: Floats) -> Floats:
    """Without the stray last digits of a product such as 3 × 0.1."""
    scale = 10.0 ** np.clip(11 - np.floor(np.log10(times)), 0, 22)
    return np.round(times * scale) / scale


def calendar_time(durations: tuple[float, ...], chambers: int | None) -> float:
    if not chambers or chambers >= len(durations):
        return max(durations)
    slots = timetable(durations, chambers)
    return float(f"{max(slot.start + duration for slot, duration in zip(slots, durations, strict=True)):.12g}")


@lru_cache(maxsize=4096)
def timetable(durations: tuple[float, ...], chambers: int | None) -> tuple[Slot, ...]:
    """The levels in chambers so that the last ends soonest. Short levels go first, for the earliest news."""
    if not chambers or chambers >= len(durations):
        return tuple(Slot(level, 0.0) for level in range(len(durations)))
    order = sorted(range(len(durations)), key=lambda level: -durations[level])
    places = _packed([durations[level] for level in order], [0.0] * chambers, math.inf)[1]
    loads, slots = [0.0] * chambers, {}
    for level, chamber in reversed(list(zip(order, places, strict=True))):
        slots[level] = Slot(chamber, loads[chamber])
        loads[chamber] += durations[level]
    return tuple(slots[level] for level in range(len(durations)))


def _packed(waiting: list[float], loads: list[float], to_beat: float) -> tuple[float, list[int]]:
    """Branch and bound: the soonest end before `to_beat`, and the chamber of each waiting level."""
    if not waiting:
        return max(loads), []
    best: list[int] = []
    floor = max(*loads, (sum(loads) + sum(waiting)) / len(loads))
    for load in sorted(set(loads)):
        if max(load + waiting[0], floor) >= to_beat * (1 - 1e-12) or (best and len(waiting) > _EXACT_TIMETABLE):
            break
        chamber = loads.index(load)
        end, rest = _packed(waiting[1:], [*loads[:chamber], load + waiting[0], *loads[chamber + 1 :]], to_beat)
        if end < to_beat:
            to_beat, best = end, [chamber, *rest]
    return to_beat, best
