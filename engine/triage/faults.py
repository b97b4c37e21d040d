"""A station's faults, each with the span of time that it lasts."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from statistics import median
from typing import TypeVar

from .network import Fault, FaultKind
from .observations import Observation, Timing

Value = TypeVar("Value")
Series = list[tuple[float, Value]]
"""Event times, each with what the event shows."""

_AGAINST = 1.5
"""An event that shows nothing wrong weighs this much against one that does."""
_LEAST_SCORE: dict[FaultKind, float] = {"clock": 3, "polarity": 5, "gain": 4, "dead": 2}
_LEAST_CLOCK_ERROR = 0.5
_MODEL_SHARE, _MODEL_SHARE_IF_SEEN_RIGHT = 0.1, 0.04
"""Of the travel time. So much may be the velocity model's fault, unless the station is on time in other events."""
_SAME_CLOCK, _SAME_CLOCK_SHARE = 0.3, 0.1
_MOST_S_EXCESS = 0.35
"""A clock delays S as much as P, and slow rock 0.73 times more."""
_LEAST_GAIN_ERROR = 0.6
"""In ML. Sites differ by less."""


def find_faults(observations: Sequence[Observation]) -> tuple[Fault, ...]:
    def series(shown: Callable[[Observation], Mapping[str, Value]]) -> list[tuple[str, Series[Value]]]:
        found: defaultdict[str, Series[Value]] = defaultdict(list)
        for observation in observations:
            for station, value in shown(observation).items():
                found[station].append((observation.event.time, value))
        return list(found.items())

    faults = [
        *(fault for each in series(lambda it: it.timings) for fault in _clock_errors(*each)),
        *(fault for each in series(lambda it: it.is_contrary) for fault in _reversals(*each)),
        *(fault for each in series(lambda it: it.magnitude_offsets) for fault in _gain_errors(*each)),
        *_dead_channels(observations),
    ]
    return tuple(sorted(faults, key=lambda fault: (fault.station, fault.start, fault.kind, fault.channel)))


def _spans(series: Series[Value], is_faulty: Sequence[bool], kind: FaultKind) -> Iterator[Series[Value]]:
    """The faulty events of each stretch in which they outweigh the sound ones."""
    score, best, start, end = 0.0, 0.0, 0, 0
    for at, flag in enumerate([*is_faulty, None]):
        score += 1 if flag else -_AGAINST
        if score > best:
            best, end = score, at + 1
        if flag is None or score <= max(0, best - 2 * _AGAINST - _LEAST_SCORE[kind]):
            if best >= _LEAST_SCORE[kind]:
                yield [found for found, counts in zip(series[start:end], is_faulty[start:end], strict=True) if counts]
            score, best, start = 0.0, 0.0, at + 1


def _fault(
    station: str, kind: FaultKind, span: Series[Value], sizes: tuple[float, float] = (0, 0), channel: str = ""
) -> Fault:
    return Fault(station, kind, span[0][0], span[-1][0], len(span), (round(sizes[0], 2), round(sizes[1], 2)), channel)


def _clock_errors(station: str, series: Series[Timing]) -> Iterator[Fault]:
    on_time = [
        it.p for _, it in series if abs(it.p) < max(_LEAST_CLOCK_ERROR, _MODEL_SHARE_IF_SEEN_RIGHT * it.travel_time)
    ]
    is_seen_right = len(on_time) >= _LEAST_SCORE["clock"]
    usual, share = (median(on_time), _MODEL_SHARE_IF_SEEN_RIGHT) if is_seen_right else (0.0, _MODEL_SHARE)
    for sign in (1, -1):
        off = [
            at
            for at, (_, it) in enumerate(series)
            if sign * (it.p - usual) > max(_LEAST_CLOCK_ERROR, share * it.travel_time)
        ]
        # Wrong picks scatter. A clock, even one that drifts, is much the same from one event to the next.
        steady = {
            at
            for place, at in enumerate(off)
            for other in off[max(place - 2, 0) : place + 3]
            if other != at and _is_same_clock(series[at][1].p, series[other][1].p)
        }
        for span in _spans(series, [at in steady for at in range(len(series))], "clock"):
            errors, excess = [it.p - usual for _, it in span], [it.s / it.p - 1 for _, it in span if it.s is not None]
            is_like_a_clock = (
                abs(median(excess)) < _MOST_S_EXCESS
                if excess
                else abs(median(errors)) > _MODEL_SHARE * median(it.travel_time for _, it in span)
            )
            if is_like_a_clock:
                first, last = median(errors[:3]), median(errors[-3:])
                yield _fault(
                    station, "clock", span, (median(errors),) * 2 if _is_same_clock(first, last) else (first, last)
                )


def _is_same_clock(one: float, other: float) -> bool:
    return abs(one - other) <= max(_SAME_CLOCK, _SAME_CLOCK_SHARE * min(abs(one), 5.0))


def _reversals(station: str, series: Series[bool]) -> Iterator[Fault]:
    return (_fault(station, "polarity", span) for span in _spans(series, [flag for _, flag in series], "polarity"))


def _gain_errors(station: str, series: Series[float]) -> Iterator[Fault]:
    for sign in (1, -1):
        for span in _spans(series, [sign * offset > _LEAST_GAIN_ERROR for _, offset in series], "gain"):
            size = median(offset for time, offset in series if span[0][0] <= time <= span[-1][0])
            yield _fault(station, "gain", span, (size, size))


def _dead_channels(observations: Sequence[Observation]) -> Iterator[Fault]:
    for place in {place for it in observations for place in it.dead}:
        series = [
            (it.event.time, place in it.dead) for it in observations if place in it.dead or place[0] in it.recorded
        ]
        for span in _spans(series, [flag for _, flag in series], "dead"):
            yield _fault(place[0], "dead", span, channel=place[1])
