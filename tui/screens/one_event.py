"""What the event, station and quality screens share: they show the selected event, once it is ready."""

from abc import abstractmethod

from ...engine.model.times import format_time
from ..plots.sheet import Ink, Line, line
from ..views import words
from ..views.loaded import LoadedEvent
from .screen import Screen


class OneEventScreen(Screen):
    @abstractmethod
    def draw_loaded(self, loaded: LoadedEvent, width: int, height: int) -> list[Line]: ...

    def title(self) -> tuple[Line, Line]:
        session, listing = self.session, self.session.listing
        at = listing.place_of(session.index)
        place = f"{'-' if at is None else at + 1}/{len(listing.order)}{'' if listing.is_complete else '+'}"
        if session.loaded:
            return words.title(session.loaded, place)
        time = listing.row(session.index).time
        return line(f" {place}  ", (format_time(time) if time else "", Ink.STRONG)), Line()

    def draw(self, width: int, height: int) -> list[Line]:
        if loaded := self.session.loaded:
            return self.draw_loaded(loaded, width, height)
        failure = self.session.listing.failures.get(self.session.entry.key)
        return [Line(), *words.wrapped(failure or "picking…", width, Ink.BAD if failure else Ink.DIM)]

    def move(self, rows: int) -> None:
        if codes := list(self.session.require_loaded().stations):
            self.session.select(codes[min(max(codes.index(self.session.station) + rows, 0), len(codes) - 1)])
