"""Everything that a user can type: its key, its type, its label, what it measures and what it may be.

A key such as 'constraints.units' is a path in the study. Others start with 'typed.' (planning values), 'factor.' (the
settings of one of several stresses, by its name), 'known.' (values taken as known) or 'ask.' (further questions).
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import ConfigDict, StrictBool, StrictFloat, StrictInt, TypeAdapter, ValidationError
from pydantic import Field as Limits

from altcore.errors import StudyError
from altcore.life.model import DistributionName, RelationName
from altcore.life.stresses import MOST_STRESSES
from altcore.record import Number


class IncompleteError(StudyError):
    """Nothing is wrong, but something has yet to be entered."""


class FieldError(StudyError):
    """The entry under `key` is wrong."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Scale(NamedTuple):
    """How a stored number is shown, and back."""

    show: Callable[[float], float]
    store: Callable[[float], float]
    unit: str | None = None


SAME = Scale(float, float)
PERCENT = Scale(lambda share: float(f"{100 * share:.12g}"), lambda shown: float(f"{shown / 100:.15g}"), "%")
SURVIVING = Scale(lambda share: round(100 * (1 - share), 10), lambda shown: round(1 - shown / 100, 12), "%")
NEGATED = Scale(lambda value: -value, lambda shown: -shown)
INVERSE = Scale(lambda value: float(f"{1 / value:.12g}") if value else 0.0, lambda shown: 1 / shown if shown else 0.0)


class Rule(NamedTuple):
    """`words` follow 'must be'."""

    holds: Callable[[Any], bool]
    words: str


POSITIVE = Rule(lambda value: value > 0, "above 0")
COUNT = Rule(lambda value: value >= 1 and value == int(value), "a whole number, 1 or more")
_WHOLE = Rule(lambda value: value >= 0 and value == int(value), "a whole number, 0 or more")
_EXPONENT = Rule(lambda value: 0.05 <= value <= 10, "from 0.05 to 10")
_NOT_NEGATIVE = Rule(lambda value: value >= 0, "0 or more")
_CHANCE = Rule(lambda value: 0 < value < 1, "above 0% and below 100%")
_SHARE = Rule(lambda value: 0 <= value <= 1, "from 0% to 100%")
_FACTOR = Rule(lambda value: value > 1, "above 1")

# A 'difference' is one of two stresses, and a 'rate' is a price for one unit of time.
Measure = Literal["time", "times", "stress", "difference", "conditions", "pins", "rate"]


@dataclass(frozen=True)
class Field:
    """A value that breaks the `rule` is kept as typed, and refused only when it is used."""

    label: str
    type: Any = Number
    rule: Rule | None = None
    measure: Measure | None = None
    scale: Scale = SAME


def _time(label: str) -> Field:
    return Field(label, rule=POSITIVE, measure="time")


def _stress(label: str) -> Field:
    return Field(label, measure="stress")


def _count(label: str, rule: Rule = COUNT) -> Field:
    return Field(label, StrictInt | StrictFloat, rule)


def _share(label: str, rule: Rule = _CHANCE) -> Field:
    return Field(label, rule=rule, scale=PERCENT)


def _price(label: str, measure: Measure | None = None) -> Field:
    return Field(label, rule=_NOT_NEGATIVE, measure=measure)


