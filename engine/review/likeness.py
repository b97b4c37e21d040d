"""Whether two texts are of one event. An ID alone does not tell: it is only the second in which the event began."""

from dataclasses import replace

from ..formats.nordic import format_event, parse_event
from ..formats.nordic.layout import CLASSIC
from ..model import Arrival, Event
from ..model.geodesy import distance
from ..waveforms.references import is_reference

_COPY = 0.5
_NEAR_SECONDS, _NEAR_KM = 120.0, 100.0


def is_as_written(found: Event, stored: Event) -> bool:
    """Whether a file still has the origin, magnitudes and readings that were written to it. Other lines may differ."""
    versions = stored, _with_codes_cut(stored)
    return any(_essentials(found) == _essentials(parse_event(format_event(version))) for version in versions)


def share_in_common(one: Event, other: Event) -> float:
    """How much of the shorter text the other repeats, from 0 to 1."""
    ours, theirs = _facts(one), _facts(other)
    return len(ours & theirs) / min(len(ours), len(theirs))


def is_copy(one: Event, other: Event) -> bool:
    """Whether one must have been made from the other."""
    return share_in_common(one, other) >= _COPY


def could_be_edit(one: Event, other: Event) -> bool:
    """Whether they are of one earthquake on one network, however much was read anew."""
    if _files(one) & _files(other):
        return True
    if abs(one.listed_time - other.listed_time) > _NEAR_SECONDS:
        return False
    if one.picks and other.picks:
        return bool(_stations(one) & _stations(other))
    here, there = one.origin, other.origin
    return not (here and there) or distance(here.latitude, here.longitude, there.latitude, there.longitude) <= _NEAR_KM


def _with_codes_cut(event: Event) -> Event:
    """As the first release wrote it."""
    picks = (replace(pick, station=pick.station[: CLASSIC.station.width]) for pick in event.picks)
    amplitudes = (replace(it, station=it.station[: CLASSIC.station.width]) for it in event.amplitudes)
    return replace(event, picks=tuple(picks), amplitudes=tuple(amplitudes))


def _essentials(event: Event) -> object:
    origin = event.origin
    readings = (replace(reading, line=None, arrival=Arrival()) for reading in (*event.picks, *event.amplitudes))
    place = origin and (origin.time, origin.latitude, origin.longitude, origin.depth)
    return place, event.magnitudes, sorted(map(repr, readings))


def _facts(event: Event) -> set[object]:
    facts: set[object] = {(event.site(pick.station).code, round(pick.time, 2)) for pick in event.picks}
    if event.origin or not facts:
        facts.add((event.listed_time, event.origin and (event.origin.latitude, event.origin.longitude)))
    return facts | _files(event)


def _files(event: Event) -> set[str]:
    return {name for name in event.waveforms if name and not is_reference(name)}


def _stations(event: Event) -> set[str]:
    return {event.site(pick.station).code.upper() for pick in event.picks}
