"""The document that a study stands for: one from a file, from Python, or from the store of an earlier release."""

import re
from contextlib import suppress
from typing import Any

from altcore.errors import StudyError
from altcore.life.relations import temperature_unit
from altcore.life.stresses import UNNAMED
from altcore.pilot.profile_table import write_profile
from altcore.planning.truths import pilot_uncertainty
from altcore.saved_work.conversion import with_units_followed
from altcore.saved_work.document import DecisionRecord, Document
from altcore.saved_work.draft import ENDS, GROUPS, PLAIN, Draft
from altcore.saved_work.fields import factor_key, typed_value
from altcore.saved_work.known_values import entries_knowing
from altcore.saved_work.model_cautions import dimensions_of, same_stresses
from altcore.saved_work.number_lists import write_conditions, write_numbers, write_pins
from altcore.saved_work.pilot_file import form_key
from altcore.saved_work.requests import Request
from altcore.saved_work.set_points import ON, entries_for
from altcore.saved_work.slider_settings import Sliders
from altcore.saved_work.typed_degradation import entries_describing
from altcore.saved_work.typed_model import typed_from
from altcore.study.factor import ONE_STRESS_KEYS
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.study.uncertainty import Uncertainty


def agreeing(document: Document, study: Study) -> Document:
    """The study's own keys have the last word, since a file may be edited, and a later release has other defaults.

    As much as can be stays as it was typed.
    """
    wanted = None
    with suppress(StudyError):
        if (present := Draft(document).study()) == study:
            return document
        wanted, had = (_written(document, one) for one in (study, present))
        changed = {key: value for key, value in wanted.entries.items() if had.entries.get(key, ...) != value}
        gone = had.entries.keys() - wanted.entries.keys()
        mended = wanted.but(entries={k: v for k, v in document.entries.items() if k not in gone} | changed)
        if Draft(mended).study() == study:
            return _stamped(mended)
    wanted = wanted or _written(document, study)
    asked = {key: value for key, value in document.entries.items() if key.startswith("ask.")}
    return _stamped(wanted.but(entries=(asked or _asked_for_results(wanted, study)) | wanted.entries))


def with_pilot_as_it_was(document: Document) -> Document:
    """Earlier releases took the one end of a cycle that varies for a temperature, as their stamp of units shows."""
    file, units = document.pilot, document.units
    unsaid = file and not file.options.stresses and document.entries.get("source", "fit") == "fit"
    if not (file and unsaid and temperature_unit(units.get("stress"))) or any("Δ" in one for one in units.values()):
        return document
    reading = file.evidence.reading
    if not (reading and reading.cycles):
        return document
    ends = [name for name, role in reading.roles.items() if role == "stress" and reading.values[name][1:]]
    return document.but(pilot=file.replace(options=file.options.replace(stress=ends[0]))) if ends else document


def entries_asking(request: Request) -> dict[str, Any]:
    """What a user types to ask for this."""
    name = f"ask.{request.kind}"
    if request.pass_chance or request.precision:
        goal = {f"{name}_goal": "chance" if request.pass_chance else "precision"}
        wanted = {f"{name}_chance": request.pass_chance} if request.pass_chance else {name: request.precision}
        allowing = {f"{name}_uncertain": request.allow_for_uncertainty}
        return (goal if request.study.target.required_life else {}) | wanted | allowing
    if request.kind == "sweep":
        return {"ask.units": write_numbers(request.units), "ask.durations": write_numbers(request.durations)}
    if request.kind == "budget":
        return {"ask.budget": request.budget, "ask.most_units": request.units[0], "ask.longest": request.durations[0]}
    return {}


def _stamped(document: Document) -> Document:
    return with_units_followed(document, document.but(units={}))[0]


def _written(document: Document, study: Study) -> Document:
    """With this study written out in place of what was typed."""
    lab, dimensions, values = study.constraints, dimensions_of(study), study.to_dict()
    entries = {key: values.get(key) for key in (*PLAIN, "pool_pilot", "stress_name")}
    entries |= typed_from(study.model, dimensions, study.time_unit) | {"form": form_key(study.model, study.degradation)}
    entries |= {"source": "acceleration", "typed.b0": None} if study.life_unknown else {}
    entries |= {f"{group}.{key}": value for group in GROUPS for key, value in (values[group] or {}).items()}
    for factor in study.factors if len(dimensions) > 1 and not study.cycling else ():
        entries |= {factor_key(field, factor.name): getattr(factor, field) for field in (*ONE_STRESS_KEYS, "held")}
    if entries.pop("analysis.known", None):
        entries |= entries_knowing(study.known, study.model)
    entries |= entries_describing(study.degradation)
    entries |= {key: value for key, value in document.entries.items() if key.startswith("failure.")}
    if study.target.profile:
        entries |= {"target.profile": write_profile(study.use, dimensions, study.time_unit), "use_varies": True}
    levels = entries.pop("constraints.levels", None) or (None, None)
    entries["constraints.fewest_levels"], entries["constraints.most_levels"] = levels
    entries["constraints.allowed_stresses"] = write_conditions(() if study.cycling else lab.allowed_stresses or ())
    entries |= entries_for(study.cycling) or ({ON: False} if ON in Draft(document).values else {})
    entries["constraints.pinned_levels"] = write_pins(lab.pinned_levels)
    if study.target.required_life and study.target.required_life == study.target.mission_time:
        entries |= {"requirement_terms": "reliability", "target.mission_time": None}
    entries["checking"] = "times" if lab.read_times else "placed" if lab.reads else "exact"
    if lab.read_times:
        entries["constraints.read_times"] = write_numbers(lab.read_times)
    saved = {"saved_model": study.model, "saved_uncertainty": study.uncertainty, "pilot_layout": study.pilot_layout}
    document = document.but(entries={}, **saved, **_plans(document, study)).enter(entries)
    fitted = Draft(document.enter({"source": "fit"}))
    same_units = same_stresses(fitted.dimensions, dimensions) and fitted.time_unit == study.time_unit
    same_name = study.stress_name in (UNNAMED, fitted.dimensions[0].name)
    same_fit = fitted.chosen_fit and fitted.model() == study.model and fitted.degradation == study.degradation
    if same_fit and same_units and same_name:
        document = fitted.document
    if study.pool_pilot and study.pilot_layout == Draft(document).pilot_layout:
        document = document.but(pilot_layout=None)  # So that it follows the pilot.
    if study.uncertainty:
        document = document.enter(_describing(document, study, study.uncertainty) | {"plan_for_uncertainty": True})
    return document


