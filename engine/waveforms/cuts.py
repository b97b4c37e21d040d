"""Telling files that were cut for an event from continuous data, and which cut is whose."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence

from ..model import Codes
from .index import IndexedSegment

LONGEST_CUT = 900.0
# As shares of a segment's length.
_SEAM, _LEAST_LEAD = 0.1, 0.1


def by_channel(segments: Iterable[IndexedSegment]) -> dict[Codes, list[IndexedSegment]]:
    channels: dict[Codes, list[IndexedSegment]] = {}
    for segment in segments:
        channels.setdefault(segment.codes, []).append(segment)
    return channels


def cuts_among(segments: Iterable[IndexedSegment]) -> list[IndexedSegment]:
    """The short ones that no other carries on or leads up to, and that lie in no long one."""
    cuts = []
    for channel in by_channel(segments).values():
        starts, ends = sorted(it.start for it in channel), sorted(it.end for it in channel)
        long = [it for it in channel if it.end - it.start > LONGEST_CUT]
        for it in channel:
            seam = _SEAM * (it.end - it.start)
            is_joined = _has_near(starts, it.end, seam) or _has_near(ends, it.start, seam)
            if not is_joined and not any(other.start <= it.start and it.end <= other.end for other in long):
                cuts.append(it)
    return cuts


def _has_near(times: Sequence[float], time: float, slack: float) -> bool:
    at = bisect_left(times, time - slack)
    return at < len(times) and times[at] <= time + slack


def own_cut(cuts: Iterable[IndexedSegment], onset: float, first: float, last: float) -> tuple[float, float] | None:
    """The span of the cut that holds a station's arrivals from `first` to `last`.

    In a swarm several do. A cut starts a little before its event's first arrival, the `onset`: one that starts
    earlier is an earlier event's, and one that leaves next to no noise is a later one's.
    """

    def fit(cut: IndexedSegment) -> tuple[bool, float, float]:
        lead = onset - cut.start
        has_noise = lead >= _LEAST_LEAD * (cut.end - cut.start)
        return has_noise, -lead if has_noise else lead, cut.end

    holding = by_channel(it for it in cuts if it.start <= first and last <= it.end)
    best = [max(channel, key=fit) for channel in holding.values()]
    return (min(it.start for it in best), max(it.end for it in best)) if best else None
