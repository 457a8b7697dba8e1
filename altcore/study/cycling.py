"""A study's thermal cycles, from which its use condition, its ranges and its allowed conditions follow."""

import itertools
from typing import Any

import numpy as np
from pydantic import Field

from altcore.caution import Caution
from altcore.errors import StudyError
from altcore.life.cycle_cautions import cycle_cautions
from altcore.life.cycles import Cycle, follows_from_cycle
from altcore.life.named import NAMED_MODELS, kind_of
from altcore.life.stresses import UNNAMED, Dimension, Dimensions, as_stress
from altcore.record import Record
from altcore.study.factor import ONE_STRESS_KEYS
from altcore.study.pace import Pace
from altcore.words import listed

CYCLES = "cycles"
MOST_PROFILES = 20
_SWING = NAMED_MODELS["coffin-manson"].parts[0].dimension
_OF_THE_LAB = ("allowed_stresses", "min_spacing")


class Cycling(Record):
    """Life then counts cycles, and the lab's duration and its prices of time count weeks."""

    use: Cycle
    chamber_profiles: tuple[Cycle, ...] = Field(min_length=1, max_length=MOST_PROFILES)

    def profile_at(self, point: Any, dimensions: Dimensions) -> Cycle | None:
        own = (one for one in self.chamber_profiles if np.allclose(one.point(dimensions), point, 1e-6, 0))
        return next(own, None)

    def cautions(self, dimensions: Dimensions) -> tuple[Caution, ...]:
        return cycle_cautions(self.use, self.chamber_profiles, dimensions)

    def ranges(self, dimensions: Dimensions) -> list[dict[str, Any]]:
        """For each stress. One that is the same in every profile reaches to its use value, which it is not held at."""
        columns = zip(*(one.point(dimensions) for one in self.chamber_profiles), strict=True)
        found = []
        for design, values in zip(self.use.point(dimensions), columns, strict=True):
            ends = values if len(set(values)) > 1 else (*values, design)
            found.append({"design": design, "min": min(ends), "max": max(ends), "step": None})
        return found

    def check(self, dimensions: Dimensions) -> None:
        if odd := next((one for one in dimensions if not follows_from_cycle(one)), None):
            raise StudyError(
                f"The stress {odd.title!r} does not follow from a thermal cycle. With set points (cycling) the "
                "stresses are a swing, a temperature in C, F or K, and a frequency in cycles/day, cycles/h or Hz."
            )
        if "swing" not in map(kind_of, dimensions):
            raise StudyError(f"Set points (cycling) need a swing among the stresses: name it {_SWING.name!r}.")
        for one, other in itertools.combinations(self.chamber_profiles, 2):
            if one.point(dimensions) == other.point(dimensions):
                same = listed(stress.name.lower() for stress in dimensions)
                more = ", or use the Norris–Landzberg model" * (len(dimensions) < 3 and one != other)
                raise StudyError(
                    f"The chamber profiles '{one.words}' and '{other.words}' have the same {same}, so the model "
                    f"cannot tell them apart. Remove the slower one{more}."
                )
        if {one.point(dimensions) for one in self.chamber_profiles} == {self.use.point(dimensions)}:
            raise StudyError(f"The chamber profile {self.use.ends} is no harsher than use. Add one with a wider swing.")


def counts_in_cycles(time_unit: str | None) -> bool:
    return (time_unit or CYCLES).lower().removesuffix("s") == "cycle"


def with_cycles_spread(values: dict[str, Any]) -> dict[str, Any]:
    """A study's values, with all that follows from its cycles. What followed from earlier ones is replaced."""
    lab = _fields(values.get("constraints"))
    if not values.get("cycling"):
        return values | {"constraints": lab | {"pace": None}} if lab.get("pace") else values
    cycling, target = _Given.from_dict({"cycling": values["cycling"]}).cycling, _fields(values.get("target"))
    if not counts_in_cycles(str(values.get("time_unit") or "")):
        raise StudyError("With set points (cycling) life is counted in cycles: set time_unit to 'cycles'.")
    if target.get("profile"):
        raise StudyError(
            "Set points (cycling) take one cycle in use, and so no mission profile (target.profile). For a mix of "
            "cycles, do without set points, and give the profile a row for each swing with its number of cycles."
        )
    several = isinstance(values.get("factors"), list | tuple) and values["factors"]
    factors = [_fields(one) for one in several or ()]
    if not lab.get("pace"):
        _refuse_doubles(factors, {"target": target, "constraints": lab})
    dimensions = [Dimension(name=one.get("name", UNNAMED), unit=one.get("unit")) for one in factors] or [_lone(values)]
    cycling.check(dimensions)
    points, ranges = [one.point(dimensions) for one in cycling.chamber_profiles], cycling.ranges(dimensions)
    kinds, per_week = [kind_of(one) for one in dimensions], [7 * one.frequency for one in cycling.chamber_profiles]
    pace = Pace(points=points, per_week=per_week, frequency=kinds.index("frequency") if "frequency" in kinds else None)
    lab |= {"allowed_stresses": [as_stress(point) for point in points], "min_spacing": 0, "pace": pace}
    parts = {"target": target, "constraints": lab}
    if several:
        values = values | {"factors": [one | own for one, own in zip(factors, ranges, strict=True)]}
    else:
        values = values | {"stress_name": dimensions[0].name, "stress_unit": dimensions[0].unit}
        for field, (part, key) in ONE_STRESS_KEYS.items():
            parts[part][key] = ranges[0][field]
    return values | parts | {"cycling": cycling, "time_unit": values.get("time_unit") or CYCLES}


def without_what_follows(values: dict[str, Any]) -> dict[str, Any]:
    """A study as it is written out: its cycles stand once, so that they can be edited."""
    for part, key in (*ONE_STRESS_KEYS.values(), *(("constraints", key) for key in _OF_THE_LAB)):
        values.get(part, {}).pop(key, None)
    for factor, field in itertools.product(values.get("factors", ()), ONE_STRESS_KEYS):
        factor.pop(field, None)
    return values


def set_points(cycling: Cycling | None, dimensions: Dimensions) -> tuple[tuple[tuple[float, ...], str], ...]:
    """The point and the name of each chamber profile, and of the cycle in use."""
    cycles = (*cycling.chamber_profiles, cycling.use) if cycling else ()
    return tuple((one.point(dimensions), one.name_among(cycles)) for one in cycles)


class _Given(Record):
    cycling: Cycling


def _lone(values: dict[str, Any]) -> Dimension:
    name = values.get("stress_name")
    return Dimension(name=_SWING.name if name in (None, "", UNNAMED) else name, unit=values.get("stress_unit") or "K")


def _refuse_doubles(factors: list[dict[str, Any]], parts: dict[str, dict[str, Any]]) -> None:
    paths = (*ONE_STRESS_KEYS.values(), *(("constraints", key) for key in _OF_THE_LAB))
    given = [f"{part}.{key}" for part, key in paths if parts[part].get(key) is not None]
    given += [f"factors[{n}].{key}" for n, one in enumerate(factors) for key in ONE_STRESS_KEYS if one.get(key)]
    if given:
        raise StudyError(f"The key 'cycling' replaces '{given[0]}'. Remove one of them.")


def _fields(part: Any) -> dict[str, Any]:
    return dict(part) if isinstance(part, dict | Record) else {}
