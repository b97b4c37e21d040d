"""The catalogue as a list of rows. It fills while the operator works, and holds no event's text."""

import threading
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

from ...engine.formats.nordic import Entry
from ...engine.model.geodesy import distance
from ...engine.review.added import Added
from ...engine.review.record import REVIEWED, Summary
from ...engine.triage.duplicates import SAME_KM, SAME_SECONDS
from .filters import SELECTIONS, Test, standing

_UNREADABLE = Summary("new", 0.0, doubts="unreadable")

SORTS: dict[str, Callable[[Summary], float | None] | None] = {
    "input order": None,
    "time": lambda row: row.time,
    "stops, most first": lambda row: -row.stops,
    "magnitude, largest first": lambda row: row.magnitude and -row.magnitude,
    "rms, largest first": lambda row: row.rms and -row.rms,
    "gap, widest first": lambda row: row.gap and -row.gap,
    "phases, fewest first": lambda row: row.phases,
    "depth": lambda row: row.depth,
}


@dataclass(frozen=True)
class Arrangement:
    sort: str = "input order"
    reverse: bool = False
    selection: str = "all"
    words: str = ""
    tests: tuple[Test, ...] = field(default=(), compare=False)
    """What the words ask for."""

    def shows(self, entry: Entry, row: Summary) -> bool:
        return SELECTIONS[self.selection](row) and all(test(entry, row) for test in self.tests)

    def __str__(self) -> str:
        parts = [self.selection if self.selection != "all" else "", self.words and f"“{self.words}”"]
        parts += [f"by {self.sort}" if SORTS[self.sort] else "", "reversed" if self.reverse else ""]
        return ", ".join(filter(None, parts))


