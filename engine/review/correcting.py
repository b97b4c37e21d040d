"""Station corrections from the console. Untouched events are simply picked again; the others wait to be asked for."""

import math
from dataclasses import replace

from ..model import WAVES, Event, Wave
from ..model.correction import Correction, Kind
from ..pipeline.corrections import Corrections, asked_for, corrected, corrections_of, held_by, held_in_input
from ..pipeline.reading import EventWaveforms
from ..triage.network import Fault, FaultKind
from ..triage.verdict import stops_among
from .actions import ActionResult, Review
from .edits import Change
from .fresh_picks import with_fresh_picks
from .own_picks import own_picks
from .record import ParameterValue, Record, Step
from .relocation import around
from .reopening import reopened
from .target import Refusal

_REMEDIES: dict[FaultKind, Kind] = {"clock": "clock", "polarity": "reverse", "dead": "leave out"}
_MARGIN = 120.0
"""Seconds by which a suggested span goes beyond the events that show the fault. They are listed by rougher times."""


def add_correction(review: Review, station: str, new: Correction) -> ActionResult:
    own = corrections_of(station, review.settings)
    refuse_overlap(station, new, own)
    return _set(review, station, [*own, new], f"{station}: {new}")


def refuse_overlap(station: str, new: Correction, existing: list[Correction]) -> None:
    if old := next((it for it in existing if it.overlaps(new)), None):
        raise Refusal(f"{station} has “{old}” already; remove that first")


def remove_correction(review: Review, station: str, old: Correction) -> ActionResult:
    own = corrections_of(station, review.settings)
    return _set(review, station, [it for it in own if it != old], f"{station}: removed “{old}”")


def _set(review: Review, station: str, corrections: list[Correction], label: str) -> ActionResult:
    return review.set_parameters((ParameterValue("corrections", [*map(str, corrections)], station.upper()),), label)


def suggested_for(fault: Fault, existing: list[Correction]) -> Correction | None:
    """It takes in the events that show the fault, and no more: nothing is known of the time beyond them."""
    if (kind := _REMEDIES.get(fault.kind)) is None:
        return None
    core = Correction(kind, fault.channel.upper(), fault.sizes if kind == "clock" else (0, 0), fault.start, fault.end)
    before = -math.inf if fault.sound_before is None else (fault.sound_before + fault.start) / 2
    after = math.inf if fault.sound_after is None else (fault.sound_after + fault.end) / 2
    alike = [it for it in existing if it.subject == core.subject]
    start = max(fault.start - _MARGIN, before, *(it.end for it in alike if it.end <= fault.start))
    end = min(fault.end + _MARGIN, after, *(it.start for it in alike if it.start > fault.end))
    return replace(core, start=math.floor(start), end=math.ceil(end))


def awaiting(review: Review) -> tuple[list[str], list[str]]:
    """The keys of the events whose corrections are not those of the settings, and the corrections that would go."""
    keys, going = [], set()
    for record in filter(None, map(review.store.record, review.store.worked_on())):
        if lacks_corrections(review, record):
            keys.append(record.key)
            going |= {f"{station} {it}" for station, it in held_by(record.event) - _wanted(review, record)}
    return keys, sorted(going)


def correct_reviewed(review: Review, keys: list[str]) -> ActionResult:
    """An accepted event is accepted again, unless it now has a stop that it had not: then it waits for a look."""
    label = f"corrected {len(keys):,} reviewed event{'s' * (len(keys) != 1)}"
    records = filter(None, map(review.store.record, keys))
    changes = [(record, _steps(review, record, label)) for record in records]
    with review.store.database.writing():
        refusals = {
            it.key: why for it, steps in changes if steps[-1].is_in_place and (why := review.why_not_in_place(it.key))
        }
        done = review.commit((record, steps) for record, steps in changes if record.key not in refusals)
    if not done:
        raise Refusal(next(iter(refusals.values()), "no reviewed event needs correcting"))
    waiting = sum(record.is_accepted and steps[-1].kind != "accept" for record, steps in changes)
    warnings = (
        review.write(done),
        next((f"not {len(refusals):,} of them: {why}" for why in refusals.values()), ""),
        f"{waiting:,} must be looked at and accepted again" * bool(waiting),
    )
    return ActionResult(label, tuple(done), "; ".join(filter(None, warnings)))


def lacks_corrections(review: Review, record: Record) -> bool:
    return bool(record.steps) and record.status != "rejected" and _wanted(review, record) != held_by(record.event)


def _wanted(review: Review, record: Record) -> Corrections:
    """What its input held stays, as it does for an untouched event."""
    event, held, listed = record.event, held_by(record.event), record.proposal.catalogue
    blank = corrected(Event(listed.listed_time), held_in_input(listed))
    readings = *event.picks, *event.amplitudes
    stations = {*record.latest.guides, *(it.station for it in readings), *(station for station, _ in held)}
    return asked_for(blank, stations, review.settings)


def _steps(review: Review, record: Record, label: str) -> list[Step]:
    wanted, verdict = _wanted(review, record), record.verdict
    changed = {station for station, it in wanted ^ held_by(record.event) if it.kind != "reverse"}
    shifted = record.after(replace(review.step("edit", label, corrected(record.event, wanted)), proposal=record.latest))
    waveforms = reopened(shifted, review.pipeline)
    steps = review.located(record, _picked_again(review, shifted, changed, waveforms, label), waveforms)
    if verdict and record.status == "accepted" and _stops(review, record, steps) <= _stops(review, record, []):
        is_in_place = verdict.is_in_place and bool(review.base)
        steps[-1] = replace(steps[-1], kind="accept", is_in_place=is_in_place, is_unseen=verdict.is_unseen)
    return steps


def _picked_again(review: Review, record: Record, stations: set[str], waveforms: EventWaveforms, label: str) -> Change:
    """People's picks are only shifted. The engine's were sought in the wrong place, and may lie on noise."""
    event, pipeline, own = record.event, review.pipeline, own_picks(record)

    def is_the_engines(station: str, wave: Wave) -> bool:
        """So is the place of a catalogue's pick that the engine put out of use."""
        pick = event.pick(station, wave)
        is_open = pick is None or pick.automatic or bool(pick.rejection and not review.settings.general.keep_manual)
        return is_open and (station, wave) not in own.settled

    places = {(it, wave) for it in stations & waveforms.guides.keys() for wave in WAVES if is_the_engines(it, wave)}
    if not places:
        return Change(event, label, record.latest)
    others = pipeline.locate(
        replace(event, picks=tuple(it for it in event.picks if (it.station, it.wave) not in places))
    )
    event = replace(event, origin=others.event.origin)
    event, proposal = with_fresh_picks(
        event, record.latest, places, around(waveforms, event, pipeline), review.settings
    )
    return Change(event, label, proposal)


def _stops(review: Review, record: Record, steps: list[Step]) -> set[tuple[str, str | None]]:
    doubts = review.workspace.judge.doubts(record.after(*steps))
    return {stop.place[:2] for stop in stops_among(doubts)}
