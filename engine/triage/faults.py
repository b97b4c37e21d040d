"""A station's faults, each with the span of time that it lasts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

from .clocks import clock_errors
from .network import Fault
from .observations import Observation
from .reversals import reversals
from .spans import Series, faults_in

_LEAST_GAIN_ERROR = 0.6
"""In ML. Sites differ by less."""


def find_faults(observations: Sequence[Observation]) -> tuple[Fault, ...]:
    offsets: defaultdict[str, Series[float]] = defaultdict(list)
    for observation in observations:
        for station, offset in observation.magnitude_offsets.items():
            offsets[station].append((observation.event.time, offset))
    faults = [
        *clock_errors([(it.event.time, it.onsets) for it in observations if it.onsets]),
        *reversals([(it.event.time, it.first_motions) for it in observations if it.first_motions]),
        *(fault for each in offsets.items() for fault in _gain_errors(*each)),
        *_dead_channels(observations),
    ]
    return tuple(sorted(faults, key=lambda fault: (fault.station, fault.start, fault.kind, fault.channel)))


def _gain_errors(station: str, series: Series[float]) -> Iterator[Fault]:
    for sign in (1, -1):
        for fault, _ in faults_in(station, "gain", series, [sign * it > _LEAST_GAIN_ERROR for _, it in series]):
            size = round(median(offset for time, offset in series if fault.start <= time <= fault.end), 2)
            yield replace(fault, sizes=(size, size))


def _dead_channels(observations: Sequence[Observation]) -> Iterator[Fault]:
    for place in {place for it in observations for place in it.dead}:
        series = [
            (it.event.time, place in it.dead) for it in observations if place in it.dead or place[0] in it.recorded
        ]
        for fault, _ in faults_in(place[0], "dead", series, [flag for _, flag in series]):
            yield replace(fault, channel=place[1])
