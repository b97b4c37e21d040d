"""The S-files that pickdeck has changed in place, as the store remembers them.

For as long as such a file holds our text, the input is read as it was before. So a rerun does not take its own
output for new input, and a rejected event is still listed.
"""

import io
import os
import zlib
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import BinaryIO

from ..formats.nordic import Entry
from ..formats.nordic.catalogue import EmptyCatalogueError, key_of, name_of
from ..formats.nordic.files import NordicFile
from .database import Database, has_table

_TABLE = """CREATE TABLE IF NOT EXISTS sfiles (
    key TEXT PRIMARY KEY, path BLOB NOT NULL, deleted BLOB, original BLOB NOT NULL, checksum INTEGER NOT NULL,
    ours TEXT NOT NULL, settled INTEGER, published BLOB, revision INTEGER NOT NULL)"""
_HEADER = 80


@dataclass(frozen=True)
class Original:
    key: str
    path: Path
    data: bytes
    """Empty for an event that an operator added, and that had no file."""
    settled: int | None
    """The checksum of the text that the file was last brought to. None while a change is under way."""
    ours: frozenset[int] = frozenset()
    """The checksums of all that we have written there. Each is stored before its text is."""
    deleted: Path | None = None
    """The place in DELET that is reserved for it."""
    published: bytes | None = None
    """What a batch has written there. It stands while no verdict does."""
    revision: int = -1
    """The record's, when the file last agreed with it."""

    @property
    def checksum(self) -> int:
        """As a listing gives it for the old text."""
        return zlib.crc32(self.data)

    def is_taken_over(self) -> bool:
        """Whether an added event's file, once written, has been changed, renamed or removed by someone else."""
        found = bytes_of(self.path)
        return bool(self.settled) if found is None else bool(self.ours) and not self.accounts_for(found)

    def accounts_for(self, data: bytes) -> bool:
        """A write that a kill cut short may have left blanks at the end."""
        return data.rstrip(b" ") == self.data.rstrip(b" ") or zlib.crc32(data.rstrip(b" ")) in self.ours


