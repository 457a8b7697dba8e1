"""The pilot's life at the use condition, with its interval by each method."""

import math
from functools import lru_cache

from altcore.inference.intervals import life_interval
from altcore.life.exposure import Use, in_use
from altcore.life.named import full_label
from altcore.pilot.data import Pilot
from altcore.pilot.fitting import Estimate, Fit
from altcore.reporting.content import Cell, Table, Value
from altcore.words import life_name, number, quantity, titled


@lru_cache(maxsize=128)
def ratio_interval(pilot: Pilot, fit: Fit, design: Use, quantile: float, calibrated: bool = True) -> Estimate:
    return life_interval(pilot, fit.model, design, quantile, calibrated=calibrated, known=fit.known)


def interval_in_words(interval: Estimate, unit: str | None) -> str:
    """With an open bound said to be so."""
    _, lower, upper = interval
    if lower > 0 and math.isfinite(upper):
        return f"{number(lower)} to {quantity(upper, unit)}"
    if lower > 0:
        return f"{quantity(lower, unit)} or more, with no upper limit"
    return f"up to {quantity(upper, unit)}, with no lower limit" if math.isfinite(upper) else "open at both ends"


def interval_table(pilot: Pilot, fit: Fit, design: Use, quantile: float) -> Table:
    methods = {
        "Likelihood ratio, calibrated by simulation": ratio_interval(pilot, fit, design, quantile),
        "Likelihood ratio, as usual": ratio_interval(pilot, fit, design, quantile, False),
        "Large-sample (Wald)": fit.life(design, quantile),
    }
    rows: list[list[Cell]] = [[name, _bound(one.lower), _bound(one.upper)] for name, one in methods.items()]
    return Table(
        f"Intervals for the {life_name(quantile)} {in_use(design, pilot.dimensions)}",
        ["Method", titled("95% lower", pilot.time_unit), titled("95% upper", pilot.time_unit)],
        rows,
        "The first is the headline's. The others are what most programs print, and are too narrow when there are few "
        f"failures. All assume that the {full_label(fit.model, pilot.dimensions)} model is right.",
        highlight=0,
    )


def _bound(value: float) -> Value:
    return Value(value, number(value)) if 0 < value < math.inf else Value(None, "open")
