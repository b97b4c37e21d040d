"""What a run would find, and what it would miss."""

from collections import Counter
from dataclasses import dataclass, field

from ..formats.nordic import Entry
from ..location.notes import gist
from ..magnitude.wood_anderson import response_of
from ..model import WAVES, Event, Site
from ..model.errors import PickdeckError
from ..pipeline.stages import Pipeline
from ..review.workspace import entries_of
from ..settings import Settings

_EVENTS_SAMPLED = 24
_ERRORS_KEPT = 20
_EXAMPLES_WITHOUT_DATA = 2


@dataclass
class StationFacts:
    """One station, over the events sampled."""

    picks: int = 0
    events_with_data: int = 0
    channels: dict[str, float] = field(default_factory=dict)
    """Each channel's sampling rate."""
    without_response: dict[str, str] = field(default_factory=dict)
    """Why a channel had none, for at least one event."""
    problem: str = ""
    site: Site | None = None
    """What its name stands for, where that is more than a code."""
    event: Event | None = None
    """The last that it took part in, since stations move."""


@dataclass
class CheckReport:
    """A catalogue, with the waveforms of a sample of its events."""

    pipeline: Pipeline
    events: int = 0
    bad_events: int = 0
    errors: list[str] = field(default_factory=list)
    first_time: float = float("inf")
    last_time: float = -float("inf")
    sampled: int = 0
    with_waveforms: int = 0
    stations: dict[str, StationFacts] = field(default_factory=dict)
    notes: Counter[str] = field(default_factory=Counter)
    location_notes: Counter[str] = field(default_factory=Counter)
    """Over all events, and without what differs from one to the next."""

    def station(self, code: str) -> StationFacts:
        return self.stations.setdefault(code, StationFacts())

    def picked_waves(self, code: str) -> str:
        return " ".join(wave for wave in WAVES if self.pipeline.settings.at(code, wave).picking.pick)


def check_inputs(settings: Settings) -> CheckReport:
    """Read every event, and the waveforms of a few from across the catalogue."""
    found = CheckReport(Pipeline(settings))
    entries = list(entries_of(settings))
    every = -(-len(entries) // _EVENTS_SAMPLED)
    for number, entry in enumerate(entries):
        _add(found, entry, with_waveforms=number % every == 0)
    return found


def _add(found: CheckReport, entry: Entry, with_waveforms: bool) -> None:
    found.events += 1
    try:
        event = entry.load()
        found.first_time, found.last_time = min(found.first_time, event.time), max(found.last_time, event.time)
        if model := found.pipeline.model_for(event):
            found.location_notes.update({gist(note) for note in found.pipeline.locator.foresee(event, model)})
        named = _add_waveforms(found, event) if with_waveforms else found.pipeline.identify(event).event
        for pick in named.picks:
            found.station(pick.station).picks += 1
            found.station(pick.station).event = named
        for site in named.sites:
            found.station(site.name).site = site
            found.station(site.name).event = named
    except PickdeckError as error:
        found.bad_events += 1
        if len(found.errors) < _ERRORS_KEPT:
            found.errors.append(str(error))


def _add_waveforms(found: CheckReport, event: Event) -> Event:
    """Returns the event with its sites named."""
    waveforms, responses = found.pipeline.prepare(event), found.pipeline.responses
    found.sampled += 1
    found.with_waveforms += bool(waveforms.guides)
    if waveforms.guides or found.sampled - found.with_waveforms <= _EXAMPLES_WITHOUT_DATA:
        found.notes.update(note for note in waveforms.notes if note.partition(":")[0] not in waveforms.recordings)
    for code, recording in waveforms.recordings.items():
        facts = found.station(code)
        facts.event = waveforms.event
        facts.events_with_data += bool(recording.traces)
        facts.problem = facts.problem or "".join(recording.problems[:1])
        for trace in recording.traces:
            facts.channels[trace.name] = trace.rate
            try:
                if responses:
                    response_of(trace, responses)
            except PickdeckError as error:
                facts.without_response[trace.name] = str(error)
    return waveforms.event
