"""The event on show, with all that drawing it needs. Workers build it, so that drawing waits for nothing."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

from ...engine.formats.responses import Responses
from ...engine.formats.station0 import StationFile
from ...engine.location.constraints import constraints_on
from ...engine.location.later_phases import later_phases
from ...engine.location.notes import gist
from ...engine.location.predictions import Prediction, predictions
from ...engine.magnitude import coda, local
from ...engine.magnitude.tilted import simulate_for_ml
from ...engine.model import WAVES, Amplitude, Event, Magnitude, Pick, Wave
from ...engine.model.errors import PickdeckError
from ...engine.model.guide import Guide
from ...engine.model.proposal import AttemptSummary, Doubt, Proposal
from ...engine.pipeline.reading import EventWaveforms
from ...engine.review.manual_readings import replaced_readings
from ...engine.review.record import Record
from ...engine.review.relocation import asked_depth, guide_for, other_notes
from ...engine.review.repick import Attempts
from ...engine.review.target import Target, attempt_for, counterpart, family_of, picks_of
from ...engine.settings import Settings
from ...engine.triage.network import Network
from ...engine.triage.verdict import stops_among
from ...engine.waveforms.recording import Recording, Trace
from ...engine.waveforms.viewing import Envelope, envelope_of, s_minus_p, sensor_of
from ..plots.timeline import Span

_ONLY_LOCATED = "located from the catalogue's own picks by `pickdeck locate`, and not picked"


class NearbyPick(NamedTuple):
    """Another event's pick, and that event's number in the catalogue."""

    pick: Pick
    number: int


def span_of(recording: Recording) -> Span:
    return Span(min(trace.start for trace in recording.traces), max(trace.end for trace in recording.traces))


@dataclass(eq=False)
class Signals:
    """An event's waveforms and what was derived from them. They last as long as its origin; a worker fills them in."""

    listed: EventWaveforms
    """Around the catalogue's origin."""
    waveforms: EventWaveforms
    """The same, with what a far relocation needs besides."""
    envelopes: dict[str, Envelope] = field(default_factory=dict)
    attempts: dict[str, Attempts] = field(default_factory=dict)
    wood_anderson: dict[str, dict[str, Trace | str]] = field(default_factory=dict)
    """By station and channel: the simulated trace, or why there is none."""
    later_phases: dict[tuple[str, str], dict[str, float]] = field(default_factory=dict)
    """By station and the event's distance class, which chooses between flat layers and IASP91."""
    nearby: dict[str, list[NearbyPick]] = field(default_factory=dict)
    """By station."""

    def simulated(self, station: str, responses: Responses | None) -> dict[str, Trace | str]:
        """It is for a worker."""
        if station not in self.wood_anderson:
            found: dict[str, Trace | str] = {}
            for sensor in self.waveforms.recordings[station].sensors():
                for trace in sensor.traces:
                    try:
                        found[trace.name] = simulate_for_ml(trace, sensor, responses)
                    except PickdeckError as error:
                        found[trace.name] = str(error)
            self.wood_anderson.setdefault(station, found)
        return self.wood_anderson[station]


@dataclass(frozen=True)
class StationRow:
    """One station's row."""

    code: str
    recording: Recording | None
    distance: float | None
    predicted: dict[Wave, float]
    expected: dict[Wave, float]
    """Where to look: at the pick, or else at the prediction, or else at a guess."""
    scale: float
    """The S−P time that windows go by."""
    fault: str = ""
    """What the catalogue shows to be wrong with the station at this time."""


