"""What a picker is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from importlib import import_module
from typing import Any, Protocol, cast

from ..model import UNUSED, Pick, Wave
from ..model.guide import Guide
from ..model.methods import METHODS
from ..model.proposal import AttemptSummary
from ..settings import Parameters
from ..signal import Samples
from ..waveforms.recording import Recording, Trace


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
class PickAttempt:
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
    has_strength_test: bool = False
    """Whether it has had the slope and SNR tests, as it has if the picker makes them itself."""

    def summary(self, station: str, wave: Wave, method: str) -> AttemptSummary:
        details = self.evidence, self.alternatives, self.doubts
        return AttemptSummary(station, wave, method, self.pick, self.reason, self.tried, *details)


class Picker(Protocol):
    """A module with these two pure functions. Any picker's P can be paired with any picker's S."""

    pick_p: Callable[[Recording, Guide, Parameters], PickAttempt]
    pick_s: Callable[[Recording, Guide, Parameters, Pick | None], PickAttempt]
    """Its last argument is the station's P, if there is one in use."""


def picker(method: str) -> Picker:
    """It is imported when it is first used."""
    return cast(Picker, import_module(f".{METHODS[method].module}", __package__))


def pick_on(trace: Trace, wave: Wave, time: float, **details: Any) -> Pick:
    """An automatic pick on a trace, to the millisecond that Nordic can hold."""
    codes = trace.channel, trace.network, trace.location
    return Pick(trace.station, wave, round(float(time), 3), details.pop("weight", 0), *codes, automatic=True, **details)


def rejected(attempt: PickAttempt, reason: str) -> PickAttempt:
    """The pick at weight 4. Of several reasons the first stands."""
    if not attempt.pick or not attempt.pick.used:
        return attempt
    return replace(attempt, pick=replace(attempt.pick, weight=UNUSED, rejection=reason))


def with_evidence(attempt: PickAttempt, text: str, *windows: Window) -> PickAttempt:
    return replace(attempt, evidence=(*attempt.evidence, text), windows=(*attempt.windows, *windows))


def beside(value: float, limit: float) -> str:
    """A measured value, with just enough digits to tell it from the limit that it failed."""
    texts = (f"{value:.{digits}f}" for digits in range(1, 7))
    return next((text for text in texts if (float(text) - limit) * (value - limit) > 0), f"{value:g}")
