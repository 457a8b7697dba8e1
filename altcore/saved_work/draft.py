"""A study while it is being typed: from entries to a study, and back."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from altcore.errors import StudyError
from altcore.inference.layout import layout
from altcore.life.model import LifeModel, ModelForm
from altcore.life.stresses import UNNAMED
from altcore.pilot.data import Pilot
from altcore.pilot.examples import Example
from altcore.pilot.fitting import Fit
from altcore.planning.robust import under_uncertainty
from altcore.planning.truths import pilot_uncertainty
from altcore.saved_work.entries import EDITION, Entries, IncompleteError, factor_key
from altcore.saved_work.model_cautions import dimensions_of, same_stresses
from altcore.saved_work.number_lists import (
    read_conditions,
    read_numbers,
    read_pins,
    write_conditions,
    write_numbers,
    write_pins,
)
from altcore.saved_work.ranges import entries_of_ranges, typed_ranges
from altcore.saved_work.requests import Request
from altcore.saved_work.study_file import Project
from altcore.saved_work.typed_model import typed_from, typed_model
from altcore.saved_work.years import year_in
from altcore.study.factor import ONE_STRESS_KEYS
from altcore.study.plan import Plan
from altcore.study.study import FORMAT, Study
from altcore.study.uncertainty import Uncertainty
from altcore.words import listed

__all__ = ["Draft", "IncompleteError", "entries_of_example", "entries_of_project", "form_key"]

_GROUPS = ("analysis", "target", "constraints", "costs")
_PLAIN = ("name", "criterion", "effort", "seed", "uncertainty")
_RANGE_WORDS = {"design": "design", "min": "lowest", "max": "highest"}
# The constraints that each answer to "how are units checked?" uses. The first is required.
_CHECKING = {"exact": (), "times": ("read_times",), "placed": ("reads", "read_step")}


class Draft(Entries):
    @property
    def chosen_fit(self) -> Fit | None:
        fits = self.evidence.fits
        if fits is None:
            return None
        return next((fit for fit in fits.models if form_key(fit.model) == self["form"]), fits.suggested)

    def model(self) -> LifeModel:
        if not self.fitted:
            model = typed_model(self)
        elif self.chosen_fit:
            model = self.chosen_fit.model
        else:
            raise IncompleteError("There is no life model yet. Load pilot data, or type planning values.")
        # Another machine or release computes the same model to other last digits, which must not outdate results.
        saved = self["source"] != "coefficients" and self["saved_model"] and LifeModel.from_dict(self["saved_model"])
        return saved if saved and saved.close_to(model) else model

    def study(self) -> Study:
        model = self.model()
        if missing := self._missing():
            raise IncompleteError(f"Enter {listed(missing)}.")
        values: dict[str, Any] = {key: self[key] for key in _PLAIN if self[key] not in (None, "")}
        stress_keys = {".".join(path) for path in ONE_STRESS_KEYS.values()}
        for key, value in self.values.items():
            group, _, name = key.partition(".")
            if group in _GROUPS and key not in stress_keys and value not in (None, ""):
                values.setdefault(group, {})[name] = value
        values["target"] = self._goal(values.get("target", {}))
        if values.get("criterion") == "pass_chance" and self.required_life is None:
            del values["criterion"]
        if analysis := values.get("analysis"):
            values["analysis"] = self._for_these_stresses(analysis)
        lab = values["constraints"] = self._parsed(values["constraints"])
        fewest, most = lab.pop("fewest_levels", None), lab.pop("most_levels", None)
        values |= self._plans() | self._pooling() | {"factors": self._factors()}
        study = Study(format=FORMAT, time_unit=self.time_unit, model=model, **values)
        if fewest or most:
            usual = study.level_range
            study = study.constrained(levels=(fewest or min(usual[0], most), most or max(usual[1], fewest)))
        return under_uncertainty(study, self.uncertainty(study)) if self["plan_for_uncertainty"] else study

    def uncertainty(self, study: Study) -> Uncertainty:
        """The pilot's own, without the models whose labels are in 'ask.left_out', or the ranges that the user typed."""
        pilot, fits = self.evidence.pilot, self.evidence.fits
        if not (pilot and fits) or self["ask.uncertainty"] == "ranges":
            return typed_ranges(self)
        if not same_stresses(pilot.dimensions, study.factors):
            raise StudyError("The planning values and the pilot have different stresses or units. Make them the same.")
        kept = tuple(fit for fit in fits.models if fit.model.label not in (self["ask.left_out"] or ()))
        if not kept:
            raise IncompleteError("Tick at least one model that may be true.")
        return pilot_uncertainty(study, replace(fits, models=kept))

    def settled(self, study: Study) -> dict[str, Any]:
        """What to enter when a search starts, so that later defaults and roundings do not outdate its result."""
        return {"saved_model": study.model.to_dict(), "edition": self["edition"]}

    @property
    def year(self) -> float | None:
        return year_in(self.time_unit)

    @property
    def required_life(self) -> float | None:
        """In the study's time unit, although it may have been typed in years."""
        life = self["target.required_life"]
        return life * self.year if life and self.year and self["requirement_unit"] == "years" else life

    @property
    def has_its_pilot(self) -> bool:
        """Whether there is a pilot with the study's stresses and units."""
        pilot = self.evidence.pilot
        return bool(pilot and same_stresses(pilot.dimensions, self.dimensions) and pilot.time_unit == self.time_unit)

    @property
    def pilot_layout(self) -> Plan | None:
        """The test that the pilot was."""
        return _layout(self.evidence.pilot) if self.evidence.pilot and self.has_its_pilot else None

    def _goal(self, typed: dict[str, Any]) -> dict[str, Any]:
        if not 0.5 <= typed.get("confidence", 0.9) <= 0.999:
            raise StudyError("The confidence must be from 50% to 99.9%.")
        mission = {"mission_time": self.required_life} if self["requirement_terms"] == "reliability" else {}
        return mission | typed | {"quantile": self.quantile, "required_life": self.required_life}

    def _missing(self) -> list[str]:
        several = len(self.dimensions) > 1
        wanted = {
            self.key(field, axis): f"the {word} {f'value of {one.name}' if several else 'stress'}"
            for axis, one in enumerate(self.dimensions)
            for field, word in _RANGE_WORDS.items()
            if field == "design" or not self.held(axis)
        }
        wanted |= {"constraints.units": "the number of units", "constraints.duration": "the test duration"}
        for name in _CHECKING[self["checking"]][:1]:
            wanted[f"constraints.{name}"] = "the number of reads" if name == "reads" else "the read times"
        return [words for key, words in wanted.items() if self[key] in (None, "")]

    def _factors(self) -> list[dict[str, Any]]:
        factors = []
        for axis, one in enumerate(self.dimensions):
            factor = dict(one) | {field: self[self.key(field, axis)] for field in ONE_STRESS_KEYS}
            if self.held(axis):
                factor |= {"min": factor["design"], "max": factor["design"]}
                factor["step"] = self.entered.get(self.key("step", axis))
            factors.append(factor)
        if len(factors) == 1:
            # A column's title is no name that the user gave, and would outdate results that were saved without it.
            factors[0]["name"] = factors[0]["name"] if self["stress_name"] == factors[0]["name"] else UNNAMED
            if factors[0]["min"] >= factors[0]["max"]:
                raise StudyError("The lowest stress must be below the highest.")
        return factors

    def _parsed(self, typed: dict[str, Any]) -> dict[str, Any]:
        """The constraints, with their lists read, and only the chosen way of checking units."""
        unused = {name for answer, names in _CHECKING.items() if answer != self["checking"] for name in names}
        lab, stresses = {name: value for name, value in typed.items() if name not in unused}, len(self.dimensions)
        return lab | {
            "read_times": read_numbers(lab.get("read_times", ""), "read times") or None,
            "allowed_stresses": read_conditions(lab.get("allowed_stresses", ""), "allowed stresses", stresses) or None,
            "pinned_levels": read_pins(lab.get("pinned_levels", ""), stresses),
        }

    def _for_these_stresses(self, analysis: dict[str, Any]) -> dict[str, Any] | None:
        """Without the relations that were chosen for another number of stresses, and can no longer be seen."""
        counts = {"relation": 1, "relations": len(analysis.get("relations", ()))}
        return {
            key: value for key, value in analysis.items() if counts.get(key) in (None, len(self.dimensions))
        } or None

    def _plans(self) -> dict[str, Any]:
        """Plans for another number of stresses wait in the entries."""
        plans = [plan for plan in map(Plan.from_dict, self["plans"]) if plan.points.shape[1] == len(self.dimensions)]
        return {"plans": plans, "chosen": self["chosen"] if self["chosen"] in (plan.name for plan in plans) else None}

    def _pooling(self) -> dict[str, Any]:
        tested = self["pilot_layout"] or (self.pilot_layout if self["pool_pilot"] else None)
        return {"pool_pilot": bool(self["pool_pilot"] and tested), "pilot_layout": tested}


