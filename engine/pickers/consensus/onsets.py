"""From the probability of each time to a few onsets, each with its confidence."""

from dataclasses import dataclass

import numpy as np

from ...model import Wave
from ...signal import Samples
from .search import Search

TOLERANCE: dict[Wave, float] = {"P": 0.1, "S": 0.2}
"""Confidence is the probability that an analyst would pick within this many seconds."""
_VICINITY, _VICINITY_SHARE = 0.5, 0.025
_MOST_ONSETS, _LEAST_CONFIDENCE = 5, 0.002
_BOUNDS = (0.05, 0.95)


@dataclass(frozen=True, slots=True)
class Onset:
    """One peak of the probability."""

    time: float
    confidence: float
    vicinity: float
    """The probability that it is at least this arrival, if not this very time."""
    evidence: float
    """The log odds from the waveform alone."""
    uncertainty: tuple[float, float]


def probabilities(scores: Samples, search: Search, is_certain: bool = False) -> Samples:
    """Of each time. What they lack of 1 is the probability that nothing arrived, unless something `is_certain` to."""
    odds = scores + search.log_prior
    total = np.logaddexp.reduce(odds)
    return np.exp(odds - (total if is_certain else np.logaddexp(total, 0)))


def onsets_in(probability: Samples, scores: Samples, search: Search, wave: Wave) -> list[Onset]:
    """The likeliest first. There is always one."""
    times, tolerance = search.times - search.p, TOLERANCE[wave]
    edges = np.concatenate([times[:1], (times[1:] + times[:-1]) / 2, times[-1:]])
    total = np.concatenate([[0], np.cumsum(probability)])

    def within(centre: Samples | float, reach: float) -> Samples:
        return np.asarray(np.interp(centre + reach, edges, total) - np.interp(centre - reach, edges, total))

    # Where several times take in the same peak, the narrower windows choose its middle.
    merit = within(times, tolerance) + within(times, tolerance / 2) / 2 + within(times, tolerance / 4) / 4
    is_peak = np.diff(merit, prepend=-1.0) > 0
    is_peak &= np.diff(merit, append=-1.0) <= 0
    onsets: list[Onset] = []
    while is_peak.any() and len(onsets) < _MOST_ONSETS:
        at = int(np.where(is_peak, merit, -1).argmax())
        time = float(times[at])
        if onsets and within(time, tolerance) < _LEAST_CONFIDENCE * total[-1]:
            break
        reach = max(_VICINITY, _VICINITY_SHARE * (time if wave == "S" else search.s_minus_p or 0))
        low, high = np.interp([time - reach, time + reach], edges, total)
        early, late = np.interp(low + (high - low) * np.array(_BOUNDS), total, edges).clip(time - reach, time + reach)
        uncertainty = round(max(time - float(early), 0.01), 3), round(max(float(late) - time, 0.01), 3)
        confidence = float(within(time, tolerance))
        onsets.append(Onset(search.p + time, confidence, float(high - low), float(scores[at]), uncertainty))
        is_peak &= np.abs(times - time) > 1.5 * tolerance
    return onsets
