"""The worker that gets events ready: the one on show first, then the next few, then the rest of the way ahead.

With nothing else to do, it lets triage learn from the events that are new or newly reviewed.
"""

import atexit
import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from ...engine.formats.nordic import Entry
from ...engine.model.errors import StorageError, describe
from ...engine.pipeline.reading import EventWaveforms
from ...engine.review.actions import Review
from ...engine.review.correcting import lacks_corrections
from ...engine.review.record import Record
from ...engine.review.relocation import around
from ...engine.review.reopening import reopened, still_fit
from ...engine.review.repick import attempt_both
from ...engine.review.stretches import is_worth_learning
from ..views.loaded import LoadedEvent, Signals, loaded_event
from .listing import Listing
from .nearby import NearbyEvents

Job = tuple[Entry, Callable[[], object]]

_LAST_JOB_SECONDS = 10.0
_EVENTS_KEPT = 8
_CHANGED_INPUT = "the input has changed since this event was reviewed; the review is kept"
_UNCORRECTED = "a station's corrections have changed since it was worked on; the stations screen applies them"
_CHANGED_OUTPUT = "another program has changed this event's output file; accepting replaces that"


@dataclass(frozen=True)
class Focus:
    """What the operator is looking at, and will look at next."""

    entry: Entry
    station: str = ""
    wants_wood_anderson: bool = False
    next_up: tuple[Entry, ...] = ()
    """These are held in memory with their waveforms."""
    ahead: tuple[Entry, ...] = ()
    """These are only picked and stored."""


