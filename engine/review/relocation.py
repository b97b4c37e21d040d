"""A relocation under review, and all that has to follow the origin: guides, waveforms, candidates and amplitudes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

from ..formats.nordic.reader import parse_lines
from ..location.locator import Located, has_new_origin
from ..location.notes import gist
from ..magnitude.local import is_local, with_magnitude
from ..magnitude.readings import onsets_by_station, with_amplitudes
from ..model import Amplitude, Arrival, Event, Pick
from ..model.guide import Guide
from ..model.proposal import AttemptSummary, Proposal
from ..pipeline.guides import delays_at, guides_for
from ..pipeline.neighbours import whose_swing
from ..pipeline.network_guides import network_guides
from ..pipeline.picking import pick_wave
from ..pipeline.reading import EventWaveforms
from ..pipeline.stages import Pipeline
from ..settings import Settings
from .edits import STATION_REJECTED
from .own_picks import comparable_versions
from .record import Record

# By how many seconds a predicted time must move to count as moved, and to make the engine look for candidates again.
_UNMOVED, _ELSEWHERE = 0.02, 1.0


@dataclass(frozen=True)
class Relocation:
    event: Event
    located: Located
    is_new: bool
    """False if the origin had to be kept."""
    notes: tuple[str, ...]
    news: tuple[str, ...]
    """What the locator says of a new origin, and did not say of the one before."""
    proposal: Proposal | None
    """The engine's guides and attempts, if they had to follow."""


def relocate(record: Record, waveforms: EventWaveforms, pipeline: Pipeline, is_fresh: bool = False) -> Relocation:
    """`waveforms` are those of the catalogue's event. `is_fresh` says that the engine would propose the same today."""
    located = pipeline.locate(replace(record.event, fixed_depth=asked_depth(record)))
    is_new, gists = has_new_origin(located.event, record.event), {gist(note) for note in record.origin_notes}
    news = tuple(note for note in located.notes if is_new and gist(note) not in gists)
    listed, waveforms = waveforms, around(waveforms, located.event, pipeline)
    known = _readings_that_stand(record.proposal, located.event, waveforms) if is_fresh and waveforms is listed else {}
    event, amplitude_notes = _measured_again(located.event, record, waveforms, pipeline, known)
    notes = tuple(filter(None, (located.failure, *located.notes, *amplitude_notes)))
    return Relocation(event, located, is_new, notes, news, _following(event, record, waveforms, pipeline.settings))


def as_proposed(proposal: Proposal) -> Relocation:
    """The engine's own last step, which was a relocation."""
    located = Located(proposal.event, report=proposal.report)
    return Relocation(proposal.event, located, True, proposal.origin_notes, (), None)


def asked_depth(record: Record) -> float | None:
    """The fixed depth that the catalogue or the operator asked for. A locator fixes a blast's of its own accord."""
    changes = zip(record.versions[1:], record.steps, strict=False)
    asked = [
        it.event.fixed_depth
        for old, it in changes
        if it.asks_depth or (it.kind == "edit" and it.event.fixed_depth != old.fixed_depth)
    ]
    return asked[-1] if asked else record.proposal.catalogue.fixed_depth


def other_notes(record: Record, waveforms: EventWaveforms) -> tuple[str, ...]:
    """Those that are not the record's `origin_notes`."""
    proposal = record.latest
    others = [note for note in proposal.notes if note not in proposal.origin_notes]
    # Older stores do not say which note is the locator's. It is the one about neither the files nor one station.
    if any(step.notes is not None for step in record.steps):
        others = [note for note in others if note in waveforms.notes or note.partition(": ")[0] in proposal.guides]
    return tuple(others)


def is_trial(event: Event) -> bool:
    """Whether its origin is one that was typed or searched for, and that no locator has yet borne out."""
    if (origin := event.origin) is None or origin.locator:
        return False
    listed = parse_lines(event.lines)[0].origin if event.lines else origin
    return listed is None or {origin.latitude, origin.longitude} != {listed.latitude, listed.longitude}


