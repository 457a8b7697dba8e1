"""Each level's readings against the band that the plan predicted."""

from dataclasses import replace

import numpy as np

from altcore.inference.departures import planned_at
from altcore.inference.drift_progress import Progress
from altcore.life.stresses import condition
from altcore.pilot.degradation.drift import Layout
from altcore.reporting.charts.drift import limit_guide, readings, time_axis, value_axis
from altcore.reporting.charts.results import MOST_PANELS, in_rows
from altcore.reporting.content import Axis, Chart, Panels, Series
from altcore.study.plan import Plan
from altcore.words import titled


def drift_bands(progress: Progress, plan: Plan | None) -> list[Panels]:
    """None for more levels than can be read."""
    study, drift, own = progress.study, progress.drift, progress.layout
    if len(own.points) > MOST_PANELS:
        return []
    layout, charts, drawn = Layout(replace(own.data, value=drift.value(progress.shares))), [], list[float]()
    for level, point in enumerate(layout.points):
        planned = [one.duration or 0 for one in planned_at(study, plan, point)] if plan else []
        times = np.linspace(0, 1, 61) ** 2 * 1.03 * max([layout.tested.lower[level], *planned])
        middle, *ends = drift.value(np.array(progress.band(level, times)))
        low, high = np.sort(ends, axis=0).tolist()
        series = [
            Series("Predicted band", "band", times.tolist(), low, 0, high),
            Series("Expected", "dashed", times.tolist(), middle.tolist(), 0),
            replace(readings(layout, level, 1, "Measured"), style="line" if layout.repeated else "dots"),
            *[readings(layout, -1, None, "Unaged")] * bool((layout.level < 0).any()),
        ]
        x, drawn = time_axis(titled("Time on test", own.data.time_unit), float(times[-1])), [*drawn, *low, *high]
        title, guides = condition(point, study.factors), [limit_guide(drift)]
        charts.append(Chart(title, x, Axis(""), series, height=300, y_guides=guides))
    y = value_axis(own.data, np.concatenate([layout.data.value, drawn, [drift.limit]]))
    note = "If the planning values were right, 95% of the readings would lie within the band."
    note += " Each path is moved to begin at the planned start." * layout.repeated
    return in_rows("Drift so far, against the plan's prediction", [replace(one, y=y) for one in charts], note)
