"""Reliability and hazard against time, at the use condition."""

import numpy as np

from altcore.life.exposure import Exposure, UseLike, in_use
from altcore.pilot.fitting import Fit
from altcore.reporting.charts.own_axis import with_band
from altcore.reporting.charts.pilot import LOG_LIMIT
from altcore.reporting.content import Axis, Chart, Panels
from altcore.words import titled

_PERCENTS = [(share / 100, f"{share}%") for share in range(0, 101, 20)]


def in_use_charts(fit: Fit, use: UseLike, time_unit: str | None) -> Panels | None:
    """From B0.1 to B99, unless those are too extreme to draw."""
    dimensions = fit.basis.dimensions
    first, last = (float(fit.model.log_life(Exposure.of(use), dimensions, share)) for share in (0.001, 0.99))
    if not -LOG_LIMIT < first < last < LOG_LIMIT:
        return None
    times = np.exp(np.linspace(first, last, 60))
    x = Axis(titled("Time", time_unit), log=True, limits=(times[0], times[-1]))
    reliability = with_band("Estimate", times, [fit.reliability(use, time) for time in times.tolist()])
    hazard = with_band("Estimate", times, [fit.hazard(use, time) for time in times.tolist()])
    return Panels(
        f"Reliability and hazard {in_use(use, dimensions)}",
        [
            Chart("Reliability", x, Axis("", ticks=_PERCENTS, limits=(0, 1.02)), reliability, height=380),
            Chart(f"Hazard (per {time_unit or 'time unit'})", x, Axis("", log=True), hazard, height=380),
        ],
        "The hazard is the failure rate of the units that have lasted until then.",
    )