def around(waveforms: EventWaveforms, event: Event, pipeline: Pipeline, is_to_pick: bool = False) -> EventWaveforms:
    """With further waveforms, if the event has moved so far that those at hand no longer hold it.

    One that `is_to_pick` also gets the stations that have come within reach.
    """
    if not event.origin or not (event.origin.locator or is_to_pick or is_trial(event)):
        return waveforms
    before, after = pipeline.settings.general.extract_time
    guides = guides_for(event, waveforms.guides, waveforms.model, pipeline.settings)

    def is_outside(station: str) -> bool:
        guide, traces = guides[station], waveforms.recordings[station].traces
        start, end = min(trace.start for trace in traces), max(trace.end for trace in traces)
        return guide.p - before / 2 < start or (guide.s or guide.p) + after / 2 > end

    shifts = _shifts(waveforms.event, event, waveforms) if is_to_pick or any(map(is_outside, guides)) else {}
    moved = {station for station, shift in shifts.items() if shift > _ELSEWHERE}
    left_behind = set(filter(is_outside, moved))
    # A reading that differs from the catalogue's was made on waveforms.
    unread = {(it.station, it.time) for it in event.picks if it.station not in guides}
    unread -= {(it.station, it.time) for it in waveforms.event.picks}
    if not (left_behind or unread or (is_to_pick and moved) or (not guides and (is_to_pick or is_trial(event)))):
        return waveforms
    other = pipeline.prepare(replace(event, fixed_epicentre=True), waveforms.guides)
    same = (station for station in other.guides if other.event.site(station) == event.site(station))
    taken = [station for station in same if station not in waveforms.guides or station in left_behind]
    return replace(
        waveforms,
        recordings=waveforms.recordings | {station: other.recordings[station] for station in taken},
        guides={station: other.guides[station] for station in taken} | waveforms.guides,
    )


def has_moved(record: Record, waveforms: EventWaveforms) -> bool:
    """Whether the operator's work has put the origin somewhere else than the engine did."""
    first, now = record.proposal.event, record.event
    return first.origin != now.origin and any(shift > _UNMOVED for shift in _shifts(first, now, waveforms).values())


def guide_for(
    record: Record, waveforms: EventWaveforms, station: str, settings: Settings, pick: Pick | None = None
) -> Guide:
    """Where to search at a station: as the engine did, unless the origin has moved or `pick` is another phase."""
    event, first = record.event, record.proposal
    engines = first.event.pick(station, pick.wave) if pick and pick.wave else None
    if pick and pick.wave and pick.phase != (engines.phase if engines else pick.wave):
        others = (other for other in event.picks if (other.station, other.wave) != (station, pick.wave))
        return guides_from(replace(event, picks=(*others, pick)), [station], waveforms, settings)[station]
    guide, (p_delay, s_delay) = first.guides.get(station), delays_at(station, settings)
    # A guide that was stored without its delays may hold today's already, or not.
    if guide is None or has_moved(record, waveforms) or (station not in first.delays and (p_delay or s_delay)):
        return guides_from(event, [station], waveforms, settings)[station]
    if guide.basis not in ("origin", "relocation"):
        return guide
    p_was, s_was = first.delays.get(station, (0.0, 0.0))
    return replace(guide, p=guide.p + (p_delay - p_was), s=guide.s and guide.s + (s_delay - s_was))


def guides_from(
    event: Event, stations: Iterable[str], waveforms: EventWaveforms, settings: Settings
) -> dict[str, Guide]:
    """From the origin alone. The picks that a station has may belong to where the event was before."""
    return {
        station: replace(guide, basis="relocation", catalogue_p=None, catalogue_s=None)
        if guide.basis == "origin"
        else guide
        for station, guide in guides_for(event, stations, waveforms.model, settings).items()
    }


def _shifts(before: Event, after: Event, waveforms: EventWaveforms) -> dict[str, float]:
    """By how much a change of origin moves each station's P or S."""
    old, new = (
        guides_for(replace(it, picks=()), waveforms.guides, waveforms.model, Settings()) for it in (before, after)
    )
    return {it: max(abs(old[it].p - new[it].p), abs((old[it].s or 0) - (new[it].s or 0))) for it in waveforms.guides}


def _following(event: Event, record: Record, waveforms: EventWaveforms, settings: Settings) -> Proposal | None:
    proposal = record.latest
    first, last = proposal.event, _last_followed(record)
    stations = [station for station in proposal.guides if station in waveforms.guides]
    shifts = _shifts(last, event, waveforms)
    if not stations or (max(shifts.values()) <= _UNMOVED and _readings(last) == _readings(event)):
        return None
    guides = guides_from(event, stations, waveforms, settings)
    since_first = shifts if last.origin == first.origin else _shifts(first, event, waveforms)
    moved = {it for it in stations if max(shifts[it], since_first[it]) > _ELSEWHERE}
    attempts = tuple(
        searched_again(found, event, waveforms, guides[found.station], settings)
        if found.station in moved and found.tried and found is proposal.attempt(found.station, found.wave)
        else found
        for found in proposal.attempts
    )
    guides |= network_guides(event, guides, waveforms.model, settings)  # The doubts go by what the other picks say.
    return replace(proposal, guides=proposal.guides | guides, attempts=attempts)


