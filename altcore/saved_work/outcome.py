"""The results file of a project, read for its study."""

import csv
import io
import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from altcore.errors import AltError
from altcore.inference.departures import planned_at
from altcore.inference.drift_findings import DriftFindings
from altcore.inference.findings import Findings
from altcore.inference.matching import matched
from altcore.inference.rehearsal import simulated_measurements, simulated_results
from altcore.life.named import is_swing
from altcore.life.relations import temperature_unit
from altcore.pilot.data import Pilot
from altcore.pilot.degradation.drift import layout_of
from altcore.pilot.measurements import Measurements
from altcore.pilot.reading import Reading, ReadOptions, file_bytes, inspect_pilot, load_pilot, read_pilot
from altcore.planning.drift_results import drift_results
from altcore.planning.results import Results, looking_ahead, pass_fail_run
from altcore.planning.standard import LABELS
from altcore.saved_work.conversion import in_units_of
from altcore.saved_work.decision import as_run, decide
from altcore.saved_work.model_cautions import model_cautions
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.project import Project
from altcore.simulation.pass_fail import PassFail
from altcore.simulation.score import ScoredPlan
from altcore.simulation.streams import Stream, generator
from altcore.study.plan import Plan
from altcore.study.study import Study
from altcore.words import titled

SIMULATED = "These results are simulated from the planning values. No real unit was tested."
_SUPPOSED = "These results are simulated, for a product with twice the life to be shown. No real unit was tested."


def simulated_file(study: Study, plan: Plan, share: float = 1) -> PilotFile:
    """Results to try the analysis on, after this share of the test."""
    if study.degradation:
        return _measured_file(simulated_measurements(study, plan, generator(study.seed, Stream.RESULTS), share), plan)
    credit = _SUPPOSED if study.life_unknown else SIMULATED
    if study.life_unknown:
        study = study.with_life(2 * (study.target.required_life or PassFail.of(study, plan).shown_life or 1))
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
    return PilotFile.of("simulated results.csv", text.getvalue().encode(), credit=credit, options=options)


def _measured_file(data: Measurements, plan: Plan) -> PilotFile:
    """Unaged units are listed at the first level, as labs list them."""
    stresses, time = [one.title for one in data.dimensions], titled("Time", data.time_unit)
    points = np.where(np.isnan(data.points), plan.points[0], data.points).tolist()
    rows = [
        [*point, f"{at:.9g}", f"{value:.6g}"] for point, at, value in zip(points, data.time, data.value, strict=True)
    ]
    rows.insert(0, [*stresses, time, data.measure.title])
    if data.unit is not None:
        rows = [[name, *row] for name, row in zip(["Unit", *(data.unit + 1).tolist()], rows, strict=True)]
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    options = ReadOptions(stress=stresses, time=time)
    return PilotFile.of("simulated results.csv", text.getvalue().encode(), credit=SIMULATED, options=options)


def options_for(study: Study, data: bytes, given: ReadOptions) -> ReadOptions:
    """With what the study knows and the reader would have to ask or guess. The user's own answers stand."""
    try:
        return _with_temperature_unit(study, data, _with_stresses(study, data, given))
    except AltError:
        return given


def _with_stresses(study: Study, data: bytes, given: ReadOptions) -> ReadOptions:
    options, wanted = given, sum(not factor.held for factor in study.factors)
    for _ in range(0 if given.stress else len(study.factors) - 1):
        reading = inspect_pilot(data, options)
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


def _with_temperature_unit(study: Study, data: bytes, given: ReadOptions) -> ReadOptions:
    """A bare temperature is in the study's unit, if that puts it in the study's range."""
    in_degrees = [factor for factor in study.factors if temperature_unit(factor.unit)]
    if given.stress_unit or not in_degrees:
        return given
    reading, options = inspect_pilot(data, given), given
    for place, name in enumerate(reading.options.stresses):
        # A swing and a peak temperature may each have a unit of their own.
        alike = [factor for factor in in_degrees if is_swing(factor.name) == is_swing(name)] or in_degrees
        unit, *others = {temperature_unit(factor.unit) or "" for factor in alike}
        if name in reading.bare_temperatures and not others and (reading.question or unit != "C"):
            options = options.answered(options.unit_answer(place, unit))
    if options != given:
        with suppress(AltError):
            found = read_pilot(data, options)
            matched(study, found if isinstance(found, Pilot) else layout_of(found).tested)
            return options
    return given


def findings_of(project: Project, results: Pilot | Measurements) -> Findings | DriftFindings:
    """Cached, so that a page may ask at every draw."""
    study, evidence = project.study.unlabelled, project.evidence
    if isinstance(results, Measurements):
        # A study holds only a limit, but a fitted pilot may have failure as a change from each unit's own start.
        fit = project.draft.drift_fit if project.pilot else None
        return _drift_findings(study, results, fit and fit.drift.failure, model_cautions(study, evidence))
    return _findings(study, results, evidence.pilot if study.pool_pilot else None, model_cautions(study, evidence))


_findings = lru_cache(maxsize=16)(Findings)
_drift_findings = lru_cache(maxsize=16)(DriftFindings)
drift_results_of = lru_cache(maxsize=64)(drift_results)


@lru_cache(maxsize=64)
def results_of(
    findings: Findings, plan: Plan | None, extend: float | None = None, add: int | None = None, together: bool = False
) -> Results:
    return looking_ahead(findings, plan, extend, add, together)


def read_results(study: Study, path: Path, given: ReadOptions) -> tuple[Pilot | Measurements, Reading]:
    data = file_bytes(path)
    return load_pilot(data, options_for(study, data, given))


def plan_run(project: Project, findings: Findings | DriftFindings) -> ScoredPlan | None:
    plan = project.study.chosen_plan or likeliest_plan(project, findings)
    if plan is None:
        return None
    study = project.study.replace(plans=[plan.named(plan.name or "As run")], chosen=plan.name or "As run")
    decided = decide(replace(project, study=study))
    return decided.plan if decided else None


def likeliest_plan(project: Project, findings: Findings | DriftFindings) -> Plan | None:
    """Where none was chosen: one that was on offer and has the results' very levels, or else the last recommended."""
    if isinstance(findings, Findings) and (counted := pass_fail_run(project.study, findings)):
        return counted
    study, found = project.study, {level.stress: level.units for level in findings.levels}

    def offered(kind: str) -> list[Plan]:
        if (answer := project.results.get(kind)) is None:
            return []
        then, first = (
            answer.request.study,
            [answer.value.recommended.named("Recommended")] if kind == "optimise" else [],
        )
        plans = [as_run(then, plan).named(LABELS.get(plan.name, plan.name)) for plan in (*first, *answer.value.plans)]
        return [own for plan in plans if (own := in_units_of(project.draft, plan, then))]

    def fit(plan: Plan) -> int:
        levels = [planned_at(study, plan, stress) for stress in found]
        if len(set(plan.stresses)) != len(found) or not all(levels):
            return 0
        return 1 + ([sum(one.units for one in at) for at in levels] == list(found.values()))

    searched = offered("optimise")
    nearest = max([*searched[:1], *study.plans, *offered("alternatives"), *searched], key=fit, default=None)
    return nearest if nearest and (searched or fit(nearest)) else None
