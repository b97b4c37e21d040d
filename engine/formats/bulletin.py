"""An event as the exports give it: its Nordic text, and what Nordic has no place for."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from ..model import DIFFERENCE_ONLY, UNUSED, Amplitude, Event, Magnitude, Pick


@dataclass(frozen=True)
class ReviewStatus:
    """How far the event in a file has come."""

    status: Literal["proposed", "accepted"]
    operator: str = ""
    time: float | None = None
    """When the operator accepted it."""
    is_unseen: bool = False
    """Whether it was accepted with all the other clean events, and so without a look."""


@dataclass(frozen=True)
class Bulletin:
    """One event for export. `key` is unique in its catalogue."""

    key: str
    event: Event
    review: ReviewStatus | None = None
    """None where no review store vouches for the file."""
    ml: Magnitude | None = None
    """That of the event's magnitudes to which the station magnitudes belong."""
    station_magnitudes: dict[Amplitude, float] = field(default_factory=dict)

    @cached_property
    def is_fitted(self) -> bool:
        """Whether the readings say how they fit the origin. A rough catalogue's do not."""
        return self.event.origin is not None and any(_is_fitted(pick) for pick in self.event.picks)

    @cached_property
    def picks_used(self) -> tuple[Pick, ...]:
        return tuple(pick for pick in self.event.picks if self.weight_of(pick))

    def weight_of(self, pick: Pick) -> float:
        """What a pick counted for in the origin, from 0 to 1."""
        if not pick.counts or (self.is_fitted and not _is_fitted(pick)):  # hyp leaves blank what it ignored.
            return 0.0
        own, given = 1.0 if pick.weight == DIFFERENCE_ONLY else 1 - pick.weight / UNUSED, pick.arrival.weight
        # Nordic and hyp give it in tenths, so 0.75 comes as 0.7 or 0.8.
        is_own = given is None or (round(given, 1) == given and round(abs(given - own), 2) <= 0.05)
        return own if is_own else max(given or 0.0, 0.0)


def _is_fitted(pick: Pick) -> bool:
    return pick.arrival.residual is not None or bool(pick.arrival.weight)
