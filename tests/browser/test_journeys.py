import csv
import json

import pypdf
import pytest
from playwright.sync_api import expect

from altcore.pilot.examples import EXAMPLES
from benchmarks.driver import User
from tests.studies import AWKWARD, FORMAT_1


def test_from_an_upload_through_a_slider_to_a_report_and_a_run_sheet(user, tmp_path):
    (tmp_path / "motors.csv").write_bytes(EXAMPLES["motors"].data())
    user.click("Upload pilot data")
    user.sees("Paste cells")
    user.upload(tmp_path / "motors.csv")
    user.sees("17 failed, 23 suspended")
    user.click("Next: choose a model")
    user.type("Use condition", 130)
    user.choose("Model to plan with", "Lognormal Arrhenius")
    expect(user.answer).to_contain_text("47,135")
    user.go("Plan")
    expect(user.page.get_by_role("spinbutton", name="Duration (h)", exact=True)).to_be_visible()
    expect(user.field("Use condition")).to_have_value("130")
    user.type("Units", "")
    user.field("Units").fill("60")
    recommended = user.search()
    user.sees("Choose: Compromise plan")
    assert user.page.get_by_test_id("stMainBlockContainer").bounding_box()["height"] <= 2 * 768

    user.click("Next: explore this plan")
    before = user.answer.inner_text()
    user.slider("Level 1 stress").press("PageUp")
    expect(user.answer).not_to_have_text(before)
    user.settle()
    stress, units = (user.slider(f"Level 1 {what}").input_value() for what in ("stress", "units"))
    user.click("Choose this plan")
    user.sees("This is the decision")

    user.go("Report")
    user.open(user.page.url)
    answer = user.answer.inner_text()
    assert answer.startswith(f"Test {units} units at {stress} °C")
    assert not recommended.startswith(answer[:25])
    user.type("Study name", AWKWARD)
    sheet = user.download("Run sheet")
    assert "Prüfung" in sheet.name
    assert [row[2] for row in rows_of(sheet)].count(stress) == int(units)
    assert {row[0] for row in rows_of(user.download("Plans as CSV"))} >= {
        "2 levels = Recommended",
        "Robust",
        "Plan from the sliders",
    }
    saved = json.loads(user.download("Study file").read_bytes())
    assert (saved["constraints"]["units"], saved["chosen"]) == (60, "Plan from the sliders")
    page = pypdf.PdfReader(user.download("PDF report")).pages[0]
    for text in (answer, "Against the recommended plan", "disagree", "Prepared by", "Approved by"):
        assert " ".join(text.split()) in " ".join(page.extract_text().split())
    assert len(page.images) == 1
    report = user.download("HTML report")
    user.context.set_offline(True)
    user.page.goto(report.as_uri())
    user.sees(answer)
    user.sees(AWKWARD)
    charts = user.page.locator(".chart").count()
    assert user.page.locator(".js-plotly-plot").count() == charts >= 5


def rows_of(path):
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.slow
def test_a_saved_study_opens_and_a_damaged_one_touches_nothing(user, browser, server, tmp_path):
    user.upload(FORMAT_1)
    user.sees("will be known to")
    address = user.page.url
    user.go("Start")
    (tmp_path / "cut.json").write_bytes(FORMAT_1.read_bytes()[:900])
    user.upload(tmp_path / "cut.json")
    user.sees("Your present work is untouched")
    user.open(server.url)
    user.click(AWKWARD)
    user.sees("will be known to")

    stranger = User(browser, server.url)
    expect(stranger.page.get_by_text("My studies")).to_have_count(0)
    stranger.context.close()

    user.go("Start")
    user.more("Duplicate")
    user.choose("Compare the decisions", "(copy)")
    user.page.get_by_role("option", name="µ°: ").click()
    user.page.keyboard.press("Escape")
    user.sees("The decisions side by side")
    user.more("Delete", row=1)
    user.open(server.url)
    user.unfold("Deleted studies")
    user.click("Restore")
    user.more("Delete")
    user.unfold("Deleted studies")
    user.click("Erase for good")
    user.open(address)
    user.sees("There is no life model yet")
    # A browser drops its cookies after 400 days, and a test may run for longer.
    user.context.clear_cookies()
    user.page.goto(server.url)
    user.sees("(copy)")


@pytest.mark.slow
def test_a_reload_rejoins_a_search_and_a_restart_loses_nothing_finished(user, server):
    user.use_example("Linear scenario")
    user.go("Plan")
    answer = user.search()
    user.unfold("More constraints")
    user.choose("Search effort", "The paper's full budget")
    user.sees("The inputs have changed")
    user.click("Find the best plan")
    user.open(user.page.url)
    user.sees("Best so far")

    server.process.terminate()
    server.process.wait()
    server.start()
    user.sees("This run was interrupted")
    user.sees(answer)
    user.click("Restart it")
    user.click("Cancel")
    user.unfold("More constraints")
    user.choose("Search effort", "Stop when converged")
    expect(user.answer).to_have_text(answer)


@pytest.mark.slow
def test_a_download_waits_for_the_alternatives_and_outlives_a_restart(user, server):
    user.click("Use this example")
    user.go("Report")
    user.click("Find the best plan")
    assert "Compromise plan" in user.download("Plans as CSV").read_text(encoding="utf-8")
    server.kill()
    expect(user.button("Run sheet")).to_be_disabled()
    server.start()
    assert len(rows_of(user.download("Run sheet"))) > 40
    user.type("Study name", "After the restart")
    expect(user.page.locator(".alt-name")).to_have_text("After the restart")
