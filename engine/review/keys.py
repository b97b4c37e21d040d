"""Which stored event each of the input's events is.

A key is an ID, with a number added for the second and later events that share it. Such events may be of one
catalogue or of several, and catalogues move and change, so it is their content that tells them apart.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import count
from pathlib import Path

from ..formats.nordic import Entry, scan
from ..formats.nordic.catalogue import key_of, name_of
from ..model import Event
from ..model.errors import PickdeckError
from .likeness import could_be_edit, is_copy, share_in_common
from .originals import Originals
from .store import Store


class Keys:
    """Goes by the store as it is at the start, so that what a run itself stores changes no key."""

    def __init__(self, store: Store, source: Path, out: Path) -> None:
        self._store, self._source, self._out = store, source, out
        self._checksums = store.checksums()
        self._numbered: defaultdict[str, list[str]] = defaultdict(list)
        for key in self._checksums:
            if name_of(key) != key:
                self._numbered[name_of(key)].append(key)
        self._matched: dict[str, str] = {}

    def assign(self, entry: Entry) -> Entry:
        """The entry under the key of its stored event, or under a free one. Unchanged and new events cost nothing."""
        if self._checksums.get(entry.key) == entry.checksum or not self._stored_as(entry.name):
            return entry
        if entry.key not in self._matched:
            self._matched |= self._match(entry.name, self._own.get(entry.name, [entry]))
        return replace(entry, key=self._matched.get(entry.key, entry.key))

    def _stored_as(self, name: str) -> list[str]:
        return [name] * (name in self._checksums) + self._numbered.get(name, [])

    def _match(self, name: str, entries: list[Entry]) -> dict[str, str]:
        """From the keys that their order gives to those of the store. The most alike are paired first."""
        stored = self._stored_as(name)
        matched = {entry.key: entry.key for entry in entries if self._checksums.get(entry.key) == entry.checksum}
        pairs = [
            (likeness, entry.key, key)
            for entry in entries
            for key in stored
            if entry.key not in matched and key not in matched and (likeness := self._likeness(entry, key))
        ]
        taken = set(matched)
        for _, listed, key in sorted(pairs, key=lambda pair: (-pair[0], pair[1] != pair[2])):
            if listed not in matched and key not in taken:
                matched[listed] = key
                taken.add(key)
        free = (key for number in count(1) if (key := key_of(name, number)) not in stored)
        return {entry.key: matched.get(entry.key) or next(free) for entry in entries}

    def _likeness(self, entry: Entry, key: str) -> float:
        """Zero for another event, and 2 for the very same text."""
        if self._checksums[key] == entry.checksum:
            return 2
        try:
            event, record = entry.load(), self._store.record(key)
        except PickdeckError:
            return 0.1  # It will be named as unreadable, or else keep its review.
        if record is None:
            return 0
        # The input may also be pickdeck's own output, exported.
        versions = record.proposal.catalogue, record.written or record.event
        if any(is_copy(event, version) for version in versions):
            return max(share_in_common(event, version) for version in versions)
        return 0.2 * (could_be_edit(event, versions[0]) and not self._is_held_elsewhere(entry.name, versions[0]))

    def _is_held_elsewhere(self, name: str, stored: Event) -> bool:
        """Whether another catalogue that has used this folder still lists the stored event."""
        for entry in self._others.get(name, ()):
            with suppress(PickdeckError):
                if is_copy(entry.load(), stored):
                    return True
        return False

    @cached_property
    def _own(self) -> dict[str, list[Entry]]:
        return self._by_name(Originals(self._store.database).restored(self._readable(self._source), self._source))

    @cached_property
    def _others(self) -> dict[str, list[Entry]]:
        source = self._source.resolve()
        return self._by_name(it for path in self._store.inputs() if path != source for it in self._readable(path))

    def _by_name(self, entries: Iterable[Entry]) -> dict[str, list[Entry]]:
        found: defaultdict[str, list[Entry]] = defaultdict(list)
        for entry in entries:
            if self._stored_as(entry.name):
                found[entry.name].append(entry)
        return found

    def _readable(self, source: Path) -> Iterator[Entry]:
        with suppress(PickdeckError, OSError):
            if source.is_file() or source.is_dir():
                yield from scan(source, exclude=self._out)
