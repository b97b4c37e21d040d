"""The picks of the other events that fall within the waveforms on show."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from ...engine.location.locator import is_distant
from ...engine.model import Event, Pick
from ...engine.model.errors import PickdeckError
from ...engine.pipeline.merge import SAME_ONSET
from ...engine.review.store import Store
from ...engine.triage.duplicates import share_picks
from ..plots.timeline import Span
from ..views.loaded import LoadedEvent, NearbyPick, span_of
from .listing import Listing

_LOCAL_TRAVEL, _DISTANT_TRAVEL = 600.0, 3600.0
"""Seconds after an event's time within which its picks lie."""
_EARLY = 300.0
"""By how many seconds a wrong origin, or the time under which an event is listed, may follow its picks."""


class NearbyEvents:
    """The loader's thread looks them up. Any thread may say that they have changed."""

    def __init__(self, store: Store, listing: Listing) -> None:
        self._store, self._listing = store, listing
        self._entries = listing.entries
        self._by_minute: defaultdict[float, list[int]] = defaultdict(list)
        self._indexed = self._changes = 0
        self._panned: list[Span] = []
        self._spans: list[Span] = []
        self._keys: set[str] = set()
        self._done: object = None

    def also_over(self, span: Span) -> None:
        """The operator has panned to there."""
        self._panned = [span]

    def note_change(self, key: str, time: float | None) -> None:
        if key in self._keys or (time is not None and self._may_reach(time, _DISTANT_TRAVEL)):
            self._changes += 1

    def is_due(self, loaded: LoadedEvent) -> bool:
        return self._done != self._state(loaded)

    def fill_in(self, loaded: LoadedEvent) -> None:
        self._done = self._state(loaded)  # First, so that a change meanwhile makes it due again.
        own = [span_of(site.recording) for site in loaded.stations.values() if site.recording]
        self._spans = [Span(min(it.start for it in own), max(it.end for it in own)), *self._panned] if own else []
        if self._entries is not self._listing.entries:  # An event was added or taken back, and the numbers changed.
            self._entries, self._by_minute, self._indexed = self._listing.entries, defaultdict(list), 0
        entries, found = self._entries, defaultdict(list)
        indices = [index for index in self._candidates() if entries[index].key != loaded.record.key]
        self._keys = {entries[index].key for index in indices}
        for index in indices:
            with suppress(PickdeckError):  # An event that cannot be read says so in its own turn.
                for station, pick in _picks_at_sites(loaded, self._as_it_stands(index), index + 1):
                    if not any(_are_one(pick.pick, it.pick) for it in found[station]):  # Listed twice.
                        found[station].append(pick)
        loaded.signals.nearby = dict(found)

    def _state(self, loaded: LoadedEvent) -> object:
        listing = self._listing
        listed = len(listing.entries) * listing.is_complete  # A long listing would otherwise keep it due.
        return loaded.signals, self._changes, self._panned, listed, len(listing.gone)

    def _may_reach(self, time: float, travel: float) -> bool:
        return any(span.start - travel <= time <= span.end + _EARLY for span in self._spans)

    def _candidates(self) -> Iterator[int]:
        entries, count = self._entries, len(self._entries)
        for index in range(self._indexed, count):
            if not math.isnan(minute := entries[index].minute):
                self._by_minute[minute // 60].append(index)
        self._indexed = count
        ranges = (range(int(it.start - _DISTANT_TRAVEL) // 60, int(it.end + _EARLY) // 60 + 1) for it in self._spans)
        for index in (index for minute in sorted(set().union(*ranges)) for index in self._by_minute.get(minute, ())):
            listed = entries[index].summary()
            travel = _DISTANT_TRAVEL if listed and (is_distant(listed) or not listed.origin) else _LOCAL_TRAVEL
            now = self._store.summary(entries[index].key) or listed
            if now and self._may_reach(now.time, travel):
                yield index

    def _as_it_stands(self, index: int) -> Event | None:
        """None if it is rejected or gone."""
        entry = self._entries[index]
        if entry.key in self._listing.gone:
            return None
        record = self._store.record(entry.key)
        if record and (record.steps or record.basis.checksum == entry.checksum):
            return None if record.status == "rejected" else record.event
        return entry.load()


def _are_one(pick: Pick, other: Pick) -> bool:
    return pick.phase == other.phase and abs(pick.time - other.time) <= SAME_ONSET


def _picks_at_sites(loaded: LoadedEvent, other: Event | None, number: int) -> Iterator[tuple[str, NearbyPick]]:
    """Under the names that the event on show has for its stations, which the other may not share.

    A duplicate of that event gives only the picks in which it differs.
    """
    if other is None:
        return
    by_code, is_duplicate = defaultdict(list), share_picks(loaded.event, other)
    for site in map(loaded.event.site, loaded.stations):
        for code in {site.code.upper(), site.nordic_name.upper()}:
            by_code[code].append(site)
    for pick in (pick for pick in other.picks if pick.phase):
        network, code, location, _ = other.codes_of(pick)
        for site in by_code.get(code.upper(), ()):
            is_elsewhere = bool(site.location and location and site.location != location)
            is_ours_too = is_duplicate and any(_are_one(pick, own) for own in loaded.picks_at(site.name))
            if replace(pick, network=network).may_be_in(site.network) and not (is_elsewhere or is_ours_too):
                yield site.name, NearbyPick(pick, number)
