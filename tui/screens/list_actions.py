"""Sorting, filtering and moving in the list of events, for the screens that show all of it."""

from dataclasses import replace
from typing import Any

from ...engine.formats.nordic import Entry
from ...engine.review.edits import Refusal
from ...engine.review.lookup import is_event_number, parse_time
from ...engine.review.station_readings import StationIndex
from ..state.filters import HINT, SELECTIONS, parse_filter
from ..state.listing import SORTS, Arrangement
from ..state.session import Session
from .dialogs import Chooser, Prompt
from .screen import Handlers


class ListActions:
    def __init__(self, session: Session) -> None:
        self._session, self._stations = session, StationIndex(session.review.store)

    def handlers(self) -> Handlers:
        now, arrange = self._session.listing.arrangement, self._arrange
        sorts, selections = dict.fromkeys(SORTS, ""), dict.fromkeys(SELECTIONS, "")
        return {
            "sort": lambda: Chooser("Sort by", sorts, lambda sort: arrange(sort=sort, reverse=False), now.sort),
            "reverse": lambda: arrange(reverse=not now.reverse),
            "show": lambda: Chooser("Show", selections, lambda name: arrange(selection=name), now.selection),
            "find": lambda: Prompt("Filter", self._filter, now.words, HINT),
            "go_to": lambda: Prompt("Go to", self._go_to, hint="2015-05-10 00:15, 00:15, or an event's number"),
        }

    def move(self, rows: int) -> None:
        session = self._session
        order, place = session.listing.order, session.listing.place_of(session.index) or 0
        if order:
            session.go(order[min(max(place + rows, 0), len(order) - 1)])

    def stations_in(self, entry: Entry) -> frozenset[str]:
        """Of the version that the event's row shows. It reads the disk, so it is for a worker."""
        is_picked = self._session.listing.has_row(entry.key)
        return self._stations.stored(entry.key) if is_picked else self._stations.listed(entry)

    def _filter(self, text: str) -> None:
        model = self._session.review.pipeline.model
        self._arrange(words=text.strip(), tests=parse_filter(text, model.stations if model else {}, self.stations_in))

    def _go_to(self, text: str) -> None:
        session, listing = self._session, self._session.listing
        if is_event_number(text):
            if not 1 <= int(text) <= len(listing.entries):
                raise Refusal(f"the events are numbered from 1 to {len(listing.entries):,}")
            if listing.place_of(int(text) - 1) is None:
                listing.arrange(Arrangement(), None)
            session.go(int(text) - 1)
        elif listing.order:
            time = parse_time(text, listing.row(session.index).time)
            session.compute(lambda: listing.nearest(time), session.go, "searching")

    def _arrange(self, **changes: Any) -> None:
        session, listing = self._session, self._session.listing
        arrangement = replace(listing.arrangement, **changes)

        def use(order: list[int] | None) -> None:
            listing.arrange(arrangement, order)
            session.go(
                order[0] if order and ("sort" in changes or listing.place_of(session.index) is None) else session.index
            )

        session.compute(lambda: listing.sorted_order(arrangement), use, "sorting")
