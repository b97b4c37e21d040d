"""The events that operators have registered or split off. Their first text is in the store, and in no input file."""

import os
import zlib
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ..formats.nordic import Entry
from ..formats.nordic.files import NordicFile
from ..model.times import DAY
from .database import has_table
from .originals import Originals, place_of, within
from .store import Store

_TABLE = "CREATE TABLE IF NOT EXISTS added (key TEXT PRIMARY KEY, path BLOB, text BLOB, checksum INTEGER)"
# An undone event has the status `new`, and one that has since been picked from a real file has that file's checksum.
_STANDING = "SELECT key, path, text FROM added JOIN events USING (key, checksum) WHERE status != 'new'"


@dataclass(frozen=True, slots=True)
class AddedFile(NordicFile):
    """Its path is the S-file that the event would get, or else the file of the event beside which it was made."""


def added_entry(key: str, path: Path, text: bytes) -> Entry:
    return Entry(key, AddedFile(path, text), 0, len(text), 1, zlib.crc32(text), text.splitlines()[0])


def is_added(entry: Entry) -> bool:
    return isinstance(entry.file, AddedFile)


def comes_after(entry: Entry, added: Entry) -> bool:
    """An added event is listed before the first one for which this holds."""
    return entry.minute > added.minute or (entry.minute == added.minute and _time_of(entry) > _time_of(added))


def _time_of(entry: Entry) -> float:
    return event.listed_time if (event := entry.summary()) else -DAY


class AddedEvents:
    def __init__(self, store: Store, source: Path) -> None:
        self._store, self._source, self._folder = store, source, store.database.path.parent.resolve()

    def put(self, entry: Entry) -> None:
        path = os.fsencode(os.path.relpath(place_of(entry.file.path), self._folder))
        with self._store.database.writing() as sql:
            sql.execute(_TABLE)
            sql.execute(
                "INSERT OR REPLACE INTO added VALUES (?, ?, ?, ?)", (entry.key, path, entry.read(), entry.checksum)
            )

    def entries(self) -> list[Entry]:
        """In the order of time. One whose S-file someone else has taken over is the input's from then on."""
        with self._store.database.reading() as sql:
            rows = sql.execute(_STANDING).fetchall() if has_table(sql, "added") else []
        originals, entries = Originals(self._store.database), []
        for key, stored, text in rows:
            path, written = Path(os.path.normpath(self._folder / os.fsdecode(stored))), originals.get(key)
            if self._belongs(path) and not (written and written.is_taken_over()):
                entries.append(added_entry(key, within(path, self._source) or path, text))
        return sorted(entries, key=_time_of)

    def among(self, listed: Iterable[Entry]) -> Iterator[Entry]:
        """The input's entries, with the added ones in their places. An export may have put one into the input."""
        waiting = deque(self.entries())
        keys = {entry.key for entry in waiting}
        for entry in listed:
            while waiting and comes_after(entry, waiting[0]):
                yield waiting.popleft()
            if entry.key not in keys:
                yield entry
        yield from waiting

    def _belongs(self, path: Path) -> bool:
        """Several catalogues may share an output folder, and any of them may have moved."""
        owners = (it for it in self._store.inputs() if it.exists() and within(path, it))
        return bool(within(path, self._source)) or not any(owners)
