"""The store's SQLite file, and why it cannot be used. One that is damaged, or of a later release, is left as it is."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

VERSION = 2
LASTING = "lasting"  # The name of the part that exempts a workspace from the limits on age and size.
_WAIT_SECONDS = 0.1  # A page is waiting too, so a longer lock is waited out in the background.
_SCHEMA = f"""
CREATE TABLE IF NOT EXISTS parts (
    owner TEXT, name TEXT, used REAL NOT NULL, size INTEGER NOT NULL, value TEXT NOT NULL, PRIMARY KEY (owner, name));
CREATE TABLE IF NOT EXISTS results (
    key TEXT PRIMARY KEY, owner TEXT, used REAL NOT NULL, size INTEGER NOT NULL, value TEXT NOT NULL);
PRAGMA user_version = {VERSION};
"""
# Each workspace of format 1 is rewritten when it is next opened, but must not expire before then.
_FROM_FORMAT_1 = f"""
INSERT OR IGNORE INTO parts SELECT owner, '{LASTING}', used, 0, '' FROM parts
WHERE name IN ('outcome', 'answer optimise') OR CASE WHEN name = 'draft' AND json_valid(value)
    THEN json_extract(value, '$.name') <> '' OR json_extract(value, '$.chosen') <> '' END;
"""
_LOCKED = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_PROTOCOL)


class FileError(Exception):
    """`cause` continues "the store ...". One that is not `lasting` may pass without a restart."""

    def __init__(self, cause: str, fix: str, lasting: bool = False, locked: bool = False) -> None:
        self.cause, self.fix, self.lasting, self.locked = cause, fix, lasting, locked


class StoreFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.db: sqlite3.Connection | None = None
        self._checked = self._prepared = self._read_only = False

    def read(self, statement: str, *values: object) -> list[Any] | None:
        """None if the file cannot be read now."""
        with suppress(sqlite3.Error):
            if self.db:
                return self.db.execute(statement, values).fetchall()
        # SQLite cannot make its log in a read-only folder. Without a log, the file alone holds everything.
        if self._read_only and not self.path.with_name(f"{self.path.name}-wal").exists():
            address = f"{self.path.absolute().as_uri()}?immutable=1"
            with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as db:
                if db.execute("PRAGMA user_version").fetchone()[0] <= VERSION:
                    return db.execute(statement, values).fetchall()
        return None

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        """All is written, or nothing is and `FileError` is raised."""
        try:
            with self._writable() as db:
                db.execute("BEGIN IMMEDIATE")
                yield db
        except (OSError, sqlite3.Error) as error:
            code = getattr(error, "sqlite_errorcode", 0) & 0xFF
            if code in _LOCKED:
                cause = "is locked by another program, such as a backup or a virus scanner"
                raise FileError(cause, "Wait for that program to finish", locked=True) from error
            # A file that was opened while another program held it may have been opened for reading only.
            self._prepared &= code == sqlite3.SQLITE_FULL
            if isinstance(error, OSError | sqlite3.OperationalError):
                self._read_only = code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN)
                fix = "Make that folder writable" if self._read_only or not code else "Free some space there"
                # On a network drive, the shared memory of SQLite's log fails in the same ways.
                fix += ", or set ALTPLAN_DATA_DIR to another on a local disk and restart the app"
                raise FileError(f"cannot be written ({error})", fix) from error
            fix = "The file has been kept: move it away, then restart the app"
            raise FileError(f"is damaged ({error})", fix, lasting=True) from error

    def empty_log(self) -> bool:
        """The log still holds what was deleted, until no other program is reading it."""
        rows = self.read("PRAGMA wal_checkpoint(TRUNCATE)")
        return rows is not None and not rows[0][0]

    def close(self) -> None:
        if self.db:
            self.db.close()
        self.db, self._prepared = None, False

    def _writable(self) -> sqlite3.Connection:
        if self.db and self._prepared:
            return self.db
        self.close()
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.db = db = sqlite3.connect(self.path, _WAIT_SECONDS, isolation_level=None, check_same_thread=False)
        # Only reads until the file has proved sound, so that a damaged one stays as it was found.
        if (version := db.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
            self.close()
            raise FileError("was written by a newer ALT Planner", "Update ALT Planner", lasting=True)
        if not self._checked and db.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("it failed its integrity check")
        self._checked = True
        settings = "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA secure_delete = ON;"
        db.executescript(settings + _FROM_FORMAT_1 * (version == 1) + _SCHEMA)
        self._prepared, self._read_only = True, False
        return db
