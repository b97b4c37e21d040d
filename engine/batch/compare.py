"""Two catalogues side by side: which events are the same, and how their picks differ."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from statistics import median

from ..model import WAVES, Event, Pick, Wave
from ..model.geodesy import distance

_FURTHEST_ORIGINS = 120.0
"""Origin times can be far apart where picks agree, as when one of the events is not located."""


@dataclass(frozen=True)
class PickPair:
    """A station's P or S in both catalogues. One that is missing or not in use is None."""

    event: Event
    station: str
    wave: Wave
    a: Pick | None
    b: Pick | None

    @property
    def difference(self) -> float | None:
        """B less A, in seconds."""
        return round(self.b.time - self.a.time, 6) if self.a and self.b else None


@dataclass(frozen=True)
class Comparison:
    events: list[tuple[Event, Event]]
    only_in_a: int
    only_in_b: int

    def picks(self) -> Iterator[PickPair]:
        for a, b in self.events:
            yield from _pairs(a, b)

    def epicentre_distances(self) -> list[float]:
        origins = ((a.origin, b.origin) for a, b in self.events)
        return [distance(a.latitude, a.longitude, b.latitude, b.longitude) for a, b in origins if a and b]


def compare_catalogues(a: Sequence[Event], b: Sequence[Event], tolerance: float) -> Comparison:
    """Match by ID, and then the closest first of those whose picks, or else origins, agree within `tolerance` s."""
    by_time = sorted(range(len(b)), key=lambda at: b[at].time)
    times = [b[at].time for at in by_time]
    reach, candidates = max(tolerance, _FURTHEST_ORIGINS), []
    by_id: dict[str, list[int]] = {}
    for at, event in enumerate(b):
        by_id.setdefault(event.id, []).append(at)
    for at, event in enumerate(a):
        near = by_time[bisect_left(times, event.time - reach) : bisect_right(times, event.time + reach)]
        namesakes = by_id.get(event.id, []) if event.id else []
        for other in {*near, *namesakes}:
            apart = _apart(event, b[other])
            if other in namesakes or apart <= tolerance:
                candidates.append((other not in namesakes, apart, abs(at - other), at, other))
    partner: dict[int, int] = {}
    taken: set[int] = set()
    for *_, at, other in sorted(candidates):
        if at not in partner and other not in taken:
            partner[at] = other
            taken.add(other)
    return Comparison([(a[at], b[partner[at]]) for at in sorted(partner)], len(a) - len(partner), len(b) - len(partner))


def _apart(a: Event, b: Event) -> float:
    differences = [abs(pair.difference) for pair in _pairs(a, b) if pair.difference is not None]
    return min(median(differences), abs(a.time - b.time)) if differences else abs(a.time - b.time)


def _pairs(a: Event, b: Event) -> Iterator[PickPair]:
    networks: dict[str, set[str]] = {}
    for pick in (*a.picks, *b.picks):
        networks.setdefault(pick.station, set()).update([pick.network.upper()] if pick.network else [])
    for station, named in networks.items():
        for network, wave in product(sorted(named) if len(named) > 1 else [""], WAVES):
            in_a, in_b = (it if (it := event.pick(station, wave, network)) and it.used else None for event in (a, b))
            if in_a or in_b:
                yield PickPair(a, f"{network}.{station}" if network else station, wave, in_a, in_b)
