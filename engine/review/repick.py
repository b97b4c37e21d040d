"""Having the engine pick again, at the operator's request."""

from dataclasses import replace

from ..model import UNUSED, Event, Pick, Wave
from ..model.guide import Guide
from ..model.proposal import AttemptSummary, Proposal
from ..model.times import format_clock
from ..pickers.protocol import PickAttempt
from ..pipeline.guides import guides_for
from ..pipeline.merge import put_pick
from ..pipeline.picking import pick_wave
from ..pipeline.reading import EventWaveforms
from ..pipeline.stages import Pipeline
from ..settings import Scope, Settings
from ..waveforms.recording import Recording, Sensor
from .edits import STATION_REJECTED, Change, put_in_place
from .record import Record
from .relocation import guides_from, has_moved, stations_of_the_operator
from .target import Refusal, Target, attempt_for, counterpart

Attempts = dict[Wave, PickAttempt]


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
    return Change(event, label, _with_attempt(proposal, found, attempt, target, settings))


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
    """Run the whole pipeline again, around the origin as it stands. What the operator did by hand stays."""
    event, settings, is_moved = record.event, pipeline.settings, has_moved(record, waveforms)
    start = replace(
        waveforms.event, fixed_depth=event.fixed_depth, kind=event.kind, distance_class=event.distance_class
    )
    if is_moved:
        start = replace(start, origin=event.origin)
    guides = guides_from(start, waveforms.guides, waveforms, settings) if is_moved else None
    guides = guides or guides_for(start, waveforms.guides, waveforms.model, settings)
    fresh = pipeline.propose(record.proposal.catalogue, replace(waveforms, event=start, guides=guides))
    kept = stations_of_the_operator(record)
    amplitudes = (
        *(found for found in fresh.event.amplitudes if found.station not in kept),
        *(found for found in event.amplitudes if found.station in kept),
    )
    result = replace(event, picks=_with_operators_picks(fresh.event, record), amplitudes=amplitudes)
    return Change(result, label, fresh)


def _with_operators_picks(fresh: Event, record: Record) -> tuple[Pick, ...]:
    """The operator's picks take the place of the engine's, and what was deleted or rejected stays so."""
    event, engines = record.event, record.latest.event

    def is_the_operators(pick: Pick) -> bool:
        old = counterpart(pick, engines)
        return not pick.automatic and (old is None or replace(old, arrival=pick.arrival) != pick)

    own = [pick for pick in event.picks if is_the_operators(pick)]
    added = {(pick.station, pick.wave) for pick in event.picks if pick.line is None and pick not in own}
    gone = (old for old in record.proposal.event.picks if counterpart(old, event) is None)
    deleted = [old for old in gone if (old.station, old.wave) not in added]
    rejected = {pick.station for pick in own if pick.rejection == STATION_REJECTED}
    waves = {(pick.station, pick.wave) for pick in (*own, *deleted) if pick.line is None} - added
    lines = {pick.line for pick in (*own, *deleted)}

    def is_overruled(pick: Pick) -> bool:
        if pick.line is None:
            return pick.station in rejected or (pick.station, pick.wave) in waves
        return pick.line in lines

    return (*(pick for pick in fresh.picks if not is_overruled(pick)), *own)


def _with_attempt(
    proposal: Proposal, old: AttemptSummary | None, attempt: PickAttempt, target: Target, settings: Settings
) -> Proposal:
    """A second reading of one wave gets an attempt of its own, after the first."""
    new = attempt.summary(target.station, target.wave, settings.method(target.station, target.wave))
    attempts = tuple(new if found is old else found for found in proposal.attempts)
    return replace(proposal, attempts=attempts if old else (*attempts, new))
