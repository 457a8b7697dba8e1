"""`altplan chances`, `altplan demonstrate` and `altplan results`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from altcore.cli.files import report_form, write
from altcore.cli.output import emit, progress, tell
from altcore.cli.pilot_flags import check_strict, read_options
from altcore.planning.demonstration import demonstrate, required_life
from altcore.reporting.render import render
from altcore.reporting.results_report import judged, results_document
from altcore.reporting.sections.cautions import as_warnings, cautions
from altcore.reporting.sections.requirement import chances_of, chances_table, demonstration, plan_chances
from altcore.reporting.sections.results import ResultsView
from altcore.saved_work.decision import decide
from altcore.saved_work.model_cautions import model_cautions
from altcore.saved_work.outcome import findings_of, plan_run, read_results
from altcore.saved_work.project import Project
from altcore.saved_work.requests import Request
from altcore.saved_work.study_file import load_project


def run(args: Namespace) -> None:
    handlers = {"chances": _chances, "demonstrate": _demonstrate, "results": _results}
    handlers[args.command](args, load_project(args.study))


def _chances(args: Namespace, project: Project) -> None:
    study = project.study
    required_life(study)
    if not (decided := decide(project)):
        decided = decide(replace(project, results={"optimise": Request(kind="optimise", study=study).run(progress())}))
    assert decided is not None
    plan, doubts = decided.plan, cautions(project, decided.plan)
    chances = chances_of(project, plan)
    values = {"plan": plan.to_dict(), **chances.to_dict(), "cautions": [doubt.to_dict() for doubt in doubts]}
    emit(args, values, [*plan_chances(project, plan, None), chances_table(study, plan, chances), *as_warnings(doubts)])


def _demonstrate(args: Namespace, project: Project) -> None:
    study = project.study
    test = demonstrate(study, args.stress, args.failures, vary=args.vary)
    test = test.replace(cautions=(*test.cautions, *model_cautions(study, project.evidence)))
    emit(args, test.to_dict(), demonstration(study, test))


def _results(args: Namespace, project: Project) -> None:
    form = args.output and report_form(Path(args.output))
    data, reading = read_results(project.study, Path(args.file), read_options(args))
    check_strict(args, reading.guesses)
    findings = findings_of(project, data)
    statuses = f"{reading.summary}. If that is the wrong way round, use --flip-status."
    for note in (*reading.notes, *[statuses] * (not project.study.degradation), *findings.notes):
        tell(note)
    plan = plan_run(project, findings)
    view = judged(findings, plan, args.extend, args.add, args.together, progress())
    results = view.results
    if form:
        document = results_document(view, project.study.name, Path(args.file).name, reading)
        write(Path(args.output), render(document, form))
    unasked = [
        name for name in ("present", "extended", "added", "after_adding") if getattr(results, name, None) is None
    ]
    values = reading.account() | results.model_dump(mode="json", exclude=set(unasked))
    values["notes"] = [*reading.notes, *results.notes]
    blocks = [*view.verdict(), *view.standing(), view.levels_table(), *view.running_on()]
    if isinstance(view, ResultsView):
        blocks += [*view.new_units(), *(view.checks() if view.results.pass_or_fail else ())]
    emit(args, values, blocks)
