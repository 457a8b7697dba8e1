"""Plans close to a given one that are easier to run or to explain."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats
from altcore.life.stresses import condition
from altcore.planning.degradation_plans import laid_out, one_plan
from altcore.planning.search.allocation import apportion
from altcore.simulation.degradation import level_information
from altcore.study import schedule
from altcore.study.plan import Level, Plan
from altcore.study.region import Region, power_of_ten_below
from altcore.study.study import Study


def rounded_neighbours(study: Study, plan: Plan) -> list[Plan]:
    """The plan at round stresses, and with 5 or 10 units moved to or from its largest level."""
    found = {}
    for name, points, units in (*_rounded(study, plan), *_shifted(study, plan)):
        near = rearranged(study, plan, points, units)
        if near.levels == plan.levels and (near.stresses, near.units) != (plan.stresses, plan.units):
            found[near] = name
    return [near.named(name) for near, name in found.items()]


def _rounded(study: Study, plan: Plan) -> Iterator[tuple[str, Floats, Sequence[int]]]:
    spans = np.array([factor.span or 1 for factor in study.factors])
    unit = np.array([power_of_ten_below(span / 20) for span in spans])
    # Such a pin was put between the lab's steps on purpose.
    stays = study.pinned(plan.points) & ~Region(study).on_steps(plan.points)
    for times in () if study.cycling else (1, 5, 10):
        steps = np.where(times * unit <= spans / 5, times * unit, unit * (5 if times > 1 else 1))
        points = np.where(stays[:, None], plan.points, Region(study).snap(plan.points, steps))
        yield f"Stresses rounded to {condition(steps, study.factors)}", points, plan.units


def _shifted(study: Study, plan: Plan) -> Iterator[tuple[str, Floats, Sequence[int]]]:
    for moved in (-10, -5, 5, 10) if plan.levels > 1 else ():
        units, (other, largest) = list(plan.units), np.argsort(plan.units, kind="stable")[-2:]
        units[largest], units[other] = units[largest] + moved, units[other] - moved
        if min(units) > 0:
            where = condition(plan.points[largest], study.factors)
            yield f"{abs(moved)} {'more' if moved > 0 else 'fewer'} units at {where}", plan.points, units


def with_middle_level(study: Study, plan: Plan) -> Plan | None:
    """One more level, with up to a fifth of the units, where it best shows a bend or an interaction."""
    lab, units = study.constraints, list(plan.units)
    largest = int(np.argmax(units))
    wanted = max(round(plan.total_units / 5 / lab.batch_size), 1)
    moved = min(wanted, units[largest] // lab.batch_size // 2) * lab.batch_size
    places = _places_between(study, plan)
    if not moved or not len(places):
        return None
    units[largest] -= moved
    # A level adds to the determinant of the information in proportion to its leverage.
    old, new = (_informative_terms(study, points, plan.duration) for points in (plan.points, places))
    information = old.T * units @ old
    inverse = np.linalg.pinv(information + 1e-9 * np.trace(information) * np.eye(len(information)))
    place = places[np.argmax((new @ inverse * new).sum(axis=1))]
    name = "With a middle level" if len(study.factors) == 1 else "With one more level"
    return rearranged(study, plan, [*plan.points, place], [*units, moved]).named(name)


def _informative_terms(study: Study, points: Floats, duration: float | None) -> Floats:
    ends = schedule.on_test(study.constraints, points, duration or study.constraints.duration)
    failing = study.model.failure_chance(ends, points, study.factors)
    if study.degradation:
        one = np.ones((1, len(points)), dtype=np.int64)
        whole = np.array([duration or study.constraints.duration])
        failing = level_information(study, laid_out(study, points[None], one, one[:, 0], whole))[0]
    return study.fitted_terms(points, bent=True) * np.sqrt(failing)[:, None]


def _places_between(study: Study, plan: Plan) -> Floats:
    """Usable points, apart from the plan's, at which each stress is one of the plan's or midway between two."""
    lab, known = study.constraints, plan.points if plan.levels > 1 else np.vstack([plan.points, study.corners])
    values = [np.union1d(used, (used[1:] + used[:-1]) / 2) for used in map(np.unique, known.T)]
    places = np.array(list(itertools.product(*(one[:: -(-len(one) // 25)] for one in values))))
    if study.cycling:
        places = Region(study).listed_conditions()
    elif lab.allowed_stresses:
        places = np.unique(Region(study).snap(places), axis=0)
    else:
        steps = [factor.step or power_of_ten_below((factor.span or 1) / 50) for factor in study.factors]
        places = Region(study).snap(places, steps)
    gaps = abs(places[:, None] - plan.points)
    usable = np.all(((gaps >= study.spacings) & (gaps > 0)).any(axis=2), axis=1)
    return places[usable & ~Region(study).too_harsh(places)]


def without_smallest_level(study: Study, plan: Plan) -> Plan:
    """Its units go to the largest level. The mildest and the harshest go last, so that the plan keeps its range."""
    by_life = np.argsort(study.model.location(plan.points, study.factors), kind="stable").tolist()
    dropped = min(by_life[1:-1] or by_life, key=lambda level: plan.units[level])
    units = np.delete(plan.units, dropped)
    units[units.argmax()] += plan.units[dropped]
    return rearranged(study, plan, np.delete(plan.points, dropped, axis=0), units.tolist())


def with_units(units: Sequence[int], level: int, count: int, batch: int) -> list[int]:
    """One level's units changed, and the others scaled so that the total stays."""
    others, total = np.delete(units, level).tolist(), sum(units)
    if not others:
        return list(units)
    if total % batch or count % batch or total < batch * len(units):
        batch = 1
    count = min(count, total - batch * len(others))
    return np.insert(with_total(others, total - count, batch), level, count).tolist()


