import contextlib
import sqlite3
import threading
import time

import pytest

from altcore.jobs.store import Store, StoreError
from altcore.jobs.workspace import Service
from altcore.saved_work.pilot_file import PilotFile
from benchmarks.common import ROOT
from tests.jobs.test_runner import until
from tests.studies import AWKWARD

FORMAT_1_TOKEN = "format-1".ljust(32, "0")


def execute(folder, script):
    with contextlib.closing(sqlite3.connect(folder / "store.sqlite3")) as db:
        db.executescript(script)


def on_disk(folder):
    return b"".join(path.read_bytes() for path in folder.iterdir())


def test_a_format_1_store_opens_whole(tmp_path):
    execute(tmp_path, (ROOT / "tests" / "formats" / "store-1.sql").read_text(encoding="utf-8"))
    work = Service(Store(tmp_path, max_age_days=1e6)).workspace(FORMAT_1_TOKEN)
    project = work.project()
    assert (work.store.problem, project.study.name, project.evidence.pilot.failures) == (None, AWKWARD, 17)
    assert project.current("optimise").value.recommended.total_units == 40
    assert work.status("sweep").pending.request.units == (30, 60)


def test_workspaces_are_apart_and_a_deleted_one_leaves_no_trace(tmp_path):
    service = Service(Store(tmp_path))
    mine, theirs = service.workspace(), service.workspace()
    mine.enter({"name": "secret alloy"})
    theirs.enter({"name": "other"})
    assert service.workspace(mine.token).entries == {"name": "secret alloy"}
    assert all(service.workspace(guess).token != guess for guess in ("1", "%", mine.token[:-1], "' OR 1=1 --"))
    assert mine.token.encode() not in on_disk(tmp_path)
    mine.delete()
    assert (mine.is_empty, theirs.entries) == (True, {"name": "other"})
    assert b"secret alloy" not in on_disk(tmp_path)


def test_old_work_goes_unless_it_is_visited(tmp_path, monkeypatch):
    service, now = Service(Store(tmp_path, max_age_days=10)), time.time()
    idle, visited = service.workspace(), service.workspace()
    for work in (idle, visited):
        work.enter({"seed": 1})
    monkeypatch.setattr(time, "time", lambda: now + 8 * 86_400)
    visited.touch()
    monkeypatch.setattr(time, "time", lambda: now + 12 * 86_400)
    service.store.prune()
    assert (idle.entries, visited.entries) == ({}, {"seed": 1})


def test_a_full_store_drops_cached_results_before_work(tmp_path):
    store = Store(tmp_path, max_bytes=2500)
    store.put("first", "draft", "x" * 1000)
    store.cache("key", "first", "x" * 1000)
    store.put("second", "draft", "x" * 1000)
    assert (store.cached("key"), store.names("first")) == (None, ["draft"])
    store.put("third", "draft", "x" * 1000)
    assert [bool(store.names(token)) for token in ("first", "second", "third")] == [False, True, True]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda folder: (folder / "store.sqlite3").write_bytes(b"not a database" * 500), "is damaged"),
        (lambda folder: execute(folder, "PRAGMA user_version = 99"), "newer ALT Planner"),
    ],
)
def test_a_store_that_cannot_be_used_is_kept_and_memory_takes_over(tmp_path, spoil, cause):
    spoil(tmp_path)
    before, store = on_disk(tmp_path), Store(tmp_path)
    store.put("token", "draft", "{}")
    assert cause in store.problem
    assert (store.get("token", "draft"), on_disk(tmp_path)) == ("{}", before)


def test_an_unwritable_folder_is_named(tmp_path):
    (tmp_path / "file").touch()
    store = Store(tmp_path / "file" / "data")
    store.put("token", "draft", "{}")
    assert "ALTPLAN_DATA_DIR" in store.problem
    assert store.get("token", "draft") == "{}"


