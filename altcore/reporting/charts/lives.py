"""Every unit of a pilot at its level, so that a misread file is plain to see."""

from collections import Counter
from dataclasses import replace

import numpy as np

from altcore.arrays import Floats
from altcore.life.stresses import Dimension, condition
from altcore.pilot.data import Pilot
from altcore.reporting.charts.pilot import time_axis
from altcore.reporting.charts.pilot_points import for_each_stress, stress_axis, unit_marks
from altcore.reporting.content import Axis, Chart, Label, Panels

_MOST_LEVELS = 9
_MOST_LABELS = 40
_FAILED = 1
_TITLE = "The lives as they were imported"


def lives_chart(pilot: Pilot) -> Chart | Panels:
    """A few levels stand side by side, and many along each stress's own axis."""
    pilot = pilot.observed()
    middle = np.sqrt(pilot.lower * pilot.last_seen)
    times = time_axis("Time", pilot.time_unit, np.log(np.append(pilot.last_seen, pilot.lower[pilot.lower > 0])))

    def draw(units: Pilot, axis: int, x: Axis) -> Chart:
        marks, note = unit_marks(units, pilot.lower, pilot.upper, middle, axis)
        marks = [
            replace(one, colour=_FAILED) if one.name.startswith("Failed") and one.colour is None else one
            for one in marks
        ]
        return Chart(_TITLE, x, times, marks, note=note, height=340)

    points, place = np.unique(pilot.points, axis=0, return_inverse=True)
    if len(points) > _MOST_LEVELS:
        return for_each_stress(
            pilot.dimensions,
            lambda axis: draw(pilot, axis, stress_axis(points[:, axis].tolist(), pilot.dimensions, axis)),
        )
    numbered = replace(
        pilot,
        stress=np.column_stack([place + 1, pilot.points]),
        dimensions=(Dimension(name="Level"), *pilot.dimensions),
    )
    ticks = [(float(number), condition(point, pilot.dimensions)) for number, point in enumerate(points, 1)]
    chart = draw(
        numbered,
        0,
        Axis(" / ".join(one.name for one in pilot.dimensions), ticks=ticks, limits=(0.5, len(points) + 0.5)),
    )
    return replace(chart, labels=_counts(numbered, middle))


def _counts(pilot: Pilot, middle: Floats) -> list[Label]:
    """The number of units beside each mark that stands for several: failures on its left, survivors on its right."""
    heights = np.where(pilot.failed & (pilot.lower > 0), middle, pilot.last_seen)
    units: Counter[tuple[float, float, bool]] = Counter()
    for mark, count in zip(
        zip(pilot.points[:, 0].tolist(), heights.tolist(), pilot.failed.tolist(), strict=True),
        pilot.count.tolist(),
        strict=True,
    ):
        units[mark] += count
    return [
        Label(x - 0.04, y, f"{count:,} ×", "left") if failed else Label(x + 0.04, y, f"× {count:,}", "right")
        for (x, y, failed), count in units.most_common(_MOST_LABELS)
        if count > 1
    ]
