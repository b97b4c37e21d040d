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
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ..formats.nordic import Entry
from ..formats.nordic.files import NordicFile
from .database import Database, has_table

_TABLE = """CREATE TABLE IF NOT EXISTS sfiles (
    key TEXT PRIMARY KEY, path BLOB NOT NULL, deleted BLOB, original BLOB NOT NULL, checksum INTEGER NOT NULL,
    ours TEXT NOT NULL, settled INTEGER, published INTEGER NOT NULL, revision INTEGER NOT NULL)"""
_HEADER = 80


@dataclass(frozen=True)
class Original:
    key: str
    path: Path
    data: bytes
    settled: int | None
    """The checksum of the text that the file was last brought to. None while a change is under way."""
    ours: frozenset[int] = frozenset()
    """The checksums of all that we have written there. Each is stored before its text is."""
    deleted: Path | None = None
    """The place in DELET that is reserved for it."""
    published: bool = False
    """Whether a batch asked for the proposal to be written there."""
    revision: int = -1
    """The record's, when the file last agreed with it."""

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
        return Original(key, places[0], data, settled, _numbers(ours), places[1], bool(published), revision)

    def put(self, it: Original) -> None:
        places = self._stored(it.path), it.deleted and self._stored(it.deleted)
        texts = it.data, zlib.crc32(it.data), " ".join(map(str, it.ours)), it.settled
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

    def restored_file(self, path: Path, entries: list[Entry]) -> Iterator[Entry]:
        """The same as `restored`, for one file's entries."""
        return self.restored(entries, path, only=self._stored(place_of(path)))

    def restored(self, entries: Iterable[Entry], source: Path, only: bytes | None = None) -> Iterator[Entry]:
        """The entries of the input at `source`, as they would be had pickdeck written nothing there."""
        query = (
            f"SELECT path, ours, deleted, key, length(original), checksum, substr(original, 1, {_HEADER}) FROM sfiles"
        )
        with self._database.reading() as sql:
            query, values = (f"{query} WHERE path = ?", [only]) if only else (query, [])
            rows = sql.execute(query, values).fetchall() if has_table(sql, "sfiles") else []
        if not rows:
            yield from entries
            return
        kept: dict[Path, tuple[frozenset[int], Entry]] = {}
        gone = []
        for name, ours, deleted, key, size, checksum, header in rows:
            path = self._path(name)
            is_inside = path.is_relative_to(place_of(source))
            as_given = source / path.relative_to(place_of(source)) if is_inside else path
            file = _KeptFile(as_given, folder=self._folder, key=key)
            kept[path] = _numbers(ours), Entry(key, file, 0, size, 1, checksum, header)
            if deleted and is_inside and not path.exists():
                gone.append(path)
        waiting = deque(sorted(gone))
        for entry in entries:
            path = place_of(entry.file.path)
            while waiting and waiting[0] < path:
                yield kept[waiting.popleft()][1]
            ours, original = kept.get(path, ((), entry))
            yield original if entry.checksum in ours else entry
        yield from (kept[path][1] for path in waiting)

    def _path(self, stored: bytes) -> Path:
        return Path(os.path.normpath(self._folder / os.fsdecode(stored)))

    def _stored(self, path: Path) -> bytes:
        return os.fsencode(os.path.relpath(path, self._folder))


def place_of(path: Path) -> Path:
    """A whole path. Links are not followed: a base or a year is often on another disk, and DELET is not there."""
    return Path(os.path.normpath(path.absolute()))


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
