"""What one event shows of each station."""

import re
from collections import defaultdict
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import numpy as np

from ..magnitude.local import is_local
from ..model import WAVES, Event, Wave
from ..model.proposal import Proposal
from ..waveforms.assemble import DEAD
from .mechanisms import FirstMotions
from .sensitivity import Sensitivity

_REVIEWED_TRUST = 4.0
_DEAD_CHANNEL = re.compile(rf"(\S+): (\S*): {re.escape(DEAD)}")
_FEWEST_OTHER_STATIONS = 3
_SURE_WEIGHT, _FAIR_WEIGHT = 1, 2
"""The worst that tell a time: the engine's, which may be noise where it was told to look, and an analyst's."""
_VP_VS = 1.73
_ROBUST_ROUNDS = 4


class Timing(NamedTuple):
    """By how many seconds a station's onsets are late for the other stations' picks. It has one of them, or both."""

    p: float | None
    s: float | None
    travel_time: float
    """Of P."""
    is_in_use: bool = False
    """If so, the origin has bent towards it, and it may be further off than it seems."""

    @property
    def offset(self) -> float:
        return self.p if self.p is not None else self.s or 0.0


@dataclass(frozen=True)
class Observation:
    """It holds nothing of the proposal, so that a thousand fit in memory."""

    event: Event
    trust: float
    sensitivity: Sensitivity | None
    timings: dict[str, Timing]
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
        _timings(fit, proposal) if fit else {},
        FirstMotions.of(event.picks),
        _magnitude_offsets(event),
        frozenset(proposal.guides),
        dead,
    )


def _timings(fit: Sensitivity, proposal: Proposal) -> dict[str, Timing]:
    """From the stray onsets where a station has them: a wrong clock gets its picks rejected, or none made."""
    expected, in_use = _expected_by_the_others(fit, proposal), set(fit.stations[fit.weights > 0])
    onsets: defaultdict[str, dict[Wave | None, float]] = defaultdict(dict)
    strays: defaultdict[str, dict[Wave | None, float]] = defaultdict(dict)
    by_hand = {pick.station for pick in fit.picks if pick.used and not pick.automatic}
    for found in proposal.attempts:
        if found.stray and found.station not in by_hand:
            strays[found.station][found.wave] = found.stray
        elif found.pick and found.pick.weight <= _SURE_WEIGHT and found.station not in by_hand:
            onsets[found.station][found.wave] = found.pick.time
    for pick in reversed(fit.picks):
        if pick.station in by_hand and pick.weight <= _FAIR_WEIGHT:
            onsets[pick.station][pick.wave] = pick.time
    timings = {}
    for station, own in (onsets | strays).items():
        if times := expected.get(station):
            p, s = (own[wave] - time if wave in own else None for wave, time in zip(WAVES, times, strict=True))
            timings[station] = Timing(p, s, times[0] - fit.origin.time, station in in_use)
    return timings


def _expected_by_the_others(fit: Sensitivity, proposal: Proposal) -> dict[str, tuple[float, float]]:
    """Each station's P and S times, had the event been located without it."""
    in_use = set(fit.stations[fit.weights > 0])
    if len(in_use) < _FEWEST_OTHER_STATIONS:
        return {}
    guides = {code: it for code, it in proposal.guides.items() if it.basis == "relocation" and code not in in_use}
    expected = {code: (guide.p, guide.s) for code, guide in guides.items() if guide.s}
    others = (code for code in set(fit.stations) - expected.keys() if len(in_use - {code}) >= _FEWEST_OTHER_STATIONS)
    stations = np.array(sorted(others), str)
    weights, own, noise = fit.weights, fit.stations == stations[:, None], fit.noise(it.weight for it in fit.picks)
    for _ in range(_ROBUST_ROUNDS):  # One wrong clock must not make its neighbours' look wrong.
        left = fit.residuals - fit.design @ fit.step(weights, fit.residuals)
        weights = fit.weights / np.hypot(1, left / noise)
    steps = fit.step(weights * ~own, fit.residuals)
    times = fit.origin.time + fit.travel_times + steps @ fit.design.T
    for station, is_own, step, row in zip(stations.tolist(), own, steps, times, strict=True):
        start, known = fit.origin.time + step[3], {fit.picks[at].wave: row[at] for at in np.flatnonzero(is_own)[::-1]}
        if "P" in known or "S" in known:
            p = known["P"] if "P" in known else start + (known["S"] - start) / _VP_VS
            expected[station] = float(p), float(known.get("S", start + (p - start) * _VP_VS))
    return expected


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
