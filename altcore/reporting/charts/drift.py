"""Measurements against time, with the fitted curves and the limit; and what the curves leave over."""

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.life.degradation import Degradation
from altcore.life.model import LifeModel
from altcore.life.stresses import Dimensions, condition
from altcore.pilot.degradation.drift import Drift
from altcore.pilot.degradation.fitted import DegradationFit
from altcore.pilot.degradation.residuals import residuals_of
from altcore.reporting.charts.pilot_points import MOST_POINTS, evenly
from altcore.reporting.charts.shapes import joined
from altcore.reporting.content import Axis, Chart, Panels, Series
from altcore.words import quantity, titled

MOST_LEVELS = 10
_MOST_PATHS, _MOST_READINGS = 150, 60


def drift_chart(fit: DegradationFit) -> Chart:
    drift, degradation, data = fit.drift, fit.degradation, fit.drift.data
    series, levels = [], shown_levels(drift)
    for colour, level in enumerate(levels):
        times = np.linspace(0, 1, 81) ** 2 * drift.tested.lower[level] * 1.05
        curve = path(fit.model, degradation, drift.points[level], data.dimensions, times)
        name = condition(drift.points[level], data.dimensions)
        series += [readings(drift, level, colour), Series(name, "bold", times.tolist(), curve.tolist(), colour)]
    if not drift.repeated and not data.aged.all():
        series.append(readings(drift, -1, None, "Unaged"))
    note = "Thin lines are the units, and each" if drift.repeated else "Points are the units, and each"
    note += " curve is the fitted path of the median unit at its level."
    if len(levels) < len(drift.points) or len(drift.first) > (_MOST_PATHS if drift.repeated else MOST_POINTS):
        note += " Only an even sample is drawn; the fit uses every measurement."
    return Chart(
        f"{data.measure.name} against time",
        Axis(titled("Time", data.time_unit)),
        value_axis(drift, degradation),
        sorted(series, key=lambda one: one.style == "bold"),
        note=note,
        height=380,
        y_guides=[limit_guide(degradation)],
    )


def shown_levels(drift: Drift) -> list[int]:
    return evenly(len(drift.points), MOST_LEVELS).tolist()


def path(
    model: LifeModel, degradation: Degradation, point: Floats, dimensions: Dimensions, times: Floats, share: float = 0.5
) -> Floats:
    """Of the unit whose life is at this quantile."""
    return degradation.value(degradation.share(times, model.log_life(point, dimensions, share)))


def limit_guide(degradation: Degradation) -> tuple[float, str]:
    return degradation.limit, f"Limit, {quantity(degradation.limit, degradation.unit, 4)}"


def value_axis(drift: Drift, degradation: Degradation, more: Floats | None = None) -> Axis:
    values = np.concatenate([drift.data.value, [degradation.limit, degradation.start], [] if more is None else more])
    margin = 0.06 * float(np.ptp(values))
    return Axis(drift.data.measure.title, limits=(float(values.min()) - margin, float(values.max()) + margin))


def readings(drift: Drift, level: int, colour: int | None, name: str = "") -> Series:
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
