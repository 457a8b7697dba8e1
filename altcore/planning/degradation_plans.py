"""Plans of degradation: the traditional grid, pulls that show the path's shape, and what taking that as known costs."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from altcore.arrays import Floats, Ints
from altcore.planning.search.allocation import allocate, apportion
from altcore.simulation.candidates import Candidates
from altcore.simulation.degradation import changes, level_information, readings, within_change
from altcore.study import schedule
from altcore.study.plan import Level, Plan
from altcore.study.study import Study

GRID_PULLS = 4
WRONG_EXPONENTS = (0.8, 1.2)  # Times the assumed power of time.
_SHAPE_READS = 4


def laid_out(study: Study, points: Floats, units: Ints, unaged: Ints, duration: Floats | None = None) -> Candidates:
    """Plans whose levels each run for as long as they may."""
    plans = within_change(study, Candidates.usual(study, points, units, duration))
    return replace(plans, unaged=unaged) if study.destructive else plans


def one_plan(study: Study, points: ArrayLike, units: ArrayLike, unaged: int | None, duration: float | None) -> Plan:
    counts = np.array([units], dtype=np.int64)
    whole = np.array([duration or study.constraints.duration])
    plan = laid_out(study, np.reshape(points, (1, counts.size, -1)), counts, np.array([unaged or 0]), whole).plan(0)
    return schedule.scheduled(study.constraints, plan) if plan.durations else plan


def full_grid(study: Study, points: Floats, batches: int) -> Candidates:
    """Equal numbers at each condition, pulled or measured at equal intervals, and as many unaged as a pull has."""
    lab, (plans, levels) = study.constraints, points.shape[:2]
    whole = within_change(study, Candidates.usual(study, points, np.ones((plans, levels), dtype=np.int64)), False)
    pulls = max(min(GRID_PULLS, (batches - 1) // levels), 1) if study.destructive else 1
    cells = apportion(np.ones((plans, levels * pulls + study.destructive)), batches) * lab.batch_size
    if not study.destructive:
        return replace(whole, units=cells)
    ends = (whole.ends[..., None] * np.arange(1, pulls + 1) / pulls).reshape(plans, -1)
    ends = np.where(np.arange(levels * pulls) % pulls == pulls - 1, ends, schedule.round_down(ends))
    units, reads = cells[:, 1:], np.empty((*ends.shape, 0))
    return Candidates(np.repeat(points, pulls, axis=1), units, ends, reads, 0 * units, whole.duration, cells[:, 0])


def showing_shape(study: Study, plan: Plan) -> Plan:
    """With measurements on the way, without which no test can check the power of time."""
    assert study.degradation is not None
    lab, root = study.constraints, 1 / study.degradation.exponent
    whole, levels = schedule.scheduled(lab, plan), []
    harshest = int(study.model.location(whole.points, study.factors).argmin())
    for row, level in enumerate(whole.each_level()):
        end, batches = level.duration or lab.duration, level.units // lab.batch_size
        if not study.destructive:
            times = schedule.round_down(end * (np.arange(1, _SHAPE_READS) / _SHAPE_READS) ** root).tolist()
            levels.append(level if lab.reads or lab.read_times else replace(level, read_times=(*times, end)))
            continue
        # The harshest level shows the whole path. The others show that theirs are the same, and keep most units late.
        shares, weights = ([1 / 3, 2 / 3, 1], [1, 1, 1.5]) if row == harshest else ([0.5, 1], [1, 3])
        pulls = max(min(len(shares), level.units // max(lab.min_units, lab.batch_size, 2)), 1)
        least = math.ceil(lab.min_units / lab.batch_size)
        units = (
            allocate(np.array([weights[-pulls:]]), batches, min(least, batches // pulls), batches)[0] * lab.batch_size
        )
        times = [*schedule.round_down(end * np.array(shares[-pulls:-1]) ** root).tolist(), end]
        levels += [Level(level.stress, count, time) for count, time in zip(units.tolist(), times, strict=True)]
    return Plan.of(levels, plan.name, whole.duration, plan.unaged_units)


def exponent_error(study: Study, plan: Plan) -> float:
    """The large-sample standard error with which the test could estimate the power of time. Infinite if it cannot."""
    assert study.degradation is not None
    drift, plans = study.degradation, Candidates.of([plan], study)
    means = changes(study, plans.stresses, plans.ends)[0].clip(max=1e50) / max(drift.scatter, 1e-12)
    if study.destructive:
        curve = means[:, None] * study.fitted_terms(plan.points)
        others = np.vstack([np.column_stack([curve, np.ones(len(means))]), np.eye(study.terms + 1)[-1]])
        own, weights = np.append(means * np.log(plans.ends[0]), 0), [*plans.units[0], plan.unaged_units or 0]
        information = _unexplained(others, own, np.sqrt(weights))
    else:
        information = 0.0
        for mean, units, times, count in zip(means, plans.units[0], plans.times[0], readings(plans)[0], strict=True):
            ages = (times[: count - 1] / times[count - 2]) ** drift.exponent
            others = np.column_stack([np.ones(count), np.append(0, ages)])
            own = np.append(0, ages * np.log(ages) / drift.exponent)
            information += units * mean**2 * _unexplained(others, own, np.ones(count))
    return information**-0.5 if information > 0 else math.inf


def _unexplained(others: Floats, own: Floats, weights: Floats) -> float:
    others, own = others * weights[:, None], own * weights
    rest = own - others @ np.linalg.lstsq(others, own)[0]
    return float(rest @ rest) if rest @ rest > 1e-16 * (own @ own) else 0.0


def life_with_exponent(study: Study, plan: Plan, exponent: float) -> float:
    """The life in use that the same changes at the levels' ends would mean, with this power of time."""
    assert study.degradation is not None
    plans, model, ratio = Candidates.of([plan], study), study.model, study.degradation.exponent / exponent
    gaps = model.location(plans.stresses[0], study.factors) - np.log(plans.ends[0])
    weights = np.sqrt(level_information(study, plans)[0] + 1e-300)
    moved = np.linalg.lstsq(study.fitted_terms(plan.points) * weights[:, None], (ratio - 1) * gaps * weights)[0]
    in_use = model.location(study.use.points, study.factors) + study.fitted_terms(study.use.points) @ moved
    spread = ratio * model.log_ratio(model.law.quantile(study.target.quantile))
    return float(np.exp(np.minimum(study.use.location(in_use) + spread, 700)))
