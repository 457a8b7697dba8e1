"""Measurements against time, with the fitted curves and the limit; and what the curves leave over."""

from dataclasses import replace

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.life.degradation import Degradation
from altcore.life.stresses import condition
from altcore.pilot.degradation.drift import Layout, layout_of
from altcore.pilot.degradation.fitted import DegradationFit
from altcore.pilot.degradation.residuals import residuals_of
from altcore.pilot.measurements import Measurements
from altcore.reporting.charts.pilot_points import MOST_POINTS, evenly
from altcore.reporting.charts.shapes import joined
from altcore.reporting.content import Axis, Chart, Panels, Series
from altcore.words import quantity, titled

MOST_LEVELS = 10
_MOST_PATHS, _MOST_READINGS = 150, 60


def measured_chart(data: Measurements) -> Chart:
    """The readings alone."""
    layout = layout_of(data)
    names = ((level, condition(layout.points[level], data.dimensions)) for level in shown_levels(layout))
    series = [readings(layout, level, colour, name) for colour, (level, name) in enumerate(names)]
    if (layout.level < 0).any():
        series.append(readings(layout, -1, None, "Unaged"))
    note = "Each thin line is a unit." if layout.repeated else "Each point is a unit."
    if len(layout.points) > MOST_LEVELS or len(layout.first) > (_MOST_PATHS if layout.repeated else MOST_POINTS):
        note += " Only an even sample is drawn; a fit uses every measurement."
    axes = Axis(titled("Time", data.time_unit)), value_axis(data, layout.data.value)
    return Chart(f"{data.measure.name} against time", *axes, series, note=note, height=380)


def drift_chart(fit: DegradationFit) -> Chart:
    drift, degradation, data = fit.drift, fit.degradation, fit.drift.data
    chart, curves = measured_chart(data), []
    for colour, level in enumerate(shown_levels(drift)):
        times = np.linspace(0, 1, 81) ** 2 * drift.tested.lower[level] * 1.05
        share = degradation.share(times, fit.model.log_life(drift.points[level], data.dimensions, 0.5))
        name = condition(drift.points[level], data.dimensions)
        curves.append(Series(name, "bold", times.tolist(), degradation.value(share).tolist(), colour))
    return replace(
        chart,
        x=time_axis(chart.x.title, 1.05 * float(data.time.max())),
        y=value_axis(data, np.append(data.value, [degradation.limit, degradation.start])),
        series=[*(one if one.colour is None else replace(one, name="") for one in chart.series), *curves],
        note=f"{chart.note} Each curve is the fitted path of the median unit at its level.",
        y_guides=[limit_guide(degradation)],
    )


def shown_levels(drift: Layout) -> list[int]:
    return evenly(len(drift.points), MOST_LEVELS).tolist()


def limit_guide(degradation: Degradation) -> tuple[float, str]:
    return degradation.limit, f"Limit, {quantity(degradation.limit, degradation.unit, 4)}"


def time_axis(title: str, end: float) -> Axis:
    """With room on the right for the limit's label."""
    return Axis(title, limits=(-0.03 * end, 1.2 * end))


def value_axis(data: Measurements, values: Floats) -> Axis:
    margin = 0.06 * float(np.ptp(values)) or 1
    return Axis(data.measure.title, limits=(float(values.min()) - margin, float(values.max()) + margin))


def readings(drift: Layout, level: int, colour: int | None, name: str = "") -> Series:
    """One level's units: their paths, or their points."""
    data, units = drift.data, np.flatnonzero(drift.level[drift.first] == level)
    most = (_MOST_PATHS if drift.repeated else MOST_POINTS) * len(units) // len(drift.first)
    units = units[evenly(len(units), max(most, 1))]
    if not drift.repeated:
        return Series(name, "dots", data.time[units].tolist(), data.value[units].tolist(), colour)
    rows = (drift.first[unit] + evenly(int(drift.counts[unit]), _MOST_READINGS) for unit in units)
    return joined(name, "faint", (np.column_stack([data.time[own], data.value[own]]) for own in rows), colour)


def residual_panels(fit: DegradationFit) -> Panels:
    drift, residuals, data = fit.drift, residuals_of(fit), fit.drift.data
    rows: Ints = evenly(len(data.time), MOST_POINTS)
    off = drift.direction * residuals.off / residuals.scatter
    named = [(level, condition(drift.points[level], data.dimensions)) for level in shown_levels(drift)]

    def chart(title: str, x: Floats, axis: str, y: str) -> Chart:
        series = [
            Series(name, "dots", x[own].tolist(), off[own].tolist(), colour if level >= 0 else None)
            for colour, (level, name) in enumerate([*named, (-1, "Unaged")])
            if (own := rows[drift.level[rows] == level]).size
        ]
        return Chart(title, Axis(axis), Axis(y), series, height=360, y_guides=[(0, "")])

    charts = [
        chart("Against time", data.time, titled("Time", data.time_unit), "Residual ÷ noise"),
        chart("Against the fitted change", 100 * residuals.moved, "Way to the limit (%)", ""),
    ]
    whose = "its unit's own path" if drift.repeated else "its curve"
    note = f"Each reading less {whose}, on the {fit.degradation.scale} scale. A good fit leaves an even band."
    return Panels("Residuals", charts, note + " An even sample is drawn." * (len(rows) < len(off)))
