"""The search windows, which count from the trace, from the local model's prediction or from TauP's."""

from dataclasses import dataclass

from ...location import global_times
from ...model import Pick, Wave
from ...model.guide import Guide
from ...settings.sections.hos_ar import HosAr
from ...waveforms.recording import Trace
from ..reach import latest_p, peak_after_p

_ORDER = 4
_CLEAR_OF_P = 0.33
"""The share of S−P that the S search leaves to the P wave."""


@dataclass(frozen=True)
class Search:
    """A window, and warnings about how it came about."""

    start: float
    end: float
    notes: tuple[str, ...] = ()


def p_search(trace: Trace, guide: Guide, settings: HosAr) -> Search:
    if guide.within:
        return Search(*guide.within)
    predicted, notes = _prediction("P", guide, settings)
    predicted = predicted or guide.p
    if _counts_from_trace(settings):
        start, end = trace.start + settings.pstart, trace.start + settings.pstop
    else:
        start, end = guide.window(predicted, -settings.pstart, settings.pstop)
    if settings.windows_from == "prediction" and not settings.use_taup and start < predicted:
        end = min(end, latest_p(guide))
    return Search(start, end, notes + _left_out("P", predicted if guide.basis != "event" else None, start, end))


def s_search(traces: tuple[Trace, ...], guide: Guide, settings: HosAr, p: Pick | None) -> Search | None:
    """None where there is neither a prediction nor a P."""
    if guide.within:
        return Search(*guide.within)
    predicted, notes = _prediction("S", guide, settings)
    if predicted is None and p is None:
        return None
    p_time = p.time if p else guide.p
    if _counts_from_trace(settings) or (settings.windows_from == "trace" and predicted is None):
        start, end = p_time + settings.sstart, p_time + settings.sstop
    elif predicted is None:
        peak = peak_after_p(traces, p_time, settings.bph1, _ORDER, settings.tpred1h)
        start, end = max(peak + settings.sstart, p_time + _CLEAR_OF_P * (peak - p_time)), peak + settings.sstop
    else:
        start, end = guide.window(predicted, -settings.sstart, settings.sstop)
        start = max(start, p_time + _CLEAR_OF_P * max(predicted - p_time, 0))
    return Search(start, end, notes + _left_out("S", predicted, start, end))


def _counts_from_trace(settings: HosAr) -> bool:
    return settings.windows_from == "trace" and not settings.use_taup


def _prediction(wave: Wave, guide: Guide, settings: HosAr) -> tuple[float | None, tuple[str, ...]]:
    if not settings.use_taup:
        return guide.expected(wave), ()
    if guide.origin_time is None or guide.distance is None:
        return guide.expected(wave), ("TauP needs an origin and coordinates, so the windows count from the picks",)
    usual = global_times.P_PHASES if wave == "P" else global_times.S_PHASES
    phases = tuple(name for name in settings.taup_phases if _wave_of(name) == wave) or usual
    travel = global_times.first_arrival(guide.distance, guide.depth or 0.0, phases, settings.taup_model)
    if travel is None:
        return guide.expected(wave), (f"TauP has no {', '.join(phases)} here, so the station file's model predicts it",)
    return guide.origin_time + travel, ()


def _wave_of(phase: str) -> str:
    """How a TauP phase arrives: its last leg tells, as in SKP or pP. `ttp` and `tts` are TauP's own lists."""
    return next((letter for letter in reversed(phase.upper()) if letter in "PS"), "P")


def _left_out(wave: Wave, predicted: float | None, start: float, end: float) -> tuple[str, ...]:
    if predicted is None or start <= predicted <= end:
        return ()
    return (f"{wave.lower()}start to {wave.lower()}stop leaves out the predicted {wave}",)
