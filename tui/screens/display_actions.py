"""How traces are filtered and scaled, on the event screen and the station screen."""

from ..state.session import Session
from ..views.display import BEST_BAND, RAW, Filter, parse_filter_text
from .dialogs import Prompt
from .screen import Handlers

_GAIN_STEP, _MOST_GAIN = 2.0, 4096.0
_FILTER_HINT = "2-8, hp 1, lp 5, raw, auto, or BW(3,2,8)"


class Filters:
    def __init__(self, session: Session) -> None:
        self._session, self._before_raw = session, BEST_BAND

    def next(self) -> None:
        cycle = [BEST_BAND, *map(Filter, self._session.review.settings.at().console.filters), RAW]
        now = self._session.display.filter
        self._use(cycle[(cycle.index(now) + 1) % len(cycle) if now in cycle else 0])

    def typed(self, text: str) -> None:
        self._use(parse_filter_text(text))

    def toggle_raw(self) -> None:
        now = self._session.display.filter
        self._use(self._before_raw if now == RAW else RAW)
        self._before_raw = BEST_BAND if now == RAW else now

    def _use(self, filter: Filter) -> None:
        session, site = self._session, self._session.site
        if filter.chain and site and site.recording:
            filter.apply(site.recording.traces[0])  # Refuse it now, and not at each drawing.
        session.restyle(filter=filter)
        session.say(f"filter: {filter.name()}")


def display_handlers(session: Session, filters: Filters) -> Handlers:
    now = session.display
    return {
        "more_gain": lambda: session.restyle(gain=min(now.gain * _GAIN_STEP, _MOST_GAIN)),
        "less_gain": lambda: session.restyle(gain=max(now.gain / _GAIN_STEP, 1 / _MOST_GAIN)),
        "next_filter": filters.next,
        "type_filter": lambda: Prompt("Filter", filters.typed, hint=_FILTER_HINT),
        "band": filters.typed,
        "raw": filters.toggle_raw,
        "predicted": lambda: session.restyle(predicted=not now.predicted),
        "curves": lambda: session.restyle(first_curve=now.first_curve + 1),
    }
