"""One event from rough to refined. The batch command and the console both go through here."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial

from ..formats.network import read_network
from ..formats.nordic.names import as_named, as_written
from ..formats.responses import Responses
from ..formats.station0 import StationFile
from ..location.constraints import has_default_model
from ..location.locator import Located, Locator, has_new_origin
from ..magnitude.local import with_magnitude
from ..magnitude.readings import with_amplitudes
from ..model import Event, SiteCodes
from ..model.errors import InputError
from ..model.proposal import Proposal
from ..pickers.consensus.ranker import load_ranker
from ..quality.shifted_station import without_shifted_station
from ..settings import Settings
from ..sites import Identity, identify
from ..triage.case import Case
from ..triage.settling import settled
from ..waveforms.source import WaveformReader, WaveformSource
from .corrections import asked_for, corrected, held_by, without_idle
from .guides import delays_at, guides_for
from .neighbours import whose_swing, with_neighbours
from .passes import Pass, pick_stations, second_pass
from .reading import EventWaveforms, notes_on_reading, read_stations, stations_to_read, why_no_waveforms
from .second_events import repeat_in, with_other_onsets
from .start import starting_point
from .strays import with_strays


class Pipeline:
    """The station file, waveforms, responses and locator of a run, opened once."""

    def __init__(self, settings: Settings) -> None:
        general = settings.general
        self.settings = settings
        self.look_again()
        self.network = read_network(general.stations, general.model) if general.stations else None
        self.model = self.network.file if self.network else None
        responses = general.responses or (self.network.responses if self.network else None)
        self.responses = Responses(responses) if responses else None
        self.locator = Locator(general)
        self._dotted_names = {name for name in settings.stations if "." in name}
        self._other_models: dict[str, StationFile] = {}
        for ranker in {it.value for it in settings.assignments if it.name == "ranker"}:
            load_ranker(ranker)  # A bad file is the run's fault, and must not pass for a station's.

    def propose(self, catalogue: Event, waveforms: EventWaveforms | None = None) -> Proposal:
        """An event's way, stage by stage. One with no waveforms comes back as it is, but for any corrections."""
        waveforms = waveforms or self.prepare(catalogue)
        listed = as_named(catalogue, waveforms.event)
        catalogue = corrected(listed, held_by(waveforms.event))
        if not waveforms.guides:
            event = catalogue if catalogue == listed else self.locate(catalogue).event
            return Proposal(event, catalogue, waveforms.event, notes=waveforms.notes)
        picked = pick_stations(waveforms, self.settings)
        picked = second_pass(picked, waveforms, self.settings)
        picked = with_other_onsets(picked, waveforms)
        picked = with_strays(picked, waveforms)
        picked = self._settle(picked, catalogue, waveforms.model)
        located = self.locate(picked.event)
        event, remarks = self._measure(located.event, waveforms)
        return self._proposal(catalogue, waveforms, picked, located, event, remarks)

    def look_again(self) -> None:
        """Forget which waveform files there were."""
        self.source = WaveformSource.of_run(self.settings.general)

    @property
    def notes(self) -> list[str]:
        """What the user should know about the run as a whole."""
        notes = [note for layer in self.settings.layers for note in layer.notes]
        if self.network:
            notes += self.network.notes
        elif self.settings.general.model:
            notes.append("the velocity model is not used, since there are no stations (--stations)")
        notes += self.locator.notes_on(self.model) if self.model else []
        return notes + ([self.locator.note] if self.locator.note else [])

    def model_for(self, event: Event) -> StationFile | None:
        """The event's station file, in which its sites are found under their names."""
        model = self._station_file(event)
        return replace(model, stations=model.stations.named(event.sites)) if model and event.sites else model

    def _station_file(self, event: Event, recorded: Collection[SiteCodes] = ()) -> StationFile | None:
        """The station file at the event's time, or the STATION<letter>.HYP beside it that the event asks for."""
        if self.network is None:
            return None
        if has_default_model(event):
            return self.network.file.at(event, recorded)
        if not event.model.isalnum():
            raise InputError(f"the model letter in column 21, {event.model!r}, names no station file")
        if event.model not in self._other_models:
            self._other_models[event.model] = self.network.lettered(event.model)
        return self._other_models[event.model].at(event, recorded)

    def locate(self, event: Event) -> Located:
        """The final location, and the ML that the event's amplitudes give from there."""
        model = self.model_for(event)
        located = self.locator.locate(as_written(event), model)
        return replace(located, event=with_magnitude(as_named(located.event, event), model, self.settings))

    def identify(self, event: Event, reader: WaveformReader | None = None, names: Collection[str] = ()) -> Identity:
        """Give each site of the event's readings and waveforms a name of its own: one of `names`, if that fits it."""
        recorded = reader.sites(event.time) if reader else ()
        model = self._station_file(event, recorded)
        stations = model.stations if model else None
        # A site that the settings call NET.CODE goes by that name, so that they find it.
        known = names, self._dotted_names
        if reader is None:
            return identify(event, stations, known=known)
        has_files = partial(reader.has_files, time=event.time)
        return identify(event, stations, recorded, has_files, known)

    def correct(self, event: Event, recorded: Iterable[str] = (), sparing: Collection[str] = ()) -> Event:
        """With the settings' corrections of the stations that have readings or are `recorded`."""
        stations = {*recorded, *(reading.station for reading in (*event.picks, *event.amplitudes))}
        return corrected(event, asked_for(event, stations.difference(sparing), self.settings))

    def reopen(self, proposal: Proposal) -> EventWaveforms:
        """The waveforms of a stored proposal, under the names that its stations had then."""
        names = {*proposal.guides, *(it.station for it in (*proposal.event.picks, *proposal.event.amplitudes))}
        return replace(self.prepare(proposal.catalogue, names), neighbours=proposal.neighbours)

    def prepare(self, event: Event, names: Collection[str] = (), nearby: Iterable[Event] = ()) -> EventWaveforms:
        """Settle the sites and the starting origin, predict the arrivals and read the waveforms around them.

        `nearby` are the catalogue's events that are close in time. `names` are the stations of an event that has been
        picked before: they keep their names, and the corrections that they had then.
        """
        reader, settings = self.source.of(event), self.settings
        if reasons := why_no_waveforms(event, reader, settings):
            named = without_idle(self.correct(self.identify(event, names=names).event, sparing=names), event, {})
            return EventWaveforms(named, self.model_for(named), {}, {}, reasons)
        identity = self.identify(event, reader, names)
        model = self.model_for(identity.event)
        start, note = starting_point(self.correct(identity.event, identity.selections, names), model, settings)
        identity = identity.keeping(stations_to_read(start, identity, reader, model, settings))
        start = replace(start, sites=identity.event.sites)
        guides = guides_for(start, identity.selections, model, settings)
        recordings = read_stations(start, reader, identity, guides, self.responses, settings)
        guides = {station: guide for station, guide in guides.items() if recordings[station].traces}
        waveforms = EventWaveforms(without_idle(start, event, recordings), model, recordings, guides)
        notes = note, *identity.notes, *notes_on_reading(waveforms, reader, settings)
        return with_neighbours(replace(waveforms, notes=tuple(filter(None, notes))), nearby, settings)

    def _settle(self, picked: Pass, catalogue: Event, model: StationFile | None) -> Pass:
        """By this event alone. What triage learns of the network must not reach the output, or order would matter."""
        event, values = picked.event, self.settings.at()
        if not picked.is_located or not model or values.triage.caution == "every-doubt":
            return picked
        if values.cleaning.clean_stations:
            least, spare_manual = values.triage.doubt_residual, self.settings.general.keep_manual
            event = without_shifted_station(event, model, least, spare_manual)
        proposal = Proposal(event, catalogue, catalogue, picked.attempts, picked.guides)
        return replace(picked, event=settled(Case(event, proposal, values.triage)))

    def _measure(self, event: Event, waveforms: EventWaveforms) -> tuple[Event, list[str]]:
        """The event with its amplitudes and ML, and why any station gave none."""
        notes: list[str] = []
        if self.responses:
            inputs = waveforms.recordings, waveforms.model, self.responses, self.settings
            event, notes = with_amplitudes(event, *inputs, whose=partial(whose_swing, waveforms.neighbours))
        return with_magnitude(event, waveforms.model, self.settings), notes

    def _proposal(
        self,
        catalogue: Event,
        waveforms: EventWaveforms,
        picked: Pass,
        located: Located,
        event: Event,
        remarks: list[str],
    ) -> Proposal:
        notes = *waveforms.notes, *picked.notes, *located.notes, *remarks
        return Proposal(
            event,
            catalogue,
            waveforms.event,
            picked.attempts,
            picked.guides,
            tuple(dict.fromkeys(filter(None, notes))),
            located.failure,
            located.report,
            origin_notes=(*located.notes, *remarks),
            is_located=has_new_origin(located.event, picked.event),
            delays={station: delays_at(station, self.settings) for station in picked.guides},
            neighbours=waveforms.neighbours,
            repeat=repeat_in(picked, waveforms),
        )
