"""Changes to a document, and what must follow from any of them."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from altcore.errors import AltError, PilotError, StudyError
from altcore.life.named import NAMED_MODELS, kind_of, named_model, slope_places, slopes_of
from altcore.life.stresses import UNNAMED
from altcore.pilot.examples import Example
from altcore.pilot.reading import ReadOptions
from altcore.pilot.reading.edits import reopened
from altcore.saved_work.conversion import with_calendar_followed, with_units_followed
from altcore.saved_work.decision import as_run, recorded
from altcore.saved_work.document import Document, Slot
from altcore.saved_work.draft import Draft
from altcore.saved_work.fields import FieldError, factor_key, nth, stem
from altcore.saved_work.outcome import findings_of, likeliest_plan
from altcore.saved_work.pilot_file import PilotFile, form_key
from altcore.saved_work.project import Project
from altcore.saved_work.reopening import entries_asking
from altcore.saved_work.requests import Request
from altcore.saved_work.typed_degradation import entries_describing
from altcore.saved_work.typed_model import counts_cycles, typed_as, typed_form, typed_from, typed_model
from altcore.study.factor import ONE_STRESS_KEYS
from altcore.words import life_name

_OF_THE_STRESSES = ("typed.stresses", "typed.relation", "typed.interactions", "stress_name", "stress_unit")


def followed_up(before: Document, after: Document) -> tuple[Document, list[str]]:
    """The changed document made whole, and what the user must be told of that."""
    after, notes = with_units_followed(before, _pivoted(before, after))
    after, notes = with_calendar_followed(before, after, notes)
    quantile = after.entries.get("target.quantile")
    if before.entries.get("target.required_life") and after.entries.get("target.required_life") is None:
        if quantile not in (None, 0.5) and not 0 < quantile < 1:
            after = after.enter({}, ("target.quantile",))
        elif quantile not in (None, 0.5):
            notes.append(
                f"With no requirement, the plan still estimates the {life_name(quantile)}: see the field B-life."
            )
    if before.entries.get("typed.stresses", 1) > after.entries.get("typed.stresses", 1) and "typed.b0" in after.entries:
        notes += ["With a stress less, the intercept must be entered again."] * (after.entries["typed.b0"] is None)
    if after.new_outcome and _judged(after, after.new_outcome):
        after = with_results(after.but(outcome=None), after.new_outcome)
    if after.outcome and not after.decision:
        after = _with_plan_fixed(after, before if before.outcome else after)
    return after, notes


def of_example(example: Example) -> Document:
    entries = {f"constraints.{key}": value for key, value in example.constraints.items() if key != "levels"}
    entries |= {factor_key(field, name): value for name, one in example.factors.items() for field, value in one.items()}
    entries |= {"form": f"{example.distribution} {example.relation}"} if example.distribution else {}
    entries |= {"name": example.title, "target.design_stress": example.design_stress, **example.entries}
    pilot = PilotFile.of(example.title, example.data(), credit=example.credit)
    return Document(entries=entries, pilot=pilot.confirmed())


def asking(document: Document, request: Request) -> Document:
    """Writes down the defaults that a request rests on, so that later defaults and roundings do not outdate it."""
    draft, study = Draft(document), request.study
    settled = entries_asking(request) | (
        {"form": form_key(study.model, study.degradation)} if draft.fitted and document.pilot else {}
    )
    document = document.enter(settled | document.entries).but(saved_model=study.model)
    return document.but(saved_uncertainty=study.uncertainty) if study.uncertainty else document


def with_pilot(document: Document, file: PilotFile) -> Document:
    """A file waits until it is accepted, unless there is nothing that it could cost."""
    _check_has_cells(file)
    if document.results or document.decision or document.outcome or (document.pilot and _is_worked_on(document)):
        return document.but(new_pilot=file)
    return as_same_product(document.but(new_pilot=file))


def _is_worked_on(document: Document) -> bool:
    return bool(document.entries.keys() - {"source"} or (document.pilot and document.pilot.evidence.data))


def as_same_product(document: Document) -> Document:
    """The waiting file becomes the pilot. Typed values keep their units until they are next used."""
    file, old = document.new_pilot, document.pilot
    if file is None:
        return document
    if old and (old.distributions or old.relations or old.interactions is not None):
        file = file.replace(distributions=old.distributions, relations=old.relations, interactions=old.interactions)
    document = document.but(pilot=file, new_pilot=None, pilot_layout=None)
    before, after = (one and one.evidence.measurements for one in (old, file))
    if before and not (after and after.measure == before.measure):  # Another property fails in another way.
        document = document.enter({}, ("failure.",))
    return document.enter({"source": "fit"}, ("typed.stresses", "stress_name", "stress_unit", "time_unit"))


def with_results(document: Document, file: PilotFile) -> Document:
    """Earlier results stay until the new ones can be judged. A time to run on to was meant for them."""
    _check_has_cells(file)
    if document.outcome and _judged(document, document.outcome):
        return document.but(new_outcome=file)
    return document.but(outcome=file, new_outcome=None).enter({}, ("ask.extend", "ask.together"))


def without_results(document: Document) -> Document:
    decision = None if document.decision and document.decision.by_results else document.decision
    return document.but(outcome=None, new_outcome=None, decision=decision).enter({}, ("ask.extend", "ask.together"))


def _check_has_cells(file: PilotFile) -> None:
    if file.evidence.reading is None:
        raise PilotError(f"{file.name}: {file.evidence.problem} Your work is as it was.")


def _judged(document: Document, file: PilotFile) -> bool:
    with suppress(AltError):
        return bool(file.evidence.data and findings_of(Project.of(Draft(document)), file.evidence.data))
    return False


def _with_plan_fixed(document: Document, as_it_was: Document) -> Document:
    with suppress(AltError):
        project, data = Project.of(Draft(as_it_was)), document.outcome and document.outcome.evidence.data
        if data and (plan := likeliest_plan(project, findings_of(project, data))):
            listed = plan in as_it_was.plans or plan.name not in [one.name for one in as_it_was.plans]
            fixed = as_run(project.study, plan).named(plan.name if listed and plan.name else "As run")
            return document.but(decision=recorded(as_it_was, fixed, by_results=True).decision)
    return document


def reread(document: Document, slot: Slot, options: ReadOptions, must_read: bool = False) -> Document:
    """With `must_read`, options that would leave a good file unreadable are refused."""
    file = getattr(document, slot)
    if file is None:
        return document
    changed = file.replace(options=reopened(file.options, options))
    reading = changed.evidence.reading
    if reading is None or (must_read and file.evidence.data and reading.problem):
        raise PilotError(f"{reading.problem if reading else changed.evidence.problem} The file is imported as before.")
    return document.with_file(slot, changed)


def with_import_confirmed(document: Document, slot: Slot) -> Document:
    file = getattr(document, slot)
    return document.with_file(slot, file and file.confirmed())


def with_mapping_declined(document: Document, slot: Slot, options: ReadOptions) -> Document:
    """The file starts again from these options. What was corrected or left out in it stays so."""
    if (file := getattr(document, slot)) is None:
        return document
    own = {name: getattr(file.options, name) for name in ("corrections", "excluded_lines", "running_time")}
    return document.with_file(slot, file.replace(options=options.replace(**own), mapping_from=""))


def with_profile(document: Document, text: str, must_read: bool = False) -> Document:
    """Rows that are understood are written out with their units, so that they outlast a change of the study's."""
    document = document.enter({"target.profile": text, "use_varies": True})
    try:
        table = Draft(document).profile
    except FieldError as error:
        if must_read:
            raise StudyError(f"{error} Your work is as it was.") from None
        return document
    return document.enter({"target.profile": table.text}) if table and not table.notes else document


