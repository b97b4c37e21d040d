"""Stations whose first motions fit the others' far better when reversed."""

import math
from collections import defaultdict
from collections.abc import Iterator

from .mechanisms import FirstMotions
from .network import Fault
from .spans import Series, faults_by_score

_MISREAD = 0.05, 0.1, 0.2, 0.3, 0.4, 0.5
_FALSE_ALARMS = 0.01
"""How often a sound network's catalogue may show a reversal by chance."""
_TOLL = 0.15
"""Taken from each event's evidence. A cluster repeats one source, and would let a slight bias add up."""


def reversals(events: Series[FirstMotions]) -> Iterator[Fault]:
    """One reversed station makes its neighbours look wrong. So the plainest is set right before the next is sought."""
    least = math.log(max(sum(len(it.stations) for _, it in events), 1) / _FALSE_ALARMS)
    found: list[Fault] = []
    while fault := _plainest(events, least, found):
        yield fault
        found.append(fault)
        events = [(at, it.reversed_at(fault.station) if fault.start <= at <= fault.end else it) for at, it in events]


def _plainest(events: Series[FirstMotions], least: float, known: list[Fault]) -> Fault | None:
    # Where first motions fit no source, as with a poor model, they must count for little.
    misread = max(_MISREAD, key=lambda share: sum(it.log_likelihoods(share)[0] for _, it in events))
    evidence: defaultdict[str, Series[float]] = defaultdict(list)
    for time, motions in events:
        as_read, *if_reversed = motions.log_likelihoods(misread).tolist()
        for station, likelihood in zip(motions.stations, if_reversed, strict=True):
            if not any(it.station == station and it.start <= time <= it.end for it in known):
                evidence[station].append((time, likelihood - as_read - _TOLL))
    spans = (
        span
        for station, series in evidence.items()
        for span in faults_by_score(station, "polarity", series, [score for _, score in series], least)
    )
    return max(spans, key=lambda span: sum(span[1]), default=(None,))[0]
