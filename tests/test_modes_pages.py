"""Failure modes from the pilot to the verdict."""

import csv
import io
import json

import numpy as np
import pytest

from altcore import PilotError, ReadOptions, StudyError, analyse_results, load_project, read_pilot, render_report
from altcore.cli.main import main
from altcore.inference.rehearsal import simulated_results
from altcore.pilot.examples import EXAMPLES
from altcore.reporting.content import cell_text
from altcore.reporting.sections.run_sheet import run_sheet
from altcore.saved_work import edits
from altcore.saved_work.document import Document
from altcore.saved_work.draft import Draft
from altcore.saved_work.model_cautions import model_cautions
from altcore.saved_work.outcome import options_for, simulated_file
from altcore.saved_work.pilot_file import PilotFile
from altcore.saved_work.project import Project
from altcore.study.plan import Plan
from benchmarks.common import reference
from tests.work import click, edited, example, field, fill, project_of, put, visit, with_chosen, words

pytestmark = pytest.mark.usefixtures("all_hasty")
PLAN = Plan(stresses=(130, 150, 180), units=(40, 20, 20))


def test_saved_work_keeps_its_modes_pooled_until_one_click(work):
    pilot = PilotFile.of("old.csv", EXAMPLES["modes"].data()).confirmed()
    fill(work, Document(pilot=pilot, entries={"target.design_stress": 85}))
    app = visit(work, "Model")
    assert ("fitted as one" in words(app), work.draft.study().modes) == (True, ())
    assert "Wire bond leads in use" in words(click(app, "Fit each failure mode alone"))
    assert [mode.name for mode in work.draft.study().modes] == ["Wire bond", "Die attach"]


def test_an_unticked_mode_stays_on_test_and_its_caution_reaches_the_report(work, tmp_path):
    fill(work, example("modes"))
    app = put(visit(work, "Model"), "pilot mode Die attach", False)
    app = put(app, "pilot model Wire bond", "fit lognormal arrhenius")
    assert "By Wire bond alone" in words(app)
    project = with_chosen(work.project(), PLAN, "Mine")
    modes = [(one.name, one.in_use, one.model.distribution) for one in project.study.modes]
    assert modes == [("Wire bond", True, "lognormal"), ("Die attach", False, "weibull")]
    assert "modes_ignored" in [one.kind for one in model_cautions(project.study, project.evidence)]
    (tmp_path / "study.json").write_bytes(project.to_json())
    again = load_project(tmp_path / "study.json")
    assert (again.study, again.draft.fitted) == (project.study, True)
    report = render_report(again, "html").decode()
    assert all(text in report for text in ("Taken as suspensions, by choice", "Die attach, only on test"))


def test_typed_modes_are_edited_added_and_removed(work):
    fill(work, Project(reference("two_modes")))
    app = put(visit(work, "Model"), "mode 1 Activation energy (eV)", 0.91)
    assert work.draft.study().modes[1].model.coefficients[1] == 0.91
    app = click(app, "Add a failure mode")
    assert "Fill in the name and all of the planning values" in words(app)
    for _ in range(2):
        app = app.button[[one.label for one in app.button].index("Remove") + 1].click().run()
    assert work.draft.model() == reference("two_modes").modes[0].model
    assert field(app, "typed.b1").value == pytest.approx(0.520763)


def test_typed_modes_follow_a_new_unit_and_leave_with_their_pilot():
    typed = example("modes", lambda document: edits.with_source(document, "coefficients"))
    hours, days = (Draft(one).study().design_life for one in (typed, edited(typed, {"time_unit": "days"})))
    assert days == pytest.approx(hours / 24)
    steeper = [
        {**one, "model": one["model"] | {"coefficients": [one["model"]["coefficients"][0], 1]}}
        for one in typed.entries["typed.modes"]
    ]
    before, after = Draft(typed), Draft(edited(typed, {"typed.modes": steeper}))
    lives = [
        [mode.model.location(before["typed.pivot"][:1], "C") for mode in one.study().modes] for one in (before, after)
    ]
    assert np.ravel(lives[1]) == pytest.approx(np.ravel(lives[0]))
    motors = edited(typed, lambda one: edits.as_same_product(one.but(new_pilot=example().pilot)))
    assert not Draft(edits.with_source(motors, "coefficients")).study().modes


