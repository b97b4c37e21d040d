"""The station screen: one station's traces, with a cursor."""

from dataclasses import replace
from functools import partial

from ...engine.review.new_event import Sighting
from ...engine.review.target import Refusal
from ...engine.waveforms.recording import Trace
from ..plots.figure import Area
from ..plots.sheet import Line, blank_to, line
from ..state.session import Session
from ..views import captions
from ..views import station as view
from ..views.loaded import LoadedEvent, StationRow
from ..views.panels import later_phases_row
from ..views.spectrum import draw_spectrum
from .amplitude_actions import amplitude_handlers
from .cursor import Cursor
from .cursor_actions import cursor_handlers
from .display_actions import Filters, display_handlers
from .event_actions import event_handlers
from .one_event import OneEventScreen
from .pick_actions import pick_handlers
from .regrouping_actions import register
from .screen import Back, Handlers

_FAR, _ZOOM_STEP = 8, 2.0


class StationScreen(OneEventScreen):
    name = "station"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        session.recorded_station()  # Without waveforms there is nothing to open.
        self.cursor, self._filters = Cursor(session), Filters(session)
        self._rows_of: dict[Trace, range] = {}
        self._top = 1

    def hints(self) -> dict[str, str]:
        if self.session.display.is_wood_anderson:
            own = {
                "amplitude": "swing at cursor",
                "largest_amplitude": "largest",
                "delete": "delete",
                "wood_anderson": "traces",
            }
        else:
            own = {"repick_p/repick_s": "pick near", "pick_p/pick_s": "pick here", "next_candidate": "other onset"}
        return own | {
            "zoom_in/zoom_out": "zoom",
            "accept": "accept",
            "back": "back",
            "left/right": "cursor",
            "far_left/far_right": "faster",
            "up/down": "station",
            "other_pick": "next pick",
            "next_filter": "filter",
            "whole": "whole",
            "reject_pick": "reject amplitude" if self.session.display.is_wood_anderson else "reject pick",
            "undo": "undo",
            "next_doubt": "stop",
            "looked_fine": "fine",
        }

    def draw_loaded(self, loaded: LoadedEvent, width: int, height: int) -> list[Line]:
        site = self.session.site
        if site is None or site.recording is None:
            return [Line(), line(f" {self.session.station or 'This event'} has no waveforms.")]
        loaded, frame, display = self.cursor.shown, self.cursor.frame, self.session.display
        foot = captions.details(loaded, frame, self.cursor.target(), display, width, roomy=height >= 30)
        top = [captions.heading(loaded, frame, display, width)]
        if display.later_phases and display.mode != "spectrum":
            top.append(later_phases_row(loaded.later_phases(site.code), frame.span, width))
        rows, self._top = height - len(top) - len(foot), len(top)
        if display.mode == "spectrum":
            body = draw_spectrum(frame.active, frame.span, site.expected["P"], Area(width, rows))
        else:
            picture = view.draw_station(loaded, frame, display, width, rows)
            body, self._rows_of = picture.lines, picture.rows_of
        return [*top, *blank_to(body, rows), *foot]

    def move(self, rows: int) -> None:
        """Stations without waveforms are passed over."""
        stations: list[StationRow] = list(self.session.require_loaded().stations.values())
        at = next((at for at, site in enumerate(stations) if site.code == self.session.station), 0)
        beyond = stations[at + 1 :] if rows > 0 else stations[:at][::-1]
        self.session.select(next((site.code for site in beyond if site.recording), self.session.station))

    def click(self, x: int, y: int, double: bool) -> None:
        cursor, port = self.cursor, self.cursor.port
        port.put_cursor(port.span.time_at(x, self.size[0]))
        if trace := next((trace for trace, rows in self._rows_of.items() if y - self._top in rows), None):
            cursor.channel = view.channel_of(replace(cursor.frame, active=trace))

    def scroll(self, step: int) -> None:
        self._zoom_by(1.4**step)

    def handlers(self) -> Handlers:
        session, cursor, display = self.session, self.cursor, self.session.display
        shared = event_handlers(session) | pick_handlers(cursor) | display_handlers(session, self._filters)
        return (
            shared
            | cursor_handlers(cursor)
            | amplitude_handlers(cursor)
            | {
                "one_or_all": Back,
                "register_here": lambda: register(session, Sighting(cursor.port.cursor, session.station)),
                "left": partial(self._step_cursor, -1),
                "right": partial(self._step_cursor, 1),
                "far_left": partial(self._step_cursor, -_FAR),
                "far_right": partial(self._step_cursor, _FAR),
                "zoom_in": partial(self._zoom_by, 1 / _ZOOM_STEP),
                "zoom_out": partial(self._zoom_by, _ZOOM_STEP),
                "pan_left": lambda: cursor.port.pan(-0.25),
                "pan_right": lambda: cursor.port.pan(0.25),
                "whole": lambda: cursor.port.toggle_whole(),
                "later_phases": lambda: session.restyle(later_phases=not display.later_phases),
                "channel": self._next_channel,
                "components": lambda: session.restyle(all_components=not display.all_components),
                "rotate": self._toggle_rotation,
                "spectrum": lambda: session.restyle(mode="traces" if display.mode == "spectrum" else "spectrum"),
                "wood_anderson": self._toggle_wood_anderson,
            }
        )

    def _step_cursor(self, columns: int) -> None:
        self.cursor.port.step(columns, self.size[0], self.cursor.frame.active)

    def _zoom_by(self, factor: float) -> None:
        self.cursor.port.zoom(factor, self.cursor.frame.active.rate)

    def _next_channel(self) -> None:
        self.cursor.channel = view.next_channel(self.cursor.frame)

    def _toggle_rotation(self) -> None:
        session = self.session
        if session.display.is_wood_anderson:
            raise Refusal("Wood-Anderson traces are not rotated")
        why = view.why_not_rotated(session.require_loaded(), session.recorded_station(), self.cursor.frame.sensor)
        if why and not session.display.rotate:
            raise Refusal(why)
        session.restyle(rotate=not session.display.rotate)

    def _toggle_wood_anderson(self) -> None:
        session, is_on = self.session, self.session.display.is_wood_anderson
        if not is_on and session.review.pipeline.responses is None:
            raise Refusal("the Wood-Anderson view needs instrument responses (--responses)")
        session.restyle(mode="traces" if is_on else "wood-anderson")
        session.refocus()
        if not is_on and session.site and session.site.recording:
            session.compute(self.cursor.further.simulate, lambda _: None)
