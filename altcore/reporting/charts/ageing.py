"""A plan of degradation: each level's median path, with a bubble where its units are measured last."""

from typing import Any

import numpy as np

from altcore.reporting.charts import shapes
from altcore.reporting.content import Axis, Bubbles, Chart, Series
from altcore.reporting.sections.degradation_words import property_name
from altcore.reporting.sections.plan_words import duration_words, stress_words
from altcore.simulation.degradation import changes
from altcore.study.plan import Plan
from altcore.study.schedule import scheduled
from altcore.study.study import Study
from altcore.words import capital, counted, titled

_MOST_READS = 30


def ageing_chart(study: Study, plan: Plan, height: int = 300) -> Chart:
    drift, levels = study.degradation, scheduled(study.constraints, plan).each_level()
    assert drift is not None
    stresses, series = list(dict.fromkeys(plan.stresses)), []

    def values(stress: object, times: object) -> list[float]:
        return drift.value(changes(study, np.ravel(np.array(stress)), np.array(times))).tolist()

    for colour, stress in enumerate(stresses):
        own = [level for level in levels if level.stress == stress]
        times = np.linspace(0, 1, 41) ** 2 * max(level.duration or 0 for level in own)
        series.append(Series(stress_words(study, stress), "line", times.tolist(), values(stress, times), colour))
        if reads := sorted({time for level in own for time in (level.read_times or ())[:-1]}):
            reads = reads[:: -(-len(reads) // _MOST_READS)]
            series.append(Series("", "dots", reads, values(stress, reads), colour))
    marks: list[tuple[Any, ...]] = [
        (one.duration or 0, *values(one.stress, [one.duration]), one.units, stresses.index(one.stress))
        for one in levels
    ]
    hover = [
        f"{counted(one.units, 'unit')} at {stress_words(study, one.stress)} for {duration_words(study, one.duration)}"
        for one in levels
    ]
    if plan.unaged_units:
        marks.append((0, drift.start, plan.unaged_units, None))
        hover.append(counted(plan.unaged_units, "unaged unit"))
    x, y, units, colours = zip(*marks, strict=True)
    bubbles = Bubbles(x, y, units, [str(n) for n in units], hover, colours=colours, full_size=1.6 * plan.total_units)
    low, high = min(*y, drift.start, drift.limit), max(*y, drift.start, drift.limit)
    margin, end = 0.16 * (high - low), max(x)
    series.append(shapes.bars("Limit", [(-end, 2 * end, drift.limit)], None, "dashed"))
    return Chart(
        "The median unit's path at each level",
        Axis(titled("Time", study.time_unit), limits=(-0.07 * end, 1.09 * end)),
        Axis(titled(capital(property_name(drift)), drift.unit), limits=(low - margin, high + margin)),
        series,
        bubbles,
        note="A bubble gives the units that are "
        + ("pulled there." if drift.destructive else "measured on that path."),
        height=height,
    )
