"""A stress of the study, and the two ways in which a study file can give its stresses."""

from typing import Any, Self

from pydantic import Field, model_validator

from altcore.errors import StudyError
from altcore.life.model import RelationName
from altcore.life.stresses import MOST_STRESSES, Dimension
from altcore.record import Number, Positive, Record, optional
from altcore.words import setting

# Where a study with one stress keeps each field of its factor.
ONE_STRESS_KEYS = {
    "design": ("target", "design_stress"),
    "min": ("constraints", "min_stress"),
    "max": ("constraints", "max_stress"),
    "step": ("constraints", "stress_step"),
}


class Factor(Dimension):
    """With `min` equal to `max` the stress is held there, and its effect is not estimated.

    `design` is None where a mission profile takes its place.
    """

    relation: RelationName | None = None
    design: Number | None = optional(None)
    min: Number
    max: Number
    step: Positive | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 0 <= self.span < 1e100:
            raise ValueError(
                f"The minimum of {self.name!r}, {setting(self.min, self.unit)}, is above its maximum, "
                f"{setting(self.max, self.unit)}: swap them"
            )
        return self

    @property
    def span(self) -> float:
        return self.max - self.min

    @property
    def held(self) -> bool:
        return self.min == self.max


class _Listed(Record):
    factors: tuple[Factor, ...] = Field(min_length=1, max_length=MOST_STRESSES)


def with_factors_spread(values: dict[str, Any]) -> dict[str, Any]:
    """A study's values, with what its factors say given also to the parts that must validate against it."""
    factors = _Listed.from_dict({"factors": values["factors"]}).factors
    if len({factor.name for factor in factors}) < len(factors):
        raise StudyError("Two stresses (factors) have the same name. Give each a name of its own.")
    if all(factor.held for factor in factors):
        raise StudyError("Every stress is held at one value, so nothing is accelerated. Give at least one a range.")
    values = {"target": {}} | values | {"factors": factors}
    parts = {name: _fields(values.get(name)) for name in ("model", "target", "constraints", "uncertainty")}
    doubled = [f"{part}.{key}" for part, key in ONE_STRESS_KEYS.values() if parts[part].get(key) is not None]
    if doubled := doubled + ["stress_unit"] * bool(values.get("stress_unit")):
        raise StudyError(f"The key 'factors' replaces '{doubled[0]}'. Remove one of them.")
    relations = [factor.relation for factor in factors]
    if parts["model"]:
        values["model"] = _related(parts["model"], relations)
        own = values["model"].get("relations") or [values["model"]["relation"]]
        if isinstance(own, list | tuple) and any(
            r not in (None, str(o).lower()) for r, o in zip(relations, own, strict=False)
        ):
            raise StudyError(
                "The model and the factors name different life-stress models. Give them in the factors only."
            )
    if isinstance(models := parts["uncertainty"].get("models"), list) and None not in relations:
        related = [_related(one, relations) if isinstance(one, dict) else one for one in models]
        values["uncertainty"] = parts["uncertainty"] | {"models": related}
    if len(factors) == 1:
        for field, (part, key) in ONE_STRESS_KEYS.items():
            values[part] = parts[part] = parts[part] | {key: getattr(factors[0], field)}
        values |= {"factors": (), "stress_name": factors[0].name, "stress_unit": factors[0].unit}
    return values


def _fields(part: Any) -> dict[str, Any]:
    return dict(part) if isinstance(part, dict | Record) else {}


def _related(model: dict[str, Any], relations: list[str | None]) -> dict[str, Any]:
    if model.get("relation") or model.get("relations"):
        return model
    if None in relations:
        raise StudyError(f"factors[{relations.index(None)}].relation is required.")
    return model | {"relations": relations}
