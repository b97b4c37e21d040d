"""A station's corrections, applied to an event's readings and to its traces.

An event's comments say which corrections its readings have had, and its traces always get just those. So none is
applied twice, and the picks of an event that was reviewed before a correction stay on their onsets.
"""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache

from ..formats.nordic.pairing import Reading
from ..formats.nordic.reader import parse_lines
from ..formats.nordic.transfer import shifted_lines
from ..model import UNUSED, Event, Pick
from ..model.correction import Correction
from ..model.proposal import AttemptSummary, Proposal
from ..settings import Settings
from ..waveforms.recording import Recording, Trace

Corrections = frozenset[tuple[str, Correction]]
"""Those of one event, each with its station."""

LEFT_OUT = "left out by a correction"

_COMMENT = re.compile(r"pickdeck corrected (.+?): (.+)")
_OPPOSITE = {"C": "D", "D": "C", "+": "-", "-": "+"}
_parsed = cache(Correction.parse)


def corrections_of(station: str, settings: Settings) -> list[Correction]:
    return [_parsed(text) for text in settings.at(station).corrections.corrections]


def held_by(event: Event) -> Corrections:
    return frozenset(filter(None, map(_in_comment, event.comments)))


def held_in_input(listed: Event) -> Corrections:
    """Those that the text of a catalogue's event came with."""
    return held_by(parse_lines(listed.lines)[0]) if listed.lines and held_by(listed) else frozenset()


def asked_for(event: Event, stations: Iterable[str], settings: Settings) -> Corrections:
    """What the settings say of these stations at the event's time, and whatever else the event holds."""
    timed = ((station, it.at(event.listed_time)) for station in stations for it in corrections_of(station, settings))
    asked = {(station, it) for station, it in timed if it}
    subjects = {(station, it.subject) for station, it in asked}
    return frozenset(asked | {(station, it) for station, it in held_by(event) if (station, it.subject) not in subjects})


def corrected(event: Event, wanted: Corrections) -> Event:
    """The event with just these corrections. A reading that was once left out keeps its weight of 4."""
    held = held_by(event)
    if held == wanted:
        return event
    picks = tuple(_changed(it, held, wanted) for it in event.picks)
    amplitudes = tuple(_changed(it, held, wanted) for it in event.amplitudes)
    for station in {station for station, _ in held ^ wanted}:
        if late := lateness(wanted, station) - lateness(held, station):
            event = replace(event, lines=shifted_lines(event, station, -late))
    return _commented(replace(event, picks=picks, amplitudes=amplitudes), wanted)


def corrected_proposal(proposal: Proposal, wanted: Corrections) -> Proposal:
    """All that it says in the stations' own time and polarity."""
    held = held_by(proposal.event)
    if held == wanted:
        return proposal

    def changed(it: AttemptSummary) -> AttemptSummary:
        alternatives = tuple(_changed(pick, held, wanted) for pick in it.alternatives)
        stray = it.stray and it.stray - lateness(wanted, it.station) + lateness(held, it.station)
        return replace(it, pick=it.pick and _changed(it.pick, held, wanted), alternatives=alternatives, stray=stray)

    event, catalogue, start = (corrected(it, wanted) for it in (proposal.event, proposal.catalogue, proposal.start))
    return replace(
        proposal, event=event, catalogue=catalogue, start=start, attempts=tuple(map(changed, proposal.attempts))
    )


def without_idle(event: Event, listed: Event, recordings: dict[str, Recording]) -> Event:
    """Without new comments on stations that have neither readings nor waveforms."""
    present = {it.station for it in (*event.picks, *event.amplitudes)}
    present |= {code for code, it in recordings.items() if it.traces or any(LEFT_OUT in note for note in it.problems)}
    return _commented(event, frozenset(it for it in held_by(event) if it[0] in present or it in held_by(listed)))


def lateness(corrections: Corrections, station: str) -> float:
    return sum(it.late[0] for code, it in corrections if code == station)


def corrected_recording(recording: Recording, corrections: Corrections) -> Recording:
    own = [it for station, it in corrections if station == recording.station]
    if not own:
        return recording
    late, traces, notes = lateness(corrections, recording.station), [], []
    for trace in recording.traces:
        if left_out := [it for it in own if it.kind == "leave out" and it.covers(trace.channel, trace.location)]:
            notes += (f"{it.channel} {LEFT_OUT}".strip() for it in left_out)
        else:
            traces.append(_trace(trace, late, _is_reversed(own, trace)))
    return replace(recording, traces=tuple(traces), problems=(*recording.problems, *dict.fromkeys(notes)))


def _trace(trace: Trace, late: float, is_reversed: bool) -> Trace:
    gaps, clipped = (tuple((start - late, end - late) for start, end in it) for it in (trace.gaps, trace.clipped))
    samples = -trace.samples if is_reversed else trace.samples
    return replace(trace, start=trace.start - late, samples=samples, gaps=gaps, clipped=clipped)


def _changed(reading: Reading, held: Corrections, wanted: Corrections) -> Reading:
    before, after = ([it for station, it in each if station == reading.station] for each in (held, wanted))
    if late := lateness(wanted, reading.station) - lateness(held, reading.station):
        reading = replace(reading, time=round(reading.time - late, 3))
    if isinstance(reading, Pick) and _is_reversed(before, reading) != _is_reversed(after, reading):
        reading = replace(reading, polarity=_OPPOSITE.get(reading.polarity.upper(), reading.polarity))
    if any(
        it.kind == "leave out" and it not in before and it.covers(reading.channel, reading.location) for it in after
    ):
        reading = replace(reading, weight=UNUSED, **{"rejection": LEFT_OUT} if isinstance(reading, Pick) else {})
    return reading


def _is_reversed(own: Collection[Correction], where: Trace | Pick) -> bool:
    return any(it.kind == "reverse" and it.covers(where.channel, where.location) for it in own)


def _commented(event: Event, corrections: Corrections) -> Event:
    kept = (text for text in event.comments if (found := _in_comment(text)) is None or found in corrections)
    new = sorted(f"pickdeck corrected {station}: {it}" for station, it in corrections - held_by(event))
    return replace(event, comments=(*kept, *new))


def _in_comment(text: str) -> tuple[str, Correction] | None:
    with suppress(ValueError):
        if match := _COMMENT.fullmatch(text):
            return match[1], _parsed(match[2])
    return None
