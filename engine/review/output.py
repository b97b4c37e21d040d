"""The Nordic files, kept in step with the store.

The store says what each event's file should hold, and marks the event unwritten until the file does. So whatever
stops a write, a crash or a full disk, the next run finishes it.
"""

import re
import sqlite3
from functools import lru_cache
from pathlib import Path

from ..files.atomic import write_atomically
from ..formats.nordic import parse_event
from ..model import Event
from ..model.errors import InputError, StorageError
from ..settings.sections.general import Layout
from .likeness import is_as_written
from .naming import BATCH_OPERATOR, Candidate, Stamp, candidates, content
from .record import Record
from .store import Store

_SCRATCH = ".pickdeck.part"
_SEISAN_FOLDERS = ("CAT", "LOG")
"""SEISAN's `update` writes into these, and crashes where they are missing."""
_OUR_PATH = re.compile(r"\d+/\d\d/\w[\w.-]*")


class Output:
    """One file per event, under names that no other event and no stranger's file has."""

    def __init__(self, folder: Path, layout: Layout, store: Store) -> None:
        self._folder, self._store = folder, store
        self._layout: Layout = layout

    def path_of(self, key: str) -> Path | None:
        with self._store.database.reading() as sql:
            return next((self._folder / path for path in self._claimed(sql, key)), None)

    def is_written(self, record: Record) -> bool:
        """Whether the event has a file in this layout, if it should have one."""
        path = self.path_of(record.key)
        if record.written is None:
            return path is None
        return path is not None and path.exists() and (path.suffix == ".nor") == (self._layout == "nor")

    def is_changed_outside(self, record: Record) -> bool:
        """Whether the origin or the readings in the event's file are someone else's work, as after SEISAN's eev."""
        with self._store.database.reading() as sql:
            is_due = sql.execute("SELECT 1 FROM events WHERE key = ? AND unwritten", (record.key,)).fetchone()
            path, written = self.path_of(record.key), record.written
        if is_due or not path or not written:
            return False
        try:
            return not _holds(path.read_bytes(), written)
        except OSError:
            return False
        except InputError:
            return True

    def text_of(self, event: Event, record: Record, stamp: Stamp) -> bytes:
        """What accepting this event would write."""
        with self._store.database.reading() as sql:
            return content(event, self._layout, self._choose_name(sql, event, record), stamp)

    def catch_up(self) -> None:
        """Write whatever is still unwritten."""
        if self._layout == "seisan":
            self._complete_base()
        with self._store.database.reading() as sql:
            keys = [key for (key,) in sql.execute("SELECT key FROM events WHERE unwritten ORDER BY rowid")]
        for key in keys:
            self.write(key)

    def claim(self, record: Record) -> str | None:
        """Reserve the event's name. This is committed before the file appears, so no file of ours is ever unclaimed."""
        event = record.written
        if event is None:
            return None
        with self._store.database.writing() as sql:
            path = self._choose_name(sql, event, record).path
            sql.execute("INSERT OR IGNORE INTO files VALUES (?, ?)", (path, record.key))
        return path

    def write(self, key: str) -> None:
        """Make the folder agree with the store about one event."""
        while True:
            with self._store.database.writing() as sql:
                record = self._store.record(key)
                if record is None:
                    return
                claimed, path = self._claimed(sql, key), self.claim(record)
                if path is None or path in claimed:
                    self._replace_files(sql, record, path, [old for old in claimed if old != path])
                    sql.execute("UPDATE events SET unwritten = 0 WHERE key = ?", (key,))
                    return

    def _complete_base(self) -> None:
        try:
            for name in _SEISAN_FOLDERS:
                (self._folder / name).mkdir(exist_ok=True)
        except OSError as error:
            raise StorageError(f"cannot make {error.filename}: {error.strerror}") from None

    def _replace_files(self, sql: sqlite3.Connection, record: Record, path: str | None, stale: list[str]) -> None:
        event, stamp = record.written, _stamp(record)
        try:
            for old in stale:
                if path and (self._folder / old).exists():
                    # Moved first and rewritten after, the event has exactly one file at every moment.
                    (self._folder / path).parent.mkdir(parents=True, exist_ok=True)
                    (self._folder / old).replace(self._folder / path)
                (self._folder / old).unlink(missing_ok=True)
                sql.execute("DELETE FROM files WHERE path = ?", (old,))
        except OSError as error:
            raise StorageError(f"cannot change {error.filename}: {error.strerror}") from None
        if event and path:
            data = content(event, self._layout, self._choose_name(sql, event, record), stamp)
            write_atomically(self._folder / path, data, self._folder / _SCRATCH)

    def _choose_name(self, sql: sqlite3.Connection, event: Event, record: Record) -> Candidate:
        own = self._claimed(sql, record.key)

        def is_free(name: Candidate) -> bool:
            if sql.execute("SELECT 1 FROM files WHERE path = ?", (name.path,)).fetchone():
                return name.path in own
            path = self._folder / name.path
            # A file that no event claims is someone else's, unless it is just what we would write.
            return not path.exists() or (
                path.is_file() and path.read_bytes() == content(event, self._layout, name, None)
            )

        return next(filter(is_free, candidates(event, self._layout, record.proposal.catalogue.listed_time)))

    @staticmethod
    def _claimed(sql: sqlite3.Connection, key: str) -> list[str]:
        paths = sql.execute("SELECT path FROM files WHERE key = ? ORDER BY rowid DESC", (key,))
        return [path for (path,) in paths if _OUR_PATH.fullmatch(path)]


@lru_cache(maxsize=8)
def _holds(data: bytes, event: Event) -> bool:
    """The console asks after every edit."""
    return is_as_written(parse_event(data), event)


def _stamp(record: Record) -> Stamp | None:
    if verdict := record.verdict:
        return Stamp(verdict.operator, verdict.time)
    return None if record.proposal.is_passed_through else Stamp(BATCH_OPERATOR, record.proposed_at)
