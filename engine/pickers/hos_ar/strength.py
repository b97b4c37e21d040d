"""The slope and SNR tests: how steeply and how far a characteristic function rises at an onset."""

from dataclasses import replace

import numpy as np

from ...model import Wave
from ...settings.sections.quality import Quality
from ...signal import Samples
from ...signal.moving import TINY, local_maxima
from ..protocol import Curve, PickAttempt, Window, beside, rejected, with_evidence
from ..spans import Spans, cut

_RIPPLE = 0.5
"""A local maximum in this lower share of the rise is a ripple on it, not its top."""


def least_strength(wave: Wave, settings: Quality) -> tuple[float, float]:
    """The least SNR and slope."""
    if wave == "P":
        return settings.minAICPSNR, settings.minAICPslope
    return settings.minAICSSNR, settings.minAICSslope


def judge_strength(
    attempt: PickAttempt, curve: Curve, time: float, wave: Wave, settings: Quality, peak: float | None = None
) -> PickAttempt:
    """Measure the function at `time`. The slope is a share of `peak`, by default the signal window's, per second."""
    spans = Spans.of(wave, settings)
    windows = (
        spans.noise_before(time),
        spans.signal_after(time),
        Window("slope", time, time + spans.slope + spans.safety),
    )
    noise, signal, rise = (cut(curve.values, curve.start, curve.rate, window) for window in windows)
    snr = float(signal.max() / (noise.mean() + TINY))
    rise = _up_to_top(rise)
    slope = _slope(rise) * curve.rate / ((peak or float(signal.max())) + TINY)

    fitted = Window("slope", time, time + (len(rise) - 1) / curve.rate)
    attempt = with_evidence(attempt, f"the {curve.name} has SNR {snr:.1f} and slope {slope:.2f}/s", fitted)
    attempt = replace(attempt, has_strength_test=True)
    least_snr, least_slope = least_strength(wave, settings)
    if snr < least_snr:
        return rejected(attempt, f"SNR {beside(snr, least_snr)} is under minAIC{wave}SNR {least_snr:g}")
    if least_slope and slope < least_slope:
        return rejected(attempt, f"slope {beside(slope, least_slope)} is under minAIC{wave}slope {least_slope:g}")
    return attempt


def _up_to_top(values: Samples) -> Samples:
    """Up to the first maximum. A line fitted past it would be flat, however sharp the onset."""
    maxima = local_maxima(values)
    tops = maxima[values[maxima] - values[0] >= _RIPPLE * (values.max() - values[0])]
    return values[: tops[0] + 1] if len(tops) else values


def _slope(values: Samples) -> float:
    """Of the least-squares line, per sample."""
    steps = np.arange(len(values)) - (len(values) - 1) / 2
    return float(steps @ values / (steps @ steps + TINY))
