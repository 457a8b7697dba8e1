"""The one pool of threads on which the GIL-free kernels run."""

import math
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

from altcore.errors import StudyError

Item = TypeVar("Item")
_CGROUP = Path("/sys/fs/cgroup")
_resting: set[int] = set()


def thread_count() -> int:
    setting = os.environ.get("ALTPLAN_THREADS")
    if not setting:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        return min(cores, _quota(_CGROUP) or cores)
    if not setting.isdecimal() or int(setting) < 1:
        raise StudyError(f"ALTPLAN_THREADS is {setting!r}: set it to a whole number of 1 or more.")
    return int(setting)


@cache
def _quota(cgroup: Path) -> int | None:
    """The cores' worth of time that a container may use. Under Docker's `--cpus` it still sees all of the host's."""
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):  # Version 2, then version 1.
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((cgroup / name).read_text() for name in files).split())
            if quota > 0:
                return math.ceil(quota / period)
    return None


@cache
def _pool(size: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(size, thread_name_prefix="altplan-kernel")


@contextmanager
def resting() -> Iterator[None]:
    """While this thread stands aside for other work, the pool leaves its items alone."""
    _resting.add(threading.get_ident())
    try:
        yield
    finally:
        _resting.discard(threading.get_ident())


def for_each(task: Callable[[Item], None], items: Iterable[Item], at_once: int | None = None) -> None:
    """Run a task on every item. The caller works too, so a pool busy with another search never holds it up."""
    waiting, caller = deque(items), threading.get_ident()

    def work() -> None:
        while caller not in _resting:
            try:
                item = waiting.popleft()
            except IndexError:
                return
            task(item)

    threads = thread_count()
    helpers = [_pool(threads - 1).submit(work) for _ in range(min(threads, at_once or threads, len(waiting)) - 1)]
    try:
        work()
    finally:
        waiting.clear()
        started = [helper for helper in helpers if not helper.cancel()]
        wait(started)
    for helper in started:
        helper.result()
