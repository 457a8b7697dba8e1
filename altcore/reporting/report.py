"""The report: one description of its content, for every format."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from altcore.errors import StudyError
from altcore.pilot.data import Pilot
from altcore.reporting.content import Block, Chart, Document, Section, Table, Text
from altcore.reporting.render import SLIDE, render, render_slide
from altcore.reporting.sections import pass_fail
from altcore.reporting.sections.cautions import as_warnings
from altcore.reporting.sections.comparison import all_plans, by_levels, choices_pictures, choices_table, statistics
from altcore.reporting.sections.decision import decision
from altcore.reporting.sections.drift_fit import DriftView, measurement_summary
from altcore.reporting.sections.further_questions import ROBUSTNESS, TRADE_OFFS, result_blocks
from altcore.reporting.sections.inputs import inputs, method
from altcore.reporting.sections.mission import mission_blocks
from altcore.reporting.sections.model import ModelView
from altcore.reporting.sections.pass_fail_inputs import inputs_of, pass_fail_method
from altcore.reporting.sections.pass_fail_words import rule_words
from altcore.reporting.sections.plan_tables import data_table
from altcore.reporting.sections.plan_words import target_words
from altcore.reporting.sections.read_points import read_points
from altcore.reporting.sections.reading import pilot_summary, reading_notes, unconfirmed
from altcore.reporting.sections.requirement import plan_chances, requirement_blocks, trade_offs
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
    if decided.plan.is_pass_fail:
        return _document(project, f"A pass-or-fail test of {target_words(study)}", _of_pass_fail(project, decided))
    model = DriftView.of(project.draft) or ModelView.of_project(project)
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
    return _document(project, f"An accelerated life test to estimate {target_words(study)}", sections)


def _of_pass_fail(project: Project, decided: Decision) -> list[Section]:
    """Where no life is assumed, there is no model to show beyond the assumptions."""
    study, plan = project.study, decided.plan
    model = [] if study.life_unknown else ModelView.of_project(project).everything(valid_questions(project.draft))
    chances = [block for block in plan_chances(project, plan, None) if not isinstance(block, Chart)]
    return [
        Section("Decision", decision(project, decided)),
        Section("Mission profile", mission_blocks(study, plan)),
        Section("What a pass is worth", [*pass_fail.worth(study, plan), *pass_fail.in_other_models(project, plan)]),
        Section("Chance of passing", [*chances, *trade_offs(study, plan)]),
        Section("Inputs", inputs_of(study)),
        Section("Pilot", list(_pilot(project))),
        Section("Model", model),
        Section("Comparison", _comparison(project)),
        Section("Method", pass_fail_method(study)),
    ]


def _document(project: Project, subtitle: str, sections: list[Section]) -> Document:
    title = f"Test plan: {project.study.name}" if project.study.name else "Test plan"
    return Document(title, subtitle, [one for one in sections if one.blocks], ("Prepared by", "Approved by"))


def file_stem(name: str) -> str:
    """The study's name as far as every file system takes it."""
    return "-".join(re.findall(r"\w+", name))[:80].strip("-") or "test-plan"


def decided_run_sheet(project: Project) -> Table:
    plan = _decided(project).plan
    sheet = run_sheet(project.study, plan)
    rule = f"The test passes if {rule_words(plan.allowed_failures)}. " * plan.is_pass_fail
    return replace(sheet, note=rule + sheet.note)


def plan_data(project: Project) -> Table:
    search = project.current("optimise")
    if not search and (plan := _decided(project).plan).is_pass_fail:
        return pass_fail.plans_table(project.study, [plan])
    return data_table(project.study, all_plans(project, search.value) if search else [_decided(project).plan])


def _decided(project: Project) -> Decision:
    if decided := decide(project):
        return decided
    if project.study.life_unknown:
        raise StudyError("A report needs a test. Choose a pass-or-fail plan first (chosen).")
    raise StudyError("A report needs a plan for the present inputs. Run the search first.")


def _comparison(project: Project) -> list[Block]:
    if not (search := project.current("optimise")):
        return []
    study, offer = project.study, choices(project, search.value.recommended)
    details = [*by_levels(study, search.value), *statistics(project, search.value)]
    return [*choices_table(project, offer), *choices_pictures(study, offer), *details]


def _pilot(project: Project) -> Iterator[Block]:
    evidence = project.evidence
    if project.pilot and evidence.reading and (data := evidence.data):
        yield Text(f"From {project.pilot.name}. {project.pilot.credit}".strip())
        yield from pilot_summary(data) if isinstance(data, Pilot) else measurement_summary(data)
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
