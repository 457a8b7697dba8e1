"""The pilot's life at the use condition, with its interval by each method."""

import math
from collections.abc import Sequence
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
    goal, model = (design, quantile), f"the {full_label(fit.model, pilot.dimensions)} model"
    found = ratio_interval(pilot, fit, *goal), ratio_interval(pilot, fit, *goal, False), fit.life(*goal)
    title = f"Intervals for the {life_name(quantile)} {in_use(design, pilot.dimensions)}"
    return methods_table(title, found, pilot.time_unit, "failures", model)


def methods_table(title: str, found: Sequence[Estimate], unit: str | None, few: str, model: str) -> Table:
    methods = "Likelihood ratio, calibrated by simulation", "Likelihood ratio, as usual", "Large-sample (Wald)"
    rows: list[list[Cell]] = [
        [name, _bound(one.lower), _bound(one.upper)] for name, one in zip(methods, found, strict=True)
    ]
    return Table(
        title,
        ["Method", titled("95% lower", unit), titled("95% upper", unit)],
        rows,
        "The first is the headline's. The others are what most programs print, and are too narrow when there are few "
        f"{few}. All assume that {model} is right.",
        highlight=0,
    )


def _bound(value: float) -> Value:
    return Value(value, number(value)) if 0 < value < math.inf else Value(None, "open")
