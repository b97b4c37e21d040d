"""The catalogue's other earthquakes, and which onsets and amplitudes are theirs."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from statistics import median
from typing import TypeVar

from ..formats.station0 import StationFile
from ..location.locator import is_distant
from ..location.predictions import Prediction, predictions
from ..magnitude.local import ATTENUATION, SPREADING
from ..model import Event
from ..model.guide import Guide
from ..model.proposal import NEIGHBOURS, Neighbour, Passage
from ..model.times import format_clock
from ..settings import Settings
from ..triage.duplicates import share_picks
from .reading import EventWaveforms
from .start import starting_point

Listed = TypeVar("Listed")

_PLACES, NEARBY_SECONDS = 25, 300
"""How far from an event its neighbours are sought: in the catalogue, which is never read ahead whole, and in time."""
_SAME_EVENT, _SAME_EVENT_SHARE = 2.0, 0.1
"""Seconds, plus a share of the travel time, within which two rough origins may be one earthquake's."""
_PICK_MARGIN, _ORIGIN_MARGIN, _ORIGIN_SHARE = 0.3, 0.5, 0.05
_LAG_SHARE = 0.15
"""By which a rough origin may misjudge S−P."""
_LOUDER, _DROWNING, _INAUDIBLE = 0.3, 0.5, -1.0
_CODA = 3.0
"""Seconds after S, besides one S−P time."""


def with_nearby(items: Iterable[Listed], time_of: Callable[[Listed], float]) -> Iterator[tuple[Listed, list[Listed]]]:
    """Each of a catalogue's events, with those that are listed near it and close in time."""
    timed = ((time_of(item), item) for item in items)
    behind: deque[tuple[float, Listed]] = deque(maxlen=_PLACES)
    ahead = deque(islice(timed, _PLACES))
    while ahead:
        time, item = ahead.popleft()
        ahead.extend(islice(timed, 1))
        yield item, [other for when, other in (*behind, *ahead) if abs(when - time) <= NEARBY_SECONDS]
        behind.append((time, item))


def with_neighbours(waveforms: EventWaveforms, nearby: Iterable[Event], settings: Settings) -> EventWaveforms:
    """Those of the nearby events that are other earthquakes, and overlap this one at some station."""
    event, guides = waveforms.event, waveforms.guides
    if not guides or is_distant(event):
        return waveforms
    first, last = min(it.p for it in guides.values()), max(it.s or it.p for it in guides.values())
    margin, neighbours = 2 * (last - min(event.time, first)) + _CODA, []
    for other in nearby:
        times = [other.time, *(pick.time for pick in other.picks)]
        if is_distant(other) or min(times) > last + margin or max(times) < first - margin or share_picks(event, other):
            continue
        start, _ = starting_point(other, waveforms.model, settings)
        passages = _passages(start, event, guides, waveforms.model)
        lags = [abs(it.p - guides[code].p) - _SAME_EVENT_SHARE * (it.p - start.time) for code, it in passages.items()]
        if passages and median(lags) > _SAME_EVENT:
            neighbours.append(Neighbour(start.time, passages))
    return replace(waveforms, neighbours=tuple(neighbours))


def _passages(other: Event, event: Event, guides: dict[str, Guide], model: StationFile | None) -> dict[str, Passage]:
    passages, predicted = {}, predictions(other, guides, model)
    for station, guide in guides.items():
        found, pick = predicted.get(station), other.pick(station, "P")
        if found and found.s:
            margin = _ORIGIN_MARGIN + _ORIGIN_SHARE * (found.p - other.time)
            is_picked = pick and abs(pick.time - found.p) <= 2 * margin
            p, margin = (pick.time, _PICK_MARGIN) if pick and is_picked else (found.p, margin)
            figures = p, p + found.s - found.p, margin, _loudness(other, found, event, guide)
            passages[station] = Passage(*(round(figure, 3) for figure in figures))
        elif pick:
            passages[station] = Passage(pick.time, (other.pick(station, "S") or pick).time, _PICK_MARGIN, 0.0)
    return passages


def _loudness(other: Event, found: Prediction, event: Event, guide: Guide) -> float:
    if guide.distance is None:
        return 0.0
    places = (other, found.distance), (event, guide.distance)
    theirs, ours = (max(math.hypot(km, (it.origin and it.origin.depth) or 0), 1) for it, km in places)
    larger = other.magnitude.value - event.magnitude.value if other.magnitude and event.magnitude else 0
    return larger - SPREADING * math.log10(theirs / ours) - ATTENUATION * (theirs - ours)


def whose_onset(
    neighbours: Sequence[Neighbour], station: str, time: float, expected: float | None, is_sharp: bool = False
) -> str:
    """Why an onset is not this event's, if it is not. One that both could have made is the louder one's.

    An onset that `is_sharp` is no part of another event's coda, whatever the catalogue says of that event.
    """
    for neighbour, passage in _passing(neighbours, station):
        s_off = abs(time - passage.s) - _LAG_SHARE * (passage.s - passage.p)
        off, own_off = min(abs(time - passage.p), s_off), abs(time - (expected or time))
        fits_them_alone = own_off > 2 * passage.margin and passage.loudness > _INAUDIBLE
        if off <= passage.margin and (passage.loudness > _LOUDER or fits_them_alone):
            return f"it belongs to {NEIGHBOURS} {format_clock(neighbour.time)}"
        if passage.loudness > _DROWNING and not is_sharp and _is_within(passage, time):
            return f"it lies in the waves of {NEIGHBOURS} {format_clock(neighbour.time)}"
    return ""


def whose_swing(neighbours: Sequence[Neighbour], station: str, time: float) -> str:
    """The same for an amplitude, which even a somewhat weaker event spoils."""
    spoiling = (
        it for it, passage in _passing(neighbours, station) if passage.loudness > -_LOUDER and _is_within(passage, time)
    )
    return next((f"the largest swing belongs to {NEIGHBOURS} {format_clock(it.time)}" for it in spoiling), "")


def _passing(neighbours: Sequence[Neighbour], station: str) -> Iterator[tuple[Neighbour, Passage]]:
    return ((it, it.passages[station]) for it in neighbours if station in it.passages)


def _is_within(passage: Passage, time: float) -> bool:
    return passage.p - passage.margin <= time <= 2 * passage.s - passage.p + _CODA
