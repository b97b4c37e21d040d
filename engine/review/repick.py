"""Having the engine pick again, at the operator's request."""

import math
from copy import copy
from dataclasses import replace

from ..formats.station0 import StationFile
from ..location.builtin import with_residuals
from ..location.locator import is_distant
from ..model import DIFFERENCE_ONLY, UNUSED, Arrival, Event, Origin, Pick, Wave
from ..model.guide import Guide
from ..model.proposal import AttemptSummary, Proposal
from ..model.times import format_clock
from ..pickers.protocol import PickAttempt
from ..pipeline.guides import guides_for
from ..pipeline.merge import put_pick
from ..pipeline.passes import pick_stations, trusted_origin
from ..pipeline.picking import pick_wave
from ..pipeline.reading import EventWaveforms
from ..pipeline.stages import Pipeline
from ..settings import Scope, Settings
from ..waveforms.recording import Recording, Sensor
from .edits import Change, put_in_place
from .own_picks import OwnPicks, own_picks
from .record import Record
from .relocation import around, asked_depth, has_moved, searched_again, stations_of_the_operator
from .target import Refusal, Target, attempt_for, counterpart

Attempts = dict[Wave, PickAttempt]

_FIT, _FIT_PER_KM = 0.5, 0.0125
"""Seconds within which a catalogue's P fits an origin."""
_MISFIT = "it does not fit the origin that the event was picked from"


def attempt_both(recording: Recording, guide: Guide, settings: Settings) -> Attempts:
    """A station's P and S, with the curves that explain them."""
    p = pick_wave(recording, guide, "P", settings)
    return {"P": p, "S": pick_wave(recording, guide, "S", settings, p.pick)}


def confined_to(sensor: Sensor, recording: Recording, wave: Wave, settings: Settings) -> tuple[Recording, Settings]:
    """For a search on one instrument, even one that the `channels` setting leaves out."""
    names = {trace.name for trace in sensor.traces}
    recording = replace(recording, traces=tuple(trace for trace in recording.traces if trace.name in names))
    if not recording.sensors(settings.at(recording.station, wave).picking.channels):
        settings = settings.with_values("console", Scope(recording.station, wave), channels=sorted(names))
    return recording, settings


def repick(
    event: Event, proposal: Proposal, recording: Recording, guide: Guide, target: Target, settings: Settings
) -> Change:
    """The operator asked for it, so the best onset is taken even if the engine would withhold it, at weight 3."""
    station, wave, old = target.station, target.wave, target.find(event)
    attempt = pick_wave(recording, guide, wave, settings, event.pick(station, "P"))
    low, high = guide.within or (-float("inf"), float("inf"))
    pick = next((pick for pick in (attempt.pick, *attempt.alternatives) if pick and low <= pick.time <= high), None)
    if pick is None:
        raise Refusal(f"found no {old.phase if old else wave} at {station}: {attempt.reason or 'nothing starts there'}")
    doubt = pick.rejection or (attempt.reason if pick is not attempt.pick else "")
    pick = replace(pick, weight=UNUSED - 1 if doubt else min(pick.weight, UNUSED - 1), rejection="")

    found = attempt_for(proposal, event, target)
    earlier = [other for other in (found.pick, *found.alternatives) if other] if found and guide.within else []
    event, placed = put_in_place(event, old, pick)
    is_further = old is not None and found is None
    pick = replace(pick, phase=placed.phase) if is_further else pick
    attempt = replace(attempt, pick=pick, alternatives=(*attempt.alternatives, *earlier)[:8], doubts=())
    moved = f" ({pick.time - old.time:+.2f} s)" if old else ""
    label = f"{station} {placed.phase} picked again at {format_clock(pick.time, 2)}{moved}" + (
        f", although {doubt}" if doubt else ""
    )
    return Change(
        event, label, _with_attempt(proposal, found, attempt, target, settings), is_by_hand=bool(guide.within)
    )


def adopt(event: Event, proposal: Proposal, station: str, attempts: Attempts, settings: Settings, label: str) -> Change:
    """Take a station's picks from a trial with other settings. Where it finds none, an automatic pick goes unused."""
    for wave, attempt in attempts.items():
        target = Target(station, wave)
        old, found = target.find(event), attempt_for(proposal, event, target)
        if attempt.pick:
            event = put_pick(event, attempt.pick)
        elif old and old.automatic and attempt.tried:
            event = put_pick(event, replace(old, weight=UNUSED, rejection=attempt.reason))
        proposal = _with_attempt(proposal, found, attempt, target, settings)
    return Change(event, label, proposal)


def repick_event(record: Record, waveforms: EventWaveforms, pipeline: Pipeline, label: str) -> Change:
    """Run the whole pipeline again with other settings. The origin stays, and so does what the operator did by hand."""
    event = record.event
    if event.origin and has_moved(record, waveforms):
        change = picked_from(event.origin, record, waveforms, pipeline, label)
    else:
        start = _starting_event(record, waveforms.event.origin)
        guides = guides_for(start, waveforms.guides, waveforms.model, pipeline.settings)
        change = _proposed(record, replace(waveforms, event=start, guides=guides), pipeline, label)
    return replace(change, event=replace(change.event, origin=event.origin))


