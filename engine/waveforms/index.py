"""An index of the waveform files below a folder, by station and time. It is a cache, and can always be made again."""

import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, TypeVar

from ..files.signature import digest
from ..model import Codes
from .segments import Contents, contents_of

Progress = Callable[[int, int], None]
"""Is told how many of the new and changed files have been read, and how many there are."""

_FORMAT = 1
"""Raise it when the tables change, or what `contents_of` makes of a file."""
# The store's name, too. Closing a file drops its process's locks on it, so no database of ours may be opened to look.
_DATABASE = "pickdeck.db"
_PATIENCE, _COMMIT_EVERY = 30.0, 1.0
_ASK_AGAIN = -1

# No segment is longer than its `scale`, a power of 4. So for each scale, those that reach into a window lie in one
# short range of starts, however many others there are.
_SCALES = [4**power for power in range(2, 20)]
_TABLES = """
    BEGIN IMMEDIATE;
    CREATE TABLE IF NOT EXISTS files (
        id INTEGER PRIMARY KEY, name BLOB UNIQUE, size INTEGER, modified INTEGER, is_miniseed INTEGER, problem TEXT);
    CREATE TABLE IF NOT EXISTS segments (
        file INTEGER REFERENCES files ON DELETE CASCADE, code TEXT,
        network TEXT, station TEXT, location TEXT, channel TEXT, scale INTEGER, start REAL, end REAL);
    CREATE INDEX IF NOT EXISTS by_file ON segments (file);
    CREATE INDEX IF NOT EXISTS by_time ON segments (scale, start);
    CREATE INDEX IF NOT EXISTS by_station ON segments (code, scale, start);
    COMMIT;
"""
_BETWEEN = f"""
    WITH scales (longest) AS (VALUES {", ".join(f"({scale})" for scale in _SCALES)})
    SELECT network, station, location, channel, start, end, name, size, modified, is_miniseed
    FROM scales CROSS JOIN segments CROSS JOIN files
    WHERE scale = longest AND start BETWEEN :start - longest AND :end AND end >= :start AND id = file
        AND longest >= :shortest
"""

_Result = TypeVar("_Result")
_Version = tuple[int, int]


class IndexedFile(NamedTuple):
    name: str
    """Its path from the indexed folder."""
    size: int
    modified: int
    is_miniseed: bool


class IndexedSegment(NamedTuple):
    codes: Codes
    start: float
    end: float
    file: IndexedFile


class Census(NamedTuple):
    """What a folder holds."""

    waveform_files: int
    other_files: int
    problems: list[tuple[str, str]]
    """Each name with its cause."""


def index_of(folder: Path) -> "Index":
    """One for each process, so that an index which has to live in memory is made once."""
    folder, cache = folder.resolve(), os.environ.get("XDG_CACHE_HOME", "")
    cache = cache if Path(cache).is_absolute() else os.path.expanduser("~/.cache")  # noqa: PTH111 (no home is no error)
    return _open(folder, Path(cache, "pickdeck", "waveforms", f"{digest(str(folder), _FORMAT)}.{_DATABASE}"))


@lru_cache(maxsize=4)
def _open(folder: Path, path: Path) -> "Index":
    return Index(folder, path)


