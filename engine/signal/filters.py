"""Causal Butterworth filters. A zero-phase filter would smear an onset to earlier times."""

from functools import lru_cache

import numpy as np

from . import Samples

Band = tuple[float, float]
HIGHEST_CORNER = 0.9
"""As a share of the Nyquist frequency."""


def fit_band(band: Band, rate: float) -> Band:
    """The band, lowered as far as this sampling rate requires. A corner of 0 or infinity stays open."""
    low, high = band
    limit = HIGHEST_CORNER * rate / 2
    if high == np.inf:
        return min(low, limit / 2), high
    if high < rate / 2:
        return band
    return min(low, limit / 2), limit


def lowered_note(band: Band, rate: float) -> str:
    """What to tell the user if a band had to be lowered, and otherwise nothing."""
    fitted = fit_band(band, rate)
    if fitted == tuple(band):
        return ""
    return f"the band {band[0]:g}-{band[1]:g} Hz reaches past Nyquist and is lowered to {fitted[0]:g}-{fitted[1]:g} Hz"


def bandpass(samples: Samples, rate: float, band: Band, order: int = 4) -> Samples:
    """Filter along the last axis. A lower corner of 0 makes a low-pass, and an infinite upper one a high-pass."""
    from scipy.signal import sosfilt

    # Starting from the level of the first samples keeps the filter from ringing at a step.
    level = samples[..., : max(1, round(rate / 4))].mean(axis=-1, keepdims=True)
    low, high = fit_band(band, rate)
    corners, kind = (
        (high, "lowpass") if low <= 0 else (low, "highpass") if high == np.inf else ((low, high), "bandpass")
    )
    return np.asarray(sosfilt(design(order, corners, kind, rate), samples - level))


@lru_cache(maxsize=512)
def design(order: int, corners: float | Band, kind: str, rate: float) -> Samples:
    """A Butterworth filter's second-order sections. Designing one takes longer than running it."""
    from scipy.signal import butter

    return np.asarray(butter(order, corners, kind, fs=rate, output="sos"))