class Loader:
    """It decides afresh after each small job, so events that the operator has already passed cost nothing."""

    def __init__(self, review: Review, listing: Listing, report: Callable[[], None]) -> None:
        self._review, self._listing, self._report = review, listing, report
        self._events: dict[str, LoadedEvent] = {}
        self.nearby = NearbyEvents(review.store, listing)
        self._focus: Focus | None = None
        self._checked = self._spared = ""
        self._due: dict[str, Entry] = {}
        self._learning: Iterator[tuple[str, ...]] | None = None
        self._unlearned = math.inf
        """How many changes there have been since learning last began."""
        self._changed = threading.Condition()
        self._is_stopped = False
        self.is_idle = True
        self.has_started = threading.Event()
        """Set once the first job is done."""
        self._thread = threading.Thread(target=self._run, name="loader", daemon=True)
        self._thread.start()

    def loaded(self, key: str) -> LoadedEvent | None:
        return self._events.get(key)

    def look_at(self, focus: Focus) -> None:
        with self._changed:
            self._focus, self.is_idle = focus, False
            self._changed.notify()

    def stop(self) -> None:
        """A job under way holds nothing of the operator's, but the process aborts if it ends inside SciPy's C++."""
        atexit.register(self._thread.join, _LAST_JOB_SECONDS)
        with self._changed:
            self._is_stopped = True
            self._changed.notify()

    def refresh(self, key: str) -> None:
        """Take up what the store now says about an event. Any thread may call this."""
        old = self._events.get(key)
        record = self._review.store.record(key) if old else None
        if record and record.is_withdrawn:
            self._events.pop(key, None)
        elif old and record and not still_fit(old.signals.listed, old.record, record):
            self._keep(record, self._signals(record, reopened(record, self._review.pipeline)))
        elif old and record and record.revision != old.record.revision:
            is_moved = record.event.origin != old.event.origin
            self._keep(record, self._signals(record, old.signals.listed) if is_moved else old.signals)
        self._take_up(key, old.event.time if old else None)
        with self._changed:  # It may have picks on the traces on show.
            self.is_idle = False
            self._changed.notify()

    def _take_up(self, key: str, earlier_time: float | None = None) -> None:
        """A changed event's row, and what follows from it: for its duplicates at once, and for the network in time."""
        store = self._review.store
        row = store.summary(key)
        self._listing.set_row(key, row)
        self.nearby.note_change(key, row.time if row else None)
        for time in filter(None, {row and row.time, earlier_time}):
            self._judge_again(store.near(key, time))
        self._unlearned += 1

    def _learning_steps(self) -> Iterator[tuple[str, ...]]:
        with suppress(StorageError):  # A read-only folder can still be looked through.
            yield from self._review.workspace.judge.catching_up()
        yield tuple(self._events)

    def _learn(self, steps: Iterator[tuple[str, ...]]) -> None:
        if (keys := next(steps, None)) is not None:
            self._judge_again(keys)
        else:
            self._learning = None

    def _judge_again(self, keys: Iterable[str]) -> None:
        for key in keys:
            if self._listing.has_row(key):
                self._listing.set_row(key, self._review.store.summary(key))
            if old := self._events.get(key):
                self._keep(old.record, old.signals)

    def pick_again(self, entries: Iterable[Entry], sparing: str = "") -> None:
        """Events that are new, or no longer what was picked. The one that is spared waits until it is not on show."""
        with self._changed:
            self._due |= {entry.key: entry for entry in entries}
            self._spared = sparing

    def forget_all_but(self, key: str) -> None:
        """After a change of settings, whatever was worked out with the old ones."""
        with self._changed:
            self._events = {other: loaded for other, loaded in self._events.items() if other == key}
            for loaded in self._events.values():
                loaded.signals.attempts.clear()

    def _run(self) -> None:
        while job := self._wait_for_job():
            entry, work = job
            try:
                work()
            except Exception as error:
                is_named = isinstance(error, StorageError) or str(entry.file.path) in describe(error)
                self._listing.failures[entry.key] = describe(error) if is_named else f"{entry.place}: {describe(error)}"
            self.has_started.set()
            self._report()

    def _wait_for_job(self) -> Job | None:
        with self._changed:
            while not self._is_stopped:
                if job := self._next_job():
                    return job
                self.is_idle = True
                self._changed.wait()
        return None

    def _next_job(self) -> Job | None:
        focus, failed = self._focus, self._listing.failures
        if focus is None:
            return None
        self._spared = self._spared if self._spared == focus.entry.key and self._spared in self._events else ""
        due = [entry for key, entry in self._due.items() if key != self._spared]
        for entry in due:
            self._events.pop(entry.key, None)
        for entry in (entry for entry in (focus.entry, *focus.next_up) if entry.key not in failed):
            loaded = self._events.get(entry.key)
            if loaded is None:
                return entry, partial(self._open, entry)
            if entry is focus.entry and self._checked != entry.key:  # Another operator may have been at it.
                self._checked = entry.key
                return entry, partial(self.refresh, entry.key)
            if entry is focus.entry and self.nearby.is_due(loaded):
                return entry, partial(self.nearby.fill_in, loaded)
            if work := self._missing_signals(loaded, focus if entry is focus.entry else replace(focus, station="")):
                return entry, work
        ahead = (entry for entry in focus.ahead if not self._listing.is_picked(entry.key))
        if unpicked := next(chain(due, ahead), None):
            return unpicked, partial(self._pick, unpicked)
        if self._learning is None and is_worth_learning(self._unlearned, len(self._listing.entries)):
            self._learning, self._unlearned = self._learning_steps(), 0
        return (focus.entry, partial(self._learn, self._learning)) if self._learning else None

    def _missing_signals(self, loaded: LoadedEvent, focus: Focus) -> Callable[[], object] | None:
        signals, recorded = loaded.signals, [code for code, site in loaded.stations.items() if site.recording]
        if focus.wants_wood_anderson and focus.station in recorded and focus.station not in signals.wood_anderson:
            return partial(signals.simulated, focus.station, self._review.pipeline.responses)
        at = recorded.index(focus.station) if focus.station in recorded else 0
        doubted = [doubt.station for doubt in loaded.stops if doubt.station in recorded]
        nearby = [*recorded[at : at + 1], *doubted[:2], *recorded[max(at - 1, 0) : at + 3]]
        code = next((code for code in nearby if code not in signals.attempts), None)
        if recorded and code != recorded[at] and loaded.later_phases(recorded[at]) is None:
            return partial(loaded.predict_later_phases, recorded[at])
        return None if code is None else partial(self._explain, loaded, code)

    def _open(self, entry: Entry) -> None:
        settings = self._review.settings
        record, waveforms = self._opened(entry)
        if settings is self._review.settings:  # Or else it is opened again.
            self._keep(record, self._signals(record, waveforms))
            self.refresh(entry.key)

    def _signals(self, record: Record, listed: EventWaveforms) -> Signals:
        return Signals(listed, around(listed, record.event, self._review.pipeline))

    def _pick(self, entry: Entry) -> None:
        self._opened(entry)
        self._take_up(entry.key)

    def _opened(self, entry: Entry) -> tuple[Record, EventWaveforms]:
        with self._changed:
            due = self._due.pop(entry.key, None)
        return self._review.open(due or entry, again=due is not None)

    def _explain(self, loaded: LoadedEvent, code: str) -> None:
        waveforms = loaded.signals.waveforms
        guide = loaded.guide(code, self._review.settings, loaded.event.pick(code, "P"))
        loaded.signals.attempts[code] = attempt_both(waveforms.recordings[code], guide, self._review.settings)

    def _keep(self, record: Record, signals: Signals) -> None:
        entry = self._listing.entry_of(record.key)
        notes = (_CHANGED_INPUT,) if entry and record.basis.checksum != entry.checksum else ()
        notes += (_CHANGED_OUTPUT,) if self._review.output.is_changed_outside(record) else ()
        notes += (_UNCORRECTED,) if lacks_corrections(self._review, record) else ()
        judge = self._review.workspace.judge
        network = judge.network_at(record.event.time)
        loaded = loaded_event(record, signals, judge.doubts(record, network), network, notes)
        with self._changed:
            old = self._events.get(record.key)
            signals.nearby = old.signals.nearby if old else {}  # They stay on show until they are looked up again.
            self._events[record.key] = old if old and old.record.revision > record.revision else loaded
            wanted = {entry.key for entry in (self._focus.entry, *self._focus.next_up)} if self._focus else set()
            for key in [key for key in self._events if key not in wanted][: -_EVENTS_KEPT + len(wanted)]:
                del self._events[key]
