import os
import threading

import pytest

from altcore.simulation.threads import for_each, resting, thread_count


def test_every_item_is_done_once_but_none_is_begun_while_the_caller_rests(monkeypatch):
    monkeypatch.setenv("ALTPLAN_THREADS", "2")
    caller, begun, during = threading.current_thread(), [], []
    helping, rests = threading.Event(), threading.Event()

    def task(item):
        begun.append(item)
        if threading.current_thread() is not caller:
            helping.set()
            rests.wait()
        elif not during:
            helping.wait()
            with resting():
                rests.set()
                threading.Event().wait(0.1)
                during.extend(begun)

    for_each(task, range(20))
    assert (sorted(during), sorted(begun)) == ([0, 1], list(range(20)))


@pytest.mark.parametrize(
    ("files", "threads"),
    [
        ({}, 8),
        ({"cpu.max": "max 100000"}, 8),
        ({"cpu.max": "150000 100000"}, 2),
        ({"cpu.max": "20000 100000"}, 1),
        ({"cpu.max": "1600000 100000"}, 8),
        ({"cpu/cpu.cfs_quota_us": "300000", "cpu/cpu.cfs_period_us": "100000"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
    ],
)
def test_a_container_gets_no_more_threads_than_its_quota(tmp_path, monkeypatch, files, threads):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr("altcore.simulation.threads._CGROUP", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.delenv("ALTPLAN_THREADS", raising=False)
    assert thread_count() == threads
