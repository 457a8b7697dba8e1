import pytest
from playwright.sync_api import expect

PROFILE = "-20\t400\n23\t119400\n60\t4000\n85\t6400\n105\t1200"


@pytest.mark.slow
def test_a_profile_goes_to_a_test_its_run_sheet_and_a_verdict(user, tmp_path):
    user.click("Size a qualification test")
    user.page.get_by_text("A mission profile instead").click()
    rows = user.page.get_by_role("textbox", name="Mission profile")
    rows.fill(PROFILE)
    rows.press("Control+Enter")
    user.sees("The profile: 5 rows")
    user.settle()
    for label, value in {"Activation energy": 0.7, "Weibull shape": 2, "B-life": 5, "Test stress": 150}.items():
        user.type(label, value)
    expect(user.answer).to_contain_text("3.51 missions")
    user.sees("1,000 h at 150 °C is 2.7 missions (0.8 at 0.5 eV, 6.9 at 0.9 eV)")
    user.type("Required life", 3.5)
    expect(user.answer).to_contain_text("Test 77 units at 150 °C for 1,000 hours")

    user.click("Choose this test")
    user.click("Next: get the report and run sheet")
    (tmp_path / "filled.csv").write_bytes(user.download("Run sheet").read_bytes().replace(b",,", b",1000,S"))
    user.go("Results")
    user.upload(tmp_path / "filled.csv")
    expect(user.answer).to_contain_text("Demonstrated: none of 77 units failed")
