"""The entries that say what failure is, and the fits of a degradation pilot that follow from them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from altcore.errors import AltError
from altcore.life.degradation import REPEATED
from altcore.pilot.degradation.drift import CLEAR, layout_of, starting_value, trend
from altcore.pilot.degradation.failure import CHANGE, LIMIT, PERCENT, Failure
from altcore.pilot.degradation.fitted import DegradationFit
from altcore.pilot.degradation.fitting import DegradationFits, fit_measurements
from altcore.pilot.measurements import Measurements
from altcore.saved_work.known_values import candidates, tick_key, ticked
from altcore.saved_work.pilot_file import Evidence, PilotFile, form_key
from altcore.words import quantity

BY, AMOUNT, EXPONENT = "failure.by", "failure.amount", "failure.exponent"


def fit_key(fit: DegradationFit) -> str:
    return form_key(fit.model, fit.degradation)


def failure_of(entered: Mapping[str, Any]) -> Failure | None:
    """The words give a change its sign, so 'down by -20' is down."""
    by, amount = entered.get(BY) or LIMIT, entered.get(AMOUNT)
    if amount is None or by == LIMIT:
        return None if amount is None else Failure(LIMIT, amount)
    signed = Failure.of(change=abs(amount) * (-1 if by.startswith("down") else 1))
    return replace(signed, by=PERCENT if by.endswith("%") else CHANGE)


@lru_cache(maxsize=8)
def ways_to_fail(data: Measurements, chosen: str | None) -> tuple[dict[str, str], str]:
    """The choices, without those that the data clearly rule out, and a sentence on what the readings do."""
    usable = layout_of(data).data
    moved, unit = trend(usable), data.measure.unit
    sides = ["down", "up"] if abs(moved) < CLEAR else ["down" if moved < 0 else "up"]
    ways = {LIMIT: "reaches" if sides[1:] else "falls below" if moved < 0 else "rises above"}
    for side in dict.fromkeys([*sides, *[(chosen or LIMIT).rstrip("%")] * (chosen not in (None, LIMIT))]):
        ways |= {f"{side}%": f"is {side} by a percentage", side: f"is {side} by an amount"}
    furthest = float(usable.value.min() if moved < 0 else usable.value.max())
    goes = f"{'falls as low' if moved < 0 else 'rises as high'} as {quantity(furthest, unit)}"
    return ways, f"In this pilot it starts at about {quantity(starting_value(usable), unit)}, and {goes}."


def with_failure(file: PilotFile, entered: Mapping[str, Any], with_known: bool) -> Evidence:
    """Neither fits nor a problem, until failure has been defined."""
    evidence, data = file.evidence, file.evidence.measurements
    assert data is not None
    try:
        tested, failure = layout_of(data).tested, failure_of(entered)
    except AltError as error:
        return replace(evidence, problem=str(error))
    # The noise of destructive measurements belongs to one scale, so only a plan holds it.
    idle = {} if data.kind == REPEATED else {tick_key(None): None}
    ticks = {**entered, **idle} if with_known else {}
    if failure is None:
        return evidence
    if isinstance(known := ticked(ticks, data.dimensions), str):
        return replace(evidence, problem=known)
    laws, *rest = candidates(file, tested, ticks, known)
    found = _fits(data, failure, entered.get(EXPONENT), () if idle else laws, *rest)
    return replace(evidence, problem=found) if isinstance(found, str) else replace(evidence, drift_fits=found)


@lru_cache(maxsize=8)
def _fits(data: Measurements, failure: Failure, exponent: float | None, *choices: Any) -> DegradationFits | str:
    try:
        return fit_measurements(data, failure, None, exponent, *choices)
    except AltError as error:
        return str(error)


def like_measurements(data: Measurements) -> dict[str, Any]:
    """Defaults for a next test of the same kind."""
    like = {"degradation.kind": data.kind, "degradation.name": data.measure.name, "degradation.unit": data.measure.unit}
    return like | {"checking": "placed", "constraints.units": min(max(len(layout_of(data).first), 20), 1_000)}
