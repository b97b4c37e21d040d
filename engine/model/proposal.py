"""What the engine makes of an event, before any operator has seen it."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from pydantic import Field

from . import Event, Pick, Wave
from .guide import Guide

Task = Literal["pick", "locate"]
"""What is asked of the engine: to pick and locate an event, or only to locate it from the picks that it has."""
Place = tuple[str, str | None, float | None]
"""What an operator looks at: a pick's station, wave and time, or no station and a kind of doubt about the event."""
NEIGHBOURS = "the event of"
"""In the reason why a reading is left to another event."""
_GROWTH = 1.2


@dataclass(frozen=True, slots=True)
class AttemptSummary:
    """A picker's attempt without its curves, which are cheaper to work out again than to store."""

    station: str
    wave: Wave
    method: str
    pick: Pick | None = None
    reason: str = ""
    tried: bool = True
    evidence: tuple[str, ...] = ()
    alternatives: tuple[Pick, ...] = ()
    doubts: tuple[str, ...] = ()
    other_onset: float | None = None
    """On a P: seconds from P to another event's onset at this station, if one shows."""
    stray: float | None = None
    """The time of a clear onset that the other stations' picks leave no place for, as a wrong clock gives."""


@dataclass(frozen=True, slots=True)
class Doubt:
    """A reason to look at a pick, or, with no station, at the event."""

    kind: str
    """A few fixed words, by which summaries count."""
    text: str
    station: str = ""
    wave: Wave | None = None
    time: float | None = None
    """Of the pick, since a station may have several of one wave."""
    brief: str = ""
    """The text for a narrow row."""
    rival: float | None = None
    """Seconds from the pick to the onset that it may have to give way to, or from the event to a second one."""
    is_stop: bool = True
    """False once it is known that no answer to it could change the result."""
    is_grave: bool = False
    """Whether the result is plainly bad, so that accepting it asks first."""
    effect: str = ""
    """What it could do to the result, in words."""
    size: float = 0.0
    """Of a doubt about the event, in a measure of its own kind."""

    @property
    def place(self) -> Place:
        """The doubts of one pick share it."""
        return (self.station, self.wave, self.time) if self.station else ("", self.kind, None)

    def covers(self, other: "Doubt") -> bool:
        """Whether an operator who found this one fine has also answered the other. Not if it has grown since."""
        return self.place == other.place and other.is_grave <= self.is_grave and other.size <= _GROWTH * self.size

    def __str__(self) -> str:
        return f"{self.station} {self.text}".strip() + (f" ({self.effect})" if self.effect else "")


@dataclass(frozen=True, slots=True)
class Passage:
    """Another event's waves at one station."""

    p: float
    s: float
    margin: float
    """By how many seconds those times may be off."""
    loudness: float
    """The logarithm of its amplitude there over this event's."""


@dataclass(frozen=True)
class Neighbour:
    """Another earthquake of the catalogue, whose waves cross the network together with this one's."""

    time: float
    passages: dict[str, Passage]


@dataclass(frozen=True)
class Proposal:
    """The refined event, with how each pick came about."""

    event: Event
    catalogue: Event
    """The event as the input has it."""
    start: Event
    """The same, with the origin that guided the first pass."""
    attempts: Annotated[tuple[AttemptSummary, ...], Field(alias="findings")] = ()
    """The alias is what the store calls them."""
    guides: dict[str, Guide] = field(default_factory=dict)
    """The last pass's, for each station that had waveforms."""
    notes: tuple[str, ...] = ()
    failure: str = ""
    """How hyp failed, if it did."""
    report: str = ""
    """What hyp printed."""
    task: Task = "pick"
    why_not_located: str = ""
    """Set where the task was to locate, and no new origin came of it."""
    origin_notes: tuple[str, ...] = ()
    """Those of `notes` that a relocation outdates: the locator's, and those on amplitudes."""
    is_located: bool = False
    """Whether the origin is one that the final locator gave for the engine's picks, and not one that had to be kept."""
    delays: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The `delay` of P and of S that each of `guides` was made with. Older stores do not say."""
    neighbours: tuple[Neighbour, ...] = ()
    repeat: float | None = None
    """Seconds from the event to another from much the same place, if the stations together show one."""
    number: int = 0
    """The event's place in its catalogue, which tells a duplicate from its original."""
    is_added: bool = False
    """Whether an operator made the event. It then exists only while the step that made it stands."""

    @property
    def has_waveforms(self) -> bool:
        return bool(self.guides)

    @property
    def is_passed_through(self) -> bool:
        """Whether the event is still the catalogue's own, for want of waveforms to pick."""
        return self.task == "pick" and not self.has_waveforms

    def attempt(self, station: str, wave: Wave) -> AttemptSummary | None:
        return next((found for found in self.attempts if (found.station, found.wave) == (station, wave)), None)
