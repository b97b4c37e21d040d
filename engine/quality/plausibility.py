"""Whether a P pick is a P wave: a spike dies away too soon, and an S is stronger on the horizontals."""

import numpy as np

from ..pickers.protocol import PickAttempt, Window, beside, rejected
from ..pickers.spans import Spans, cut
from ..settings import Parameters
from ..signal.moving import TINY, rms
from ..waveforms.recording import Sensor


def check_signal_length(attempt: PickAttempt, time: float, sensor: Sensor, parameters: Parameters) -> PickAttempt:
    settings, bands, trace = parameters.quality, parameters.hos_ar, sensor.traces[0]
    if not settings.minpercent:
        return attempt
    length = settings.minsiglength if sensor.horizontals else settings.minsiglength / 2
    filtered = np.stack([it.filtered(bands.bpz1 if it is sensor.vertical else bands.bph1) for it in sensor.traces])
    noise, signal = (
        np.sqrt(np.square(cut(filtered, trace.start, trace.rate, window)).mean(axis=0))
        for window in (Spans.of("P", settings).noise_before(time), Window("signal length", time, time + length))
    )
    percent = 100 * float(np.mean(signal > settings.noisefactor * noise.mean()))
    if percent >= settings.minpercent:
        return attempt
    share = f"{beside(percent, settings.minpercent)}% of the {length:g} s after it is above the noise"
    return rejected(attempt, f"{share}, under minpercent {settings.minpercent:g}")


def check_not_s(attempt: PickAttempt, time: float, sensor: Sensor, parameters: Parameters) -> PickAttempt:
    zfac, bands, vertical = parameters.quality.zfac, parameters.hos_ar, sensor.vertical
    if not zfac or not vertical or not sensor.horizontals:
        return attempt
    window = Spans.of("P", parameters.quality).signal_after(time)
    up = rms(cut(vertical.filtered(bands.bpz1), vertical.start, vertical.rate, window))
    across = np.mean([rms(cut(it.filtered(bands.bph1), it.start, it.rate, window)) for it in sensor.horizontals])
    ratio = up / (float(across) + TINY)
    if ratio >= zfac:
        return attempt
    return rejected(attempt, f"probably an S: vertical over horizontal {beside(ratio, zfac)} is under zfac {zfac:g}")
