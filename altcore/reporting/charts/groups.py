"""Groups on one probability plot, and on one plot of life against stress."""

from dataclasses import replace

import numpy as np

from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.exposure import Exposure, Use
from altcore.life.stresses import condition
from altcore.pilot.data import Pilot
from altcore.pilot.groups import GroupComparison
from altcore.pilot.positions import moved_to, plotting_positions
from altcore.reporting.charts.diagnostics import paper
from altcore.reporting.charts.pilot import LOG_LIMIT, drawn_at, line_along, others_note, time_axis, use_guide
from altcore.reporting.charts.pilot_points import MOST_POINTS, evenly, stress_axis
from altcore.reporting.content import Chart, Series
from altcore.words import capital, life_name, percent, quantity

_APART = 0.007  # Of the range of stress, so that one group's marks do not hide another's.


def groups_probability_chart(pilot: Pilot, found: GroupComparison, use: Use | None) -> Chart:
    """Every unit is moved to one condition, so that each group is one sample: that in use, or else the mildest."""
    model, dimensions = found.groups[0].fit.model, pilot.dimensions
    constant = use is not None and Exposure.of(use).is_constant
    mildest = pilot.points[model.location(pilot.points, dimensions).argmax()]
    point = Exposure.of(use).points[0] if use is not None and constant else mildest
    if not abs(model.location(point, dimensions)) < LOG_LIMIT / 2:
        point = mildest
    points = [plotting_positions(moved_to(pilot.observed().of_group(one.name), model, point)) for one in found.groups]
    shares = np.concatenate([[0.02, 0.9], *(one.share for one in points)])
    heights = model.law.quantile(np.array([0.7 * shares.min(), 1 - 0.5 * (1 - shares.max())]))
    series = []
    for colour, (group, positions) in enumerate(zip(found.groups, points, strict=True), start=1):
        line = np.exp(np.clip(group.fit.model.log_time(heights, point, dimensions), -LOG_LIMIT, LOG_LIMIT))
        shown = evenly(positions.time.size, MOST_POINTS // len(points))
        time, share = positions.time[shown], positions.share[shown]
        pairs = zip(time.tolist(), share.tolist(), strict=True)
        hover = [f"{group.name}: {percent(p)} failed by {quantity(t, pilot.time_unit)}" for t, p in pairs]
        series.append(Series("", "line", line.tolist(), heights.tolist(), colour))
        series.append(
            Series(group.name, "dots", time.tolist(), model.law.quantile(share).tolist(), colour, hover=hover)
        )
    where = condition(point, dimensions)
    return Chart(
        f"{capital(DISTRIBUTIONS[model.distribution].label)} probability plot of the groups, as if at {where}",
        time_axis("Time", pilot.time_unit, np.log(np.concatenate([one.x for one in series]))),
        paper(model.law, *heights.tolist()),
        series,
        note=f"The model moves each unit's time to {where}. With one shape, the groups follow parallel lines.",
        height=500,
    )


def groups_life_chart(pilot: Pilot, found: GroupComparison, use: Use | None, quantile: float, axis: int) -> Chart:
    """Each group's curve and units. Other stresses are moved as on the plot of the candidates."""
    model, dimensions, series = found.groups[0].fit.model, pilot.dimensions, []
    ends, points = line_along(pilot.points, drawn_at(use, model, dimensions), axis)
    moved = np.where(np.arange(len(dimensions)) == axis, pilot.points, points[0])
    factor = np.exp(model.location(moved, dimensions) - model.location(pilot.points, dimensions))
    times = factor * np.where(pilot.lower > 0, np.sqrt(pilot.lower * pilot.last_seen), pilot.last_seen)
    for colour, group in enumerate(found.groups, start=1):
        lives = np.exp(np.clip(group.fit.model.log_life(points, dimensions, quantile), -LOG_LIMIT, LOG_LIMIT))
        series.append(Series(group.name, "line", points[:, axis].tolist(), lives.tolist(), colour))
        for failed in (True, False):
            rows = np.flatnonzero((pilot.group == group.name) & (pilot.failed == failed) & (times > 0))
            rows = rows[evenly(rows.size, MOST_POINTS // len(found.groups))]
            aside = _APART * np.ptp(ends) * (colour - (len(found.groups) + 1) / 2)
            marks = Series("", "dots", (pilot.points[rows, axis] + aside).tolist(), times[rows].tolist(), colour)
            series += [marks if failed else replace(marks, style="arrows")] * bool(rows.size)
    note = (
        f"Each curve is a group's {life_name(quantile)}. Dots are failures, and arrows suspensions, set slightly apart."
    )
    return Chart(
        "Life against stress, by group",
        stress_axis(ends, dimensions, axis),
        time_axis("Life", pilot.time_unit, np.log(np.concatenate([one.y for one in series]))),
        series,
        guides=use_guide(use, model, dimensions, axis),
        note=f"{note} {others_note(use, dimensions)}".strip(),
        height=380,
    )
