"""Notices which files of a catalogue have changed, by asking. NFS tells nobody of another machine's writes.

A new or removed file shows in its folder's time of change. An edit shows only in the file's own, so the files that
are likely to change are asked at every look, and the others in turn.
"""

import os
import time
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path

from .catalogue import nordic_folders

Signature = tuple[int, ...]
"""Empty for what is not there."""

_LIKELY, _IN_TURN = 100, 400
_CLOCKS_DIFFER = 600
"""Seconds by which a file server's clock may be behind."""
_COARSE = 3.0
"""Seconds within which two changes may get the same time."""
_UNFINISHED = 30.0
"""Seconds after which a file that lacks its closing blank line is taken as it is."""
_TAIL = 200


class FileWatch:
    def __init__(self, source: Path, exclude: Path, files: Iterable[Path], listed_at: float) -> None:
        """`files` are those that a listing found, which began at `listed_at`."""
        self._source, self._exclude, self._listed_at = source, exclude, listed_at
        self._files: dict[Path, Signature | None] = dict.fromkeys(files)
        self._folders: dict[Path, Signature] = {}
        self._names: dict[Path, set[str]] = {}
        for path in self._files:
            self._names.setdefault(path.parent, set()).add(path.name)
        self._turns = deque(self._files)
        self._likely = deque(islice(reversed(self._files), _LIKELY), _LIKELY)
        self._unsettled: dict[Path, tuple[Signature, float]] = {}
        self._recent_folders: dict[Path, float] = {}

    def look(self, also: Iterable[Path] = ()) -> list[Path]:
        """The files that have come, gone or changed, once they are whole and have stood still since the last look."""
        now = time.monotonic()
        asked = {path: _signature(path, is_fresh=True) for path in (*self._likely, *also, *self._unsettled)}
        others = *self._come_and_gone(now), *islice(self._turns, _IN_TURN)
        asked |= {path: _signature(path) for path in others if path not in asked}
        self._turns.rotate(-_IN_TURN)
        changed = [path for path, found in asked.items() if self._is_changed(path, found, now)]
        for path in changed:
            self._turns += [path] * (path not in self._files)
            self._likely += [path] * (path not in self._likely)
            self._files[path] = asked[path]
        return sorted(changed)

    def _is_changed(self, path: Path, found: Signature, now: float) -> bool:
        known = self._files.get(path, ())
        if known is None and found and found[-1] / 1e9 < self._listed_at - _CLOCKS_DIFFER:
            known = self._files[path] = found
        before, since = self._unsettled.pop(path, (None, now))
        if found == known:
            return False
        if found == before and (not found or _is_whole(path) or now - since > _UNFINISHED):
            return True
        self._unsettled[path] = found, since if found == before else now
        return False

    def _come_and_gone(self, now: float) -> list[Path]:
        if not self._source.is_dir():
            return []
        likely = {folder for path in self._likely for folder in (path.parent, *path.parents[1:3])}
        for folder, known in self._folders.items():
            if (found := _signature(folder, is_fresh=folder in likely)) != known:
                self._folders[folder], self._recent_folders[folder] = found, now
        due = list(self._recent_folders) if self._folders else [self._source]
        self._recent_folders = {it: at for it, at in self._recent_folders.items() if now - at < _COARSE}
        paths = []
        for top in due:
            listed = dict(nordic_folders(top, self._exclude, self._folders)) or {top: []}
            for folder, names in listed.items():
                paths += [folder / name for name in self._names.get(folder, set()).symmetric_difference(names)]
                self._names[folder] = set(names)
                if folder not in self._folders:  # It may have changed between the listing and this.
                    self._folders[folder], self._recent_folders[folder] = _signature(folder), -_COARSE
        return paths


def _signature(path: Path, is_fresh: bool = False) -> Signature:
    """An NFS client answers from its cache for up to a minute, except for what is opened."""
    try:
        if is_fresh:
            with suppress(PermissionError):
                os.close(os.open(path, os.O_RDONLY | os.O_NONBLOCK))
        status = path.stat()
    except OSError:
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _is_whole(path: Path) -> bool:
    """A blank line closes every event."""
    try:
        with path.open("rb") as file:
            file.seek(max(os.fstat(file.fileno()).st_size - _TAIL, 0))
            tail = file.read()
    except OSError:
        return True  # Reading it will say what is wrong.
    return bool(tail.strip()) and tail[len(tail.rstrip()) :].count(b"\n") >= 2
