"""Which times to consider, and how likely each is before the waveform is looked at.

Nothing here is fitted. The densities have heavy tails and mix several widths, so that a guide which is exact helps, and
one which is seconds off gives way to a clear onset.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...model import Pick
from ...signal import Samples
from ..protocol import Guide

P_STEP = 0.02
_S_STEP = 0.0125
"""In the square root of the time since P: 0.025 s at 1 s after P, and 0.1 s at 16 s."""
SHORTEST_S_MINUS_P, LONGEST_S_MINUS_P = 0.1, 75.0
_FREEDOM = 4
_CATALOGUE_WIDTHS = ((0.15, 0.1), (0.6, 0.6), (0.25, 2.0))
"""A catalogue's pick may be a careful one, a trigger or a guess: the share and the width, in seconds, of each."""
_AROUND_PICK, _WIDTHS_SEARCHED, _LEAST_REACH = 5.0, 5.0, 1.5
_ODDS = {"relocation": 1.0, "origin": 0.0, "pick": 0.0, "event": 0.0}
"""The log odds that the wave is there at all."""
_ODDS_WITHOUT_P = -2.0


@dataclass(frozen=True, eq=False)
class Search:
    """The times at which one wave is scored."""

    times: Samples
    log_prior: Samples
    """Per time, not per second. The choice "nothing arrived" has a prior of 1."""
    p: float
    """The P time, picked or expected."""
    s_minus_p: float | None


def search_p(guide: Guide, usable: tuple[float, float]) -> Search | None:
    """None where the window and the usable data do not meet."""
    spread = _p_spread(guide)
    reach = _AROUND_PICK if guide.basis == "pick" else max(_WIDTHS_SEARCHED * spread, _LEAST_REACH)
    start, end = (
        guide.p - min(reach, 3 * _AROUND_PICK + guide.slack),
        guide.p + min(reach, 3 * _AROUND_PICK + guide.slack),
    )
    start, end = guide.within or _taking_in(start, end, guide.catalogue_p)
    first, last = max(start, usable[0]), min(end, usable[1])
    times = usable[0] + P_STEP * np.arange(math.ceil((first - usable[0]) / P_STEP), (last - usable[0]) / P_STEP)
    density = np.ones(len(times)) if guide.basis == "pick" else student(times - guide.p, spread)
    return _search(times, density, guide, guide.catalogue_p, guide.p, guide.s and guide.s - guide.p, 0.0)


def search_s(guide: Guide, p: Pick | None, usable: tuple[float, float]) -> Search | None:
    p_time = p.time if p else guide.p
    expected = _expected_s(guide, p_time)
    lag = expected - p_time if expected else None
    start, end = (p_time + lag / 4, p_time + 2 * lag + 1) if lag else (p_time, p_time + LONGEST_S_MINUS_P)
    start, end = guide.within or (start, end)
    p_time = min(p_time, start - SHORTEST_S_MINUS_P) if guide.within else p_time
    first, last = max(start, usable[0], p_time + SHORTEST_S_MINUS_P), min(end, usable[1])
    times = p_time + np.arange(math.sqrt(first - p_time), math.sqrt(max(last - p_time, 0)), _S_STEP) ** 2
    if expected and lag and guide.basis != "pick":
        density = student(times - expected, guide.s_spread or 0.15 + 0.12 * lag + (0 if p else _p_spread(guide)))
    else:
        density = 1 / (times - p_time + 0.5)
    odds = 0.0 if p or guide.s else _ODDS_WITHOUT_P
    return _search(times, density, guide, guide.catalogue_s, p_time, lag, odds)


def student(offsets: Samples, width: float) -> Samples:
    """Student's t density, up to a constant factor."""
    return (1 + (offsets / width) ** 2 / _FREEDOM) ** (-(_FREEDOM + 1) / 2) / width


def _p_spread(guide: Guide) -> float:
    """An origin predicts worse the longer the path."""
    if guide.basis == "event":
        return 1 + guide.slack / 2
    return guide.p_spread or 0.4 + 0.08 * max((guide.s or guide.p) - guide.p, 0)


def _expected_s(guide: Guide, p_time: float) -> float | None:
    """The predicted S, moved by as much as P was off, unless the network has allowed for that already."""
    if guide.s is None:
        return None
    expected = guide.s if guide.s_spread or guide.basis in ("pick", "event") else guide.s + p_time - guide.p
    return max(expected, p_time + 2 * SHORTEST_S_MINUS_P)


def _taking_in(start: float, end: float, time: float | None) -> tuple[float, float]:
    """The window, widened to a catalogue pick that lies not far outside it."""
    if time is None or not start - _AROUND_PICK < time < end + _AROUND_PICK:
        return start, end
    return min(start, time - 1), max(end, time + 1)


def _search(
    times: Samples, density: Samples, guide: Guide, listed: float | None, p: float, lag: float | None, odds: float
) -> Search | None:
    if len(times) < 3:
        return None
    if guide.within:
        density = student(times - sum(guide.within) / 2, (guide.within[1] - guide.within[0]) / 2)
    elif listed is not None:
        density = density * sum(share * student(times - listed, width) for share, width in _CATALOGUE_WIDTHS)
    mass = density * np.gradient(times)
    return Search(times, np.log(mass / mass.sum()) + _ODDS[guide.basis] + odds, p, lag if lag and lag > 0 else None)