@pytest.mark.parametrize("reads", [None, (500, 1000, 2000, 4000, 8000)])
def test_the_run_sheet_loads_again_with_its_modes(reads):
    study = reference("two_modes")
    plan = study.plans[0].replace(read_times=reads and (reads,) * 4)
    data, sheet = simulated_results(study, plan, np.random.default_rng(3)), run_sheet(study, plan)
    waiting, rows = {heat: list(np.flatnonzero(data.stress == heat)) for heat in plan.stresses}, []
    for row in ([*map(cell_text, row)] for row in sheet.rows):
        unit = waiting[float(row[2])].pop()
        marks = ["P" if time <= data.lower[unit] else "F" * int(time == data.upper[unit]) for time in reads or ()]
        rows.append([*row[:3], *(marks or [data.lower[unit], "SF"[int(data.failed[unit])]]), data.mode[unit], row[-1]])
    text = io.StringIO()
    csv.writer(text).writerows([sheet.columns, *rows])
    read = read_pilot(sent := text.getvalue().encode(), options_for(study, sent, ReadOptions()))
    assert (read.causes, read.guesses) == (data.causes, ())
    assert analyse_results(study, read).life.estimate == pytest.approx(analyse_results(study, data).life.estimate)


def test_the_verdict_rests_on_every_mode():
    study = reference("two_modes")
    study = study.replace(target=study.target.replace(required_life=4000), seed=1)
    file = simulated_file(study, study.plans[0])
    results = analyse_results(study, file.evidence.pilot)
    assert (results.verdict, results.planning_values_stand) == ("shown", True)
    assert (
        4000
        < results.lower_bound
        < results.life.estimate
        == pytest.approx(study.replace(model=results.model).design_life)
    )
    assert [(one.name, abs(one.failures - one.expected) < 12) for one in results.modes] == [
        ("Turn", True),
        ("Ground", True),
    ]

    def judged(**options):
        return analyse_results(study, file.replace(options=file.options.replace(**options)).evidence.pilot)

    line = int(file.evidence.pilot.line[file.evidence.pilot.failed][0])
    stray = {"corrections": [(line, "Failure mode", "Socket")]}
    assert (judged(**stray).verdict, judged(**stray, ignored_modes=["Socket"]).verdict) == ("not yet shown", "shown")
    assert judged(merged_modes={"Ground": "Turn"}).life is None
    with pytest.raises(PilotError, match="role Failure mode"):
        judged(mode=None)
    with pytest.raises(StudyError, match="not worked out for a test with several failure modes"):
        analyse_results(study, file.evidence.pilot, extend=20_000)


def test_results_on_the_page_and_the_command_line(work, tmp_path, capsys):
    project = with_chosen(project_of(example("modes")), PLAN, "Mine")
    fill(work, edited(project.document, lambda one: edits.with_results(one, simulated_file(project.study, PLAN))))
    assert "Mode by mode" in words(visit(work, "Results"))
    assert "Intervals for the B10 life by all modes" in words(visit(work, "Results", "Fit and checks"))
    study, data, report = (tmp_path / name for name in ("study.json", "results.csv", "report.html"))
    study.write_bytes(project.to_json())
    data.write_bytes(EXAMPLES["modes"].data())
    assert main(["results", str(study), str(data), "--json", "--output", str(report)]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [(one["name"], one["failures"]) for one in found["modes"]] == [("Wire bond", 27), ("Die attach", 57)]
    assert found["life"]["estimate"] == pytest.approx(project.study.design_life)
