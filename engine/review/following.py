"""What has happened to the input since it was listed: new and changed events, and waveforms that came late."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import count, filterfalse
from pathlib import Path

from ..formats.nordic import Entry, scan
from ..formats.nordic.catalogue import key_of
from ..formats.nordic.watch import FileWatch
from ..model.errors import InputError
from ..pipeline.neighbours import NEARBY_SECONDS
from .added import is_added
from .keys import Keys
from .late_waveforms import LateWaveforms
from .originals import Originals
from .workspace import Workspace, input_of

LOOK_EVERY = 1.5
"""Seconds."""


@dataclass
class News:
    new: list[Entry] = field(default_factory=list)
    changed: list[Entry] = field(default_factory=list)
    late: list[Entry] = field(default_factory=list)
    """Those whose waveforms have changed."""
    beside: list[Entry] = field(default_factory=list)
    """Those whose neighbours have."""
    moved: list[Entry] = field(default_factory=list)
    """Those that are the same, at another place in the input."""
    gone: list[Entry] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return any(vars(self).values())

    @property
    def to_pick(self) -> list[Entry]:
        entries = {entry.key: entry for entry in (*self.late, *self.beside, *self.changed, *self.new)}
        return sorted(entries.values(), key=lambda entry: entry.number)


class Follower:
    """A change costs the reading of its own file, however long the catalogue is."""

    def __init__(self, workspace: Workspace, entries: Iterable[Entry], listed_at: float) -> None:
        self._workspace, self._source = workspace, input_of(workspace.settings)
        self._entries: dict[str, Entry] = {}
        self._keys_in: defaultdict[Path, dict[str, None]] = defaultdict(dict)
        self._keys_at: defaultdict[float, set[str]] = defaultdict(set)
        for entry in filterfalse(is_added, entries):
            self._put(entry)
        self._numbers = count(len(self._entries) + 1)
        self._files = FileWatch(self._source, workspace.settings.general.out, self._keys_in, listed_at)
        self._late = LateWaveforms(workspace, self._entries)

    def look(self, in_view: Iterable[str] = ()) -> News:
        """`in_view` are the keys of events whose files are to be asked whoever's turn it is."""
        news, paths = News(), [self._entries[key].file.path for key in in_view if key in self._entries]
        if changed := self._files.look(paths):
            self._take_up(changed, news)
        for entry in (*news.new, *news.changed):
            self._late.expect(entry.key)
        news.late = [self._entries[key] for key in self._late.look() if key in self._entries]
        if base := self._workspace.base:
            list(base.listing((*news.new, *news.changed, *news.moved)))
        return news

    def _take_up(self, paths: list[Path], news: News) -> None:
        old, found = {}, []
        for path in paths:
            try:
                found += Originals(self._workspace.store.database).restored(_entries_in(path), path, is_one_file=True)
            except InputError as error:
                news.problems.append(str(error))
            else:
                old |= {key: self._entries[key] for key in self._keys_in[path]}
        pairs, news.gone = _paired(found, old)
        for entry in old.values():
            self._remove(entry)
        for entry, before in pairs:
            if before:
                self._put(entry := replace(entry, key=before.key, number=before.number, nearby=before.nearby))
                if entry != before:
                    (news.moved if entry.checksum == before.checksum else news.changed).append(entry)
        for entry in (entry for entry, before in pairs if before is None):
            self._put(entry := replace(entry, key=self._key_for(entry), number=next(self._numbers)))
            news.new.append(entry)
        self._tell_neighbours(news)

    def _tell_neighbours(self, news: News) -> None:
        touched = *news.new, *news.changed, *news.moved, *news.gone
        fresh = {}
        for key in {key for entry in touched for key in self._keys_near(entry)}:
            before = self._entries[key]
            others = (replace(self._entries[it], nearby=()) for it in self._keys_near(before) - {key})
            nearby = tuple(sorted(others, key=lambda it: (it.file.path, it.offset)))
            fresh[key] = self._entries[key] = replace(before, nearby=nearby)
            is_same = [it.checksum for it in nearby] == [it.checksum for it in before.nearby]
            (news.moved if is_same else news.beside).append(fresh[key])
        announced = {entry.key for entry in (*news.new, *news.changed)}
        news.new, news.changed = ([fresh.get(it.key, it) for it in each] for each in (news.new, news.changed))
        news.beside, news.moved = (
            list({it.key: fresh.get(it.key, it) for it in each if it.key not in announced}.values())
            for each in (news.beside, news.moved)
        )

    def _keys_near(self, entry: Entry) -> set[str]:
        minutes = () if math.isnan(entry.minute) else range(-NEARBY_SECONDS, NEARBY_SECONDS + 1, 60)
        return {key for seconds in minutes for key in self._keys_at.get(entry.minute + seconds, ())}

    def _key_for(self, entry: Entry) -> str:
        """The store may know it, from another catalogue or from before it went."""
        store, keys = self._workspace.store, (key_of(entry.name, number) for number in count(1))
        if store.summary(entry.name) and entry.name not in self._entries:
            key = Keys(store, self._source, self._workspace.settings.general.out).assign(entry).key
            if key not in self._entries:
                return key
        return next(key for key in keys if key not in self._entries and not store.summary(key))

    def _put(self, entry: Entry) -> None:
        self._entries[entry.key] = entry
        self._keys_in[entry.file.path][entry.key] = None
        self._keys_at[entry.minute].add(entry.key)

    def _remove(self, entry: Entry) -> None:
        del self._entries[entry.key], self._keys_in[entry.file.path][entry.key]
        self._keys_at.get(entry.minute, set()).discard(entry.key)


def _entries_in(path: Path) -> list[Entry]:
    return list(scan(path)) if path.exists() else []


def _paired(found: list[Entry], old: dict[str, Entry]) -> tuple[list[tuple[Entry, Entry | None]], list[Entry]]:
    """Each entry with the old one of the same text, or else of the same ID; and the old ones that are left."""
    left, partners = dict(old), {}
    for mark in (lambda it: (it.name, it.checksum)), (lambda it: it.name):
        waiting: defaultdict[object, list[str]] = defaultdict(list)
        for key, entry in reversed(left.items()):
            waiting[mark(entry)].append(key)
        for at, entry in enumerate(found):
            if at not in partners and waiting[mark(entry)]:
                partners[at] = left.pop(waiting[mark(entry)].pop())
    return [(entry, partners.get(at)) for at, entry in enumerate(found)], list(left.values())
