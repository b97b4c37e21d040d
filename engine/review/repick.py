"""Having the engine pick again, at the operator's request."""

from dataclasses import replace

from ..merge import put_pick
from ..model import UNUSED, WAVES, Event, Wave
from ..pickers.protocol import Attempt, Guide
from ..picking import pick_wave
from ..pipeline import Pipeline
from ..proposal import Finding, Proposal
from ..refine import Scene
from ..settings import Settings
from ..times import format_clock
from ..waveforms.recording import Recording
from .edits import Change, Refusal

Attempts = dict[Wave, Attempt]


def attempt_both(recording: Recording, guide: Guide, settings: Settings) -> Attempts:
    """A station's P and S, with the curves that explain them."""
    p = pick_wave(recording, guide, "P", settings)
    return {"P": p, "S": pick_wave(recording, guide, "S", settings, p.pick)}


def repick(
    event: Event, proposal: Proposal, recording: Recording, guide: Guide, wave: Wave, settings: Settings
) -> Change:
    """The operator asked for it, so the best onset is taken even if the engine would withhold it, at weight 3."""
    station = recording.station
    attempt = pick_wave(recording, guide, wave, settings, event.pick(station, "P"))
    low, high = guide.within or (-float("inf"), float("inf"))
    pick = next((pick for pick in (attempt.pick, *attempt.alternatives) if pick and low <= pick.time <= high), None)
    if pick is None:
        raise Refusal(f"found no {wave} at {station}: {attempt.reason or 'nothing starts there'}")
    doubt = pick.rejection or (attempt.reason if pick is not attempt.pick else "")
    pick = replace(pick, weight=UNUSED - 1 if doubt else min(pick.weight, UNUSED - 1), rejection="")

    old, found = event.pick(station, wave), proposal.finding(station, wave)
    earlier = [other for other in (found.pick, *found.alternatives) if other] if found and guide.within else []
    attempt = replace(attempt, pick=pick, alternatives=(*attempt.alternatives, *earlier)[:8], doubts=())
    moved = f" ({pick.time - old.time:+.2f} s)" if old else ""
    label = f"{station} {wave} picked again at {format_clock(pick.time, 2)}{moved}" + (
        f", although {doubt}" if doubt else ""
    )
    return Change(put_pick(event, pick), label, _with_finding(proposal, attempt, station, wave, settings))


def adopt(event: Event, proposal: Proposal, station: str, attempts: Attempts, settings: Settings, label: str) -> Change:
    """Take a station's picks from a trial with other settings. Where it finds none, an automatic pick goes unused."""
    for wave, attempt in attempts.items():
        old = event.pick(station, wave)
        if attempt.pick:
            event = put_pick(event, attempt.pick)
        elif old and old.automatic and attempt.tried:
            event = put_pick(event, replace(old, weight=UNUSED, rejection=attempt.reason))
        proposal = _with_finding(proposal, attempt, station, wave, settings)
    return Change(event, label, proposal)


def repick_event(event: Event, proposal: Proposal, scene: Scene, pipeline: Pipeline, label: str) -> Change:
    """Run the whole pipeline again. What the operator set by hand stays."""
    fresh = pipeline.propose_in(scene, proposal.catalogue)
    result = replace(
        event,
        origin=fresh.event.origin,
        picks=fresh.event.picks,
        magnitudes=fresh.event.magnitudes,
        amplitudes=event.amplitudes
        if any(not found.automatic for found in event.amplitudes)
        else fresh.event.amplitudes,
    )
    proposed = {
        (pick.station, pick.phase, pick.time, pick.weight) for pick in proposal.event.picks if not pick.automatic
    }
    for pick in event.picks:
        if not pick.automatic and (pick.station, pick.phase, pick.time, pick.weight) not in proposed:
            is_first = pick.wave in WAVES and pick is event.pick(pick.station, pick.wave)
            others = tuple(other for other in result.picks if pick.line is None or other.line != pick.line)
            result = put_pick(result, pick) if is_first else replace(result, picks=(*others, pick))
    return Change(result, label, fresh)


def _with_finding(proposal: Proposal, attempt: Attempt, station: str, wave: Wave, settings: Settings) -> Proposal:
    others = (found for found in proposal.findings if (found.station, found.wave) != (station, wave))
    return replace(proposal, findings=(*others, Finding.of(attempt, station, wave, settings.method(station, wave))))
