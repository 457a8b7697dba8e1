"""First settings for a study, taken from its pilot."""

from typing import Any

import numpy as np

from altcore.pilot.data import Pilot
from altcore.planning.standard import PILOT_LAYOUT
from altcore.study import limits
from altcore.study.plan import Plan
from altcore.study.region import power_of_ten_below
from altcore.study.study import Study


def constraints_like(pilot: Pilot) -> dict[str, Any]:
    """A test as large and as long as the pilot."""
    return {"units": min(max(pilot.units, 20), 1_000), "duration": float(f"{pilot.last_seen.max():.4g}")}


def dial_step(low: float, high: float) -> float | None:
    """A round step that a chamber can be set to, if both ends of the range lie on one."""
    if not high > low:
        return None
    step = power_of_ten_below((high - low) / 40)
    steps = (step / 10**finer for finer in range(2))
    return next((s for s in steps if np.allclose(np.round(np.array([low, high]) / s) * s, [low, high], 1e-12)), None)


def layout_of(pilot: Pilot) -> Plan | None:
    """The pilot's stresses and proportions, unless it has more levels than a plan may."""
    levels = pilot.levels()
    if len(levels) > limits.PLAN_LEVELS:
        return None
    shrink = min(1, limits.UNITS / 2 / pilot.units)
    units = [max(1, round(level.units * shrink)) for level in levels]
    return Plan(name=PILOT_LAYOUT, stresses=[level.stress for level in levels], units=units)


def sweep_around(study: Study) -> tuple[list[int], list[float]]:
    """Units and durations on both sides of the study's."""
    lab = study.constraints
    units = {max(1, round(lab.units * times / lab.batch_size)) * lab.batch_size for times in (0.5, 0.75, 1, 1.5, 2, 3)}
    return sorted(count for count in units if count <= limits.UNITS), [lab.duration * times for times in (0.5, 1, 2)]
