"""The polarity of a P wave's first swing."""

from dataclasses import replace

import numpy as np

from ..pickers.protocol import PickAttempt, Window, with_evidence
from ..pickers.spans import Spans, cut
from ..settings import Parameters
from ..signal import Samples
from ..signal.moving import local_maxima, local_minima, rms
from ..waveforms.orientation import upward
from ..waveforms.recording import Sensor

_NOISE_SWING = 3.0
"""Times the noise's RMS. A pick a few samples early is followed by smaller swings that are still noise."""
_LEVEL_SAMPLES = 4
"""Swings count from the mean of these, as the picked sample alone may be a swing of the noise."""
_RECENT, _OVER_NOISE_PEAK = 1.0, 1.25
"""The first swing must pass the largest of these last seconds by this factor."""
_RIVAL_SWING = 1.5
"""Times the recent RMS. An earlier swing the other way, if this large, may be the true first one."""


def read_first_motion(attempt: PickAttempt, sensor: Sensor, parameters: Parameters) -> PickAttempt:
    """Give a good P its polarity, where it stands out and the raw and the filtered vertical agree on it."""
    pick, settings, trace = attempt.pick, parameters.quality, upward(sensor)
    if not pick or not trace or pick.weight > settings.minfmweight:
        return attempt
    spans, filtered = Spans.of("P", settings), trace.filtered(parameters.hos_ar.bpz2)

    def part(samples: Samples, window: Window) -> Samples:
        return cut(samples, trace.start, trace.rate, window)

    noise = rms(part(filtered, spans.noise_before(pick.time)))
    if np.abs(part(filtered, spans.signal_after(pick.time))).max() <= settings.minFMSNR * noise:
        return attempt
    before = Window("noise", pick.time - settings.fmpickwin, pick.time)
    after = Window("first motion", pick.time, pick.time + settings.fmpickwin)
    # Just before the pick, so that microseisms do not count as the raw trace's noise.
    raw_noise = max(noise, float(part(trace.samples, before).std()))
    sign, raw_sign = (
        _first_swing(part(samples, after) - part(samples, before)[-_LEVEL_SAMPLES:].mean(), level)
        for samples, level in ((filtered, noise), (trace.samples, raw_noise))
    )
    recent = part(filtered, Window("noise", pick.time - _RECENT, pick.time - _LEVEL_SAMPLES / trace.rate))
    if not sign or sign != raw_sign or not _is_visible(recent, part(filtered, after), sign):
        return attempt
    attempt = replace(attempt, pick=replace(pick, polarity="C" if sign > 0 else "D"))
    return with_evidence(attempt, f"the first motion is {'up' if sign > 0 else 'down'}")


def _first_swing(samples: Samples, noise: float) -> int:
    """The sign of the slope to the first extremum that is not noise, or 0 if there is none."""
    swings = samples[np.union1d(local_minima(samples), local_maxima(samples))]
    clear = swings[np.abs(swings) > _NOISE_SWING * noise]
    return int(np.sign(clear[0])) if len(clear) else 0


def _is_visible(before: Samples, after: Samples, sign: int) -> bool:
    """Whether the first swing to leave the band of the noise has this sign, and no lesser one could be the first.

    A wave's second swing is mostly larger than its first, and so the one that noise leaves visible.
    """
    swings = sign * after[np.union1d(local_minima(after), local_maxima(after))]
    clear = np.flatnonzero(np.abs(swings) > _OVER_NOISE_PEAK * np.abs(before).max())
    if not len(clear) or swings[clear[0]] < 0:
        return False
    return bool(-swings[: clear[0]].min(initial=0) < _RIVAL_SWING * rms(before))
