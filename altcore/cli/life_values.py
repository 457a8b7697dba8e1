"""A fitted life with its three intervals, as the JSON of `altplan fit` has it."""

import math
from collections.abc import Callable

from altcore.pilot.estimate import Estimate


def life_values(wald: Estimate, interval: Callable[[bool], Estimate]) -> dict[str, float | None]:
    """`interval` gives the likelihood-ratio one, calibrated or not. An open bound is None."""
    life: dict[str, float | None] = wald._asdict()
    for method, calibrated in (("lr", False), ("calibrated", True)):
        _, lower, upper = interval(calibrated)
        life |= {f"{method}_lower": lower or None, f"{method}_upper": upper if math.isfinite(upper) else None}
    return life