def picked_from(origin: Origin, record: Record, waveforms: EventWaveforms, pipeline: Pipeline, label: str) -> Change:
    """Run the whole pipeline from this origin. The catalogue's picks that do not fit it neither guide nor count."""
    start = _starting_event(record, origin)
    waveforms, own = around(waveforms, start, pipeline, is_to_pick=True), own_picks(record)
    if not waveforms.guides:
        raise Refusal("there are no waveforms to pick from that origin")
    misfits = [pick for pick in _misfits(start, waveforms.model) if not own.has(pick)]
    spared = [pick for pick in misfits if pipeline.settings.general.keep_manual and not pick.automatic]
    fitting = replace(start, picks=tuple(pick for pick in start.picks if pick not in misfits and pick.used))
    guides = guides_for(fitting, waveforms.guides, waveforms.model, pipeline.settings)
    unused = {pick: replace(pick, weight=UNUSED, rejection=_MISFIT) for pick in misfits if pick not in spared}
    start = replace(start, picks=tuple(unused.get(pick, pick) for pick in start.picks))
    change = _proposed(record, replace(waveforms, event=start, guides=guides), pipeline, label)
    names = ", ".join(f"{pick.station} {pick.phase}" for pick in spared)
    return replace(change, warning=names and f"the analyst's {names} {'do' if spared[1:] else 'does'} not fit")


def sharpened(origin: Origin, record: Record, waveforms: EventWaveforms, pipeline: Pipeline) -> Origin:
    """A rough origin, moved to where the onsets near its arrivals put it."""
    own, start = own_picks(record), _starting_event(record, origin)
    start = replace(start, picks=tuple(filter(own.has, start.picks)))
    waveforms, settings = around(waveforms, start, pipeline, is_to_pick=True), _sparing(own, pipeline.settings)
    guides = guides_for(start, waveforms.guides, waveforms.model, settings)
    return trusted_origin(pick_stations(replace(waveforms, event=start, guides=guides), settings)) or origin


def _starting_event(record: Record, origin: Origin | None) -> Event:
    """The event with the catalogue's readings back in place of the engine's."""
    event, listed, own = record.event, record.proposal.catalogue, own_picks(record)

    def before_the_engine(pick: Pick) -> Pick | None:
        if (pick.station, pick.wave) in own.settled:
            return pick
        if pick in own.picks:
            return None
        if pick.line is None:
            return None if pick.automatic else pick
        return counterpart(pick, listed) or pick

    picks = tuple(filter(None, map(before_the_engine, event.picks)))
    return replace(event, origin=origin, picks=picks, amplitudes=listed.amplitudes, fixed_depth=asked_depth(record))


def _misfits(event: Event, model: StationFile | None) -> list[Pick]:
    if model is None or event.origin is None or is_distant(event):
        return []
    depth, unclocked = event.origin.depth or 0, {it.station for it in event.picks if it.weight == DIFFERENCE_ONLY}

    def is_off(pick: Pick, arrival: Arrival) -> bool:
        limit = (_FIT + _FIT_PER_KM * math.hypot(arrival.distance or 0, depth)) * (1 if pick.wave == "P" else 1.5)
        return pick.used and pick.station not in unclocked and abs(arrival.residual or 0) > limit

    measured = with_residuals(event, model).picks
    return [pick for pick, now in zip(event.picks, measured, strict=True) if is_off(pick, now.arrival)]


def _proposed(record: Record, waveforms: EventWaveforms, pipeline: Pipeline, label: str) -> Change:
    event, own, settings = record.event, own_picks(record), pipeline.settings
    pipeline = copy(pipeline)
    pipeline.settings = _sparing(own, settings)
    fresh = pipeline.propose(record.proposal.catalogue, waveforms)
    picks = (
        *(it for it in fresh.event.picks if (it.station, it.wave) not in own.settled),
        *filter(own.has, event.picks),
    )
    kept = stations_of_the_operator(record)
    amplitudes = (
        *(found for found in fresh.event.amplitudes if found.station not in kept),
        *(found for found in event.amplitudes if found.station in kept),
    )
    result = _with_codas(replace(event, origin=fresh.event.origin, picks=picks, amplitudes=amplitudes), event)

    def with_candidates(found: AttemptSummary) -> AttemptSummary:
        if (found.station, found.wave) not in own.settled:
            return found
        old = record.latest.attempt(found.station, found.wave) or found
        return searched_again(old, result, waveforms, fresh.guides[found.station], settings)

    attempts = tuple(map(with_candidates, fresh.attempts))
    return Change(result, label, replace(fresh, attempts=attempts, number=record.proposal.number))


def _with_codas(event: Event, before: Event) -> Event:
    """The engine reads none, so a station's coda stays whatever becomes of its P."""
    kept = {pick.station for pick in event.picks if pick.coda}
    lost = {event.pick(it.station, "P"): it.coda for it in before.picks if it.coda and it.station not in kept}
    return replace(event, picks=tuple(replace(it, coda=lost[it]) if it in lost else it for it in event.picks))


def _sparing(own: OwnPicks, settings: Settings) -> Settings:
    """So that the operator's picks, and not the engine's in their places, guide the rest."""
    for station, wave in sorted(own.settled):
        settings = settings.with_values("console", Scope(station, wave), pick=False)
    return settings


def _with_attempt(
    proposal: Proposal, old: AttemptSummary | None, attempt: PickAttempt, target: Target, settings: Settings
) -> Proposal:
    """A second reading of one wave gets an attempt of its own, after the first."""
    new = attempt.summary(target.station, target.wave, settings.method(target.station, target.wave))
    attempts = tuple(new if found is old else found for found in proposal.attempts)
    return replace(proposal, attempts=attempts if old else (*attempts, new))