def _plans(document: Document, study: Study) -> dict[str, Any]:
    record, chosen = document.decision, study.chosen_plan
    if Draft(document).decided_plan != chosen:
        return {"plans": study.plans, "decision": chosen and DecisionRecord(plan=chosen, study=study.unlabelled)}
    pinned = not record or any(plan.name == record.plan.name for plan in document.plans)
    return {"plans": tuple(plan for plan in study.plans if pinned or plan is not chosen)}


def _asked_for_results(document: Document, study: Study) -> dict[str, Any]:
    """Earlier releases saved the questions only with their answers. A report rested on the alternatives' models."""
    entries: dict[str, Any] = {}
    for answer in document.results.values():
        entries |= entries_asking(answer.request)
    answers = [document.results[kind] for kind in ("alternatives", "robust") if kind in document.results]
    answers.sort(key=lambda answer: not answer.answers(study))
    uncertainty = next((one.request.uncertainty for one in answers if one.request.uncertainty), None)
    described = _describing(document, study, uncertainty) if uncertainty else {}
    return entries | (described if described.get("ask.uncertainty") != "file" else {})


def _describing(document: Document, study: Study, uncertainty: Uncertainty) -> dict[str, Any]:
    """As the pilot's models with some unticked, or as typed ranges, if it is either."""
    draft = Draft(document)
    entries: dict[str, Any] = {}
    with suppress(StudyError):
        if not uncertainty.models:
            slopes = uncertainty.slopes or (uncertainty.slope, *[None] * (len(study.factors) - 1))
            for name, ends in zip(draft.range_names, (uncertainty.sigma, *slopes, uncertainty.top_life), strict=False):
                entries |= {f"ask.{name}_{end}": value for end, value in zip(ENDS, ends or (None, None), strict=True)}
        elif draft.has_its_pilot and draft.evidence.fits:
            labels = [model.label for model in pilot_uncertainty(study, draft.evidence.fits).models]
            entries = {"ask.left_out": [one for one in labels if one not in [m.label for m in uncertainty.models]]}
        entries["ask.uncertainty"] = "pilot" if uncertainty.models else "ranges"
        if Draft(document.enter(entries)).uncertainty(study).close_to(uncertainty):
            return entries
    return {"ask.uncertainty": "file"}


def from_loose_entries(document: Document, old: dict[str, Any]) -> Document:
    """A store of format 1 kept everything but files and results as entries. `document` holds those two."""
    searched = "saved_model" in old
    defaults: dict[str, Any] = {}
    # Its results rest on the defaults of the release that wrote it.
    if old.get("edition", 1 if searched else 0) == 1:
        defaults = {"criterion": "rmse", "checking": "exact"}
    if goal := old.get("ask.goal"):
        defaults |= {"ask.fewest_units_goal": goal, "ask.shortest_test_goal": goal}
    for key, value in (defaults | old).items():
        if key in ("constraints.read_times", "constraints.allowed_stresses", "ask.units", "ask.durations") and value:
            value = re.sub(r"^(\d\d+),([1-9]\d*)$", r"\1, \2", str(value).strip())
        with suppress(StudyError):
            document = document.but(entries=document.entries | {key: typed_value(key, value)})
    plans = [Plan.from_dict(plan) for plan in old.get("plans") or ()]
    saved = {"saved_model": old.get("saved_model"), "saved_uncertainty": old.get("uncertainty")}
    document = document.replace(plans=plans, pilot_layout=old.get("pilot_layout"), **saved)
    if document.saved_model and Draft(document).fitted and not document.entries.get("form"):
        document = document.enter({"form": form_key(document.saved_model)})  # That release suggested other models.
    draft = Draft(document)
    if draft["constraints.pinned_levels"]:
        document = document.but(
            entries={draft.key("step", n): None for n in range(len(draft.dimensions))} | document.entries
        )
    if draft["plan_for_uncertainty"]:
        document = document.enter({"criterion": draft["criterion"] or "log_rmse"})
    elif document.saved_uncertainty:
        document = document.enter({"plan_for_uncertainty": True, "ask.uncertainty": "file"})
    study = None
    with suppress(StudyError):
        study = Draft(document).study().unlabelled
    if chosen := next((plan for plan in plans if plan.name and plan.name == old.get("chosen")), None):
        document = document.but(decision=DecisionRecord(plan=chosen, study=study))
    with suppress(StudyError, KeyError, TypeError):
        document = document.but(sliders=_sliders(old["explore"], chosen))
    return _stamped(document)


def _sliders(old: dict[str, Any], chosen: Plan | None) -> Sliders:
    best, like = (Plan.from_dict(plan).named("") for plan in (old["best"], old.get("like") or old["best"]))
    points = [stress if isinstance(stress, list) else [stress] for stress in old["stresses"]]
    rest = {key: old[key] for key in ("duration", "slopes", "sigma") if key in old}
    return Sliders(start=chosen.named("") if chosen else best, like=like, points=points, shares=old["units"], **rest)
