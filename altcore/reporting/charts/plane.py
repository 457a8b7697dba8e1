"""Plans on the plane of two stresses. A third stress gives a row of panels."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from altcore.arrays import Floats, Ints
from altcore.life.exposure import Exposure
from altcore.life.model import LifeModel
from altcore.life.stresses import condition
from altcore.reporting.charts import shapes
from altcore.reporting.charts.set_points import set_points_chart
from altcore.reporting.content import Axis, Bubbles, Chart, Label, Panels, Picture, Series
from altcore.reporting.sections.plan_words import duration_words, plan_name
from altcore.study.factor import Factor
from altcore.study.plan import Plan
from altcore.study.schedule import scheduled
from altcore.study.study import Study
from altcore.words import counted, percent, setting

_CHANCES = (0.01, 0.1, 0.5, 0.9)
_GRID = 41
_MOST_PANELS = 4
_MARGIN = 0.12
_NOTE = "A bubble is a level, with its units. The curves give the chance of failing {}."


def varied(study: Study) -> list[int]:
    """The axes of the stresses that are not held."""
    return [axis for axis, factor in enumerate(study.factors) if not factor.held]


def plane(study: Study, plan: Plan, title: str = "The plan", height: int = 380) -> Picture:
    """For a study that varies two or three stresses."""
    if cycles := set_points_chart(study, plan, title):
        return cycles
    axes, note = varied(study), _NOTE.format(f"within {duration_words(study, _end(study, plan))}")
    if len(axes) == 2:
        return replace(_panel(study, plan, np.arange(plan.levels), title, max(plan.units), height), note=note)
    third, values = study.factors[axes[2]], plan.points[:, axes[2]]
    charts = [
        _panel(study, plan, rows, _between(third, values[rows]), max(plan.units), height) for rows in _groups(values)
    ]
    if third.design is not None:
        note += f" In use, {third.name} is {setting(third.design, third.unit)}."
    return Panels(title, charts, note)


def planes(study: Study, plans: Sequence[Plan]) -> list[Picture]:
    """A panel for each plan, or with three stresses a row for each."""
    names, largest = [plan_name(plan, row) for row, plan in enumerate(plans)], max(max(plan.units) for plan in plans)
    if len(varied(study)) > 2 or len(plans) == 1 or study.cycling:
        return [plane(study, plan, name, 320) for plan, name in zip(plans, names, strict=True)]
    charts = [
        _panel(study, plan, np.arange(plan.levels), name, largest, 320) for plan, name in zip(plans, names, strict=True)
    ]
    rows = np.array_split(np.arange(len(plans)), -(-len(plans) // _MOST_PANELS))
    note = _NOTE.format("by the end of the test")
    return [
        Panels("Plans compared" + ", continued" * bool(row[0]), [charts[index] for index in row], note) for row in rows
    ]


def _end(study: Study, plan: Plan) -> float:
    return max(scheduled(study.constraints, plan).durations or ())


def _groups(values: Floats) -> list[Ints]:
    """The levels of each panel. Where there are too many values, the nearest share one."""
    distinct = np.unique(values)
    cuts = np.sort(np.argsort(-np.diff(distinct), kind="stable")[: _MOST_PANELS - 1]) + 1
    return [np.flatnonzero(np.isin(values, part)) for part in np.split(distinct, cuts)]


def _between(factor: Factor, values: Floats) -> str:
    low = f"{setting(values.min(), None)} to " * bool(np.ptp(values))
    return f"{factor.name} {low}{setting(values.max(), factor.unit)}"


def _panel(study: Study, plan: Plan, rows: Ints, title: str, largest: int, height: int) -> Chart:
    (across, up, *_), points, units = varied(study), plan.points[rows], np.array(plan.units)[rows].tolist()
    limits = [
        _limits(study.factors[axis], np.append(plan.points[:, axis], study.use.points[:, axis]))
        for axis in (across, up)
    ]
    rest = tuple(0.0 if axis in (across, up) else float(mean) for axis, mean in enumerate(points.mean(axis=0)))
    lab = study.constraints
    floor = (lab.min_median_life, f"Too harsh: median life under {duration_words(study, lab.min_median_life)}")
    series, curves = _ground(study.model, study.factors, study.use, (across, up), rest, _end(study, plan), *floor)
    labels = _clear_labels(curves, points[:, [across, up]], np.ptp(limits, axis=1))
    offered = np.reshape(lab.allowed_stresses or (), (-1, len(study.factors)))
    offered = offered[np.isin(np.delete(offered, [across, up], 1), np.delete(points, [across, up], 1)).all(axis=1)]
    if offered.size:
        series = (*series, Series("Conditions on offer", "dots", offered[:, across].tolist(), offered[:, up].tolist()))
    if (abs(study.positions(points) - study.positions(study.design_point))[:, [across, up]] < 0.1).all(axis=1).any():
        use = study.design_point.tolist()  # A bubble hides its mark.
        labels.append(Label(use[across] - 0.04 * (limits[0][1] - limits[0][0]), use[up], "Use", "left", 2))
    hover = [
        f"{counted(count, 'unit')} at {condition(point, study.factors)}"
        for point, count in zip(points, units, strict=True)
    ]
    bubbles = Bubbles(
        points[:, across].tolist(),
        points[:, up].tolist(),
        units,
        [str(count) for count in units],
        hover,
        colours=[0] * len(units),
        full_size=largest,
    )
    x, y = (Axis(study.factors[axis].title, limits=ends) for axis, ends in zip((across, up), limits, strict=True))
    return Chart(title, x, y, series, bubbles, labels=labels, height=height)


def _clear_labels(curves: dict[str, Floats], bubbles: Floats, spans: Floats) -> list[Label]:
    """Each curve is named where it is furthest from the bubbles and the other names, short of its ends."""
    taken, labels = list(bubbles), []
    for name, curve in curves.items():
        places = curve[len(curve) // 8 : len(curve) - len(curve) // 8]
        # A name is wider than it is tall.
        gaps = np.linalg.norm((places[:, None] - taken) / spans * (1, 2), axis=2).min(axis=1)
        taken.append(places[gaps.argmax()])
        labels.append(Label(float(taken[-1][0]), float(taken[-1][1]), name))
    return labels


def _limits(factor: Factor, values: Floats) -> tuple[float, float]:
    ends = [factor.min, factor.max, *values.tolist()]
    margin = _MARGIN * (max(ends) - min(ends))
    return min(ends) - margin, max(ends) + margin


@lru_cache(maxsize=64)
def _ground(
    model: LifeModel,
    factors: tuple[Factor, ...],
    use: Exposure,
    axes: tuple[int, int],
    rest: tuple[float, ...],
    end: float,
    least_life: float | None,
    too_harsh: str,
) -> tuple[tuple[Series, ...], dict[str, Floats]]:
    """What lies under the bubbles, and the curves to name. `rest` gives the stresses that are not on the plane."""
    across, up = (factors[axis] for axis in axes)

    def grid(with_use: bool) -> tuple[Floats, Floats, Floats]:
        ranges = [[factors[axis].min, factors[axis].max, *use.points[:, axis].tolist() * with_use] for axis in axes]
        xs, ys = (np.linspace(min(ends), max(ends), _GRID) for ends in ranges)
        points = np.tile(rest, (_GRID, _GRID, 1))
        points[..., axes[0]], points[..., axes[1]] = np.meshgrid(xs, ys)
        return xs, ys, points

    xs, ys, points = grid(with_use=True)
    levels = {float(model.law.quantile(chance)): percent(chance) for chance in _CHANCES}
    lines, curves = shapes.contours("Chance of failing", xs, ys, model.standardised(end, points, factors), levels)
    box = [across.min, across.max, across.max, across.min, across.min], [up.min, up.min, up.max, up.max, up.min]
    series = [Series("Allowed range", "dashed", *box), replace(lines, style="line")]
    if least_life:
        xs, ys, points = grid(with_use=False)
        lives = model.log_life(points, factors, 0.5)
        series.append(shapes.region(too_harsh, xs, ys, lives, high=float(np.log(least_life)), colour=1))
    name, hover = (
        "Mission profile" if use.conditions[1:] else use.label,
        [condition(one, factors) for one in use.points],
    )
    marks = Series(name, "diamonds", use.points[:, axes[0]].tolist(), use.points[:, axes[1]].tolist(), 2, hover=hover)
    return (*series, marks), curves
