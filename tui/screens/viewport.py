"""The stretch of a trace on show, and the cursor in it."""

from collections.abc import Callable
from dataclasses import dataclass

from ...engine.waveforms.recording import Trace
from ..plots.timeline import Span

_FEWEST_SAMPLES = 16
_ROUNDING = 1e-6


@dataclass
class Viewport:
    """The cursor is always in view, and the view always on the data that are at hand or being read."""

    bounds: Span
    span: Span
    cursor: float
    read_more: Callable[[Span, Span], Span]
    """Given a view that leaves the bounds, and those, it returns the bounds of what is being read."""
    before_whole: Span | None = None

    def put_cursor(self, time: float) -> None:
        if not self.bounds.start <= time <= self.bounds.end:
            self.show(self.span.centred_on(time))
        self._keep_cursor_near(time)

    def show(self, span: Span) -> None:
        if not self.bounds.scaled(1 + _ROUNDING, self.bounds.time_at(0, 1)).covers(span):
            self.bounds = self.read_more(span, self.bounds)
        self.span = span.inside(self.bounds)

    def confine_to(self, bounds: Span) -> None:
        """The data have come, and may fall short of what was asked for."""
        self.bounds, self.span = bounds, self.span.inside(bounds)
        self._keep_cursor_near(self.cursor)

    def _keep_cursor_near(self, time: float) -> None:
        self.cursor = min(max(time, self.bounds.start), self.bounds.end - 1e-4)
        if self.cursor not in self.span:
            self.span = self.span.centred_on(self.cursor).inside(self.bounds)

    def step(self, columns: int, width: int, trace: Trace) -> None:
        """By whole samples, and by at least one however close the zoom."""
        samples = max(round(self.span.length / width * trace.rate), 1)
        self.put_cursor(trace.time_at(round((self.cursor - trace.start) * trace.rate) + columns * samples))

    def zoom(self, factor: float, rate: float) -> None:
        """Zooming in also brings a cursor that is near an edge to the middle."""
        factor = max(factor, min(_FEWEST_SAMPLES / rate / self.span.length, 1))
        span = self.span.scaled(factor, self.cursor)
        self.span = (
            span if self.cursor in span.scaled(0.7, span.time_at(0, 1)) else span.centred_on(self.cursor)
        ).inside(self.bounds)

    def pan(self, share: float) -> None:
        old = self.span
        self.show(old.shifted(share * old.length))
        self._keep_cursor_near(self.cursor if self.cursor in self.span else self.cursor + self.span.start - old.start)

    def toggle_whole(self) -> None:
        if self.span == self.bounds and self.before_whole:
            self.span = self.before_whole.inside(self.bounds)
            self._keep_cursor_near(self.cursor)
        else:
            self.before_whole, self.span = self.span, self.bounds