@dataclass(frozen=True, eq=False)
class LoadedEvent:
    record: Record
    signals: Signals
    doubts: tuple[Doubt, ...]
    """The stops first, in order of consequence."""
    stations: dict[str, StationRow]
    """The nearest first."""
    origin_notes: tuple[str, ...]
    """On the origin as it now stands, and on its amplitudes."""
    notes: tuple[str, ...]

    @property
    def event(self) -> Event:
        return self.record.event

    @property
    def proposal(self) -> Proposal:
        return self.record.latest

    @property
    def model(self) -> StationFile | None:
        return self.signals.waveforms.model

    @property
    def catalogue(self) -> Event:
        return self.record.proposal.catalogue

    @cached_property
    def depth_to_hold(self) -> float | None:
        """At the next relocation."""
        event = replace(self.event, fixed_depth=asked_depth(self.record))
        return constraints_on(event, self.model).depth if self.model else event.fixed_depth

    @cached_property
    def replaced_readings(self) -> list[Pick | Amplitude]:
        return replaced_readings(self.record)

    @cached_property
    def stops(self) -> list[Doubt]:
        return stops_among(self.doubts)

    @property
    def name_width(self) -> int:
        return max([5, *map(len, self.stations)])

    @property
    def has_own_magnitude(self) -> bool:
        return self.event.magnitude is not None and self.is_own(self.event.magnitude)

    def is_own(self, magnitude: Magnitude) -> bool:
        """Whether it comes from the readings, and is not just the catalogue's."""
        is_located = self.event.origin is not None and bool(self.event.origin.locator)
        return magnitude not in self.catalogue.magnitudes or (is_located and self.readings_behind(magnitude) > 0)

    def readings_behind(self, magnitude: Magnitude) -> int:
        """How many amplitudes or codas give it, if it is of a kind and an agency that pickdeck works out."""
        if self.model is None or magnitude.agency != self.model.agency:
            return 0
        if magnitude.kind == coda.KIND:
            return len(coda.station_magnitudes(self.event, self.model))
        measured = (it for it in self.event.amplitudes if local.is_local(it) and it.arrival.residual is not None)
        return sum(map(local.is_used, measured)) if magnitude.kind == local.KIND else 0

    def later_phases(self, station: str) -> dict[str, float] | None:
        """None until a worker has predicted them."""
        return self.signals.later_phases.get((station, self.event.distance_class))

    def predict_later_phases(self, station: str) -> None:
        event = _placed(self.record, self.signals)
        self.signals.later_phases[station, event.distance_class] = later_phases(event, station, self.model)

    def doubts_at(self, station: str) -> list[Doubt]:
        return [doubt for doubt in self.doubts if doubt.station == station]

    def doubts_about(self, target: Target) -> list[Doubt]:
        pick = target.find(self.event)
        aimed = ((doubt, self.target_of(doubt)) for doubt in self.doubts_at(target.station))
        return [
            doubt
            for doubt, other in aimed
            if doubt.wave is None or (other.find(self.event) is pick and (pick or other.wave == target.wave))
        ]

    def target_of(self, doubt: Doubt) -> Target:
        wave = doubt.wave or "P"
        meant = (pick for pick in picks_of(self.event, doubt.station, wave) if pick.time == doubt.time and pick.used)
        return Target(doubt.station, wave, next(meant, None))

    def target_for(self, pick: Pick) -> Target:
        """A later phase goes with the wave of its family, or else with the nearer one."""
        expected = self.stations[pick.station].expected
        return Target(pick.station, family_of(pick) or min(WAVES, key=lambda it: abs(expected[it] - pick.time)), pick)

    def targets_at(self, station: str) -> list[Target]:
        """Every pick of a station, and the places of a missing P and S, in the order of time."""
        missing = (Target(station, wave) for wave in WAVES if not self.event.pick(station, wave))
        return sorted((*map(self.target_for, self.picks_at(station)), *missing), key=self.time_of)

    def target_near(self, time: float, selected: Target, reach: float = 0.0) -> Target:
        """The nearest at a station. Of several within `reach` of the time, the selected one stays."""
        now = selected.find(self.event)
        if now and abs(now.time - time) <= reach:
            return self.target_for(now)
        return min(
            self.targets_at(selected.station),
            key=lambda it: (abs(self.time_of(it) - time), not (it.seen and it.seen.used)),
        )

    def time_of(self, target: Target) -> float:
        pick = target.find(self.event)
        return pick.time if pick else self.stations[target.station].expected[target.wave]

    def attempt(self, target: Target) -> AttemptSummary | None:
        return attempt_for(self.proposal, self.event, target)

    def guide(self, station: str, settings: Settings, pick: Pick | None = None) -> Guide:
        return guide_for(self.record, self.signals.waveforms, station, settings, pick)

    def author_of(self, pick: Pick) -> Literal["auto", "catalogue", "manual"]:
        """Who chose this time: the engine, whoever made the input, or the operator."""
        found = self.attempt(self.target_for(pick)) if pick.automatic else None
        if found and found.pick and found.pick.time == pick.time:
            return "auto"
        if (original := counterpart(pick, self.catalogue)) and original.time == pick.time:
            return "catalogue"
        return "auto" if pick.automatic else "manual"

    def picks_at(self, station: str) -> list[Pick]:
        return sorted((pick for pick in self.event.picks if pick.station == station), key=lambda pick: pick.time)


