"""What a picker is told of a station before it looks at the waveforms."""

from dataclasses import dataclass
from typing import Literal

from . import Wave


@dataclass(frozen=True, slots=True)
class Guide:
    """Where a station's onsets are expected."""

    p: float
    s: float | None = None
    """None where nothing predicts it; S is then searched after P."""
    basis: Literal["origin", "relocation", "pick", "event"] = "origin"
    """The starting origin, one from the engine's own picks, the station's catalogue pick, or just the event's time."""
    slack: float = 0.0
    """Seconds to add to each side of a picker's own windows, where the times are mere guesses."""
    distance: float | None = None
    catalogue_p: float | None = None
    catalogue_s: float | None = None
    origin_time: float | None = None
    depth: float | None = None
    within: tuple[float, float] | None = None
    """The operator's own search window. It replaces the picker's."""
    p_spread: float | None = None
    s_spread: float | None = None
    """By how many seconds `p` and `s` may be off, where the other picks of the event tell."""
    azimuth: float | None = None
    """Of the station, from the origin."""

    def expected(self, wave: Wave) -> float | None:
        return self.p if wave == "P" else self.s

    def window(self, time: float, before: float, after: float) -> tuple[float, float]:
        """A picker's search window around an expected time."""
        return self.within or (time - before - self.slack, time + after + self.slack)
