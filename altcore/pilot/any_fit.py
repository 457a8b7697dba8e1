"""The one public way to fit, for failure times and for degradation."""

from collections.abc import Iterable, Mapping

from altcore.errors import StudyError
from altcore.life.known import Known
from altcore.pilot import fitting
from altcore.pilot.candidates import Candidates, InteractionChoice
from altcore.pilot.data import Pilot
from altcore.pilot.degradation.failure import Failure
from altcore.pilot.degradation.fitting import fit_measurements
from altcore.pilot.measurements import Measurements


def fit(
    pilot: Pilot | Measurements,
    distributions: Iterable[str] | None = None,
    relations: Candidates = None,
    interactions: InteractionChoice = None,
    known: Mapping[str, float] | Known | None = None,
    *,
    limit: float | None = None,
    change: float | str | None = None,
    scale: str | None = None,
    exponent: float | Iterable[float] | None = None,
) -> fitting.Fits:
    """Fit every candidate, and rank them by AIC. `altcore.pilot.fitting.fit` describes the first five arguments.

    Measurements of degradation need the `limit` at which a unit has failed, or its signed `change` from the start, such
    as -5 or '-20%'. Both scales are tried and the power of time is estimated, unless `scale` and `exponent` give them.
    """
    if isinstance(pilot, Measurements):
        choices = distributions, relations, interactions, known
        return fit_measurements(pilot, Failure.of(limit, change), scale, exponent, *choices)
    if any(value is not None for value in (limit, change, scale, exponent)):
        raise StudyError(
            "A limit, a change, a scale and a power of time are for measurements of degradation, but this pilot was "
            "imported as failure times. Leave them out, or name the column that is measured (--measure)."
        )
    return fitting.fit(pilot, distributions, relations, interactions, known)
