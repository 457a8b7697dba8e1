"""What a user has entered so far: flat values that may be incomplete, over defaults that follow the pilot.

A key such as 'constraints.units' is a path in the study. Others start with 'typed.' (planning values), 'factor.' (the
settings of one of several stresses, by its name) or 'ask.' (later questions).
"""

from collections import ChainMap
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from altcore.errors import StudyError
from altcore.life.named import kind_of
from altcore.life.stresses import UNNAMED, Dimension
from altcore.pilot.inspections import read_times_of
from altcore.planning.starting_values import constraints_like, dial_step
from altcore.saved_work.number_lists import write_numbers
from altcore.saved_work.pilot_file import Evidence
from altcore.study.factor import ONE_STRESS_KEYS

EDITION = 2
_FEW_UNITS = 3
_USUAL_MOST_LEVELS = 6
_DEFAULTS = {
    "edition": EDITION,
    "name": "",
    "source": "fit",
    "stress_unit": "C",
    "time_unit": "h",
    "typed.stresses": 1,
    "typed.distribution": "weibull",
    "typed.relation": "arrhenius",
    "typed.relation.1": "power",
    "typed.relation.2": "power",
    "typed.quantile": 0.5,
    "target.quantile": 0.5,
    "target.confidence": 0.9,
    "checking": "exact",
    "constraints.reads": 4,
    "constraints.min_units": 1,
    "constraints.batch_size": 1,
    "constraints.max_unusable": 0.01,
    "effort": "adaptive",
    "seed": 0,
    "plans": [],
}
# Work that was searched before entries had an edition keeps the defaults on which its results rest.
_FIRST_EDITION = {"edition": 1, "criterion": "rmse", "checking": "exact"}


class IncompleteError(StudyError):
    """Nothing is wrong, but something has yet to be entered."""


def nth(key: str, axis: int) -> str:
    """The key of a typed value for this stress."""
    return f"{key}.{axis}" if axis else key


def factor_key(field: str, name: str) -> str:
    return f"factor.{field}.{name}"


@dataclass(frozen=True)
class Entries:
    entered: dict[str, Any]
    evidence: Evidence

    def __getitem__(self, key: str) -> Any:
        return self.values.get(key)

    @cached_property
    def values(self) -> ChainMap[str, Any]:
        ranges = self._ranges()
        values = ChainMap(self.entered, ranges, self._without_ranges)
        # A step that the user never chose must not thin out their list, or refuse their pins.
        listed = values.get("constraints.allowed_stresses") or values.get("constraints.pinned_levels")
        for axis in () if listed else range(len(self.dimensions)):
            low, high = values.get(self.key("min", axis)), values.get(self.key("max", axis))
            ranges[self.key("step", axis)] = None if low is None or high is None else dial_step(low, high)
        # With several stresses, a search would often rest a whole slope on one unit.
        if len(self.dimensions) > 1 and (values.get("constraints.units") or 0) >= _FEW_UNITS * _USUAL_MOST_LEVELS:
            ranges["constraints.min_units"] = _FEW_UNITS
        return values

    @cached_property
    def _without_ranges(self) -> ChainMap[str, Any]:
        first = _FIRST_EDITION if self.entered.get("edition", 1 if "saved_model" in self.entered else 0) == 1 else {}
        return ChainMap(self.entered, first, self._like_pilot(), _DEFAULTS)

    def _like_pilot(self) -> dict[str, Any]:
        pilot = self.evidence.pilot
        if pilot is None:
            return {"constraints.duration": self.entered.get("typed.duration")} if self._from_chances else {}
        like = {f"constraints.{key}": value for key, value in constraints_like(pilot).items()}
        like |= {"time_unit": pilot.time_unit, "typed.stresses": len(pilot.dimensions)}
        if times := read_times_of(pilot):
            like |= {"checking": "times", "constraints.read_times": write_numbers(times)}
        for axis, one in enumerate(pilot.dimensions):
            like[nth("stress_unit", axis)] = one.unit
            if len(pilot.dimensions) > 1:
                like[nth("stress_name", axis)] = one.name
                like[nth("typed.relation", axis)] = "arrhenius" if kind_of(one) == "temperature" else "power"
        return like

    def _ranges(self) -> dict[str, Any]:
        """The pilot's, or else those of the typed chances."""
        ranges: dict[str, Any] = {}
        pilot, several = self.evidence.pilot, len(self.dimensions) > 1
        names = [one.name for one in pilot.dimensions] if pilot else []
        for axis, one in enumerate(self.dimensions):
            ends = {}
            if self._from_chances:
                low, high = (self.entered.get(nth(f"typed.{end}", axis)) for end in ("low", "high"))
                ends = {"min": low, "max": high, "design": low if several else None}
            if pilot and (one.name in names if several else len(names) == 1):
                column = pilot.points[:, names.index(one.name) if several else 0]
                ends |= {"min": float(column.min()), "max": float(column.max())}
            ranges |= {self.key(field, axis): value for field, value in ends.items()}
        return ranges

    @property
    def _from_chances(self) -> bool:
        return self.entered.get("source") == "chances"

    @property
    def fitted(self) -> bool:
        return bool(self._without_ranges["source"] == "fit")

    @cached_property
    def dimensions(self) -> tuple[Dimension, ...]:
        """A fitted model is in the pilot's."""
        if self.fitted and self.evidence.pilot:
            return self.evidence.pilot.dimensions
        values, found = self._without_ranges, {}
        for axis in range(values["typed.stresses"]):
            usual = f"{UNNAMED} {axis + 1}" if values["typed.stresses"] > 1 else UNNAMED
            name = values.get(nth("stress_name", axis)) or usual
            while name in found:
                name = f"{name[:190]} {axis + 1}"
            found[name] = Dimension(name=name, unit=values.get(nth("stress_unit", axis)) or None)
        return tuple(found.values())

    @property
    def time_unit(self) -> str | None:
        return self.evidence.pilot.time_unit if self.fitted and self.evidence.pilot else self["time_unit"] or None

    def key(self, field: str, axis: int) -> str:
        """Where a stress's 'design', 'min', 'max' or 'step' is kept."""
        several = len(self.dimensions) > 1
        return factor_key(field, self.dimensions[axis].name) if several else ".".join(ONE_STRESS_KEYS[field])

    def held(self, axis: int) -> bool:
        """Whether the test keeps this one of several stresses at its design value."""
        return len(self.dimensions) > 1 and bool(self[self.key("held", axis)])

    def point(self, field: str) -> tuple[float, ...] | None:
        """The 'design', 'min' or 'max' of every stress, once all are entered."""
        axes = range(len(self.dimensions))
        values = tuple(self[self.key("design" if self.held(axis) else field, axis)] for axis in axes)
        return None if None in values else values

    def carried_to(self, axis: int, name: str) -> dict[str, Any]:
        """The entries with which a stress keeps its settings under this name, among several."""
        keys = {factor_key(field, name): self.key(field, axis) for field in ONE_STRESS_KEYS}
        return {new: self.entered[old] for new, old in keys.items() if old in self.entered}

    @property
    def quantile(self) -> float:
        quantile = 0.5 if self["target.quantile"] is None else self["target.quantile"]
        if not 0 < quantile < 1:
            raise StudyError("The life to estimate must be above 0% and below 100% failed: 10 is the B10 life.")
        return quantile
