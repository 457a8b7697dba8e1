"""Workspaces and finished results in SQLite. A store that cannot be used is left as it is, and memory takes over."""

import contextlib
import hashlib
import os
import sqlite3
import threading
import time
from pathlib import Path
from typing import Any

import platformdirs

VERSION = 1
MAX_AGE_DAYS = 180
MAX_BYTES = 500_000_000
_PRUNE_SECONDS = 3600
_PRUNE_BYTES = 5_000_000
_SCHEMA = f"""
CREATE TABLE IF NOT EXISTS parts (
    owner TEXT, name TEXT, used REAL NOT NULL, size INTEGER NOT NULL, value TEXT NOT NULL, PRIMARY KEY (owner, name));
CREATE TABLE IF NOT EXISTS results (
    key TEXT PRIMARY KEY, owner TEXT, used REAL NOT NULL, size INTEGER NOT NULL, value TEXT NOT NULL);
PRAGMA user_version = {VERSION};
"""


def data_folder() -> Path:
    return Path(os.environ.get("ALTPLAN_DATA_DIR") or platformdirs.user_data_dir("ALT Planner", appauthor=False))


class Store:
    """`problem` says why nothing is being saved to disk, if that is so."""

    def __init__(self, folder: Path, max_bytes: int = MAX_BYTES, max_age_days: float = MAX_AGE_DAYS) -> None:
        self.path, self.max_bytes, self.max_age = folder / "store.sqlite3", max_bytes, max_age_days * 86_400
        self.problem: str | None = None
        self._lock = threading.RLock()
        self._pruned, self._written = 0.0, 0
        self._db = _in_memory()
        try:
            self._open()
        except (OSError, sqlite3.Error) as error:
            self._fall_back(error)
        self.prune()

    def get(self, token: str, name: str) -> str | None:
        rows = self._run("SELECT value FROM parts WHERE owner = ? AND name = ?", _owner(token), name)
        return rows[0][0] if rows else None

    def names(self, token: str) -> list[str]:
        return [name for (name,) in self._run("SELECT name FROM parts WHERE owner = ?", _owner(token))]

    def put(self, token: str, name: str, value: str | None) -> None:
        if value is None:
            self._run("DELETE FROM parts WHERE owner = ? AND name = ?", _owner(token), name)
        else:
            self._insert("parts", _owner(token), name, value)

    def cached(self, key: str) -> str | None:
        rows = self._run("SELECT value FROM results WHERE key = ?", key)
        return rows[0][0] if rows else None

    def cache(self, key: str, token: str, value: str) -> None:
        self._insert("results", key, _owner(token), value)

    def delete(self, token: str) -> None:
        for table in ("parts", "results"):
            self._run(f"DELETE FROM {table} WHERE owner = ?", _owner(token))
        self._run("PRAGMA wal_checkpoint(TRUNCATE)")  # The log would still hold what was deleted.

    def prune(self) -> None:
        """Drop what is too old; then, while the store is too large, cached results and the idlest workspaces."""
        with self._lock:
            self._pruned, self._written = time.time(), 0
            entries = self._run(
                "SELECT 'results', 'key', key, used, size FROM results UNION ALL "
                "SELECT 'parts', 'owner', owner, max(used), sum(size) FROM parts GROUP BY owner ORDER BY 1 DESC, 4"
            )
            fresh = self._pruned - self.max_age
            total = sum(size for *_, used, size in entries if used >= fresh)
            for table, column, key, used, size in entries:
                if used < fresh or total > self.max_bytes:
                    self._run(f"DELETE FROM {table} WHERE {column} = ?", key)
                    total -= size * (used >= fresh)

    def close(self) -> None:
        self._db.close()

    def _insert(self, table: str, first: str, second: str, value: str) -> None:
        self._run(
            f"INSERT OR REPLACE INTO {table} VALUES (?, ?, ?, ?, ?)", first, second, time.time(), len(value), value
        )
        self._written += len(value)
        if self._written > min(_PRUNE_BYTES, self.max_bytes / 100) or time.time() - self._pruned > _PRUNE_SECONDS:
            self.prune()

    def _run(self, statement: str, *values: object) -> list[Any]:
        with self._lock:
            try:
                return self._db.execute(statement, values).fetchall()
            except sqlite3.Error as error:
                if self.problem:
                    raise
                self._fall_back(error)
                return self._db.execute(statement, values).fetchall()

    def _open(self) -> None:
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._db = sqlite3.connect(self.path, isolation_level=None, check_same_thread=False)
        # Only reads until the file has proved sound, so that a damaged one stays as it was found.
        if self._db.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("it failed its integrity check")
        if self._db.execute("PRAGMA user_version").fetchone()[0] > VERSION:
            raise sqlite3.NotSupportedError
        self._db.executescript(
            f"PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA secure_delete = ON; {_SCHEMA}"
        )

    def _fall_back(self, error: Exception) -> None:
        if isinstance(error, sqlite3.NotSupportedError):
            cause, fix = "was written by a newer ALT Planner", "Update ALT Planner"
        elif isinstance(error, OSError | sqlite3.OperationalError):
            cause, fix = f"cannot be written ({error})", "Set ALTPLAN_DATA_DIR to a writable folder with free space"
        else:
            cause, fix = f"is damaged ({error})", "The file has been kept: move it away"
        self.problem = (
            f"Work is being kept in memory only, because the store {self.path} {cause}. Download your study from the "
            f"Report page to keep it. {fix}, then restart the app."
        )
        failed, self._db = self._db, _in_memory()
        # Whatever can still be read carries over.
        with contextlib.closing(failed), contextlib.suppress(sqlite3.Error):
            if not isinstance(error, sqlite3.NotSupportedError):
                self._db.executemany("INSERT INTO parts VALUES (?, ?, ?, ?, ?)", failed.execute("SELECT * FROM parts"))


def _in_memory() -> sqlite3.Connection:
    db = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
    db.executescript(_SCHEMA)
    return db


def _owner(token: str) -> str:
    """A copy of the store must not give away the addresses of its workspaces."""
    return hashlib.sha256(token.encode()).hexdigest()
