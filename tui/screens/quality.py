"""The quality screen."""

from functools import partial

from ..plots.figure import Area
from ..plots.sheet import Line
from ..views import words
from ..views.loaded import LoadedEvent
from ..views.quality import draw_quality, page_count
from .event_actions import event_handlers
from .one_event import OneEventScreen
from .origin_actions import origin_handlers
from .screen import Handlers


class QualityScreen(OneEventScreen):
    name = "quality"
    _page = 0

    @property
    def _area(self) -> Area:
        width, height = self.size
        return Area(width, height - 1)

    def hints(self) -> dict[str, str]:
        pages = page_count(self._area)
        turning = {"left/right": f"page {self._page % pages + 1} of {pages}"} if pages > 1 else {}
        station = {"up/down": f"station ({self.session.station})"}
        return (
            turning
            | {"back": "back"}
            | station
            | {"network": "all events", "accept": "accept", "next/previous": "event", "locate": "locate"}
        )

    def draw_loaded(self, loaded: LoadedEvent, width: int, height: int) -> list[Line]:
        page = self._page % page_count(self._area)
        return [words.origin_line(loaded, width), *draw_quality(loaded, self.session.station, self._area, page)]

    def handlers(self) -> Handlers:
        shared = event_handlers(self.session) | origin_handlers(self.session)
        return shared | {"left": partial(self._turn, -1), "right": partial(self._turn, 1)}

    def _turn(self, pages: int) -> None:
        self._page += pages
