import os

import pytest
from playwright.sync_api import sync_playwright

from benchmarks.driver import Server, User, chromium_path, launch


@pytest.fixture(scope="session")
def chromium():
    if not chromium_path():
        refuse = pytest.fail if os.environ.get("ALTPLAN_REQUIRE_BROWSER") else pytest.skip
        refuse("Chromium is not on the PATH, and ALTPLAN_CHROMIUM does not name it")


@pytest.fixture(scope="package")
def browser(chromium):
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("server"))
    yield server
    server.kill()


@pytest.fixture
def user(browser, server):
    user = User(browser, server.url)
    yield user
    user.context.close()
    assert "Traceback" not in server.log.read_text()
    assert [url for url in user.requests if not url.startswith((server.url, "blob:", "data:", "file:"))] == []
