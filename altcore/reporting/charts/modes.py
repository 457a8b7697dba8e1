"""Failure modes side by side, each in its own colour."""

from dataclasses import replace

import numpy as np

from altcore.arrays import Floats
from altcore.life.distributions import DISTRIBUTIONS
from altcore.life.exposure import Exposure, Use, in_use
from altcore.pilot.modes.fitted import ModesFit, Part
from altcore.pilot.positions import plotting_positions
from altcore.reporting.charts.diagnostics import paper
from altcore.reporting.charts.pilot import (
    LOG_LIMIT,
    drawn_at,
    line_along,
    log_lives,
    moved_marks,
    others_note,
    time_axis,
    use_guide,
)
from altcore.reporting.charts.pilot_points import MOST_POINTS, evenly, stress_axis
from altcore.reporting.content import Chart, Series
from altcore.words import capital, life_name

_ALL = "All modes in use"


def _name(part: Part) -> str:
    return part.name + " (only on test)" * (not part.in_use)


def modes_probability_chart(fit: ModesFit, where: Use, quantile: float) -> Chart:
    """At one condition, on the paper of the mode that leads there. Each mode's model moves its failures to it."""
    dimensions, use = fit.basis.dimensions, Exposure.of(where)
    leader = fit.model.plain_at(use, dimensions, quantile)
    low, high = leader.law.quantile(np.array([min(0.005, quantile / 2), 0.99])).tolist()
    shares = leader.law.cdf(np.linspace(low, high, 60))
    heights = leader.law.quantile(shares)
    together = np.clip(fit.model.log_life(use, dimensions, shares), -LOG_LIMIT, LOG_LIMIT)
    series, logs = (
        [Series(_ALL, "bold", np.exp(together).tolist(), heights.tolist(), 0)] * bool(fit.used[1:]),
        [together],
    )
    for colour, part in enumerate(fit.parts, start=1):
        if not part.in_use:
            continue
        model, data = part.fit.model, part.data
        line = np.clip(model.log_life(use, dimensions, shares), -LOG_LIMIT, LOG_LIMIT)
        series.append(Series("" if data else part.name, "line", np.exp(line).tolist(), heights.tolist(), colour))
        logs.append(line[:30])
        if data:
            shift = model.location(use, dimensions) - model.location(data.points, dimensions)
            factor = np.exp(np.clip(shift, -LOG_LIMIT, LOG_LIMIT))
            found = plotting_positions(replace(data, lower=data.lower * factor, upper=data.upper * factor))
            shown = evenly(found.time.size, MOST_POINTS // len(fit.parts))
            y = leader.law.quantile(found.share[shown]).tolist()
            series.append(Series(part.name, "dots", found.time[shown].tolist(), y, colour))
            logs.append(np.log(found.time))
    return Chart(
        f"{capital(DISTRIBUTIONS[leader.distribution].label)} probability plot by mode, {in_use(where, dimensions)}",
        time_axis("Time", fit.pilot.time_unit if fit.pilot else None, np.concatenate(logs)),
        paper(leader.law, float(heights[0]), float(heights[-1])),
        series,
        note="Each mode's model moves its failures from their own levels to this condition.",
        height=500,
    )


def modes_life_chart(
    fit: ModesFit, tested: Floats, design: Use | None, quantile: float, time_unit: str | None, axis: int
) -> Chart:
    dimensions, first = fit.basis.dimensions, fit.used[0].fit.model
    leader = fit.model.plain_at(Exposure.of(design), dimensions, quantile) if design else first
    ends, points = line_along(tested, drawn_at(design, leader, dimensions), axis)
    stresses, series, logs = points[:, axis].tolist(), [], []
    if fit.used[1:] and not any(one.fit.model.curve.objection(points, dimensions) for one in fit.used):
        logs.append(log_lives(fit.model, points, dimensions, quantile))
        series.append(Series(_ALL, "bold", stresses, np.exp(logs[0]).tolist(), 0))
    for colour, part in enumerate(fit.parts, start=1):
        curve = log_lives(part.fit.model, points, dimensions, quantile)
        series.append(
            Series(_name(part), "line" if part.in_use else "dashed", stresses, np.exp(curve).tolist(), colour)
        )
        logs.append(curve if part.in_use else np.fmin.reduce(curve, keepdims=True))
        if part.data:
            marks, _, times = moved_marks(part.data.at(part.data.failed), part.fit.model, points[0], axis)
            series += [replace(one, name="", colour=colour) for one in marks if one.style != "line"]
            logs.append(times)
    notes = [f"Each curve is a {life_name(quantile)}" + ", and each mark a failure" * bool(fit.pilot) + "."]
    return Chart(
        "Life against stress, by mode",
        stress_axis(ends, dimensions, axis),
        time_axis("Life", time_unit, np.concatenate(logs)),
        series,
        guides=use_guide(design, leader, dimensions, axis),
        note=" ".join(filter(None, [*notes, others_note(design, dimensions)])),
    )
