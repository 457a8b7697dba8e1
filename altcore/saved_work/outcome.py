"""The results file of a project, read for its study."""

import csv
import io
import math
from functools import lru_cache

from altcore.errors import AltError
from altcore.inference.findings import Findings
from altcore.inference.rehearsal import simulated_results
from altcore.pilot.data import Pilot
from altcore.pilot.reading import ReadOptions, inspect_pilot
from altcore.planning.results import Results, looking_ahead
from altcore.saved_work.decision import unlabelled
from altcore.saved_work.model_cautions import model_cautions
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.study_file import Project
from altcore.simulation.streams import Stream, generator
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import titled

SIMULATED = "These results are simulated from the planning values. No real unit was tested."


def simulated_file(study: Study, plan: Plan, share: float = 1) -> PilotFile:
    """Results to try the analysis on, after this share of the test."""
    data = simulated_results(study, plan, generator(study.seed, Stream.RESULTS), share)
    names = [titled(name, study.time_unit) for name in ("Last seen working", "Found failed")]
    times = [
        [f"{time:.6g}" if time < math.inf else "" for time in row] for row in zip(data.lower, data.upper, strict=True)
    ]
    text = io.StringIO()
    rows = ([*point, *ends] for point, ends in zip(data.points.tolist(), times, strict=True))
    csv.writer(text).writerows([[*(one.title for one in study.factors), *names], *rows])
    options = ReadOptions(
        stress=[one.title for one in study.factors], lower=names[0], upper=names[1], running_time="last"
    )
    return PilotFile.of("simulated results.csv", text.getvalue().encode(), credit=SIMULATED, options=options)


def options_for(study: Study, data: bytes, given: ReadOptions) -> ReadOptions:
    """The study answers the reader's question whether a further column is a stress too."""
    options, wanted = given, sum(not factor.held for factor in study.factors)
    for _ in range(0 if given.stress else len(study.factors) - 1):
        try:
            reading = inspect_pilot(data, options)
        except AltError:
            break
        if {one.title for one in study.factors} <= {*reading.columns}:
            return given.replace(stress=[one.title for one in study.factors])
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
    study, evidence = unlabelled(project.study), project.evidence
    return _findings(study, results, evidence.pilot if study.pool_pilot else None, model_cautions(study, evidence))


_findings = lru_cache(maxsize=16)(Findings)


@lru_cache(maxsize=64)
def results_of(
    findings: Findings, plan: Plan | None, extend: float | None = None, add: int | None = None, together: bool = False
) -> Results:
    return looking_ahead(findings, plan, extend, add, together)
