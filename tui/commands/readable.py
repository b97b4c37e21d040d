"""A catalogue for commands that only read: a bad event is named, and costs only itself."""

from collections.abc import Iterator
from pathlib import Path

from ...engine.formats.nordic import Entry, scan
from ...engine.model import Event
from ...engine.model.errors import InputError
from .messages import say


class Readable:
    """Iterates over the good events. If there is none, the first fault is raised before anything is written."""

    def __init__(self, path: Path) -> None:
        self.failures: list[InputError] = []
        self._rest = self._load(path)
        first = next(self._rest, None)
        if first is None:
            raise self.failures[0]
        self._first = first

    def __iter__(self) -> Iterator[tuple[Entry, Event]]:
        yield self._first
        yield from self._rest
        for failure in self.failures:
            say(f"failed: {failure}")

    def _load(self, path: Path) -> Iterator[tuple[Entry, Event]]:
        for entry in scan(path):
            try:
                yield entry, entry.load()
            except InputError as error:
                self.failures.append(error)
