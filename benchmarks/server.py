"""The app in a real browser on loopback: a first launch, a click, one user's slider, and ten users at once.

python -m benchmarks.server --against 6ec47b3       everything, beside that commit or another checkout's folder
python -m benchmarks.server crowd --rounds 1        a short run of one part
"""

import argparse
import io
import re
import subprocess
import tarfile
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Browser, sync_playwright
from playwright.sync_api import TimeoutError as PlaywrightTimeoutError

from benchmarks.common import ROOT, heading, row
from benchmarks.driver import Server, User, chromium_path, launch

PARTS = ("launch", "alone", "crowd")
USERS, ROUNDS, REPEATS = 10, 10, 5
_MOVES = 12
# Runs in the page, so that all users move at once. A move is timed from its key press until the figures change.
_SLIDE = """async ([moves, pause]) => {
    const figures = () => document.querySelector(".alt-facts")?.textContent, times = [];
    const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const press = (key) => ["keydown", "keyup"].forEach((type) => document
        .querySelector('input[aria-label^="Level 1 stress"]')
        .dispatchEvent(new KeyboardEvent(type, {key, bubbles: true})));
    for (let move = 0; move < moves; move++) {
        // An untimed nudge at each turn keeps the slider off places whose figures are remembered.
        if (move % 4 === 0) press("ArrowRight");
        await sleep(pause * (0.5 + Math.random()) + (move % 4 ? 0 : 1500));
        const before = figures(), start = performance.now();
        press(move % 8 < 4 ? "PageUp" : "PageDown");
        while ((figures() ?? before) === before && performance.now() - start < 20000) await sleep(5);
        times.push(performance.now() - start);
    }
    return times;
}"""
# Seconds from the click until the page shows any plan, and until it shows the final one.
_SEARCH = """async () => {
    const page = document.querySelector('[data-testid="stMain"]'), start = performance.now();
    const seconds = () => (performance.now() - start) / 1000;
    [...page.querySelectorAll("button")].find((button) => button.innerText === "Find the best plan").click();
    for (let first; seconds() < 120; await new Promise((resolve) => setTimeout(resolve, 20))) {
        if (/provisional|best so far/i.test(page.innerText)) first ??= seconds();
        else if (page.querySelector(".alt-answer")) return [first ?? seconds(), seconds()];
    }
    throw new Error("The search did not end");
}"""


def run(
    parts: Sequence[str] = PARTS,
    against: str | None = None,
    users: int = USERS,
    rounds: int = ROUNDS,
    repeats: int = REPEATS,
) -> None:
    """Checkouts take turns, so that both meet the same state of the machine."""
    if not chromium_path():
        print("\nThe server benchmark is skipped: Chromium is not on the PATH.")
        return
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright, ExitStack() as stack:
        browser, folder = launch(playwright), Path(name)
        roots = {"This checkout": ROOT} | ({against: _checkout(against, folder)} if against else {})
        if "launch" in parts:
            _launch(browser, roots, repeats)
        if {"alone", "crowd"} & set(parts):
            servers = {name: stack.enter_context(_serving(root, compiled=True)) for name, root in roots.items()}
            if "alone" in parts:
                _alone(browser, servers, repeats)
            if "crowd" in parts:
                _crowd(browser, servers, users, rounds)


def _checkout(name: str, folder: Path) -> Path:
    if Path(name).is_dir():
        return Path(name).resolve()
    with tarfile.open(fileobj=io.BytesIO(subprocess.check_output(["git", "archive", name], cwd=ROOT))) as archive:
        archive.extractall(folder, filter="data")
    return folder


