"""A stretch of time across a row of cells."""

import math
from dataclasses import dataclass

from ...engine.model.times import format_clock
from .sheet import Ink, Line, Sheet

_STEPS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600)
_CELLS_PER_TICK = 13


@dataclass(frozen=True)
class Span:
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start

    def __contains__(self, time: float) -> bool:
        return self.start <= time < self.end

    def covers(self, other: "Span") -> bool:
        return self.start <= other.start and other.end <= self.end

    def column(self, time: float, width: int) -> int:
        return math.floor((time - self.start) / self.length * width)

    def time_at(self, column: float, width: int) -> float:
        """The middle of a cell."""
        return self.start + (column + 0.5) / width * self.length

    def shifted(self, seconds: float) -> "Span":
        return Span(self.start + seconds, self.end + seconds)

    def scaled(self, factor: float, about: float) -> "Span":
        return Span(about + (self.start - about) * factor, about + (self.end - about) * factor)

    def centred_on(self, time: float) -> "Span":
        return Span(time - self.length / 2, time + self.length / 2)

    def inside(self, bounds: "Span") -> "Span":
        """Moved, or cut, to lie within the bounds."""
        if self.length >= bounds.length:
            return bounds
        return self.shifted(max(bounds.start - self.start, 0) + min(bounds.end - self.end, 0))


def time_axis(span: Span, width: int, as_clock: bool = True) -> Line:
    """Ticks with their times beside them, in one row."""
    step = next((step for step in _STEPS if step * width / span.length >= _CELLS_PER_TICK), _STEPS[-1])
    decimals = max(0, -math.floor(math.log10(step)))
    sheet = Sheet(width, 1)
    sheet.write(0, 0, ("─" * width, Ink.DIM))
    for count in range(math.ceil(span.start / step), math.floor(span.end / step) + 1):
        time = count * step
        clock = format_clock(time, decimals)
        label = f"{time:.{decimals}f} s" if not as_clock else clock[3:] if decimals else clock
        if (x := span.column(time, width)) + len(label) < width:
            sheet.write(x, 0, ("┴" + label, Ink.DIM))
    return sheet.lines[0]
