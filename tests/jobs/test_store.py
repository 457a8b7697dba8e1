import contextlib
import os
import sqlite3
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import pytest

from altcore.jobs.shelf import Shelf
from altcore.jobs.store import Store, StoreError
from altcore.jobs.workspace import Service
from altcore.saved_work.pilot_file import PilotFile
from benchmarks.common import ROOT
from tests.jobs.test_runner import until
from tests.work import enter


def execute(folder, script):
    with contextlib.closing(sqlite3.connect(folder / "store.sqlite3")) as db:
        db.executescript(script)


def on_disk(folder):
    return b"".join(path.read_bytes() for path in folder.iterdir())


def test_workspaces_are_apart_and_a_deleted_one_leaves_no_trace(tmp_path):
    service = Service(Store(tmp_path))
    mine, theirs = service.workspace(), service.workspace()
    enter(mine, {"name": "secret alloy"})
    enter(theirs, {"name": "other"})
    assert service.workspace(mine.token).document.entries == {"name": "secret alloy"}
    assert all(service.workspace(guess).token != guess for guess in ("1", "%", mine.token[:-1], "' OR 1=1 --"))
    assert mine.token.encode() not in on_disk(tmp_path)
    mine.erase()
    assert (mine.is_new, theirs.document.entries) == (True, {"name": "other"})
    assert b"secret alloy" not in on_disk(tmp_path)


def test_old_work_goes_unless_it_is_visited(tmp_path, monkeypatch):
    service, now = Service(Store(tmp_path, max_age_days=10)), time.time()
    idle, visited = service.workspace(), service.workspace()
    for work in (idle, visited):
        enter(work, {"seed": 1})
    monkeypatch.setattr(time, "time", lambda: now + 8 * 86_400)
    visited.touch()
    monkeypatch.setattr(time, "time", lambda: now + 12 * 86_400)
    service.store.prune()
    assert (idle.document.entries, visited.document.entries) == ({}, {"seed": 1})


def test_a_full_store_drops_cached_results_before_work(tmp_path):
    store = Store(tmp_path, max_bytes=2500)
    store.put("first", {"draft": "x" * 1000})
    store.cache("key", "first", "x" * 1000)
    store.put("second", {"draft": "x" * 1000})
    assert (store.cached("key"), list(store.hold("first").values)) == (None, ["draft"])
    store.put("third", {"draft": "x" * 1000})
    assert [bool(store.hold(token).values) for token in ("first", "second", "third")] == [False, True, True]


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
    store.put("token", {"draft": "{}"})
    assert cause in store.problem
    assert (store.hold("token").values["draft"], on_disk(tmp_path)) == ("{}", before)


def test_an_unwritable_folder_is_named(tmp_path):
    (tmp_path / "file").touch()
    store = Store(tmp_path / "file" / "data")
    store.put("token", {"draft": "{}"})
    assert "ALTPLAN_DATA_DIR" in store.problem
    assert store.hold("token").values["draft"] == "{}"


def test_a_disk_that_fills_up_loses_no_open_work(tmp_path):
    work = Service(Store(tmp_path)).workspace()
    enter(work, {"seed": 1})
    work.store._file.db.execute("PRAGMA max_page_count = 1")
    enter(work, {"form": "x" * 100_000})
    assert "cannot be written" in work.store.problem
    assert work.document.entries.keys() == {"seed", "form"}
    work.store._file.db.execute("PRAGMA max_page_count = 100000")
    until(lambda: not work.store.problem)
    assert after_restart(tmp_path, work).document.entries == work.document.entries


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
    enter(work, {"seed": 1})
    work.change("a file", lambda document: document.but(pilot=PilotFile.of("old", b"1")))
    with locked(tmp_path):
        enter(work, {"name": "typed meanwhile"})
        work.change("a file", lambda document: document.but(pilot=None))
        newcomer.change("a file", lambda document: document.but(outcome=PilotFile.of("results", b"2")))
        assert "locked by another program" in work.store.problem
        assert service.workspace(work.token).document.entries == {"seed": 1, "name": "typed meanwhile"}
    until(lambda: not work.store.problem)
    saved = after_restart(tmp_path, work)
    assert (saved.document.entries, saved.document.pilot) == ({"seed": 1, "name": "typed meanwhile"}, None)
    assert after_restart(tmp_path, newcomer).document.outcome.name == "results"


def test_a_deletion_waits_out_a_lock_or_says_that_it_failed(tmp_path):
    work = Service(Store(tmp_path, patience=0)).workspace()
    enter(work, {"name": "secret alloy"})
    with locked(tmp_path) as other:
        with pytest.raises(StoreError, match="Nothing was deleted.*locked"):
            work.erase()
        assert work.document.entries == {"name": "secret alloy"}
        enter(work, {"seed": 1})
        work.store.patience = 60
        threading.Timer(0.3, other.rollback).start()
        work.erase()
    assert (work.is_new, after_restart(tmp_path, work).is_new, work.store.problem) == (True, True, None)


