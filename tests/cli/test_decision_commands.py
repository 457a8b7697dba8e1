"""What the study commands say of the decision: alternatives, cautions, the criterion, and the chosen plan."""

import csv
import html
import json

import pytest

from altcore.cli.main import main
from altcore.saved_work.project import Project
from tests.decisions import bent_pilot, fault
from tests.studies import small

pytestmark = pytest.mark.usefixtures("all_hasty")


@pytest.fixture
def altplan(capsys, tmp_path):
    def run(command, project, *flags):
        (tmp_path / "study.json").write_bytes(project.to_json())
        assert main([command, str(tmp_path / "study.json"), *map(str, flags), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def kinds(result):
    return {caution["kind"] for caution in result["cautions"]}


@pytest.mark.slow
def test_a_failed_diagnostic_reaches_every_answer(altplan):
    project = Project(*bent_pilot())
    assert kinds(altplan("optimise", project)) >= {"lack_of_fit", "cannot_check"}
    compared = altplan("compare", project)
    assert "lack_of_fit" in kinds(compared)
    assert [plan["name"] for plan in compared["alternatives"]] == ["most_precise", "checkable", "robust"]


@pytest.mark.parametrize("command", [["compare"], ["sweep", "--units", 30]], ids=lambda words: words[0])
@pytest.mark.slow
def test_an_unstable_rmse_is_flagged_if_named_and_else_avoided(altplan, command):
    name, *flags = command
    named, free = (altplan(name, Project(fault("erratic_rmse", criterion=one)), *flags) for one in ("rmse", None))
    assert (named["criterion"], "unstable_rmse" in kinds(named)) == ("rmse", True)
    assert (free["criterion"], "unstable_rmse" in kinds(free)) == ("log_rmse", False)


def test_the_robust_command_tries_other_truths_and_finds_the_robust_plan(altplan):
    result = altplan("robust", Project(small().replace(criterion="log_rmse", uncertainty={"sigma": [0.3, 0.6]})))
    assert len(result["trials"]) > 1
    assert sum(result["robust"]["if_uncertain"][1]["units"]) == 100


@pytest.mark.parametrize("lab", [{}, {"allowed_stresses": [0.9]}], ids=["feasible", "no best plan"])
def test_the_report_and_the_run_sheet_are_for_the_chosen_plan(altplan, tmp_path, lab):
    study = small(**lab).replace(plans=[{"name": "Mine", "stresses": [0.3, 0.8], "units": [61, 39]}], chosen="Mine")
    result = altplan("report", Project(study), "-o", tmp_path / "r.html", "--run-sheet", tmp_path / "r.csv")
    assert (result["decision"]["units"], "breaks_constraint" in kinds(result)) == ([61, 39], bool(lab))
    assert "Test 61 units at stress 0.3 and 39" in html.unescape((tmp_path / "r.html").read_text(encoding="utf-8"))
    _, *rows = csv.reader((tmp_path / "r.csv").read_text(encoding="utf-8-sig").splitlines())
    assert sorted(row[2] for row in rows) == ["0.3"] * 61 + ["0.8"] * 39
