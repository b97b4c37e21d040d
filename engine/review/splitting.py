"""Which of an event's readings are another earthquake's."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ..formats.station0 import StationFile
from ..location.predictions import predictions
from ..model import WAVES, Amplitude, Arrival, Event, Pick
from ..model.proposal import Doubt
from ..triage.event_doubts import MISFIT, SECOND_EVENT
from .new_event import Sighting
from .own_picks import own_picks
from .record import Record
from .target import Target, original_of

_FIT, _FIT_SHARE = 1.0, 0.05
"""Seconds, plus a share of the travel time, within which a reading fits an origin."""
_CODA = 5.0
"""Seconds after S, besides two S−P times, in which an earthquake may have its largest swing."""
_WORST_WEIGHT = 2
"""For a pick that was rejected for not fitting the wrong event."""

Times = dict[tuple[str, str], float]
"""By station and wave."""


@dataclass(frozen=True)
class Division:
    rest: Event
    listed: Event
    """The catalogue's version of the rest."""
    taken: Event
    """The catalogue's text with just the other earthquake's readings, among them any that the engine had replaced."""
    own_picks: tuple[Pick, ...]
    """Those of them that the operator made or changed."""
    emptied: frozenset[tuple[str, str]]
    """Where the first earthquake is left without a pick."""


def seen_by_engine(event: Event, doubts: Iterable[Doubt]) -> Sighting | None:
    """The second event of a doubt. What the engine saw may have been its S."""
    delay = next((it.rival for it in doubts if it.kind == SECOND_EVENT), None)
    first = min((it for it in event.picks if it.used and it.wave == "P"), key=lambda it: it.time, default=None)
    if delay is None or first is None:
        return None
    s = event.pick(first.station, "S")
    slack = Sighting.slack + (abs(s.time - first.time) if s else 0)
    return Sighting(first.time + delay, first.station, slack, clear_stations=1)  # Several have shown it already.


def first_earthquake(record: Record, doubts: Iterable[Doubt]) -> Event:
    """The event, or only the origin that it started from if its picks have drawn it between two earthquakes."""
    start = record.latest.start
    return (
        replace(record.event, origin=start.origin, picks=())
        if start.origin and any(it.kind == MISFIT for it in doubts)
        else record.event
    )


def suggested(record: Record, doubts: Sequence[Doubt], selected: Target, model: StationFile | None) -> Sighting | None:
    """The selected reading if it fits badly; or else the engine's second event; or else the worst P."""
    event, listed, first = record.event, record.proposal.catalogue, first_earthquake(record, doubts)
    expected = _expected(first, {it.station for it in (*event.picks, *listed.picks)}, model)

    def misfit(pick: Pick | None) -> float:
        time = pick and pick.wave and (pick.station, "P") in expected and expected.get((pick.station, pick.wave))
        return abs(pick.time - time) if pick and time and not _fits(pick.time, time, first) else 0

    pick = max(selected.find(event), original_of(listed, event, selected), key=misfit)
    if not misfit(pick):
        if sighting := seen_by_engine(event, doubts):
            return sighting
        pick = max((it for it in (*event.picks, *listed.picks) if it.wave == "P"), key=misfit, default=None)
    if pick is None or not misfit(pick):
        return None
    lag = expected[pick.station, pick.wave or "P"] - expected[pick.station, "P"]
    return Sighting(pick.time - lag, pick.station, Sighting.slack + lag / 2)


def divided(record: Record, first: Event, other: Event, model: StationFile | None) -> Division:
    """A P or S goes to the other earthquake if it fits that one, and better.

    An amplitude or a later phase that may be either's was read for the listed event. So it stays, unless all the
    station's picks go.
    """
    event, listed = record.event, record.proposal.catalogue
    stations = {it.station for it in (*event.picks, *event.amplitudes, *listed.picks)}
    ours, theirs = _expected(first, stations, model), _expected(other, stations, model)

    def is_their_onset(pick: Pick) -> bool:
        time, own = (times.get((pick.station, pick.wave or "")) for times in (theirs, ours))
        if time is None or not _fits(pick.time, time, other):
            return False
        return own is None or abs(pick.time - time) < abs(pick.time - own)

    onsets = [pick for pick in listed.picks if pick.wave]
    lost = {it.station for it in onsets if is_their_onset(it)} - {it.station for it in onsets if not is_their_onset(it)}

    def is_theirs(reading: Pick | Amplitude) -> bool:
        if isinstance(reading, Pick) and reading.wave:
            return is_their_onset(reading)
        return _is_in_waves(reading, theirs) and (reading.station in lost or not _is_in_waves(reading, ours))

    leaving, by_hand = [it for it in event.picks if is_theirs(it)], own_picks(record).picks
    measured = {(it.station, it.time): it for it in (*listed.amplitudes, *event.amplitudes) if not it.automatic}
    amplitudes = tuple(filter(is_theirs, measured.values()))
    own = tuple(it for it in leaving if it in by_hand and it.used)
    engines = (replace(it, weight=min(it.weight, _WORST_WEIGHT), rejection="") for it in leaving)
    picks: dict[tuple[str, str], Pick] = {}
    for pick in (*own, *filter(is_theirs, listed.picks), *engines):
        picks.setdefault((pick.station, pick.phase), replace(pick, arrival=Arrival()))
    rest = replace(
        event,
        picks=tuple(it for it in event.picks if it not in leaving),
        amplitudes=tuple(it for it in event.amplitudes if it not in amplitudes),
    )
    emptied = frozenset((it.station, wave) for it in leaving if (wave := it.wave) and not rest.pick(it.station, wave))
    left = replace(
        listed,
        picks=tuple(it for it in listed.picks if not is_theirs(it)),
        amplitudes=tuple(it for it in listed.amplitudes if not is_theirs(it)),
        lines=(),
    )
    return Division(rest, left, replace(listed, picks=tuple(picks.values()), amplitudes=amplitudes), own, emptied)


def _is_in_waves(reading: Pick | Amplitude, expected: Times) -> bool:
    if (p := expected.get((reading.station, "P"))) is None:
        return False
    s = expected.get((reading.station, "S"), p)
    return p - _FIT <= reading.time <= s + 2 * (s - p) + _CODA


def _expected(event: Event, stations: set[str], model: StationFile | None) -> Times:
    """By the origin, and by the event's own picks at stations that have no coordinates."""
    picked = {
        (it, wave): pick.time for it in stations for wave in WAVES if (pick := event.pick(it, wave)) and pick.used
    }
    found = predictions(event, sorted(stations), model).items()
    return picked | {(code, wave): time for code, it in found for wave, time in zip(WAVES, it, strict=False) if time}


def _fits(time: float, expected: float, event: Event) -> bool:
    return abs(time - expected) <= _FIT + _FIT_SHARE * abs(expected - event.time)
