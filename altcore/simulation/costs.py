"""The expected cost of a plan, by the time that it really takes, and the longest test that a budget pays for."""

from dataclasses import replace
from functools import cache

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.simulation.candidates import Candidates
from altcore.simulation.degradation import FullRun, within_change
from altcore.simulation.expected_run import ExpectedRun, expected_run
from altcore.study import schedule
from altcore.study.plan import Plan
from altcore.study.study import Study

SHORTEST_SHARE = 1e-4
_SMALL_CHANGE = 1e-3  # The share of a budget that may be left over.
_SHARES = (np.arange(256) + 0.5) / 256


def cost(study: Study, plans: Candidates) -> Floats:
    return sum(_parts(study, plans).values(), np.zeros(len(plans)))


def cost_parts(study: Study, plan: Plan) -> dict[str, float]:
    """Those of 'units', 'levels', 'time', 'running' and 'readouts' that cost anything. They add up to `plan_cost`."""
    parts = _parts(study, Candidates.of([plan], study)) if study.costs else {}
    return {name: float(part[0]) for name, part in parts.items() if part[0]}


def _parts(study: Study, plans: Candidates) -> dict[str, Floats]:
    costs, progress = study.costs, expected_run(study, plans)
    assert costs is not None
    parts = {"units": costs.per_unit * plans.total_units, "levels": costs.per_level * plans.ovens}
    if costs.per_time:
        parts["time"] = costs.per_time * (
            plans.duration if isinstance(progress, FullRun) else calendar_time(study, progress)
        )
    if costs.per_unit_time or costs.per_unit_time_at_max:
        parts["running"] = (_running_prices(study, plans) * progress.time_on_test()).sum(axis=1)
    if costs.per_read:
        parts["readouts"] = costs.per_read * progress.reads_made().sum(axis=1)
    return parts


def plan_cost(study: Study, plan: Plan) -> float | None:
    if study.costs is None or not study.costs.given:
        return None
    return float(cost(study, Candidates.of([plan], study))[0])


def calendar_time(study: Study, progress: ExpectedRun) -> Floats:
    """The mean time until the last chamber is free. A level with no stopping rule holds its chamber to the end."""
    plans = progress.plans
    stopped = (plans.stop_after > 0) & (plans.units > 0)
    if not stopped.any():
        return plans.duration
    pace = schedule.pace(study.constraints, plans.stresses)
    whole, levels = plans.ends / pace * (plans.units > 0), plans.units.shape[1]
    each = np.where(stopped, progress.durations() / pace, whole)
    if study.constraints.chambers == 1:
        return np.where(stopped.any(axis=1), each.sum(axis=1), plans.duration)
    chambers = np.tile(np.arange(levels), (len(plans), 1))
    if study.constraints.chambers:
        for row, ends in enumerate(whole):
            slots = schedule.timetable(tuple(ends[ends > 0].tolist()), study.constraints.chambers)
            chambers[row, ends > 0] = [slot.chamber for slot in slots]
    holds = (chambers[:, None] == np.arange(levels)[:, None]).astype(float)
    means = np.einsum("pcl,pl->pc", holds, each)
    times = np.take_along_axis(progress.duration_quantiles(_SHARES), _shuffles(levels)[None], axis=2)
    loads = holds @ np.where(stopped[..., None], times / pace[..., None], whole[..., None])
    # The busiest chamber's mean is exact, and the sample only adds the wait for the others.
    wait = (loads.max(axis=1) - loads[np.arange(len(plans)), means.argmax(axis=1)]).mean(axis=1)
    return np.where(stopped.any(axis=1), np.minimum(means.max(axis=1) + wait, plans.duration), plans.duration)


def affordable(study: Study, plans: Candidates) -> Candidates:
    """The plans, each stretched as far as the budget allows. One that it cannot pay for gets a token duration."""
    lab = study.constraints
    assert lab.budget is not None
    duration = np.full(len(plans), lab.duration)
    over = cost(study, _stretched(study, plans, duration)) - lab.budget
    if (dear := over > 0).any():
        if plans.reads.size or plans.stop_after.any() or study.degradation:
            duration[dear] = _by_false_position(study, plans[dear], lab.budget, over[dear])
        else:
            duration[dear] = _by_newton(study, plans[dear], lab.budget)
    return _stretched(study, plans, duration)


