"""What the lab might record in one run of a plan, to try the analysis on before there are real results."""

from typing import Any

import numpy as np

from altcore.life.stresses import Dimension
from altcore.pilot.data import Pilot
from altcore.pilot.measurements import Measurements
from altcore.study.plan import Plan
from altcore.study.schedule import pace, scheduled, slots_of
from altcore.study.study import Study


def simulated_results(study: Study, plan: Plan, rng: np.random.Generator, share: float = 1) -> Pilot:
    """By the planning values, after this share of the test. A level that still waits for its chamber is left out."""
    model, plan, rows = study.model, scheduled(study.constraints, plan), []
    durations, rates = np.array(plan.durations), pace(study.constraints, plan.points)
    starts = np.array([slot.start for slot in slots_of(study.constraints, plan)])
    times = (
        np.minimum((share * (starts + durations / rates).max() - starts) * rates, durations)
        if share < 1 and starts.any()
        else share * durations
    )
    for level, now in zip(plan.each_level(), np.floor(times) if study.cycling else times, strict=True):
        if now <= 0:
            continue
        point = np.ravel(level.stress)
        lives = np.exp(model.log_time(model.law.draw(rng, (level.units,)), point, study.factors))
        end = min(now, np.sort(lives)[level.stop_after - 1] if level.stop_after else np.inf)
        lower, upper = np.minimum(lives, end), np.where(lives <= end, lives, np.inf)
        if level.read_times:
            reads = np.array([0, *level.read_times, np.inf])
            last = min(np.searchsorted(reads, end), np.searchsorted(reads, now, "right") - 1)
            after = np.minimum(np.searchsorted(reads, lives), last + 1)
            lower, upper = reads[after - 1], np.where(after > last, np.inf, reads[after])
        rows.append((np.tile(point, (level.units, 1)), lower, upper))
    points, lower, upper = map(np.concatenate, zip(*rows, strict=True))
    ones = np.ones(len(lower), dtype=np.int64)
    stress = points if len(study.factors) > 1 else points[:, 0]
    return Pilot(stress, lower, upper, ones, np.cumsum(ones), study.factors, study.time_unit)


def simulated_measurements(study: Study, plan: Plan, rng: np.random.Generator, share: float = 1) -> Measurements:
    """Those of a degradation test that are due by this share of its longest level. An unaged unit has no stress."""
    drift, model, unaged = study.degradation, study.model, plan.unaged_units or 0
    assert drift is not None
    levels, first = scheduled(study.constraints, plan).each_level(), unaged
    now = share * max(level.duration or 0 for level in levels)
    rows: list[tuple[Any, ...]] = [
        (np.full((unaged, len(study.factors)), np.nan), np.zeros(unaged), np.zeros(unaged), np.arange(unaged))
    ]
    for level in levels:
        due = {level.duration or 0, *(() if drift.destructive else (0, *(level.read_times or ())))}
        times, point = np.array(sorted(time for time in due if time <= now)), np.ravel(level.stress)
        errors = np.zeros(level.units) if drift.destructive else model.law.draw(rng, (level.units,))
        shares = drift.share(times, model.log_time(errors, point, study.factors)[:, None]).ravel()
        units, first = np.repeat(first + np.arange(level.units), len(times)), first + level.units
        rows.append((np.tile(point, (len(units), 1)), np.tile(times, level.units), shares, units))
    points, time, shares, units = map(np.concatenate, zip(*rows, strict=True))
    values = drift.value(shares + drift.scatter * rng.standard_normal(len(time)))
    measure, unit = (
        Dimension(name=drift.name or "Property", unit=drift.unit or None),
        None if drift.destructive else units,
    )
    return Measurements(points, time, values, unit, np.arange(len(time)) + 2, measure, study.factors, study.time_unit)
