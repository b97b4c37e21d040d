"""The quality screen."""

from ..plots.figure import Area
from ..plots.sheet import Line
from ..views import words
from ..views.quality import draw_quality, page_count
from ..views.subject import Subject
from .reviewing import EventBoundScreen


class QualityScreen(EventBoundScreen):
    name = "quality"
    _page = 0

    @property
    def _area(self) -> Area:
        width, height = self.console.body_size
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

    def draw_subject(self, subject: Subject, width: int, height: int) -> list[Line]:
        page = self._page % page_count(self._area)
        return [words.origin_line(subject, width), *draw_quality(subject, self.session.station, self._area, page)]

    def do_left(self) -> None:
        self._page -= 1

    def do_right(self) -> None:
        self._page += 1
