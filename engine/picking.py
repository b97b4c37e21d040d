"""One station's P and S: the picker that the settings name, then the checks that hold for every picker."""

from dataclasses import replace

from .errors import describe
from .model import Pick, Wave
from .pickers.protocol import Attempt, Guide
from .pickers.registry import picker
from .settings import Settings
from .waveforms.recording import Recording

_EDGE_SECONDS, _EDGE_SAMPLES = 0.25, 5


def pick_wave(recording: Recording, guide: Guide, wave: Wave, settings: Settings, p: Pick | None = None) -> Attempt:
    """Pick one phase. For S, `p` is the station's P. Whatever goes wrong costs only this pick."""
    parameters = settings.at(recording.station, wave)
    if not parameters.picking.pick:
        return Attempt(reason=f"the settings do not pick {wave} here", tried=False)
    if not recording.traces:
        return Attempt(reason="; ".join(recording.problems) or "no waveforms", tried=False)
    method = picker(settings.method(recording.station, wave))
    try:
        if wave == "P":
            attempt = method.pick_p(recording, guide, parameters)
        else:
            attempt = method.pick_s(recording, guide, parameters, p if p and p.used else None)
    except Exception as error:
        return Attempt(reason=describe(error), tried=False, notes=(f"the {wave} picker failed: {describe(error)}",))
    return _away_from_edges(attempt, recording)


def _away_from_edges(attempt: Attempt, recording: Recording) -> Attempt:
    alternatives = tuple(pick for pick in attempt.alternatives if not _edge_at(pick, recording))
    if attempt.pick and (edge := _edge_at(attempt.pick, recording)):
        return replace(attempt, pick=None, reason=f"the onset falls at the edge of {edge}", alternatives=alternatives)
    return replace(attempt, alternatives=alternatives)


def _edge_at(pick: Pick, recording: Recording) -> str:
    trace = recording.trace(pick.channel, pick.location)
    if trace is None:
        return ""
    margin = max(_EDGE_SECONDS, _EDGE_SAMPLES / trace.rate)
    if not trace.start + 2 * margin < pick.time < trace.end - margin:
        return "the data"
    return "a gap" if any(start - margin <= pick.time <= end + 2 * margin for start, end in trace.gaps) else ""
