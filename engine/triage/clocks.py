"""A station's clock errors, told apart from wrong picks and from the velocity model's errors."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from statistics import median

from .network import Fault
from .observations import Timing
from .spans import LEAST_SCORE, Series, faults_in

_LEAST_ERROR, _ON_TIME = 0.5, 0.3
_MODEL_SHARE, _MODEL_SHARE_IF_SEEN_RIGHT = 0.1, 0.04
"""Of P's travel time. So much may be the velocity model's fault, unless the station is on time in other events."""
_S_FACTOR = 2.5
"""The model may be this much further off for S."""
_SAME, _SAME_SHARE = 0.3, 0.1
_S_OVER_P = 0.35, 1.35
"""A clock delays S as much as P. Slow rock delays it 1.73 times as much, and a misread P not at all."""
_NEIGHBOURS = 3


def clock_errors(station: str, series: Series[Timing]) -> Iterator[Fault]:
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
        return _S_OVER_P[0] < median(ratios) < _S_OVER_P[1]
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