class Listing:
    """Workers add entries and rows; the order is the operator's, and the keys for next and back follow it."""

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.index_of: dict[str, int] = {}
        self.is_complete = False
        self.counts: Counter[str] = Counter()
        self.failures: dict[str, str] = {}
        self.gone: set[str] = set()
        """The keys of the events that have left the input since."""
        self.arrangement = Arrangement()
        self.revision = 0
        """Changes whenever a row or the order does, for the views that are drawn from all rows."""
        self._rows: dict[str, Summary] = {}
        self._listed_rows: dict[bytes, Summary] = {}
        """By type 1 line. Reading those of a long catalogue takes seconds, and each sort, filter and map needs them."""
        self._keys_by_second: defaultdict[int, tuple[str, ...]] = defaultdict(tuple)
        self._order: list[int] | None = None
        self._places: dict[int, int] = {}
        self._newcomers: set[str] = set()
        """The keys of new events that have yet to pass the filter."""
        self._lock = threading.Lock()

    def add(self, entry: Entry) -> None:
        self.entries.append(entry)
        self.index_of[entry.key] = len(self.entries) - 1
        self.revision += 1

    def put(self, entry: Entry) -> None:
        """An event that has come or changed since the listing. A new one goes to the end, whatever the order."""
        self.gone.discard(entry.key)
        self.failures.pop(entry.key, None)
        if entry.key in self.index_of:
            self.entries[self.index_of[entry.key]] = entry
            self.revision += 1
            return
        self.add(entry)
        self._newcomers.add(entry.key)
        if not self.arrangement.words and self.arrangement.selection == "all":
            self._show_newcomer(entry.key)

    def insert(self, added: Added) -> None:
        """An event that the operator has made. It is shown under any filter."""
        if added.entry.key in self.index_of:
            return
        beside = self.index_of.get(added.beside)
        at, place = (len(self.entries), None) if beside is None else (beside + added.is_after, self.place_of(beside))
        order = self._order and [index + (index >= at) for index in self._order]
        if order is not None:
            order.insert(len(order) if place is None else place + added.is_after, at)
        self._renumber([*self.entries[:at], added.entry, *self.entries[at:]], order)

    def remove(self, key: str) -> None:
        if (at := self.index_of.get(key)) is None:
            return
        order = self._order and [index - (index > at) for index in self._order if index != at]
        self._renumber([*self.entries[:at], *self.entries[at + 1 :]], order)
        with self._lock:
            self.counts.subtract([standing(self._rows.pop(key))] if key in self._rows else [])

    def _renumber(self, entries: list[Entry], order: list[int] | None) -> None:
        index_of = {entry.key: index for index, entry in enumerate(entries)}
        with self._lock:
            self.entries, self.index_of = entries, index_of
        self.arrange(self.arrangement, order)

    def entry_of(self, key: str) -> Entry | None:
        """For the workers, under which the numbers may change."""
        with self._lock:
            return self.entries[self.index_of[key]] if key in self.index_of else None

    def _show_newcomer(self, key: str) -> None:
        self._newcomers.discard(key)
        if self._order is not None and (index := self.index_of[key]) not in self._places:
            self._places[index] = len(self._order)
            self._order.append(index)
            self.revision += 1

    def set_row(self, key: str, row: Summary | None, overwrite: bool = True) -> None:
        with self._lock:
            old = self._rows.get(key)
            if row and row.status != "new" and (overwrite or old is None):  # Only an undone event is stored as new.
                self.counts.subtract([standing(old)] if old else [])
                self.counts[standing(row)] += 1
                self._rows[key] = row
                if key not in self._keys_by_second[int(row.time)]:
                    self._keys_by_second[int(row.time)] += (key,)
                self.revision += 1
        # Outside the lock, as a filter may read the store.
        if key in self._newcomers and row and self.arrangement.shows(self.entries[self.index_of[key]], row):
            with self._lock:
                self._show_newcomer(key)

    def forget_proposals(self) -> None:
        """After a change of settings, the events that nobody has touched are to be picked again."""
        with self._lock:
            self._rows = {key: row for key, row in self._rows.items() if row.status != "proposed"}
            self.counts = Counter(map(standing, self._rows.values()))
            self.revision += 1

    @property
    def reviewed(self) -> int:
        return sum(self.counts[status] for status in REVIEWED)

    @property
    def progress(self) -> str:
        return f"{self.reviewed:,} of {len(self.entries):,}{'' if self.is_complete else '+'} reviewed"

    def has_row(self, key: str) -> bool:
        return key in self._rows

    def is_picked(self, key: str) -> bool:
        return key in self._rows or key in self.failures

    def row(self, index: int) -> Summary:
        entry = self.entries[index]
        if row := self._rows.get(entry.key):
            return row
        if entry.header not in self._listed_rows:
            event = entry.summary()
            self._listed_rows[entry.header] = Summary.of(event, "new") if event else _UNREADABLE
        return self._listed_rows[entry.header]

    def has_listed_magnitude(self, index: int) -> bool:
        """Whether the row's magnitude is the catalogue's own."""
        event, value = self.entries[index].summary(), self.row(index).magnitude
        return event is not None and any(listed.value == value for listed in event.magnitudes)

    def is_reviewed(self, index: int) -> bool:
        """Or gone, and so past reviewing."""
        key = self.entries[index].key
        return key in self.gone or ((row := self._rows.get(key)) is not None and row.status in REVIEWED)

    def twin_in_words(self, index: int) -> str:
        other, twin = next(self._twins(self.entries[index].key), ("", None))
        return f"same as event {self.index_of[other] + 1}" + ", accepted" * (twin.status == "accepted") if twin else ""

    def clean_keys(self) -> list[str]:
        """Those on show that nobody has changed."""
        rows = ((key, self._rows.get(key)) for key in (self.entries[index].key for index in self.order))
        return [key for key, row in rows if row and row.status == "proposed" and row.is_clean and key not in self.gone]

    def _twins(self, key: str) -> Iterator[tuple[str, Summary]]:
        """Triggers often list one earthquake twice, and that shows only once both have been picked and located."""
        if (row := self._rows.get(key)) is None:
            return
        for second in range(int(row.time) - 1, int(row.time) + 2):
            for other in self._keys_by_second.get(second, ()):
                if other != key and (twin := self._rows.get(other)) and _are_twins(row, twin):
                    yield other, twin

    @property
    def order(self) -> Sequence[int]:
        return range(len(self.entries)) if self._order is None else self._order

    def place_of(self, index: int) -> int | None:
        return index if self._order is None else self._places.get(index)

    def following(self, index: int, wrap: bool = False) -> Iterator[int]:
        order, place = self.order, self.place_of(index)
        start = 0 if place is None else place + 1
        return (order[at] for at in chain(range(start, len(order)), range(start - 1) if wrap else ()))

    def sorted_order(self, arrangement: Arrangement) -> list[int] | None:
        """This reads every row, so it is for a worker."""
        if arrangement == Arrangement():
            return None
        measure = SORTS[arrangement.sort] or (lambda row: 0)
        rows = ((index, self.row(index)) for index in range(len(self.entries)))
        ranked = [(measure(row), index) for index, row in rows if arrangement.shows(self.entries[index], row)]
        known = sorted(((value, index) for value, index in ranked if value is not None), reverse=arrangement.reverse)
        return [index for _, index in known] + [index for value, index in ranked if value is None]

    def arrange(self, arrangement: Arrangement, order: list[int] | None) -> None:
        self._places = {index: place for place, index in enumerate(order or ())}
        self.arrangement, self._order = arrangement, order
        self.revision += 1

    def nearest(self, time: float) -> int:
        return min(self.order, key=lambda index: abs(self.row(index).time - time))


def _are_twins(one: Summary, other: Summary) -> bool:
    if one.latitude is None or one.longitude is None or other.latitude is None or other.longitude is None:
        return False
    return (
        "rejected" not in (one.status, other.status)
        and abs(one.time - other.time) <= SAME_SECONDS
        and distance(one.latitude, one.longitude, other.latitude, other.longitude) <= SAME_KM
    )