@lru_cache(maxsize=16)
def _layout(pilot: Pilot) -> Plan:
    return layout(pilot.observed())


def form_key(form: ModelForm) -> str:
    return " ".join([form.distribution, ",".join(form.relations), *map(" × ".join, form.interactions)])


def entries_of_example(example: Example) -> dict[str, Any]:
    entries = {f"constraints.{key}": value for key, value in example.constraints.items() if key != "levels"}
    entries |= {factor_key(field, name): value for name, one in example.factors.items() for field, value in one.items()}
    form = f"{example.distribution} {example.relation}"
    return {"name": example.title, "form": form, "target.design_stress": example.design_stress, **entries}


def entries_of_project(project: Project) -> dict[str, Any]:
    """Entries from which `Draft.study` gives back the very same study."""
    study, lab, dimensions = project.study, project.study.constraints, dimensions_of(project.study)
    values = study.to_dict()
    entries = {key: values.get(key) for key in (*_PLAIN, "plans", "chosen", "pool_pilot", "pilot_layout")}
    entries |= {"edition": EDITION, "stress_name": values.get("stress_name")}
    entries |= typed_from(study.model, dimensions, study.time_unit)
    entries |= {f"{group}.{key}": value for group in _GROUPS for key, value in (values[group] or {}).items()}
    for factor in study.factors if len(dimensions) > 1 else ():
        entries |= {factor_key(field, factor.name): getattr(factor, field) for field in (*ONE_STRESS_KEYS, "held")}
    levels = entries.pop("constraints.levels", None) or (None, None)
    entries["constraints.fewest_levels"], entries["constraints.most_levels"] = levels
    entries["constraints.allowed_stresses"] = write_conditions(lab.allowed_stresses or ())
    entries["constraints.pinned_levels"] = write_pins(lab.pinned_levels)
    if study.target.required_life and study.target.required_life == study.target.mission_time:
        entries |= {"requirement_terms": "reliability", "target.mission_time": None}
    entries["checking"] = "times" if lab.read_times else "placed" if lab.reads else "exact"
    if lab.read_times:
        entries["constraints.read_times"] = write_numbers(lab.read_times)
    entries |= {"form": form_key(study.model), "saved_model": study.model.to_dict()}
    fitted = Draft(entries | {"source": "fit"}, project.evidence)
    same_units = same_stresses(fitted.dimensions, dimensions) and fitted.time_unit == study.time_unit
    same_name = study.stress_name in (UNNAMED, fitted.dimensions[0].name)
    if fitted.chosen_fit and fitted.model() == study.model and same_units and same_name:
        entries["source"] = "fit"
    if study.pool_pilot and study.pilot_layout == Draft(entries, project.evidence).pilot_layout:
        del entries["pilot_layout"]  # So that it follows the pilot.
    for answer in project.results.values():
        entries |= _questions(answer.request)
    return entries


def _questions(request: Request) -> dict[str, Any]:
    """What the user typed to ask for a saved result."""
    if request.pass_chance:
        return {f"ask.{request.kind}_chance": request.pass_chance, "ask.goal": "chance"}
    if request.precision:
        goal = {"ask.goal": "precision"} if request.study.target.required_life else {}
        return {f"ask.{request.kind}": request.precision, **goal}
    if request.kind == "sweep":
        return {"ask.units": write_numbers(request.units), "ask.durations": write_numbers(request.durations)}
    if request.kind == "budget":
        return {"ask.budget": request.budget, "ask.most_units": request.units[0], "ask.longest": request.durations[0]}
    if request.uncertainty and not request.uncertainty.models:
        return entries_of_ranges(request.uncertainty, len(request.study.factors))
    return {}
