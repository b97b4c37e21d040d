"""The overview screen: the events that the catalogue shows, on a map, in depth and in time."""

from collections import Counter
from dataclasses import replace
from functools import partial

from ...engine.model.times import format_time
from ..plots.figure import Area
from ..plots.sheet import Ink, Line, line
from ..state.filters import standing
from ..state.session import Session
from ..views.overview import Overview, Seismicity, Viewpoint, draw_overview
from ..views.words import position
from .event import EventScreen
from .list_actions import ListActions
from .screen import Handlers, Screen

_SAMPLE = 200
"""So many events, spread over the list, say which stations belong on the map. A station file may list the world's."""
_WIDEST, _CLOSEST = 1 / 16, 4096.0


class OverviewScreen(Screen):
    name = "overview"

    def __init__(self, session: Session, actions: ListActions) -> None:
        super().__init__(session)
        self._list, self._viewpoint = actions, Viewpoint()
        self._overview: Overview | None = None
        self._revision, self._is_reading = -1, False
        self._keep_up()

    def title(self) -> tuple[Line, Line]:
        listing = self.session.listing
        count = (
            f"{len(listing.order):,} of " * (len(listing.order) < len(listing.entries)) + f"{len(listing.entries):,}"
        )
        events = f"{count}{'' if listing.is_complete else '+'} event{'s' * (len(listing.entries) > 1)} "
        return line((" Overview  ", Ink.STRONG), str(listing.arrangement)), line(events)

    def hints(self) -> dict[str, str]:
        return {
            "back": "back",
            "up/down": "event",
            "open": "open",
            "find": "filter",
            "zoom_in/zoom_out": "zoom",
            "right": "turn section",
            "show": "show only",
            "sort": "sort",
        }

    def draw(self, width: int, height: int) -> list[Line]:
        self._keep_up()
        listing = self.session.listing
        if not listing.order:
            return [line(" No event matches.")]
        row = listing.row(self.session.index)
        charts = self._overview and draw_overview(self._overview, row, self._viewpoint, Area(width, height - 1))
        return [self._selected_event(), *(charts or ())]

    def move(self, rows: int) -> None:
        self._list.move(rows)

    def handlers(self) -> Handlers:
        return self._list.handlers() | {
            "open": lambda: EventScreen(self.session),
            "zoom_in": partial(self._zoom, 2.0),
            "zoom_out": partial(self._zoom, 0.5),
            "left": self._turn_section,
            "right": self._turn_section,
        }

    def _selected_event(self) -> Line:
        index = self.session.index
        row = self.session.listing.row(index)
        parts = [
            format_time(row.time, 0) if row.time else "unreadable",
            "no origin" if row.latitude is None or row.longitude is None else position(row.latitude, row.longitude),
            "" if row.depth is None else f"{row.depth:z.1f} km",
            "" if row.magnitude is None else f"M {row.magnitude:z.1f}",
            standing(row).replace("new", ""),
        ]
        return line(" ", ("★", Ink.CURSOR), (f" {index + 1}  ", Ink.DIM), "  ".join(filter(None, parts)))

    def _zoom(self, factor: float) -> None:
        self._viewpoint = replace(self._viewpoint, zoom=min(max(self._viewpoint.zoom * factor, _WIDEST), _CLOSEST))

    def _turn_section(self) -> None:
        self._viewpoint = replace(self._viewpoint, is_south_to_north=not self._viewpoint.is_south_to_north)

    def _keep_up(self) -> None:
        """Rows change under the screen, as events arrive and are picked. One reading runs at a time."""
        if not self._is_reading and self._revision != self.session.listing.revision:
            self._revision, self._is_reading = self.session.listing.revision, True
            busy = "" if self._overview else "reading the catalogue"
            self.session.compute(self._read, self._show, busy, lambda: setattr(self, "_is_reading", False))

    def _read(self) -> Overview:
        listing, model = self.session.listing, self.session.review.pipeline.model
        order = list(listing.order)
        sample = sorted(order)[:: len(order) // _SAMPLE + 1] if model else ()
        codes = Counter(code for index in sample for code in sorted(self._list.stations_in(listing.entries[index])))
        stations = [site for code, _ in codes.most_common() if model and (site := model.stations.get(code))]
        return Overview(Seismicity.of(map(listing.row, order), stations), stations)

    def _show(self, overview: Overview) -> None:
        self._overview = overview
