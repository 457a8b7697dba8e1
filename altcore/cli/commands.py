"""The commands that work on a study file."""

from argparse import Namespace
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from altcore.caution import Caution
from altcore.cli.files import report_form, write
from altcore.cli.output import emit, progress, tell
from altcore.errors import InfeasibleError
from altcore.planning.comparison import compare
from altcore.planning.doubts import try_doubts
from altcore.planning.optimum import optimise
from altcore.planning.sizing import size
from altcore.planning.sweeps import sweep
from altcore.planning.two_groups import GroupSizing
from altcore.reporting.content import Block, Text
from altcore.reporting.formats.csv_file import render_csv
from altcore.reporting.sections import pass_fail, plan_tables, robustness
from altcore.reporting.sections.cautions import as_warnings, cautions, criterion_note, plan_cautions, unstable_rmse
from altcore.reporting.sections.comparison import by_levels, choices_table, open_words, statistics
from altcore.reporting.sections.decision import basis, headline
from altcore.reporting.sections.groups import group_sizing
from altcore.reporting.sections.plan_words import plan_name
from altcore.reporting.sections.read_points import read_points, value_of_reads
from altcore.reporting.sections.tradeoffs import sizing, standard_plans, swept
from altcore.saved_work.choices import Choices, completed, pilot_layout
from altcore.saved_work.decision import Decision, decide
from altcore.saved_work.model_cautions import model_cautions
from altcore.saved_work.project import Project
from altcore.saved_work.qualification import offered_test
from altcore.saved_work.study_file import load_project
from altcore.simulation.scoring import REPLICATES, evaluate


def run(args: Namespace) -> None:
    handlers = {
        "evaluate": _evaluate,
        "optimise": _optimise,
        "compare": _compare,
        "size": _size,
        "sweep": _sweep,
        "robust": _robust,
        "report": _report,
    }
    project = load_project(args.study)
    if args.command not in ("evaluate", "report"):
        project.study.check_life()
    handlers[args.command](args, project)


def _emit(args: Namespace, values: dict[str, Any], blocks: Iterable[Block], doubts: Iterable[Caution]) -> None:
    """Each caution stands in the JSON, and once among the blocks."""
    blocks, doubts = list(blocks), list(doubts)
    further = [block for block in as_warnings(doubts) if block not in blocks]
    emit(args, values | {"cautions": [caution.to_dict() for caution in doubts]}, [*blocks, *further])


def _model_cautions(project: Project) -> tuple[Caution, ...]:
    return model_cautions(project.study, project.evidence)


def _evaluate(args: Namespace, project: Project) -> None:
    study = project.study
    plans = evaluate(study, replicates=REPLICATES if args.replicates is None else args.replicates)
    doubts = [
        caution.replace(text=f"{plan_name(plan, row)}: {caution.text}")
        for row, plan in enumerate(plans)
        for caution in plan_cautions(study, plan)
    ]
    named = [plan.model_copy(update={"name": plan_name(plan, row)}) for row, plan in enumerate(plans)]
    estimating, counting = ([plan for plan in named if plan.is_pass_fail == kind] for kind in (False, True))
    blocks: list[Block] = [pass_fail.plans_table(study, counting)] if counting else []
    if estimating:
        tables = plan_tables.plans_table(study, estimating), plan_tables.statistics_table(study, estimating)
        blocks = [*tables, *criterion_note(study, estimating[0]), *blocks]
    values = {"plans": [plan.to_dict() for plan in plans], "criterion": (estimating or plans)[0].criterion}
    _emit(args, values, blocks, [*_model_cautions(project), *doubts])


def _optimise(args: Namespace, project: Project) -> None:
    optimum = optimise(project.study, monitor=progress())
    bare, best = replace(project, study=project.study.replace(plans=()), results={}, outcome=None), optimum.recommended
    values, study = optimum.to_dict(), bare.study
    if reading := value_of_reads(study, best):
        values["reading"] = reading.to_dict()
    blocks = [*headline(bare, Decision(best, best, False)), plan_tables.levels_table(study, best), basis(study, best)]
    blocks += [*read_points(study, best), *by_levels(study, optimum), *statistics(bare, optimum)]
    if project.study.chosen:
        blocks.append(Text(f'The study chooses "{project.study.chosen}", so its report is for that plan.', "note"))
    _emit(args, values, blocks, cautions(bare, best))


