"""The station screen's cursor: its time and channel, and the reading that it is on."""

from dataclasses import replace

from ...engine.model import Wave
from ...engine.review.target import Target
from ...engine.waveforms.recording import Recording, Sensor, Trace
from ..state.session import Session
from ..views import station as view
from .selection import Aim, Selection
from .viewport import Viewport

_NEAR_SHARE, _NEAR_SAMPLES = 0.05, 12
"""How far from the cursor the engine looks: this share of the view, or this many samples."""
_SAME_TIME = 0.0015


class Cursor(Selection):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._port: tuple[Recording, Viewport] | None = None
        self.channel: view.Channel | None = None
        """None until the operator chooses one."""

    @property
    def port(self) -> Viewport:
        """Each station opens on both of its onsets, with the cursor on the reading in hand."""
        site, loaded, target = self.session.recorded_station(), self.session.require_loaded(), self.session.target
        assert site.recording
        if self._port is None or self._port[0] is not site.recording:
            self._port = site.recording, Viewport(view.whole_span(site), view.opening_span(loaded, target), 0)
            self._port[1].put_cursor(loaded.time_of(target))
            self.channel = None
        return self._port[1]

    @property
    def frame(self) -> view.Framing:
        return self.frame_for(self.session.target)

    def frame_for(self, target: Target) -> view.Framing:
        session, port = self.session, self.port
        frame = view.framing(session.require_loaded(), target, session.display, port.span, self.channel)
        return replace(frame, cursor=port.cursor)

    def aim(self) -> Aim:
        cursor, selected = self.port.cursor, self.session.target
        return lambda loaded: loaded.target_near(cursor, selected, _SAME_TIME)

    def search_window(self) -> tuple[float, float]:
        return self.near(_NEAR_SAMPLES / self.frame.active.rate)

    def search_sensor(self, wave: Wave) -> Sensor | None:
        """The one on show, unless nobody chose it and it lacks the wave's components."""
        sensor = self.frame.sensor
        return sensor if self.channel or (sensor.vertical if wave == "P" else sensor.horizontals) else None

    def show_pick(self, target: Target) -> None:
        self.session.aim_at(target)
        if self.session.site and self.session.site.recording:
            self.port.put_cursor(self.session.require_loaded().time_of(target))

    def near(self, least: float) -> tuple[float, float]:
        """The stretch around the cursor that a key reaches."""
        port = self.port
        reach = max(_NEAR_SHARE * port.span.length, least)
        return port.cursor - reach, port.cursor + reach

    def trace_for(self, wave: Wave | None) -> Trace:
        """Until a channel is chosen, each wave goes to its own among those on show."""
        frame = self.frame
        if wave is None or wave == frame.wave:
            return frame.active
        own = self.frame_for(Target(frame.site.code, wave)).active
        return own if own in frame.traces else frame.active