def with_total(units: Sequence[int], total: int, batch: int) -> list[int]:
    """The same shares of another total, in batches if that can be."""
    if total % batch or total < batch * len(units):
        batch = 1
    return (apportion(np.array([units], dtype=float), max(total // batch, len(units)))[0] * batch).tolist()


def rearranged(
    study: Study, like: Plan, points: ArrayLike, units: Sequence[int], duration: float | None = None
) -> Plan:
    """Other levels, each watched as its counterpart in `like`, within that plan's calendar time or another.

    Counterparts go by order, or by nearest life if the number of levels differs.
    """
    lab, points = study.constraints, np.reshape(points, (len(units), -1))
    duration = duration or like.duration
    if study.degradation and run_as_long_as_allowed(study, like):
        return one_plan(study, points, units, like.unaged_units, duration)
    if not (like.durations or like.read_times or like.stop_after):
        levels = [Level(point, count) for point, count in zip(points, units, strict=True)]
        return Plan.of(levels, duration=duration, unaged=like.unaged_units)
    whole = schedule.scheduled(lab, like)
    models = whole.each_level() if len(units) == like.levels else _nearest(study, whole, points)
    duration = duration or whole.duration or lab.duration
    ends = _ends(study, whole, points, duration)
    levels = [
        Level(point, count, end, _reads(study, model, point, end), stop_among(study, model, count))
        for point, count, end, model in zip(points, units, ends, models, strict=True)
    ]
    return Plan.of(levels, duration=schedule.whole_time(lab, points, ends), unaged=like.unaged_units)


def run_as_long_as_allowed(study: Study, plan: Plan) -> bool:
    """Whether a degradation plan has the times that the search would give its levels."""
    usual = one_plan(study, plan.points, plan.units, plan.unaged_units, plan.duration)
    ours, theirs = (schedule.scheduled(study.constraints, one) for one in (plan, usual))
    return (ours.durations, ours.read_times) == (theirs.durations, theirs.read_times)


def _nearest(study: Study, like: Plan, points: Floats) -> list[Level]:
    new, old = (study.model.location(one, study.factors) for one in (points, like.points))
    return [like.each_level()[level] for level in abs(new[:, None] - old).argmin(axis=1)]


def _ends(study: Study, like: Plan, points: Floats, duration: float) -> list[float]:
    """The levels keep their shares of the time, unless they start or cease to take turns in the chambers."""
    lab, ends = study.constraints, np.array(schedule.turns(study.constraints, like))
    if lab.chambers and (like.levels > lab.chambers) != (len(points) > lab.chambers):
        ends = schedule.shared_time(lab, np.ones((1, len(points)), dtype=np.int64), duration)[0]
    elif len(points) != like.levels:
        # A level between two in life is also between them in time.
        new, old = (study.model.location(one, study.factors) for one in (points, like.points))
        between = np.exp(np.interp(new, np.sort(old), np.log(ends[old.argsort()])))
        known = np.isclose(between[:, None], ends, atol=0)
        ends = np.where(known.any(axis=1), ends[known.argmax(axis=1)], schedule.round_down(between))
    taken = schedule.calendar_time(tuple(ends.tolist()), lab.chambers)
    if lab.pace:
        # Whole cycles fall a little short of the plan's weeks, which is no reason to stretch them.
        kept = schedule.whole_time(lab, points, ends * schedule.pace(lab, points)) == duration
        ends = schedule.on_test(lab, points, ends if kept else ends * duration / taken)
    elif not math.isclose(taken, duration):
        ends = np.where(ends == taken, duration, schedule.round_down(ends * duration / taken))
    return schedule.on_read_step(lab, ends).tolist()


def _reads(study: Study, old: Level, point: Floats, end: float) -> tuple[float, ...] | None:
    """The lab's own times stay. Reads that were placed move, so that each still sees its share of the failures."""
    lab, model = study.constraints, study.model
    if not old.read_times or (end == old.duration and np.array_equal(point, np.ravel(old.stress))):
        return old.read_times
    if study.degradation and not lab.read_times:
        scaled = schedule.round_down(np.array(old.read_times[:-1]) * end / old.read_times[-1])
        return (*scaled.tolist(), end)
    if not lab.reads:
        return (*(time for time in lab.read_times or old.read_times[:-1] if time < end), end)
    failed = model.failure_chance(old.read_times, np.ravel(old.stress), study.factors)
    chances = failed[:-1] / max(failed[-1], 1e-300) * model.failure_chance(end, point, study.factors)
    errors = model.law.quantile(np.clip(chances, 1e-300, 1 - 1e-9))
    wanted = np.exp(np.minimum(model.log_time(errors, point, study.factors), math.log(end)))
    times = schedule.placed_reads(lab, np.array(end), wanted)
    return tuple(times[~np.isnan(times)].tolist())


def stop_among(study: Study, old: Level, units: int) -> int | None:
    if not old.stop_after or units == old.units:
        return old.stop_after
    return math.ceil(units * (study.constraints.stop_fraction or old.stop_after / old.units) - 1e-9)
