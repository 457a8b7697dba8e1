"""Two older analyses, for those who must report them: pseudo-failure times, and the thermal index."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import Polynomial

from altcore.arrays import Floats
from altcore.errors import PilotError
from altcore.life.relations import kelvin, temperature_unit
from altcore.pilot.data import Pilot
from altcore.pilot.degradation.drift import Drift, as_pilot
from altcore.pilot.degradation.fitted import DegradationFit
from altcore.pilot.degradation.lines import paths_of
from altcore.pilot.estimate import Estimate
from altcore.pilot.fitting import Fit, fit_form
from altcore.pilot.reading.text.units import conversion, known_unit

INDEX_HOURS = 100_000.0
_MOST_LEVELS = 30


@dataclass(frozen=True, eq=False)
class PseudoFailures:
    """A row for each unit. One whose line never reaches the limit is suspended at its last reading."""

    lives: Pilot
    exponent: float
    fit: Fit | None


@lru_cache(maxsize=8)
def pseudo_failures(fit: DegradationFit, start: float | None = None) -> PseudoFailures:
    """Where each unit's own line meets its limit, and the same life model fitted to those times as if they were exact.

    The power of time, unless it was given, is that of least squares. `start` holds every unit's at this value.
    """
    drift, scale = fit.drift, fit.degradation.scale
    if not drift.repeated:
        raise PilotError("Pseudo-failure times need repeated measurements of each unit.")
    paths = paths_of(drift, scale) if start is None else paths_of(drift, scale, start)
    power = paths.best_power if fit.estimates_exponent else fit.degradation.exponent
    lines, last = paths.lines(power), drift.data.time[drift.last]
    way, speed = drift.direction * drift.failure.change(lines.start, scale)[0], drift.direction * lines.slope
    with np.errstate(all="ignore"):
        times = paths.time * (way / speed) ** (1 / power)
    reaches, early = (way > 0) & (speed > 0) & (times > 0) & (times < 1e100), way <= 0
    lower = np.where(reaches, times, np.where(early, 0, last))
    upper = np.where(reaches, times, np.where(early, last, np.inf))
    lives = as_pilot(drift.data, drift.data.points[drift.first], lower, upper, np.ones(len(last), dtype=np.int64))
    try:
        return PseudoFailures(lives, power, fit_form(lives, fit.likelihood.form, fit.known) if lives.failures else None)
    except PilotError:
        return PseudoFailures(lives, power, None)


@dataclass(frozen=True)
class ThermalIndex:
    """The temperature at which the median life is `INDEX_HOURS`, in the stress's own unit.

    `crossings` pairs each temperature whose means reach the limit with the time at which they do.
    """

    fitted: Estimate | None
    traditional: float | None
    crossings: tuple[tuple[float, float], ...]


def thermal_index(fit: DegradationFit) -> ThermalIndex | None:
    """None unless the one stress is a temperature and the times are of the clock."""
    data, unit = fit.drift.data, fit.drift.data.dimensions[0].unit
    hours = conversion(known_unit(data.time_unit or "") or "", "h")
    if len(data.dimensions) > 1 or not temperature_unit(unit) or not hours:
        return None
    wanted, crossings = math.log(INDEX_HOURS / hours[0]), _crossings(fit.drift)
    traditional = None
    if len(crossings) > 1:
        stresses, times = np.array(crossings).T
        slope, intercept = np.polyfit(1 / kelvin(stresses, unit), np.log(times), 1)
        traditional = float(_in_unit(slope / (wanted - intercept), unit)) if slope > 0 and wanted > intercept else None
    return ThermalIndex(_fitted_index(fit, wanted, unit), traditional, crossings)


def _in_unit(absolute: float | Floats, unit: str | None) -> Floats:
    return (absolute - kelvin(0, unit)) / (kelvin(1, unit) - kelvin(0, unit))


def _fitted_index(fit: DegradationFit, wanted: float, unit: str | None) -> Estimate | None:
    grid, dimensions = _in_unit(np.linspace(100, 1500, 14_001), unit)[:, None], fit.basis.dimensions
    if not fit.model.curve.relations[0].thermal or fit.model.coefficients[1] <= 0:
        return None
    found = fit.figure(lambda model, _: float(np.interp(-wanted, -model.log_life(grid, dimensions, 0.5), grid[:, 0])))
    return found if grid[0, 0] < found.estimate < grid[-1, 0] else None


def _crossings(drift: Drift) -> tuple[tuple[float, float], ...]:
    """Of a cubic through each temperature's means, from the mean at time 0."""
    data, found = drift.data, []
    for level, point in enumerate(drift.points if len(drift.points) <= _MOST_LEVELS else ()):
        own = data.at((drift.level == level) | (drift.level < 0))
        times, when = np.unique(own.time, return_inverse=True)
        means = np.bincount(when, own.value) / np.bincount(when)
        left = drift.direction * (drift.failure.limit(means[0]) - means)
        if times[0] > 0 or left.min() > 0:
            continue
        roots = Polynomial.fit(times, left, min(3, len(times) - 1)).roots()
        roots = roots.real[(abs(roots.imag) < 1e-9 * times[-1]) & (roots.real > 0) & (roots.real <= times[-1])]
        found += [(float(point[0]), float(roots.min()))] if roots.size else []
    return tuple(found)
