"""One station's P and S: the picker that the settings name, then the checks that hold for every picker."""

from dataclasses import replace

from ..model import UNUSED, Pick, Wave
from ..model.errors import describe
from ..model.guide import Guide
from ..pickers.channels import sensor_of
from ..pickers.hos_ar import check_strength
from ..pickers.hos_ar.strength import least_strength
from ..pickers.protocol import PickAttempt, picker, rejected, with_evidence
from ..quality.first_motion import read_first_motion
from ..quality.plausibility import check_not_s, check_signal_length
from ..quality.uncertainty import weigh
from ..settings import Parameters, Settings
from ..waveforms.recording import Recording, Trace

_EDGE_SECONDS, _EDGE_SAMPLES = 0.25, 5


def pick_wave(recording: Recording, guide: Guide, wave: Wave, settings: Settings, p: Pick | None = None) -> PickAttempt:
    """Pick one phase. For S, `p` is the station's P. Whatever goes wrong costs only this pick."""
    parameters = settings.at(recording.station, wave)
    if not parameters.picking.pick:
        return PickAttempt(reason=f"the settings do not pick {wave} here", tried=False)
    if not recording.traces:
        return PickAttempt(reason="; ".join(recording.problems) or "no waveforms", tried=False)
    method = settings.method(recording.station, wave)
    try:
        if wave == "P":
            attempt = picker(method).pick_p(recording, guide, parameters)
        else:
            attempt = picker(method).pick_s(recording, guide, parameters, p if p and p.used else None)
        attempt = _away_from_edges(attempt, recording)
        attempt = _best_available(attempt) if guide.within else attempt
        attempt = _checked(attempt, recording, wave, parameters)
    except Exception as error:
        return PickAttempt(reason=describe(error), tried=False, notes=(f"the {wave} picker failed: {describe(error)}",))
    if attempt.pick and recording.doubt:
        attempt = replace(attempt, doubts=(*attempt.doubts, recording.doubt))
    attempt = _shifted(attempt, parameters.picking.time_shift)
    return _overruled(attempt) if guide.within else attempt


def _checked(attempt: PickAttempt, recording: Recording, wave: Wave, parameters: Parameters) -> PickAttempt:
    sensor = attempt.pick and sensor_of(attempt.pick, recording)
    if not attempt.pick or not sensor:
        return attempt
    time = attempt.pick.time
    if not attempt.has_strength_test and any(least_strength(wave, parameters.quality)):
        attempt = check_strength(attempt, recording, wave, parameters)
    if wave == "S":
        return weigh(attempt, sensor, wave, parameters)
    attempt = check_signal_length(attempt, time, sensor, parameters)
    attempt = check_not_s(attempt, time, sensor, parameters)
    return read_first_motion(weigh(attempt, sensor, wave, parameters), sensor, parameters)


def _shifted(attempt: PickAttempt, seconds: float) -> PickAttempt:
    """Last of all, so that the checks measure at the onset that the picker found."""

    def moved(pick: Pick) -> Pick:
        return replace(pick, time=round(pick.time + seconds, 3))

    if not seconds:
        return attempt
    pick, alternatives = attempt.pick and moved(attempt.pick), tuple(map(moved, attempt.alternatives))
    return with_evidence(replace(attempt, pick=pick, alternatives=alternatives), f"time_shift adds {seconds:+g} s")


def _best_available(attempt: PickAttempt) -> PickAttempt:
    """The operator, who chose the window, wants an onset even where the picker would withhold it."""
    if attempt.pick or not attempt.alternatives:
        return attempt
    pick, *others = attempt.alternatives
    return rejected(replace(attempt, pick=pick, reason="", alternatives=tuple(others)), attempt.reason)


def _overruled(attempt: PickAttempt) -> PickAttempt:
    """What would have rejected a pick that the operator asked for becomes a doubt."""
    if not attempt.pick or attempt.pick.used:
        return attempt
    pick = replace(attempt.pick, weight=UNUSED - 1, rejection="")
    return replace(attempt, pick=pick, doubts=(*attempt.doubts, attempt.pick.rejection))


def _away_from_edges(attempt: PickAttempt, recording: Recording) -> PickAttempt:
    alternatives = tuple(pick for pick in attempt.alternatives if not _edge_at(pick, recording))
    if attempt.pick and (edge := _edge_at(attempt.pick, recording)):
        return replace(attempt, pick=None, reason=f"the onset falls at the edge of {edge}", alternatives=alternatives)
    return replace(attempt, alternatives=alternatives)


def _edge_at(pick: Pick, recording: Recording) -> str:
    trace = recording.trace(pick.channel, pick.location)
    return edge_at(trace, pick.time) if trace else ""


def edge_at(trace: Trace, time: float) -> str:
    """What starts or ends so near to a time that it could pass for an onset, if anything does."""
    margin = max(_EDGE_SECONDS, _EDGE_SAMPLES / trace.rate)
    if not trace.start + 2 * margin < time < trace.end - margin:
        return "the data"
    return "a gap" if any(start - margin <= time <= end + 2 * margin for start, end in trace.gaps) else ""