class Originals:
    """Paths are kept as counted from the output folder, so that a project can move."""

    def __init__(self, database: Database) -> None:
        self._database, self._folder = database, database.path.parent.resolve()

    def get(self, key: str) -> Original | None:
        query = "SELECT path, original, settled, ours, deleted, published, revision FROM sfiles WHERE key = ?"
        with self._database.reading() as sql:
            row = has_table(sql, "sfiles") and sql.execute(query, (key,)).fetchone()
        if not row:
            return None
        path, data, settled, ours, deleted, published, revision = row
        places = self._path(path), deleted and self._path(deleted)
        return Original(key, places[0], data, settled, _numbers(ours), places[1], published, revision)

    def put(self, it: Original) -> None:
        places = self._stored(it.path), it.deleted and self._stored(it.deleted)
        texts = it.data, it.checksum, " ".join(map(str, it.ours)), it.settled
        with self._database.writing() as sql:
            sql.execute(_TABLE)
            sql.execute("CREATE INDEX IF NOT EXISTS sfiles_by_path ON sfiles (path)")
            row = it.key, *places, *texts, it.published, it.revision
            sql.execute("INSERT OR REPLACE INTO sfiles VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", row)

    def forget(self, key: str) -> None:
        with self._database.writing() as sql:
            if has_table(sql, "sfiles"):
                sql.execute("DELETE FROM sfiles WHERE key = ?", (key,))

    def behind(self) -> list[str]:
        """The keys of those whose records have changed since."""
        query = "SELECT key FROM sfiles JOIN events USING (key) WHERE sfiles.revision != events.revision"
        with self._database.reading() as sql:
            return [key for (key,) in sql.execute(query)] if has_table(sql, "sfiles") else []

    def written_under(self, name: str) -> Original | None:
        """The first event of this ID, if we have written its file."""
        original = self.get(name)
        return original if original and original.ours else None

    def restored(self, entries: Iterable[Entry], source: Path, is_one_file: bool = False) -> Iterator[Entry]:
        """The entries of the input at `source`, as they would be had pickdeck written nothing there."""
        entries = list(entries) if is_one_file else entries
        kept = self._kept({it.name for it in entries} if is_one_file else None, source)
        ours = {(name_of(it.entry.key), checksum): it for it in kept for checksum in it.ours}
        rejected = (it.as_listed(path) for it in kept if it.is_in_delet and (path := within(it.path, source)))
        waiting = deque(sorted(rejected, key=lambda it: it.file.path))
        reserved = {it.key for it in waiting}
        try:
            for entry in entries:
                while waiting and waiting[0].file.path <= entry.file.path:
                    yield waiting.popleft()
                found = ours.get((entry.name, entry.checksum))
                is_ours = found and not found.is_in_delet and found.is_at(entry.file.path)
                if found and is_ours and not found.entry.size:  # An added event is listed from the store.
                    continue
                if found and is_ours:
                    entry = found.as_listed(entry.file.path)
                elif entry.key in reserved:  # Another file has come under a rejected event's ID.
                    entry = replace(
                        entry, key=next(it for n in count(2) if (it := key_of(entry.name, n)) not in reserved)
                    )
                if reserved and (is_ours or entry.name != entry.key):
                    reserved.add(entry.key)
                yield entry
        except EmptyCatalogueError:
            if not waiting:
                raise
        yield from waiting

    def _kept(self, names: set[str] | None, source: Path) -> list["_Kept"]:
        """All of them, or those that have one of these IDs or were at `source`."""
        query = (
            f"SELECT key, path, deleted, ours, length(original), checksum, substr(original, 1, {_HEADER}) FROM sfiles"
        )
        asked: list[tuple[str, list[object]]] = [(query, [])]
        if names is not None:
            asked = [(f"{query} WHERE key BETWEEN ? AND ?", [name, f"{name}."]) for name in names]
            asked.append((f"{query} WHERE path = ?", [self._stored(place_of(source))]))
        with self._database.reading() as sql:
            rows = {row for each in asked for row in sql.execute(*each)} if has_table(sql, "sfiles") else set()
        return [
            _Kept(
                Entry(key, _KeptFile(self._path(path), folder=self._folder, key=key), 0, size, 1, checksum, header),
                _numbers(ours),
                bool(deleted) and self._path(deleted).exists(),
            )
            for key, path, deleted, ours, size, checksum, header in rows
        ]

    def _path(self, stored: bytes) -> Path:
        return Path(os.path.normpath(self._folder / os.fsdecode(stored)))

    def _stored(self, path: Path) -> bytes:
        return os.fsencode(os.path.relpath(path, self._folder))


def bytes_of(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None


def place_of(path: Path) -> Path:
    """A whole path. Links are not followed: a base or a year is often on another disk, and DELET is not there."""
    return Path(os.path.normpath(path.absolute()))


def within(path: Path, source: Path) -> Path | None:
    """A file's path as a listing of `source` gives it, if it lies there. Either may be named through a link."""
    for whole, top in (
        (path, place_of(source)),
        (_real(path), source.resolve()),
        (_real(path), _real(place_of(source))),
    ):
        if whole.is_relative_to(top):
            return source / whole.relative_to(top)
    return None


def is_same_place(one: Path, other: Path) -> bool:
    return place_of(one) == place_of(other) or _real(one) == _real(other)


def _real(path: Path) -> Path:
    return path.parent.resolve() / path.name


@dataclass(frozen=True, slots=True)
class _Kept:
    entry: Entry
    ours: frozenset[int]
    is_in_delet: bool

    @property
    def path(self) -> Path:
        return self.entry.file.path

    def is_at(self, path: Path) -> bool:
        """It may have been renamed, as eev does for another distance class."""
        return is_same_place(self.path, path) or not self.path.exists()

    def as_listed(self, path: Path) -> Entry:
        return replace(self.entry, file=replace(self.entry.file, path=path))


@dataclass(frozen=True, slots=True, kw_only=True)
class _KeptFile(NordicFile):
    """Its text is fetched only when it is wanted, as a base may have 100,000."""

    folder: Path
    key: str

    def open(self) -> BinaryIO:
        with closing(Database(self.folder)) as database:
            original = Originals(database).get(self.key)
        return io.BytesIO(original.data if original else b"")


def _numbers(text: str) -> frozenset[int]:
    return frozenset(map(int, text.split()))