def _by_newton(study: Study, plans: Candidates, budget: float) -> Floats:
    """Cost is concave in time, so Newton's method approaches the budget from below and never passes it."""
    assert study.costs is not None
    longest, shares = study.constraints.duration, plans.ends / plans.duration[:, None]
    prices, duration = _running_prices(study, plans) * shares, np.full(len(plans), longest * SHORTEST_SHARE)
    for _ in range(6):
        trial = replace(plans, ends=shares * duration[:, None], duration=duration)
        running = 1 - study.model.failure_chance(trial.ends, trial.stresses, study.factors)
        slope = np.maximum(study.costs.per_time + (prices * running).sum(axis=1), 1e-100)
        duration = np.clip(duration + (budget - cost(study, trial)) / slope, longest * SHORTEST_SHARE, longest)
    return schedule.round_down(duration)


def _by_false_position(study: Study, plans: Candidates, budget: float, over: Floats) -> Floats:
    """For costs that jump at each read, or have no simple slope. `over` is the excess cost at the full duration."""
    lab = study.constraints
    high = np.full(len(plans), lab.duration)
    low = schedule.round_down(high * SHORTEST_SHARE) if not lab.read_step else np.full(len(plans), lab.read_step)
    low = low / min(lab.pace.per_week) if lab.pace and lab.read_step else low
    spare = budget - cost(study, _stretched(study, plans, low))
    rows, was_paid = np.flatnonzero(spare > 0), np.full(len(plans), -1)
    for _ in range(16):
        above = schedule.tidy(low + 10.0 ** np.floor(np.log10(low) - 2))  # The next duration that would be scheduled.
        if not (rows := rows[above[rows] < high[rows]]).size:
            break
        guess = low[rows] + ((high - low) * spare)[rows] / (spare + over)[rows]
        guess = schedule.round_down(np.clip(guess, above[rows], high[rows] * (1 - 1e-6)))
        left = budget - cost(study, _stretched(study, plans[rows], guess))
        paid = left >= 0
        # The Illinois rule: an end that stays twice counts for half, or it would never move.
        half = np.where(was_paid[rows] == paid, 0.5, 1)
        low[rows], high[rows] = np.where(paid, guess, low[rows]), np.where(paid, high[rows], guess)
        spare[rows], over[rows] = np.where(paid, left, spare[rows] * half), np.where(paid, over[rows] * half, -left)
        was_paid[rows] = paid
        rows = rows[~paid | (left > _SMALL_CHANGE * budget)]
    return low


def _stretched(study: Study, plans: Candidates, duration: Floats) -> Candidates:
    """With every level's time in proportion to a new duration. Reads that the search placed move too."""
    if np.array_equal(duration, plans.duration):
        return within_change(study, plans)
    lab, ratio = study.constraints, (duration / plans.duration)[:, None]
    ends = np.where(plans.ends == plans.duration[:, None], duration[:, None], schedule.round_down(plans.ends * ratio))
    if lab.pace:
        ends = np.maximum(np.floor(plans.ends * ratio + 1e-6), lab.read_step or 1)
    ends, reads = schedule.on_read_step(lab, ends), plans.reads
    if lab.reads:
        reads = schedule.placed_reads(lab, ends, plans.times[..., :-1] * ratio[..., None])
    elif lab.read_times:
        reads = schedule.usual_reads(lab, ends)
    elif reads.size:
        reads = np.where(plans.read_counts[..., None] > 0, schedule.ending_at(ends, reads), np.nan)
    return within_change(study, replace(plans, ends=ends, reads=reads, duration=duration))


def _running_prices(study: Study, plans: Candidates) -> Floats:
    """The price of one time unit at each level, while all of its units run."""
    costs, (low, high) = study.costs, study.corners[[0, -1]]
    assert costs is not None
    at_max = costs.per_unit_time if costs.per_unit_time_at_max is None else costs.per_unit_time_at_max
    height = ((plans.stresses - low)[..., high > low] / (high - low)[high > low]).mean(axis=-1)
    prices = plans.units * np.interp(height, [0, 1], [costs.per_unit_time, at_max])
    return prices / schedule.pace(study.constraints, plans.stresses)


@cache
def _shuffles(levels: int) -> Ints:
    """For each level an order of _SHARES, such that together they fill the cube evenly."""
    primes = [number for number in range(2, 20 * levels) if all(number % factor for factor in range(2, number))]
    turns = np.sqrt([0, *primes[: levels - 1]])[:, None] * np.arange(_SHARES.size) % 1
    return turns.argsort(axis=1, kind="stable").argsort(axis=1)
