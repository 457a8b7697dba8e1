import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from altcore.errors import AltError
from altcore.jobs import runner
from altcore.jobs.runner import BusyError
from altcore.jobs.store import Store
from altcore.jobs.workspace import Service
from altcore.saved_work.project import Project
from altcore.saved_work.requests import Request
from tests.studies import small
from tests.work import enter, fill

pytestmark = pytest.mark.usefixtures("all_hasty")


def ask(seed=0, **constraints):
    return Request(kind="optimise", study=small(**constraints).replace(seed=seed))


def until(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


@pytest.fixture
def gate(monkeypatch):
    """Holds every search at its start until it is set, and lists those that started and ended."""
    gate, run = threading.Event(), Request.run
    gate.started, gate.ended = [], []

    def held(request, monitor):
        gate.started.append(request)
        try:
            while not gate.wait(0.01):
                monitor.report(0, "Held")
            return run(request, monitor)
        finally:
            gate.ended.append(request)

    monkeypatch.setattr(Request, "run", held)
    yield gate
    gate.set()


def test_identical_studies_share_a_run_that_one_cancel_does_not_end(tmp_path, gate):
    service = Service(Store(tmp_path))
    leaver, stayer, late = (service.workspace() for _ in range(3))
    leaver.start(ask())
    stayer.start(ask())
    until(lambda: gate.started)
    leaver.cancel("optimise")
    assert service.workspace(stayer.token).running(), "a reload rejoins the search"
    gate.set()
    answer = until(lambda: stayer.answer("optimise"))
    late.start(ask())
    assert (late.answer("optimise"), leaver.answer("optimise"), len(gate.started)) == (answer, None, 1)


def test_the_queue_is_bounded_and_shows_positions(tmp_path, gate):
    service = Service(Store(tmp_path), workers=1, queue_length=2)
    users = [service.workspace() for _ in range(4)]
    for seed, user in enumerate(users[:3]):
        user.start(ask(seed))
        until(lambda: gate.started)
    assert [user.running()["optimise"].position for user in users[:3]] == [0, 1, 2]
    with pytest.raises(BusyError, match="busy"):
        users[3].start(ask(3))
    users[0].cancel("optimise")
    until(lambda: users[2].running()["optimise"].position == 1)
    gate.set()
    assert [until(lambda user=user: user.answer("optimise")).request.study.seed for user in users[1:3]] == [1, 2]


def test_an_abandoned_search_stops_and_can_be_restarted(tmp_path, gate):
    work = Service(Store(tmp_path), patience=0.2).workspace()
    work.start(ask())
    until(lambda: gate.ended)
    status = work.status("optimise")
    assert (status.running, status.pending.error, work.answer("optimise")) == (None, None, None)
    work.runner.patience = 100
    gate.set()
    work.start(status.pending.request)
    assert until(lambda: work.answer("optimise")).request == ask()


def test_a_search_that_fails_leaves_its_message(tmp_path):
    work = Service(Store(tmp_path)).workspace()
    work.start(ask(units=2))
    assert "more units" in until(lambda: work.status("optimise").pending.error)


def test_a_first_answer_starts_at_once_while_follow_ups_fill_their_workers(tmp_path, gate):
    service = Service(Store(tmp_path), workers=1)
    work, other = service.workspace(), service.workspace()
    for user, units in ((work, (20,)), (other, (30,))):
        user.start(Request(kind="sweep", study=small(), units=units, durations=(1000,)))
    until(lambda: gate.started)
    work.start(ask())
    until(lambda: len(gate.started) == 2)
    assert [request.kind for request in gate.started] == ["sweep", "optimise"]
    assert (work.running()["optimise"].position, other.running()["sweep"].position) == (0, 1)
    for user in (work, other):
        user.erase()


def test_a_job_stands_aside_for_urgent_work(tmp_path, monkeypatch):
    order, reached = [], threading.Event()

    def run(request, monitor):
        reached.set()
        monitor.silent().check()
        order.append("job")
        raise AltError("Done")

    monkeypatch.setattr(Request, "run", run)
    monkeypatch.setattr(runner, "_PAUSE_SECONDS", 100)
    work = Service(Store(tmp_path)).workspace()
    with work.runner.urgent():
        work.start(ask())
        reached.wait()
        time.sleep(0.05)
        order.append("page")
    until(lambda: work.status("optimise").pending.error)
    assert order == ["page", "job"]


def test_a_search_that_the_servers_stop_cuts_short_is_interrupted_and_has_not_failed(tmp_path, monkeypatch):
    stopped, ended = ThreadPoolExecutor(), threading.Event()
    stopped.shutdown()
    monkeypatch.setattr(Request, "run", lambda *_: stopped.submit(print))
    monkeypatch.setattr(runner, "return_freed_memory", ended.set)
    work = Service(Store(tmp_path)).workspace()
    work.start(ask())
    assert ended.wait(60)
    status = Service(Store(tmp_path)).workspace(work.token).status("optimise")
    assert (status.running, status.pending.error) == (None, None)


def test_undoing_a_later_step_keeps_a_result_that_arrived_meanwhile(tmp_path, gate):
    work = Service(Store(tmp_path)).workspace()
    fill(work, Project(small()))
    work.start(ask())
    enter(work, {"name": "Typed while it ran"})
    gate.set()
    until(lambda: work.answer("optimise"))
    work.undo()
    assert (work.draft["name"], bool(work.project().current("optimise"))) == (small().name, True)
