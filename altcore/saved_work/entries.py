"""A document's entries over their defaults, which follow the pilot, and each one's label and unit as it now reads."""

from collections import ChainMap
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from altcore.errors import StudyError
from altcore.life.cycles import Cycle, describes_cycles
from altcore.life.degradation import DESTRUCTIVE
from altcore.life.exposure import Use
from altcore.life.named import kind_of
from altcore.life.stresses import UNNAMED, Dimension
from altcore.pilot.degradation.fitted import DegradationFit
from altcore.pilot.fitting import Fit
from altcore.pilot.inspections import read_times_of
from altcore.pilot.profile_table import ProfileTable, read_profile
from altcore.planning.starting_values import constraints_like, dial_step
from altcore.saved_work import set_points
from altcore.saved_work.document import Document
from altcore.saved_work.fields import (
    FIELDS,
    INVERSE,
    PERCENT,
    SAME,
    SURVIVING,
    Field,
    FieldError,
    Scale,
    factor_key,
    nth,
    stem,
)
from altcore.saved_work.fitted_degradation import fit_key, like_measurements, with_failure
from altcore.saved_work.known_values import with_known
from altcore.saved_work.number_lists import write_numbers
from altcore.saved_work.pilot_file import Evidence, form_key
from altcore.saved_work.years import year_in
from altcore.study.cycling import counts_in_cycles
from altcore.study.factor import ONE_STRESS_KEYS
from altcore.study.pace import WEEKS
from altcore.words import setting

_read_profile = lru_cache(maxsize=16)(read_profile)
_FEW_UNITS = 3
_USUAL_MOST_LEVELS = 6
USUAL_TEST = {"units": 77, "duration": 1000}
_A_YEAR = 52  # Weeks.
_OF_ONE = {"design": "{1} in use", "min": "Minimum {0}", "max": "Maximum {0}", "step": "Increment of {0}"}
_DEFAULTS = {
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
    "degradation.exponent": 1,
    "constraints.reads": 4,
    "constraints.min_units": 1,
    "constraints.batch_size": 1,
    "constraints.max_unusable": 0.01,
    "effort": "adaptive",
    "seed": 0,
    "keep_total": True,
}


def milder(stress: float) -> float:
    """The low end of a range, for a study that has only a test stress."""
    return float(stress - (stress / 2 if stress > 0 else 1))


def spread_label(distribution: str) -> tuple[str, Scale]:
    return ("Weibull shape", INVERSE) if distribution == "weibull" else ("Sigma of log life", SAME)


