"""From a file of measurements to a fit, a study and its results: on the pages and on the command line."""

import base64
import json

import pytest
from pytest import approx

from altcore.cli.main import main
from altcore.reporting.content import Table, Text, unfolded
from altcore.reporting.report import build_document
from altcore.saved_work.decision import choose
from altcore.saved_work.document import Document
from altcore.saved_work.edits import with_source
from altcore.saved_work.model_cautions import model_cautions
from altcore.saved_work.outcome import simulated_file
from altcore.saved_work.project import Project
from altcore.saved_work.study_file import load_project
from altcore.study.study import Study
from benchmarks.common import reference, study_path
from tests.work import click, edited, fill, project_of, put, visit, words

pytestmark = pytest.mark.usefixtures("all_hasty")
KINDS = pytest.mark.parametrize(("name", "use", "drop"), [("destructive_bond", 25, 54), ("repeated_led", 55, 30)])


def pilot_of(name):
    study = reference(name)
    file = simulated_file(study, study.plans[study.destructive])
    return file.replace(distributions=["lognormal"], relations=["arrhenius"])


def written(name, folder):
    (folder / "pilot.csv").write_bytes(base64.b64decode(pilot_of(name).data))
    return str(folder / "pilot.csv")


@KINDS
def test_the_user_says_only_what_failure_is_and_where_the_product_is_used(work, name, use, drop):
    fill(work, Document(pilot=pilot_of(name)))
    app = visit(work, "Model")
    assert "Say what failure is" in words(app)
    assert "wrong side of the start" in words(put(app, "failure.amount", 500))
    put(put(put(app, "failure.by", "down%"), "failure.amount", drop), "target.design_stress", use)
    assert f"is down {drop}% from its start, is " in words(app)
    study = work.project().study
    assert (study.model, study.degradation) == (work.draft.drift_fit.model, work.draft.drift_fit.degradation)
    assert study.degradation.limit == approx(study.degradation.start * (1 - drop / 100))
    for tab, title in {
        "Compare models": "Powers of time",
        "Thermal index": "Traditional",
        "Calculator": "Mean",
    }.items():
        assert title in words(visit(work, "Model", tab))


def test_the_fit_and_its_cautions_last_through_a_save_an_edit_and_the_report(tmp_path):
    name, use, drop = "destructive_bond", 25, 54
    entries = {"failure.by": "down%", "failure.amount": drop, "target.design_stress": use, "failure.exponent": 2}
    plan = reference(name).plans[0]
    document = edited(Document(pilot=pilot_of(name)), entries, lambda document: choose(document, plan, "Ours"))
    project = project_of(document)
    (tmp_path / "study.json").write_bytes(project.to_json())
    reopened = load_project(tmp_path / "study.json")
    typed = project_of(edited(document, lambda document: with_source(document, "coefficients")))
    assert reopened.draft.drift_fit
    for one in (reopened, typed):
        assert one.study.design_life == approx(project.study.design_life)
        assert "exponent_refuted" in [caution.kind for caution in model_cautions(one.study, one.evidence)]
    sections = {one.title: list(unfolded(one.blocks)) for one in build_document(reopened).sections}
    assert any("reject a power of time of 2" in one.text for one in sections["Decision"] if isinstance(one, Text))
    assert "Candidate models" in [one.title for one in sections["Model"] if isinstance(one, Table)]
    assert any(isinstance(one, Table) for one in sections["Pilot"])


@KINDS
def test_simulated_results_are_judged_on_the_page(work, name, use, drop):
    study = reference(name)
    fill(work, Project(study.replace(chosen=study.plans[0].name)))
    app = click(visit(work, "Results"), "Try simulated results, at the end")
    assert f"at {use} °C is " in words(app)
    assert "Level by level" in words(app)
    assert ("buys nothing" if study.destructive else "Measuring the units on") in words(
        visit(work, "Results", "Run on")
    )
    assert "Powers of time" in words(visit(work, "Results", "Fit and checks"))


@KINDS
def test_the_command_line_fits_and_judges(tmp_path, capsys, name, use, drop):
    study, file = reference(name), written(name, tmp_path)
    flags = f"--change -{drop}% --scale log --relation arrhenius --design-stress {use} --quantile 0.1 --json"
    assert main(["fit", file, *flags.split()]) == 0
    model = json.loads(capsys.readouterr().out)["models"][0]
    life, keys = model["design_life"], ("distribution", "relation", "coefficients", "sigma")
    assert life["calibrated_lower"] < life["estimate"] < life["calibrated_upper"]
    values = {"model": {key: model[key] for key in keys if key in model}, "degradation": model["degradation"]}
    values["target"] = {"design_stress": use, "quantile": 0.1}
    assert Study.from_dict(study.to_dict() | values).design_life == approx(life["estimate"])
    report, longer = tmp_path / "results.html", str(2 * study.constraints.duration)
    assert main(["results", str(study_path(name)), file, "--extend", longer, "-o", str(report), "--json"]) == 0
    results = json.loads(capsys.readouterr().out)
    assert results["life"]["lower"] < study.design_life < results["life"]["upper"]
    assert results["extended"]["precision"] <= results["present"]["precision"]
    assert "A degradation test of" in report.read_text(encoding="utf-8")
    assert main(["fit", file]) == 2
    assert "--limit" in capsys.readouterr().err
