"""A study while it is being typed: flat values that may be incomplete, over defaults that follow the pilot.

A key with a dot is a path in the study, unless it starts with 'typed.' (planning values) or 'ask.' (later questions).
"""

from collections import ChainMap
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from altcore.errors import StudyError
from altcore.life.model import LifeModel, ModelForm
from altcore.life.planning_values import model_from_life, model_from_probabilities
from altcore.pilot.examples import Example
from altcore.pilot.fitting import Fit
from altcore.planning.robust import under_uncertainty
from altcore.planning.starting_values import constraints_like, dial_step
from altcore.planning.truths import pilot_uncertainty
from altcore.saved_work.number_lists import read_numbers, read_pins, write_numbers, write_pins
from altcore.saved_work.pilot_file import Evidence
from altcore.saved_work.requests import Request
from altcore.saved_work.study_file import Project
from altcore.study.study import FORMAT, Study
from altcore.study.uncertainty import Uncertainty
from altcore.words import listed

_DEFAULTS = {
    "name": "",
    "source": "fit",
    "time_unit": "h",
    "typed.distribution": "weibull",
    "typed.relation": "arrhenius",
    "typed.quantile": 0.5,
    "target.quantile": 0.5,
    "constraints.min_units": 1,
    "constraints.batch_size": 1,
    "constraints.max_unusable": 0.01,
    "criterion": "rmse",
    "effort": "adaptive",
    "seed": 0,
    "plans": [],
}
_REQUIRED = {
    "target.design_stress": "the design stress",
    "constraints.units": "the number of units",
    "constraints.duration": "the test duration",
    "constraints.min_stress": "the lowest stress",
    "constraints.max_stress": "the highest stress",
}
_FROM_CHANCES = {"duration": "duration", "min_stress": "low", "max_stress": "high"}
RANGES = ("sigma", "slope", "top_life")
_GROUPS = ("analysis", "target", "constraints", "costs")
_PLAIN = ("name", "criterion", "effort", "seed", "plans", "uncertainty")


class IncompleteError(StudyError):
    """Nothing is wrong, but something has yet to be entered."""


@dataclass(frozen=True)
class Draft:
    entered: dict[str, Any]
    evidence: Evidence

    @cached_property
    def values(self) -> ChainMap[str, Any]:
        pilot = self.evidence.pilot
        like = {f"constraints.{key}": value for key, value in constraints_like(pilot).items()} if pilot else {}
        unit: dict[str, Any] = (
            {"stress_unit": pilot.stress_unit, "time_unit": pilot.time_unit} if pilot else {"stress_unit": "C"}
        )
        if not pilot and self.entered.get("source") == "chances":
            like = {f"constraints.{key}": self.entered.get(f"typed.{name}") for key, name in _FROM_CHANCES.items()}
        values: ChainMap[str, Any] = ChainMap(self.entered, like, unit, _DEFAULTS)
        low, high = values.get("constraints.min_stress"), values.get("constraints.max_stress")
        # A step that the user never chose must not thin out their list, or refuse their pins.
        if not (
            None in (low, high) or values.get("constraints.allowed_stresses") or values.get("constraints.pinned_levels")
        ):
            like["constraints.stress_step"] = dial_step(
                values["constraints.min_stress"], values["constraints.max_stress"]
            )
        return values

    def __getitem__(self, key: str) -> Any:
        return self.values.get(key)

    @property
    def units(self) -> tuple[str | None, str | None]:
        """Of stress and of time. A fitted model is in the pilot's."""
        if self["source"] == "fit" and (pilot := self.evidence.pilot):
            return pilot.stress_unit, pilot.time_unit
        return self["stress_unit"] or None, self["time_unit"] or None

    @property
    def quantile(self) -> float:
        quantile = 0.5 if self["target.quantile"] is None else self["target.quantile"]
        if not 0 < quantile < 1:
            raise StudyError("The life to estimate must be above 0% and below 100% failed: 10 is the B10 life.")
        return quantile

    @property
    def chosen_fit(self) -> Fit | None:
        fits = self.evidence.fits
        if fits is None:
            return None
        return next((fit for fit in fits.models if form_key(fit.model) == self["form"]), fits.suggested)

    def model(self) -> LifeModel:
        if self["source"] == "fit":
            if self.chosen_fit is None:
                raise IncompleteError("There is no life model yet. Load pilot data, or type planning values.")
            # Another machine or release fits the same pilot to other last digits, which must not outdate results.
            saved = self["saved_model"] and LifeModel.from_dict(self["saved_model"])
            return saved if saved and saved.close_to(self.chosen_fit.model) else self.chosen_fit.model
        form = ModelForm(distribution=self["typed.distribution"], relation=self["typed.relation"])
        sigma = 1.0 if form.fixed_sigma else self._typed("sigma")[0]
        if self["source"] == "coefficients":
            coefficients = self._typed(*(f"b{power}" for power in range(form.curve.size)))
            return LifeModel(**dict(form), coefficients=coefficients, sigma=sigma)
        known = (form.distribution, form.relation, sigma, self.units[0])
        if self["source"] == "life":
            stress, life, quantile, slope = self._typed("stress", "life", "quantile", "slope")
            return model_from_life(*known, stress, life, quantile, -slope if form.relation == "power" else slope)
        duration, low, low_chance, high, high_chance = self._typed(
            "duration", "low", "low_chance", "high", "high_chance"
        )
        return model_from_probabilities(*known, duration, (low, low_chance), (high, high_chance))

    def study(self) -> Study:
        model = self.model()
        if missing := [name for key, name in _REQUIRED.items() if self[key] is None]:
            raise IncompleteError(f"Enter {listed(missing)}.")
        values: dict[str, Any] = {key: self[key] for key in _PLAIN if self[key] is not None}
        for key, value in self.values.items():
            group, _, name = key.partition(".")
            if group in _GROUPS and value not in (None, ""):
                values.setdefault(group, {})[name] = value
        values["target"]["quantile"] = self.quantile
        lab = values["constraints"]
        lab["allowed_stresses"] = read_numbers(lab.get("allowed_stresses", ""), "allowed stresses") or None
        lab["pinned_levels"] = read_pins(lab.get("pinned_levels", ""))
        fewest, most = lab.pop("fewest_levels", None), lab.pop("most_levels", None)
        stress_unit, time_unit = self.units
        study = Study(format=FORMAT, stress_unit=stress_unit, time_unit=time_unit, model=model, **values)
        if fewest or most:
            usual = study.level_range
            study = study.constrained(levels=(fewest or min(usual[0], most), most or max(usual[1], fewest)))
        return under_uncertainty(study, self.uncertainty(study)) if self["plan_for_uncertainty"] else study

    def uncertainty(self, study: Study) -> Uncertainty:
        """The pilot's own, or the ranges that the user typed."""
        if self.evidence.fits and self.evidence.pilot and self["ask.uncertainty"] != "ranges":
            if self.evidence.pilot.stress_unit != study.stress_unit:
                raise StudyError("The planning values and the pilot have different stress units. Make them the same.")
            return pilot_uncertainty(study, self.evidence.fits)
        ranges = {name: (self[f"ask.{name}_low"], self[f"ask.{name}_high"]) for name in RANGES}
        given = {name: sorted(ends) for name, ends in ranges.items() if None not in ends}
        if not given or any(ends.count(None) == 1 for ends in ranges.values()):
            raise IncompleteError(
                "Enter the range of at least one uncertain planning value. Each range needs both of its ends."
            )
        return Uncertainty.from_dict(given)

    def settled(self, study: Study) -> dict[str, Any]:
        """What to enter when a search starts, so that later defaults and roundings do not outdate its result."""
        return {"saved_model": study.model.to_dict()}

    def _typed(self, *names: str) -> list[float]:
        values = [self[f"typed.{name}"] for name in names]
        if None in values:
            raise IncompleteError("Fill in all of the planning values.")
        return values


