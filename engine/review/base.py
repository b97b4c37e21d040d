"""A SEISAN base's own S-files, kept in step with the verdicts that were given in place.

As with the output folder, the store says what each file should hold, so the next run finishes whatever a kill stops.
A file is changed only while it holds its old text or one of ours.
"""

import os
import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from ..files.rewrite import create, move, rewrite
from ..formats.nordic import Entry
from ..formats.nordic.files import S_FILE
from ..model import Event
from ..model.errors import ConflictError, InputError, StorageError
from .naming import BATCH_OPERATOR, Stamp, as_deleted, in_own_file, places_in_delet
from .originals import Original, Originals, bytes_of, is_same_place, place_of, within
from .record import Record
from .store import Store

_OLD_ID = re.compile(rb"^ OLDACT:.*ID:(\d{14})", re.MULTILINE)


class ChangedFileError(ConflictError):
    """Someone else has changed or removed an event's S-file."""

    def __init__(self, path: Path, found: bytes | None) -> None:
        what = "has been moved or deleted by someone else" if found is None else "has been changed by someone else"
        super().__init__(f"{path.name} {what}" + ", and is left as it is" * (found is not None))
        self.path, self.found = path, found


def require_s_file(entry: Entry) -> None:
    if not S_FILE.fullmatch(entry.file.path.name):
        raise InputError("--in-place works on a SEISAN base, and this is not named like an S-file", entry.file.path)


