"""The one picture of a plan that a slide has room for."""

from dataclasses import replace

import numpy as np

from altcore.reporting.charts.ageing import ageing_chart
from altcore.reporting.charts.plane import plane, varied
from altcore.reporting.charts.timeline import is_scheduled, timeline
from altcore.reporting.content import Axis, Bubbles, Chart, Label, Picture, Series
from altcore.simulation.score import ScoredPlan
from altcore.study.study import Study
from altcore.words import capital, life_name, number, titled

_LEAST_ROW = 24
_LARGEST_LOG = 300
_TICK_GAP = 0.05  # Of the axis.


def slide_picture(study: Study, plan: ScoredPlan, height: int) -> Picture:
    if study.degradation:
        return ageing_chart(study, plan, height)
    if is_scheduled(study, plan):
        chart = timeline(study, plan)
        x = replace(chart.x, title=f"{chart.x.title}. Numbers on the bars are expected failures")
        return replace(chart, x=x, height=max(min(chart.height + 50, height), 80 + _LEAST_ROW * plan.levels))
    return plane(study, plan, height=height) if len(varied(study)) > 1 else _levels(study, plan, height)


def _levels(study: Study, plan: ScoredPlan, height: int) -> Chart:
    """The bubbles lie on the curve of life, which shows how far the test reaches to the use condition."""
    [axis] = varied(study)
    stress, levels, name = study.factors[axis], plan.points[:, axis].tolist(), life_name(study.target.quantile)
    use = float(study.design_point[axis])
    marks = sorted({use, *levels})
    span = marks[-1] - marks[0] or stress.span
    points = np.tile(study.design_point, (60, 1))
    points[:, axis] = np.linspace(marks[0], marks[-1], len(points))
    curve, at_levels = (
        np.exp(study.model.log_life(at, study.factors, study.target.quantile).clip(-_LARGEST_LOG, _LARGEST_LOG))
        for at in (points, plan.points)
    )
    life, spread = study.design_life, min(plan.precision or 1, 1e6)
    series = [
        Series(f"Assumed {name}", "line", points[:, axis].tolist(), curve.tolist()),
        Series("Test level, with its units", "dots", [], [], 0),
        Series("Estimate, in 95% of tests", "bold", [use] * 2, [life / spread, life * spread], 1),
        Series("", "diamonds", [use], [life], 1),
    ]
    lives = [*curve.tolist(), *at_levels.tolist(), life / spread, life * spread]
    margin = max((max(lives) / min(lives)) ** 0.14, 1.2)
    ticks = (
        [(mark, number(mark, 3 if mark == use and study.use.conditions[1:] else 9)) for mark in marks]
        if all(np.diff(marks) > _TICK_GAP * span)
        else None
    )
    units = [f"{count:,}" for count in plan.units]
    return Chart(
        "The plan",
        Axis(stress.title, ticks=ticks, limits=(marks[0] - 0.08 * span, marks[-1] + 0.08 * span)),
        Axis(titled(capital(name), study.time_unit), True, None, (min(lives) / margin, max(lives) * margin)),
        series if plan.precision else [*series[:2], series[3]],
        Bubbles(levels, at_levels.tolist(), plan.units, units, units, colours=[0] * plan.levels),
        labels=[Label(use, life * spread, study.use.label if study.use.is_constant else "Mission profile", "above", 1)],
        height=height,
    )