def form_key(form: ModelForm) -> str:
    return f"{form.distribution} {form.relation}"


def typed_from(model: LifeModel, units: tuple[str | None, str | None]) -> dict[str, Any]:
    """The entries that turn a model into values that can be edited."""
    return {
        "source": "coefficients",
        "stress_unit": units[0],
        "time_unit": units[1],
        "typed.distribution": model.distribution,
        "typed.relation": model.relation,
        "typed.sigma": model.sigma,
        **{f"typed.b{power}": value for power, value in enumerate(model.coefficients)},
    }


def entries_of_example(example: Example) -> dict[str, Any]:
    lab = {f"constraints.{key}": value for key, value in example.constraints.items() if key != "levels"}
    form = f"{example.distribution} {example.relation}"
    return {"name": example.title, "form": form, "target.design_stress": example.design_stress, **lab}


def entries_of_project(project: Project) -> dict[str, Any]:
    """Entries from which `Draft.study` gives back the very same study."""
    study, evidence = project.study, project.evidence
    values, lab, units = study.to_dict(), study.constraints, (study.stress_unit, study.time_unit)
    entries = {key: values[key] for key in _PLAIN} | typed_from(study.model, units)
    entries |= {f"{group}.{key}": value for group in _GROUPS for key, value in (values[group] or {}).items()}
    levels = entries.pop("constraints.levels") or (None, None)
    entries["constraints.fewest_levels"], entries["constraints.most_levels"] = levels
    entries["constraints.allowed_stresses"] = write_numbers(lab.allowed_stresses or ())
    entries["constraints.pinned_levels"] = write_pins(lab.pinned_levels)
    entries |= {"form": form_key(study.model), "saved_model": values["model"]}
    fitted = Draft(entries | {"source": "fit"}, evidence)
    if fitted.chosen_fit and fitted.model() == study.model and fitted.units == units:
        entries["source"] = "fit"
    for answer in project.results.values():
        entries |= _questions(answer.request)
    return entries


def _questions(request: Request) -> dict[str, Any]:
    """What the user typed to ask for a saved result."""
    if request.precision:
        return {f"ask.{request.kind}": request.precision}
    if request.kind == "sweep":
        return {"ask.units": write_numbers(request.units), "ask.durations": write_numbers(request.durations)}
    if request.kind == "budget":
        return {"ask.budget": request.budget, "ask.most_units": request.units[0], "ask.longest": request.durations[0]}
    if request.uncertainty and not request.uncertainty.models:
        ranges = {name: getattr(request.uncertainty, name) or (None, None) for name in RANGES}
        ends = {
            f"ask.{name}_{end}": pair[index]
            for name, pair in ranges.items()
            for index, end in enumerate(("low", "high"))
        }
        return {"ask.uncertainty": "ranges", **ends}
    return {}
