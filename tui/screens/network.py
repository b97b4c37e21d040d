"""Each station across the catalogue."""

from ...engine.review.station_statistics import StationStatistics, station_statistics
from ...engine.triage.network import Fault
from ..plots.sheet import Ink, Line, Sheet, line
from ..state.session import Session
from ..views.words import number
from .screen import Screen

_MOST_EVENTS = 1000
_FIGURES = 42


class NetworkScreen(Screen):
    name = "network"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._rows: list[StationStatistics] = []
        self._faults: list[Fault] = []
        self._events = self._top = 0
        session.compute(self._count, self._show, "reading the store")

    def _count(self) -> tuple[int, list[Fault], list[StationStatistics]]:
        review = self.session.review
        keys, faults = review.store.latest_picked(_MOST_EVENTS), review.workspace.judge.faults()
        return len(keys), faults, station_statistics(filter(None, map(review.store.record, keys)), faults)

    def _show(self, counted: tuple[int, list[Fault], list[StationStatistics]]) -> None:
        self._events, self._faults, self._rows = counted

    def title(self) -> tuple[Line, Line]:
        events = f"the latest {self._events:,}" if self._events == _MOST_EVENTS else f"{self._events:,}"
        return line((" Stations", Ink.STRONG), f" across {events} picked events"), line(f"{len(self._rows)} stations ")

    def hints(self) -> dict[str, str]:
        return {"back": "back", "down/up": "scroll"}

    def move(self, rows: int) -> None:
        self._top = max(min(self._top + rows, len(self._rows) + len(self._faults) + bool(self._faults) - self.page), 0)

    def draw(self, width: int, height: int) -> list[Line]:
        name = max([5, *(len(row.code) for row in self._rows)])
        cells = min(max((width - name - _FIGURES - 30) // 2, 0), 30)
        reach = max([0.5, *(abs(row.residual["P"] or 0) for row in self._rows)])
        scale = f"{f'{-reach:+.1f}':<{cells}}0{f'{reach:+.1f}':>{cells}}" if cells > 4 else ""
        header = [
            line((f"{'':{name}}            picked    median residual, s", Ink.DIM)),
            line((f" {'stn':{name}} events     P    S       P      S spread  {scale}", Ink.DIM)),
        ]
        rows = [_row(row, name, cells if scale else 0, reach) for row in self._rows[self._top : self._top + height]]
        faults = [line(), *(line((f" {fault}", Ink.DOUBT)) for fault in self._faults)] if self._faults else []
        return header + [*rows, *faults[max(self._top - len(self._rows), 0) :]][: height - 2]


def _row(row: StationStatistics, name: int, cells: int, reach: float) -> Line:
    bar = Sheet(2 * cells + 1 if cells else 0, 1)
    length = round((row.residual["P"] or 0) / reach * cells)
    bar.write(cells + min(length, 0) + (length > 0), 0, ("█" * abs(length), Ink.DOUBT if row.remark else Ink.P))
    bar.write(cells, 0, ("│", Ink.DIM))
    figures = f"{row.events:7,} {row.rate['P']:5.0%}{row.rate['S']:5.0%} "
    figures += (
        f"{number(row.residual['P'], '+z7.2f')}{number(row.residual['S'], '+z7.2f')}{number(row.spread, '7.2f')}  "
    )
    return line((f" {row.code:{name}}", Ink.STRONG), figures, bar.lines[0], " " * bool(cells), (row.remark, Ink.DOUBT))
