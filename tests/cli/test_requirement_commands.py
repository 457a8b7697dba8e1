import json
from pathlib import Path

import pytest
from openpyxl import load_workbook

from altcore.planning.results import analyse_results
from altcore.reporting.results_report import render_results
from altcore.saved_work.project import Project
from altcore.saved_work.study_file import load_project
from benchmarks.common import reference, study_path
from tests.cli.test_commands import altplan as command_line
from tests.planning.test_pass_fail import running
from tests.sheets import filled_sheet
from tests.studies import motor_project

pytestmark = pytest.mark.usefixtures("all_hasty")

altplan = command_line
MOTORS = study_path("motor_requirement")


def saved(study):
    Path("study.json").write_text(json.dumps(study.to_dict()))
    return "study.json"


def test_demonstrate(altplan):
    found = altplan("demonstrate", MOTORS, "--stress", 150, "--failures", 1, "--json")
    assert found.keys() >= {"stress", "units", "duration", "acceleration_factor", "pass_chance"}
    assert (found["stress"], found["duration"], found["failures"]) == (150, 8064, 1)
    assert "Test 40 units at 220 °C" in altplan("demonstrate", MOTORS, "--vary", "duration")
    assert "required_life" in altplan("demonstrate", study_path("linear"), status=2)
    two = saved(reference("two_stress_30_units", target={"required_life": 600}))
    for stress in (["--stress", "350,8"], ["--stress", 350, "--stress", 8]):
        assert altplan("demonstrate", two, *stress, "--json")["stress"] == [350, 8]


def test_chances(altplan):
    found = altplan("chances", saved(reference("motor_requirement", chosen="12 units")), "--json")
    assert found["chances"][found["lives"].index(15_000)] == pytest.approx(0.1, abs=0.01)


@pytest.mark.slow
def test_results_of_the_motors_with_a_report_in_each_format(altplan):
    found = altplan("results", MOTORS, "motors.csv", "--extend", 12_000, "--json", "-o", "a.xlsx")
    assert (found["units"], found["failures"], found["passed"], "added" in found) == (40, 17, True, False)
    assert found["life"]["estimate"] == pytest.approx(22_796.95)
    assert found["extended"].keys() >= {"expected_failures", "precision", "pass_chance"}
    assert "Verdict" in load_workbook("a.xlsx").sheetnames
    assert "Demonstrated: the test confirms" in altplan("results", MOTORS, "motors.csv")
    assert b"The plan: Test 10 units at 150" in render_results(load_project(MOTORS), "motors.csv", "html")
    assert ".pdf or .xlsx" in altplan("results", MOTORS, "motors.csv", "-o", "a.txt", status=2)
    altplan("results", MOTORS, "motors.csv", "-o", "a.pdf")
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("name", ["motor_requirement", "two_stress_30_units", "adhesive_bond_schedules"])
@pytest.mark.parametrize("share", [0.02, 0.7, 1])
def test_a_run_sheet_gives_the_results_of_its_units(altplan, name, share):
    study = reference(name)
    plan = study.plans[name == "adhesive_bond_schedules"]
    sheet, data = filled_sheet(study, plan, share)
    Path("sheet.csv").write_bytes(sheet)
    running = ["--running-time", share * study.constraints.duration] * (share < 1)
    found, direct = altplan("results", study_path(name), "sheet.csv", *running, "--json"), analyse_results(study, data)
    assert (found["units"], found["failures"]) == (plan.total_units, data.failures)
    assert found["life"] == (direct.life and pytest.approx(direct.life.to_dict(), rel=1e-4))
    assert ("too_few_failures" in {caution["kind"] for caution in found["cautions"]}) == (share < 0.1)


@pytest.mark.parametrize(("unit", "scale", "zero"), [("F", 1.8, 32), ("K", 1, 273.15)])
def test_a_bare_temperature_is_in_the_studys_unit_if_that_fits(altplan, unit, scale, zero):
    study = reference("motor_requirement", plans=[])
    factor = {name: scale * getattr(study.factors[0], name) + zero for name in ("design", "min", "max")}
    other = saved(study.replace(factors=[factor | {"unit": unit, "relation": "arrhenius"}]))
    lives = [(150, 9000), (150, 12_000), (170, 4000), (170, 5500)]
    for name, (times, plus) in {"own.csv": (scale, zero), "celsius.csv": (1, 0)}.items():
        Path(name).write_text("Temperature,Hours\n" + "".join(f"{times * at + plus},{life}\n" for at, life in lives))
    expected = altplan("results", MOTORS, "celsius.csv", "--json")["life"]
    for name in ("own.csv", "celsius.csv"):
        assert altplan("results", other, name, "--json")["life"] == pytest.approx(expected, rel=1e-4)


def test_new_units_are_placed_before_any_unit_has_failed(altplan):
    Path("early.csv").write_text("Temperature (C),Hours,Status,Count\n165,50,running,28\n220,50,running,12\n")
    found = altplan("results", MOTORS, "early.csv", "--add", 2, "--json")
    assert "counted_as_run_on" in [caution["kind"] for caution in found["cautions"]]
    assert (sum(found["added"]["units"]), found["after_adding"]["until"]) == (2, 8064)
    # The 40 old units alone have 0.1741, by an independent simulation.
    assert 0.16 < found["after_adding"]["log_rmse"] < 0.1741


def test_size_gives_both_chances_with_a_pilot_and_can_allow_for_it(altplan):
    project = motor_project()
    study = project.study.replace(target=project.study.target.replace(required_life=30_000)).constrained(levels=(2, 2))
    Path("pilot.json").write_bytes(Project(study, project.pilot).to_json())
    found = altplan("size", "pilot.json", "--pass-chance", 0.9, "--json")
    assert found["uncertain"]["pass_chance"] < 0.8 < 0.9 <= found["recommended"]["pass_chance"]
    assert "at all is 92%" in altplan("size", "pilot.json", "--pass-chance", 0.95, "--allow-for-uncertainty", status=2)


def test_a_pass_or_fail_plan_goes_from_its_run_sheet_to_a_verdict_with_no_search(altplan):
    study = saved(running(0, 3.5))
    assert altplan("demonstrate", study, "--vary", "life", "--json")["shown_life"] == pytest.approx(461_742, rel=1e-4)
    assert altplan("evaluate", study, "--json")["plans"][0]["allowed_failures"] == 0
    altplan("report", study, "-o", "plan.html", "--run-sheet", "sheet.csv")
    sheet = Path("sheet.csv")
    sheet.write_bytes(sheet.read_bytes().replace(b",,", b",1000,S"))
    found = altplan("results", study, sheet, "--json", "-o", "results.html")
    assert (found["verdict"], found["guesses"], found["pass_or_fail"]["finished"]) == ("shown", [], True)
    assert "assumes no life" in altplan("optimise", study, status=2)


def test_rate(altplan):
    hours = ("rate", "--units", 231, "--hours", 1000, "--arrhenius", 0.7, 125, 55)
    assert altplan(*hours, "--failures", 1, "--json")["upper_fit"] == pytest.approx(112.75, abs=0.005)
    assert "0.5 eV, not 0.7" in altplan(*hours)
    assert "not both" in altplan(*hours, "--acceleration", 5, status=2)
