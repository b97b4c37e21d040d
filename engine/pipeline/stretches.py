"""One station's waveforms over any stretch of time, for an operator who looks beyond those that were picked on."""

from dataclasses import replace

from ..model import Event
from ..model.guide import Guide
from ..waveforms.recording import Recording
from .reading import EventWaveforms, read_stations
from .stages import Pipeline


def read_stretch(pipeline: Pipeline, waveforms: EventWaveforms, station: str, start: float, end: float) -> Recording:
    """The channels that the station has in `waveforms`, from the event's files or the archive, whichever has more."""
    event, at_hand = waveforms.event, waveforms.recordings[station]
    names, found = {trace.name for trace in at_hand.traces}, []
    # An event that names no files and has no ARC lines gets the whole archive.
    has_more = event.waveforms and (pipeline.source.archive or pipeline.source.indexed)
    sources = [event, replace(event, waveforms=())] if has_more else [event]
    for source in sources:
        recording = _read(pipeline, source, waveforms, station, start, end)
        traces = tuple(trace for trace in recording.traces if trace.name in names)
        found.append(replace(recording, traces=traces, ranking=at_hand.ranking))
    return max(found, key=lambda recording: round(sum(trace.end - trace.start for trace in recording.traces)))


def _read(
    pipeline: Pipeline, event: Event, waveforms: EventWaveforms, station: str, start: float, end: float
) -> Recording:
    reader = pipeline.source.of(event)
    identity = pipeline.identify(event, reader, waveforms.guides)
    if station not in identity.selections or identity.event.site(station).code != event.site(station).code:
        return Recording(station)
    # Margins that somebody chose hold for event files too, which are otherwise read whole.
    before, after = margins = pipeline.settings.general.extract_time
    settings = pipeline.settings.with_values("console", extract_time=list(margins))
    guides = {station: Guide(start + before, end - after)}
    return read_stations(event, reader, identity, guides, pipeline.responses, settings)[station]
