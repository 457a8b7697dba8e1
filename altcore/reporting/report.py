"""The report: one description of its content, for every format."""

from collections.abc import Iterator

from altcore.errors import StudyError
from altcore.planning.optimum import Optimum
from altcore.reporting.content import Block, Document, Section, Text
from altcore.reporting.sections.decision import all_plans, comparison, decision, statistics
from altcore.reporting.sections.further_questions import ROBUSTNESS, TRADE_OFFS, result_blocks
from altcore.reporting.sections.inputs import inputs, method
from altcore.reporting.sections.model import ModelView
from altcore.reporting.sections.pilot import pilot_summary, reading_notes
from altcore.reporting.sections.plan_tables import data_table
from altcore.reporting.sections.plan_words import target_words
from altcore.reporting.sections.run_sheet import run_sheet
from altcore.saved_work.requests import KINDS, Answer
from altcore.saved_work.study_file import Project

FORMATS = ("html", "pdf", "xlsx")


def render_report(project: Project, form: str) -> bytes:
    """Imports are local because each format brings a slow library of its own."""
    document, optimum = build_document(project), _search(project).value
    if form == "html":
        from altcore.reporting.formats.html import render_html

        return render_html(document)
    if form == "pdf":
        from altcore.reporting.formats.pdf import render_pdf

        return render_pdf(document)
    from altcore.reporting.formats.workbook import render_workbook

    data = Section("Plan data", [data_table(project.study, all_plans(project, optimum))])
    whole = Document(document.title, document.subtitle, [*document.sections, data])
    return render_workbook(whole, run_sheet(project.study, optimum.recommended))


def build_document(project: Project) -> Document:
    study, search = project.study, _search(project)
    optimum: Optimum = search.value
    model = ModelView.of_project(project)
    sections = [
        Section("Decision", decision(project, optimum)),
        Section("Inputs", inputs(study)),
        Section("Pilot", list(_pilot(project))),
        Section("Model", [*model.headline(), *model.candidates(), *model.checks()]),
        Section("Comparison", comparison(project, optimum) + statistics(project, optimum)),
        Section("Trade-offs", list(_results(project, TRADE_OFFS))),
        Section("Robustness", list(_results(project, ROBUSTNESS))),
        Section("Method", method(study, search)),
    ]
    title = f"Test plan: {study.name}" if study.name else "Test plan"
    return Document(
        title, f"An accelerated life test to estimate {target_words(study)}", [s for s in sections if s.blocks]
    )


def _search(project: Project) -> Answer:
    if search := project.current("optimise"):
        return search
    raise StudyError("A report needs a plan for the present inputs. Run the search first.")


def _pilot(project: Project) -> Iterator[Block]:
    evidence = project.evidence
    if project.pilot and evidence.reading and evidence.pilot:
        yield Text(f"From {project.pilot.name}. {project.pilot.credit}".strip())
        yield from pilot_summary(evidence.pilot)
        yield from reading_notes(evidence.reading)
    elif project.pilot:
        yield Text(f"The pilot {project.pilot.name} could not be read, and was not used.", "warning")


def _results(project: Project, kinds: tuple[str, ...]) -> Iterator[Block]:
    for kind in kinds:
        if answer := project.current(kind):
            if kind not in ("compare", "sweep"):
                yield Text(KINDS[kind].label, "heading")
            yield from result_blocks(project.study, answer)
        elif kind in project.results:
            yield Text(f"{KINDS[kind].label}: left out, because the inputs have changed since it was run.", "note")
