"""From the probability of each time to a few onsets, each with its confidence."""

from dataclasses import dataclass

import numpy as np

from ...model import TOLERANCE, Wave
from ...signal import Samples
from .search import Search

_VICINITY, _VICINITY_SHARE, _WIDEST_VICINITY = 0.5, 0.025, 1.5
"""Times this near count as the same arrival: seconds, or a share of S−P, up to a limit."""
_MOST_ONSETS, _LEAST_CONFIDENCE = 5, 0.002
SHARPENING = 1.25
"""The fit sees blurred picks on spoiled copies, so on real records its scores are flatter than they need be."""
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


def favouring_the_first(scores: Samples, search: Search) -> Samples:
    """Lowers each score by the odds that an onset came earlier. On horizontals alone, S would outshine P."""
    so_far = np.concatenate([[0], np.logaddexp.accumulate(scores + search.log_prior).clip(0)])
    return scores - so_far[np.searchsorted(search.times, search.times - _VICINITY)]


def probabilities(scores: Samples, search: Search) -> Samples:
    """Of each time. What they lack of 1 is the probability that nothing arrived."""
    log_prior = search.log_prior + search.leaning
    log_presence = -np.logaddexp(0, -np.logaddexp.reduce(scores + log_prior))
    odds = SHARPENING * scores + log_prior
    return np.exp(odds - np.logaddexp.reduce(odds) + log_presence)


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
        time = _summit(times, merit, at)
        if onsets and within(time, tolerance) < _LEAST_CONFIDENCE * total[-1]:
            break
        lag = time if wave == "S" else search.s_minus_p or 0
        reach = min(max(_VICINITY, _VICINITY_SHARE * lag), _WIDEST_VICINITY)
        low, high = np.interp([time - reach, time + reach], edges, total)
        early, late = np.interp(low + (high - low) * np.array(_BOUNDS), total, edges).clip(time - reach, time + reach)
        uncertainty = round(max(time - float(early), 0.01), 3), round(max(float(late) - time, 0.01), 3)
        confidence = float(within(time, tolerance))
        onsets.append(Onset(search.p + time, confidence, float(high - low), float(scores[at]), uncertainty))
        is_peak &= np.abs(times - time) > 1.5 * tolerance
    return onsets


def _summit(times: Samples, merit: Samples, at: int) -> float:
    """The top of the parabola through a peak and its neighbours, since late S times lie 0.1 s or more apart."""
    if not 0 < at < len(times) - 1:
        return float(times[at])
    rise, fall = merit[at] - merit[at - 1], merit[at] - merit[at + 1]
    return float(times[at] + (times[at + 1] - times[at - 1]) / 4 * (rise - fall) / (rise + fall))
