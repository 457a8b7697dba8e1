import pytest
from playwright.sync_api import expect

from tests.pilot.reading.test_layouts import FILES
from tests.pilot.reading.test_measurements import BROKEN, csv


def test_a_question_is_answered_and_a_role_is_changed(user):
    user.go("Pilot data")
    user.upload(FILES / "hold-a-word-a.csv")
    user.click("Ignore it and use all rows")
    user.sees("30 units at 3 stresses")
    user.sees("The lives as they were imported")
    role = user.page.get_by_role("combobox", name="Role of Design")
    role.click()
    role.fill("Keep one")
    user.page.get_by_role("option", name="Keep one value").click()
    user.sees("18 units at 3 stresses")
    user.choose("Keep the rows where Design is", "Old")
    user.sees("12 units at 3 stresses")


def test_a_double_click_counts_once(user, tmp_path):
    user.button("Use this example").dblclick()
    user.sees("How the file is imported")
    rows = [f"{heat},{lot},{n * 9e4 / heat:.0f},{n % 2}" for heat in (85, 125) for lot in "AB" for n in range(1, 5)]
    (tmp_path / "two questions.csv").write_text("\n".join(["Temp (C),Design,Hours,Code", *rows]))
    user.upload(tmp_path / "two questions.csv")
    first = user.page.get_by_test_id("stAlertContentWarning").first.inner_text()
    answer = user.page.locator('[class*="st-key-new_pilot-answer-0"] button').first
    answer.click()
    expect(user.page.get_by_test_id("stAlertContentWarning").first).not_to_have_text(first)
    answer.dispatch_event("click", {"detail": 2})
    user.settle()
    expect(answer).to_be_visible()
    user.go("Start")
    expect(user.page.get_by_role("button", name="More")).to_have_count(1)


@pytest.mark.slow
def test_a_replaced_pilot_comes_back_after_a_reload(user):
    user.click("Use this example")
    user.sees("17 failed")
    user.upload(FILES / "survivor-mark-a.csv")
    user.click("The same product")
    user.sees("Last step: replacing the pilot")
    user.open(user.page.url)
    user.click("Undo")
    user.click("Discard this file")
    user.sees("17 failed")


@pytest.mark.slow
def test_rows_are_left_out_in_the_grid_and_taken_back(user, tmp_path):
    rows = [f"{heat},{n * 90_000 // heat},Failed" for heat in (85, 125) for n in range(1, 5)]
    (tmp_path / "slip.csv").write_text("\n".join(["Temp (C),Hours,Status", *rows, "125,12o4,Failed"]))
    user.go("Pilot data")
    user.upload(tmp_path / "slip.csv")
    user.sees("The rows that cannot be used come first")
    for units in (8, 7, 8):  # The bad row; then the file's first, out and in again.
        user.page.locator(".dvn-scroller").click(position={"x": 80, "y": 50}, delay=100)
        user.sees(f"{units} units at 2 stresses")
        user.settle()
    user.click("Undo")
    user.sees("7 units at 2 stresses")


def test_measurements_are_confirmed_and_outlast_a_reload(user, tmp_path):
    (tmp_path / "pulls.csv").write_bytes(csv("Temp (C),Specimen,Hours,Strength (N)", BROKEN))
    user.go("Pilot data")
    user.upload(tmp_path / "pulls.csv")
    user.click("Each unit was measured only once (destructive)")
    user.sees("Strength of 54 units aged at 3 levels")
    user.sees("Strength against time")
    user.choose("Each unit was measured", "Again and again")
    user.sees("Strength of 18 units at 3 levels, in 54 measurements")
    user.page.reload()
    user.sees("Strength of 18 units at 3 levels, in 54 measurements")
    user.click("Next: choose a model")
    user.sees("In this pilot it starts at about")
