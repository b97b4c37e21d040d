"""Synthetic ground velocity, in counts."""

import math

import numpy as np

from ..signal import Samples

RATE = 100.0
COUNTS_PER_NM_S = 0.4


def noise(count: int, level: float, rng: np.random.Generator) -> Samples:
    """Three components of ocean microseism, of wind and traffic that come and go, and of the recorder's own hiss."""
    gusts = 1 + 0.35 * np.tanh(_coloured(count, 0.08, 1.0, rng))
    local = gusts * _coloured(count, rng.uniform(4, 14), 1.1, rng) * [[1.0], [1.3], [1.3]]
    return 2 * level * (5 * _coloured(count, 0.2, 0.45, rng) + local + 0.3 * rng.normal(size=(3, count)))


def arrival(
    count: int, onset: float, peak: float, frequency: float, decay: float, motion: Samples, rng: np.random.Generator
) -> Samples:
    """A pulse along `motion` (up, north, east) at `onset` seconds, and the scattered waves that trail it."""
    since = np.maximum(np.arange(count) / RATE - onset, 0)
    pulse = (
        np.sin(2 * math.pi * frequency * since)
        * np.exp(-1.2 * frequency * since)
        * (1 - np.exp(-9 * frequency * since))
    )
    trail = (1 - np.exp(-1.5 * frequency * since)) * (np.exp(-since / decay) + 0.15 * np.exp(-since / (6 * decay)))
    share = 0.25 + 0.75 * np.abs(motion)[:, None]
    return peak * (motion[:, None] * pulse + 0.42 * share * trail * _coloured(count, frequency, 0.6, rng))


def earthquake(
    count: int, p: float, s: float, km: float, azimuth: float, magnitude: float, rng: np.random.Generator
) -> Samples:
    """P and S at a station, sized so that the vertical gives about this ML."""
    nanometres = 10 ** (magnitude - 1.11 * math.log10(km) - 0.00189 * km + 2.09)
    frequency = 11 / (1 + km / 60) * rng.uniform(0.85, 1.15)
    peak = 4.8 * nanometres * 2 * math.pi * 0.6 * frequency * COUNTS_PER_NM_S
    north, east, decay = math.cos(math.radians(azimuth)), math.sin(math.radians(azimuth)), 0.5 + km / 35
    along = rng.choice([-1, 1]) * np.array([0.9, 0.3 * north, 0.3 * east])
    across = rng.choice([-1, 1]) * np.array([0.12, -east, north])
    p_wave = arrival(count, p, peak * rng.uniform(0.2, 0.4), frequency, 0.7 * decay, along, rng)
    return p_wave + arrival(count, s, peak, 0.6 * frequency, decay, across, rng)


def _coloured(count: int, frequency: float, octaves: float, rng: np.random.Generator) -> Samples:
    """Three series of unit noise around a frequency."""
    distance = np.log2(np.maximum(np.fft.rfftfreq(count, 1 / RATE), 1e-3) / frequency) / octaves
    series = np.fft.irfft(np.fft.rfft(rng.normal(size=(3, count))) * np.exp(-0.5 * distance**2), count)
    return series / series.std()
