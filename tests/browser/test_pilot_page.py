from tests.pilot.reading.test_layouts import FILES


def test_a_question_is_answered_and_a_role_is_changed(user):
    user.go("Pilot data")
    user.upload(FILES / "hold-a-word-a.csv")
    user.click("Ignore it and use all rows")
    user.sees("30 units at 3 stresses")
    user.sees("The lives as they were read")
    role = user.page.get_by_role("combobox", name="Role of Design")
    role.click()
    role.fill("Keep one")
    user.page.get_by_role("option", name="Keep one value").click()
    user.sees("18 units at 3 stresses")
    user.choose("Keep the rows where Design is", "Old")
    user.sees("12 units at 3 stresses")