class SeisanBase:
    def __init__(self, store: Store, source: Path) -> None:
        self._store, self._source, self._originals = store, source, Originals(store.database)
        self._entries: dict[str, Entry] = {}
        self._failed: list[str] = []

    def listing(self, entries: Iterable[Entry]) -> Iterator[Entry]:
        """The same entries. Only events that have passed through here can be written."""
        for entry in entries:
            self._entries[entry.key] = replace(entry, nearby=())
            yield entry

    def is_changed_since_written(self, entry: Entry) -> bool:
        original = self._originals.written_under(entry.key)
        return original is not None and original.checksum != entry.checksum

    def is_renamed_since_written(self, entry: Entry) -> bool:
        """SEISAN's update can give an event a new ID. The old one then stands in an OLDACT line."""
        earlier = (self._originals.written_under(it.decode()) for it in _OLD_ID.findall(entry.read()))
        return any(it and not it.deleted and not it.path.exists() for it in earlier)

    def enrol(self, record: Record, publish: bool = False) -> None:
        """Keep the file's old text. Call it in the transaction that stores the verdict, or publishes the proposal."""
        original, path = self._original(record.key), self.path_of(record.key)
        if record.proposal.is_added:
            self.require_room_for(self._entries[record.key])
            original = original or Original(record.key, place_of(path), b"", settled=zlib.crc32(b""))
            self._check_added(original)
            self._originals.put(replace(original, revision=-1))
            return
        if original and original.ours and not is_same_place(original.path, path) and _is_there(original):
            raise InputError(f"this --out has changed the same event in {original.path.parent}; choose another", path)
        if not original or original.checksum != record.basis.checksum or not is_same_place(original.path, path):
            original = self._read(record)
        if not os.access(here := self._find(original), os.W_OK):
            raise InputError("you may not write this file, so it is not changed", here)
        if publish:
            stamp = Stamp(BATCH_OPERATOR, record.proposed_at)
            original = replace(original, published=in_own_file(record.proposal.event, path.name, stamp))
        self._originals.put(replace(original, revision=-1))

    def require_room_for(self, added: Entry) -> None:
        require_s_file(added)
        if not within(place_of(added.file.path), self._source):
            raise InputError("this event's S-file would lie outside the input; open the whole base", added.file.path)

    def release(self, entry: Entry) -> None:
        """Take the file as it now is for the event's input."""
        self._entries[entry.key] = entry
        self._originals.forget(entry.key)

    def text_of(self, event: Event, record: Record, stamp: Stamp) -> bytes:
        """What accepting this event would write."""
        return in_own_file(event, self.path_of(record.key).name, stamp)

    def path_of(self, key: str) -> Path:
        return self._entries[key].file.path

    def catch_up(self, keys: Iterable[str] | None = None) -> str:
        """Write these events and those that failed before, or else all that are behind. Returns the first trouble."""
        asked, troubles = self._originals.behind() if keys is None else list(keys), {}
        due, self._failed = dict.fromkeys((*asked, *self._failed)), []
        for key in due:
            try:
                self.write(key)
            except ChangedFileError as error:
                troubles[key] = str(error)
            except StorageError as error:
                troubles[key] = f"{error}. The review is stored, and the S-file follows once that is mended"
                self._failed.append(key)
        return next((troubles[key] for key in asked if key in troubles), "")

    def write(self, key: str) -> None:
        """Make the base agree with the store about one event. A file that someone else changed is reported once."""
        try:
            while not self._advance(key):
                pass
        except ChangedFileError:
            if (original := self._originals.get(key)) and (record := self._store.record(key)):
                settled = zlib.crc32(_wanted(record, original)[1])
                self._originals.put(replace(original, settled=settled, revision=record.revision))
            raise
        except OSError as error:
            raise StorageError(f"cannot change {error.filename or 'an S-file'}: {error.strerror}") from None

    def _advance(self, key: str) -> bool:
        """Whether it is done."""
        with self._store.database.writing():
            original, record = self._original(key), self._store.record(key)
            if original is None or record is None or not within(original.path, self._source):
                return True
            if _is_of(original, record):
                done = (self._follow if original.data else self._follow_added)(original, record)
                if done is None:
                    return False
                original = done
            self._originals.put(replace(original, revision=record.revision))
            return True

    def _follow(self, original: Original, record: Record) -> Original | None:
        """The original as it then stands, or None after a round that only stored what the next will do."""
        path, data = _wanted(record, original)
        if zlib.crc32(data) != original.settled or original.deleted not in (None, path):
            here = self._find(original)
            if path not in (original.path, here) and path.exists():  # Its place in DELET has been taken.
                path, data = _wanted(record, replace(original, deleted=None))
            if self._announce(original if path == original.path else replace(original, deleted=path), data):
                return None
            self._put_in_place(original, here, path, data)
        return replace(original, settled=zlib.crc32(data), deleted=None if path == original.path else path)

    def _follow_added(self, original: Original, record: Record) -> Original | None:
        """The same for an event that has a file only while it is accepted."""
        path, data = _wanted(record, original)
        if zlib.crc32(data) != original.settled:
            exists = self._check_added(original)
            if self._announce(original, data):
                return None
            if not data:
                path.unlink(missing_ok=True)
            elif exists:
                self._put_in_place(original, path, path, data)
            elif not create(path, data):
                raise ChangedFileError(path, bytes_of(path))
        return replace(original, settled=zlib.crc32(data))

    def _announce(self, original: Original, data: bytes) -> bool:
        """Store that this text is about to be written. False if the store has that already."""
        planned = replace(original, settled=None, ours=original.ours | {zlib.crc32(data.rstrip(b" "))})
        is_news = planned != self._originals.get(original.key)
        if is_news:
            self._originals.put(planned)
        return is_news

    @staticmethod
    def _check_added(original: Original) -> bool:
        """Whether the file is there. Raises ChangedFileError unless it is as we left it."""
        found = bytes_of(original.path)
        if original.settled if found is None else not original.accounts_for(found):
            raise ChangedFileError(original.path, found)
        return found is not None

    def _put_in_place(self, original: Original, here: Path, path: Path, data: bytes) -> None:
        """The base never shows the text that is meant for DELET."""

        def change(file: Path) -> None:
            if not rewrite(file, data, lambda: original.accounts_for(file.read_bytes())):
                raise ChangedFileError(original.path, file.read_bytes())

        if here != path and path.exists():  # A kill during a move between disks leaves it in both places.
            if not original.accounts_for(found := path.read_bytes()):
                raise ChangedFileError(path, found)
            path.unlink()
        if path == original.path:
            change(here)
        if here != path:
            move(here, path)
        if path != original.path:
            change(path)
            if original.settled is None and (twin := bytes_of(original.path)) and original.accounts_for(twin):
                original.path.unlink()

    @staticmethod
    def _find(original: Original) -> Path:
        """Where the file is. Raises ChangedFileError unless it holds its old text or ours."""
        for path in filter(None, (original.deleted, original.path)):
            if (found := bytes_of(path)) is not None:
                if not original.accounts_for(found):
                    raise ChangedFileError(original.path, found)
                return path
        raise ChangedFileError(original.path, None)

    def _original(self, key: str) -> Original | None:
        """At the place where it is listed, if it has been renamed or the project has moved."""
        original, entry = self._originals.get(key), self._entries.get(key)
        if original and entry and not _is_there(original):
            found = bytes_of(entry.file.path)
            return (
                replace(original, path=place_of(entry.file.path))
                if found and original.accounts_for(found)
                else original
            )
        return original

    def _read(self, record: Record) -> Original:
        entry = self._entries[record.key]
        require_s_file(entry)
        path = place_of(entry.file.path)
        found = bytes_of(path)
        if found is not None and zlib.crc32(found) == record.basis.checksum:
            return Original(record.key, path, found, record.basis.checksum)
        if found and entry.checksum == record.basis.checksum and _is_part_of(entry):
            raise InputError("holds more than this event, or is not saved as SEISAN saves, so it is not changed", path)
        raise ChangedFileError(path, found)


def _wanted(record: Record, original: Original) -> tuple[Path, bytes]:
    """Where the file should be, and what it should hold. No text means no file."""
    verdict = next((step for step in reversed(record.steps) if step.is_in_place), None)
    if verdict is None or (verdict.kind == "reject" and not original.data):
        return original.path, original.published or original.data
    stamp = Stamp(verdict.operator, verdict.time)
    if verdict.kind == "accept":
        return original.path, in_own_file(verdict.event, original.path.name, stamp)
    path = original.deleted or next(it for it in places_in_delet(original.path) if not it.exists())
    return path, as_deleted(original.data, original.path, path, stamp)


def _is_of(original: Original, record: Record) -> bool:
    """False once the event has been picked from a later text."""
    return original.checksum == record.basis.checksum if original.data else record.proposal.is_added


def _is_there(original: Original) -> bool:
    return any(path and path.exists() for path in (original.path, original.deleted))


def _is_part_of(entry: Entry) -> bool:
    """Whether the file still holds the event's text, beside something else."""
    try:
        return bool(entry.read())
    except InputError:
        return False