def loaded_event(
    record: Record, signals: Signals, doubts: tuple[Doubt, ...], network: Network, notes: tuple[str, ...] = ()
) -> LoadedEvent:
    event, waveforms, placed = record.event, signals.waveforms, _placed(record, signals)
    codes = {*waveforms.guides, *(reading.station for reading in (*event.picks, *event.amplitudes))}
    predicted = predictions(placed, sorted(codes), waveforms.model)
    stations = [_station_row(placed, code, predicted.get(code), waveforms, network) for code in codes]
    for site in stations:
        if site.recording and site.code not in signals.envelopes:
            sensor = sensor_of(site.recording, event.pick(site.code, "P"))
            signals.envelopes[site.code] = envelope_of(sensor, site.expected["P"], site.scale)
    stations.sort(key=lambda site: (site.distance is None, site.distance or 0, site.expected["P"], site.code))
    others = other_notes(record, signals.listed) + (_ONLY_LOCATED,) * (record.latest.task == "locate")
    if record.verdict and record.verdict.event != event:
        notes += (f"the output has it as it was {record.verdict.kind}ed, without the edits since",)
    rows = {site.code: site for site in stations}
    doubts, origin_notes = _said_once(doubts, record.origin_notes)
    return LoadedEvent(record, signals, doubts, rows, origin_notes, (*notes, *others))


def _placed(record: Record, signals: Signals) -> Event:
    """Until it is relocated, an event that was only passed through may still have its impossible origin."""
    event = record.event
    is_unplaced = record.latest.is_passed_through and not (event.origin and event.origin.locator)
    return replace(event, origin=signals.waveforms.event.origin) if is_unplaced else event


def _said_once(doubts: tuple[Doubt, ...], notes: tuple[str, ...]) -> tuple[tuple[Doubt, ...], tuple[str, ...]]:
    """A doubt that repeats a note of the locator's takes that note's place, and its detail."""
    in_full = {gist(note): note for note in notes}
    doubts = tuple(
        doubt if doubt.station else replace(doubt, text=in_full.get(doubt.text, doubt.text)) for doubt in doubts
    )
    return doubts, tuple(note for note in notes if not any(doubt.text == note for doubt in doubts))


def _station_row(
    event: Event, code: str, prediction: Prediction | None, waveforms: EventWaveforms, network: Network
) -> StationRow:
    p, s, distance, _ = prediction or (None,) * 4
    p, s = p and p + network.usual_residual(code, "P"), s and s + network.usual_residual(code, "S")
    predicted: dict[Wave, float] = {}
    if p is not None:
        predicted = {"P": p} if s is None else {"P": p, "S": s}
    p_pick, s_pick, guide = event.pick(code, "P"), event.pick(code, "S"), waveforms.guides.get(code)
    lag = s - p if p and s else None
    p = p_pick.time if p_pick else p or (guide.p if guide else event.time)
    s = s_pick.time if s_pick else s
    scale = s_minus_p(s and s - p, lag)
    recording = waveforms.recordings[code] if guide else None
    fault = network.faults_at(event.time, "clock", "polarity", "gain").get(code)
    return StationRow(
        code, recording, distance, predicted, {"P": p, "S": s or p + scale}, scale, fault.what if fault else ""
    )
