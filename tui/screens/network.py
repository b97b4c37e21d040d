"""Each station across the catalogue, with its faults and its corrections."""

from dataclasses import dataclass, field

from ...engine.pipeline.corrections import corrections_of
from ...engine.review.actions import Review
from ...engine.review.correcting import lacks_corrections
from ...engine.review.station_statistics import StationStatistics, station_statistics
from ...engine.triage.network import Fault
from ..plots.sheet import Ink, Line, Sheet, blank_to, first_visible, line
from ..state.session import Session
from ..views.words import number, wrapped
from .correction_actions import CorrectionActions
from .screen import Handlers, Screen
from .station_history import StationHistoryScreen

_MOST_EVENTS = 1000
_FIGURES = 42
_HEADER = 2


@dataclass(frozen=True)
class _Survey:
    events: int = 0
    rows: list[StationStatistics] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    uncorrected: int = 0
    """How many of the events have been worked on, and lack a correction."""

    @classmethod
    def of(cls, review: Review) -> "_Survey":
        records = [*filter(None, map(review.store.record, review.store.latest_picked(_MOST_EVENTS)))]
        faults, settings = review.workspace.judge.faults(), review.settings
        rows = station_statistics(records, faults)
        listed = {row.code.upper() for row in rows}
        left_out = (
            code for code in settings.stations if code and code not in listed and corrections_of(code, settings)
        )
        rows += (StationStatistics(code, 0, {"P": 0, "S": 0}, {"P": None, "S": None}, None, "") for code in left_out)
        return cls(len(records), rows, faults, sum(lacks_corrections(review, record) for record in records))


class NetworkScreen(Screen):
    name = "network"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._survey, self._first = _Survey(), 0
        self._station = session.station if session.has_chosen else ""
        self.resume()

    def resume(self) -> None:
        self._read("reading the store")

    def _read(self, busy: str = "") -> None:
        self._revision = self.session.listing.revision
        self.session.compute(lambda: _Survey.of(self.session.review), self._show, busy)

    def _show(self, survey: _Survey) -> None:
        self._survey = survey
        if survey.rows:
            self._station = survey.rows[self._at].code

    @property
    def _at(self) -> int:
        return next((at for at, row in enumerate(self._survey.rows) if row.code == self._station), 0)

    @property
    def _actions(self) -> CorrectionActions:
        return CorrectionActions(self.session, self._station, self._survey.faults, self.resume)

    def title(self) -> tuple[Line, Line]:
        count, rows = self._survey.events, self._survey.rows
        events = f"the latest {count:,}" if count == _MOST_EVENTS else f"{count:,}"
        state = "applied, not saved  " * bool(self.session.review.applied.unsaved)
        return line((" Stations", Ink.STRONG), f" across {events} picked events"), line(f"{state}{len(rows)} stations ")

    def hints(self) -> dict[str, str]:
        actions = self._actions
        pressing = {
            "take_correction": "take it" * bool(actions.suggestions),
            "correct_reviewed": "reviewed too" * bool(self._survey.uncorrected),
            "save": "save" * bool(self.session.review.applied.unsaved),
        }
        return {command: words for command, words in pressing.items() if words} | {
            "back": "back",
            "open": "history",
            "correct_clock": "clock",
            "reverse_polarity": "reverse",
            "leave_out": "leave out",
            **({"remove_correction": "remove"} if actions.corrections else {}),
            "undo": "undo",
        }

    def move(self, rows: int) -> None:
        if listed := self._survey.rows:
            self._station = listed[min(max(self._at + rows, 0), len(listed) - 1)].code

    def click(self, x: int, y: int, double: bool) -> None:
        if y >= _HEADER:
            self.move(self._first + y - _HEADER - self._at)

    def handlers(self) -> Handlers:
        session = self.session
        return self._actions.handlers() | {
            "open": lambda: StationHistoryScreen(session, self._station) if self._station else None,
            "undo": lambda: session.undo() or self.resume(),
            "redo": lambda: session.redo() or self.resume(),
        }

    def draw(self, width: int, height: int) -> list[Line]:
        if self.session.is_idle and self._revision != self.session.listing.revision:  # Events were picked meanwhile.
            self._read()
        listed, settings = self._survey.rows, self.session.review.settings
        name = max([5, *(len(row.code) for row in listed)])
        cells = min(max((width - name - _FIGURES - 30) // 2, 0), 30)
        reach = max([0.5, *(abs(row.residual["P"] or 0) for row in listed)])
        scale = f"{f'{-reach:+.1f}':<{cells}}0{f'{reach:+.1f}':>{cells}}" if cells > 4 else ""
        header = [
            line((f"{'':{name}}            picked    median residual, s", Ink.DIM)),
            line((f" {'stn':{name}} events     P    S       P      S spread  {scale}", Ink.DIM)),
        ]
        room = min(len(listed), height - _HEADER - max(height // 3, 2))
        self._first, rows = first_visible(self._at, len(listed), room), []
        for row in listed[self._first : self._first + room]:
            note = ", ".join(filter(None, ("corrected" * bool(corrections_of(row.code, settings)), row.remark)))
            drawn = _row(row, name, cells if scale else 0, reach, note, row.code == self._station).fitted(width)
            rows.append(drawn.highlighted() if row.code == self._station else drawn)
        return blank_to([*header, *rows, Line(), *self._details(width)], height)

    def _details(self, width: int) -> list[Line]:
        """The selected station's faults and corrections."""
        actions, count, keys = self._actions, self._survey.uncorrected, self.session.keymap
        lacking = f"{count:,} reviewed event{'s have' if count > 1 else ' has'} other corrections"
        said = [(lacking, Ink.STRONG)] * bool(count)
        said += [(f"in force: {it}", Ink.GOOD) for it in actions.corrections]
        said += [(str(fault), Ink.DOUBT) for fault in self._survey.faults if fault.station == self._station]
        said += [(f"{keys.key_for('take_correction')} takes: {it}", Ink.TEXT) for it in actions.suggestions]
        return [row for text, ink in said for row in wrapped(text, width, ink)]


def _row(row: StationStatistics, name: int, cells: int, reach: float, note: str, is_selected: bool) -> Line:
    bar = Sheet(2 * cells + 1 if cells else 0, 1)
    length = round((row.residual["P"] or 0) / reach * cells)
    bar.write(cells + min(length, 0) + (length > 0), 0, ("█" * abs(length), Ink.DOUBT if row.remark else Ink.P))
    bar.write(cells, 0, ("│", Ink.DIM))
    figures = f"{row.events:7,} {row.rate['P']:5.0%}{row.rate['S']:5.0%} "
    figures += (
        f"{number(row.residual['P'], '+z7.2f')}{number(row.residual['S'], '+z7.2f')}{number(row.spread, '7.2f')}  "
    )
    return line(
        (f"{' >'[is_selected]}{row.code:{name}}", Ink.STRONG),
        figures,
        bar.lines[0],
        " " * bool(cells),
        (note, Ink.DOUBT),
    )
