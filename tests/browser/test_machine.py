import contextlib
import sqlite3

import pytest
from playwright.sync_api import expect

from tests.jobs.test_runner import until

LOCKED = "locked by another program"


def test_work_typed_under_a_lock_is_saved_once_it_passes(user, server):
    user.click("Use this example")
    user.go("Plan")
    with contextlib.closing(sqlite3.connect(server.folder / "data" / "store.sqlite3")) as backup:
        backup.execute("BEGIN EXCLUSIVE")
        user.type("Units", 77)
        user.sees(LOCKED)
        backup.rollback()
        until(lambda: backup.execute("SELECT 1 FROM parts WHERE value LIKE '%units\": 77%'").fetchall())
    user.go("Pilot data")
    expect(user.page.get_by_text(LOCKED)).to_have_count(0)


def test_a_click_on_a_page_that_is_lost_in_a_redraw_is_repeated(user):
    user.click("Use this example")
    user.sees("How the file is imported")
    user.page.evaluate("""document.addEventListener("click", (event) => {
        event.preventDefault();
        event.stopPropagation();
        app = document.querySelector('[data-testid="stApp"]');
        app.setAttribute("data-test-script-state", "notRunning");
    }, {capture: true, once: true})""")
    user.go("Report")
    user.sees("Find the best plan")


@pytest.mark.slow
def test_one_name_of_this_computer_points_to_work_begun_at_the_other(user, server):
    user.click("Use this example")
    user.sees("Your work is saved at this address")
    page = user.page
    page.goto(server.url.replace("127.0.0.1", "localhost"))
    page.goto(page.get_by_role("link", name=server.url).get_attribute("href"))
    user.sees("My studies")
    user.requests[:] = [url.replace("localhost", "127.0.0.1") for url in user.requests]
