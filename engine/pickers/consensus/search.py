"""Which times to consider, and how likely each is before the waveform is looked at.

Nothing here is fitted. The densities have heavy tails and mix several widths, so that a guide which is exact helps, and
one which is seconds off gives way to a clear onset.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...model import Pick, Wave
from ...model.guide import Guide
from ...signal import Samples

P_STEP = 0.02
_S_STEP = 0.0125
"""In the square root of the time since P: 0.025 s at 1 s after P, and 0.1 s at 16 s."""
SHORTEST_S_MINUS_P, LONGEST_S_MINUS_P = 0.1, 75.0
_FREEDOM = 4
_CATALOGUE_WIDTHS = ((0.15, 0.1), (0.6, 0.6), (0.25, 2.0))
"""A catalogue's pick may be a careful one, a trigger or a guess: the share and the width, in seconds, of each."""
_AROUND_PICK, _WIDTHS_SEARCHED, _LEAST_REACH = 5.0, 5.0, 1.5
_FURTHEST_P, _WIDEST_P_SPREAD, _WIDEST_S_SPREAD = 15.0, 2.5, 8.0
"""However distant the event, a prediction is no worse than this."""
_LEAST_SHARE_WITH_DATA = 0.05
_ODDS_IN_NETWORK = {"P": 1.0, "S": 2.5}
"""Added to the log odds that the wave is there at all, once the other stations have shown the event."""
_ODDS_AFTER_P, _ODDS_WITHOUT_P = 2.0, -2.0

Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Search:
    """The times at which one wave is scored."""

    times: Samples
    log_prior: Samples
    """Per time, not per second. The choice "nothing arrived" has a prior of 1."""
    leaning: Samples | float
    """Added to `log_prior` in use, but not in the fit, which would learn to cancel it."""
    p: float
    """The P time, picked or expected."""
    s_minus_p: float | None


def search_p(guide: Guide, usable: Span) -> Search | None:
    """None where the usable data leave out the times at which it is expected."""
    spread = _p_spread(guide)
    reach = _AROUND_PICK if guide.basis == "pick" else max(_WIDTHS_SEARCHED * spread, _LEAST_REACH)
    reach = min(reach, _FURTHEST_P + guide.slack)
    start, end = guide.within or _taking_in(guide.p - reach, guide.p + reach, guide.catalogue_p)
    # On a grid that is tied to the data, so that a guide which moves a little does not move the pick.
    times = usable[0] + P_STEP * np.arange(math.ceil((start - usable[0]) / P_STEP), (end - usable[0]) / P_STEP)
    density = np.ones(len(times)) if guide.basis == "pick" else student(times - guide.p, spread)
    prior = _prior(times, density, guide, guide.catalogue_p, usable)
    lag = guide.s - guide.p if guide.s and guide.s > guide.p else None
    return prior and Search(*prior, _odds(guide, "P"), guide.p, lag)


def search_s(guide: Guide, p: Pick | None, usable: Span) -> Search | None:
    p_time = p.time if p else guide.p
    expected = _expected_s(guide, p_time)
    lag = expected - p_time if expected else None
    start, end = (p_time + lag / 4, p_time + 2 * lag + 1) if lag else (p_time, p_time + LONGEST_S_MINUS_P)
    start, end = guide.within or (start, end)
    p_time = min(p_time, start - SHORTEST_S_MINUS_P) if guide.within else p_time
    times = _s_times(p_time, start, end)
    if guide.within and (len(times) < 3 or p_time < usable[0]):  # So long after P, the steps outgrow the window.
        p_time = max(p_time, start - _AROUND_PICK)
        times = _s_times(p_time, start, end)
    if expected and lag and guide.basis != "pick":
        spread = guide.s_spread or min(0.15 + 0.12 * lag, _WIDEST_S_SPREAD) + (0 if p else _p_spread(guide))
        density = student(times - expected, spread)
    else:
        density = 1 / (times - p_time + 0.5)
    prior = _prior(times, density, guide, guide.catalogue_s, usable)
    if prior is None:
        return None
    odds = _odds(guide, "S") + (_ODDS_AFTER_P if p else 0.0 if guide.s else _ODDS_WITHOUT_P)
    return Search(*prior, odds if lag or guide.within else odds + _usual_lags(prior[0] - p_time), p_time, lag)


def _s_times(p: float, start: float, end: float) -> Samples:
    return p + np.arange(max(start - p, SHORTEST_S_MINUS_P) ** 0.5, (end - p) ** 0.5, _S_STEP) ** 2


def student(offsets: Samples, width: float) -> Samples:
    """Student's t density, up to a constant factor."""
    return (1 + (offsets / width) ** 2 / _FREEDOM) ** (-(_FREEDOM + 1) / 2) / width


def _p_spread(guide: Guide) -> float:
    """An origin predicts worse the longer the path."""
    if guide.basis == "event":
        return 1 + guide.slack / 2
    return guide.p_spread or min(0.4 + 0.08 * max((guide.s or guide.p) - guide.p, 0), _WIDEST_P_SPREAD)


def _expected_s(guide: Guide, p_time: float) -> float | None:
    """The predicted S, moved by as much as P was off, unless the network has allowed for that already."""
    if guide.s is None:
        return None
    expected = guide.s if guide.s_spread or guide.basis in ("pick", "event") else guide.s + p_time - guide.p
    return max(expected, p_time + 2 * SHORTEST_S_MINUS_P)


def _usual_lags(lags: Samples) -> Samples:
    """Log odds against a density that is even in the logarithm. Few stations stand on top of their earthquakes."""
    return np.log(((lags + 0.5) / 8) ** 0.25 / (1 + (0.5 / lags) ** 2))


def _taking_in(start: float, end: float, time: float | None) -> tuple[float, float]:
    """The window, widened to a catalogue pick that lies not far outside it."""
    if time is None or not start - _AROUND_PICK < time < end + _AROUND_PICK:
        return start, end
    return min(start, time - 1), max(end, time + 1)


def _odds(guide: Guide, wave: Wave) -> float:
    return _ODDS_IN_NETWORK[wave] if guide.basis == "relocation" else 0.0


def _prior(
    times: Samples, density: Samples, guide: Guide, listed: float | None, usable: Span
) -> tuple[Samples, Samples] | None:
    """The times that have data, and their log shares of the whole window. An onset may well lie beyond the data."""
    has_data = (times >= usable[0]) & (times <= usable[1])
    if has_data.sum() < 3:
        return None
    if guide.within:
        density = student(times - sum(guide.within) / 2, (guide.within[1] - guide.within[0]) / 2)
    elif listed is not None:
        density = density * sum(share * student(times - listed, width) for share, width in _CATALOGUE_WIDTHS)
    mass = density * np.gradient(times)
    shares = mass[has_data] / mass.sum()
    return (times[has_data], np.log(shares)) if shares.sum() >= _LEAST_SHARE_WITH_DATA or guide.within else None
