"""A real server on loopback and Chromium to drive it, for the benchmarks and the browser tests."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

import psutil
from playwright.sync_api import Browser, Locator, Page, Playwright, expect
from playwright.sync_api import TimeoutError as PlaywrightTimeoutError

from benchmarks.common import ROOT

PATIENCE_MS = 90_000
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-gpu"]


def chromium_path() -> str | None:
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")
    return os.environ.get("ALTPLAN_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def launch(playwright: Playwright) -> Browser:
    expect.set_options(timeout=PATIENCE_MS)
    return playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)


class Server:
    def __init__(
        self, folder: Path, command: tuple[str, ...] = (sys.executable, "-m", "altcore.cli"), **env: str
    ) -> None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url, self.folder, self.command = f"http://127.0.0.1:{self.port}", folder, command
        self.env = os.environ | {"ALTPLAN_DATA_DIR": str(folder / "data"), "PYTHONPATH": str(ROOT)} | env
        self.log = folder / "server.log"
        self.start()

    def start(self) -> None:
        with self.log.open("ab") as log:
            arguments = [*self.command, "serve", "--port", str(self.port), "--no-browser"]
            self.process = subprocess.Popen(arguments, cwd=self.folder, env=self.env, stdout=log, stderr=log)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for _ in range(600):
            try:
                direct.open(f"{self.url}/_stcore/health", timeout=2).close()
                return
            except OSError:
                if self.process.poll() is not None:
                    break
                time.sleep(0.1)
        self.kill()
        raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")

    def is_busy(self) -> bool:
        """Whether it is computing, or still compiling in a second process."""
        process = psutil.Process(self.process.pid)
        return process.cpu_percent(0.5) > 15 or bool(process.children())

    def wait_until_idle(self) -> None:
        while self.is_busy():
            pass

    def kill(self) -> None:
        if self.process.poll() is None:
            with suppress(psutil.Error):
                for child in psutil.Process(self.process.pid).children(recursive=True):
                    child.kill()
        self.process.kill()
        self.process.wait()


class User:
    """One person at a laptop."""

    def __init__(self, browser: Browser, url: str, dark: bool = False) -> None:
        size = {"width": 1366, "height": 768}
        self.context = browser.new_context(viewport=size, color_scheme="dark" if dark else "light")  # type: ignore[arg-type]
        self.context.set_default_timeout(PATIENCE_MS)
        self.requests: list[str] = []
        self.context.on("request", lambda request: self.requests.append(request.url))
        self.page: Page = self.context.new_page()
        self.open(url)

    def start_afresh(self, url: str) -> None:
        """With no work that the app knows of. The browser keeps the app's scripts, which take seconds to load."""
        self.context.set_offline(False)
        self.page.goto(f"{url}/_stcore/health")  # Away from the app, which would set its cookie again.
        self.context.clear_cookies()
        self.page.evaluate("localStorage.clear()")
        self.requests.clear()
        self.open(url)

    def open(self, url: str) -> None:
        self.page.goto(url)
        self.page.get_by_role("heading", level=1).wait_for()
        self.settle()

    def settle(self) -> None:
        self.page.wait_for_timeout(250)
        self.page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]').wait_for()

    def go(self, name: str) -> None:
        self.page.get_by_test_id("stSidebar").get_by_role("link", name=name).click()
        self.page.wait_for_function("name => document.title.startsWith(name)", arg=name)
        self.settle()

    def button(self, name: str) -> Locator:
        return self.page.get_by_role("button", name=name, exact=True).filter(visible=True)

    def click(self, name: str) -> None:
        self.button(name).click()
        self.settle()

    def tab(self, name: str) -> None:
        self.page.get_by_role("tab", name=name).click()

    def more(self, action: str, row: int = 0) -> None:
        """For one of My studies."""
        self.page.get_by_role("button", name="More").nth(row).click()
        self.click(action)
        self.page.keyboard.press("Escape")

    def unfold(self, name: str) -> None:
        self.page.locator("summary", has_text=name).click()
        self.page.wait_for_timeout(600)  # Until it has stopped moving.

    def field(self, label: str) -> Locator:
        """Case counts, or "Units" would find a question about units, if that happened to be drawn first."""
        return (
            self.page.get_by_test_id("stElementContainer")
            .filter(has=self.page.locator("label", has_text=re.compile(re.escape(label))), visible=True)
            .locator("input")
            .first
        )

    def type(self, label: str, value: object) -> None:
        self.field(label).fill(str(value))
        self.field(label).press("Enter")
        self.settle()

    def choose(self, label: str, option: str) -> None:
        # A list closes when the page scrolls.
        self.field(label).scroll_into_view_if_needed()
        for patience in (1_000, 2_000, 5_000, 10_000, PATIENCE_MS):
            self.field(label).click()
            with suppress(PlaywrightTimeoutError):
                self.page.get_by_role("option", name=option).first.click(timeout=patience)
                return self.settle()
            self.page.keyboard.press("Escape")
        raise LookupError(f"{label} does not offer {option}")

    def slider(self, label: str) -> Locator:
        return self.page.get_by_role("slider", name=label)

    def upload(self, path: Path) -> None:
        self.page.locator('input[type="file"]').set_input_files(path)
        self.page.wait_for_timeout(500)
        self.settle()

    def download(self, name: str) -> Path:
        with self.page.expect_download() as started:
            self.button(name).click()
        path = Path(started.value.path())
        return path.rename(path.with_name(f"{path.name}-{started.value.suggested_filename}"))

    @property
    def answer(self) -> Locator:
        return self.page.locator(".alt-answer").filter(visible=True).first

    def sees(self, text: str) -> None:
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def search(self) -> str:
        self.click("Find the best plan")
        return self.wait_for_plan()

    def wait_for_plan(self) -> str:
        """The final plan, and not a provisional one."""
        self.page.wait_for_function(
            "document.querySelector('.alt-answer') && !/provisional/i.test(document.body.innerText)", polling=100
        )
        self.settle()
        return self.answer.inner_text()

    def use_example(self, title: str) -> None:
        self.choose("Example", title)
        self.click("Use this example")
        self.sees("How the file is imported")