def _compare(args: Namespace, project: Project) -> None:
    project, study, ours = replace(project, results={}), project.study, None
    try:
        ours = optimise(study, monitor=progress()).recommended
    except InfeasibleError as error:
        tell(f"Warning: there is no best plan to compare with. {error}")
    if not any(plan.is_pass_fail for plan in study.plans) and (test := offered_test(project)):
        study = study.model_copy(update={"plans": (*study.plans, test)})
    found = compare(
        study, ours, pilot_layout=pilot_layout(project), uncertainty=project.uncertainty, monitor=progress()
    )
    if not (ours or found.plans):
        raise InfeasibleError(f"No standard plan is possible either. {found.skipped[0].reason}")
    if args.json:
        for omission in found.skipped:
            tell(f"Left out: {omission.name}. {omission.reason}")
    doubts = [*(cautions(project, ours) if ours else _model_cautions(project))]
    doubts += [one for one in unstable_rmse(study, [*found.plans, *found.alternatives]) if one not in doubts]
    rated = [*found.alternatives, *found.pass_or_fail]
    offer = choices_table(project, Choices(rated, None, ())) if rated else []
    _emit(args, found.to_dict(), [*offer, *standard_plans(study, found)], doubts)


def _size(args: Namespace, project: Project) -> None:
    study = project.study
    doubt = {"uncertainty": project.uncertainty, "allow_for_uncertainty": args.allow_for_uncertainty}
    goal = {"pass_chance": args.pass_chance, "ratio": args.ratio, "power": args.power}
    found = size(study, args.precision, **goal, vary=args.vary, monitor=progress(), **doubt)
    if isinstance(found, GroupSizing):
        _emit(args, found.to_dict(), group_sizing(study, found), _model_cautions(project))
        return
    blocks = sizing(study, found, args.precision, args.vary == "units", args.pass_chance, over=open_words(project))
    sized = study.replace(plans=(), criterion=found.recommended.criterion)
    sized = sized.constrained(**{args.vary: getattr(found, args.vary)}, budget=None)
    _emit(args, found.to_dict(), blocks, cautions(replace(project, study=sized, results={}), found.recommended))


def _sweep(args: Namespace, project: Project) -> None:
    study = project.study
    result = sweep(study, args.units, args.durations or [study.constraints.duration], monitor=progress())
    doubts = [*_model_cautions(project), *unstable_rmse(study, [point.plan for point in result.points if point.plan])]
    _emit(args, result.to_dict(), swept(study, result), doubts)


def _robust(args: Namespace, project: Project) -> None:
    study, left_out = project.study, project.evidence.left_out
    result = try_doubts(study, project.fits, uncertainty=project.uncertainty, left_out=left_out, monitor=progress())
    _emit(args, result.to_dict(), robustness.doubts(project.study, result), _model_cautions(project))


def _report(args: Namespace, project: Project) -> None:
    from altcore.reporting.report import decided_run_sheet, render_report

    path = Path(args.output)
    form = report_form(path, has_slide=True)
    chosen = project.study.chosen_plan
    try:
        # A pass-or-fail test needs no search, though one that the file holds is still set beside it.
        if not (project.study.life_unknown or (chosen and chosen.is_pass_fail)):
            project = completed(project, progress())
    except InfeasibleError as error:
        if not project.study.chosen:
            raise
        tell(f"Warning: there is no best plan to compare the chosen one with. {error}")
    write(path, render_report(project, form))
    if args.run_sheet:
        write(Path(args.run_sheet), render_csv(decided_run_sheet(project)))
    if args.json and (decided := decide(project)):
        _emit(args, {"output": str(path), "decision": decided.plan.to_dict()}, [], cautions(project, decided.plan))
