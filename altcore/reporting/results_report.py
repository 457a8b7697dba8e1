"""The results report, which sets the plan beside the outcome."""

from pathlib import Path

from altcore.inference.drift_findings import DriftFindings
from altcore.inference.findings import Findings
from altcore.monitor import Monitor
from altcore.pilot.reading import Reading, ReadOptions
from altcore.planning.drift_results import drift_results
from altcore.planning.results import looking_ahead
from altcore.reporting.content import Block, Document, Section, Text
from altcore.reporting.render import render
from altcore.reporting.sections.decision import answer, levels
from altcore.reporting.sections.drift_results import DriftResultsView
from altcore.reporting.sections.pass_fail_inputs import inputs_of
from altcore.reporting.sections.pass_fail_results import view_of
from altcore.reporting.sections.plan_words import target_words
from altcore.reporting.sections.reading import reading_notes
from altcore.reporting.sections.results import ResultsView
from altcore.saved_work.outcome import findings_of, plan_run, read_results
from altcore.saved_work.project import Project
from altcore.simulation.score import ScoredPlan
from altcore.version import __version__

_METHOD = (
    "The model is fitted by maximum likelihood. Bounds are those of the likelihood ratio, with critical values from "
    "simulated repeats of this test's own levels, inspections and stopping times. The verdict is Demonstrated if "
    "the lower bound at the stated confidence reaches the required life, Failed if the upper bound falls short of it, "
    "and otherwise Inconclusive."
)
_OF_DRIFT = _METHOD.replace("inspections and stopping times", "units and times of measurement").replace(
    "maximum likelihood", "maximum likelihood to every measurement, on the study's scale and with its power of time"
)
_BY_COUNT = (
    "Nothing is fitted. The life shown is the one at which so few failures would be as unlikely as the confidence "
    "asks, given each unit's own stress and time. The verdict is Failed if more units failed within the planned time "
    "than the plan allows, Demonstrated if they did not and the life shown reaches the required life, and otherwise "
    "Inconclusive. Before its planned end, a test must show that life even with all the failures that it allows."
)


def render_results(
    project: Project,
    file: str | Path,
    form: str,
    options: ReadOptions | None = None,
    *,
    extend: float | None = None,
    add: int | None = None,
    together: bool = False,
) -> bytes:
    """The report on the results in a file, as 'html', 'pdf' or 'xlsx'."""
    data, reading = read_results(project.study, Path(file), options or ReadOptions())
    findings = findings_of(project, data)
    plan = plan_run(project, findings)
    view = judged(findings, plan, extend, add, together)
    return render(results_document(view, project.study.name, Path(file).name, reading), form)


def judged(
    findings: Findings | DriftFindings,
    plan: ScoredPlan | None,
    extend: float | None,
    add: int | None,
    together: bool,
    monitor: Monitor | None = None,
) -> ResultsView | DriftResultsView:
    if isinstance(findings, DriftFindings):
        return DriftResultsView(findings, drift_results(findings, plan, extend, add), plan)
    return view_of(findings, looking_ahead(findings, plan, extend, add, together, monitor), plan)


def results_document(view: ResultsView | DriftResultsView, name: str, file: str, reading: Reading) -> Document:
    """`name` is the study's, and `file` that of the results."""
    study, plan, verdict = view.study, view.plan, view.verdict(reading.doubts)
    planned: list[Block] = [Text(answer(study, plan)), levels(study, plan)] if plan else []
    notes = [block for block in reading_notes(reading) if block not in verdict]
    data = [Text(f"From {file}."), *notes, *(Text(note, "note") for note in view.results.notes)]
    counting = isinstance(view, ResultsView) and view.results.pass_or_fail is not None
    kind, method = ("A pass-or-fail", _BY_COUNT) if counting else ("An accelerated life", _METHOD)
    kind, method = ("A degradation", _OF_DRIFT) if study.degradation else (kind, method)
    sections = [
        Section("Verdict", [*verdict, view.beside_plan()]),
        Section("Against the plan", [*view.standing(), view.levels_table()]),
        Section("Looking ahead", [*view.running_on(), *(view.new_units() if isinstance(view, ResultsView) else ())]),
        Section("What the result is worth" if counting else "Fit and checks", view.checks()),
        Section("The plan", [*planned, *inputs_of(study)]),
        Section(
            "Data and method",
            [*data, Text(method), Text(f"ALT Planner {__version__}.", "note")],
        ),
    ]
    return Document(
        f"Test results: {name}" if name else "Test results",
        f"{kind} test of {target_words(study)}",
        [section for section in sections if section.blocks],
        ("Prepared by", "Approved by"),
    )
