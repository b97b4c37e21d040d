"""The earliest and latest possible onset (Diehl et al., 2009, BSSA 99), and the weight that follows from them."""

from dataclasses import dataclass, replace

import numpy as np

from ..model import UNUSED, Wave
from ..pickers.protocol import PickAttempt, Window, beside, rejected, with_evidence
from ..pickers.spans import Spans, cut
from ..settings import Parameters
from ..settings.sections.quality import Quality
from ..signal.filters import Band
from ..signal.moving import TINY, rms
from ..waveforms.recording import Sensor, Trace


@dataclass(frozen=True)
class Bounds:
    """Seconds before and after a pick within which the onset lies, as one channel shows them."""

    trace: Trace
    early: float
    late: float
    snr: float
    """The signal's peak over the noise's RMS."""


def onset_bounds(trace: Trace, band: Band, time: float, spans: Spans, factor: float) -> Bounds | None:
    """From half a period before to where the amplitude first passes `factor` times the noise; None if it does not."""
    noise, signal = (
        cut(trace.filtered(band), trace.start, trace.rate, window)
        for window in (spans.noise_before(time), spans.signal_after(time))
    )
    level = rms(noise)
    above = np.flatnonzero(np.abs(signal) > factor * level)
    if not len(above):
        return None
    crossings = np.flatnonzero(np.diff(np.signbit(signal)))
    half_period = float(np.diff(crossings).mean()) if len(crossings) > 1 else len(signal)
    return Bounds(
        trace, half_period / trace.rate, int(above[0]) / trace.rate, float(np.abs(signal).max()) / (level + TINY)
    )


def weigh(attempt: PickAttempt, sensor: Sensor, wave: Wave, parameters: Parameters) -> PickAttempt:
    """Fill in the uncertainty and SNR that the picker left open; where `timeerrors` are set, they give the weight."""
    pick, settings = attempt.pick, parameters.quality
    limits, factor = (settings.timeerrorsP, settings.nfacP) if wave == "P" else (settings.timeerrorsS, settings.nfacS)
    if not pick or (pick.uncertainty and not limits):
        return attempt
    spans = Spans.of(wave, settings)
    band = parameters.hos_ar.bpz2 if wave == "P" else parameters.hos_ar.bph2
    found = [onset_bounds(trace, band, pick.time, spans, factor) for trace in _judged(sensor, wave, pick.channel)]
    bounds = min(filter(None, found), key=lambda it: (it.late, -it.snr), default=None)
    if bounds is None:
        reason = f"the amplitude stays under nfac{wave} {factor:g} times the noise for {spans.signal:g} s"
        return rejected(attempt, reason) if limits else attempt

    measured = round(bounds.early, 3), round(bounds.late, 3)
    pick = replace(pick, uncertainty=pick.uncertainty or measured, snr=pick.snr or round(bounds.snr, 2))
    attempt = replace(attempt, pick=pick)
    if not limits:
        return attempt
    error = _error(bounds, settings)
    attempt = with_evidence(
        attempt,
        f"the onset lies from {bounds.early:.2f} s before to {bounds.late:.2f} s after, on {bounds.trace.name}",
        spans.noise_before(pick.time),
        spans.signal_after(pick.time),
        Window("earliest to latest", pick.time - bounds.early, pick.time + bounds.late),
    )
    weight = sum(error > limit for limit in limits)
    if weight == UNUSED:
        return rejected(attempt, f"uncertainty {beside(error, limits[-1])} s is over timeerrors{wave} {limits[-1]:g}")
    return replace(attempt, pick=replace(pick, weight=weight)) if pick.used else attempt


def _judged(sensor: Sensor, wave: Wave, channel: str) -> tuple[Trace, ...]:
    """The channel that was picked; for an S on a horizontal, both."""
    picked = tuple(trace for trace in sensor.traces if trace.channel == channel) or sensor.traces[:1]
    return sensor.horizontals if wave == "S" and picked[0] is not sensor.vertical else picked


def _error(bounds: Bounds, settings: Quality) -> float:
    return bounds.early + bounds.late if settings.timeerror_measure == "span" else (bounds.early + 2 * bounds.late) / 3
