"""The app in a real browser on loopback: first start, one user's slider, and ten users at once."""

import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Browser, expect, sync_playwright

from benchmarks.common import heading, row
from benchmarks.driver import Server, User, chromium_path, launch

USERS = 10
ROUNDS = 10
_MOVES = 12
# Runs in the page, so that all users move at once. A move is timed from its key press until the figures change.
_SLIDE = """async ([moves, pause]) => {
    const figures = () => document.querySelector(".alt-facts")?.textContent, times = [];
    const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    for (let move = 0; move < moves; move++) {
        await sleep(pause * (0.5 + Math.random()));
        const slider = document.querySelector('input[aria-label^="Level 1 stress"]');
        const before = figures(), start = performance.now(), key = move % 2 ? "PageDown" : "PageUp";
        for (const type of ["keydown", "keyup"]) slider.dispatchEvent(new KeyboardEvent(type, {key, bubbles: true}));
        while ((figures() ?? before) === before && performance.now() - start < 20000) await sleep(5);
        times.push(performance.now() - start);
    }
    return times;
}"""


def run() -> None:
    if not chromium_path():
        print("\nThe server benchmark is skipped: Chromium is not on the PATH.")
        return
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        browser, folder, start = launch(playwright), Path(name), time.perf_counter()
        server = Server(folder, NUMBA_CACHE_DIR=str(folder / "compiled"))
        try:
            _alone(browser, server, start)
            _together(browser, server)
        finally:
            server.kill()


def _alone(browser: Browser, server: Server, start: float) -> None:
    heading("One user", "Time")
    user = User(browser, server.url)
    row("First start, until the first page is drawn", f"{time.perf_counter() - start:.1f} s")
    while not any((server.folder / "compiled").rglob("kernels.refit-*.nbc")):
        time.sleep(0.1)
    row("First start, until the kernels are compiled", f"{time.perf_counter() - start:.1f} s")
    user.use_example("Linear scenario")
    user.go("Plan")
    start = time.perf_counter()
    user.search()
    row("The linear example's search, from the click to the answer", f"{time.perf_counter() - start:.1f} s")
    _explore(user)
    row("A slider move, until the browser shows it", _spread(user.page.evaluate(_SLIDE, [40, 300])))
    user.context.close()


def _together(browser: Browser, server: Server) -> None:
    """Each user finds a plan for their own number of units, then moves a slider while their sweep runs or waits."""
    columns = "Slider moves during searches", "Errors", "Wrong results", "Server memory", "CPU withheld by the host"
    heading(f"{USERS} users, round", *columns)
    users = [User(browser, server.url) for _ in range(USERS)]
    for user in users:
        user.use_example("Linear scenario")
    every_move: list[float] = []
    for turn in range(ROUNDS):
        units = [60 + turn * USERS + index for index in range(USERS)]
        for user, count in zip(users, units, strict=True):
            user.go("Plan")
            user.type("Units", count)
            user.click("Find the best plan")
        for user in users:
            expect(user.answer).to_contain_text("will be known within")
            user.go("Trade-offs")
            user.tab("Precision curves")
            user.click("Draw the curves")
            _explore(user)
        psutil.cpu_times_percent()  # Starts the interval that the next call reports.
        for user in users:
            user.page.evaluate(f"arguments => {{ window.moves = ({_SLIDE})(arguments) }}", [_MOVES, 2000])
        times = [took for user in users for took in user.page.evaluate("window.moves")]
        withheld = getattr(psutil.cpu_times_percent(), "steal", 0)
        every_move += times
        busy = users[-1].page.get_by_text("Precision curves:").count()
        errors = server.log.read_text().count("Traceback") + sum(
            user.page.locator('[data-testid="stException"], [data-testid="stAlertContentError"]').count()
            for user in users
        )
        wrong = sum(not user.page.get_by_text(f"Of {count};").count() for user, count in zip(users, units, strict=True))
        memory = psutil.Process(server.process.pid).memory_info().rss
        row(
            turn + 1,
            _spread(times) + " (the searches ended early)" * (not busy),
            errors,
            wrong,
            f"{memory / 1e6:.0f} MB",
            f"{withheld:.0f}%",
        )
        for user in reversed(users):
            user.go("Trade-offs")
            user.tab("Precision curves")
            if user.button("Cancel").count():
                user.button("Cancel").dispatch_event("click")
    row("All", f"{_spread(every_move)}, slowest {max(every_move):.0f} ms", "", "", "", "")


def _explore(user: User) -> None:
    user.go("Explore")
    user.sees("Next: get the report")


def _spread(times: list[float]) -> str:
    return f"median {np.median(times):.0f} ms, 95th percentile {np.quantile(times, 0.95):.0f} ms"
