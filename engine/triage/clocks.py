"""A station's clock errors, told apart from wrong picks and from the velocity model's errors."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from statistics import median

from ..quality.shifted_station import S_OVER_P
from .network import Fault
from .spans import LEAST_SCORE, Series, faults_in
from .timings import ClearOnsets, Timing

_LEAST_ERROR, _ON_TIME = 0.5, 0.3
_MODEL_SHARE, _MODEL_SHARE_IF_SEEN_RIGHT = 0.1, 0.04
"""Of P's travel time. So much may be the velocity model's fault, unless the station is on time in other events."""
_S_FACTOR = 2.5
"""The model may be this much further off for S."""
_SAME, _SAME_SHARE = 0.3, 0.1
_NEIGHBOURS = 3


def clock_errors(events: Series[ClearOnsets]) -> list[Fault]:
    """One wrong clock bends the origins, and so makes others look wrong. So the plainest is set aside first."""
    timings, found = [onsets.timings() for _, onsets in events], list[Fault]()
    while True:
        by_station: defaultdict[str, Series[Timing]] = defaultdict(list)
        for (time, _), each in zip(events, timings, strict=True):
            for station, timing in each.items():
                by_station[station].append((time, timing))
        faults = [
            (_plainness(it, series), it) for code, series in by_station.items() for it in _errors_at(code, series)
        ]
        if not faults:
            return found
        plainest = max(faults, key=lambda pair: pair[0])[1].station
        found += [fault for _, fault in faults if fault.station == plainest]
        for at, (time, onsets) in enumerate(events):
            if plainest in (wrong := {fault.station for fault in found if fault.may_hold_at(time)}):
                timings[at] = onsets.timings(wrong)
            timings[at] = {
                code: it for code, it in timings[at].items() if all(code != fault.station for fault in found)
            }


def _plainness(fault: Fault, series: Series[Timing]) -> tuple[float, int]:
    return sum(it.misfit for time, it in series if fault.start <= time <= fault.end), fault.events


def _errors_at(station: str, series: Series[Timing]) -> Iterator[Fault]:
    on_time = [it.offset for _, it in series if abs(it.offset) < _least(it, _MODEL_SHARE_IF_SEEN_RIGHT)]
    is_seen_right = len(on_time) >= LEAST_SCORE["clock"]
    usual, share = (median(on_time), _MODEL_SHARE_IF_SEEN_RIGHT) if is_seen_right else (0.0, _MODEL_SHARE)
    for sign in (1, -1):
        is_off = [sign * (it.offset - usual) > _least(it, share) for _, it in series]
        # An offset that is too small to tell, or of the other sign, may be a bent origin's or a wrong pick's.
        telling = [at for at, (_, it) in enumerate(series) if is_off[at] or abs(it.offset - usual) < _ON_TIME]
        for fault, shown in faults_in(station, "clock", [series[at] for at in telling], [is_off[at] for at in telling]):
            timings = _steady(shown)
            if len(timings) >= max(LEAST_SCORE["clock"], len(shown) / 3) and _is_like_a_clock(timings):
                yield replace(fault, sizes=_sizes(timings, usual))


def _least(timing: Timing, share: float) -> float:
    return max(_LEAST_ERROR, share * timing.travel_time * (_S_FACTOR if timing.p is None else 1))


def _is_same(one: float, other: float) -> bool:
    return abs(one - other) <= max(_SAME, _SAME_SHARE * min(abs(one), 5.0))


def _steady(timings: list[Timing]) -> list[Timing]:
    """Wrong picks scatter. A clock, even one that drifts, is much the same from one event to the next."""

    def alike(at: int) -> int:
        near = timings[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS + 1]
        return sum(_is_same(timings[at].offset, other.offset) for other in near)

    return [timing for at, timing in enumerate(timings) if alike(at) > 1]


def _is_like_a_clock(timings: list[Timing]) -> bool:
    if ratios := [it.s / it.p for it in timings if it.p and it.s is not None]:
        return S_OVER_P[0] < median(ratios) < S_OVER_P[1]
    return median(abs(it.offset) / _least(it, _MODEL_SHARE) for it in timings) > 2


def _sizes(timings: list[Timing], usual: float) -> tuple[float, float]:
    """At the start and at the end, which differ only if it plainly drifts."""
    errors = [it.offset - usual for it in timings]
    first, last = median(errors[:3]), median(errors[-3:])
    steps = [abs(after - before) for before, after in pairwise(errors)]
    if abs(last - first) <= max(2 * _SAME, 3 * median(steps)):
        unused = [it.offset - usual for it in timings if not it.is_in_use]
        first = last = median(unused if len(unused) >= LEAST_SCORE["clock"] else errors)
    return round(first, 2), round(last, 2)
