"""The commands that work on a study file."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from altcore.cli.output import emit, progress, tell
from altcore.errors import AltError, InfeasibleError, StudyError
from altcore.planning.comparison import compare
from altcore.planning.optimum import optimise
from altcore.planning.sizing import size
from altcore.planning.starting_values import layout_of
from altcore.planning.sweeps import sweep
from altcore.reporting.content import Text
from altcore.reporting.formats.csv_file import render_csv
from altcore.reporting.sections import plan_tables, plan_words
from altcore.reporting.sections.decision import comparison, decision, statistics
from altcore.reporting.sections.run_sheet import run_sheet
from altcore.reporting.sections.tradeoffs import sizing, standard_plans, sweep_table
from altcore.saved_work.requests import Request
from altcore.saved_work.study_file import Project, load_project
from altcore.simulation.scoring import REPLICATES, evaluate


def run(args: Namespace) -> None:
    handlers = {
        "evaluate": _evaluate,
        "optimise": _optimise,
        "compare": _compare,
        "size": _size,
        "sweep": _sweep,
        "report": _report,
    }
    handlers[args.command](args, load_project(args.study))


def _evaluate(args: Namespace, project: Project) -> None:
    study = project.study
    plans = evaluate(study, replicates=REPLICATES if args.replicates is None else args.replicates)
    warnings = [
        Text(f"{plan_words.plan_name(plan, row)}: {text}", "warning")
        for row, plan in enumerate(plans)
        for text in plan_words.cautions(study, plan)
    ]
    tables = [plan_tables.plans_table(study, plans), plan_tables.statistics_table(study, plans)]
    emit(args, {"plans": [plan.to_dict() for plan in plans]}, [*tables, *warnings])


def _optimise(args: Namespace, project: Project) -> None:
    optimum = optimise(project.study, monitor=progress())
    bare = replace(project, study=project.study.replace(plans=()), results={})
    parts = (decision, comparison, statistics)
    emit(args, optimum.to_dict(), [block for part in parts for block in part(bare, optimum)])


def _compare(args: Namespace, project: Project) -> None:
    study, pilot, ours = project.study, project.evidence.pilot, None
    try:
        ours = optimise(study, monitor=progress()).recommended
    except InfeasibleError as error:
        tell(f"Warning: there is no best plan to compare with. {error}")
    comparison = compare(study, ours, pilot_layout=layout_of(pilot) if pilot else None, monitor=progress())
    if not (ours or comparison.plans):
        raise InfeasibleError(f"No standard plan is possible either. {comparison.skipped[0].reason}")
    if args.json:
        for omission in comparison.skipped:
            tell(f"Left out: {omission.name}. {omission.reason}")
    emit(args, comparison.to_dict(), standard_plans(study, comparison))


def _size(args: Namespace, project: Project) -> None:
    found = size(project.study, args.precision, vary=args.vary, monitor=progress())
    emit(args, found.to_dict(), sizing(project.study, found, args.precision, args.vary == "units"))


def _sweep(args: Namespace, project: Project) -> None:
    study = project.study
    result = sweep(study, args.units, args.durations or [study.constraints.duration], monitor=progress())
    emit(args, result.to_dict(), sweep_table(study, result))


def _report(args: Namespace, project: Project) -> None:
    from altcore.reporting.report import FORMATS, render_report

    path = Path(args.output)
    form = path.suffix.lower().removeprefix(".")
    if form not in FORMATS:
        raise StudyError(f"The report '{path}' must end in .html, .pdf or .xlsx.")
    if not path.parent.is_dir():
        raise StudyError(f"There is no folder '{path.parent}' for the report. Create it, or choose another.")
    search = project.current("optimise") or Request(kind="optimise", study=project.study).run(progress())
    _write(path, render_report(replace(project, results=project.results | {"optimise": search}), form))
    if args.run_sheet:
        _write(Path(args.run_sheet), render_csv(run_sheet(project.study, search.value.recommended)))
    if args.json:
        emit(args, {"output": str(path)}, [])


def _write(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise AltError(f"'{path}' cannot be written: {error.strerror}. If it is open elsewhere, close it.") from None
    tell(f"Wrote {path}")
