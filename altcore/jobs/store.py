"""Workspaces and finished results. Open work is in memory, and each change is written as soon as the file allows."""

import hashlib
import os
import sqlite3
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from weakref import WeakValueDictionary

import platformdirs

from altcore.errors import AltError
from altcore.jobs.store_file import LASTING, FileError, StoreFile
from altcore.words import number

MAX_AGE_DAYS = 180
MAX_BYTES = 500_000_000
PATIENCE_SECONDS = 8.0
_RETRY_SECONDS = 0.5
_PRUNE_SECONDS = 3600
_PRUNE_BYTES = 5_000_000
_LASTING_OWNERS = f"SELECT owner FROM parts WHERE name = '{LASTING}'"


def data_folder() -> Path:
    return Path(os.environ.get("ALTPLAN_DATA_DIR") or platformdirs.user_data_dir("ALT Planner", appauthor=False))


class StoreError(AltError):
    """The store could not do what the user asked."""


@dataclass
class Parts:
    """One workspace's texts by name. `missed` names those whose last change is not in the file."""

    owner: str
    values: dict[str, str] = field(default_factory=dict)
    missed: set[str] = field(default_factory=set)
    was_read: bool = False
    in_file: bool = False


class Store:
    """`patience` is how long a start or a deletion waits for another program's lock, in seconds."""

    def __init__(
        self,
        folder: Path,
        max_bytes: int = MAX_BYTES,
        max_age_days: float = MAX_AGE_DAYS,
        patience: float = PATIENCE_SECONDS,
    ) -> None:
        self.path, self.max_bytes, self.max_age = folder / "store.sqlite3", max_bytes, max_age_days * 86_400
        self.patience = patience
        self._file, self._lock = StoreFile(self.path), threading.RLock()
        self._open: WeakValueDictionary[str, Parts] = WeakValueDictionary()
        self._unsaved: dict[str, Parts] = {}
        self._fault: FileError | None = None
        self._retry: threading.Timer | None = None
        self._pruned, self._written, self._stale_log = 0.0, 0, False
        deadline = time.monotonic() + patience
        while not self._save() and self._file.read("SELECT 1 FROM parts LIMIT 1") is None and self._wait(deadline):
            pass

    @property
    def problem(self) -> str | None:
        """Why nothing is being saved to disk, if that is so."""
        if not (fault := self._fault):
            return None
        keep = "Download your study from the Report page to keep it."
        if not fault.lasting:
            keep = "It will be saved by itself once the store is back, if the app is still running."
        return (
            f"Changes are being kept in memory only, because the store {self.path} {fault.cause}. What was saved in it "
            f"is untouched. {keep} {fault.fix}."
        )

    @property
    def holds_work(self) -> bool:
        with self._lock:
            return bool(self._file.read("SELECT 1 FROM parts LIMIT 1"))

    @property
    def is_full(self) -> bool:
        """Whether the work that is never dropped leaves no room."""
        with self._lock:
            rows = self._file.read(f"SELECT total(size) FROM parts WHERE owner IN ({_LASTING_OWNERS})")
        return bool(rows and rows[0][0] >= self.max_bytes)

    @property
    def fullness(self) -> str:
        return (
            f"The store is full, with {number(self.max_bytes / 1e6)} MB of studies, so it takes no new one. "
            "Those in it are safe, and can still be changed. Download and delete some under My studies to make room."
        )

    def hold(self, token: str, new: bool = False) -> Parts:
        """Reads a workspace afresh. It stays in memory for as long as the result is kept."""
        with self._lock:
            parts = self._open.setdefault(owner := _owner(token), Parts(owner, was_read=new))
            if (rows := self._file.read("SELECT name, value FROM parts WHERE owner = ?", owner)) is not None:
                saved = {name: value for name, value in rows if name not in parts.missed}
                parts.values = saved | {name: value for name, value in parts.values.items() if name in parts.missed}
                parts.was_read, parts.in_file = True, bool(rows)
            return parts

    def put(self, token: str, changes: Mapping[str, str | None], later: bool = False) -> None:
        """All or none are written, and None removes a part. With `later`, the caller does not wait for the disk."""
        with self._lock:
            parts = self._parts(token)
            # A new dictionary, so that a reader in another thread never sees half of a change.
            parts.values = {name: value for name, value in {**parts.values, **changes}.items() if value is not None}
            parts.missed.update(changes)
            self._unsaved.pop(parts.owner, None)
            self._unsaved[parts.owner] = parts
            self._written += sum(len(value or "") for value in changes.values())
            if later:
                self._save_soon()
            else:
                self._save()

    def cached(self, key: str) -> str | None:
        with self._lock:
            rows = self._file.read("SELECT value FROM results WHERE key = ?", key)
        return rows[0][0] if rows else None

    def cache(self, key: str, token: str, value: str) -> None:
        """A result that cannot be cached now is not missed: the workspace that asked for it has its own copy."""
        with self._lock, suppress(FileError):
            if not self._fault:
                with self._file.transaction() as db:
                    _insert(db, "results", key, _owner(token), value)
                self._written += len(value)

    def delete(self, token: str) -> None:
        """Raises StoreError, with the work left whole, unless it is gone from the file too."""
        deadline = time.monotonic() + self.patience
        while fault := self._try_to_delete(self._parts(token)):
            if not self._wait(deadline):
                raise StoreError(
                    f"Nothing was deleted, because the store {self.path} {fault.cause}. {fault.fix}, and try again."
                )

    def prune(self) -> None:
        """Drop what is too old; then, while the store is too large, cached results and the idlest workspaces.

        A workspace with the part `LASTING` is never dropped, and one that is open is not dropped for its size.
        """
        with self._lock:
            self._pruned = 0.0
            self._save()

    def close(self) -> None:
        with self._lock:
            self._save()
            if self._retry:
                self._retry.cancel()
            self._file.close()

    def _parts(self, token: str) -> Parts:
        return self._open.get(_owner(token)) or self.hold(token)

    def _wait(self, deadline: float) -> bool:
        """Whether the file is worth another try."""
        if worth_it := bool(self._fault and self._fault.locked and time.monotonic() < deadline):
            time.sleep(0.1)
        return worth_it

    def _try_to_delete(self, parts: Parts) -> FileError | None:
        with self._lock:
            if (parts.in_file or not parts.was_read) and not self._save(deleting=parts.owner):
                return self._fault
            self._forget(parts.owner)
            return None

    def _forget(self, owner: str) -> None:
        if parts := self._open.get(owner):
            parts.values, parts.missed, parts.in_file = {}, set(), False
        self._unsaved.pop(owner, None)

    def _save(self, deleting: str | None = None) -> bool:
        """Writes all that the file has missed. If that fails, it is tried again until it succeeds."""
        with self._lock:
            if not (self._fault and self._fault.lasting):
                try:
                    self._write(deleting)
                    self._fault = None
                except FileError as fault:
                    self._fault = fault
            if self._fault:
                self._limit_memory()
            if not self._fault.lasting if self._fault else self._stale_log:
                self._save_soon()
            return not self._fault

    def _save_soon(self) -> None:
        if not self._retry:
            self._retry = threading.Timer(_RETRY_SECONDS, self._save_again)
            self._retry.daemon = True
            self._retry.start()

    def _save_again(self) -> None:
        with self._lock:
            self._retry = None
            self._save()

    def _write(self, deleting: str | None) -> None:
        due = self._written > min(_PRUNE_BYTES, self.max_bytes / 100) or time.time() - self._pruned > _PRUNE_SECONDS
        with self._file.transaction() as db:
            for owner, parts in self._unsaved.items():
                for name in parts.missed:
                    if name in parts.values:
                        _insert(db, "parts", owner, name, parts.values[name])
                    else:
                        db.execute("DELETE FROM parts WHERE owner = ? AND name = ?", (owner, name))
            for table in ("parts", "results") if deleting else ():
                db.execute(f"DELETE FROM {table} WHERE owner = ?", (deleting,))
            dropped = self._drop_excess(db) if due else []
        for parts in self._unsaved.values():
            parts.missed, parts.in_file = set(), True
        self._unsaved.clear()
        for owner in dropped:
            self._forget(owner)
        if due:
            self._pruned, self._written = time.time(), 0
        if deleting or self._stale_log:
            self._stale_log = not self._file.empty_log()

    def _drop_excess(self, db: sqlite3.Connection) -> list[str]:
        """Returns the keys and owners that were dropped."""
        entries = db.execute(
            "SELECT 'results', 'key', key, used, size FROM results UNION ALL "
            "SELECT 'parts', 'owner', owner, max(used), sum(size) FROM parts GROUP BY owner ORDER BY 1 DESC, 4"
        ).fetchall()
        fresh, dropped = time.time() - self.max_age, []
        lasting = {owner for [owner] in db.execute(_LASTING_OWNERS)}
        total = sum(size for _, _, key, used, size in entries if used >= fresh or key in lasting)
        for table, column, key, used, size in entries:
            if key not in lasting and (used < fresh or (total > self.max_bytes and key not in self._open)):
                db.execute(f"DELETE FROM {table} WHERE {column} = ?", (key,))
                total -= size * (used >= fresh)
                dropped.append(key)
        return dropped

    def _limit_memory(self) -> None:
        """The idlest unsaved work goes first. Work that is still open stays on its page."""
        while sum(len(text) for parts in self._unsaved.values() for text in parts.values.values()) > self.max_bytes:
            del self._unsaved[next(iter(self._unsaved))]


def _insert(db: sqlite3.Connection, table: str, first: str, second: str, value: str) -> None:
    db.execute(
        f"INSERT OR REPLACE INTO {table} VALUES (?, ?, ?, ?, ?)", (first, second, time.time(), len(value), value)
    )


def _owner(token: str) -> str:
    """A copy of the store must not give away the addresses of its workspaces."""
    return hashlib.sha256(token.encode()).hexdigest()