def with_source(document: Document, source: str) -> Document:
    """Coefficients start as those of the present model."""
    draft = Draft(document)
    if draft.life_unknown:
        return document.enter(_slopes_kept(draft) | {"source": source})
    with suppress(StudyError):
        if source == "coefficients" != draft["source"]:
            document = document.enter(typed_from(draft.model(), draft.dimensions, draft.time_unit) | _pivot(draft))
            document = document.enter(entries_describing(draft.degradation), ("degradation.kind",))
            units = {group: unit for group, unit in document.units.items() if not group.startswith("typed")}
            document = document.but(units=units)
    return document.enter({"source": source})


def without_life(document: Document) -> Document:
    """Only the shape and the acceleration stay, as far as they were typed."""
    draft, entries = Draft(document), dict[str, Any](source="acceleration")
    if draft["source"] == "life":
        form = typed_form(draft)
        for axis, (one, place) in enumerate(zip(slopes_of(form, draft.dimensions), slope_places(form), strict=True)):
            entries[f"typed.b{place}"] = (value := draft[nth("typed.slope", axis)]) and one.sign * value
    return document.enter(entries)


def _slopes_kept(draft: Draft) -> dict[str, Any]:
    """As the form with one life has them. That life is still to be typed."""
    form = typed_form(draft)
    slopes = zip(slopes_of(form, draft.dimensions), (draft[f"typed.b{at}"] for at in slope_places(form)), strict=True)
    return {nth("typed.slope", axis): value and one.sign * value for axis, (one, value) in enumerate(slopes)}


