"""What one event shows of each station."""

import re
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import numpy as np

from ..magnitude.local import is_local
from ..model import DIFFERENCE_ONLY, WAVES, Event, Wave
from ..model.proposal import Proposal
from ..waveforms.assemble import DEAD
from .mechanisms import contrary_polarities
from .sensitivity import Sensitivity

_REVIEWED_TRUST = 4.0
_DEAD_CHANNEL = re.compile(rf"(\S+): (\S*): {re.escape(DEAD)}")
_FEWEST_OTHER_STATIONS = 3
_TRUSTED_WEIGHT = 2
_ROBUST_ROUNDS = 4


class Timing(NamedTuple):
    """By how many seconds a station's onsets are late for the other stations' picks."""

    p: float
    s: float | None
    travel_time: float


@dataclass(frozen=True)
class Observation:
    """It holds nothing of the proposal, so that a thousand fit in memory."""

    event: Event
    trust: float
    sensitivity: Sensitivity | None
    timings: dict[str, Timing]
    is_contrary: dict[str, bool]
    """For the first motions of which the others can tell."""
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
        _timings(fit, proposal) if fit else {},
        contrary_polarities(event.picks),
        _magnitude_offsets(event),
        frozenset(proposal.guides),
        dead,
    )


def _timings(fit: Sensitivity, proposal: Proposal) -> dict[str, Timing]:
    """From the stray onsets where a station has them: a wrong clock gets its picks rejected, or none made."""
    event, stations = fit.event, np.unique(fit.stations[fit.weights > 0])
    if len(stations) <= _FEWEST_OTHER_STATIONS:
        return {}
    weights, own, noise = fit.weights, fit.stations == stations[:, None], fit.noise(it.weight for it in fit.picks)
    for _ in range(_ROBUST_ROUNDS):  # One wrong clock must not make its neighbours' look wrong.
        left = fit.residuals - fit.design @ fit.step(weights, fit.residuals)
        weights = fit.weights / np.hypot(1, left / noise)
    left = fit.residuals - fit.step(weights * ~own, fit.residuals) @ fit.design.T
    late: dict[tuple[str, Wave | None], tuple[float, float]] = {
        (fit.picks[at].station, fit.picks[at].wave): (float(left[row, at]), float(fit.travel_times[at]))
        for row, at in np.argwhere(own)
        if fit.picks[at].weight <= _TRUSTED_WEIGHT or _was_trusted(proposal, fit.picks[at].station, fit.picks[at].wave)
    }
    by_hand = {
        pick.station for pick in event.picks if not pick.automatic and pick.weight < DIFFERENCE_ONLY and pick.used
    }
    for found in proposal.attempts:
        guide = proposal.guides.get(found.station)
        if found.wave == "P" and found.stray and guide and found.station not in by_hand:
            for wave in WAVES:
                late.pop((found.station, wave), None)
                other, expected = proposal.attempt(found.station, wave), guide.expected(wave)
                if other and other.stray and expected:
                    late[found.station, wave] = other.stray - expected, expected - event.time
    return {
        station: Timing(offset, late[station, "S"][0] if (station, "S") in late else None, travel_time)
        for (station, wave), (offset, travel_time) in late.items()
        if wave == "P"
    }


def _was_trusted(proposal: Proposal, station: str, wave: Wave | None) -> bool:
    found = proposal.attempt(station, wave) if wave else None
    return bool(found and found.pick and found.pick.weight <= _TRUSTED_WEIGHT)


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
