"""What a catalogue shows of its network."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

from ..model import Wave
from ..model.times import format_time

FaultKind = Literal["clock", "polarity", "gain", "dead"]
_SAME_SIZE = 0.3
_RELOCATION = 5.0
"""Seconds by which an origin time may have moved since a fault was found."""


@dataclass(frozen=True, slots=True)
class StationTerm:
    """How one wave usually arrives at one station, in seconds."""

    delay: float
    """What the model lacks there. It is larger than `residual`, of which the origins have taken up a part."""
    residual: float
    scatter: float
    """Of the residuals, once every station's delay is allowed for."""
    events: int


@dataclass(frozen=True, slots=True)
class Fault:
    """What was wrong with a station, from the first event that shows it to the last."""

    station: str
    kind: FaultKind
    start: float
    end: float
    events: int
    sizes: tuple[float, float] = (0.0, 0.0)
    """Near the start and near the end: seconds late for a clock, units of ML too high for a gain."""
    channel: str = ""
    sound_before: float | None = None
    sound_after: float | None = None
    """The nearest events that show the station right. Those between them and the span show nothing either way."""

    def may_hold_at(self, time: float) -> bool:
        is_after_start = self.sound_before is None or time > self.sound_before + _RELOCATION
        is_before_end = self.sound_after is None or time < self.sound_after - _RELOCATION
        return (is_after_start and is_before_end) or self.start - _RELOCATION <= time <= self.end + _RELOCATION

    @property
    def what(self) -> str:
        first, last = self.sizes
        size = " to ".join(dict.fromkeys(f"{abs(size):.1f}" for size in (first, last)))
        return {
            "clock": f"clock {size} s {'late' if first > 0 else 'early'}",
            "polarity": "polarity reversed",
            "gain": f"gain puts its ML {size} too {'high' if first > 0 else 'low'}",
            "dead": f"{self.channel} dead",
        }[self.kind]

    def __str__(self) -> str:
        span = f"from {format_time(self.start, 0)} to {format_time(self.end, 0)}"
        return f"{self.station}: {self.what} {span} ({self.events:,} events)"


@dataclass(frozen=True)
class Network:
    """With no arguments, a network of which nothing is known."""

    terms: dict[str, dict[Wave, StationTerm]] = field(default_factory=dict)
    vp_vs: float | None = None
    wadati_offsets: dict[str, float] = field(default_factory=dict)
    """Seconds by which each station usually lies above a line of that slope."""
    faults: tuple[Fault, ...] = ()

    def term(self, station: str, wave: Wave | None) -> StationTerm | None:
        return self.terms.get(station, {}).get(wave) if wave else None

    def usual_residual(self, station: str, wave: Wave | None) -> float:
        return term.residual if (term := self.term(station, wave)) else 0.0

    def faults_at(self, time: float, *kinds: FaultKind) -> dict[str, Fault]:
        """By station."""
        lasting = (fault for fault in self.faults if fault.kind in kinds and fault.may_hold_at(time))
        nearest_last = sorted(lasting, key=lambda fault: -max(fault.start - time, time - fault.end))
        return {fault.station: fault for fault in nearest_last}


def faults_of(networks: Iterable[Network]) -> list[Fault]:
    """Those of one stretch of time after another. A fault that goes on from one to the next is one."""
    faults: list[Fault] = []
    before: dict[tuple[str, str], int] = {}
    for network in networks:
        latest = {}
        for fault in network.faults:
            place = fault.station, fault.kind + fault.channel
            at = before.pop(place, None)
            if at is not None and _goes_on(faults[at], fault):
                old = faults[at]
                sizes = (
                    old.sizes if abs(old.sizes[0] - fault.sizes[1]) <= _SAME_SIZE else (old.sizes[0], fault.sizes[1])
                )
                events = old.events + fault.events
                faults[at] = replace(old, end=fault.end, sound_after=fault.sound_after, events=events, sizes=sizes)
            else:
                at = len(faults)
                faults.append(fault)
            latest[place] = at
        before = latest
    return sorted(faults, key=lambda fault: (fault.station, fault.start))


def _goes_on(earlier: Fault, later: Fault) -> bool:
    is_unbroken = earlier.sound_after is None and later.sound_before is None
    return is_unbroken and abs(earlier.sizes[1] - later.sizes[0]) <= _SAME_SIZE
