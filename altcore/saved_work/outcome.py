"""The results file of a project, read for its study."""

from functools import lru_cache

from altcore.errors import AltError
from altcore.inference.findings import Findings
from altcore.pilot.data import Pilot
from altcore.pilot.reading import ReadOptions, inspect_pilot
from altcore.planning.results import Results, looking_ahead
from altcore.saved_work.decision import unlabelled
from altcore.saved_work.study_file import Project
from altcore.study.plan import Plan
from altcore.study.study import Study


def options_for(study: Study, data: bytes, given: ReadOptions) -> ReadOptions:
    """The study answers the reader's question whether a further column is a stress too."""
    options, wanted = given, sum(not factor.held for factor in study.factors)
    for _ in range(0 if given.stress else wanted - 1):
        try:
            reading = inspect_pilot(data, options)
        except AltError:
            break
        offered = [*(reading.question.choices if reading.question else ()), *reading.other_stresses]
        have = len(reading.options.stresses) or 1
        wider = {choice.options.stresses: choice.options for choice in offered if len(choice.options.stresses) > have}
        fitting = [one for names, one in wider.items() if len(names) <= wanted]
        if len(fitting) != 1:
            break
        options = fitting[0]
    return options


def findings_of(project: Project, results: Pilot) -> Findings:
    """Cached, so that a page may ask at every draw."""
    return _findings(unlabelled(project.study), results, project.evidence.pilot if project.study.pool_pilot else None)


_findings = lru_cache(maxsize=16)(Findings)


@lru_cache(maxsize=64)
def results_of(
    findings: Findings, plan: Plan | None, extend: float | None = None, add: int | None = None, together: bool = False
) -> Results:
    return looking_ahead(findings, plan, extend, add, together)
