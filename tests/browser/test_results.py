import pytest
from playwright.sync_api import expect

from altcore.saved_work.project import Project
from altcore.saved_work.study_file import load_project
from benchmarks.common import reference
from tests.sheets import filled_sheet


@pytest.mark.slow
def test_a_partly_filled_sheet_goes_to_a_verdict_and_a_report(user, tmp_path):
    study = reference("motor_requirement", chosen="40 units")
    (tmp_path / "study.json").write_bytes(Project(study).to_json())
    for name, share in (("early.csv", 0.04), ("late.csv", 0.75)):
        (tmp_path / name).write_bytes(filled_sheet(study, study.chosen_plan, share)[0])
    user.upload(tmp_path / "study.json")
    user.go("Results")
    user.upload(tmp_path / "early.csv")
    user.type("still running at", 320)
    expect(user.answer).to_contain_text("Inconclusive")
    user.tab("Run on, or add units")
    user.sees("answered from the planning values")

    user.upload(tmp_path / "late.csv")
    user.sees("replaces the results below")
    user.type("still running at", 6048)
    expect(user.answer).to_contain_text("95% interval")
    verdict = user.answer.inner_text()
    user.tab("Run on, or add units")
    expect(user.field("Run every unfailed unit on to")).to_have_value("8064")
    user.type("New units to add", 10)
    user.sees("Failures of new units")
    user.tab("Results report")
    report = user.download("HTML report").read_text(encoding="utf-8")
    assert "Failures of new units" in report
    assert "The plan beside the outcome" in report

    user.open(user.page.url)
    expect(user.answer).to_have_text(verdict)
    user.go("Report")
    saved = load_project(user.download("Study file"))
    assert (saved.outcome.name, saved.outcome.options.running_time, saved.study.chosen) == (
        "late.csv",
        6048,
        "40 units",
    )
