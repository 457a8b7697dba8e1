"""The study that a document describes, as far as it does."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from altcore.errors import StudyError
from altcore.inference.layout import layout
from altcore.life.degradation import DESTRUCTIVE, Degradation
from altcore.life.model import LifeModel
from altcore.life.named import is_swing
from altcore.life.stresses import UNNAMED
from altcore.pilot.data import Pilot
from altcore.pilot.weibayes import NoFailures
from altcore.planning.truths import pilot_uncertainty
from altcore.saved_work.conversion import in_units_of
from altcore.saved_work.entries import Entries
from altcore.saved_work.fields import COUNT, POSITIVE, FieldError, IncompleteError
from altcore.saved_work.known_values import known_names
from altcore.saved_work.model_cautions import data_for, same_stresses
from altcore.saved_work.number_lists import read_conditions, read_numbers, read_pins
from altcore.saved_work.set_points import PROFILES, USE, typed_cycles
from altcore.saved_work.typed_degradation import idle_keys, typed_degradation
from altcore.saved_work.typed_model import typed_model
from altcore.study.consistency import UNDER_UNCERTAINTY
from altcore.study.cycling import Cycling
from altcore.study.factor import ONE_STRESS_KEYS
from altcore.study.plan import Plan
from altcore.study.study import FORMAT, Study
from altcore.study.uncertainty import Uncertainty
from altcore.words import listed, setting

GROUPS = ("analysis", "target", "constraints", "costs")
PLAIN = ("name", "criterion", "effort", "seed")
ENDS = ("low", "high")
_RANGE = ("design", "min", "max")
# These stay in the document while the model has several modes, or a changing scatter.
_OF_PLAIN_MODELS = ("constraints.stop_fraction", "analysis.")
# The constraints that each answer to "how are units inspected?" uses. The first is required.
_CHECKING = {"exact": (), "times": ("read_times",), "placed": ("reads", "read_step")}


class UncertaintyError(IncompleteError):
    """What else may be true has yet to be said."""


class Draft(Entries):
    def model(self) -> LifeModel:
        if not self.fitted:
            model = typed_model(self)
        elif self.chosen_fit:
            model = self.chosen_fit.model
        elif self.evidence.measurements:
            raise IncompleteError(self.evidence.problem or "Say what failure is, on the Model page.")
        elif self.has_modes and self.evidence.problem:
            raise IncompleteError(self.evidence.problem)
        else:
            raise IncompleteError("There is no life model yet. Load pilot data, or type planning values.")
        saved = self.document.saved_model
        if saved and self["source"] != "coefficients" and saved.close_to(model):
            return model.with_values(saved.coefficients, saved.sigma) if model.is_plain else saved
        return model

    @cached_property
    def is_plain(self) -> bool:
        """Unless the model has several failure modes, or a scatter that changes."""
        try:
            return self.model().is_plain
        except StudyError:
            return True

    @cached_property
    def degradation(self) -> Degradation | None:
        return self.drift_fit.degradation if self.drift_fit else typed_degradation(self)

    def study(self) -> Study:
        """Raises StudyError while something is missing or wrong."""
        return self._uncertain if self["plan_for_uncertainty"] and self.is_plain else self.certain

    @cached_property
    def _uncertain(self) -> Study:
        criterion = self.certain.criterion if self.certain.criterion in (None, *UNDER_UNCERTAINTY) else "log_rmse"
        return self.certain.replace(criterion=criterion, uncertainty=self.uncertainty(self.certain))

    @cached_property
    def certain(self) -> Study:
        """With its planning values taken as exact."""
        model = self.model()
        if self.fitted and isinstance(self.chosen_fit, NoFailures):
            raise IncompleteError(
                "No unit of the pilot failed, so it only bounds life, and cannot say when units will fail. To plan, "
                "type planning values on the Model page."
            )
        if missing := self._missing():
            raise IncompleteError(f"Enter {listed(missing)}.")
        values: dict[str, Any] = {key: self.checked(key) for key in PLAIN if self[key] not in (None, "")}
        unused = {".".join(path) for path in ONE_STRESS_KEYS.values()} | {"target.profile"}
        unused |= {f"constraints.{key}" for way, keys in _CHECKING.items() if way != self["checking"] for key in keys}
        unused |= {"target.confidence"} if self["target.required_life"] is None and self._odd_confidence else set()
        unused |= {"constraints.allowed_stresses", "constraints.min_spacing"} if self.cycled else set()
        unused |= idle_keys(self.degradation_kind)
        unused |= set() if model.is_plain else {key for key in self.values if key.startswith(_OF_PLAIN_MODELS)}
        for key, value in self.values.items():
            group, _, name = key.partition(".")
            if group in GROUPS and key not in unused and value not in (None, ""):
                values.setdefault(group, {})[name] = self.checked(key)
        mission = {"mission_time": self.required_life} if self["requirement_terms"] == "reliability" else {}
        values["target"] = mission | values.get("target", {}) | {"required_life": self.required_life}
        values["target"]["profile"] = self.profile and self.profile.use.rows
        if values.get("criterion") == "pass_chance" and self.required_life is None:
            del values["criterion"]
        analysis = values.get("analysis", {}) | {"known": known_names(self.entered, model, self.dimensions)}
        values["analysis"] = self._for_these_stresses(analysis)
        lab = values["constraints"] = self._parsed(values["constraints"])
        fewest, most = lab.pop("fewest_levels", None), lab.pop("most_levels", None)
        values |= self._plans() | self._pooling() | {"factors": self._factors(), "cycling": self.cycling}
        values["life_unknown"] = self.life_unknown
        values["pool_pilot"] &= model.is_plain and not (self.evidence.pilot and self.evidence.pilot.has_modes)
        study = Study(format=FORMAT, time_unit=self.time_unit, model=model, degradation=self.degradation, **values)
        if fewest or most:
            usual = study.level_range
            study = study.constrained(levels=(fewest or min(usual[0], most), most or max(usual[1], fewest)))
        return study

    @cached_property
    def cycling(self) -> Cycling | None:
        use, profiles = (typed_cycles(key, self[key]) if self.cycled else () for key in (USE, PROFILES))
        return Cycling(use=use[0], chamber_profiles=profiles) if use and profiles else None

    @property
    def _odd_confidence(self) -> bool:
        """Its field shows only with a requirement, so without one it must not stop the study."""
        rule, value = self.field("target.confidence").rule, self["target.confidence"]
        return bool(rule and value is not None and not rule.holds(value))

    @property
    def uncertainty_sources(self) -> list[str]:
        """Those that this study has, the usual one first."""
        given = self["ask.uncertainty"] == "file" or (self.document.saved_uncertainty and not self.has_its_pilot)
        fitted = bool(data_for(self.evidence, self.dimensions, self.time_unit)) and not self.degradation_kind
        return [*["pilot"] * fitted, "ranges", *["file"] * bool(given and self.document.saved_uncertainty)]

    @property
    def uncertainty_source(self) -> str:
        sources = self.uncertainty_sources
        return self["ask.uncertainty"] if self["ask.uncertainty"] in sources else sources[0]

    def uncertainty(self, study: Study) -> Uncertainty:
        """What else may be true: the pilot's ticked models, typed ranges, or what a study file gave."""
        saved, source, rivals = self.document.saved_uncertainty, self.uncertainty_source, self.evidence.rivals
        if saved and source == "file":
            return saved
        try:
            if source == "pilot" and not (rivals and rivals.models):
                raise IncompleteError("Tick at least one model that is plausible.")
            found = pilot_uncertainty(study, rivals) if rivals and source == "pilot" else self._typed_ranges()
        except FieldError:
            raise
        except StudyError as error:
            raise UncertaintyError(str(error)) from None
        return saved if saved and saved.close_to(found) else found

    @property
    def range_names(self) -> tuple[str, ...]:
        """Each has the entries 'ask.NAME_low' and 'ask.NAME_high'."""
        count = len(self.dimensions)
        return ("sigma", *([f"slope{number + 1}" for number in range(count)] if count > 1 else ["slope"]), "top_life")

    def _typed_ranges(self) -> Uncertainty:
        names = self.range_names[self.model().fixed_sigma :]
        ranges = {name: [self.checked(f"ask.{name}_{end}") for end in ENDS] for name in names}
        given: dict[str, Any] = {name: sorted(ends) for name, ends in ranges.items() if None not in ends}
        if not given or any(ends.count(None) == 1 for ends in ranges.values()):
            raise IncompleteError(
                "Enter the range of at least one uncertain planning value. Each range needs both of its ends."
            )
        if "slope" not in names and any(slopes := [given.pop(name, None) for name in self.range_names[1:-1]]):
            given["slopes"] = slopes
        return Uncertainty.from_dict(given)

    @property
    def required_life(self) -> float | None:
        """In the study's time unit, although it may have been typed in years or missions."""
        life = self.checked("target.required_life")
        if life and self.unit_of("target.required_life") == "missions":
            if not self.mission:
                raise IncompleteError("A requirement in missions needs a mission profile that gives times, not shares.")
            return float(f"{life * self.mission:.12g}")
        return float(f"{life * self.year:.12g}") if life and self.year and self["requirement_unit"] == "years" else life

    @property
    def has_its_pilot(self) -> bool:
        """Whether there is a pilot with the study's stresses and units."""
        pilot = self.evidence.pilot
        return bool(pilot and same_stresses(pilot.dimensions, self.dimensions) and pilot.time_unit == self.time_unit)

    @property
    def pilot_layout(self) -> Plan | None:
        """The test that the pilot was."""
        return _layout(self.evidence.pilot) if self.evidence.pilot and self.has_its_pilot else None

    @cached_property
    def decided_plan(self) -> Plan | None:
        """In the study's present units. None also while the study has other stresses than the plan."""
        record = self.document.decision
        plan = record and (in_units_of(self, record.plan, record.study) if record.study else record.plan)
        return plan if plan and plan.points.shape[1] == len(self.dimensions) else None

    def numbers(self, key: str, default: str = "") -> list[float]:
        """A typed list of times or of unit counts."""
        field = self.field(key)
        rule = POSITIVE if field.measure else COUNT
        until = self.checked("constraints.duration") if key == "constraints.read_times" else None
        if until and self.cycling:
            until *= 7 * max(one.frequency for one in self.cycling.chamber_profiles)
        try:
            values = read_numbers(self.values.get(key, default) or "", field.label, until)
        except StudyError as error:
            raise FieldError(key, str(error)) from None
        if wrong := [value for value in values if not rule.holds(value)]:
            raise FieldError(key, f"{field.label} has {setting(wrong[0], None)}, but each must be {rule.words}.")
        return values

    def _missing(self) -> list[str]:
        keys = [
            self.key(field, axis)
            for axis in range(len(self.dimensions))
            for field in _RANGE
            if not (self.use_varies if field == "design" else self.held(axis))
        ]
        wanted = {key: f"the {self.field(key).label.lower()}" for key in keys}
        if self.cycled:
            wanted = {USE: "the cycle in use", PROFILES: "the chamber profiles"}
        if self.use_varies and not self.profile:
            return ["the mission profile"]
        wanted |= {"constraints.units": "the number of units", "constraints.duration": "the test duration"}
        for name in () if self.degradation_kind == DESTRUCTIVE else _CHECKING[self["checking"] or "exact"][:1]:
            wanted[f"constraints.{name}"] = "the number of readouts" if name == "reads" else "the readout times"
        return [words for key, words in wanted.items() if self[key] is None or not str(self[key]).strip()]

    def _factors(self) -> list[dict[str, Any]]:
        if self.cycled:
            return [dict(one) for one in self.dimensions]
        factors: list[dict[str, Any]] = []
        for axis, one in enumerate(self.dimensions):
            keys = {field: self.key(field, axis) for field in ONE_STRESS_KEYS}
            if self.held(axis):
                design, step = self.held_at(axis), self.entered.get(keys["step"]) or 0
                values = dict.fromkeys(_RANGE, design) | {"step": step if step > 0 else None}
            else:
                values = {field: self.checked(key) for field, key in keys.items() if field != "design"}
            factors.append(dict(one) | values | {"design": None if self.use_varies else self.checked(keys["design"])})
        if len(factors) == 1:
            # A column's title is no name that the user gave, and would outdate results that were saved without it.
            # A swing keeps it, since nothing else tells how results in another unit convert.
            name = factors[0]["name"]
            factors[0]["name"] = name if self["stress_name"] == name or is_swing(name) else UNNAMED
            if factors[0]["min"] >= factors[0]["max"]:
                raise StudyError("The minimum test stress must be below the maximum.")
        return factors

    def _parsed(self, lab: dict[str, Any]) -> dict[str, Any]:
        """The constraints, with their lists read."""
        count = len(self.dimensions)
        allowed = read_conditions(
            lab.get("allowed_stresses", ""), self.field("constraints.allowed_stresses").label, count
        )
        pins = read_pins(lab.get("pinned_levels", ""), self.field("constraints.pinned_levels").label, count)
        for key, points in (("allowed_stresses", allowed), ("pinned_levels", [pin.stress for pin in pins])):
            for point in points:
                for axis, value in enumerate(np.ravel(point).tolist()):
                    if wanted := self.impossible(axis, value):
                        label = self.field(f"constraints.{key}").label
                        text = f"{label} has a humidity of {setting(value, None)}, but it must be {wanted}."
                        raise FieldError(f"constraints.{key}", text)
        times = self.numbers("constraints.read_times") if "read_times" in lab else None
        return lab | {"read_times": times or None, "allowed_stresses": allowed or None, "pinned_levels": pins}

    def _for_these_stresses(self, analysis: dict[str, Any]) -> dict[str, Any] | None:
        """Without the relations that were chosen for another number of stresses, and can no longer be seen."""
        counts = {"relation": 1, "relations": len(analysis.get("relations", ()))}
        kept = {key: value for key, value in analysis.items() if counts.get(key) in (None, len(self.dimensions))}
        if len(kept.get("known_values", ())) != len(kept["known"]):
            kept.pop("known_values", None)
        return {key: value for key, value in kept.items() if value or key != "known"} or None

    def _plans(self) -> dict[str, Any]:
        """A study lists its chosen plan among the others. Those for another number of stresses wait in the document."""
        plans = [plan for plan in self.document.plans if plan.points.shape[1] == len(self.dimensions)]
        if decided := self.decided_plan:
            row = next((row for row, plan in enumerate(plans) if plan.name == decided.name), len(plans))
            plans[row : row + 1] = [decided]
        if not self.is_plain:
            plans = [plan.model_copy(update={"stop_after": None}) for plan in plans if not plan.is_pass_fail]
            decided = None if decided and decided.is_pass_fail else decided
        if self.degradation_kind != DESTRUCTIVE:
            plans = [plan.with_unaged(None) for plan in plans]
        else:
            plans = [plan.model_copy(update={"read_times": None}) for plan in plans]
        return {"plans": plans, "chosen": decided and decided.name}

    def _pooling(self) -> dict[str, Any]:
        tested = self.document.pilot_layout or (self.pilot_layout if self["pool_pilot"] else None)
        tested = tested if tested and tested.points.shape[1] == len(self.dimensions) else None
        return {"pool_pilot": bool(self["pool_pilot"] and tested and not self.degradation_kind), "pilot_layout": tested}


@lru_cache(maxsize=16)
def _layout(pilot: Pilot) -> Plan:
    return layout(pilot.of_group().observed())