def _pivot(draft: Draft) -> dict[str, Any]:
    """Life is known best where the pilot's units failed, or else in the middle of the test's range."""
    pilot, ends = draft.evidence.pilot, [draft.point("min"), draft.point("max")]
    if pilot and draft.has_its_pilot and pilot.failures:
        point = np.average(pilot.points, axis=0, weights=pilot.count * pilot.failed)
    elif ends[0] and ends[1]:
        point = np.mean(np.array(ends), axis=0)
    else:
        return {"typed.pivot": None}
    rounded = [float(f"{value:.3g}") for value in point]
    if draft.model().curve.objection(rounded, draft.dimensions):
        return {"typed.pivot": None}
    return {"typed.pivot": [*rounded, float(draft.model().location(rounded, draft.dimensions))]}


def _pivoted(before: Document, after: Document) -> Document:
    """The intercept follows an edited slope, until the user types the intercept or changes the curve's form."""
    changed = {key for key, value in after.entries.items() if value != before.entries.get(key)}
    pivot = after.entries.get("typed.pivot")
    if not pivot or "typed.pivot" in changed or before.entries.get("source") != "coefficients":
        return after
    if any(key == "typed.b0" or key.startswith(_OF_THE_STRESSES[:3]) for key in changed):
        return after.enter({"typed.pivot": None})
    with suppress(StudyError):
        draft = Draft(after)
        if "typed.b" in map(stem, changed) and len(pivot) == len(draft.dimensions) + 1:
            shift = pivot[-1] - float(typed_model(draft).location(pivot[:-1], draft.dimensions))
            return after.enter({"typed.b0": draft["typed.b0"] + shift})
    return after


def with_named_model(document: Document, name: str | None) -> Document:
    """None takes back all that the present one set."""
    draft = Draft(document)
    known = named_model(typed_form(draft), draft.dimensions)
    forget = (*_OF_THE_STRESSES, *["time_unit"] * bool(known and counts_cycles(known) and draft.time_unit == "cycles"))
    return document.enter(typed_as(NAMED_MODELS[name]) if name else {}, (*forget, "typed.b"))


def with_a_stress_added(document: Document) -> Document:
    """The model so far stays, and the new stress's values are left to be typed."""
    draft = Draft(document)
    dimensions, axis = draft.dimensions, len(draft.dimensions)
    entries = _as_a_life(draft) if draft.fitted else {}
    if axis == 1:
        name = dimensions[0].name
        name = name if name != UNNAMED else "Temperature" if kind_of(dimensions[0]) == "temperature" else f"{name} 1"
        entries |= draft.carried_to(0, name) | {"stress_name": name}
    form = draft.model() if draft.fitted else typed_form(draft)
    terms = form.curve.size - len(form.interactions)
    return document.enter(entries | {"typed.stresses": axis + 1, "typed.interactions": [], f"typed.b{terms}": None})


def with_a_stress_removed(document: Document) -> Document:
    """The last one. A stress that is left alone keeps its settings, but no intercept holds without the other's term."""
    draft = Draft(document)
    entries: dict[str, Any] = {"typed.stresses": max(len(draft.dimensions) - 1, 1), "typed.interactions": []}
    entries |= {"typed.b0": None} if draft["source"] == "coefficients" else {}
    for field, path in ONE_STRESS_KEYS.items() if len(draft.dimensions) == 2 else ():
        entries |= {".".join(path): draft[key]} if (key := draft.key(field, 0)) in draft.entered else {}
    return document.enter(entries)


def _as_a_life(draft: Draft) -> dict[str, Any]:
    """A fit as one life and its slopes, to which a stress can be added without working out a new intercept."""
    model, dimensions = draft.model(), draft.dimensions
    entries, point = typed_from(model, dimensions, draft.time_unit), draft.point("max")
    if point is None or model.curve.size > len(dimensions) + 1 or model.curve.objection(point, dimensions):
        return entries
    life = math.exp(float(model.log_life(point, dimensions, 0.5)))
    entries |= {"source": "life", "typed.life": float(f"{life:.6g}"), "typed.quantile": 0.5}
    for axis, slope in enumerate(slopes_of(model, dimensions)):
        entries[nth("typed.stress", axis)] = point[axis]
        entries[nth("typed.slope", axis)] = float(f"{slope.sign * model.coefficients[axis + 1]:.6g}")
    return entries
