"""The report: one description of its content, for every format."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from altcore.errors import StudyError
from altcore.reporting.content import Block, Document, Section, Table, Text
from altcore.reporting.render import SLIDE, render, render_slide
from altcore.reporting.sections.cautions import as_warnings
from altcore.reporting.sections.comparison import all_plans, by_levels, choices_pictures, choices_table, statistics
from altcore.reporting.sections.decision import decision
from altcore.reporting.sections.further_questions import ROBUSTNESS, TRADE_OFFS, result_blocks
from altcore.reporting.sections.inputs import inputs, method
from altcore.reporting.sections.mission import mission_blocks
from altcore.reporting.sections.model import ModelView
from altcore.reporting.sections.plan_tables import data_table
from altcore.reporting.sections.plan_words import target_words
from altcore.reporting.sections.read_points import read_points
from altcore.reporting.sections.reading import pilot_summary, reading_notes, unconfirmed
from altcore.reporting.sections.requirement import requirement_blocks
from altcore.reporting.sections.run_sheet import run_sheet
from altcore.reporting.sections.slide import slide
from altcore.saved_work.calculator import valid_questions
from altcore.saved_work.choices import choices
from altcore.saved_work.decision import Decision, decide
from altcore.saved_work.model_cautions import model_cautions
from altcore.saved_work.project import Project
from altcore.saved_work.requests import KINDS


def render_report(project: Project, form: str) -> bytes:
    if form == SLIDE:
        return render_slide(slide(project, _decided(project)))
    document = build_document(project)
    if form != "xlsx":
        return render(document, form)
    whole = replace(document, sections=[*document.sections, Section("Plan data", [plan_data(project)])])
    return render(whole, form, decided_run_sheet(project))


def build_document(project: Project) -> Document:
    study, decided = project.study, _decided(project)
    model = ModelView.of_project(project)
    sections = [
        Section("Decision", decision(project, decided)),
        Section("Requirement", requirement_blocks(project, decided.plan)),
        Section("Mission profile", mission_blocks(study, decided.plan)),
        Section("Readouts", read_points(study, decided.plan)),
        Section("Inputs", inputs(study)),
        Section("Pilot", list(_pilot(project))),
        Section("Model", model.everything(valid_questions(project.draft))),
        Section("Comparison", _comparison(project)),
        Section("Trade-offs", list(_results(project, TRADE_OFFS))),
        Section("Robustness", list(_results(project, ROBUSTNESS))),
        Section("Method", method(study, project.current("optimise"))),
    ]
    title = f"Test plan: {study.name}" if study.name else "Test plan"
    subtitle = f"An accelerated life test to estimate {target_words(study)}"
    return Document(title, subtitle, [one for one in sections if one.blocks], ("Prepared by", "Approved by"))


def file_stem(name: str) -> str:
    """The study's name as far as every file system takes it."""
    return "-".join(re.findall(r"\w+", name))[:80].strip("-") or "test-plan"


def decided_run_sheet(project: Project) -> Table:
    return run_sheet(project.study, _decided(project).plan)


def plan_data(project: Project) -> Table:
    search = project.current("optimise")
    return data_table(project.study, all_plans(project, search.value) if search else [_decided(project).plan])


def _decided(project: Project) -> Decision:
    if decided := decide(project):
        return decided
    raise StudyError("A report needs a plan for the present inputs. Run the search first.")


def _comparison(project: Project) -> list[Block]:
    if not (search := project.current("optimise")):
        return []
    study, offer = project.study, choices(project, search.value.recommended)
    details = [*by_levels(study, search.value), *statistics(project, search.value)]
    return [*choices_table(project, offer), *choices_pictures(study, offer), *details]


def _pilot(project: Project) -> Iterator[Block]:
    evidence = project.evidence
    if project.pilot and evidence.reading and evidence.pilot:
        yield Text(f"From {project.pilot.name}. {project.pilot.credit}".strip())
        yield from pilot_summary(evidence.pilot)
        yield from unconfirmed(evidence.reading)
        yield from reading_notes(evidence.reading)
    elif project.pilot:
        yield Text(f"The pilot {project.pilot.name} could not be read, and was not used.", "warning")


def _results(project: Project, kinds: Iterable[str]) -> Iterator[Block]:
    for kind in kinds:
        if answer := project.current(kind):
            if kind not in ("compare", "sweep"):
                yield Text(KINDS[kind].label, "heading")
            first, *rest = result_blocks(project, answer) or [Text("")]
            ruled_out = [
                one for one in model_cautions(project.study, project.evidence) if one.kind == "models_left_out"
            ]
            yield from (first, *as_warnings(ruled_out if kind in ROBUSTNESS else ()), *rest)
        elif kind in project.results:
            yield Text(f"{KINDS[kind].label}: left out, because the inputs have changed since it was run.", "note")
