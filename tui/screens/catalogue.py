"""The catalogue screen: every event, where it stands and why."""

from ...engine.model.times import format_time
from ...engine.review.edits import Refusal
from ...engine.review.record import REVIEWED
from ..plots.sheet import Ink, Line, first_visible, line, spread
from ..state.filters import standing
from ..state.opening import take_up_rows
from ..state.session import Session
from ..views.words import number
from .dialogs import Confirmation
from .event import EventScreen
from .event_actions import verdict_handlers
from .list_actions import ListActions
from .overview import OverviewScreen
from .regrouping_actions import ask_register
from .saving_actions import ask_for_bulletin
from .screen import Handlers, Screen

_INKS = {"accepted": Ink.GOOD, "rejected": Ink.BAD, "clean": Ink.GOOD, "needs a look": Ink.DOUBT, "edited": Ink.STRONG}
_WIDE = 115
_BAR = 20
_REFRESH_UP_TO = 20_000


class CatalogueScreen(Screen):
    name = "catalogue"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._list = ListActions(session)

    def title(self) -> tuple[Line, Line]:
        listing, source = self.session.listing, self.session.review.settings.general.input
        filled = round(_BAR * listing.reviewed / len(listing.entries))
        progress = line(f"{listing.progress} ", ("█" * filled, Ink.GOOD), ("░" * (_BAR - filled), Ink.DIM), " ")
        return line(" ", (source.name if source else "", Ink.STRONG)), progress

    def hints(self) -> dict[str, str]:
        return {
            "open": "open",
            "accept_clean": "accept all clean",
            "show": "show only",
            "sort": "sort",
            "go_to": "go to",
            "quit": "quit",
            "find": "filter",
            "overview": "map",
            "accept": "accept",
            "reject": "reject",
            "undo": "undo",
            "network": "stations",
        }

    @property
    def _first(self) -> int:
        listing = self.session.listing
        return first_visible(listing.place_of(self.session.index) or 0, len(listing.order), self.page)

    def draw(self, width: int, height: int) -> list[Line]:
        listing, digits = self.session.listing, max(len(str(len(self.session.listing.entries))), 2)
        counts = listing.counts
        said = [
            (f" {counts[name]:,} {name} ", _INKS.get(name, Ink.DIM))
            for name in (*_INKS, "no waveforms")
            if counts[name] > 0
        ]
        unpicked = len(listing.entries) - counts.total()
        said += [(f" {unpicked:,} not picked yet", Ink.DIM)] if unpicked else []
        arranged = f" {len(listing.order):,} shown: {listing.arrangement} " if str(listing.arrangement) else ""
        place = "    lat      lon depth gap" if width >= _WIDE else ""
        titles = f" {'#':>{digits}} {'origin time':19} {place} mag   rms  ph {'status':12} why"
        rows = [self._row(index, digits, width) for index in listing.order[self._first : self._first + self.page]]
        return [
            spread(line(*said), line((arranged, Ink.STRONG)), width),
            line((titles, Ink.DIM)),
            *(rows or [line(" No event matches.")]),
        ]

    def _row(self, index: int, digits: int, width: int) -> Line:
        listing, is_selected = self.session.listing, index == self.session.index
        row, failure = listing.row(index), listing.failures.get(listing.entries[index].key)
        status = "failed" if failure else "edited" if row.status == "edited" else standing(row).replace("new", "")
        status = "gone" if listing.entries[index].key in listing.gone else status
        place = number(row.latitude, "7.3f") + number(row.longitude, "9.3f") + number(row.depth, "6.1f")
        place += number(row.gap, "4.0f")
        figures = number(row.magnitude, "z4.1f") + ("c" if listing.has_listed_magnitude(index) else " ")
        figures += number(row.rms, "5.2f" if (row.rms or 0) < 10 else "5.0f")
        figures += number(row.phases, "4d")
        why = "; ".join(filter(None, (listing.twin_in_words(index), row.doubts)))
        drawn = line(
            (">" if is_selected else " ", Ink.STRONG),
            (f"{index + 1:{digits}} ", Ink.DIM),
            (
                f"{format_time(row.time, 0) if row.time else '':19} {place * (width >= _WIDE)}{figures} ",
                Ink.DIM if row.status == "new" else Ink.TEXT,
            ),
            (
                f"{status.upper() if status in REVIEWED else status:12} ",
                Ink.BAD if failure else _INKS.get(status, Ink.DIM),
            ),
            (failure or why, Ink.DIM if row.status in REVIEWED else Ink.TEXT),
        ).fitted(width)
        return drawn.highlighted() if is_selected else drawn

    def move(self, rows: int) -> None:
        self._list.move(rows)

    def click(self, x: int, y: int, double: bool) -> EventScreen | None:
        order, place = self.session.listing.order, self._first + y - 2
        if y < 2 or place >= len(order):
            return None
        self.session.go(order[place])
        return EventScreen(self.session) if double else None

    def resume(self) -> None:
        """Another operator or a batch may have been at work."""
        if self.session.listing.is_complete and len(self.session.listing.entries) <= _REFRESH_UP_TO:
            self.session.compute(lambda: take_up_rows(self.session, overwrite=True), lambda _: None)

    def handlers(self) -> Handlers:
        own: Handlers = {
            "open": lambda: EventScreen(self.session),
            "accept_clean": self._accept_clean,
            "register": lambda: ask_register(self.session),
            "report": lambda: ask_for_bulletin(self.session),
            "overview": lambda: OverviewScreen(self.session, self._list),
        }
        return verdict_handlers(self.session) | self._list.handlers() | own

    def _accept_clean(self) -> Confirmation:
        listing, review = self.session.listing, self.session.review
        keys, unpicked = listing.clean_keys(), len(listing.entries) - listing.counts.total()
        rest = f" (leaving {unpicked:,} not picked yet)" if unpicked else ""
        if not keys:
            raise Refusal(f"no clean event is waiting{rest}")
        question = f"Accept {len(keys):,} clean event{'s' * (len(keys) > 1)}{rest}?"
        return Confirmation(question, lambda: self.session.act(lambda: review.accept_clean(keys), "writing"))
