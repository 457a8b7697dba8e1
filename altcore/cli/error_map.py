"""`altplan map`: the error of the two-level plans around the best one."""

from argparse import Namespace

from altcore.cli.output import emit, progress
from altcore.errors import StudyError
from altcore.planning.error_map import best_of_two_levels, error_map
from altcore.planning.optimum import optimise
from altcore.reporting.sections.cautions import as_warnings
from altcore.reporting.sections.error_map import map_blocks
from altcore.saved_work.decision import judged_as
from altcore.saved_work.model_cautions import model_cautions
from altcore.saved_work.study_file import load_project


def run_map(args: Namespace) -> None:
    project = load_project(args.study)
    possible = len(project.study.factors) == 1 and project.study.level_range[0] <= 2
    optimum = optimise(project.study, monitor=progress()) if possible else None
    if optimum is None or (best := best_of_two_levels(optimum)) is None:
        raise StudyError("The map is of plans with two levels of one stress, and this study allows none.")
    study, doubts = judged_as(project.study, optimum.recommended), model_cautions(project.study, project.evidence)
    found = error_map(study, best)
    result = {"plan": best.to_dict(), **found.to_dict(), "cautions": [one.to_dict() for one in doubts]}
    emit(args, result, [*map_blocks(study, best, found), *as_warnings(doubts)])
