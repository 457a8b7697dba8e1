import math
import re

from playwright.sync_api import expect

from altcore.pilot.examples import EXAMPLES


def test_sliders_redraw_the_pictures_and_further_questions_answer_unasked(user):
    user.use_example(EXAMPLES["motors"].title)
    user.go("Plan")
    planned = user.search()
    user.go("Explore")
    picture = user.page.locator(".alt-live img").first
    before = picture.get_attribute("src")
    user.slider("Level 1 stress").press("PageUp")
    user.sees("More units fail, yet the estimate is worse")
    assert picture.get_attribute("src") != before
    for shown in (picture, user.slider("Weibull shape"), user.button("Choose this plan")):
        box = shown.bounding_box()
        assert box["y"] + box["height"] <= 768

    low, high = user.slider("Level 1 units"), user.slider("Level 2 units")
    before = [int(one.input_value()) for one in (low, high)]
    low.focus()
    for pause in (60, 60, 60, 250, 250, 300, 300, 120):
        user.page.keyboard.press("ArrowLeft", delay=pause)
    expect(high).to_have_value(str(before[1] + 8))
    expect(low).to_have_value(str(before[0] - 8))

    user.slider("Total units").focus()
    for step in range(20):
        user.page.keyboard.press("ArrowRight", delay=(30, 250)[step % 4 == 3])
    user.sees("With 20 more units")
    expect(high).to_have_value(
        re.compile(f"^({math.floor(1.5 * (before[1] + 8))}|{math.ceil(1.5 * (before[1] + 8))})$")
    )
    user.slider("Activation energy").press("ArrowRight")
    user.sees("with the what-if values")
    user.open(user.page.url)
    user.sees("With 20 more units")
    user.go("Plan")
    expect(user.answer).to_have_text(planned)

    user.go("Trade-offs")
    user.click("Choose: Equal allocation")
    user.sees("The decision: Equal allocation")
    user.go("Explore")
    user.sees("This is the decision")
    user.click("Back to the recommended plan")
    user.open(user.page.url)
    user.sees("This is the recommended plan")
    user.go("Robustness")
    user.sees("Where each plan's estimates fall")
    user.tab("Uncertain planning values")
    user.unfold("Which models are plausible")
    user.page.get_by_test_id("stCheckbox").get_by_text("Weibull quadratic").click()
    user.sees("Ruled out by choice: Weibull quadratic")
