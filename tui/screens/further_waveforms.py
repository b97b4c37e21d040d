"""More of a station's waveforms, read when the view leaves those at hand. Only the station screen ever sees them."""

from collections.abc import Callable
from dataclasses import replace

from ...engine.model.times import format_clock
from ...engine.pipeline.stretches import read_stretch
from ...engine.waveforms.recording import Recording, Trace
from ..plots.sheet import Ink
from ..plots.timeline import Span
from ..state.session import Session
from ..views.loaded import LoadedEvent, Signals, span_of

_AHEAD, _LONGEST = 120.0, 900.0
"""Seconds that are read beyond the view, and that are held at once unless the event's own window is longer."""
_ROUNDING = 0.5
_CLEAR_OF_EDGES = 5.0
"""Seconds that filters and pickers need to each side of a time."""


def window_around(view: Span, held: Span, longest: float) -> Span:
    """What is held, grown to take in the view and more beyond it. The far side gives way."""
    ahead = min(max(_AHEAD, view.length), max(longest - view.length, 0))
    if view.end > held.end:
        end = view.end + ahead
        return Span(min(max(held.start, end - longest), view.start), end)
    start = view.start - ahead
    return Span(start, max(min(held.end, start + longest), view.end))


class FurtherWaveforms:
    """One stretch at a time, read on the actions' worker: a pick whose key follows a pan finds its data there."""

    def __init__(self, session: Session, recording: Recording) -> None:
        self.recording, self._session = recording, session
        self._signals: Signals | None = None
        self._asked = 0
        self._longest = max(_LONGEST, span_of(recording).length + _AHEAD)

    @property
    def span(self) -> Span:
        """Of the data that have been read."""
        return span_of(self._latest)

    @property
    def _latest(self) -> Recording:
        return self._signals.waveforms.recordings[self.recording.station] if self._signals else self.recording

    def shown_in(self, loaded: LoadedEvent) -> LoadedEvent:
        """The event with the stretch in place of the station's own window."""
        if (own := self._signals) is None:
            return loaded
        recording = own.waveforms.recordings[code := self.recording.station]
        waveforms = replace(
            loaded.signals.waveforms, recordings=loaded.signals.waveforms.recordings | {code: recording}
        )
        signals = replace(loaded.signals, waveforms=waveforms, wood_anderson=own.wood_anderson)
        stations = loaded.stations | {code: replace(loaded.stations[code], recording=recording)}
        return replace(loaded, signals=signals, stations=stations)

    def reaching(self, loaded: LoadedEvent, start: float, end: float) -> LoadedEvent:
        """For measuring between two times. The event's own window serves where it can, so a pan changes no result."""
        own = span_of(self.recording)
        is_inside = own.start + _CLEAR_OF_EDGES <= start and end <= own.end - _CLEAR_OF_EDGES
        return loaded if is_inside else self.shown_in(loaded)

    def trace_at(self, time: float, trace: Trace) -> Trace:
        """A channel that was on show before the data at this time had come, as it is now."""
        return trace if trace.start <= time <= trace.end else self._latest.trace(trace.channel, trace.location) or trace

    def ask(self, view: Span, held: Span, then: Callable[[Span], None]) -> Span:
        """Returns the window that is being read. `then` gets what there really is, unless more has been asked since."""
        session, window = self._session, window_around(view, held, self._longest)
        signals, number = session.require_loaded().signals, self._asked + 1
        is_wood_anderson, self._asked = session.display.is_wood_anderson, number

        def read() -> None:
            self._read(signals, window)
            if is_wood_anderson:
                self.simulate()

        def settle() -> None:
            if number == self._asked:
                session.loader.nearby.also_over(self.span)
                session.refocus()
                then(self.span)

        session.compute(read, lambda _: None, "reading waveforms", finally_=settle)
        return window

    def say_what_is_missing(self, view: Span) -> None:
        held, code = self.span, self.recording.station
        if view.end > held.end + 1e-3:
            self._session.add_news(f"{code} has no more data after {format_clock(held.end)}", Ink.DOUBT)
        elif view.start < held.start - 1e-3:
            self._session.add_news(f"{code} has no more data before {format_clock(held.start)}", Ink.DOUBT)

    def simulate(self) -> None:
        """The stretch's Wood-Anderson traces. It is for a worker."""
        if self._signals:
            self._signals.simulated(self.recording.station, self._session.review.pipeline.responses)

    def _read(self, signals: Signals, window: Span) -> None:
        code, held = self.recording.station, self.span
        found = read_stretch(self._session.review.pipeline, signals.waveforms, code, window.start, window.end)
        if found.traces and not Span(held.start - _ROUNDING, held.end + _ROUNDING).covers(span_of(found)):
            waveforms = replace(signals.waveforms, recordings={code: found})
            self._signals = Signals(waveforms, waveforms)
