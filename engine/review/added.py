"""The events that operators have registered or split off. Their first text is in the store, and in no input file."""

import os
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..formats.nordic import Entry
from ..formats.nordic.files import NordicFile
from .database import has_table
from .originals import Originals, place_of, within
from .store import Store

_TABLE = """CREATE TABLE IF NOT EXISTS added (
    key TEXT PRIMARY KEY, path BLOB NOT NULL, text BLOB NOT NULL, checksum INTEGER NOT NULL,
    beside TEXT NOT NULL, is_after INTEGER NOT NULL)"""
# An undone event has the status `new`, and one that has since been picked from a real file has that file's checksum.
_STANDING = """SELECT key, path, text, beside, is_after FROM added JOIN events USING (key, checksum)
    WHERE status != 'new' ORDER BY added.rowid"""


@dataclass(frozen=True, slots=True)
class AddedFile(NordicFile):
    """Its path is the S-file that the event would get, or else the file of the event beside which it was made."""


@dataclass(frozen=True)
class Added:
    """It is listed next to another event and not by its time, since catalogues are often out of order."""

    entry: Entry
    beside: str
    is_after: bool


def added_entry(key: str, path: Path, text: bytes) -> Entry:
    return Entry(key, AddedFile(path, text), 0, len(text), 1, zlib.crc32(text), text.splitlines()[0])


def is_added(entry: Entry) -> bool:
    return isinstance(entry.file, AddedFile)


class AddedEvents:
    def __init__(self, store: Store, source: Path) -> None:
        self._store, self._source, self._folder = store, source, store.database.path.parent.resolve()

    def put(self, added: Added) -> None:
        entry = added.entry
        path = os.fsencode(os.path.relpath(place_of(entry.file.path), self._folder))
        row = entry.key, path, entry.read(), entry.checksum, added.beside, added.is_after
        with self._store.database.writing() as sql:
            sql.execute(_TABLE)
            sql.execute("INSERT OR REPLACE INTO added VALUES (?, ?, ?, ?, ?, ?)", row)

    def standing(self) -> list[Added]:
        """As they were made. One whose S-file someone else has taken over is the input's from then on."""
        with self._store.database.reading() as sql:
            rows = sql.execute(_STANDING).fetchall() if has_table(sql, "added") else []
        originals, found = Originals(self._store.database), []
        for key, stored, text, beside, is_after in rows:
            path, written = Path(os.path.normpath(self._folder / os.fsdecode(stored))), originals.get(key)
            if self._belongs(path) and not (written and written.is_taken_over()):
                found.append(Added(added_entry(key, within(path, self._source) or path, text), beside, bool(is_after)))
        return found

    def among(self, listed: Iterable[Entry]) -> Iterator[Entry]:
        """The input's entries, with the added ones in their places. An export may have put one into the input."""
        standing, waiting = self.standing(), defaultdict[str, list[Added]](list)
        keys = {it.entry.key for it in standing}
        for added in standing:
            waiting[added.beside].append(added)

        def with_those_beside(entry: Entry) -> Iterator[Entry]:
            own = waiting.pop(entry.key, [])
            yield from (found for it in own if not it.is_after for found in with_those_beside(it.entry))
            yield entry
            yield from (found for it in reversed(own) if it.is_after for found in with_those_beside(it.entry))

        for entry in (it for it in listed if it.key not in keys):
            yield from with_those_beside(entry) if entry.key in waiting else (entry,)
        while waiting:  # What they stood beside has gone.
            for added in waiting.pop(next(iter(waiting))):
                yield from with_those_beside(added.entry)

    def _belongs(self, path: Path) -> bool:
        """Several catalogues may share an output folder, and any of them may have moved."""
        owners = (it for it in self._store.inputs() if it.exists() and within(path, it))
        return bool(within(path, self._source)) or not any(owners)