def test_a_disk_that_fills_up_loses_no_open_work(tmp_path):
    work = Service(Store(tmp_path)).workspace()
    work.enter({"seed": 1})
    work.store._file.db.execute("PRAGMA max_page_count = 1")
    work.enter({"name": "x" * 100_000})
    assert "cannot be written" in work.store.problem
    assert work.entries.keys() == {"seed", "name"}
    work.store._file.db.execute("PRAGMA max_page_count = 100000")
    until(lambda: not work.store.problem)
    assert after_restart(tmp_path, work).entries == work.entries


def after_restart(folder, work):
    return Service(Store(folder)).workspace(work.token)


@contextlib.contextmanager
def locked(folder, script="BEGIN EXCLUSIVE"):
    with contextlib.closing(sqlite3.connect(folder / "store.sqlite3", check_same_thread=False)) as other:
        other.executescript(script)
        yield other


def test_what_a_lock_held_up_is_written_once_it_passes(tmp_path):
    service = Service(Store(tmp_path))
    work, newcomer = service.workspace(), service.workspace()
    work.enter({"seed": 1})
    work.set_pilot(PilotFile.of("old", b"1"))
    with locked(tmp_path):
        work.enter({"name": "typed meanwhile"})
        work.set_pilot(None)
        newcomer.set_outcome(PilotFile.of("results", b"2"))
        assert "locked by another program" in work.store.problem
        assert service.workspace(work.token).entries == {"seed": 1, "name": "typed meanwhile"}
    until(lambda: not work.store.problem)
    saved = after_restart(tmp_path, work)
    assert (saved.entries, saved.pilot) == ({"seed": 1, "name": "typed meanwhile"}, None)
    assert after_restart(tmp_path, newcomer).outcome.name == "results"


def test_a_deletion_waits_out_a_lock_or_says_that_it_failed(tmp_path):
    work = Service(Store(tmp_path, patience=0)).workspace()
    work.enter({"name": "secret alloy"})
    with locked(tmp_path) as other:
        with pytest.raises(StoreError, match="Nothing was deleted.*locked"):
            work.delete()
        assert work.entries == {"name": "secret alloy"}
        work.enter({"seed": 1})
        work.store.patience = 60
        threading.Timer(0.3, other.rollback).start()
        work.delete()
    assert (work.is_empty, after_restart(tmp_path, work).is_empty, work.store.problem) == (True, True, None)


def test_deleted_work_leaves_the_log_once_a_backup_has_read_it(tmp_path):
    work = Service(Store(tmp_path)).workspace()
    work.enter({"name": "secret alloy"})
    with locked(tmp_path, "BEGIN; SELECT * FROM parts"):
        work.delete()
    assert until(lambda: b"secret alloy" not in on_disk(tmp_path))


def test_work_that_a_lock_hides_at_the_start_is_not_written_over(tmp_path):
    old = Service(Store(tmp_path)).workspace()
    old.enter({"name": "earlier"})
    old.store.close()
    with locked(tmp_path, "PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE"):
        service = Service(Store(tmp_path, patience=0))
        new = service.workspace(old.token)
        new.enter({"name": "meanwhile"})
        assert service.workspace(new.token).entries == {"name": "meanwhile"}
    until(lambda: not service.store.problem)
    assert [after_restart(tmp_path, work).entries["name"] for work in (old, new)] == ["earlier", "meanwhile"]


def test_work_that_never_reached_a_damaged_store_can_be_deleted(tmp_path):
    (tmp_path / "store.sqlite3").write_bytes(b"not a database" * 500)
    work = Service(Store(tmp_path)).workspace()
    work.enter({"seed": 1})
    work.delete()
    assert work.is_empty


def test_a_change_that_does_not_wait_for_the_disk_shows_at_once_and_is_saved_soon(tmp_path):
    work = Service(Store(tmp_path)).workspace()
    work.enter({"seed": 1}, later=True)
    assert work.entries == {"seed": 1}
    assert until(lambda: after_restart(tmp_path, work).entries) == {"seed": 1}
