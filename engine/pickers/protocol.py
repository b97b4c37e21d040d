"""What a picker is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from ..model import Pick, Wave
from ..settings import Parameters
from ..signal import Samples
from ..waveforms.recording import Recording, Trace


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


@dataclass(frozen=True, eq=False)
class Curve:
    """A characteristic function, for the console to draw."""

    name: str
    start: float
    rate: float
    values: Samples = field(repr=False)


@dataclass(frozen=True, slots=True)
class Window:
    """A stretch that a stage searched or measured. An intermediate pick is one of no length."""

    name: str
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Attempt:
    """A picker's answer for one phase at one station."""

    pick: Pick | None = None
    """At weight 4, with its `rejection`, where an onset was found but failed a check."""
    reason: str = ""
    """Why there is no pick."""
    tried: bool = True
    """False where there was nothing to pick on, so that a catalogue pick stands unjudged."""
    evidence: tuple[str, ...] = ()
    alternatives: tuple[Pick, ...] = ()
    """Other candidates, the likeliest first."""
    curves: tuple[Curve, ...] = ()
    """In the order of the stages. The first is the one to show where there is room for only one."""
    windows: tuple[Window, ...] = ()
    """The first is the search window."""
    notes: tuple[str, ...] = ()
    """Warnings about the settings, such as a band that was lowered."""
    doubts: tuple[str, ...] = ()
    """Reasons for the operator to look at this pick."""


class Picker(Protocol):
    """A module with these two pure functions. Any picker's P can be paired with any picker's S."""

    pick_p: Callable[[Recording, Guide, Parameters], Attempt]
    pick_s: Callable[[Recording, Guide, Parameters, Pick | None], Attempt]
    """Its last argument is the station's P, if there is one in use."""


def pick_on(trace: Trace, wave: Wave, time: float, **details: Any) -> Pick:
    """An automatic pick on a trace, to the millisecond that Nordic can hold."""
    codes = trace.channel, trace.network, trace.location
    return Pick(trace.station, wave, round(float(time), 3), details.pop("weight", 0), *codes, automatic=True, **details)
