import os
import sys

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
    server = Server(tmp_path_factory.mktemp("server"), (sys.executable, "-m", "tests.haste"))
    yield server
    server.kill()


@pytest.fixture(scope="package")
def visitor(browser, server):
    return User(browser, server.url)


@pytest.fixture
def user(visitor, server):
    user = visitor
    user.start_afresh(server.url)
    yield user
    assert "Traceback" not in server.log.read_text()
    assert [url for url in user.requests if not url.startswith((server.url, "blob:", "data:", "file:"))] == []