def _last_followed(record: Record) -> Event:
    """The event that the guides go by: as it was last located, or picked as a whole."""
    last = picked = record.proposal.event
    for step in record.steps:
        if step.proposal and step.proposal.event.origin != picked.origin:
            last = picked = step.proposal.event
        last = step.event if step.kind in ("locate", "accept") else last
    return last


def _readings(event: Event) -> list[tuple[str, str, float, int]]:
    return [(pick.station, pick.phase, pick.time, pick.weight) for pick in event.picks]


def searched_again(
    found: AttemptSummary, event: Event, waveforms: EventWaveforms, guide: Guide, settings: Settings
) -> AttemptSummary:
    """No pick is changed. One that the engine made elsewhere keeps its attempt, with the new onsets as candidates."""
    station, wave, old = found.station, found.wave, found.pick
    attempt = pick_wave(waveforms.recordings[station], guide, wave, settings, event.pick(station, "P"))
    fresh = attempt.summary(station, wave, settings.method(station, wave))
    if old is None or not any((pick.station, pick.time) == (station, old.time) for pick in event.picks):
        return fresh
    if fresh.pick and fresh.pick.time == old.time:
        return replace(fresh, other_onset=found.other_onset)
    onsets = tuple(filter(None, (fresh.pick, *fresh.alternatives)))
    return replace(found, alternatives=onsets, evidence=("picked before the origin moved",))


def stations_of_the_operator(record: Record) -> set[str]:
    """Those that the operator has rejected, or whose amplitudes are no longer as the engine left them."""
    versions = comparable_versions(record)
    stations = {found.station for version in versions for found in version.amplitudes}
    engines = {station: _amplitudes(versions[0], station) for station in stations}
    for before, after, step in zip(versions, versions[1:], record.steps, strict=False):
        if step.kind != "edit" or step.proposal:
            followed = (station for station in stations if _amplitudes(before, station) == engines[station])
            engines |= {station: _amplitudes(after, station) for station in followed}
    changed = {station for station in stations if _amplitudes(record.event, station) != engines[station]}
    return changed | {pick.station for pick in record.event.picks if pick.rejection == STATION_REJECTED}


def _amplitudes(event: Event, station: str) -> list[Amplitude]:
    return [replace(found, arrival=Arrival()) for found in event.amplitudes if found.station == station]


def _readings_that_stand(proposal: Proposal, event: Event, waveforms: EventWaveforms) -> dict[str, list[Amplitude]]:
    """The engine's amplitudes at the stations that gave it nothing to remark on, and whose windows have not moved."""
    noted = {note.partition(": ")[0] for note in proposal.origin_notes}
    stations = {found.station for found in proposal.event.amplitudes} - noted
    before, after = (onsets_by_station(it, stations, waveforms.model) for it in (proposal.event, event))
    return {
        station: [found for found in _amplitudes(proposal.event, station) if found.automatic and is_local(found)]
        for station, onsets in after.items()
        if onsets == before.get(station)
    }


def _measured_again(
    event: Event, record: Record, waveforms: EventWaveforms, pipeline: Pipeline, known: dict[str, list[Amplitude]]
) -> tuple[Event, list[str]]:
    """The engine's own amplitudes, read again in the windows that the picks and the origin now give."""
    if pipeline.responses is None or not record.latest.has_waveforms:
        return event, []
    listed, kept = record.proposal.catalogue, stations_of_the_operator(record)

    def is_the_engines(station: str) -> bool:
        own = [found for found in _amplitudes(event, station) if is_local(found)]
        return station not in kept and (not own or any(found not in _amplitudes(listed, station) for found in own))

    stations = {station for station in waveforms.guides if is_the_engines(station)}
    cleared = (
        *(found for found in listed.amplitudes if found.station in stations),
        *(found for found in event.amplitudes if found.station not in stations),
    )
    recordings = {station: found for station, found in waveforms.recordings.items() if station in stations}
    inputs = recordings, waveforms.model, pipeline.responses, pipeline.settings, known
    measured, notes = with_amplitudes(
        replace(event, amplitudes=cleared), *inputs, partial(whose_swing, waveforms.neighbours)
    )
    if all(_amplitudes(measured, station) == _amplitudes(event, station) for station in stations):
        return event, notes
    return with_magnitude(measured, waveforms.model, pipeline.settings), notes
