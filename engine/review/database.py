"""The store's SQLite file: its format, its transactions and its errors."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..model.errors import StorageError

FILE_NAME = "pickdeck.db"
FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"PKDK")
_PATIENCE = 30.0

_TABLES = (
    """CREATE TABLE events (
        key TEXT PRIMARY KEY, checksum INTEGER NOT NULL, settings TEXT NOT NULL, proposed_at REAL NOT NULL,
        revision INTEGER NOT NULL, published INTEGER NOT NULL, unwritten INTEGER NOT NULL,
        status TEXT, time REAL, latitude REAL, longitude REAL, depth REAL, magnitude REAL, rms REAL, gap REAL,
        phases INTEGER, has_waveforms INTEGER, doubts TEXT, doubt_kinds TEXT)""",
    "CREATE INDEX unwritten_events ON events (unwritten) WHERE unwritten",
    "CREATE TABLE proposals (key TEXT PRIMARY KEY, json BLOB NOT NULL)",
    """CREATE TABLE steps (
        id INTEGER PRIMARY KEY, key TEXT NOT NULL, action INTEGER NOT NULL, state TEXT NOT NULL,
        operator TEXT NOT NULL, console TEXT NOT NULL, time REAL NOT NULL, label TEXT NOT NULL, json BLOB NOT NULL)""",
    "CREATE INDEX steps_by_event ON steps (key)",
    "CREATE INDEX steps_by_action ON steps (action)",
    "CREATE INDEX steps_by_state ON steps (state, operator, action)",
    "CREATE TABLE files (path TEXT PRIMARY KEY, key TEXT NOT NULL)",
    "CREATE INDEX files_by_event ON files (key)",
    "CREATE TABLE positions (operator TEXT PRIMARY KEY, key TEXT NOT NULL, station TEXT NOT NULL)",
)


class Database:
    """One connection, shared by a process's threads.

    It keeps SQLite's rollback journal, because WAL does not work over NFS. SQLite's locks die with their process,
    so they also serve to keep writers of the output files apart.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self._lock = threading.RLock()
        with self._explained():
            folder.mkdir(parents=True, exist_ok=True)
            self._connection = sqlite3.connect(
                self.path, timeout=_PATIENCE, isolation_level=None, check_same_thread=False
            )
        try:
            self._prepare()
        except StorageError:
            self.close()
            raise

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All or nothing, on the disk when it ends, and with no other writer meanwhile."""
        with self._transaction("BEGIN IMMEDIATE") as connection:
            yield connection

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        with self._lock, self._explained():
            if self._connection.in_transaction:
                yield self._connection
                return
            try:
                self._connection.execute(begin)
                yield self._connection
                self._connection.commit()
            finally:
                self._connection.rollback()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise StorageError(f"{self.path}: {_in_words(error)}") from None
        except OSError as error:
            raise StorageError(f"cannot write {error.filename or self.path.parent}: {error.strerror}") from None

    def _prepare(self) -> None:
        with self.reading() as connection:
            if not self._is_blank(connection):
                return
        with self.writing() as connection:
            if self._is_blank(connection):
                for statement in _TABLES:
                    connection.execute(statement)
                connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")

    def _is_blank(self, connection: sqlite3.Connection) -> bool:
        """Also refuses a file that is not ours to write to."""
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        (application,) = connection.execute("PRAGMA application_id").fetchone()
        if version > FORMAT_VERSION:
            raise StorageError(
                f"{self.path} was written by a newer pickdeck (store format {version}; this one reads "
                f"{FORMAT_VERSION}). It is left untouched: upgrade pickdeck, or choose another --out"
            )
        is_blank = connection.execute("SELECT 1 FROM sqlite_master").fetchone() is None
        if not is_blank and application != _APPLICATION_ID:
            raise StorageError(f"{self.path} is some other program's database; choose another --out")
        return is_blank


def has_table(sql: sqlite3.Connection, name: str) -> bool:
    """Some tables are made on first use, so a store that lacks them needs no migration."""
    return bool(sql.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (name,)).fetchone())


def _in_words(error: sqlite3.Error) -> str:
    kept = "What was stored before is safe"
    known = {
        "SQLITE_FULL": f"the disk is full. {kept}; make room and try again",
        "SQLITE_IOERR": f"the disk refused a write (is it full, or over quota?). {kept}",
        "SQLITE_READONLY": f"the file or its folder is read-only. {kept}",
        "SQLITE_CANTOPEN": f"cannot write there (is the folder read-only, or the disk full?). {kept}",
        "SQLITE_BUSY": f"another pickdeck has held it for over {_PATIENCE:g} s; is one suspended?",
        "SQLITE_NOTADB": "this is not a review store; move it away, or choose another --out",
        "SQLITE_CORRUPT": "the store is damaged; the Nordic files beside it are not affected",
    }
    name = getattr(error, "sqlite_errorname", "")
    return next((words for code, words in known.items() if name.startswith(code)), str(error))
