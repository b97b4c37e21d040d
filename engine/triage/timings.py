"""By how much each station's onsets are late for the other stations' picks, in one event."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..model import WAVES, Wave
from ..model.proposal import Proposal
from ..model.velocity import USUAL_VP_VS
from .sensitivity import Sensitivity

_FEWEST_OTHER_STATIONS = 3
_SURE_WEIGHT, _FAIR_WEIGHT = 1, 2
"""The worst that tell a time: the engine's, which may be noise where it was told to look, and an analyst's."""
_ROBUST_ROUNDS = 4


class Timing(NamedTuple):
    """By how many seconds a station's onsets are late for the other stations' picks. It has one of them, or both."""

    p: float | None
    s: float | None
    travel_time: float
    """Of P: its own, or the others' usual one if that is longer, since the origin time rests on those."""
    is_in_use: bool = False
    """If so, the origin has bent towards it, and it may be further off than it seems."""
    misfit: float = 0.0
    """The squared seconds by which the event fits better without it."""

    @property
    def offset(self) -> float:
        return self.p if self.p is not None else self.s or 0.0


@dataclass(frozen=True, eq=False)
class ClearOnsets:
    """An event's clear onsets: the stray ones where a station has them, as a wrong clock gets its picks rejected."""

    fit: Sensitivity
    times: dict[str, dict[Wave | None, float]]
    predicted: dict[str, tuple[float, float]]
    """P and S at the stations that have no pick in use."""

    @classmethod
    def of(cls, fit: Sensitivity, proposal: Proposal) -> "ClearOnsets":
        picked: defaultdict[str, dict[Wave | None, float]] = defaultdict(dict)
        strays: defaultdict[str, dict[Wave | None, float]] = defaultdict(dict)
        by_hand = {pick.station for pick in fit.picks if pick.used and not pick.automatic}
        for found in proposal.attempts:
            if found.stray and found.station not in by_hand:
                strays[found.station][found.wave] = found.stray
            elif found.pick and found.pick.weight <= _SURE_WEIGHT and found.station not in by_hand:
                picked[found.station][found.wave] = found.pick.time
        for pick in reversed(fit.picks):
            if pick.station in by_hand and pick.weight <= _FAIR_WEIGHT:
                picked[pick.station][pick.wave] = pick.time
        guides = (it for it in proposal.guides.items() if it[1].basis == "relocation" and it[0] not in fit.stations)
        return cls(fit, picked | strays, {code: (guide.p, guide.s) for code, guide in guides if guide.s})

    def timings(self, wrong: Collection[str] = ()) -> dict[str, Timing]:
        """With no help from the stations whose clocks are known to be `wrong`."""
        fit = self.fit
        trusted = fit.weights * ~np.isin(fit.stations, list(wrong))
        in_use = set(fit.stations[trusted > 0])
        if len(in_use) < _FEWEST_OTHER_STATIONS:
            return {}
        is_bent = bool((trusted != fit.weights).any())
        expected = self._expected(trusted, in_use) | {
            it: (*times, 0.0) for it, times in self.predicted.items() if not is_bent
        }
        timings, usual = {}, float(np.median((fit.travel_times / np.where(fit.is_s, USUAL_VP_VS, 1))[trusted > 0]))
        for station, own in self.times.items():
            if station in expected and station not in wrong:
                *times, misfit = expected[station]
                p, s = (own[wave] - time if wave in own else None for wave, time in zip(WAVES, times, strict=True))
                timings[station] = Timing(p, s, max(times[0] - fit.origin.time, usual), station in in_use, misfit)
        return timings

    def _expected(self, trusted: np.ndarray, in_use: set[str]) -> dict[str, tuple[float, float, float]]:
        """Each station's P and S times had the event been located without it, and the misfit that it adds."""
        fit = self.fit
        stations = np.array(sorted(it for it in set(fit.stations) if len(in_use - {it}) >= _FEWEST_OTHER_STATIONS), str)
        weights, own, noise = trusted, fit.stations == stations[:, None], fit.noise(it.weight for it in fit.picks)
        for _ in range(_ROBUST_ROUNDS):  # One wrong clock must not make its neighbours' look wrong.
            left = fit.residuals - fit.design @ fit.step(weights, fit.residuals)
            weights = trusted / np.hypot(1, left / noise)
        steps, expected = fit.step(weights * ~own, fit.residuals), {}
        moves = steps @ fit.design.T
        with_all = np.square(trusted * (fit.residuals - fit.design @ fit.step(trusted, fit.residuals))).sum()
        gains = with_all - np.square(trusted * ~own * (fit.residuals - moves)).sum(axis=1)
        for station, is_own, step, row, gain in zip(stations.tolist(), own, steps, moves, gains.tolist(), strict=True):
            start, times = fit.origin.time + step[3], fit.origin.time + fit.travel_times + row
            known = {fit.picks[at].wave: times[at] for at in np.flatnonzero(is_own)[::-1]}
            if "P" in known or "S" in known:
                p = known["P"] if "P" in known else start + (known["S"] - start) / USUAL_VP_VS
                expected[station] = float(p), float(known.get("S", start + (p - start) * USUAL_VP_VS)), max(gain, 0)
        return expected
