import json
import socket
import subprocess
import sys

import pytest

from altcore.cli.main import main
from altcore.pilot.examples import EXAMPLES
from altcore.reporting.content import Document
from benchmarks.common import ROOT, reference, study_path
from tests.studies import motor_project, small

pytestmark = pytest.mark.usefixtures("all_hasty")

PLAN = {
    "name",
    "stresses",
    "units",
    "rmse",
    "rmse_se",
    "log_rmse",
    "bias",
    "unusable",
    "asymptotic_se",
    "precision",
    "expected_failures",
}
BOND = study_path("adhesive_bond")


@pytest.fixture
def altplan(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "motors.csv").write_bytes(EXAMPLES["motors"].data())

    def run(*arguments, status=0):
        assert main([str(argument) for argument in arguments]) == status
        out, err = capsys.readouterr()
        if status:
            assert out == ""
            return err
        return json.loads(out, parse_constant=pytest.fail) if "--json" in arguments else out

    return run


def test_fit(altplan):
    result = altplan("fit", "motors.csv", "--design-stress", 130, "--relation", "arrhenius", "--json")
    best = result["models"][0]
    assert (result["units"], result["failures"], result["skipped"], best["distribution"]) == (40, 17, [], "weibull")
    assert best.keys() >= {"relation", "coefficients", "sigma", "log_likelihood", "aic", "weight"}
    assert best["log_likelihood"] == pytest.approx(-146.254, abs=0.001)
    assert "lifelines" in altplan("fit", "motors.csv", "--design-stress", 130, "--diagnostics")


def test_evaluate(altplan):
    plans = altplan("evaluate", BOND, "--replicates", 2000, "--json")["plans"]
    assert [plan["name"] for plan in plans] == ["optimum", "compromise"]
    assert plans[0].keys() >= PLAN
    assert "0.4375" in altplan("evaluate", BOND)


def test_optimise(altplan):
    result = altplan("optimize", BOND, "--json")
    assert [len(plan["stresses"]) for plan in result["plans"]] == [2, 3, 2]
    assert result["recommended"].keys() >= PLAN
    assert f"Test {result['recommended']['units'][0]} units at" in altplan("optimise", BOND)


def test_compare(altplan):
    names = [plan["name"] for plan in altplan("compare", BOND, "--json")["plans"]]
    assert names == ["two_level_optimum", "compromise", "four_two_one", "equal_failures", "equal_allocation"]


def test_size_and_sweep(altplan, tmp_path):
    (tmp_path / "bond.json").write_text(reference("adhesive_bond", constraints={"levels": (2, 2)}).model_dump_json())
    result = altplan("size", "bond.json", "--precision", 2, "--json")
    assert result["units"] == sum(result["recommended"]["units"])
    assert result["recommended"]["precision"] <= 2
    assert [caution["kind"] for caution in result["cautions"]] == ["cannot_check"]
    assert len(altplan("sweep", "bond.json", "--units", 100, 200, "--json")["points"]) == 2


def test_report_optimises_first(altplan, tmp_path):
    (tmp_path / "study.json").write_text(small().model_dump_json())
    altplan("report", "study.json", "-o", "r.html")
    assert (tmp_path / "r.html").read_bytes().startswith(b"<!")


@pytest.mark.parametrize(("name", "start"), [("r.pdf", b"%PDF"), ("r.XLSX", b"PK")])
@pytest.mark.slow
def test_a_report_has_the_format_of_its_name(altplan, tmp_path, monkeypatch, name, start):
    monkeypatch.setattr("altcore.reporting.report.build_document", lambda _: Document("Plan", "", []))
    (tmp_path / "saved.json").write_bytes(motor_project().to_json())
    altplan("report", "saved.json", "-o", name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_report_uses_the_result_in_the_file(altplan, tmp_path, monkeypatch):
    (tmp_path / "saved.json").write_bytes(motor_project().to_json())
    monkeypatch.setattr("altcore.saved_work.requests.optimise", pytest.fail)
    altplan("report", "saved.json", "-o", "r.html", "--run-sheet", "lab.csv")
    assert len((tmp_path / "lab.csv").read_text(encoding="utf-8").splitlines()) == 41


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["fit", "absent.csv"], "absent.csv"),
        (["fit", "motors.csv", "--stress", "Volts"], "Volts"),
        (["optimise", "motors.csv", "--json"], "not a study file"),
        (["optimise", "impossible.json", "--json"], "max_unusable"),
        (["evaluate", BOND, "--replicates", 0], "replicates"),
        (["size", BOND, "--precision", 0.5], "above 1"),
        (["report", BOND, "-o", "r.docx"], ".html, .pdf or .xlsx"),
        (["report", BOND, "-o", "absent/r.pdf"], "no folder"),
    ],
)
def test_bad_input_exits_with_2_and_the_cause(altplan, tmp_path, arguments, cause):
    (tmp_path / "impossible.json").write_text(reference("adhesive_bond", constraints={"duration": 1}).model_dump_json())
    assert cause in " ".join(altplan(*arguments, status=2).split())


def test_serve_names_a_port_that_is_taken(altplan):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Choose another --port" in altplan("serve", "--port", taken.getsockname()[1], status=2)


def test_the_program_runs_without_loading_what_it_does_not_use():
    program = (
        "import sys; from altcore.cli.entry import start; assert start() == 0; import altcore.reporting.report;"
        "assert not {'numpy.f2py.f2py2e', 'numpy.testing._private', 'pptx'} & set(sys.modules);"
        "import numpy.testing; numpy.testing.assert_equal(1, 1)"
    )
    assert subprocess.call([sys.executable, "-c", program, "evaluate", BOND, "--replicates", "100"], cwd=ROOT) == 0
