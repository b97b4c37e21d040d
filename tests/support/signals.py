"""Synthetic recordings with onsets at known times."""

import numpy as np

from pickdeck.engine.waveforms.recording import Recording, Trace

START = 1_600_000_000.0


def wavelet(seconds, onset, frequency, amplitude, decay, rng):
    """A burst that starts sharply at `onset` and rings down."""
    since = np.maximum(seconds - onset, 0)
    tones = sum(np.sin(2 * np.pi * frequency * factor * since) for factor in (1, *rng.uniform(0.6, 1.5, 3)))
    return amplitude / 2 * tones * np.exp(-since / decay)


def recording(
    p=20.0, s=25.0, snr=30.0, rate=100.0, length=60.0, components="ZNE", frequency=7.0, seed=1, station="ABC"
):
    """Unit noise with P and S this many seconds after START. An onset of None is left out."""
    rng = np.random.default_rng(seed)
    seconds = np.arange(round(length * rate)) / rate
    decay = 10 / frequency
    traces = []
    for component in components:
        samples = rng.normal(size=len(seconds))
        if p is not None:
            samples += wavelet(seconds, p, frequency, snr * (1 if component == "Z" else 0.35), decay, rng)
        if s is not None:
            samples += wavelet(seconds, s, 0.65 * frequency, snr * (1.2 if component == "Z" else 3), 1.5 * decay, rng)
        traces.append(Trace("XX", station, "", f"HH{component}", START, rate, samples))
    return Recording(station, tuple(traces))
