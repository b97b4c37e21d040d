"""One station's residuals across the catalogue, which show when a clock went wrong."""

from dataclasses import dataclass
from functools import partial

from ...engine.review.station_readings import History, residual_histories
from ...engine.triage.network import Fault
from ..plots.figure import Area, Limits
from ..plots.sheet import Ink, Line, line
from ..state.session import Session
from ..views.station_history import draw_history
from .screen import Handlers, Screen

_MOST_EVENTS = 5000
_MOST_FAULTS = 3


@dataclass(frozen=True)
class _Residuals:
    events: int
    span: Limits
    histories: dict[str, History]
    faults: list[Fault]


class StationHistoryScreen(Screen):
    name = "history"

    def __init__(self, session: Session, station: str) -> None:
        super().__init__(session)
        self._station = self._first_station = station
        self._found: _Residuals | None = None
        self._refresh()

    def title(self) -> tuple[Line, Line]:
        left, codes = line(" ", (self._station, Ink.STRONG), "  residuals in s"), self._codes
        if self._found is None:
            return left, Line()
        events = "the latest " * (self._found.events == _MOST_EVENTS) + f"{self._found.events:,}"
        return line(left, f", across {events} picked events"), line(f"{codes.index(self._station) + 1}/{len(codes)} ")

    def hints(self) -> dict[str, str]:
        return {"back": "back", "up/down": "station"}

    def draw(self, width: int, height: int) -> list[Line]:
        if (found := self._found) is None:
            return []
        faults = [line((f" {fault}", Ink.DOUBT)) for fault in found.faults if fault.station == self._station]
        area = Area(width, height - len(faults[-_MOST_FAULTS:]))
        return [*faults[-_MOST_FAULTS:], *draw_history(found.histories.get(self._station, {}), found.span, area)]

    def move(self, rows: int) -> None:
        codes = self._codes
        self._station = codes[min(max(codes.index(self._station) + rows, 0), len(codes) - 1)]

    def handlers(self) -> Handlers:
        """The worker takes its jobs in order, so the charts are read after an undo is done."""
        return {
            "left": partial(self.move, -1),
            "right": partial(self.move, 1),
            "undo": lambda: self.session.undo() or self._refresh(),
            "redo": lambda: self.session.redo() or self._refresh(),
        }

    @property
    def _codes(self) -> list[str]:
        return sorted({self._first_station, self._station, *(self._found.histories if self._found else ())})

    def _refresh(self) -> None:
        self.session.compute(self._read, partial(setattr, self, "_found"), "reading the store")

    def _read(self) -> _Residuals:
        review = self.session.review
        keys = review.store.latest_picked(_MOST_EVENTS)
        histories = residual_histories(review.store, keys)
        times = [it.time for history in histories.values() for series in history.values() for it in series] or [0.0]
        return _Residuals(len(keys), (min(times), max(times)), histories, review.workspace.judge.faults())