@dataclass(frozen=True)
class Entries:
    document: Document

    def __getitem__(self, key: str) -> Any:
        return self.values.get(key)

    @property
    def entered(self) -> dict[str, Any]:
        return self.document.entries

    @cached_property
    def evidence(self) -> Evidence:
        file = self.document.pilot
        evidence = Evidence() if file is None else with_known(file, self.entered) if self.fitted else file.evidence
        if file and evidence.measurements:
            evidence = with_failure(file, self.entered, self.fitted)
        return replace(evidence, unticked=tuple(self.entered.get("ask.left_out") or ()))

    @cached_property
    def values(self) -> ChainMap[str, Any]:
        ranges = self._ranges()
        values = ChainMap(self.entered, ranges, self._without_ranges)
        # A step that the user never chose must not thin out their list.
        for axis in (
            () if values.get("constraints.allowed_stresses") or self.life_unknown else range(len(self.dimensions))
        ):
            low, high = values.get(self.key("min", axis)), values.get(self.key("max", axis))
            ranges[self.key("step", axis)] = None if low is None or high is None else dial_step(low, high)
        # With several stresses, a search would often rest a whole slope on one unit.
        if len(self.dimensions) > 1 and (values.get("constraints.units") or 0) >= _FEW_UNITS * _USUAL_MOST_LEVELS:
            ranges["constraints.min_units"] = _FEW_UNITS
        if self.cycled:
            # Without a life no lab is described, and a test's own cycles are asked for instead.
            ranges["constraints.duration"] = (
                _A_YEAR if self.life_unknown else set_points.pilot_weeks(self.evidence.pilot)
            )
            own = set_points.following(values.get(set_points.USE), values.get(set_points.PROFILES), self.dimensions)
            return values.new_child({self.key(key, n): one[key] for n, one in enumerate(own) for key in one})
        return values

    @property
    def can_be_cycled(self) -> bool:
        return describes_cycles(self.dimensions) and counts_in_cycles(self.time_unit)

    @cached_property
    def cycled(self) -> bool:
        """Whether the stresses follow from set points."""
        return bool(self._without_ranges.get(set_points.ON)) and self.can_be_cycled

    @cached_property
    def _without_ranges(self) -> ChainMap[str, Any]:
        return ChainMap(self.entered, self._like_pilot(), _DEFAULTS)

    def _like_pilot(self) -> dict[str, Any]:
        pilot, measured = self.evidence.tested, self.evidence.measurements
        if self.life_unknown:
            return {f"constraints.{key}": self.entered.get(f"ask.demo_{key}") or USUAL_TEST[key] for key in USUAL_TEST}
        if pilot is None:
            return {"constraints.duration": self.entered.get("typed.duration")} if self._from_chances else {}
        like = {f"constraints.{key}": value for key, value in constraints_like(pilot).items()}
        like |= {"time_unit": pilot.time_unit, "typed.stresses": len(pilot.dimensions)} | set_points.like_pilot(pilot)
        if measured:
            like |= like_measurements(measured)
        elif times := read_times_of(pilot):
            like |= {"checking": "times", "constraints.read_times": write_numbers(times)}
        for axis, one in enumerate(pilot.dimensions):
            like[nth("stress_unit", axis)] = one.unit
            if len(pilot.dimensions) > 1 or pilot.cycles:
                like[nth("stress_name", axis)] = one.name
                like[nth("typed.relation", axis)] = "arrhenius" if kind_of(one) == "temperature" else "power"
        return like

    def _ranges(self) -> dict[str, Any]:
        """The pilot's, or else those of the typed chances."""
        ranges: dict[str, Any] = {}
        pilot, several = self.evidence.tested, len(self.dimensions) > 1
        names = [one.name for one in pilot.dimensions] if pilot else []
        for axis, one in enumerate(self.dimensions):
            ends = {}
            if self._from_chances:
                low, high = (self.entered.get(nth(f"typed.{end}", axis)) for end in ("low", "high"))
                ends = {"min": low, "max": high, "design": low if several else None}
            if self.life_unknown and (tried := self.entered.get(f"ask.demo_stress{axis}")) is not None:
                ends = {"min": milder(tried), "max": tried}
            if pilot and (one.name in names if several else len(names) == 1):
                column = names.index(one.name) if several else 0
                if pilot.dimensions[column].unit in (one.unit, None):
                    values = pilot.points[:, column]
                    ends |= {"min": float(values.min()), "max": float(values.max())}
            ranges |= {self.key(field, axis): value for field, value in ends.items()}
        return ranges

    @property
    def _from_chances(self) -> bool:
        return self.entered.get("source") == "chances"

    @property
    def life_unknown(self) -> bool:
        """Only the shape and the acceleration are typed, and the lab is no more than the test being sized."""
        return self.entered.get("source") == "acceleration"

    @property
    def fitted(self) -> bool:
        return self.entered.get("source", "fit") == "fit"

    @property
    def degradation_kind(self) -> str | None:
        """None for a life test."""
        measured = self.evidence.measurements
        return (measured.kind if measured else None) if self.fitted else self["degradation.kind"] or None

    @property
    def drift_fit(self) -> DegradationFit | None:
        """The chosen one, if the model is fitted to measurements of degradation."""
        return fit if self.fitted and isinstance(fit := self.chosen_fit, DegradationFit) else None

    @property
    def chosen_fit(self) -> Fit | None:
        if (fits := self.evidence.fits or self.evidence.drift_fits) is None:
            return None
        for fit in fits.models:
            if self["form"] in (form_key(fit.model), isinstance(fit, DegradationFit) and fit_key(fit)):
                return fit
        use = [self[self.key("design", axis)] for axis in range(len(self.dimensions))]
        if self.use_varies:
            return fits.suggested_for(self._table.use if isinstance(self._table, ProfileTable) else None)
        return fits.suggested_for(None if None in use else use)

    @property
    def use_varies(self) -> bool:
        """Whether a mission profile stands in place of the use condition. The one that does not is kept."""
        return bool(self.entered.get("use_varies", self.entered.get("target.profile"))) and not self.cycled

    @cached_property
    def _table(self) -> ProfileTable | str | None:
        """Or what is wrong with it."""
        text = self.entered.get("target.profile") or ""
        try:
            return _read_profile(text, self.dimensions, self.time_unit) if self.use_varies and text.strip() else None
        except StudyError as error:
            return str(error)

    @property
    def profile(self) -> ProfileTable | None:
        if isinstance(self._table, str):
            raise FieldError("target.profile", self._table)
        for number, row in enumerate(self._table.use.rows if self._table else (), start=1):
            for axis, value in enumerate(() if row.stress is None else np.ravel(row.stress).tolist()):
                if wanted := self.impossible(axis, value):
                    text = f"Row {number} of the mission profile has a humidity of {setting(value, None)}"
                    raise FieldError("target.profile", f"{text}, but it must be {wanted}.")
        return self._table

    @property
    def use(self) -> Use | None:
        """The use condition or the mission profile, once it is entered."""
        if not self.use_varies:
            return self.point("design")
        return self.profile.use if self.profile else None

    @property
    def mission(self) -> float | None:
        return self._table.use.mission if isinstance(self._table, ProfileTable) else None

    @cached_property
    def dimensions(self) -> tuple[Dimension, ...]:
        """A fitted model is in the pilot's."""
        if self.fitted and self.evidence.data:
            return self.evidence.data.dimensions
        values, found = self._without_ranges, {}
        for axis in range(count := values["typed.stresses"] or 1):
            name = values.get(nth("stress_name", axis)) or (f"{UNNAMED} {axis + 1}" if count > 1 else UNNAMED)
            while name in found:
                name = f"{name[:190]} {axis + 1}"
            found[name] = Dimension(name=name, unit=values.get(nth("stress_unit", axis)) or None)
        return tuple(found.values())

    @property
    def time_unit(self) -> str | None:
        return (
            self.evidence.data.time_unit
            if self.fitted and self.evidence.data
            else self._without_ranges["time_unit"] or None
        )

    @property
    def year(self) -> float | None:
        return self.cycle_in_use.year if self.cycle_in_use else year_in(self.time_unit)

    @property
    def cycle_in_use(self) -> Cycle | None:
        return next(iter(set_points.valid_cycles(set_points.USE, self[set_points.USE] if self.cycled else "")), None)

    def key(self, field: str, axis: int) -> str:
        """Where a stress's 'design', 'min', 'max' or 'step' is kept."""
        several = len(self.dimensions) > 1
        return factor_key(field, self.dimensions[axis].name) if several else ".".join(ONE_STRESS_KEYS[field])

    def axis_of(self, key: str) -> int | None:
        """The stress that an entry is a value or a difference of, if the study now has that stress."""
        axes = range(len(self.dimensions))
        if key.startswith(("typed.", "ask.")):
            return next((axis for axis in axes if key in (nth(stem(key), axis), f"{stem(key)}{axis}")), None)
        if key == "constraints.min_spacing":
            return 0 if len(axes) == 1 else None
        return next((axis for axis in axes for field in ONE_STRESS_KEYS if self.key(field, axis) == key), None)

    def held(self, axis: int) -> bool:
        """Whether the test keeps this one of several stresses at its design value."""
        return len(self.dimensions) > 1 and not self.cycled and bool(self[self.key("held", axis)])

    def point(self, field: str) -> tuple[float, ...] | None:
        """The 'design', 'min' or 'max' of every stress, once all are entered."""
        axes = range(len(self.dimensions))
        values = tuple(self.held_at(axis) if self.held(axis) else self.checked(self.key(field, axis)) for axis in axes)
        return None if None in values else values

    def held_at(self, axis: int) -> Any:
        if not self.use_varies:
            return self.checked(self.key("design", axis))
        return self.profile and self.profile.use.conditions[0][axis]

    def carried_to(self, axis: int, name: str) -> dict[str, Any]:
        """The entries with which a stress keeps its settings under this name, among several."""
        keys = {factor_key(field, name): self.key(field, axis) for field in ONE_STRESS_KEYS}
        return {new: self.entered[old] for new, old in keys.items() if old in self.entered}

    @property
    def quantile(self) -> float:
        return self.checked("target.quantile") or 0.5

    def field(self, key: str) -> Field:
        field, reliability = FIELDS[stem(key)], self["requirement_terms"] == "reliability"
        label, scale = field.label, field.scale
        if key == "known.sigma_value":
            label, scale = spread_label(self.entered.get("known.sigma") or "")
        elif key.startswith("ask.sigma") and self.degradation_kind == DESTRUCTIVE:
            label = "Noise"
        elif "sigma" in stem(key):
            fit = self.chosen_fit if self.fitted else None
            label, scale = spread_label(fit.model.distribution if fit else self["typed.distribution"])
        elif key == "target.quantile" and self["target.required_life"] is not None:
            label, scale = ("Reliability then", SURVIVING) if reliability else ("Unreliability then", PERCENT)
        elif key == "target.required_life" and reliability:
            label = "Required mission time"
        elif key.startswith("factor.") and field.measure:
            name = key.split(".", 2)[2]
            label = _OF_ONE[key.split(".")[1]].format(name.lower() if name[1:].islower() else name, name)
        elif field.measure == "stress" and (axis := self.axis_of(key)) is not None and self.dimensions[axis].is_swing:
            label = label.replace("stress", "swing").replace("Use condition", "Swing in use")
        return replace(field, label=label + {"_low": ", from", "high": ", to"}.get(_end(key), ""), scale=scale)

    def unit_of(self, key: str) -> str | None:
        field = self.field(key)
        if key == "target.required_life" and self.year and self["requirement_unit"] == "years":
            return "years"
        if self.cycled and key in set_points.IN_CALENDAR:
            return "per week" if field.measure == "rate" else WEEKS
        if key == "target.required_life" and self.use_varies and self["requirement_unit"] == "missions":
            return "missions"
        if key in ("degradation.start", "degradation.limit", "degradation.noise"):
            logged = key.endswith("noise") and self["degradation.scale"] == "log"
            return "of the logarithm" if logged else self["degradation.unit"] or None
        if field.measure in ("time", "times"):
            return self.time_unit
        if field.measure == "rate":
            return f"per {self.time_unit or 'time unit'}"
        if field.measure in ("conditions", "pins"):
            first, *others = self.dimensions
            return "/".join(one.name for one in self.dimensions) if others else first.unit
        axis = self.axis_of(key) if field.measure else None
        return field.scale.unit if axis is None else self.dimensions[axis].unit

    def checked(self, key: str, default: Any = None) -> Any:
        """The value, unless it is wrong. The error gives the label and the value as the page shows them."""
        value, field = self.values.get(key, default), self.field(key)
        if value is None:
            return None
        wanted = field.rule.words if field.rule and not field.rule.holds(value) else None
        if field.measure == "stress" and (axis := self.axis_of(key)) is not None:
            wanted = self.impossible(axis, value)
        if wanted:
            shown = setting(field.scale.show(value), None) + "%" * bool(field.scale.unit)
            raise FieldError(key, f"{field.label} is {shown}, but must be {wanted}.")
        return value

    def impossible(self, axis: int, value: float) -> str | None:
        """What a humidity must be instead. The pilot shows whether it is in percent or a fraction."""
        one, pilot = self.dimensions[axis], self.evidence.tested
        if kind_of(one) != "humidity" or (one.unit and "%" not in one.unit and one.unit.upper() != "RH"):
            return None
        seen = pilot.points[:, pilot.dimensions.index(one)] if pilot and one in pilot.dimensions else None
        if seen is not None and seen.max() <= 1:
            return None if 0 <= value <= 1 else "from 0 to 1, since the pilot gives humidity as a fraction"
        if seen is not None and 0 < value < 1:
            return "in percent, as the pilot's humidity is"
        return None if 0 <= value <= 100 else "from 0% to 100%"


def _end(key: str) -> str:
    return key[-4:] if key.startswith("ask.") else ""
