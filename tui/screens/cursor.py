"""The station screen's cursor: its time and channel, and the reading that it is on."""

from collections.abc import Callable
from dataclasses import replace

from ...engine.model import Wave
from ...engine.review.edits import Change
from ...engine.review.target import Target
from ...engine.waveforms.recording import Sensor, Trace
from ..plots.timeline import Span
from ..state.session import Session
from ..views import station as view
from ..views.loaded import LoadedEvent
from .further_waveforms import FurtherWaveforms
from .selection import Aim, Selection
from .viewport import Viewport

_NEAR_SHARE, _NEAR_SAMPLES = 0.05, 12
"""How far from the cursor the engine looks: this share of the view, or this many samples."""
_SAME_TIME = 0.0015


class Cursor(Selection):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._station: tuple[Viewport, FurtherWaveforms] | None = None
        self.channel = ""
        """Empty until the operator chooses one."""

    @property
    def port(self) -> Viewport:
        return self._opened()[0]

    @property
    def further(self) -> FurtherWaveforms:
        return self._opened()[1]

    @property
    def shown(self) -> LoadedEvent:
        """The event, with the waveforms that the operator has panned to."""
        return self.further.shown_in(self.session.require_loaded())

    def _opened(self) -> tuple[Viewport, FurtherWaveforms]:
        """Each station opens on both of its onsets, with the cursor on the reading in hand."""
        site, loaded, target = self.session.recorded_station(), self.session.require_loaded(), self.session.target
        assert site.recording
        if self._station is None or self._station[1].recording is not site.recording:
            further, time = FurtherWaveforms(self.session, site.recording), loaded.time_of(target)

            def read_more(span: Span, held: Span) -> Span:
                return further.ask(span, held, confine)

            def confine(bounds: Span) -> None:
                if self._station and self._station[0] is port:
                    further.say_what_is_missing(port.span)
                port.confine_to(bounds)

            port = Viewport(further.span, view.opening_span(loaded, target), time, read_more)
            self._station, self.channel = (port, further), ""
            # A pick beyond the event's window is worth reading for; a mere prediction is not.
            port.put_cursor(time if target.find(loaded.event) else min(max(time, port.bounds.start), port.bounds.end))
        return self._station

    @property
    def frame(self) -> view.Framing:
        return self.frame_for(self.session.target)

    def frame_for(self, target: Target) -> view.Framing:
        session, port = self.session, self.port
        frame = view.framing(self.shown, target, session.display, port.span, self.channel)
        return replace(frame, cursor=port.cursor)

    def aim(self) -> Aim:
        cursor, selected = self.port.cursor, self.session.target
        return lambda loaded: loaded.target_near(cursor, selected, _SAME_TIME)

    def edit(
        self,
        change: Callable[[LoadedEvent, Target], Change],
        aim: Aim | None = None,
        busy: str = "",
        follow: bool = False,
    ) -> None:
        """The change gets waveforms that reach to the cursor."""
        if not (self.session.site and self.session.site.recording):
            return super().edit(change, aim, busy, follow)
        further, near = self.further, self.search_window()
        return super().edit(lambda loaded, target: change(further.reaching(loaded, *near), target), aim, busy, follow)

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
