"""The first stage: which stations to read for an event, and over what time."""

from dataclasses import dataclass

from ..formats.responses import Responses
from ..formats.station0 import StationFile
from ..location.locator import is_distant
from ..model import WAVES, Event, limits
from ..model.geodesy import distance
from ..model.guide import Guide
from ..model.proposal import Neighbour
from ..settings import Settings
from ..sites import Identity
from ..waveforms.orientation import with_orientations
from ..waveforms.ranking import ranked_by_signal
from ..waveforms.recording import Recording
from ..waveforms.source import WaveformReader
from .corrections import corrected_recording, held_by, lateness

_LONGEST_WHOLE_FILE = 900.0
_UNPREDICTED_S = 60.0
_LONGEST_LOCAL_TRAVEL, _LONGEST_DISTANT_TRAVEL = 300.0, 1800.0


@dataclass(frozen=True)
class EventWaveforms:
    """An event ready for picking."""

    event: Event
    """The catalogue's, with the origin to start from."""
    model: StationFile | None
    recordings: dict[str, Recording]
    guides: dict[str, Guide]
    notes: tuple[str, ...] = ()
    neighbours: tuple[Neighbour, ...] = ()


def why_no_waveforms(event: Event, reader: WaveformReader, settings: Settings) -> tuple[str, ...]:
    """Asked before locating, which takes far longer. So it allows for any origin that the picks could give."""
    picked = {event.codes_of(pick).station.upper() for pick in event.picks}
    stations = sorted(reader.stations, key=lambda code: (code not in picked, code))
    times = [event.time, *(pick.time for pick in event.picks)]
    before, after = settings.general.extract_time
    start = min(times) - before - _UNPREDICTED_S
    end = max(times) + after + (_LONGEST_DISTANT_TRAVEL if is_distant(event) else _LONGEST_LOCAL_TRAVEL)
    if reader.has_data(stations, start, end):
        return ()
    tried = (f"{code}: {problem}" for code in stations[:1] for problem in reader.read(code, start, end).problems)
    return (*reader.problems, *tried)


def stations_to_read(
    event: Event, identity: Identity, reader: WaveformReader, model: StationFile | None, settings: Settings
) -> list[str]:
    """Those in the event's files, and those of the archive that have a pick or lie near enough."""
    picked, selections = {pick.station for pick in event.picks}, identity.selections
    named, origin, reach = reader.named, event.origin, settings.general.max_distance

    def is_wanted(code: str) -> bool:
        if code in picked or selections[code].code.upper() in named:
            return True
        if not any(settings.at(code, wave).picking.pick for wave in WAVES):
            return False
        if model is None or code not in model.stations:
            return model is None
        site = model.stations[code]
        return (
            not origin
            or is_distant(event)
            or distance(origin.latitude, origin.longitude, site.latitude, site.longitude) <= reach
        )

    return [code for code in sorted(selections, key=lambda code: (code.upper(), code)) if is_wanted(code)]


def read_stations(
    event: Event,
    reader: WaveformReader,
    identity: Identity,
    guides: dict[str, Guide],
    responses: Responses | None,
    settings: Settings,
) -> dict[str, Recording]:
    if not guides:
        return {}
    before, after = settings.general.extract_time
    start = min(guide.p - guide.slack for guide in guides.values()) - before
    end = max((guide.s or guide.p + _UNPREDICTED_S) + guide.slack for guide in guides.values()) + after
    longest = limits.WINDOW_SECONDS if is_distant(event) else _LONGEST_WHOLE_FILE
    is_chosen, corrections = settings.origin_of("extract_time"), held_by(event)
    onset = min(guide.p for guide in guides.values())

    def window(station: str, guide: Guide, late: float) -> tuple[float, float]:
        """Whoever cut an event file or wrote an ARC line chose its length, and a pylot.in counts from its start."""
        arrivals, first, last = (onset + late, guide.p + late, (guide.s or guide.p) + late), start + late, end + late
        span = None if is_chosen else reader.span(station) or reader.cut(station, *arrivals)
        return span if span and span[0] < last and first < span[1] <= span[0] + longest else (first, last)

    def read(station: str, guide: Guide) -> Recording:
        site = identity.selections[station]
        recording = reader.read(site.code, *window(site.code, guide, lateness(corrections, station)), site.labels)
        recording = corrected_recording(with_orientations(site.applied_to(recording), responses), corrections)
        named = next((pick.location for pick in event.picks if pick.station == station and pick.network), None)
        last = guide.s or guide.p + _UNPREDICTED_S / 2
        return ranked_by_signal(recording, guide.p - guide.slack, last + guide.slack, named)

    return {station: read(station, guide) for station, guide in guides.items()}


def notes_on_reading(waveforms: EventWaveforms, reader: WaveformReader, settings: Settings) -> list[str]:
    guides, recordings, model = waveforms.guides, waveforms.recordings, waveforms.model
    notes = [
        f"the settings for {name.upper()} also hold for {name}, since they ignore letter case"
        for name in guides
        if name != name.upper() and name.upper() in guides and name.upper() in settings.stations
    ]
    notes += reader.problems
    problems = [f"{code}: {problem}" for code, found in recordings.items() for problem in found.problems]
    if not guides:
        return notes if reader.problems else problems[:1]
    unlisted = (code for code in guides if model and code not in model.stations)
    return (
        notes + problems + [f"{code}: no coordinates, {model.stations.why_missing(code)}" for code in unlisted if model]
    )