_Name = Annotated[str, Limits(max_length=200)]
_Axis = Annotated[int, Limits(ge=0, lt=MOST_STRESSES)]
_OF_A_STRESS = {
    "design": _stress("Use condition"),
    "min": _stress("Minimum test stress"),
    "max": _stress("Maximum test stress"),
    "step": Field("Set-point increment", rule=POSITIVE, measure="difference"),
    "held": Field("Hold at use condition", StrictBool),
}
_SIZING = {
    "": Field("Wanted precision factor", rule=_FACTOR),
    "_chance": _share("Wanted chance of passing"),
    "_goal": Field("Size the test for", Literal["chance", "precision"]),
    "_uncertain": Field("Allow for uncertainty in the model", StrictBool),
}
_RANGES = {
    "sigma": Field("Sigma of log life", rule=POSITIVE),
    "slope": Field("Activation energy or exponent"),
    "top_life": _time("Median life at maximum stress"),
}
FIELDS = {
    "name": Field("Study name", _Name),
    "source": Field("The model comes from", Literal["fit", "chances", "life", "coefficients", "acceleration"]),
    "form": Field("Model to plan with", str),
    "stress_name": Field("Name of the stress", _Name),
    "stress_unit": Field("Stress unit", _Name),
    "time_unit": Field("Time unit", _Name),
    "typed.stresses": Field("Number of stresses", Annotated[int, Limits(ge=1, le=MOST_STRESSES)]),
    "typed.distribution": Field("Distribution", DistributionName),
    "typed.relation": Field("Life-stress model", RelationName),
    "typed.interactions": Field("Interactions", list[Annotated[list[_Axis], Limits(min_length=2, max_length=2)]]),
    "typed.sigma": _RANGES["sigma"],
    "typed.b": Field("Coefficient"),
    "typed.pivot": Field("Point about which the curve pivots", list[Number]),
    "typed.duration": _time("By the time"),
    "typed.low": _stress("At the low stress"),
    "typed.high": _stress("At the high stress"),
    "typed.low_chance": _share("Failed at low stress"),
    "typed.high_chance": _share("Failed at high stress"),
    "typed.life": _time("By the time"),
    "typed.quantile": _share("Failed by then"),
    "typed.stress": _stress("At the stress"),
    "typed.slope": Field("Activation energy or exponent"),
    "target.design_stress": _OF_A_STRESS["design"],
    "failure.by": Field("Failure is when it", Literal["limit", "down%", "down", "up%", "up"]),
    "failure.amount": Field("Value"),
    "failure.exponent": Field("Power of time, if known", rule=_EXPONENT),
    "degradation.kind": Field("The test records", Literal["", "destructive", "repeated"]),
    "degradation.scale": Field("Scale", Literal["linear", "log"]),
    "degradation.name": Field("Property", _Name),
    "degradation.unit": Field("Its unit", _Name),
    "degradation.start": Field("Value when new"),
    "degradation.limit": Field("Failed at"),
    "degradation.exponent": Field("Power of time", rule=_EXPONENT),
    "degradation.noise": Field("Noise", rule=_NOT_NEGATIVE),
    "constraints.max_change": Field("Largest change", rule=POSITIVE),
    "use_varies": Field("A mission profile instead", StrictBool),
    "target.profile": Field("Mission profile", str),
    # A value is known for one distribution or relation, which its tick therefore holds.
    "known.sigma": Field("Known shape", DistributionName),
    "known.slope": Field("Known activation energy or exponent", RelationName),
    "known.sigma_value": _RANGES["sigma"],
    "known.slope_value": _RANGES["slope"],
    "target.quantile": Field("B-life", rule=_CHANCE, scale=PERCENT._replace(unit="% failed")),
    "target.mission_time": _time("Mission time"),
    "target.required_life": _time("Required life"),
    "target.confidence": _share("Confidence", Rule(lambda value: 0.5 <= value <= 0.999, "from 50% to 99.9%")),
    "requirement_terms": Field("The requirement is", Literal["life", "reliability"]),
    "requirement_unit": Field("Stated in", Literal["", "years", "missions"]),
    "checking": Field("How are units inspected?", Literal["exact", "times", "placed"]),
    "constraints.read_times": Field("Readout times", str, measure="times"),
    "constraints.reads": _count("Readouts at each level"),
    "constraints.read_step": _time("Readout increment"),
    "constraints.chambers": _count("Chambers"),
    "constraints.stop_fraction": Field(
        "Stop a level at",
        rule=Rule(lambda value: 0 < value <= 1, "above 0% and at most 100%"),
        scale=PERCENT._replace(unit="% failed"),
    ),
    "constraints.min_median_life": _time("Least median life"),
    "constraints.units": _count("Units"),
    "constraints.duration": _time("Duration"),
    "constraints.min_stress": _OF_A_STRESS["min"],
    "constraints.max_stress": _OF_A_STRESS["max"],
    "constraints.stress_step": _OF_A_STRESS["step"],
    "constraints.fewest_levels": _count("Fewest levels"),
    "constraints.most_levels": _count("Most levels"),
    "constraints.min_spacing": Field("Least spacing", rule=_NOT_NEGATIVE, measure="difference"),
    "constraints.allowed_stresses": Field("Allowed stresses", str, measure="conditions"),
    "constraints.pinned_levels": Field("Required levels", str, measure="pins"),
    "constraints.min_units": _count("Least units at a level"),
    "constraints.max_units": _count("Most units at a level"),
    "constraints.batch_size": _count("Batch size"),
    "constraints.min_failures": Field("Least failures at a level", rule=_NOT_NEGATIVE),
    "constraints.max_censoring": _share("Most units suspended", _SHARE),
    "constraints.max_unusable": _share("Highest chance that no model can be fitted", _SHARE),
    "constraints.budget": Field("Budget", rule=POSITIVE),
    "cycling.on": Field("Set points", StrictBool),
    "cycling.use": Field("Cycle in use", str),
    "cycling.chamber_profiles": Field("Chamber profiles", str),
    "costs.currency": Field("Currency", str),
    "costs.per_unit": _price("Cost per unit"),
    "costs.per_level": _price("Cost per level"),
    "costs.per_time": _price("Cost of test time", "rate"),
    "costs.per_unit_time": _price("Cost of a running unit", "rate"),
    "costs.per_unit_time_at_max": _price("The same at maximum stress", "rate"),
    "costs.per_read": _price("Cost of a readout"),
    "analysis.distribution": Field("Analyse with distribution", str),
    "analysis.relation": Field("Analyse with life-stress model", str),
    "analysis.relations": Field("Analyse with life-stress models", list[str]),
    "analysis.interactions": Field("Analyse with interactions", list[list[str]]),
    "analysis.known_values": Field("Known values", list[Number]),
    "criterion": Field("Criterion", str),
    "effort": Field("Search effort", str),
    "seed": _count("Random seed", _WHOLE),
    "pool_pilot": Field("Count the pilot's units", StrictBool),
    "plan_for_uncertainty": Field("Plan for this uncertainty throughout", StrictBool),
    "keep_total": Field("Keep the total units", StrictBool),
    "ask.uncertainty": Field("Allow for", Literal["pilot", "ranges", "file"]),
    "ask.left_out": Field("Models that are plausible", list[str]),
    "ask.units": Field("Units to try", str),
    "ask.durations": Field("Durations to try", str, measure="times"),
    "ask.budget": Field("Budget", rule=POSITIVE),
    "ask.most_units": _count("Most units available"),
    "ask.longest": _time("Longest duration"),
    "ask.demo_stress": _stress("Test stress"),
    "ask.demo_failures": _count("Failures allowed", _WHOLE),
    "ask.demo_vary": Field("Find", Literal["duration", "units", "life"]),
    "ask.demo_profile": Field("Chamber profile", str),
    "ask.demo_units": _count("Units on test"),
    "ask.demo_duration": _time("Time on test"),
    "ask.rate_units": _count("Devices"),
    "ask.rate_hours": Field("Hours each", rule=POSITIVE),
    "ask.rate_failures": _count("Failures seen", _WHOLE),
    "ask.rate_acceleration": Field("Acceleration factor", rule=POSITIVE),
    "ask.rate_confidence": _share("Confidence of the bound", Rule(lambda c: 0.5 <= c <= 0.999, "from 50% to 99.9%")),
    "ask.extend": _time("Run every unfailed unit on to"),
    "ask.confirmed_form": Field("Confirm this model", str),
    "ask.calc_stress": _stress("At the stress"),
    "ask.calc_test": _stress("Test stress"),
    "ask.worth_time": _time("Time on test"),
    "ask.calc_quantile": _share("B-life"),
    "ask.calc_time": _time("Reliability at"),
    "ask.calc_confidence": _share("Confidence"),
    "ask.add": _count("New units to add"),
    "ask.together": Field("Count the old units", Literal["standing", "together"]),
    **{f"factor.{name}": field for name, field in _OF_A_STRESS.items()},
    **{f"ask.{kind}{end}": field for kind in ("fewest_units", "shortest_test") for end, field in _SIZING.items()},
    **{f"ask.{name}_{end}": field for name, field in _RANGES.items() for end in ("low", "high")},
}


def nth(key: str, axis: int) -> str:
    """The key of a typed value for this stress."""
    return f"{key}.{axis}" if axis else key


def factor_key(field: str, name: str) -> str:
    return f"factor.{field}.{name}"


def stem(key: str) -> str:
    """Without the name or the number that says which stress or coefficient is meant."""
    return ".".join(key.split(".")[:2]) if key.startswith("factor.") else re.sub(r"\.?\d+", "", key)


def typed_value(key: str, value: Any) -> Any:
    """The value as a document holds it. None is a field that was cleared."""
    if stem(key) not in FIELDS:
        raise StudyError(f"There is no entry called {key!r:.60}.")
    try:
        return None if value is None else _adapter(stem(key)).validate_python(value)
    except ValidationError:
        raise StudyError(f"{FIELDS[stem(key)].label} cannot be {value!r:.60}.") from None


@cache
def _adapter(key: str) -> TypeAdapter[Any]:
    return TypeAdapter(FIELDS[key].type, config=ConfigDict(allow_inf_nan=False))