class Index:
    """Threads and processes may share it. A kill costs the last second's work."""

    def __init__(self, folder: Path, path: Path) -> None:
        self.folder, self.path = folder, path
        self.why_in_memory = ""
        self._connection: sqlite3.Connection | None = None
        self._has_started_over = False
        self._lock = threading.RLock()

    def update(self, progress: Progress | None = None) -> None:
        """Ask every file for its size and time of change, and read those that are new or differ."""
        self._surely(lambda connection: self._update(connection, progress), progress, is_update=True)

    def between(self, start: float, end: float, station: str = "", longer_than: float = 0.0) -> list[IndexedSegment]:
        """The segments that reach into a window, of one station or of all."""
        query = _BETWEEN + " AND code = :code" * bool(station)
        values = {"start": start, "end": end, "code": station.upper(), "shortest": longer_than}
        rows = self._surely(lambda connection: connection.execute(query, values).fetchall())
        return sorted(
            IndexedSegment(Codes(*codes), first, last, IndexedFile(os.fsdecode(name), size, modified, is_miniseed))
            for *codes, first, last, name, size, modified, is_miniseed in rows
            if last - first >= longer_than
        )

    def census(self) -> Census:
        def count(connection: sqlite3.Connection) -> Census:
            [(used,)] = connection.execute("SELECT count(DISTINCT file) FROM segments")
            [(listed,)] = connection.execute("SELECT count(*) FROM files")
            problems = connection.execute("SELECT name, problem FROM files WHERE problem != '' ORDER BY name")
            return Census(used, listed - used, [(os.fsdecode(name), cause) for name, cause in problems])

        return self._surely(count)

    def _surely(
        self, work: Callable[[sqlite3.Connection], _Result], progress: Progress | None = None, is_update: bool = False
    ) -> _Result:
        """A damaged index is made again, and one that cannot be written moves to memory."""
        with self._lock:
            is_filled = True
            while True:
                try:
                    connection = self._connection = self._connection or self._connect()
                    if not (is_filled or is_update):
                        self._update(connection, progress)
                    return work(connection)
                except (sqlite3.Error, OSError) as error:
                    if self.why_in_memory:
                        raise
                    self._give_up_file(error)
                    is_filled = False

    def _connect(self) -> sqlite3.Connection:
        if not self.why_in_memory:
            if not self.path.is_absolute():
                raise OSError(0, "there is no home folder")
            self.path.parent.mkdir(parents=True, exist_ok=True)
        connection = sqlite3.connect(
            ":memory:" if self.why_in_memory else self.path, _PATIENCE, check_same_thread=False
        )
        connection.executescript(f"PRAGMA foreign_keys = ON; {_TABLES}")
        return connection

    def _give_up_file(self, error: Exception) -> None:
        if self._connection:
            self._connection.close()
        self._connection = None
        if self._has_started_over:
            self.why_in_memory = getattr(error, "strerror", None) or str(error)
        elif type(error) is sqlite3.DatabaseError:  # Its subclasses are locks, full disks and the like.
            with suppress(OSError):
                self.path.unlink()
        self._has_started_over = True

    def _update(self, connection: sqlite3.Connection, progress: Progress | None) -> None:
        # Before the walk, or what another process adds meanwhile would pass for gone.
        gone = {name: (size, at) for name, size, at in connection.execute("SELECT name, size, modified FROM files")}
        changed = [(name, version) for name, version in _walk(self.folder) if gone.pop(name, None) != version]
        with connection:
            connection.executemany("DELETE FROM files WHERE name = ?", ([name] for name in gone))
        unsaved, saved_at = [], time.monotonic()
        for done, (name, version) in enumerate(sorted(changed)):
            if progress:
                progress(done, len(changed))
            if connection.execute("SELECT size, modified FROM files WHERE name = ?", [name]).fetchall() != [version]:
                unsaved.append((name, version, contents_of(self.folder / os.fsdecode(name))))
            if time.monotonic() - saved_at > _COMMIT_EVERY:
                _save(connection, unsaved)
                unsaved, saved_at = [], time.monotonic()
        _save(connection, unsaved)


def _save(connection: sqlite3.Connection, files: list[tuple[bytes, _Version, Contents]]) -> None:
    with connection:
        for name, (size, modified), contents in files:
            connection.execute("DELETE FROM files WHERE name = ?", [name])
            problem = contents.problem.encode(errors="replace").decode()
            values = name, _ASK_AGAIN if contents.may_mend else size, modified, contents.is_miniseed, problem
            file = connection.execute("INSERT INTO files VALUES (NULL, ?, ?, ?, ?, ?)", values).lastrowid
            connection.executemany(
                "INSERT INTO segments VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                (
                    (file, codes.station.upper(), *codes, _scale_of(end - start), start, end)
                    for codes, start, end in contents.segments
                ),
            )


def _scale_of(length: float) -> int:
    return next((scale for scale in _SCALES if scale >= length), _SCALES[-1])


def _walk(top: Path) -> Iterator[tuple[bytes, _Version]]:
    """Every file that is not hidden, and each folder that cannot be listed. No link makes it enter a folder twice."""
    root, passed = os.fsencode(top), {top, *top.parents}
    waiting, database = [b""], _DATABASE.encode()
    while waiting:
        folder = waiting.pop()
        try:
            with os.scandir(root + b"/" + folder) as listing:
                entries = [it for it in listing if not it.name.startswith(b".") and database not in it.name]
        except OSError:
            yield folder or b".", (0, 0)
            continue
        for entry in sorted(entries, key=lambda entry: entry.name):
            try:
                if entry.is_file():
                    status = entry.stat()
                    yield folder + entry.name, (status.st_size, status.st_mtime_ns)
                elif entry.is_dir() and (place := Path(os.fsdecode(entry.path)).resolve()) not in passed:
                    passed.add(place)
                    waiting.append(folder + entry.name + b"/")
                elif entry.is_symlink():
                    entry.stat()  # One that leads nowhere may be a disk that is not mounted.
            except OSError:
                yield folder + entry.name, (0, 0)