@contextmanager
def _serving(root: Path, compiled: bool) -> Iterator[Server]:
    """With an empty store, and a cache of compiled code that is empty unless `compiled`."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        cache = str(Path(name, "compiled"))
        server = Server(Path(name), PYTHONPATH=str(root), ALTPLAN_CACHE_DIR=cache, NUMBA_CACHE_DIR=cache)
        try:
            if compiled:
                server.wait_until_idle()
            yield server
        finally:
            server.kill()


def _launch(browser: Browser, roots: dict[str, Path], repeats: int) -> None:
    """The user goes straight from the Start page through the pilot to the Plan page."""
    times: dict[str, list[list[float]]] = {name: [] for name in roots}
    for _ in range(repeats):
        for name, root in roots.items():
            start = time.perf_counter()
            with _serving(root, compiled=False) as server:
                user = User(browser, server.url)
                drawn = time.perf_counter() - start
                user.button("Use this example").click()
                user.page.wait_for_function("document.title.startsWith('Pilot')")
                user.go("Plan")
                clicked = time.perf_counter() - start
                times[name].append([drawn, *(clicked + took for took in user.page.evaluate(_SEARCH))])
                user.context.close()
    steps = "the first page", "a first plan for the motors", "their final plan"
    _medians(f"From a launch with nothing compiled, median of {repeats}, to", steps, times)


def _alone(browser: Browser, servers: dict[str, Server], repeats: int) -> None:
    users = {name: _arrive(browser, server) for name, server in servers.items()}
    times: dict[str, list[list[float]]] = {name: [] for name in servers}
    for turn in range(repeats + 1):
        for name, user in users.items():
            _ask_for(user, 100 + turn)
            times[name].append(user.page.evaluate(_SEARCH))
            servers[name].wait_until_idle()
    warm = {name: taken[1:] for name, taken in times.items()}
    _medians(f"The linear example, median of {repeats}, from the click to", ("a first plan", "the final plan"), warm)
    moves = []
    for user in users.values():
        _explore(user)
        moves.append(_spread(user.page.evaluate(_SLIDE, [8 * repeats, 300])))
        user.context.close()
    row("A slider move, until the browser shows it", *moves)


def _crowd(browser: Browser, servers: dict[str, Server], size: int, rounds: int) -> None:
    crowds = {name: [_arrive(browser, server) for _ in range(size)] for name, server in servers.items()}
    columns = "Slider moves during searches", "Errors", "Wrong results", "Server memory", "CPU withheld by the host"
    heading(f"{size} users, round", *columns)
    moves: dict[str, list[float]] = {name: [] for name in servers}
    for turn in range(rounds):
        for name, server in servers.items():
            moves[name] += _round(f"{name}, {turn + 1}", server, crowds[name], 60 + turn * size)
    for name, times in moves.items():
        row(f"{name}, all", f"{_spread(times)}, slowest {max(times):.0f} ms", "", "", "", "")


def _round(label: str, server: Server, users: list[User], fewest: int) -> list[float]:
    """Each user finds a plan for their own number of units, then moves a slider while their sweep runs or waits."""
    for count, user in enumerate(users, fewest):
        _ask_for(user, count)
        user.click("Find the best plan")
    for user in users:
        user.wait_for_plan()
        _curves(user)
    # Asked for together, so that even quick sweeps are still running during the moves.
    for user in users:
        user.click("Draw the curves")
    for user in users:
        _explore(user)
    psutil.cpu_times_percent()  # Starts the interval that the next call reports.
    for user in users:
        user.page.evaluate(f"arguments => {{ window.moves = ({_SLIDE})(arguments) }}", [_MOVES, 2000])
    times = [took for user in users for took in user.page.evaluate("window.moves")]
    withheld, busy = getattr(psutil.cpu_times_percent(), "steal", 0), server.is_busy()
    errors = server.log.read_text().count("Traceback") + sum(
        user.page.locator('[data-testid="stException"], [data-testid="stAlertContentError"]').count() for user in users
    )
    wrong = sum(
        not user.page.get_by_text(re.compile(rf"[Oo]f {count}\b")).count() for count, user in enumerate(users, fewest)
    )
    memory = psutil.Process(server.process.pid).memory_info().rss
    spread = _spread(times) + " (the searches ended early)" * (not busy)
    row(label, spread, errors, wrong, f"{memory / 1e6:.0f} MB", f"{withheld:.0f}%")
    for user in reversed(users):
        _curves(user)
        if user.button("Cancel").count():
            user.button("Cancel").first.dispatch_event("click")
    server.wait_until_idle()
    return times


def _arrive(browser: Browser, server: Server) -> User:
    user = User(browser, server.url)
    user.use_example("Linear scenario")
    return user


def _go(user: User, page: str) -> None:
    """An earlier version can lose a click on a link while the server is busy."""
    try:
        user.go(page)
    except PlaywrightTimeoutError:
        user.go(page)


def _ask_for(user: User, units: int) -> None:
    _go(user, "Plan")
    user.type("Units", units)
    user.answer.wait_for(state="detached")


def _curves(user: User) -> None:
    _go(user, "Trade-offs")
    user.tab("Precision curves")


def _explore(user: User) -> None:
    _go(user, "Explore")
    user.slider("Level 1 stress").wait_for()
    user.settle()


def _medians(title: str, steps: Sequence[str], times: dict[str, list[list[float]]]) -> None:
    heading(title, *times)
    for place, step in enumerate(steps):
        row(step, *(f"{np.median([one[place] for one in taken]):.2f} s" for taken in times.values()))


def _spread(times: list[float]) -> str:
    return f"median {np.median(times):.0f} ms, 95th percentile {np.quantile(times, 0.95):.0f} ms"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--against", metavar="COMMIT", help="also measure this commit, or the checkout in this folder")
    parser.add_argument("--users", type=int, default=USERS, help="in the crowd")
    parser.add_argument("--rounds", type=int, default=ROUNDS, help="of the crowd")
    parser.add_argument("--repeats", type=int, default=REPEATS, help="of the launch, and of one user's click")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"unknown part: {unknown.pop()}")
    run(args.parts or PARTS, args.against, args.users, args.rounds, args.repeats)