def test_deleted_work_leaves_the_log_once_a_backup_has_read_it(tmp_path):
    work = Service(Store(tmp_path)).workspace()
    enter(work, {"name": "secret alloy"})
    with locked(tmp_path, "BEGIN; SELECT * FROM parts"):
        work.erase()
    assert until(lambda: b"secret alloy" not in on_disk(tmp_path))


def test_work_that_a_lock_hides_at_the_start_is_not_written_over(tmp_path):
    old = Service(Store(tmp_path)).workspace()
    enter(old, {"name": "earlier"})
    old.store.close()
    with locked(tmp_path, "PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE"):
        service = Service(Store(tmp_path, patience=0))
        assert service.workspace(old.token).is_hidden
        with pytest.raises(StoreError, match="untouched"):
            enter(service.workspace(old.token), {"name": "over it"})
        enter(new := service.workspace(), {"name": "meanwhile"})
    until(lambda: not service.store.problem)
    assert [after_restart(tmp_path, work).document.name for work in (old, new)] == ["earlier", "meanwhile"]


@pytest.mark.skipif(not hasattr(os, "geteuid"), reason="needs POSIX permissions")
def test_work_opens_from_a_read_only_folder():
    # Root may write anywhere, so the program gives that up, once it has loaded what it needs.
    program = """
import os, sys, pathlib
from altcore.jobs.store import Store
os.geteuid() or os.setuid(65534)
store = Store(pathlib.Path(sys.argv[1]))
print(store.hold("token").values, store.problem)"""
    with tempfile.TemporaryDirectory() as name:
        with contextlib.closing(Store(Path(name))) as store:
            store.put("token", {"part": "intact"})
        Path(name, "store.sqlite3").chmod(0o444)
        Path(name).chmod(0o555)
        said = subprocess.check_output([sys.executable, "-c", program, name], cwd=ROOT, text=True)
    assert "{'part': 'intact'}" in said
    assert "Make that folder writable" in said


def test_named_work_never_expires_and_a_full_store_takes_no_new_study(tmp_path):
    work = Service(Store(tmp_path)).workspace()
    enter(work, {"name": "Runs for 336 days"})
    service = Service(Store(tmp_path, max_bytes=10, max_age_days=-1))
    service.store.prune()
    with pytest.raises(StoreError, match="store is full"):
        enter(service.workspace(), {"seed": 1})
    enter(service.workspace(work.token), {"seed": 2})
    assert after_restart(tmp_path, work).document.entries == {"name": "Runs for 336 days", "seed": 2}


def test_a_browser_lists_all_its_studies_and_no_others(tmp_path):
    service = Service(Store(tmp_path))
    works = [service.workspace() for _ in range(12)]
    for work in works:
        enter(work, {"seed": 1})
        Shelf(service, "my key").add(work.token)
    works.pop().erase()
    service = Service(Store(tmp_path))
    assert {work.token for work in Shelf(service, "my key").studies()} == {work.token for work in works}
    assert Shelf(service, "another key").studies() == []
    assert not any(
        secret.encode() in on_disk(tmp_path) for secret in (works[0].token, works[0].token.encode().hex(), "my key")
    )


def test_earlier_states_share_a_file_which_goes_with_the_last_of_them(tmp_path, monkeypatch):
    monkeypatch.setattr("altcore.jobs.history.STEPS", 3)
    work, file = Service(Store(tmp_path)).workspace(), PilotFile.of("a.csv", b"kV,Hours\n20,9\n30,4\n")

    def copies():
        return sum(file.data in text for text in work.store.hold(work.token).values.values())

    work.change("a file", lambda document: document.but(pilot=file))
    enter(work, {"seed": 1})
    work.delete()
    assert (copies(), work.earlier().pilot) == (1, file)
    for seed in range(3):
        enter(work, {"seed": seed})
    assert copies() == 0


def test_work_that_never_reached_a_damaged_store_can_be_deleted(tmp_path):
    (tmp_path / "store.sqlite3").write_bytes(b"not a database" * 500)
    work = Service(Store(tmp_path)).workspace()
    enter(work, {"seed": 1})
    work.erase()
    assert work.is_new


def test_a_change_that_does_not_wait_for_the_disk_shows_at_once_and_is_saved_soon(tmp_path):
    work = Service(Store(tmp_path)).workspace()
    work.amend(lambda document: document.enter({"seed": 1}), moved=True)
    assert work.document.entries == {"seed": 1}
    assert until(lambda: after_restart(tmp_path, work).document.entries) == {"seed": 1}
