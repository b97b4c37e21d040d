"""What one event shows of each station."""

import re
from dataclasses import dataclass
from statistics import median

from ..magnitude.local import is_local
from ..model import Event
from ..model.proposal import Proposal
from ..waveforms.assemble import DEAD
from .mechanisms import FirstMotions
from .sensitivity import Sensitivity
from .timings import ClearOnsets

_REVIEWED_TRUST = 4.0
_DEAD_CHANNEL = re.compile(rf"(\S+): (\S*): {re.escape(DEAD)}")
_FEWEST_OTHER_STATIONS = 3


@dataclass(frozen=True)
class Observation:
    """It holds nothing of the proposal, so that a thousand fit in memory."""

    event: Event
    trust: float
    sensitivity: Sensitivity | None
    onsets: ClearOnsets | None
    first_motions: FirstMotions | None
    magnitude_offsets: dict[str, float]
    recorded: frozenset[str]
    dead: frozenset[tuple[str, str]]
    """Stations and channels."""


def observe(event: Event, proposal: Proposal, is_reviewed: bool) -> Observation:
    fit = Sensitivity.of(event)
    dead = frozenset((found[1], found[2]) for note in proposal.notes if (found := _DEAD_CHANNEL.fullmatch(note)))
    return Observation(
        event,
        _REVIEWED_TRUST if is_reviewed else 1.0,
        fit,
        fit and ClearOnsets.of(fit, proposal),
        FirstMotions.of(event.picks),
        _magnitude_offsets(event),
        frozenset(proposal.guides),
        dead,
    )


def _magnitude_offsets(event: Event) -> dict[str, float]:
    """From the median of the other stations. Readings of weight 4 count: that is what a wrong gain gets."""
    residuals: dict[str, float] = {
        it.station: it.arrival.residual for it in event.amplitudes if is_local(it) and it.arrival.residual is not None
    }
    if len(residuals) < _FEWEST_OTHER_STATIONS:
        return {}
    return {
        station: own - median(value for other, value in residuals.items() if other != station)
        for station, own in residuals.items()
    }
